"""Several models of one time at risk, each judged on what was held out of its fit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from stopgo.influence.choice import best_variant, hold_out, try_rules
from stopgo.influence.covariates import Covariate, same_within
from stopgo.influence.estimates import model_of
from stopgo.influence.fit import Model
from stopgo.influence.results import Prompting
from stopgo.influence.risk import AtRisk, Scales
from stopgo.influence.terms import RULE_FORMS, Term
from stopgo.influence.terms.built_in import BuiltIn
from stopgo.influence.terms.everyone import Everyone

_MOST_FOLDS = 20  # enough for a standard error, and each costs a fit


class Rival(NamedTuple):
    """What was `found`, with the `covariates` that were fitted, and the `rule` and terms that were stated."""

    found: Prompting
    covariates: Sequence[Covariate]
    rule: str | None
    added: tuple[Term, ...]


def compare_rivals(rivals: Sequence[Rival], risk: AtRisk, scales: Scales) -> pd.DataFrame:
    """For each, how far it is `behind` the best, the `standard_error` of that, and what was `held_out`."""
    name, unit = _held_out(rivals, risk)
    models = (_model(rival, risk, scales) for rival in rivals)
    scores = np.array([_by_span(own) if unit is None else _by_newcomer(own, unit) for own in models])
    behind = scores[scores.sum(axis=1).argmax()] - scores
    error = behind.std(axis=1, ddof=1) * np.sqrt(behind.shape[1])
    return pd.DataFrame({"behind": behind.sum(axis=1), "standard_error": error, "held_out": name})


def _held_out(rivals: Sequence[Rival], risk: AtRisk) -> tuple[str, np.ndarray | None]:
    """Spans, unless the models differ in a covariate that is the same throughout each group, or animal.

    The rest of an animal's own record would show its habits, and leave such a covariate nothing to predict.
    """
    time = risk.scene.seconds(risk.at)
    each = [{own.name: own.columns(risk.animal, time) for own in rival.covariates} for rival in rivals]
    differing = [
        columns
        for own in each
        for name, columns in own.items()
        if not all(name in other and np.array_equal(other[name], columns) for other in each)
    ]
    for name, unit in ("groups", risk.group), ("animals", risk.individual):
        if any(same_within(columns, unit) for columns in differing):
            return name, unit
    return "spans", None


def _model(rival: Rival, risk: AtRisk, scales: Scales) -> Model:
    """With every parameter free. A stated rule is judged even where no test passed."""
    found, law = rival.found, rival.found.law
    if found.rule or not rival.rule:
        model = model_of(law, risk, scales, rival.covariates).freeing(*law.added)
    else:
        added = (*rival.added, *(term for term in law.added if isinstance(term, BuiltIn)))
        model = model_of(replace(law, rule=Everyone(), added=added), risk, scales, rival.covariates)
        forms = [form.variants(risk) for form in RULE_FORMS if form.name == rival.rule]
        model = try_rules(model.freeing(*added).fit(), forms)[rival.rule].fit.model
    model = model.freeing(model.response) if found.curved else model
    return model.freeing(model.rule) if model.rule else model


def _by_span(model: Model) -> np.ndarray:
    """The log-likelihood of each. What the fit chose within its rule is chosen again in each fold."""
    rule = model.rule
    if rule is None or rule.parameters():
        return hold_out(model.fit()).held_out
    start = replace(model, rule=Everyone()).fit()
    return best_variant(start, rule.variants(model.unknowns.risk)).held_out


def _by_newcomer(model: Model, unit: np.ndarray) -> np.ndarray:
    """The log of the chance of each fold of animals, or groups, given the rest.

    Nothing shows a newcomer's own habits, so that chance is averaged over all that it might have.
    """
    fold, whole = np.unique(unit, return_inverse=True)[1] % _MOST_FOLDS, model.fit()
    rest = [model.fit(whole, fold != k).log_marginal for k in range(fold.max() + 1)]
    return whole.log_marginal - np.array(rest)
