"""Whatever changes slowly for a whole group: the weather, the hour, the pasture."""

from collections.abc import Sequence

import numpy as np

from stopgo.influence.risk import BLOCKS_PER_SPAN, Moments, Scales, periods_in
from stopgo.influence.scene import Scene
from stopgo.influence.skyline import Band
from stopgo.influence.terms.linear import Entry, Linear, between, chained, later_of
from stopgo.observation.noise import remember

_MOST_KNOTS = 1000  # in the longest record: each costs as much as the square of the group's size
# Between successive knots. Were they independent, a smooth cue would be shrunk away and raise the strength.
CORRELATION = 0.8


class Slow(Linear):
    """For each group, straight between knots that are about `interval` seconds apart."""

    name, random = "slow", True
    spread = 0.2  # a first guess, as for the habits of a group

    def __init__(self, scene: Scene, scales: Scales) -> None:
        longest = (np.diff(scene.first_frame) * scene.interval).max()
        self.interval = float(max(BLOCKS_PER_SPAN * scales.block, longest / _MOST_KNOTS))
        self._stretches = periods_in(scene, self.interval)
        self.count = self._stretches + 1

    def entries(self, places: np.ndarray, moments: Moments) -> list[Entry]:
        scene, group = moments.scene, moments.group
        through = (moments.at - scene.first_frame[group]) / np.diff(scene.first_frame)[group]
        before = np.cumsum(self.count) - self.count
        return between(places, before[group] + through * self._stretches[group])

    def linked(self, prior: Band, places: np.ndarray, spread: float) -> Band:
        return chained(prior, later_of(places), spread, CORRELATION)


def fresh_courses(
    spreads: Sequence[float], alike: float, frames: int, spacing: float, rng: np.random.Generator
) -> np.ndarray:
    """Factors on starts and on stops by frame, correlated by `alike`, with knots `spacing` frames apart."""
    knots = rng.standard_normal((int(frames / spacing) + 2, 2))
    knots[:, 1] = alike * knots[:, 0] + np.sqrt(1 - alike**2) * knots[:, 1]
    remember(knots, CORRELATION)
    logs = [np.interp(np.arange(frames) / spacing, np.arange(len(own)), own) for own in knots.T]
    return np.exp(np.array(spreads)[:, None] * logs)
