"""The window, threshold and walking speed that one sample of speeds calls for."""

from dataclasses import dataclass

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.settings import StateSettings
from stopgo.tracks.modes import walking_pace
from stopgo.tracks.pauses import Pauses, part_speeds
from stopgo.tracks.speeds import QUANTA, WINDOWS, SpeedSample

_RAYLEIGH_MEDIAN = 1.1774  # of the speed that noise makes, in standard deviations along one axis
_CLEAR = 10.0  # noise can be ignored once the walking speed is this many of those
_FLICKER = 0.25  # a longer window must remove this share of the crossings, or it blurs more than it mends
_EVEN = 2.0  # walks have the very same speed if their spread is within this many times the noise
_LOST = 0.02  # steady walking below the threshold may be this share of the time in the rarer state
_ALIKE = 1.7  # upper over lower quartile of walking speed, within which it counts as one speed
_ALIKE_WITH_MODE = 2.0
_WIDEST_MARGIN = 0.3


@dataclass(frozen=True)
class Cut:
    """Speed over `smoothing` (s) must pass `threshold` (m/s) by a share `hysteresis` of it to be a switch."""

    smoothing: float
    threshold: float
    walking_speed: float
    hysteresis: float

    def window(self, interval: float) -> int:
        """The smoothing, in frames of `interval` seconds."""
        return max(1, round(self.smoothing / interval))


@dataclass(frozen=True)
class Pace:
    """Whether the animals walk at about `one_speed`, and whether it is `even`: the same in every walk."""

    one_speed: bool
    even: bool


def choose_cut(
    sample: SpeedSample, pauses: Pauses | None, settings: StateSettings, finest: int = 1
) -> tuple[Cut, Pace]:
    """Take from the sample what `settings` leaves open. With no `pauses`, they must hold a speed.

    Speeds over fewer frames than `finest` say nothing of the pace.
    """
    given = settings.walking_speed
    if pauses:
        frames, between = _shortest_window(sample, pauses)
    else:
        between = settings.threshold or (given or 0) / 2
        frames = frames_for(sample, between)
        if not len(_walking_speeds(sample, frames * sample.interval, between, brief=False)):
            frames = 1  # the window that quiets the noise leaves no walking either
    walking = _walking_speeds(sample, frames * sample.interval, between)
    slow, middle, fast = np.quantile(walking, [0.25, 0.5, 0.75]) if len(walking) else (0, 2 * between, 0)
    # Only a mode that shows in short windows: over long ones, walks and rests average to one speed.
    mode = walking_pace(sample, 2 * frames, finest) if pauses else None
    one_speed = bool(pauses and fast <= (_ALIKE_WITH_MODE if mode else _ALIKE) * slow)
    even = (fast - slow) / 1.349 <= max(_EVEN * _walking_noise(sample, frames, between), 0.02 * middle)
    pace = given or (mode if mode and one_speed else float(middle))
    if settings.smoothing:
        frames = max(1, round(settings.smoothing / sample.interval))
    smoothing = frames * sample.interval
    threshold = settings.threshold or _threshold(sample, frames, pace, None if given else between)
    steady = _walking_speeds(sample, smoothing, threshold, brief=not settings.threshold)
    if not (given or len(steady)):
        raise NotEstimable(
            f"No animal keeps above {threshold:.3g} m/s for long enough to measure a walking speed. "
            "Lower states.threshold or states.smoothing, or give states.walking_speed."
        )
    hysteresis = settings.hysteresis
    if hysteresis is None:
        # A threshold far below the walking speed is crossed by the noise of standing, not of walking.
        noise = (standing_noise if threshold < 0.4 * pace else _walking_noise)(sample, frames, threshold)
        hysteresis = float(np.clip(noise / threshold, 0.05, _WIDEST_MARGIN))
    cut = Cut(smoothing, threshold, given or float(np.median(steady)), hysteresis)
    return cut, Pace(one_speed, bool(one_speed and even))


def rough_cut(sample: SpeedSample, pauses: Pauses) -> Cut:
    """A quick one, over just the window of these `pauses`."""
    seconds = pauses.frames * sample.interval
    pace = float(np.median(_walking_speeds(sample, seconds, pauses.between)))
    return Cut(seconds, _threshold(sample, pauses.frames, pace, pauses.between), pace, _WIDEST_MARGIN / 2)


