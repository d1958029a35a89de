"""From a log of behaviour to the record of one behaviour, in which each animal is in it or out of it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from stopgo.record.group import UNKNOWN, Group, Switches
from stopgo.record.origins import Origins, find_origins
from stopgo.record.positions import Positions
from stopgo.record.record import Record
from stopgo.record.tables import split_groups

# Switches keep their own times. Frames only say who is seen, so an edge of that costs up to one frame.
_FRAMES_PER_BOUT = 10
_MOST_STATES = 20_000_000  # frames times animals, which bounds the memory that months of bouts take
_ROUNDING = 1e-6  # of a frame
_STALE = 2.5  # a position stands until so many intervals after its fix: one that is missed loses nothing


@dataclass(frozen=True)
class Log:
    """`bouts` has `group, id, behaviour, start, end`, and `seen` says when each animal's behaviour is known.

    grains: for each group, the seconds between its scans, or those to which its bouts were timed.
    scanned: the groups that were seen only at intervals. A switch lies midway between two scans.
    fixes: any clean positions, on the same clocks.
    """

    bouts: pd.DataFrame
    seen: pd.DataFrame
    grains: Mapping[str, float]
    scanned: Collection[str] = ()
    fixes: pd.DataFrame | None = None

    def record(self, behaviour: str) -> Record:
        """An animal that is in the `behaviour` has the state that tracks give to one that walks."""
        within = (self.bouts["behaviour"] == behaviour).to_numpy()
        own, others = (_ByGroup(self.bouts[rows]) for rows in (within, ~within))
        seen, groups, origins = _ByGroup(self.seen), [], []
        placed = {group.name: group for group in split_groups(self.fixes)} if self.fixes is not None else {}
        seconds = _seconds(self.seen)
        wanted = min(_usual_bout(own.table), seconds.median()) / _FRAMES_PER_BOUT
        wanted = max(wanted, seconds.sum() / _MOST_STATES)
        for name, grain in self.grains.items():
            ids = tuple(sorted(map(str, seen.of(name)["id"].unique())))
            if not ids:
                continue
            spans, bouts, rest = (_numbered(each.of(name), ids) for each in (seen, own, others))
            group = _with_bouts(
                _unscored(name, ids, spans, grain, name in self.scanned, wanted), spans, bouts
            )
            if len(group.time) > 1:
                groups.append(replace(group, positions=_held(group, placed.get(name))))
                origins.append(rest.assign(held=0.0 if group.scanned else group.interval))
        record = Record.of(groups)
        return replace(record, origins=_origins(record, origins))


class _ByGroup:
    def __init__(self, table: pd.DataFrame) -> None:
        self.table, self._rows = table, table.groupby("group", observed=True).indices

    def of(self, name: str) -> pd.DataFrame:
        return self.table.iloc[self._rows.get(name, [])]


def _numbered(rows: pd.DataFrame, ids: Sequence[str]) -> pd.DataFrame:
    """With each animal's `column`, in order of that and then of time."""
    names = rows["id"].astype("category")
    column = pd.Index(ids).get_indexer(names.cat.categories.astype("str"))[names.cat.codes]
    return rows.assign(column=column).sort_values(["column", "start"], ignore_index=True)


def _seconds(rows: pd.DataFrame) -> pd.Series:
    return rows["end"] - rows["start"]


def _usual_bout(bouts: pd.DataFrame) -> float:
    """The median length of bouts or of the breaks between them, whichever is shorter."""
    breaks = bouts["start"] - bouts.groupby(["group", "id"], observed=True)["end"].shift()
    return float(np.nan_to_num(np.fmin(_seconds(bouts).median(), breaks.median()), nan=np.inf))


