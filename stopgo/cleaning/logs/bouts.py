"""Bouts: their faults, and what the time between them means.

Behaviours fill the time if half of the bouts follow on at once, or they cover 90 % of it. An end within 2 s
of the next start (or a tenth of the median bout, if that is less) is then one switch. So is an end that is
always one unit of time early.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stopgo.cleaning.logs.animal import UNSEEN, Animal
from stopgo.cleaning.logs.spans import Spans, merged, together, union

_GRAINS = (3600, 1800, 900, 600, 300, 120, 60, 30, 20, 15, 10, 5, 2, 1, 0.5, 0.2, 0.1, 0.04, 0.02, 0.01)
_USUAL_GRAINS = (60, 1, 0.1, 0.01)  # all that a few times can show
_FEW_TIMES = 30
_FINEST = 0.001
_LAG = 2.0  # seconds that an observer may take between two keys, but no more than a tenth of a usual bout
_FOLLOWS_ON, _COVERED = 0.5, 0.9  # shares of the bouts' ends, or of the time, in a log that fills the time


@dataclass(frozen=True)
class Filling:
    """The share of bouts that another `follows` within `slack` seconds, and of the time that is `covered`.

    `touching` is as `follows`, but counts rows, of which one bout may have many.
    """

    follows: float
    touching: float
    covered: float
    slack: float
    behaviours: int

    @property
    def full(self) -> bool:
        """Whether the behaviours are meant to fill the time."""
        return self.behaviours > 1 and (self.follows >= _FOLLOWS_ON or self.covered >= _COVERED)

    @property
    def doubtful(self) -> bool:
        """Whether it is a near thing."""
        return self.behaviours > 1 and abs(self.follows - _FOLLOWS_ON) < 0.25 and self.covered < _COVERED


def ends(animal: Animal) -> np.ndarray:
    """When each of its bouts ends."""
    assert animal.end is not None
    return animal.end


def grain(animals: Sequence[Animal]) -> float:
    """The coarsest round unit in which nearly all times are written."""
    own = [np.append(animal.time[:5000], ends(animal)[:5000]) for animal in animals]
    steps = np.concatenate([[], *(np.diff(np.unique(times[np.isfinite(times)])) for times in own)])
    for unit in (_GRAINS if len(steps) >= _FEW_TIMES else _USUAL_GRAINS) if len(steps) else ():
        if np.mean(abs(steps - unit * np.rint(steps / unit)) < 1e-5) >= 0.98:
            return float(unit)
    return _FINEST


def measure_filling(animals: Sequence[Animal]) -> Filling:
    """How far one bout follows on from another. Those that lie within another say nothing of that."""
    gaps, alike, lengths, labels, covered = [], [], [], set(), 0.0
    for animal in animals:
        good = ends(animal) > animal.time
        start, end, label = animal.time[good], ends(animal)[good], animal.label[good]
        reach = np.maximum.accumulate(end)
        later = end[1:] > reach[:-1]
        gaps.append((start[1:] - reach[:-1])[later].round(6))
        alike.append((np.diff(label) == 0)[later])
        lengths.append(end - start)
        covered += union(start, end).lengths.sum()
        labels |= set(np.unique(label).tolist()) - {UNSEEN}
    if not sum(map(len, gaps)):
        return Filling(0.0, 0.0, 0.0, 0.0, len(labels))
    gap = np.concatenate(gaps)
    slack, unit = min(_LAG, float(np.median(np.concatenate(lengths))) / 10), grain(animals)
    if np.mean(gap == unit) > max(0.5, np.mean(gap == 0)):  # each end is the last instant of its bout
        slack = max(slack, unit)
    switches = gap[~(np.concatenate(alike) & (gap <= slack))]  # and not one bout in several rows
    follows = float(np.mean(switches <= slack)) if len(switches) else 1.0
    share = float(covered / (covered + gap[gap > 0].sum()))
    return Filling(follows, float(np.mean(gap <= slack)), share, slack, len(labels))


def drop_faulty(animal: Animal) -> Spans:
    """Drop bouts that lack an edge or run backwards. Returns the time in which they may have lain."""
    end = ends(animal)
    if len(animal) > 1 and not (np.diff(animal.time) > 0).all():
        animal.keep(np.lexsort((animal.label, end, np.where(np.isnan(animal.time), end, animal.time))))
        same = (np.diff(animal.time) == 0) & (np.diff(ends(animal)) == 0) & (np.diff(animal.label) == 0)
        animal.drop(np.append(False, same), "duplicate")
    animal.drop(ends(animal) == animal.time, "no_length")
    start, end = animal.time, ends(animal)
    good = end > start
    doubts = []
    for label in np.unique(animal.label[~good]):
        own = animal.label == label
        doubts.append(
            _room_for(start[own & ~good], end[own & ~good], union(start[own & good], end[own & good]))
        )
    animal.count(np.isnan(end), "unclosed")
    animal.count(np.isnan(start), "unopened")
    animal.count(end < start, "backwards")
    animal.noted = np.append(animal.noted, start[np.isnan(end)])  # it was seen until then
    animal.keep(good)
    return together(*doubts)


def _room_for(start: np.ndarray, end: np.ndarray, sound: Spans) -> Spans:
    """Where faulty bouts may have lain: as far as the `sound` ones of their behaviour on either side."""
    written = np.where(np.isnan(start), end, start)
    before = np.append(-np.inf, sound.end)[np.searchsorted(sound.end, written, "right")]
    after = np.append(sound.start, np.inf)[np.searchsorted(sound.start, written, "left")]
    first = np.select([np.isnan(start), np.isnan(end)], [before, start], np.maximum(before, end))
    return union(first, np.where(np.isnan(start), end, after))


def close_gaps(animal: Animal, slack: float, may_cross: bool) -> None:
    """Where one bout ends within `slack` of the start of the next, make that one switch."""
    start, end = animal.time, ends(animal).copy()
    reach = np.maximum.accumulate(end)
    holder = np.maximum.accumulate(np.where(end == reach, np.arange(len(end)), 0))[:-1]
    gap = (start[1:] - reach[:-1]).round(6)
    near = (start[1:] != reach[:-1]) & (gap <= slack) & (gap >= (0 if may_cross else -min(slack, _LAG)))
    near &= (end[1:] > reach[:-1]) & (start[1:] > start[holder])
    end[holder[near]] = start[1:][near]
    animal.end = end
    animal.count(np.append(False, near)[: len(end)], "closed")


def count_overlaps(animal: Animal, may_cross: bool) -> None:
    """Count bouts that start before an earlier one has ended."""
    start, end, known = animal.time, ends(animal), animal.label != UNSEEN

    def early(rows: np.ndarray) -> np.ndarray:
        marked = np.zeros(len(animal), bool)
        marked[np.flatnonzero(rows)[1:]] = start[rows][1:] < np.maximum.accumulate(end[rows])[:-1]
        return marked

    if not (overlapping := early(known)).any():
        return
    same = np.any([early(animal.label == label) for label in np.unique(animal.label[overlapping])], axis=0)
    animal.count(same, "overlap")
    if not may_cross:
        animal.count(overlapping & ~same, "crossing")


def record_of(animal: Animal) -> Spans:
    """Its bouts, and the instants at which something else was written of it."""
    return merged(np.append(animal.time, animal.noted), np.append(ends(animal), animal.noted))


def fill_in(animal: Animal, watched: Spans, labels: dict[str, list[int]]) -> None:
    """Its bouts, within the time `watched` less that in which it was out of sight."""
    start, end, unseen = animal.time, ends(animal), animal.label == UNSEEN
    animal.count(unseen, "unseen")
    for name, own in labels.items():
        if (rows := np.isin(animal.label, own)).any():
            animal.bouts[name] = union(start[rows], end[rows])
    animal.seen = watched
    animal.see_only(watched.without(union(start[unseen], end[unseen])))