def standing_noise(sample: SpeedSample, frames: int, threshold: float) -> float:
    """The jitter (m/s) of velocity along one axis, below `threshold`. Slow travel does not count."""
    seconds = frames * sample.interval
    first, second = sample.velocities(seconds), sample.velocities(seconds, 1)
    changes = np.abs(second - first)[(np.abs(first) < threshold) & (np.abs(second) < threshold)]
    jitter = float(np.median(changes)) / _RAYLEIGH_MEDIAN / np.sqrt(3) if len(changes) else 0.0
    return max(jitter, sample.quantum / np.sqrt(6) / seconds)


def frames_for(sample: SpeedSample, threshold: float, clear: float = 4.0, otherwise: int = 1) -> int:
    """The shortest window over which `threshold` is `clear` times the noise, if any is."""
    # Measured up to twice the threshold, or noise that often crosses it would look smaller than it is.
    quiet = (n for n in WINDOWS if clear * standing_noise(sample, n, 2 * threshold) <= threshold)
    return next(quiet, otherwise)


def _shortest_window(sample: SpeedSample, pauses: Pauses) -> tuple[int, float]:
    """The frames to smooth over, and the speed between the states over them.

    The window grows only while noise is large enough to cross the threshold, and growing removes crossings.
    """
    frames, between = pauses.frames, pauses.between
    for longer in WINDOWS[WINDOWS.index(frames) + 1 :]:
        seconds = frames * sample.interval
        pace = float(np.median(_walking_speeds(sample, seconds, between)))
        cut = _threshold(sample, frames, pace, between)
        # Each noise against the room that it has, which is half the pace for a threshold midway.
        quiet = 2 * cut >= _CLEAR * standing_noise(sample, frames, cut)
        quiet &= 2 * max(pace - cut, pace / 2) >= _CLEAR * _walking_noise(sample, frames, cut)
        coarse = pace * seconds < QUANTA * sample.quantum
        if quiet and not coarse:
            break
        after = part_speeds(sample, longer)
        if isinstance(after, str):
            break
        later = _crossings(sample, longer, _threshold(sample, longer, pace, after))
        if not coarse and later > (1 - _FLICKER) * _crossings(sample, frames, cut):
            break
        frames, between = longer, after
    return frames, between


def _crossings(sample: SpeedSample, frames: int, threshold: float) -> float:
    """How often speed crosses the threshold from one frame to the next."""
    now, then = (np.abs(sample.velocities(frames * sample.interval, shift)) for shift in (0, 1 / frames))
    return float(np.mean(((now > threshold) != (then > threshold))[np.isfinite(now + then)]))


def _threshold(sample: SpeedSample, frames: int, pace: float, between: float | None) -> float:
    """Midway from standing to `pace`; but lower, as far as `between`, if that would cut off slow walks."""
    seconds = frames * sample.interval
    speeds = sample.speeds(seconds)
    resting = speeds[speeds < pace / 2]
    midway = (pace + (float(np.median(resting)) if len(resting) else 0.0)) / 2
    if between is None or between >= midway:
        return midway
    steady = np.sort(sample.steady(seconds, between)[0])
    spared = int(_LOST * min(np.sum(speeds < between), np.sum(speeds >= between)))
    return min(midway, float(steady[spared])) if spared < len(steady) else midway


def _walking_speeds(sample: SpeedSample, seconds: float, threshold: float, brief: bool = True) -> np.ndarray:
    """Those of steady walking. Where walks are too short for that, and `brief`, all above the threshold."""
    steady = sample.steady(seconds, threshold)[0]
    if len(steady) >= 5:
        return steady
    speeds = sample.speeds(seconds)
    return speeds[speeds > threshold] if brief else steady[:0]


def _walking_noise(sample: SpeedSample, frames: int, threshold: float) -> float:
    """The noise (m/s) on a speed in steady walking."""
    during, after = sample.steady(frames * sample.interval, threshold)
    # For white noise on positions, a difference of adjacent speeds has three times a speed's variance.
    return float(1.4826 * np.median(np.abs(after - during)) / np.sqrt(3)) if len(during) >= 5 else 0.0
