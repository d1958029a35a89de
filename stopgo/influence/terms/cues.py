"""What the observer noted: cues that all could perceive, and switches that an experimenter imposed."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from stopgo.bounds import Moment, Place, Wait
from stopgo.estimate import Estimate
from stopgo.influence.bands import over_expected
from stopgo.influence.risk import AtRisk
from stopgo.influence.terms.built_in import LEAST_EFFECT, BuiltIn, Curve, Fitted, places_among
from stopgo.influence.view import View
from stopgo.record.lookup import last_before

_STEP = 1.4  # between the knots that are tried, since a response is sharpest at first
_SWITCHES_PER_KNOT = 12  # seen or expected; fewer would leave a factor unsure by over a third
_MOST_KNOTS = 14
_LONGEST = 0.5  # of the usual time between cues: the rest shows the rate without them
_POINTS = 50  # at which the curve is averaged between two knots
_BEFORE = 4  # bins of the figure before the cue, which show whether it was foreseen
_AT_ONCE = 1e4  # a factor on the rate at which a simulated animal switches within a frame, from any rest


@dataclass(frozen=True)
class Cue:
    """The response to one `kind` of cue, of which `count` were noted.

    found: whether it earned its place. It stays in the model either way.
    peak, lowest: the factor on the rate at its highest, `peak_at` seconds after the cue, and at its lowest.
    curve: `since, switches, seconds, observed, low, high, fitted`: the rate over that without a cue.
    """

    kind: str
    count: int
    found: bool
    peak: Estimate
    peak_at: float
    lowest: Estimate
    curve: pd.DataFrame


@dataclass(frozen=True)
class Cued(Curve):
    """Factors at so many `seconds` after the last cue of its `kind`. The last is 1.

    times, groups: of each cue, in order; `group` is that of each animal. Both are empty for one group.
    every: if not 0, the times repeat after so many seconds.
    """

    key = "cues"
    seconds: tuple[Moment, ...]
    times: tuple[Moment, ...]
    kind: str = "cue"
    every: Wait = 0.0
    groups: tuple[Place, ...] = ()
    group: tuple[Place, ...] = ()

    @property
    def label(self) -> str:
        return f"cue_{self.kind}"

    @property
    def knots(self) -> tuple[float, ...]:
        return self.seconds

    @property
    def fixed(self) -> tuple[int, ...]:
        return (len(self.seconds) - 1,)

    def factor(self, time: np.ndarray) -> np.ndarray:
        return self.curve(self._since(np.zeros(len(time), np.int64), time, self.seconds[0]))

    def reading(self, view: View, earliest: float | None = None) -> np.ndarray:
        assert view.time is not None
        group = np.array(self.group)[view.animal] if self.group else np.zeros(len(view.time), np.int64)
        return self._since(group, view.time, self.seconds[0] if earliest is None else earliest)

    def knotted(self, risk: AtRisk) -> Self | None:
        """With knots as close as the switches allow; None if too few follow these cues."""
        scene = risk.scene
        window = max(scene.window, float(np.median(scene.interval)))
        # A centred window can show a switch before its cause.
        since = self.reading(risk.view, -window / 2)
        cued = np.unique(self.groups or [0])
        longest = _LONGEST * (np.diff(scene.first_frame) * scene.interval)[cued].sum() / len(self.times)
        tried = (
            window
            * (_STEP ** np.arange(1, 2 + max(0, np.log(longest / window + 1) / np.log(_STEP))) - 1)
            / (_STEP - 1)
        )
        tried = tried[tried <= max(longest, window)]
        cell = np.digitize(np.nan_to_num(since, nan=np.inf), tried)
        seen, seconds = (np.bincount(cell, own, len(tried) + 1)[:-1] for own in (risk.switched, risk.seconds))
        each = np.maximum(seen, seconds * risk.switched.sum() / risk.seconds.sum())
        knots, gathered = [-window / 2], 0.0
        for knot, count in zip(tried.tolist(), each, strict=True):
            if (gathered := gathered + count) >= _SWITCHES_PER_KNOT:
                knots, gathered = [*knots, knot], 0.0
        knots = knots[:_MOST_KNOTS]
        return replace(self, seconds=tuple(knots), factors=(1.0,) * len(knots)) if len(knots) > 1 else None

    def stirs(self, view: View) -> np.ndarray:
        """Whether each moment lies within the response: until the knot after the last that is far from 1."""
        far = np.abs(np.log(self.factors)) > np.log(LEAST_EFFECT)
        until = self.seconds[min(np.flatnonzero(far).max(initial=-1) + 1, len(far) - 1)]
        return self.reading(view) < until

    def among(self, members: np.ndarray, size: int, fitted: int) -> Self:
        if not self.group:
            return self
        kept, group = np.unique(np.array(self.group)[members], return_inverse=True)
        own = np.isin(self.groups, kept)
        groups = np.searchsorted(kept, np.array(self.groups)[own])
        term = replace(self, times=tuple(np.array(self.times)[own].tolist()), groups=(), group=())
        return (
            replace(term, groups=tuple(groups.tolist()), group=tuple(group.tolist())) if group.any() else term
        )

    def typical(self, members: np.ndarray, seconds: float) -> Self:
        """With the cues of the group that had most, since that of the `members` may have had none."""
        most = self.group.index(int(np.bincount(self.groups).argmax())) if self.group else 0
        term = self.among(np.array([most]), 1, 1)
        return replace(term, times=tuple(np.unique(np.mod(term.times, seconds)).tolist()), every=seconds)

    def finding(self, fit: Fitted, found: bool) -> tuple[Cue, dict[str, dict[str, float]]]:
        """From a `fit` that has it, whose factors began at 1; and the parameters behind its estimates."""
        risk, knots = fit.risk, np.array(self.seconds)
        before = knots[0] - (knots[1 : _BEFORE + 1] - knots[0])[::-1]
        edges, since = np.r_[before, knots], self.reading(risk.view, before[0])
        cell = np.where(since < knots[-1], np.digitize(since, edges), -1)
        curve = over_expected(risk, "since", since, cell, fit.expected / self.value(risk.view), fit.expected)
        each, factors = zip(*(self._between(k, fit) for k in range(len(knots) - 1)), strict=True)
        # By the near end of each interval, since the most extreme of several would be the least sure.
        highest, lowest = np.argmax([own.low for own in factors]), np.argmin([own.high for own in factors])
        peak_at = max(0.0, float(knots[highest : highest + 2].mean()))
        row = Cue(self.kind, len(self.times), found, factors[highest], peak_at, factors[lowest], curve)
        return row, {"peak": each[highest], "lowest": each[lowest]}

    def fault(self) -> str | None:
        if self.groups or self.group or self.every < 0 or min(np.diff(self.times), default=1) <= 0:
            return "its times must be those of one group, in rising order"
        return super().fault()

    def _between(self, k: int, fit: Fitted) -> tuple[dict[str, float], Estimate]:
        """The mean factor from one knot to the next. At a knot beside a sharp rise, the curve overshoots."""
        part = np.linspace(0, 1, _POINTS)
        curve, weights = (
            self.factors[k] ** (1 - part) * self.factors[k + 1] ** part,
            np.zeros(len(self.factors)),
        )
        weights[k + 1] = np.average(part, weights=curve)
        weights[k] = 1 - weights[k + 1]
        unit = curve.mean() / np.exp(weights @ np.log(self.factors))
        return self.contrast(weights), fit.ratio(self.contrast(weights), unit=unit)

    def _since(self, group: np.ndarray, time: np.ndarray, earliest: float) -> np.ndarray:
        if not self.times:
            return np.full(len(time), np.nan)
        times, groups = np.array(self.times), np.array(self.groups or [0] * len(self.times))
        if self.every:
            time, times = time % self.every, np.r_[times[-1] - self.every, times]
            groups = np.zeros(len(times), np.int64)
        row = last_before(groups, times + earliest, group, np.nextafter(time, np.inf))
        return np.where(row >= 0, time - times[row], np.nan)


@dataclass(frozen=True)
class Imposed(BuiltIn):
    """Each of these `animals` is made to switch at its one of the `times`, which repeat `every` so long.

    The fit leaves those switches out, so only the simulator reads its factor.
    """

    key, acts_on = "imposed", "rate"
    animals: tuple[Place, ...]
    times: tuple[Moment, ...]
    every: Wait = 0.0

    def factor(self, time: np.ndarray, animal: np.ndarray) -> np.ndarray:
        """Over a grid of frames by animals."""
        factor, clock = np.ones_like(time), time[:, 0]
        for who, when in self.between(clock[0], clock[-1]):
            if who < factor.shape[1]:
                factor[np.searchsorted(clock, when, "right") - 1, who] = _AT_ONCE
        return factor

    def value(self, view: View) -> np.ndarray:
        return np.ones(len(view.present))

    def between(self, first: float, last: float) -> list[tuple[int, float]]:
        """Each animal and time, in that stretch."""
        rounds = np.arange(first // self.every, last // self.every + 1) * self.every if self.every else [0.0]
        every = (
            (who, zero + when) for zero in rounds for who, when in zip(self.animals, self.times, strict=True)
        )
        return [(who, float(when)) for who, when in every if first <= when <= last]

    def among(self, members: np.ndarray, size: int, fitted: int) -> Self:
        place = places_among(members)
        own = [(place[who], when) for who, when in zip(self.animals, self.times, strict=True) if who in place]
        return replace(self, animals=tuple(who for who, _ in own), times=tuple(when for _, when in own))

    def typical(self, members: np.ndarray, seconds: float) -> Self:
        term = self.among(members, len(members), len(members))
        return replace(term, times=tuple(np.mod(term.times, seconds).tolist()), every=seconds)

    def fault(self) -> str | None:
        wrong = len(self.animals) != len(self.times) or min([self.every, *self.animals]) < 0
        return "it needs an animal, counted from 0, for each time" if wrong else None
