"""Which rule, and which shape of response, best predicts spans of time that were held out of the fit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from stopgo.influence.fit import Fit
from stopgo.influence.results import RuleScore
from stopgo.influence.terms import Whom
from stopgo.influence.terms.share import prompting, weights

FOLDS = 5  # each fit then has four fifths of the data; more folds cost more fits
CLEAR = 2.0  # standard errors by which one model must lead another
# The wrong rule gives a wrong strength, so a smaller lead decides which is reported, though not as settled.
_DECISIVE_ERRORS, _DECISIVE_LEAD = 1.0, 4.0


@dataclass(frozen=True)
class Tried:
    """A rule's fit to all the data, and the log-likelihood of each span when it was held out."""

    fit: Fit
    held_out: np.ndarray

    def lead(self, other: "Tried") -> tuple[float, float]:
        """Over another, with its standard error."""
        difference = self.held_out - other.held_out
        return float(difference.sum()), float(difference.std() * np.sqrt(len(difference)))

    def beats(self, other: "Tried") -> bool:
        lead, error = self.lead(other)
        # However steady, a lead of under 1 in log-likelihood is none.
        return lead > max(CLEAR * error, 1.0)

    def displaces(self, other: "Tried") -> bool:
        lead, error = self.lead(other)
        return self.beats(other) or lead > max(_DECISIVE_ERRORS * error, _DECISIVE_LEAD)

    @property
    def spatial(self) -> bool:
        """Whether its rule rests on positions."""
        return self.fit.rule is not None and "selective" in self.fit.rule.rungs


@dataclass(frozen=True)
class Choice:
    """`better` names the rule that clearly beats a stated one, if any does."""

    best: Tried
    settled: bool
    ranking: list[RuleScore]
    better: str | None


def try_rules(everyone: Fit, forms: Sequence[Sequence[Whom]]) -> dict[str, Tried]:
    """The best of each form's variants, by name. Of two with one name, the first stands unless beaten."""
    tried: dict[str, Tried] = {}
    for variants in filter(None, forms):
        own, name = best_variant(everyone, variants), variants[0].name
        if name not in tried or own.beats(tried[name]):
            tried[name] = own
    return tried


def common_rule(tried: dict[str, Tried]) -> Tried:
    """The best in which all who are at risk see the same."""
    best, *others = (own for own in tried.values() if not own.spatial)
    for own in others:
        best = own if own.beats(best) else best
    return best


def choose_rule(tried: dict[str, Tried], selective: bool, stated: str | None = None, sign: int = 1) -> Choice:
    """The first stands unless another displaces it; after a `selective` test, the best spatial rule does.

    `sign` is -1 where the evidence is that the others hold the switch back.
    """
    first = next(iter(tried.values()))
    order = sorted(tried, key=lambda name: -tried[name].held_out.sum())
    # A rule can also predict well by doing the opposite of what the evidence is about.
    prompts = [tried[name] for name in order if sign * tried[name].fit.logs("strength")[0] > 0]
    best = next((own for own in prompts if selective and own.spatial), first)
    if stated:
        best = tried[stated]
    elif prompts and prompts[0].displaces(best):
        best = prompts[0]
    alone = hold_out(replace(first.fit.model, rule=None).fit(first.fit))
    return Choice(
        best,
        settled=all(best.beats(other) for other in tried.values() if other is not best),
        ranking=[RuleScore(name, tried[name].lead(alone)[0], *best.lead(tried[name])) for name in order],
        better=next((name for name in order if stated and tried[name].beats(best)), None),
    )


def hold_out(fit: Fit) -> Tried:
    """Refit without each fold of spans in turn."""
    return Tried(fit, _held_out(lambda use: fit.model.fit(fit, use), fit.risk.span))


def _held_out(refit: Callable[[np.ndarray], Fit], span: np.ndarray) -> np.ndarray:
    each = np.empty(len(span))
    for fold in range(FOLDS):
        out = span % FOLDS == fold
        each[out] = refit(~out).log_likelihood[out]
    return np.bincount(span, each)


def best_variant(start: Fit, variants: Sequence[Whom]) -> Tried:
    """The variant is chosen again in each fold, so that a rule gains nothing from having many."""
    # Only these are kept of each fit, since a whole one is large.
    values: dict[Whom, np.ndarray] = {}
    log_likelihood: dict[Whom, np.ndarray] = {}

    def refit(use: np.ndarray) -> Fit:
        @cache
        def merit() -> np.ndarray:
            score, information = sway_scores(start, use)
            return score / np.sqrt(information + 1e-9)

        rules, last = [rule.informed(start.risk.scene, merit) for rule in variants], start
        for rule in rules:
            if rule not in values:
                last = replace(start.model, rule=rule).fit(last)
                values[rule], log_likelihood[rule] = last.values, last.log_likelihood
        rule = max(rules, key=lambda rule: log_likelihood[rule] @ use)
        model = replace(start.model, rule=rule)
        return model.fit(Fit(model, values[rule], start.use), use)

    whole = refit(np.ones(len(start.use), bool))
    return Tried(replace(whole), _held_out(refit, start.risk.span))


def sway_scores(fit: Fit, use: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The slope of the log-likelihood by the log of each animal's weight, and the information about it."""
    source, animals, slope = (
        fit.risk.view.source.ravel(),
        len(fit.risk.scene.animals),
        weight_slopes(fit, use),
    )
    score = np.bincount(source, (slope * fit.residual[:, None]).ravel(), animals)
    return score, np.bincount(source, (slope**2 * fit.expected[:, None]).ravel(), animals)


def weight_slopes(fit: Fit, use: np.ndarray) -> np.ndarray:
    """Of the log of the rate at each moment, by the log of each neighbour's weight."""
    view, share = fit.risk.view, fit.share[:, None].astype(np.float32)
    by_share = fit.response.power * fit.drive / np.where(fit.share > 0, fit.share, 1)
    slope = weights(fit.terms, view) * (prompting(fit.terms, view) - share)
    slope *= (by_share * (fit.strength - 1) / fit.factor * use)[:, None]
    return slope
