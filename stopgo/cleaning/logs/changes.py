"""Rows that are not what their columns suggest: changes with one time each, and epochs with two.

Rows are taken for changes if they come at uneven times and seldom repeat a behaviour.
"""

from collections.abc import Sequence

import numpy as np

from stopgo.cleaning.logs.animal import Animal
from stopgo.cleaning.logs.bouts import ends
from stopgo.cleaning.logs.groups import Group
from stopgo.cleaning.logs.scans import drop_repeats, steps_of, usual
from stopgo.errors import InputError

_SAMPLE = 20_000
_ENOUGH = 8  # steps, below which rows that never repeat a behaviour may be so by chance
_NEVER, _SELDOM = 0.02, 0.2  # shares of the rows that repeat the behaviour before
_EVEN = 0.5  # share of the steps that are about one interval, in scans with many missed


def are_changes(groups: Sequence[Sequence[Animal]], source: str) -> bool:
    """Scans come at even intervals and often repeat a behaviour. Changes do neither."""
    animals = [animal for group in groups for animal in group if len(steps_of(animal))]
    if not animals:
        return False
    paces = np.concatenate([steps / usual(steps) for steps in map(steps_of, animals)])
    repeats = np.concatenate([np.diff(animal.label[:_SAMPLE]) == 0 for animal in animals]).mean()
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


def as_bouts(group: Group) -> None:
    """Each row lasts until the next. Nothing says how long the last did, so the record ends with it."""
    group.scans, group.changes = False, True
    for animal in group.animals:
        animal.end = np.append(animal.time[1:], animal.time[-1:])
        animal.keep(animal.end > animal.time)


def are_epochs(animals: Sequence[Animal]) -> bool:
    """Whether the bouts are nearly all of one length, as a logger's epochs are, and often repeat."""
    lengths = np.concatenate([[], *((ends(animal) - animal.time)[:_SAMPLE].round(3) for animal in animals)])
    repeats = sum(int((np.diff(animal.label[:_SAMPLE]) == 0).sum()) for animal in animals)
    if repeats < max(_ENOUGH, _SELDOM * len(lengths)):
        return False
    return bool(np.mean(lengths == np.sort(lengths)[len(lengths) // 2]) > 0.98)


def as_scans(group: Group, source: str) -> None:
    """Each epoch is a scan at its middle, so that switches stay where two epochs meet."""
    group.scans = True
    lengths = np.concatenate([ends(animal) - animal.time for animal in group.animals])
    half = round(float(np.nanmedian(lengths)) / 2, 6)
    for animal in group.animals:
        animal.drop(np.isnan(animal.time), "unopened")
        animal.time, animal.end = animal.time + half, None
        drop_repeats(animal, f"{source}, group '{group.name}'")
