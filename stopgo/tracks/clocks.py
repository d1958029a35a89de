"""Clocks that are seconds apart, told from the order of the animals' switches.

A leader is followed more than it follows, but nobody responds before being prompted. So the switches are
fitted with a sway for every animal, first on their own clocks and then with each clock free. Offsets and
delays are in ticks, and gains in log likelihood.

Clocks are named if freeing them gains 20, starts and stops each gain 8, and responses run both ways between
animals whose clocks are further apart than a response takes. They may be about 32 frames apart, or 3 usual
bouts. Groups of over 24 are checked in parts.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stopgo.record.group import Switches
from stopgo.tracks.responses import REACH, Fit, Responses, Trying

_TICKS_IN_BOUT = 20  # a tick is half a frame, or this part of the usual bout if that is longer
_DELAYS = (0.0, 2.0, 3.0, 4.5, 6.5, 9.0)  # before a response begins
_FIRST_DELAY = 2.0
_NEAR = np.arange(-4, 5)
_WIDE = np.array([0, *(sign * by for by in (2, 4, 6, 9, 12, 16, 21, 27, 34, 42, 51, 61) for sign in (1, -1))])
_FEWEST = 30  # switches of an animal
_MOST = 500  # switches of each animal that are used, on average; more would only show up the plain model
_LARGEST = 24  # animals that are compared at once
_LULL = 4 * REACH  # ticks to which a longer time without a switch is cut
_SURE = 20.0  # gain beyond the cost of the offsets; simulated herds with right clocks reached about 10
_HOPEFUL = 0.4  # of that, after a first quick search
_EACH_KIND = 8.0  # animals that notice a cue late are late to start, but not to stop
_SOON = 6  # ticks after the delay, in which most responses come
_BOTH_WAYS = 0.25  # responses one way, over those the other way
_SWEEPS = 4


class _Clocks(NamedTuple):
    late: np.ndarray
    delay: float
    fits: list[Fit]

    @property
    def likelihoods(self) -> np.ndarray:
        """For starts, and for stops."""
        return np.array([fit.likelihood for fit in self.fits])


def find_offsets(
    switches: Switches, size: int, interval: float, smoothing: float = 0.0, groups: int = 1
) -> np.ndarray | None:
    """How late (s) each animal's clock is against the middle one, if the clocks plainly disagree.

    Those within a frame or a `smoothing` of each other agree. With more `groups` in the study, it takes
    more to say that they do not.
    """
    active = np.flatnonzero(np.bincount(switches.column, minlength=size) >= _FEWEST)
    if len(active) < 2:
        return None
    tick = max(interval / 2, _usual_bout(switches) / _TICKS_IN_BOUT)
    parties = np.array_split(active, -(-len(active) // _LARGEST))
    late, sure = np.zeros(size), _SURE + np.log(groups * len(parties))
    alike = max(2, round(smoothing / tick))
    for party in parties:
        own = switches.only(np.isin(switches.column, party)).only(slice(_MOST * len(party)))
        animals, column = np.unique(own.column, return_inverse=True)
        steps = np.minimum(np.diff(np.rint(own.time / tick).astype(np.int64)), _LULL)
        own = Switches(4 * REACH + np.append(0, np.cumsum(steps)), column, own.entered)
        if (found := _offsets(own, len(animals), alike, sure)) is not None:
            late[animals] = found * tick
    return late if late.any() else None


def _offsets(switches: Switches, size: int, alike: int, sure: float) -> np.ndarray | None:
    kinds = [Responses(switches, size, entered) for entered in (True, False)]
    agreed = _fit(kinds, np.zeros(size, np.int64), _FIRST_DELAY)
    free = [_climb(kinds, agreed, _WIDE, sweeps=1)]
    if np.ptp(centred := _centred(kinds, size)) > alike:
        free.append(_climb(kinds, _fit(kinds, centred, _FIRST_DELAY), _NEAR, sweeps=1))
    hope = (
        max((_score(each) for each in free if np.ptp(each.late) >= alike), default=-np.inf) - _HOPEFUL * sure
    )
    if hope < _score(agreed) or hope < _score(_fit(kinds, agreed.late, 0.0)):
        return None  # as for most groups, which are spared the rest
    agreed = max((_fit(kinds, agreed.late, delay) for delay in _DELAYS), key=_score)
    late = max((_climb(kinds, each, _WIDE) for each in free), key=_score).late
    best = max((_climb(kinds, _fit(kinds, late, delay), _NEAR) for delay in _DELAYS), key=_score)
    if _score(best) - _score(agreed) < sure or (best.likelihoods - agreed.likelihoods).min() < _EACH_KIND:
        return None
    return best.late if _before_prompt(kinds, best, alike) else None


def _before_prompt(kinds: Sequence[Responses], clocks: _Clocks, alike: int) -> bool:
    """Whether animals respond both ways, across clocks that are further apart than a response takes.

    Then some responses were recorded before their prompt. An animal that is only slow, or that keeps its
    place in a file, gives none such.
    """
    apart = np.argwhere(clocks.late[:, None] - clocks.late > max(clocks.delay, alike))
    first, counts = max(1, int(clocks.delay)), np.zeros(2)
    for kind in kinds:
        times = [kind.time[kind.animal == animal] - by for animal, by in enumerate(clocks.late)]
        for pair in apart:
            for way, (one, other) in enumerate((pair, pair[::-1])):
                begin, end = np.searchsorted(times[other], times[one] + [[first], [first + _SOON]])
                by_chance = len(times[one]) * len(times[other]) * _SOON / kind.age.shape[1]
                counts[way] += np.sum(end - begin) - by_chance
    return bool(counts.min() > _BOTH_WAYS * counts.max() > 0)


def _centred(kinds: Sequence[Responses], size: int) -> np.ndarray:
    """A first guess: the offsets at which each animal switches most nearly with the rest."""
    late, near = np.zeros(size, np.int64), np.arange(-2 * _SOON, 2 * _SOON + 1)
    bell, crowds = np.cos(np.pi * near / len(near)) ** 2, []
    for kind in kinds:
        around = (kind.time[:, None] + near).ravel()
        crowds.append(np.bincount(around, np.tile(bell, len(kind.time)), kind.age.shape[1]))
    moves = np.union1d(_WIDE, _NEAR)
    for animal in [*range(size)] * 2:
        times = [kind.time[kind.animal == animal] for kind in kinds]
        for own, crowd in zip(times, crowds, strict=True):
            np.subtract.at(crowd, (own[:, None] - late[animal] + near).ravel(), np.tile(bell, len(own)))
        met = sum(crowd[own - moves[:, None]].sum(axis=1) for own, crowd in zip(times, crowds, strict=True))
        late[animal] = moves[np.argmax(met)]
        for own, crowd in zip(times, crowds, strict=True):
            np.add.at(crowd, (own[:, None] - late[animal] + near).ravel(), np.tile(bell, len(own)))
    return _from_middle(late)


def _from_middle(late: np.ndarray) -> np.ndarray:
    return np.clip(late - np.sort(late)[len(late) // 2], -REACH, REACH)


def _score(clocks: _Clocks) -> float:
    return float(clocks.likelihoods.sum() - _cost(clocks.late).sum())


def _usual_bout(switches: Switches) -> float:
    """The median walk or the median rest, whichever is briefer."""
    own = switches.only(np.argsort(switches.column, kind="stable"))
    lengths, same = np.diff(own.time), np.diff(own.column) == 0
    bouts = [lengths[same & (own.entered[:-1] == walking)] for walking in (False, True)]
    return min(float(np.median(each)) for each in bouts if len(each))


def _cost(late: np.ndarray) -> np.ndarray:
    """What an offset must gain to be believed. The further off, the more there are to choose from."""
    return (late != 0) + 2 * np.log1p(np.abs(late) / 2)


def _fit(kinds: Sequence[Responses], late: np.ndarray, delay: float) -> _Clocks:
    return _Clocks(late, delay, [kind.fit(late, delay) for kind in kinds])


def _climb(kinds: Sequence[Responses], clocks: _Clocks, moves: np.ndarray, sweeps: int = _SWEEPS) -> _Clocks:
    """Give each animal in turn the best of these `moves`, until none moves."""
    for _ in range(sweeps):
        late = clocks.late.copy()
        held = [Trying(kind, fit, late, clocks.delay) for kind, fit in zip(kinds, clocks.fits, strict=True)]
        for animal in range(len(late)):
            open_to = moves[np.abs(late[animal] + moves) <= REACH]
            gains = sum(each.likelihoods(animal, open_to) for each in held) - _cost(late[animal] + open_to)
            if by := int(open_to[gains.argmax()]):
                late[animal] += by
                for each in held:
                    each.move(animal, by)
        if (late == clocks.late).all():
            break
        clocks = _fit(kinds, _from_middle(late), clocks.delay)
    return clocks
