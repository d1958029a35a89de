"""From a fit to the figures that are reported."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np
from scipy.special import stdtrit

from stopgo.estimate import Estimate
from stopgo.influence.columns import Columns
from stopgo.influence.covariates import Covariate
from stopgo.influence.fit import MOST_STEPS, TOLERANCE, Fit, Model
from stopgo.influence.results import TermEstimate
from stopgo.influence.risk import AtRisk, Scales
from stopgo.influence.skyline import Skyline, gram
from stopgo.influence.terms import Law, Memory, Rule, Term
from stopgo.influence.terms.response import Strength
from stopgo.influence.terms.term import Parameter
from stopgo.influence.unknowns import Unknowns

_LEAST_FROM_DATA = 1e-4  # of what is known of a strength: it only keeps its interval finite
_MOST_OWED_TO_GUESS = 0.1  # of what is known of a parameter; with more, the guess would pull it visibly


def between_groups(fit: Fit) -> float:
    """Degrees of freedom for the study as a whole. With a few groups, the first guess of spread helps."""
    scene = fit.risk.scene
    groups = min(len(scene.size), scene.individual.max() + 1)
    return groups + 1 if groups > 1 else np.inf


def strength_of(fit: Fit, holding: bool) -> Estimate:
    """Where the others are `holding` it back, its interval is even on the plain scale.

    The data can hardly tell a tenth from a thousandth, and on the log scale that would reach up past 1.
    """
    strength = fit.ratio({"strength": 1}, between_groups(fit))
    if strength.median >= 1 or not holding:
        return strength
    error = fit.standard_error(fit.contrast({"strength": 1}))
    # Near 0, most of what is known of its log comes from the prior, and must not count.
    from_data = max(1 - (error / Strength.spread) ** 2, _LEAST_FROM_DATA)
    margin = strength.median * np.log(strength.high / strength.median) / np.sqrt(from_data)
    return Estimate(strength.median, max(0.0, strength.median - margin), strength.median + margin)


def prompted_share(fit: Fit) -> Estimate:
    """`Fit.prompted`, with an interval for the process and not just this record.

    Another would have other cascades as well as another fit. Other animals count too, to first order.
    """
    risk, size, share = fit.risk, fit.model.unknowns.size, fit.prompted
    each = risk.switched / risk.switched.sum()
    slope = fit.social_gradient().total(each / fit.factor, size)
    surplus = each * (1 - 1 / fit.factor - share)
    own = np.bincount(risk.span, surplus)
    of_fit = fit.standard_error(slope) ** 2
    # In a very large study these arrays are of a sample, which has more chance in it than the whole.
    by_span = np.bincount(risk.span, fit.residual * fit.gradient.times(fit.information.solve(slope)))
    of_cascades = own @ own / fit.beyond_sample + 2 * max(0.0, float(own @ by_span))
    # A herd whose habits, of either kind, lean by d in logs towards the other state spends exp(d × n) times
    # as long with n animals in it. So the share changes by d times its covariance with n.
    others = risk.view.other.sum(axis=1)
    leaning = surplus @ (others - each @ others)
    of_animals = 2 * (leaning * fit.model.spreads["animal"]) ** 2 / (risk.individual.max() + 1)
    margin = stdtrit(max(1, risk.span.max()), 0.975) * np.sqrt(of_fit + of_cascades + of_animals)
    return Estimate(*np.clip([share, share - margin, share + margin], 0, 1).tolist())


def informed(fit: Fit, parameter: Parameter) -> bool:
    """Whether the data say far more of it than its first guess does."""
    place = fit.model.unknowns.places[parameter.key]
    return bool(fit.information.inverse(place, place)[0] <= _MOST_OWED_TO_GUESS * parameter.spread**2)


def parameter_estimates(fit: Fit, terms: Iterable[Term]) -> list[TermEstimate]:
    """Of each parameter of these terms of the model, or why the data give none."""
    rows, fitted = [], {key for _, key in fit.model.fitted}
    for term in terms:
        for own in term.parameters():
            reason = None
            if own.key not in fitted:
                reason = (
                    "There is no sign that the others prompt this switch, so nothing shows their weights."
                )
            elif not informed(fit, own):
                reason = (
                    "The data say too little about it, beside its first guess. If it may lie far from that, "
                    "measure it in other units, or give it a wider spread."
                )
            value = None if reason else fit.ratio({own.key: 1}, unit=term.at(own))
            rows.append(TermEstimate(term.name, term.acts_on, term.words, own.name, own.unit, value, reason))
    return rows


def animal_contrasts(fit: Fit, columns: Columns, by: str = "animal") -> Columns:
    """Each animal's average row of `columns`, which must bear on the same unknowns throughout."""
    risk, who = fit.risk, getattr(fit.risk, by)
    animals = len(risk.scene.animals) if by == "animal" else risk.scene.individual.max() + 1
    index = np.zeros((animals, columns.index.shape[1]), np.int32)
    index[who] = columns.index
    seconds = np.bincount(who, risk.seconds, animals)
    sums = np.column_stack([np.bincount(who, risk.seconds * own, animals) for own in columns.value.T])
    value = sums / np.where(seconds > 0, seconds, 1)[:, None]
    return Columns(index, value)


