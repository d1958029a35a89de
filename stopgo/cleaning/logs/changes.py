"""Rows with one time each: scans, or a behaviour that is written only where it changes."""

from collections.abc import Sequence

import numpy as np

from stopgo.cleaning.logs.animal import UNSEEN, Animal
from stopgo.cleaning.logs.scans import steps_of, usual
from stopgo.errors import InputError

_ENOUGH = 8  # steps, below which rows that never repeat a behaviour may be so by chance
_NEVER, _SELDOM = 0.02, 0.2  # shares of the rows that repeat the behaviour before
_EVEN = 0.5  # share of the steps that are about one interval, in scans with many missed


def are_changes(groups: Sequence[Sequence[Animal]], source: str) -> bool:
    """Scans come at even intervals and often repeat a behaviour. Changes do neither."""
    animals = [animal for group in groups for animal in group if len(steps_of(animal))]
    if not animals:
        return False
    paces = np.concatenate([steps / usual(steps) for steps in map(steps_of, animals)])
    repeats = np.concatenate([np.diff(animal.label[:20_000]) == 0 for animal in animals]).mean()
    even, whole = np.mean(abs(paces - 1) < 0.5), np.mean(abs(paces - np.rint(paces)) < 0.02)
    if repeats <= _NEVER and np.mean(abs(paces - 1) < 0.1) < 0.95 and (len(paces) >= _ENOUGH or whole < 1):
        return True
    if even >= _EVEN or whole > 0.9:
        return False
    if repeats <= _SELDOM or _one_change_a_row(groups):
        return True
    raise InputError(
        f"{source}: the rows come at uneven times, but often repeat the behaviour before. In study.yaml, set "
        "input.rows to changes if each holds until the next, or to scans (with cleaning.interval) if it "
        "tells only of its instant. If they are bouts, name their ends as input.columns.end."
    )


def _one_change_a_row(groups: Sequence[Sequence[Animal]]) -> bool:
    """A wide table may have a row for everyone whenever one animal changes."""
    groups = [group for group in groups if group]
    instants = sum(len(np.unique(np.concatenate([own.time for own in group]))) - 1 for group in groups)
    changes = sum(int((np.diff(animal.label) != 0).sum()) for group in groups for animal in group)
    return 0.9 * instants <= changes <= 1.2 * instants


def as_bouts(animal: Animal) -> None:
    """Each row lasts until the next. Nothing says how long the last did, so the record ends with it."""
    animal.end = np.append(animal.time[1:], animal.time[-1:])
    animal.faults["unseen"] += int((animal.label[-1:] == UNSEEN).sum())
    animal.keep(animal.end > animal.time)
