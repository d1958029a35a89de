"""Several models of one time at risk, each judged on what was held out of its fit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from stopgo.influence.choice import best_variant, hold_out, try_rules
from stopgo.influence.covariates import Covariate, same_within
from stopgo.influence.estimates import model_of
from stopgo.influence.results import Prompting
from stopgo.influence.risk import AtRisk, Scales
from stopgo.influence.terms import RULE_FORMS, Term
from stopgo.influence.terms.everyone import Everyone


class Rival(NamedTuple):
    """What was `found`, with the `covariates` that were fitted, and the `rule` and terms that were stated."""

    found: Prompting
    covariates: Sequence[Covariate]
    rule: str | None
    added: tuple[Term, ...]


def compare_rivals(rivals: Sequence[Rival], risk: AtRisk, scales: Scales) -> pd.DataFrame:
    """For each, how far it is `behind` the best, the `standard_error` of that, and what was `held_out`."""
    name, unit = _held_out(rivals, risk)
    unit = np.unique(unit, return_inverse=True)[1]
    scores = np.array([_scores(rival, risk, scales, unit) for rival in rivals])
    behind = scores[scores.sum(axis=1).argmax()] - scores
    error = behind.std(axis=1, ddof=1) * np.sqrt(behind.shape[1])
    return pd.DataFrame({"behind": behind.sum(axis=1), "standard_error": error, "held_out": name})


def _held_out(rivals: Sequence[Rival], risk: AtRisk) -> tuple[str, np.ndarray]:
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
    for name, unit in ("groups", risk.group), ("animals", risk.animal):
        if any(same_within(columns, unit) for columns in differing):
            return name, unit
    return "spans", risk.span


def _scores(rival: Rival, risk: AtRisk, scales: Scales, unit: np.ndarray) -> np.ndarray:
    """The log-likelihood of each unit. What the fit chose within its rule is chosen again in each fold."""
    found, law = rival.found, rival.found.law
    if found.rule is None and rival.rule:  # a stated rule is judged even where no test passed
        law = replace(law, rule=Everyone(), added=rival.added)
    model = model_of(law, risk, scales, rival.covariates).freeing(*law.added)
    model = model.freeing(model.response) if found.curved else model
    if model.rule is None:
        return hold_out(model.fit(), unit).held_out
    if found.rule is None:
        forms = [form.variants(risk) for form in RULE_FORMS if form.name == rival.rule]
        model = try_rules(model.fit(), forms)[str(rival.rule)].fit.model
    rule = model.rule
    assert rule
    variants = [rule] if rule.parameters() else rule.variants(risk)
    start = replace(model.freeing(rule), rule=Everyone()).fit()
    return best_variant(start, variants, unit).held_out