def _unscored(
    name: str, ids: tuple[str, ...], seen: pd.DataFrame, grain: float, scanned: bool, wanted: float
) -> Group:
    """A group with its frames, at each of which some animal is seen, and no states yet."""
    begins, ends = seen["start"].min(), seen["end"].max()
    if scanned:
        zero, interval = begins, grain
    elif grain >= wanted:  # times so coarse are scans by another name
        zero, interval, scanned = begins + grain / 2, grain, True
    else:
        zero, interval = begins, (ends - begins) / np.ceil((ends - begins) / wanted)
    first = np.ceil((seen["start"].to_numpy() - zero) / interval - _ROUNDING).astype(np.int64)
    last = np.floor((seen["end"].to_numpy() - zero) / interval + _ROUNDING).astype(np.int64)
    order = np.argsort(first)
    first, last = first[order], np.maximum.accumulate(last[order])
    first[1:] = np.maximum(first[1:], last[:-1] + 1)
    count = np.maximum(last - first + 1, 0)
    time = zero + (np.repeat(first - np.cumsum(count) + count, count) + np.arange(count.sum())) * interval
    state, members = np.empty((0, len(ids)), np.int8), np.arange(len(ids))
    return Group(name, ids, time, float(interval), state, Switches(), members, grain=grain, scanned=scanned)


def _with_bouts(group: Group, seen: pd.DataFrame, bouts: pd.DataFrame) -> Group:
    slack = _ROUNDING * group.interval
    first = np.searchsorted(group.time, seen["start"] - slack)
    past = np.searchsorted(group.time, seen["end"] + slack)
    # A gap that falls between two frames must still leave one unknown.
    first[1:] += (
        (first[1:] <= past[:-1]) & (np.diff(seen["column"]) == 0) & ~np.isin(first[1:], group.runs[:, 0])
    )
    known = _covered(group, seen["column"], first, np.maximum(first, past))
    opened, closed = (~_among(bouts, seen, edge) for edge in ("start", "end"))
    # At the very time of a switch an animal is in its new state, and at the end of its record in its last.
    edges = bouts["start"] - slack, bouts["end"] + np.where(closed, -slack, slack)
    inside = _covered(group, bouts["column"], *(np.searchsorted(group.time, edge) for edge in edges))
    switches = Switches(
        np.r_[bouts["start"][opened], bouts["end"][closed]],
        np.r_[bouts["column"][opened], bouts["column"][closed]],
        np.arange(opened.sum() + closed.sum()) < opened.sum(),
    )
    switches = switches.only(np.argsort(switches.time, kind="stable"))
    return group.with_states(np.where(known, inside, np.int8(UNKNOWN)), switches)


def _among(bouts: pd.DataFrame, seen: pd.DataFrame, edge: str) -> np.ndarray:
    """Whether this edge of each bout is also one of the time in which its animal was seen."""
    keys = ["column", edge]
    return bouts[keys].merge(seen[keys].assign(found=True), how="left")["found"].notna().to_numpy()


def _covered(group: Group, column: pd.Series, first: np.ndarray, past: np.ndarray) -> np.ndarray:
    """Frames by animals: whether one of these runs of frames covers each."""
    steps = np.zeros((len(group.time) + 1, len(group.ids)), np.int8)
    np.add.at(steps, (first, column), 1)
    np.add.at(steps, (past, column), -1)
    return np.cumsum(steps[:-1], axis=0, dtype=np.int8) > 0


def _held(group: Group, placed: Group | None) -> Positions | None:
    """Each animal stays at its last fix. A line to the next would show where it is about to go."""
    if placed is None or not set(placed.ids) & set(group.ids):
        return None
    return Positions(group.time, partial(_last_fix, group, placed))


def _last_fix(group: Group, placed: Group, axis: str) -> np.ndarray:
    values, frames = placed.matrix(axis), np.arange(len(placed.time))[:, None]
    latest = np.maximum.accumulate(np.where(np.isfinite(values), frames, 0), axis=0)
    before = np.searchsorted(placed.time, group.time + _ROUNDING * group.interval, "right") - 1
    held = np.full((len(group.time), len(group.ids)), np.nan)
    for column, own in enumerate(pd.Index(placed.ids).get_indexer(group.ids)):
        if own >= 0:
            fix = latest[before, own]
            fresh = (before >= 0) & (group.time - placed.time[fix] < _STALE * placed.interval)
            held[fresh, column] = values[fix[fresh], own]
    return held


def _origins(record: Record, others: Sequence[pd.DataFrame]) -> Origins | None:
    rows = [
        own.assign(member=group.members[own["column"]])
        for group, own in zip(record.groups, others, strict=True)
    ]
    return find_origins(pd.concat(rows, ignore_index=True)) if any(map(len, rows)) else None
