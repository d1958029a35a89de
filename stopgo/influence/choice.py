"""Which rule, and which shape of response, best predicts spans of time that were held out of the fit."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from stopgo.influence.fit import Fit
from stopgo.influence.results import RuleScore
from stopgo.influence.terms import Rule
from stopgo.influence.view import View

FOLDS = 5
CLEAR = 2.0  # standard errors by which one model must lead another
# The wrong rule gives a wrong strength, so a smaller lead decides which is reported, though not as settled.
_DECISIVE_ERRORS, _DECISIVE_LEAD = 1.0, 4.0
_REACH_STEP = 1.8
_MOST_REACHES = 8
_NEAREST = (1, 2, 3, 5, 8)
_LEADS = (1.0, 6.0)  # a leader weighs as much as the rest of its group, or far more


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


@dataclass(frozen=True)
class Choice:
    best: Tried
    settled: bool
    ranking: list[RuleScore]


def spatial_rules(view: View) -> dict[str, list[Rule]]:
    """The variants of each rule that rests on positions, on the scale of these animals' own distances."""
    sides = {"ahead": 1, "behind": -1}
    rules = {
        name: [Rule(name, side=side, own_heading=own) for own in (False, True)]
        for name, side in sides.items()
    }
    crowded = view.distance[view.others > 1]
    apart = crowded[np.isfinite(crowded) & (crowded > 0)]
    if len(apart):
        # Weight that reaches beyond the usual distance between two animals is hardly "near".
        longest, shortest = float(np.median(apart)), float(np.median(crowded.min(axis=1))) / 3
        reaches = longest / _REACH_STEP ** np.arange(_MOST_REACHES)
        rules["distance"] = [
            Rule("near", reach=float(reach)) for reach in reaches if reach >= min(shortest, longest)
        ]
        rules["rank"] = [Rule("near", nearest=k) for k in _NEAREST if k <= view.others.max() / 2]
    return rules


def try_rules(everyone: Fit, spatial: dict[str, list[Rule]]) -> dict[str, Tried]:
    """The best variant of each rule. Under `near`, distance stands unless rank clearly beats it."""
    tried = {"everyone": hold_out(everyone)}
    tried |= {name: _best_variant(everyone, lambda use, own=own: own) for name, own in spatial.items()}  # type: ignore[misc]
    if "distance" in tried:
        by_distance, by_rank = tried.pop("distance"), tried.pop("rank")
        tried["near"] = by_rank if by_rank.beats(by_distance) else by_distance
    if everyone.model.design.risk.view.others.max() > 1:
        tried["leader"] = _best_variant(everyone, lambda use: _leader_rules(everyone, use))
    return tried


def common_rule(tried: dict[str, Tried]) -> Tried:
    """The best in which all who are at risk see the same: everyone, or a leader."""
    everyone, leader = tried["everyone"], tried.get("leader")
    return leader if leader and leader.beats(everyone) else everyone


def choose_rule(tried: dict[str, Tried], selective: bool) -> Choice:
    """`everyone` stands unless another displaces it; after a `selective` test, the best spatial rule does."""
    order = sorted(tried, key=lambda name: -tried[name].held_out.sum())
    # A rule can also predict well because the others hold a switch back, but that is not prompting.
    prompting = [name for name in order if tried[name].fit.term("strength")[0] > 0]
    spatial = [name for name in prompting if name not in ("everyone", "leader")]
    best = tried[spatial[0] if selective and spatial else "everyone"]
    if prompting and tried[prompting[0]].displaces(best):
        best = tried[prompting[0]]
    everyone = tried["everyone"].fit
    alone = hold_out(replace(everyone.model, rule=None).fit(everyone))
    return Choice(
        best,
        settled=all(best.beats(other) for other in tried.values() if other is not best),
        ranking=[RuleScore(name, tried[name].lead(alone)[0], *best.lead(tried[name])) for name in order],
    )


def hold_out(fit: Fit) -> Tried:
    """Refit without each fold of spans in turn."""
    return Tried(fit, _held_out(fit, lambda use: fit.model.fit(fit, use)))


def _held_out(fit: Fit, refit: Callable[[np.ndarray], Fit]) -> np.ndarray:
    span = fit.model.design.risk.span
    each = np.empty(len(span))
    for fold in range(FOLDS):
        out = span % FOLDS == fold
        each[out] = refit(~out).log_likelihood[out]
    return np.bincount(span, each)


def _best_variant(start: Fit, variants: Callable[[np.ndarray], list[Rule]]) -> Tried:
    """The variant is chosen again in each fold, so that a rule gains nothing from having many."""
    # Only these are kept of each fit, since a whole one is large.
    known: dict[tuple[object, ...], tuple[np.ndarray, np.ndarray]] = {}

    def refit(use: np.ndarray) -> Fit:
        rules, last = variants(use), start
        for rule in rules:
            if _key(rule) not in known:
                last = replace(start.model, rule=rule).fit(last)
                known[_key(rule)] = last.values, last.log_likelihood
        rule = max(rules, key=lambda rule: known[_key(rule)][1] @ use)
        return replace(start.model, rule=rule).fit(replace(start, values=known[_key(rule)][0]), use)

    whole = refit(np.ones(len(start.use), bool))
    return Tried(replace(whole), _held_out(start, refit))


def _key(rule: Rule) -> tuple[object, ...]:
    return rule.reach, rule.nearest, rule.own_heading, None if rule.sway is None else rule.sway.tobytes()


def sway_scores(fit: Fit, rule: Rule, use: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The slope of the log-likelihood by the log of each animal's sway, and the information about it."""
    risk = fit.model.design.risk
    view, animals = risk.view, len(risk.scene.animals)
    share = fit.share[:, None].astype(np.float32)
    by_share = fit.response.power * fit.drive / np.where(fit.share > 0, fit.share, 1)
    slope = rule.weights(view) * (rule.prompting(view) - share)
    slope *= (by_share * (fit.strength - 1) / fit.factor * use)[:, None]
    score = np.bincount(view.who.ravel(), (slope * fit.residual[:, None]).ravel(), animals)
    return score, np.bincount(view.who.ravel(), (slope**2 * fit.expected[:, None]).ravel(), animals)


def _leader_rules(everyone: Fit, use: np.ndarray) -> list[Rule]:
    """In each group, the leader is the animal that most clearly deserves more weight."""
    scene = everyone.model.design.risk.scene
    score, information = sway_scores(everyone, Rule(), use)
    z = scene.animals.assign(z=score / np.sqrt(information + 1e-9))
    leaders = z.groupby("number")["z"].idxmax().to_numpy()
    rules = []
    for lead in _LEADS:
        sway = np.ones(len(z))
        sway[leaders] = np.where(scene.size > 2, lead * (scene.size - 1), 1)
        rules.append(Rule("leader", sway=sway))
    return rules
