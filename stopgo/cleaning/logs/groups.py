"""The rows of a log, parted by group and animal and put on each group's clock."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stopgo.cleaning.logs.animal import Animal
from stopgo.cleaning.settings import CleaningSettings
from stopgo.errors import InputError
from stopgo.readers.fixes import Entry, RawFixes
from stopgo.readers.limits import check_animals

_WILD = 365 * 86400 / 2  # seconds beyond the bulk of the record: a mistyped year, or a logger's lost date
_BULK = (0.02, 0.98)


@dataclass
class Group:
    """Its times count from `zero`, and its record starts at `first`; both are on the files' own clock."""

    name: str
    rows: int
    animals: list[Animal]
    points: pd.DataFrame
    scans: bool
    first: float = 0.0
    zero: float = 0.0
    interval: float = 0.0
    max_gap: float = 0.0
    doubts: list[str] = field(default_factory=list)


def split_log(
    table: pd.DataFrame, label: np.ndarray, points: np.ndarray, raw: RawFixes, settings: CleaningSettings
) -> Iterator[Group]:
    """Each group, without rows that have no time or a wild one."""
    groups, ids = table["group"].array, table["id"].array
    size = len(ids.categories) + 1
    keys = (
        groups.codes.astype(np.min_scalar_type(-size * (len(groups.categories) + 1))) * size + ids.codes + 1
    )
    order = np.argsort(keys, kind="stable").astype(np.int32)
    keys = keys[order]
    members: dict[str, dict[str | None, np.ndarray]] = {}
    firsts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    for first, rows in zip(firsts, np.split(order, firsts[1:]), strict=True):
        group, animal = divmod(int(keys[first]), size)
        members.setdefault(groups.categories[group], {})[ids.categories[animal - 1] if animal else None] = (
            rows
        )
    for name, own in sorted(members.items()):
        check_animals(len(own), f"{raw.source}, group '{name}'")
        yield _group(name, own, table, label, points, raw, settings)


def _group(
    name: str,
    members: dict[str | None, np.ndarray],
    table: pd.DataFrame,
    label: np.ndarray,
    points: np.ndarray,
    raw: RawFixes,
    settings: CleaningSettings,
) -> Group:
    time, entry = table["time"].to_numpy(), table["entry"].to_numpy()
    animals, events, doubts = [], [], []
    kinds: dict[bool, int] = {}  # a row that is a bout, and one that is not
    for animal, rows in members.items():
        shift = settings.shift.get(f"{name}/{animal}", settings.shift.get(animal, 0.0)) if animal else 0.0
        noted = rows[points[rows]]
        noted = noted[np.isfinite(time[noted])]
        events.append(pd.DataFrame({"id": animal, "row": noted, "time": time[noted] + shift}))
        rows = rows[~points[rows]]
        if animal is None:
            if len(rows):
                doubts.append("bouts of no subject are left out; input.cues would make cues of their starts")
            continue
        bouts = entry[rows] == Entry.bout
        kinds |= {bool(kind): int(rows[bouts == kind][0]) for kind in np.unique(bouts)}
        end = table["end"].to_numpy()[rows] + shift if bouts.any() else None
        animals.append(Animal(animal, rows, time[rows] + shift, label[rows], end, time[noted] + shift))
    if len(kinds) > 1:
        assert raw.log is not None
        raise InputError(
            f"{raw.log.where(kinds[False])} is a scan and {raw.log.where(kinds[True])} is a bout, both of "
            f"group '{name}', and they cannot be timed alike. Make them two studies, or list one file under "
            "input.ignore in study.yaml."
        )
    group = Group(
        name, sum(map(len, members.values())), animals, pd.concat(events), False in kinds, doubts=doubts
    )
    for own in animals:
        if own.end is None and not group.scans:
            own.end = np.empty(0)
    _start_clock(group, raw.clock in ("date", "clock"))
    return group


def _start_clock(group: Group, from_first: bool) -> None:
    for animal in group.animals:
        animal.drop(np.isnan(_when(animal)), "no_time")
    sample = np.concatenate([[], *(_when(own)[:: len(own) // 1000 + 1] for own in group.animals)])
    if not len(sample):
        return
    low, high = np.quantile(sample, _BULK[0], method="higher"), np.quantile(sample, _BULK[1], method="lower")
    margin = max(_WILD, high - low)
    low, high = low - margin, high + margin
    for animal in group.animals:
        wild = (_when(animal) < low) | (_when(animal) > high)
        if wild.sum() <= max(2, len(animal) / 20):  # a longer record on another clock is named as such
            animal.drop(wild, "wild_time")
            if animal.end is not None:
                animal.end[animal.end > high] = np.nan
        if not (np.diff(animal.time) >= 0).all():
            animal.keep(np.argsort(_when(animal), kind="stable"))
    noted = group.points["time"].to_numpy()
    starts = [*(_when(own)[0] for own in group.animals if len(own)), noted[noted > low].min(initial=np.inf)]
    group.first = float(min(starts))
    if from_first:
        move_zero(group, group.first)


def move_zero(group: Group, by: float) -> None:
    """Count the times from `by` seconds later."""
    group.zero += by
    group.points["time"] = (group.points["time"] - by).round(6)
    for animal in group.animals:
        animal.time, animal.noted = (animal.time - by).round(6), (animal.noted - by).round(6)
        if animal.end is not None:
            animal.end = (animal.end - by).round(6)


def _when(animal: Animal) -> np.ndarray:
    return animal.time if animal.end is None else np.where(np.isnan(animal.time), animal.end, animal.time)
