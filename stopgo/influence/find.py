"""From a scene to the answer: the evidence first, then the rule, then its figures."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.influence import estimates, evidence, network
from stopgo.influence.choice import Choice, Tried, choose_rule, common_rule, hold_out, try_rules
from stopgo.influence.covariates import Covariate, estimable, make_covariates
from stopgo.influence.fit import Fit, Model
from stopgo.influence.pictures import draw_up
from stopgo.influence.results import REACH, Influence, Prompting, RungTest
from stopgo.influence.risk import AtRisk, Scales, find_scales, spells_in, time_at_risk
from stopgo.influence.scene import Scene
from stopgo.influence.stated import check_model, check_values, make_terms
from stopgo.influence.terms import RULE_FORMS, Whom
from stopgo.influence.terms.everyone import Everyone
from stopgo.influence.terms.response import POWER
from stopgo.influence.terms.share import acting_on
from stopgo.influence.unknowns import Unknowns
from stopgo.settings import KINDS, InfluenceSettings

# With fewer, even a flawless pattern would turn up by chance too often for a test to pass.
_FEWEST_SPANS = 12


def find_influence(
    scene: Scene,
    settings: InfluenceSettings | None = None,
    covariates: pd.DataFrame | None = None,
    seed: int = 1,
) -> tuple[Influence, pd.DataFrame]:
    """What prompts starts and stops, and the table of pairs. Raises NotEstimable if neither can be fitted.

    `covariates` is a table as `stopgo.readers.covariates.read_covariates` makes it.
    """
    settings = settings or InfluenceSettings()
    check_model(settings)
    known, warnings = ([], []) if covariates is None else make_covariates(scene, covariates)
    found: dict[str, Prompting] = {}
    pairs, reasons, scales = [], [], find_scales(scene, settings.block)
    for kind in KINDS:
        count = int(spells_in(scene, kind == "stop")["closed"].sum())
        try:
            if count < settings.min_switches:
                raise NotEstimable(
                    f"Only {count} {kind}s were seen, and it takes {settings.min_switches} to say what "
                    "prompts them. A longer record would help."
                )
            risk, rng = sample_risk(scene, kind, scales, seed)
            found[kind], own = _prompting(risk, scales, known, settings, rng, warnings)
            pairs.append(own.assign(kind=kind))
        except NotEstimable as error:
            reasons.append(str(error))
    if not found:
        raise NotEstimable(" ".join(dict.fromkeys(reasons)))
    warnings = list(dict.fromkeys(warnings + reasons))
    influence = Influence(found.get("start"), found.get("stop"), scales.block, warnings)
    return influence, pd.concat(pairs, ignore_index=True)


def sample_risk(scene: Scene, kind: str, scales: Scales, seed: int) -> tuple[AtRisk, np.random.Generator]:
    """The time at risk that this seed fits, and the stream from which its tests then draw."""
    rng = np.random.default_rng([seed, kind == "stop"])
    return time_at_risk(scene, kind == "stop", scales, rng), rng


def _prompting(
    risk: AtRisk,
    scales: Scales,
    covariates: Sequence[Covariate],
    settings: InfluenceSettings,
    rng: np.random.Generator,
    warnings: list[str],
) -> tuple[Prompting, pd.DataFrame]:
    kind = "stop" if risk.moving else "start"
    if len(np.unique(risk.span[risk.switched & (risk.view.others > 0)])) < _FEWEST_SPANS:
        raise NotEstimable(
            f"The {kind}s made in company fall in fewer than {_FEWEST_SPANS} separate stretches of "
            f"{scales.span:.3g} s, too few to say what prompts them. A longer record would help."
        )
    stated, added = settings.rule_for(kind), make_terms(settings.terms_for(kind))
    forms = [variants for form in RULE_FORMS if (variants := form.variants(risk))]
    if stated and stated not in (variants[0].name for variants in forms):
        raise NotEstimable(
            f"The rule '{stated}' cannot be fitted to {kind}s: no animal is seen with two others to choose "
            "between, or there are no positions. State another, or leave influence.rule unset."
        )
    for term in added:
        check_values(term, risk.view)
    covariates, left_out = estimable(covariates, risk)
    warnings += left_out
    unknowns = Unknowns(risk, scales, covariates, added)

    steady = Model.alone(unknowns, without=["slow"]).fit_spreads()
    alone = Model.alone(unknowns).fit_spreads(steady)
    # From the fit without the others, so that a slow cue has the first claim on what both could explain.
    everyone = replace(alone.model, rule=Everyone()).fit_spreads(alone)
    tried = try_rules(everyone, forms)
    tests = _climb(steady, everyone, tried, forms, scales, rng)
    # A weight that the user added may itself be what made the animals selective.
    choice = choose_rule(tried, tests[-1].passed and not acting_on("weight", added), stated)
    social: dict[str, Any] = {}
    rung = evidence.highest_rung(tests)
    if rung == "none":
        fit, pairs = alone, network.no_pairs()
        animals = pd.DataFrame(columns=network.ANIMAL_COLUMNS)
    else:
        fit, social = _social_part(choice)
        swayed, errors = network.fit_sway(fit)
        animals, pairs = network.animal_table(fit, swayed, errors), network.pair_table(swayed)
    terms = estimates.parameter_estimates(fit, [*(fit.model.rule.terms if fit.model.rule else ()), *added])
    found = Prompting(
        evidence=rung,
        stated=bool(stated),
        effects=estimates.effects(fit),
        terms=[own for own in terms if own.key != REACH],
        switches=int(spells_in(risk.scene, risk.moving)["closed"].sum()),
        used=int(risk.switched.sum()),
        tests=tests,
        ranking=choice.ranking,
        animals=animals,
        pictures=draw_up(fit, pairs),
        law=estimates.law_of(fit),
        **social,
    )
    if found.rule and choice.better:
        warnings.append(
            f"The rule stated for {kind}s, '{stated}', predicts clearly worse than '{choice.better}'. Its "
            "strength is that of a rule which these animals do not follow best."
        )
    warnings += [f"For {kind}s, {own.key} has no estimate. {own.reason}" for own in found.terms if own.reason]
    return found, pairs


def _climb(
    steady: Fit,
    everyone: Fit,
    tried: dict[str, Tried],
    forms: Sequence[Sequence[Whom]],
    scales: Scales,
    rng: np.random.Generator,
) -> list[RungTest]:
    """The tests allow for a user's terms on the rate. No stated rule or weight changes them."""

    def rules(rung: str) -> list[Whom]:
        return [rule for variants in forms for rule in variants if rung in rule.rungs]

    if acting_on("weight", everyone.terms):
        plain = replace(everyone.model, added=tuple(acting_on("rate", everyone.model.added))).fit(everyone)
        tried = try_rules(plain, [variants for variants in forms if "selective" not in variants[0].rungs])
    return [
        evidence.slow_rung(steady, rules("slow"), rng),
        evidence.fast_rung(steady, rules("fast"), scales, rng),
        evidence.selective_rung(common_rule(tried).fit, rules("selective"), scales, rng),
    ]


def _social_part(choice: Choice) -> tuple[Fit, dict[str, Any]]:
    """The full fit of the chosen rule, and the fields of `Finding` that describe it."""
    best = choice.best.fit
    risk, rule, power, shape = best.risk, best.model.rule, None, None
    assert rule
    model = best.model.freeing(rule)
    # In a pair the share is 0 or 1, and has no curve.
    if ((best.share > 0.01) & (best.share < 0.99)).any():
        best, shape = model.fit(best), "linear"
        curved = model.freeing(model.response).fit(best)
        power = curved.ratio({POWER: 1})
        if not power.covers(1) and hold_out(curved).beats(hold_out(best)):
            best, model, shape = curved, curved.model, "quorum" if power.median > 1 else "saturating"
    individual = model.unknowns.strength_columns(risk, individual=True)
    fit = replace(model, strength_columns=individual).fit_spreads(best)
    return fit, rule.figures(risk.scene) | {
        "rule": rule.name,
        "settled": choice.settled,
        "strength": fit.ratio({"strength": 1}, estimates.between_groups(fit)),
        "reach": fit.ratio({REACH: 1}, unit=rule.reach) if REACH in model.free else None,
        "prompted": estimates.prompted_share(fit),
        "shape": shape,
        "power": power,
    }