def law_of(fit: Fit) -> Law:
    """The fitted terms, free of the table that they were fitted to."""
    model, unknowns = fit.model, fit.model.unknowns
    habit = unknowns.rate_columns(fit.risk, without=["memory", "slow", "routine", "origin"])
    values = fit.values + _origin_folded(fit) if unknowns.origin else fit.values
    strengths = animal_contrasts(fit, model.strength_columns)
    logs = np.where(strengths.value.any(axis=1), strengths.times(fit.values), fit.logs("strength")[0])
    used = {*np.unique(fit.gradient.index)}
    return Law(
        Memory(unknowns.memory.ages, unknowns.mean_rate * np.exp(values[unknowns.places["memory"][:-1]])),
        fit.rule,
        fit.response,
        habits=np.exp(animal_contrasts(fit, habit).times(values)),
        strengths=np.exp(logs) if fit.rule else np.ones(len(logs)),
        spreads={
            name: sd for name, sd in model.spreads.items() if not used.isdisjoint(unknowns.places[name])
        },
        slow_interval=unknowns.slow.interval,
        slow_course=fit.logs("slow"),
        added=tuple(fit.as_fitted(term) for term in model.added if fit.rule or term.acts_on == "rate"),
        routines=unknowns.routine.fitted(values[unknowns.places["routine"]]) if unknowns.routine else (),
    )


def _origin_folded(fit: Fit) -> np.ndarray:
    """What memory, habits and routine must gain, to stand on average for the behaviour that it comes from.

    One behaviour is simulated at a time, so the others cannot be.
    """
    unknowns, prior = fit.model.unknowns, fit.model.prior
    columns, gained = unknowns.columns(fit.risk, ["memory", "animal", "routine"]), np.zeros(unknowns.size)
    without = fit.expected / np.exp(unknowns.columns(fit.risk, ["origin"]).times(fit.values))
    for _ in range(MOST_STEPS):
        expected = without * np.exp(columns.times(gained))
        slope = columns.total(fit.expected - expected, unknowns.size) - prior.times(gained)
        step = Skyline(fit.model.outline, gram(fit.model.outline, columns, expected), prior).solve(slope)
        if slope @ step / 2 < TOLERANCE:
            break
        gained += step / max(1, np.abs(step).max())
    return gained


def model_of(
    law: Law, risk: AtRisk, scales: Scales, covariates: Sequence[Covariate], without: Collection[str] = ()
) -> Model:
    """The converse: a law's terms, knots and spreads, to fit to any time at risk. No parameter is free."""
    hours = {own.group: own.hours for own in law.routines}
    unknowns = Unknowns(risk, scales, covariates, law.added, law.memory.ages, hours=hours)
    columns = unknowns.rate_columns(risk, without), unknowns.strength_columns(risk, individual=True)
    assert not isinstance(law.rule, Rule)  # a fit gives terms, not their shorthand
    spreads = {name: law.spreads.get(name, guess) for name, guess in unknowns.first_spreads.items()}
    return Model(unknowns, *columns, spreads, law.rule, law.added, law.response)
