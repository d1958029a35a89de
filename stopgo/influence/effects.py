"""What a covariate of the responding animal does to its rate and its strength."""

from dataclasses import dataclass

import numpy as np

from stopgo.estimate import Estimate
from stopgo.influence.fit import Fit


@dataclass(frozen=True)
class Effect:
    """One `level` of a covariate, or a covariate that is a number (`level` is None).

    `rate` is the unprompted rate over that of the first level. `strength` is the level's own, and
    `strength_ratio` is that over the first level's. For a number, all three are factors per unit. The
    strengths are None without evidence. `replicates` counts the independent `unit`s: `group` or `animal`.
    """

    covariate: str
    level: str | None
    rate: Estimate
    strength: Estimate | None
    strength_ratio: Estimate | None
    unit: str
    replicates: int


def effects(fit: Fit) -> list[Effect]:
    """A level's own strength is at the average of the other covariates."""
    unknowns, rows, first = fit.model.unknowns, [], 0
    for covariate in unknowns.covariates:
        own, freedom = slice(first, first + covariate.width), covariate.freedom
        first += covariate.width
        for number, level in enumerate(covariate.levels or [None]):
            change, centre = np.zeros((2, len(unknowns.centre)))
            change[own] = (
                np.arange(1, covariate.width + 1) == number if covariate.levels else 1 / covariate.scale
            )
            centre[own] = unknowns.centre[own]
            strength = ratio = fit.ratio({"strength_effects": change}, freedom) if fit.rule else None
            if fit.rule and covariate.levels:
                strength = fit.ratio({"strength": 1, "strength_effects": change - centre}, freedom)
            rate = fit.ratio({"rate_effects": change}, freedom)
            rows.append(
                Effect(covariate.name, level, rate, strength, ratio, covariate.unit, covariate.replicates)
            )
    return rows
