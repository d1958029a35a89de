"""From a fit to the figures that are reported."""

import numpy as np

from stopgo.estimate import Estimate
from stopgo.influence.design import Columns
from stopgo.influence.fit import Fit
from stopgo.influence.results import Effect
from stopgo.influence.terms import Law, Memory


def between_groups(fit: Fit) -> float:
    """Degrees of freedom for the study as a whole. With a few groups, the first guess of spread helps."""
    groups = len(fit.model.design.risk.scene.size)
    return groups + 1 if groups > 1 else np.inf


def prompted_share(fit: Fit) -> Estimate:
    """The mean, over the switches, of the part of the rate that the others added."""
    model, switched = fit.model, fit.model.design.risk.switched
    share = float(np.mean(1 - 1 / fit.factor[switched]))
    own = model.rate_columns.index.shape[1]
    social = Columns(fit.gradient.index[:, own:].copy(), fit.gradient.value[:, own:].copy())
    margin = fit.margin(social.total(switched / fit.factor / switched.sum(), model.design.size))
    return Estimate(*np.clip([share, share - margin, share + margin], 0, 1).tolist())


def effects(fit: Fit) -> list[Effect]:
    """A level's own strength is at the average of the other covariates."""
    design, rows, first = fit.model.design, [], 0
    for covariate in design.covariates:
        own, freedom = slice(first, first + covariate.width), covariate.freedom
        first += covariate.width
        for number, level in enumerate(covariate.levels or [None]):
            change, centre = np.zeros((2, len(design.centre)))
            change[own] = (
                np.arange(1, covariate.width + 1) == number if covariate.levels else 1 / covariate.scale
            )
            centre[own] = design.centre[own]
            strength = ratio = fit.ratio({"strength_effects": change}, freedom) if fit.rule else None
            if fit.rule and covariate.levels:
                strength = fit.ratio({"strength": 1, "strength_effects": change - centre}, freedom)
            rate = fit.ratio({"rate_effects": change}, freedom)
            rows.append(
                Effect(covariate.name, level, rate, strength, ratio, covariate.unit, covariate.replicates)
            )
    return rows


def animal_contrasts(fit: Fit, columns: Columns) -> Columns:
    """Each animal's average row of `columns`, which must bear on the same unknowns throughout."""
    risk = fit.model.design.risk
    animals = len(risk.scene.animals)
    index = np.zeros((animals, columns.index.shape[1]), np.int32)
    index[risk.animal] = columns.index
    seconds = np.bincount(risk.animal, risk.seconds, animals)
    sums = np.column_stack([np.bincount(risk.animal, risk.seconds * own, animals) for own in columns.value.T])
    value = sums / np.where(seconds > 0, seconds, 1)[:, None]
    return Columns(index, value)


def law_of(fit: Fit) -> Law:
    """The fitted terms, free of the table that they were fitted to."""
    model, design = fit.model, fit.model.design
    rate = design.rate_columns(design.risk, slow=False)
    habit = Columns(rate.index[:, 2:], rate.value[:, 2:])  # all but the two entries of memory
    strengths = animal_contrasts(fit, model.strength_columns)
    logs = np.where(strengths.value.any(axis=1), strengths.times(fit.values), fit.term("strength")[0])
    used = {*np.unique(model.index)}
    return Law(
        Memory(design.knots, design.mean_rate * np.exp(fit.term("memory")[:-1])),
        fit.rule,
        fit.response,
        habits=np.exp(animal_contrasts(fit, habit).times(fit.values)),
        strengths=np.exp(logs) if fit.rule else np.ones(len(logs)),
        spreads={
            name: sd for name, sd in model.spreads.items() if not used.isdisjoint(design.unknowns[name])
        },
        slow_interval=design.slow_interval,
        slow_course=fit.term("slow"),
    )
