"""The daily routine: what the hour does to a whole group, day after day."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field

from stopgo.bounds import Factor, Moment
from stopgo.influence.bands import with_band
from stopgo.influence.columns import Columns
from stopgo.influence.risk import AtRisk, Moments, spells_in
from stopgo.influence.scene import Scene
from stopgo.influence.skyline import Band
from stopgo.influence.terms.built_in import BuiltIn, Fitted
from stopgo.influence.terms.linear import Entry, Linear, chained, later_of
from stopgo.record.day import DAY, HOUR, hour_of_day

HOURS = 24
_CELLS = 288  # of five minutes, in which the day is laid out
_FEWEST_DAYS = 1.75  # on which the usual hour is seen. With fewer, a routine is just a slow change.
_SWITCHES_PER_KNOT = 25  # which fix a factor to within a fifth
_FEWEST_KNOTS, _MOST_KNOTS = 8, 72
# A sudden change is sought between cells of these seconds, the finest first, and must reach both these z.
_STROKES, _BEYOND_CHANCE, _DAY_AFTER_DAY, _MOST_STROKES = (60, 300, 900), 4.0, 2.5, 8
_CORRELATION = 0.8  # between successive knots
_LEVEL = 0.01  # how far the mean of a routine's logs may stray from 0: the level belongs to the group
_BINS = 48, 24, 12  # of the figure: the most that leave enough switches in each


@dataclass(frozen=True)
class DailyRoutine:
    """That of one `group`, whose usual hour was seen on so many `days`. Hours are local, where that is known.

    curve: `hour, switches, seconds, observed, low, high, fitted`: the rate over that without the routine.
    peak, trough: the hours of the curve at which the fitted rate is highest, and lowest.
    """

    group: str
    days: float
    peak: float
    trough: float
    curve: pd.DataFrame


@dataclass(frozen=True)
class Daily(BuiltIn):
    """A fitted routine: `factors` on the rate at these `hours` of the day, straight on a log axis between.

    It is that of the `group` which has these `offsets`. Without any, the clock reads 0 at midnight.
    """

    key, acts_on = "routine", "rate"
    hours: tuple[Annotated[float, Field(ge=0, le=24)], ...]
    factors: tuple[Factor, ...]
    group: str = ""
    offsets: tuple[tuple[Moment, ...], ...] = ()

    def factor(self, time: np.ndarray) -> np.ndarray:
        hour = hour_of_day(time, self.offsets)
        return np.exp(np.interp(hour, self.hours, np.log(self.factors), period=HOURS))

    def typical(self, members: np.ndarray, seconds: float) -> Self:
        return replace(self, group="", offsets=())

    def fault(self) -> str | None:
        rising = min(np.diff([-1e-9, *self.hours, HOURS])) > 0
        if len(self.hours) != len(self.factors) or not self.hours or not rising or self.offsets:
            return "it needs hours in rising order, from 0 up to 24, and a factor for each"
        return None


class Routine(Linear):
    """For each group, straight between knots at these `hours`, and round through midnight.

    Its spread is wide, and is not fitted: whatever was shrunk away would pass for imitation.
    """

    name, spread = "routine", 2.0
    count: np.ndarray

    def __init__(self, scene: Scene, hours: Sequence[Sequence[float]]) -> None:
        self.names, self.offsets = scene.animals["group"].unique().tolist(), scene.offsets
        self.days = np.array([days_seen(scene, group) for group in range(len(hours))])
        self.has = np.array([len(own) > 0 for own in hours])
        frames = np.flatnonzero(self.has[scene.group]).astype(float)
        self._seen = _by_cell(scene, frames) > 0
        # A group without one still has two knots, on which nothing bears.
        self.hours = [np.array(own if len(own) else (0, HOURS / 2), float) for own in hours]
        self.count = np.array([len(own) for own in self.hours])
        self._first = np.cumsum(self.count) - self.count
        # All groups' days end to end, each with a knot more on both sides, so that one search serves all.
        rounds = [np.r_[own[-1] - HOURS, own, own[0] + HOURS] for own in self.hours]
        self._axis = np.concatenate([own + 3 * HOURS * group for group, own in enumerate(rounds)])
        knots = zip(self._first, self.count, strict=True)
        self._knot = np.concatenate([first + np.arange(-1, count + 1) % count for first, count in knots])

    @classmethod
    def of(cls, risk: AtRisk, hours: Mapping[str, Sequence[float]] | None = None) -> Self | None:
        """With the knots that are given for each group, or else those that suit it. None if none has any."""
        scene = risk.scene
        if hours is None:
            ends = spells_in(scene, risk.moving).query("closed")["end"].to_numpy()
            knots = [_knots(scene, group, ends) for group in range(len(scene.size))]
        else:
            knots = [hours.get(name, ()) for name in scene.animals["group"].unique()]
        return cls(scene, knots) if any(map(len, knots)) else None

    def entries(self, places: np.ndarray, moments: Moments) -> list[Entry]:
        low, part = self._between(moments)
        has = self.has[moments.group]
        return [(places[self._knot[low]], (1 - part) * has), (places[self._knot[low + 1]], part * has)]

    def linked(self, prior: Band, places: np.ndarray, spread: float) -> Band:
        within = np.arange(self.count.max())
        index = places[self._first[:, None] + np.minimum(within, self.count[:, None] - 1)]
        value = np.zeros(index.shape)
        for row, own in zip(value, self.hours, strict=True):
            after = np.diff(own, append=own[0] + HOURS)
            row[: len(own)] = (after + np.roll(after, 1)) / (2 * HOURS) / _LEVEL
        prior = chained(prior, later_of(places), spread, _CORRELATION)
        return replace(prior, sums=Columns(index.astype(np.int32), value))

    def part_of_day(self, moments: Moments) -> np.ndarray:
        """Which of 24 equal parts of the hours that are seen: the hour itself, if all are. Else -1."""
        seen: np.ndarray = np.cumsum(self._seen) - self._seen
        part = seen[(moments.hour * _CELLS / HOURS).astype(np.int64) % _CELLS] * HOURS // self._seen.sum()
        return np.where(self.has[moments.group], np.minimum(part, HOURS - 1), -1)

    def fitted(self, logs: np.ndarray) -> tuple[Daily, ...]:
        """For each group that has one."""
        each = zip(self.hours, np.split(np.exp(logs), self._first[1:]), self.names, self.offsets, strict=True)
        every = (
            Daily(tuple(at.tolist()), tuple(by.tolist()), name, offsets) for at, by, name, offsets in each
        )
        return tuple(own for own, has in zip(every, self.has, strict=True) if has)

    def findings(self, logs: np.ndarray, parts: Iterable[Fitted]) -> list[DailyRoutine]:
        """From the `parts` of a fit in which it has these `logs`."""
        sums = np.zeros((4, len(self.has) * _BINS[0]))
        for part in parts:
            risk, entries = part.risk, self.entries(np.arange(len(logs)), part.risk)
            without = part.expected / np.exp(sum(logs[knot] * weight for knot, weight in entries))
            cell = risk.group * _BINS[0] + (risk.hour * _BINS[0] / HOURS).astype(np.int64) % _BINS[0]
            for total, own in zip(sums, (risk.switched, risk.seconds, without, part.expected), strict=True):
                total += np.bincount(cell, own, len(total))
        found = []
        for group in np.flatnonzero(self.has):
            curve = _curve(sums.reshape(4, -1, _BINS[0])[:, group])
            if len(curve):
                peak, trough = curve["hour"][[curve["fitted"].idxmax(), curve["fitted"].idxmin()]].tolist()
                found.append(DailyRoutine(self.names[group], float(self.days[group]), peak, trough, curve))
        return found

    def _between(self, moments: Moments) -> tuple[np.ndarray, np.ndarray]:
        at = moments.hour + 3 * HOURS * moments.group
        low = np.searchsorted(self._axis, at, "right") - 1
        return low, (at - self._axis[low]) / (self._axis[low + 1] - self._axis[low])


def days_seen(scene: Scene, group: int) -> float:
    """On how many days the usual hour of a group's record was seen."""
    local = scene.local(np.arange(*scene.first_frame[group : group + 2], dtype=float))
    width = max(DAY / _CELLS, 2 * scene.interval[group])
    seen = np.unique(local // DAY * _CELLS + local % DAY // width)
    return len(seen) / len(np.unique(seen % _CELLS))


def _knots(scene: Scene, group: int, switches: np.ndarray) -> Sequence[float]:
    """Half are spread evenly over the hours that were seen, and half go where the switches are."""
    first, last = scene.first_frame[group : group + 2]
    if scene.time[last - 1] - scene.time[first] < DAY or days_seen(scene, group) < _FEWEST_DAYS:
        return ()
    own = switches[(switches >= first) & (switches < last)]
    frames, busy = _by_cell(scene, np.arange(first, last, dtype=float)), _by_cell(scene, own)
    effort = (frames > 0) / np.count_nonzero(frames) + busy / max(1, len(own))
    count = np.clip(len(own) // _SWITCHES_PER_KNOT, _FEWEST_KNOTS, _MOST_KNOTS)
    cells = np.searchsorted(np.cumsum(effort), (np.arange(count) + 0.5) / count * effort.sum())
    step = float(scene.grain[group] or scene.interval[group])
    knots = np.r_[(cells + 0.5) * DAY / _CELLS, _sudden(scene.local(own), step)] % DAY
    return (np.unique(knots.round()) / HOUR).tolist()


def _sudden(local: np.ndarray, step: float) -> list[float]:
    """The seconds on both sides of each time of day at which switches grow, or fall off, at a stroke."""
    days, day = np.unique(local // DAY, return_inverse=True)
    knots: list[float] = []
    # Whole `step`s of the clock, or some cells would hold more scans than others.
    for width in np.unique(np.ceil(np.array(_STROKES) / step) * step).clip(max=DAY).tolist():
        cells = int(DAY // width)
        counts = np.bincount(
            day * cells + (local % DAY // width).astype(np.int64) % cells, minlength=len(days) * cells
        )
        now = counts.reshape(-1, cells)
        before = np.roll(now, 1, axis=1)
        rise = np.abs((now - before).sum(axis=0))
        # It must be beyond chance, and not the work of a few days' cascades.
        z = rise / np.sqrt(np.maximum((now + before).sum(axis=0), 1))
        daily = rise > _DAY_AFTER_DAY * np.sqrt(((now - before) ** 2).sum(axis=0))
        for edge in np.argsort(-z)[: np.count_nonzero(z > _BEYOND_CHANCE)][:_MOST_STROKES]:
            if daily[edge] and not any(abs(own - edge * width) < width / 2 for own in knots):
                knots += [(edge - 0.25) * width, (edge + 0.25) * width]
    return knots


def _by_cell(scene: Scene, at: np.ndarray) -> np.ndarray:
    """How many of these moments fall in each cell of the day."""
    return np.bincount((scene.local(at) % DAY * _CELLS // DAY).astype(np.int64) % _CELLS, minlength=_CELLS)


def _curve(sums: np.ndarray) -> pd.DataFrame:
    count = next((own for own in _BINS if sums[0].sum() >= own * _SWITCHES_PER_KNOT), _BINS[-1])
    columns = zip(
        ("switches", "seconds", "without", "fitted"), sums.reshape(4, count, -1).sum(axis=2), strict=True
    )
    bins = pd.DataFrame({"hour": (np.arange(count) + 0.5) * HOURS / count, **dict(columns)})
    return with_band(bins[bins["seconds"] > 0].astype({"switches": int}), "hour")
