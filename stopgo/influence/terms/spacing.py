"""How far: the rate by an animal's place among the others, whatever they are doing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
import pandas as pd

from stopgo.bounds import Coordinate
from stopgo.estimate import Estimate
from stopgo.influence.bands import over_expected
from stopgo.influence.covariates import Covariate
from stopgo.influence.risk import AtRisk, centiles
from stopgo.influence.terms.built_in import LEAST_EFFECT, BuiltIn, Curve, Fitted, in_turn
from stopgo.influence.view import View

_MEASURES: tuple[Literal["apart", "behind"], ...] = ("apart", "behind")
_KNOTS = (1, 15, 50, 85, 99)  # centiles of the time at risk; the factor is 1 at the middle one
_BINS = (2, 6, 15, 30, 50, 70, 85, 94, 98)  # for the figure
_MOST_LEVELS = 4  # each has a curve of its own, and more would leave each too few switches
_FEWEST_SWITCHES = 30  # of a level: a few for each knot


@dataclass(frozen=True)
class Spacing:
    """The rate by one `measure`: metres `apart` from the nearest, or `behind` the group's centre.

    level, covariate: whose rate; None for all animals.
    found: whether it earned its place in the model.
    ratio: the rate at `far`, the 99th centile of the time at risk, over that at `near`, the 1st.
    curve: `metres, switches, seconds, observed, low, high, fitted`: the rate over that at the median.
    """

    measure: str
    level: str | None
    covariate: str | None
    found: bool
    ratio: Estimate
    near: float
    far: float
    curve: pd.DataFrame


@dataclass(frozen=True)
class Spaced(Curve):
    """Factors at so many `metres`. If it is for one `level` of a `covariate`, it `applies` to some alone."""

    key = "spacing"
    measure: Literal["apart", "behind"]
    metres: tuple[Coordinate, ...]
    covariate: str | None = None
    level: str | None = None
    applies: tuple[bool, ...] = ()

    @property
    def label(self) -> str:
        return self.measure + (f"_{self.covariate}_{self.level}" if self.covariate else "")

    @property
    def slot(self) -> str:
        return self.measure

    @property
    def knots(self) -> tuple[float, ...]:
        return self.metres

    @property
    def fixed(self) -> tuple[int, ...]:
        return (len(self.metres) // 2,)

    @property
    def measures(self) -> tuple[str, ...]:
        return (self.measure, "animal") if self.applies else (self.measure,)

    def factor(self, metres: np.ndarray, animal: np.ndarray | None = None) -> np.ndarray:
        return self.curve(self._only(metres, animal))

    def reading(self, view: View) -> np.ndarray:
        return self._only(getattr(view, self.measure), view.animal)

    @classmethod
    def variants(cls, risk: AtRisk, covariates: Sequence[Covariate]) -> list[tuple[Self, ...]]:
        """One curve for all, and then one for each level of a category that no animal changes."""
        if not risk.scene.tracked:
            return []
        splits: list[list[tuple[str | None, str | None, tuple[bool, ...]]]] = [[(None, None, ())]]
        for own in covariates:
            if own.levels and len(own.levels) <= _MOST_LEVELS and (each := own.constant()) is not None:
                levels = enumerate(own.levels)
                splits.append([(own.name, level, tuple((each == k).tolist())) for k, level in levels])
        every = (
            tuple(filter(None, (cls(measure, (), *whose)._knotted(risk) for whose in split)))
            for split in splits
            for measure in _MEASURES
        )
        return [terms for terms in every if terms]

    def rules_out(self, other: BuiltIn, risk: AtRisk) -> bool:
        """In a pair, both measures are made of the one distance."""
        return super().rules_out(other, risk) or (isinstance(other, Spaced) and risk.scene.size.max() == 2)

    def matters(self, fit: Fitted) -> bool:
        return max(self.factors) > LEAST_EFFECT * min(self.factors)

    def among(self, members: np.ndarray, size: int, fitted: int) -> Self:
        return (
            replace(self, applies=tuple(np.array(self.applies)[members].tolist())) if self.applies else self
        )

    def for_group(self, size: int) -> Self:
        return self.among(in_turn(self.applies, size), size, size)

    def finding(self, fit: Fitted, found: bool) -> tuple[Spacing, dict[str, dict[str, float]]]:
        """From a `fit` that has it, whose factors began at 1; and the parameters behind its ratio."""
        risk, ends = fit.risk, np.zeros(len(self.factors))
        metres, ends[[0, -1]] = self.reading(risk.view), (-1, 1)
        cell = np.where(np.isnan(metres), -1, np.digitize(metres, centiles(metres, risk.seconds, _BINS)))
        curve = over_expected(
            risk, "metres", metres, cell, fit.expected / self.value(risk.view), fit.expected
        )
        ratio, extent = fit.ratio(self.contrast(ends)), (self.metres[0], self.metres[-1])
        row = Spacing(self.measure, self.level, self.covariate, found, ratio, *extent, curve)
        return row, {"ratio": self.contrast(ends)}

    def _only(self, metres: np.ndarray, animal: np.ndarray | None) -> np.ndarray:
        return np.where(np.array(self.applies)[animal], metres, np.nan) if self.applies else metres

    def _knotted(self, risk: AtRisk) -> Self | None:
        """None where the measure hardly varies, as without positions."""
        metres = self.reading(risk.view)
        knots = np.unique(centiles(metres, risk.seconds, _KNOTS))
        if len(knots) < 3 or np.isfinite(metres[risk.switched]).sum() < _FEWEST_SWITCHES:
            return None
        return replace(self, metres=tuple(knots.tolist()), factors=(1.0,) * len(knots))
