"""Simulated walkers and cruisers that owe nothing to the package's own model. Units are frames and paces."""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter
from scipy.special import expit

from tests.helpers import fixes_of

_FINE = 5  # steps to a frame


def wobble(rng, shape, memory):
    """Standard normal values that forget over `memory` rows."""
    keep, shocks = np.exp(-1 / memory), rng.normal(size=shape)
    shocks[0] /= np.sqrt(1 - keep**2)
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], shocks, axis=0)


def _seen(rng, speed, noise=0.02, drift=0.0, turn=0.15, grid=0.0, tails=None):
    heading = np.cumsum(rng.normal(0, turn / np.sqrt(_FINE), speed.shape), axis=0)
    places = np.cumsum(speed * np.exp(1j * heading) / _FINE, axis=0)[::_FINE]
    shape = (*places.shape, 2)
    errors = rng.standard_t(tails, shape) if tails else rng.normal(size=shape)
    places = places + noise * (errors @ [1, 1j]) + drift * (wobble(rng, shape, 60) @ [1, 1j])
    return np.round(places / grid) * grid if grid else places


def pausers(seed=1, rest=20, walk=20, spread=0.2, within=0.0, pace=1.0, frames=4000, size=8, **seen):
    """Independent animals with gamma(2) rests and walks. Each walk has its own speed, which may wobble."""
    rng = np.random.default_rng(seed)
    speed = np.zeros((frames * _FINE, size))
    for animal in range(size):
        now = int(rng.random() * rest * _FINE)
        while now < len(speed):
            length = 1 + int(rng.gamma(2, walk * _FINE / 2))
            speed[now : now + length, animal] = np.exp(spread * rng.normal())
            now += length + 1 + int(rng.gamma(2, rest * _FINE / 2))
    places = _seen(rng, pace * speed * np.exp(within * wobble(rng, speed.shape, 4 * _FINE)), **seen)
    return fixes_of(places).assign(truly_walking=(speed[::_FINE] > 0).ravel())


def cruisers(law, seed=1, memory=10, frames=4000, size=8, **seen):
    """Animals whose speed is `law` of a standard normal that forgets over `memory` frames."""
    rng = np.random.default_rng(seed)
    return fixes_of(_seen(rng, law(wobble(rng, (frames * _FINE, size), memory * _FINE)), **seen))


PAUSERS = {
    "rare, short pauses": {"rest": 4, "walk": 200},
    "rare walks": {"rest": 600, "walk": 10},
    "rare walks, drifting positions": {"rest": 600, "walk": 10, "noise": 0.08, "drift": 0.7},
    "walks of many speeds": {"spread": 0.7},
    "speed that varies within a walk": {"within": 0.6},
    "rare walks of many speeds": {"rest": 300, "walk": 10, "spread": 0.7, "noise": 0.05},
    "noise larger than a step": {"rest": 150, "walk": 150, "noise": 1.5, "turn": 0.02, "frames": 12000},
    "rounded coordinates": {"grid": 0.3},
    "noise with heavy tails": {"noise": 0.06, "tails": 3},
    "twisting paths": {"turn": 0.9, "spread": 0.4},
    "no noise": {"noise": 0},
}
MOVERS = {
    "cruising": {"law": lambda z: np.exp(0.3 * z)},
    "cruising at many speeds": {"law": lambda z: np.exp(0.9 * z)},
    "cruising, with noise": {"law": lambda z: np.exp(0.7 * z), "noise": 0.4, "memory": 50},
    "cruising, slow to change": {"law": lambda z: np.exp(0.7 * z), "memory": 300},
    "cruising, rounded": {"law": lambda z: np.exp(0.6 * z), "grid": 2},
    "slowing through zero": {"law": lambda z: np.abs(1 + z)},
    "walking and running": {"law": lambda z: np.where(z > 0, 1, 0.3)},
    "walking and running, with noise": {"law": lambda z: np.where(z > 0, 1, 0.3), "noise": 0.3, "memory": 50},
    "walking and running, twisting": {"law": lambda z: np.where(z > 0, 1, 0.3), "turn": 0.7},
}
NOISES = {
    "jitter": {"law": np.zeros_like},
    "jitter with heavy tails": {"law": np.zeros_like, "tails": 2},
    "drift": {"law": np.zeros_like, "drift": 1},
    "rounded drift": {"law": np.zeros_like, "drift": 0.5, "grid": 1},
}


def filmed(
    seed=1, sway=0.0, jitter=0.0, stride=0.0, shuffles=0.0, noise=0.002, seconds=600, size=6, pace=1.0
):
    """Large animals at 30 frames a second, in metres: rests of 40 s, and walks of 15 s at 1 m/s.

    A standing body may `sway` in spells, or take `shuffles` a second, each of 15 cm. A tracker's smoothed
    `jitter` comes and goes. A walker's speed swings by a share `stride`, once a second.
    """
    rng, shape = np.random.default_rng(seed), (30 * seconds, size)
    frames = np.arange(shape[0])
    ends = np.cumsum(rng.gamma(2, 15 * np.tile([40, 15], seconds // 10), (size, seconds // 5)), axis=1)
    walking = np.column_stack([np.searchsorted(own, frames) % 2 == 1 for own in ends])
    beat = np.sin(2 * np.pi * (frames[:, None] / 30 * rng.uniform(0.8, 1.2, size) + rng.random(size)))
    shuffling = lfilter(np.ones(15), 1, rng.random(shape) < shuffles / 30, axis=0) > 0
    speed = np.where(walking, pace * np.maximum(1 + stride * beat, 0), 0.3 * shuffling)
    heading = np.exp(1j * np.cumsum(rng.normal(0, 0.03, shape), axis=0))
    places = np.cumsum(speed * heading / 30, axis=0) + sway * beat * heading * expit(
        6 * wobble(rng, shape, 150)
    )
    smooth = gaussian_filter1d(rng.normal(size=(*shape, 2)), 4, axis=0) @ [1, 1j]
    places += jitter * smooth / smooth.real.std() * np.exp(0.7 * wobble(rng, shape, 90))
    places += noise * rng.normal(size=(*shape, 2)) @ [1, 1j]
    return fixes_of(places + 4j * np.arange(size), 1 / 30).assign(truly_walking=walking.ravel())


FILMED = {
    "swaying": {"sway": 0.08},
    "smoothed jitter": {"jitter": 0.03},
    "strides": {"stride": 1.0},
    "all of these": {"sway": 0.04, "jitter": 0.015, "stride": 0.7, "shuffles": 0.1},
}
