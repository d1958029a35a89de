"""The rows of a log, parted by group and animal and put on each group's clock."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stopgo.cleaning.logs.animal import Animal
from stopgo.cleaning.settings import CleaningSettings
from stopgo.cleaning.words import Doubt
from stopgo.errors import InputError
from stopgo.readers.fixes import Entry, RawFixes, RawLog
from stopgo.readers.limits import check_animals

_WILD = 365 * 86400 / 2  # seconds beyond the bulk of the record: a mistyped year, or a logger's lost date
_BULK = 0.02  # share of the rows at either end that do not count in that bulk
Members = dict[str | None, np.ndarray]  # the rows of each animal, and under None those of no animal


@dataclass
class Group:
    """Its times count from `zero`, and its record starts at `first`; both are on the files' own clock.

    Its rows are `scans`, or else bouts, which may have been written as `changes`.
    """

    name: str
    rows: int
    animals: list[Animal]
    points: pd.DataFrame
    scans: bool
    changes: bool = False
    first: float = 0.0
    zero: float = 0.0
    interval: float = 0.0
    max_gap: float = 0.0
    doubts: list[Doubt] = field(default_factory=list)


def split_log(
    table: pd.DataFrame, label: np.ndarray, points: np.ndarray, raw: RawFixes, settings: CleaningSettings
) -> Iterator[Group]:
    """Each group, without rows that have no time or a wild one."""
    assert raw.log is not None
    time = table["time"].to_numpy()
    for name, members in sorted(_members(table).items()):
        check_animals(len(members), f"{raw.source}, group '{name}'")
        shifts = {
            own: settings.shift.get(f"{name}/{own}", settings.shift.get(own, 0.0)) for own in members if own
        }
        states = {own: rows[~points[rows]] if points.any() else rows for own, rows in members.items()}
        events = {own: rows[points[rows]] for own, rows in members.items()}
        nobodys = states.pop(None, ())
        count, scans = sum(map(len, members.values())), _holds_scans(name, states, raw.log)
        group = Group(name, count, [], _points(events, shifts, table), scans)
        if len(nobodys):
            group.doubts.append(
                Doubt(
                    "no_subject",
                    "bouts of no subject are left out; input.cues would make cues of their starts",
                )
            )
        # A cue may be noted under whatever caused it, which is no sign that an animal was watched.
        own_events = group.points[~raw.settings.are_cues(group.points["kind"])].groupby("id")["time"]
        noted = {animal: own.to_numpy() for animal, own in own_events}
        for animal, rows in states.items():
            if animal is not None and (len(rows) or animal in noted):
                end = None if scans else table.get("end", table["time"]).to_numpy()[rows] + shifts[animal]
                own = Animal(animal, rows, time[rows] + shifts[animal], label[rows], end)
                own.noted = noted.get(animal, own.noted)
                group.animals.append(own)
        _start_clock(group, raw.clock in ("date", "clock"))
        yield group


def _members(table: pd.DataFrame) -> dict[str, Members]:
    groups, ids = table["group"].array, table["id"].array
    size = len(ids.categories) + 1
    keys = (
        groups.codes.astype(np.min_scalar_type(-size * (len(groups.categories) + 1))) * size + ids.codes + 1
    )
    order = np.argsort(keys, kind="stable").astype(np.int32)
    keys = keys[order]
    members: dict[str, Members] = {}
    firsts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    for first, rows in zip(firsts, np.split(order, firsts[1:]), strict=True):
        group, animal = divmod(int(keys[first]), size)
        if group >= 0:
            name = ids.categories[animal - 1] if animal else None
            members.setdefault(groups.categories[group], {})[name] = rows
    return members


def _holds_scans(name: str, members: Members, log: RawLog) -> bool:
    entry = log.table["entry"].to_numpy()
    bouts = [rows[entry[rows] == Entry.bout][:1] for rows in members.values()]
    scans = [rows[entry[rows] != Entry.bout][:1].copy() for rows in members.values()]
    bout, scan = (np.concatenate([[], *own]).astype(int) for own in (bouts, scans))
    if len(bout) and len(scan):
        raise InputError(
            f"{log.where(scan[0])} is a scan and {log.where(bout[0])} is a bout, both of group '{name}', and "
            "they cannot be timed alike. Make them two studies, or list one file under input.ignore in "
            "study.yaml."
        )
    return bool(len(scan))


def _points(members: Members, shifts: dict[str, float], table: pd.DataFrame) -> pd.DataFrame:
    rows = table.iloc[np.concatenate(list(members.values()))]
    animal = rows["id"].astype("str")
    time = rows["time"] + animal.map(shifts).astype(float).fillna(0)
    return pd.DataFrame({"id": animal, "kind": rows["behaviour"].astype("str"), "time": time}).dropna(
        subset="time"
    )


def _start_clock(group: Group, from_first: bool) -> None:
    for animal in group.animals:
        animal.drop(np.isnan(_when(animal)), "no_time")
    sample = np.concatenate([[], *(_when(own)[:: len(own) // 1000 + 1] for own in group.animals)])
    if not len(sample):
        return
    low, high = sorted(
        [np.quantile(sample, _BULK, method="higher"), np.quantile(sample, 1 - _BULK, method="lower")]
    )
    margin = max(_WILD, high - low)
    low, high = low - margin, high + margin
    group.points = group.points[group.points["time"].between(low, high)]
    for animal in group.animals:
        animal.noted = animal.noted[(animal.noted >= low) & (animal.noted <= high)]
        wild = (_when(animal) < low) | (_when(animal) > high)
        if wild.sum() <= max(2, len(animal) / 20):  # a longer record on another clock is named as such
            animal.drop(wild, "wild_time")
            if animal.end is not None:
                animal.end[animal.end > high] = np.nan
        if not (np.diff(animal.time) >= 0).all():
            animal.keep(np.argsort(_when(animal), kind="stable"))
    starts = [_when(own)[:1] for own in group.animals]
    group.first = float(np.concatenate([*starts, group.points["time"]]).min())
    if from_first:
        move_zero(group, group.first)


def move_zero(group: Group, by: float) -> None:
    """Count the times from `by` seconds later."""
    group.zero += by
    group.points = group.points.assign(time=(group.points["time"] - by).round(6))
    for animal in group.animals:
        animal.time, animal.noted = (animal.time - by).round(6), (animal.noted - by).round(6)
        if animal.end is not None:
            animal.end = (animal.end - by).round(6)


def _when(animal: Animal) -> np.ndarray:
    return animal.time if animal.end is None else np.where(np.isnan(animal.time), animal.end, animal.time)
