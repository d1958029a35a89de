"""Judging each day by the routine of the other days.

A switch raises the fitted routine at its hour, and the others' share too. Left alone, that would look like
holding back, most of all in a small group that was seen on few days.
"""

from functools import cached_property

import numpy as np

from stopgo.influence.columns import Columns
from stopgo.influence.fit import Fit
from stopgo.record.day import DAY

_MOST_DAYS = 32  # beyond that, several are left out together


class DayApart:
    """Each of a fit's parts is added, and then has its residuals as if its own day had not been fitted."""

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
