"""What the tests of evidence must allow for in a record of several days, beyond its fitted routine."""

from functools import cached_property

import numpy as np
from scipy.special import chdtrc, stdtr

from stopgo.influence.columns import Columns
from stopgo.influence.fit import Fit
from stopgo.record.day import DAY

_MOST_DAYS = 32  # beyond that, several are left out together
_UNEVEN = 0.05  # the level at which hours are taken to differ: lax, since to miss it is the worse error
_MOST_P = 1 - 1e-9  # so that its z is finite


def across_hours(scores: np.ndarray, hour: np.ndarray) -> float:
    """The p of the best rule's `scores` with each `hour` as one replicate; or 0 if the hours do not differ.

    A daily event, such as feeding, comes a little early or late, which no routine can allow for. But it
    touches only a few hours, and imitation touches all. An hour of -1 is that of a group with no routine.
    """
    best = (scores.sum(axis=0) / np.sqrt((scores**2).sum(axis=0) + 1e-12)).argmax()
    own, hour = scores[hour >= 0, best], hour[hour >= 0]
    total, variance = np.bincount(hour, own), np.bincount(hour, own**2)
    total, variance = total[variance > 0], variance[variance > 0]
    if len(total) < 2:
        return 0.0
    uneven = np.sum((total - total.sum() / variance.sum() * variance) ** 2 / variance)  # Cochran's Q
    if chdtrc(len(total) - 1, uneven) > _UNEVEN:
        return 0.0
    return min(_MOST_P, float(stdtr(len(total) - 1, -total.mean() / total.std(ddof=1) * np.sqrt(len(total)))))


class DayApart:
    """Each of a fit's parts is added, and then has its residuals as if its own day had not been fitted.

    A switch raises the fitted routine at its hour, and the others' share too. Left alone, that would look
    like holding back, most of all in a small group that was seen on few days.
    """

    def __init__(self, fit: Fit) -> None:
        self._fit, self._routine = fit, fit.model.unknowns.routine
        self._slopes = np.zeros((_MOST_DAYS, fit.model.unknowns.size))
        self._switches = np.zeros(len(fit.risk.scene.size))

    def add(self, part: Fit) -> None:
        if self._routine:
            self._slopes += self._columns(part).totals(
                part.residual, self._slopes.shape[1], _day(part), _MOST_DAYS
            )
            self._switches += np.bincount(part.risk.group, part.risk.switched, len(self._switches))

    def residual(self, part: Fit) -> np.ndarray:
        if not self._routine:
            return part.residual
        columns = self._columns(part)
        owed = (self._owed[_day(part)[:, None], columns.index] * columns.value).sum(axis=1)
        return part.residual + part.expected * part.use * owed * self._gain[part.risk.group]

    @property
    def scatter(self) -> float:
        """Two days that share a routine err in opposite ways, so their scores are not independent."""
        return float(np.sqrt(np.average(self._gain, weights=self._switches))) if self._routine else 1.0

    @cached_property
    def _owed(self) -> np.ndarray:
        """What the routine's logs owe to each day."""
        return np.array([self._fit.information.solve(own) if own.any() else own for own in self._slopes])

    @cached_property
    def _gain(self) -> np.ndarray:
        assert self._routine
        days = self._routine.days.clip(2, _MOST_DAYS)
        return np.where(self._routine.has, days / (days - 1), 1)

    def _columns(self, part: Fit) -> Columns:
        return part.model.unknowns.columns(part.risk, ["routine"])


def _day(part: Fit) -> np.ndarray:
    return (part.risk.scene.local(part.risk.at) // DAY).astype(np.int64) % _MOST_DAYS
