"""A sham: the same animals, put together so that none can have seen another.

Each keeps its own states, switches and places. Whatever the analysis finds between them is then no influence.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.record.day import DAY
from stopgo.record.group import UNKNOWN, Group, Switches
from stopgo.record.positions import Positions
from stopgo.record.record import Record

DAYS, GROUPS, ROTATED = "days", "groups", "rotated"
_FEWEST_DAYS = 3  # with two, an animal has only one other day to be set beside
_SCATTERED = 2.0  # times the real spread: beyond that the group has travelled, and each moves along with it
_FRAMES_FOR_SPREAD = 200


class _Source(NamedTuple):
    """One member of a sham group: at each of its frames, which of the real `frames` it shows, or -1."""

    group: Group
    column: int
    frames: np.ndarray


def sham_record(
    record: Record, apart: float, seed: int = 1, cued: bool = False, draw: int = 0
) -> tuple[str, Record]:
    """Its kind, and the record. Times that are `apart` by so many seconds are taken as independent.

    Sliding by whole days keeps the daily routine, and drawing from different groups keeps the course of a
    trial, so both come before rotating in time. If trials were `cued`, the analysis allows for that course.
    """
    groups, rng = [own for own in record.groups if len(own.ids) > 1], np.random.default_rng([seed, 8, draw])
    peers = _peers(groups)
    if all(own.time[-1] - own.time[0] > (_FEWEST_DAYS - 0.5) * DAY for own in groups):
        kind, shams = DAYS, [(own, each) for own in groups for each in _slid(own, rng)]
    elif not cued and all(len(own) >= len(own[0].ids) for own in peers):
        kind, shams = GROUPS, [(own[k], _drawn(own, k)) for own in peers for k in range(len(own))]
    else:
        kind, shams = ROTATED, [(own, each) for own in groups for each in _rotated(own, apart, rng)]
    joined = [_together(str(k), *sham) for k, sham in enumerate(shams) if len(sham[1]) > 1]
    if not joined:
        raise NotEstimable("The record is too short to set its animals apart in time.")
    return kind, Record.of(joined)


def _peers(groups: Sequence[Group]) -> list[list[Group]]:
    """Groups of one size that were recorded alike."""
    alike: dict[tuple[int, str, bool], list[Group]] = {}
    for own in groups:
        alike.setdefault((len(own.ids), f"{own.interval:.6g}", own.scanned), []).append(own)
    return list(alike.values())


def _drawn(peers: Sequence[Group], number: int) -> list[_Source]:
    """Each member from another group, at the same time since that began."""
    since, sources = peers[number].time - peers[number].time[0], []
    for column in range(len(peers[number].ids)):
        other = peers[(number + column) % len(peers)]
        sources.append(_Source(other, column, _frames_at(other, other.time[0] + since)))
    return sources


def _slid(group: Group, rng: np.random.Generator) -> Iterator[list[_Source]]:
    since = group.time - group.time[0]
    days = int(np.ceil((since[-1] + group.interval / 2) / DAY - 0.01))
    for columns in _lots(group, days, rng):
        slides = np.arange(len(columns)) * days // len(columns) * DAY
        yield [
            _Source(group, column, _frames_at(group, group.time[0] + (since + slide) % (days * DAY)))
            for column, slide in zip(columns, slides, strict=True)
        ]


def _rotated(group: Group, apart: float, rng: np.random.Generator) -> Iterator[list[_Source]]:
    frames = np.arange(len(group.time))
    for columns in _lots(group, int(len(frames) * group.interval / apart), rng):
        # Not evenly: the others would then always be slack just when one's own real herd was busy.
        least, places = apart / group.interval, np.sort(rng.random(len(columns)))
        turns = (np.arange(len(columns)) * least + places * (len(frames) - len(columns) * least)).astype(int)
        yield [
            _Source(group, column, np.roll(frames, turn)) for column, turn in zip(columns, turns, strict=True)
        ]


def _lots(group: Group, most: int, rng: np.random.Generator) -> list[np.ndarray]:
    """The members in random order; in several groups, if there is room in time for only `most` in one."""
    count = len(group.ids)
    return np.array_split(rng.permutation(count), -(-count // max(1, most)))


def _frames_at(group: Group, time: np.ndarray) -> np.ndarray:
    frame = np.searchsorted(group.time, time - group.interval / 2).clip(max=len(group.time) - 1)
    return np.where(np.abs(group.time[frame] - time) <= group.interval / 2, frame, -1)


def _together(name: str, like: Group, sources: Sequence[_Source]) -> Group:
    """On the clock of the group that it is `like`."""
    state, switches = np.empty((len(like.time), len(sources)), np.int8), []
    for column, (real, own, frames) in enumerate(sources):
        # Where its record is joined, an animal is unseen for a frame, so that no switch is made up.
        joined = np.r_[False, np.diff(frames) != 1] | np.isin(frames, real.runs[1:, 0])
        state[:, column] = np.where((frames < 0) | joined, UNKNOWN, real.state[frames, own])
        shown_at = np.full(len(real.time), -1)
        shown_at[frames[frames >= 0]] = np.flatnonzero(frames >= 0)
        made = real.switches.only(real.switches.column == own)
        after = np.searchsorted(real.time, made.time).clip(max=len(real.time) - 1)
        time = like.time[shown_at[after]] + made.time - real.time[after]
        switches.append(Switches(time, np.full(len(time), column), made.entered).only(shown_at[after] > 0))
    every = Switches(*map(np.concatenate, zip(*switches, strict=True)))
    place = cache(lambda: _places(like, sources))
    positions = Positions(like.time, lambda axis: place().real if axis == "x" else place().imag)
    placed = all(own.group.positions for own in sources)
    ids = tuple(map(str, range(len(sources))))
    group = replace(like, name=name, ids=ids, positions=positions if placed else None, rows=None)
    return group.with_states(state, every.only(np.argsort(every.time, kind="stable")))


def _places(like: Group, sources: Sequence[_Source]) -> np.ndarray:
    """Where each really was, which keeps what a spot does to it; in a travelling group, its place in that."""

    def gathered(columns: Iterator[np.ndarray]) -> np.ndarray:
        each = zip(columns, sources, strict=True)
        return np.column_stack([np.where(own.frames < 0, np.nan, at[own.frames]) for at, own in each])

    place = gathered(own.group.place[:, own.column] for own in sources)
    if not _spread(place) > _SCATTERED * _spread(like.place):
        return place
    centres = {name: _centre(own.place) for name, own in {s.group.name: s.group for s in sources}.items()}
    return place - gathered(centres[own.group.name] for own in sources) + _centre(like.place)[:, None]


def _centre(place: np.ndarray) -> np.ndarray:
    seen = np.isfinite(place).sum(axis=1)
    return np.where(seen > 0, np.nansum(place, axis=1) / seen.clip(1), np.nan)


def _spread(place: np.ndarray) -> float:
    some = place[:: max(1, len(place) // _FRAMES_FOR_SPREAD)]
    apart = np.abs(some - _centre(some)[:, None])
    return float(np.median(apart[apart > 0])) if (apart > 0).any() else np.nan
