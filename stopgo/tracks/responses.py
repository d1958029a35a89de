"""A plain model of animals that respond to each other's switches, for trying other clocks on them.

    rate = own rate + following × Σ sway × response(time since the other switched)

Time is in whole ticks. An animal that is `late` by some ticks has its switches put back by so many.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from stopgo.record.group import Switches

REACH = 64  # ticks: the furthest that a clock is looked for
_FADES = (4.0, 12.0)  # ticks; a response is a blend of these and of one that lasts
_OLDEST = 48  # ticks, by which those have faded
_NOT = _OLDEST + 1  # stands for the age of an animal that is in the other state
_BLUR = 0.8  # ticks, of the lag between two switches
_SETTLING = 4  # ticks after its own switch, in which an animal hardly makes another
_ALIKE = 2.0  # responses' worth of belief that an animal follows, and is followed, like the rest
_ROUNDS = 15


class Fit(NamedTuple):
    """`heights` are those of the parts of the response."""

    likelihood: float
    own: np.ndarray
    following: np.ndarray
    sway: np.ndarray
    heights: np.ndarray


class Responses:
    """The starts of a group, or its stops. `switches` has both, timed in ticks from well after 0."""

    def __init__(self, switches: Switches, size: int, entered: bool) -> None:
        ticks = np.arange(switches.time[-1] + 4 * REACH)
        self.age = np.full((size, len(ticks)), _NOT, np.int8)
        self.free = np.zeros((size, len(ticks)), np.float32)
        made = []
        for animal in range(size):
            own = switches.only(switches.column == animal)
            span = slice(own.time[0], own.time[-1] + 1)
            last = np.searchsorted(own.time, ticks[span], "right") - 1
            age, inside = ticks[span] - own.time[last], own.entered[last] == entered
            self.age[animal, span] = np.where(inside, np.minimum(age, _OLDEST), _NOT)
            self.free[animal, 1:][span] = ~inside & (age >= _SETTLING)
            times = own.time[own.entered == entered]
            made.append(times[self.free[animal, times] > 0])
        self.time, self.animal = np.concatenate(made), np.repeat(np.arange(size), [len(own) for own in made])

    def fit(self, late: np.ndarray, delay: float) -> Fit:
        """With a response that begins after this `delay`. Each switch is shared among its causes in turn."""
        age, free, time = self.put_back(late)
        size, parts = len(late), _parts(delay)
        ages, ahead = age[:, time].T, np.arange(size) - self.animal[:, None]
        # Of two that switch in one tick, only one can have seen the other: the first by name, say.
        seen = parts[np.where((ahead == 0) | ((ahead > 0) & (ages == 0)), _NOT, ages)]
        exposed = (free @ parts.take(age.T, axis=0).reshape(age.shape[1], -1)).reshape(size, size, -1)
        exposed = exposed * (1 - np.eye(size))[..., None]
        flat = seen.reshape(len(time), size * len(parts.T)).astype(float)
        exposed, waited = exposed + 1e-9, free.sum(axis=1) + 1.0
        own = (np.bincount(self.animal, minlength=size) + 1) / waited / 2
        following, sway = np.ones(size), np.ones(size)
        heights = len(time) / 2 / len(parts.T) / (1 + exposed.sum(axis=(0, 1)))
        for _ in range(_ROUNDS):
            by_other = (flat.reshape(-1, len(heights)) @ heights).reshape(-1, size)
            prompted = following[self.animal] * (by_other @ sway)
            rate = own[self.animal] + prompted
            weight = following[self.animal] / rate
            by_part, by_source = (
                heights * (sway @ (weight @ flat).reshape(size, -1)),
                sway * (weight @ by_other),
            )
            own = (np.bincount(self.animal, 1 - prompted / rate, size) + 0.1) / waited
            heights = by_part / (following @ (sway @ exposed))
            sway = (by_source + _ALIKE) / (following @ (exposed @ heights) + _ALIKE)
            responded = np.bincount(self.animal, prompted / rate, size)
            following = (responded + _ALIKE) / (exposed @ heights @ sway + _ALIKE)
        rate = own[self.animal] + following[self.animal] * (seen @ heights @ sway)
        likelihood = np.log(rate).sum() - own @ waited - following @ (exposed @ heights) @ sway
        return Fit(float(likelihood), own, following, sway, heights)

    def put_back(self, late: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Every animal's ages and its time free to switch, and the time of each switch, on one clock."""
        return _rolled(self.age, late), _rolled(self.free, late), self.time - late[self.animal]


class Trying:
    """One fit, held while each animal's clock is moved in turn."""

    def __init__(self, responses: Responses, fit: Fit, late: np.ndarray, delay: float) -> None:
        age, free, self.time = responses.put_back(late)
        self.animal, self.fit = responses.animal, fit
        self.pull = (_parts(delay) @ fit.heights).astype(np.float32).take(age) * np.float32(fit.sway[:, None])
        self.fresh = self.pull * (age == 0)
        self.pull -= self.fresh
        self.heed = free * np.float32(fit.following[:, None])
        self.all_pull, self.all_heed = self.pull.sum(axis=0), self.heed.sum(axis=0)

    def likelihoods(self, animal: int, moves: np.ndarray) -> np.ndarray:
        """But for a constant, if this animal were later still by each of these ticks."""
        fit, pull, heed, its = self.fit, self.pull[animal], self.heed[animal], self.animal == animal
        others_pull, others_heed = np.maximum(self.all_pull - pull, 0), self.all_heed - heed
        felt = others_pull + self.fresh[:animal].sum(axis=0)
        own = fit.own[animal] + fit.following[animal] * felt[self.time[its] - moves[:, None]]
        time, who = self.time[~its], self.animal[~its]
        rest = np.maximum(others_pull[time] - self.pull[who, time], 0)
        given = np.array([pull, pull + self.fresh[animal]])[np.int8(who > animal), time + moves[:, None]]
        theirs = fit.own[who] + fit.following[who] * (rest + given)
        inner = slice(REACH, len(pull) - REACH)
        moved = [slice(inner.start + by, inner.stop + by) for by in moves]
        expected = [heed[span] @ others_pull[inner] + pull[span] @ others_heed[inner] for span in moved]
        return np.log(own).sum(axis=1) + np.log(theirs).sum(axis=1) - expected

    def move(self, animal: int, by: int) -> None:
        self.time[self.animal == animal] -= by
        self.fresh[animal] = np.roll(self.fresh[animal], -by)
        for rows, total in (self.pull, self.all_pull), (self.heed, self.all_heed):
            moved = np.roll(rows[animal], -by)
            total += moved - rows[animal]
            rows[animal] = moved


def _rolled(rows: np.ndarray, late: np.ndarray) -> np.ndarray:
    return np.array([np.roll(rows[animal], -by) for animal, by in enumerate(late)])


@cache
def _parts(delay: float) -> np.ndarray:
    """The parts of a response, by age."""
    since = np.arange(_OLDEST)[:, None] - delay
    parts = np.zeros((_NOT + 1, len(_FADES) + 1), np.float32)
    parts[:_OLDEST, :-1] = ndtr(since / _BLUR) * np.exp(-np.maximum(since, 0) / _FADES)
    parts[:_NOT, -1] = 1
    return parts
