"""What a covariate of the responding animal does to its rate and its strength."""

from dataclasses import dataclass

import numpy as np

from stopgo.estimate import Estimate
from stopgo.influence.covariates import Covariate
from stopgo.influence.fit import Fit


@dataclass(frozen=True)
class Effect:
    """One `level` of a covariate, or a covariate that is a number (`level` is None).

    `rate` is the unprompted rate over that of the first level. `strength` is the level's own, and
    `strength_ratio` is that over the first level's. For a number, all three are factors per unit, and
    `rate_per_sd` and `strength_per_sd` are those for one standard deviation of it, which is `sd`. The
    strengths are None without evidence. `replicates` counts the independent `unit`s, `group` or `animal`,
    that have this level. The intervals have so many degrees of `freedom`.
    """

    covariate: str
    level: str | None
    rate: Estimate
    strength: Estimate | None
    strength_ratio: Estimate | None
    unit: str
    replicates: int
    sd: float | None = None
    rate_per_sd: Estimate | None = None
    strength_per_sd: Estimate | None = None
    freedom: int | None = None

    @property
    def factors(self) -> dict[str, Estimate | None]:
        """On the `rate` and on the `strength`, in a size that does not depend on a number's unit."""
        if self.sd:
            return {"rate": self.rate_per_sd, "strength": self.strength_per_sd}
        return {"rate": self.rate, "strength": self.strength_ratio}


def effects(fit: Fit) -> list[Effect]:
    """A level's own strength is at the average of the other covariates."""
    rows, first = [], 0
    for covariate in fit.model.unknowns.covariates:
        own = np.zeros((covariate.width, len(fit.model.unknowns.centre)))
        own[:, first : first + covariate.width] = np.eye(covariate.width)
        first += covariate.width
        rows += _of_levels(fit, covariate, own) if covariate.levels else [_of_number(fit, covariate, own[0])]
    return rows


def _of_levels(fit: Fit, covariate: Covariate, columns: np.ndarray) -> list[Effect]:
    """`columns` picks out those of each level but the first, among all the covariates'."""
    rows, freedom = [], _freedom(fit, covariate)
    centre, changes = columns.sum(axis=0) * fit.model.unknowns.centre, [0 * columns[0], *columns]
    for level, change, replicates in zip(covariate.levels or [], changes, covariate.by_level, strict=True):
        rate, ratio = _factors(fit, change, freedom)
        strength = ratio and fit.ratio({"strength": 1, "strength_effects": change - centre}, freedom)
        rows.append(
            Effect(covariate.name, level, rate, strength, ratio, covariate.unit, replicates, freedom=freedom)
        )
    return rows


def _of_number(fit: Fit, covariate: Covariate, column: np.ndarray) -> Effect:
    freedom = _freedom(fit, covariate)
    rate, strength = _factors(fit, column / covariate.scale, freedom)
    per_unit = covariate.name, None, rate, strength, strength, covariate.unit, covariate.replicates
    return Effect(*per_unit, covariate.scale, *_factors(fit, column, freedom), freedom)


def _factors(fit: Fit, change: np.ndarray, freedom: int) -> tuple[Estimate, Estimate | None]:
    strength = fit.ratio({"strength_effects": change}, freedom) if fit.rule else None
    return fit.ratio({"rate_effects": change}, freedom), strength


def _freedom(fit: Fit, covariate: Covariate) -> int:
    return min(covariate.freedom, max(1, int(fit.risk.span.max())))
