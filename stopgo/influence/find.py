"""From a scene to the answer: the evidence first, then the rule, then its figures."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.influence import estimates, evidence, network
from stopgo.influence.choice import Choice, choose_rule, common_rule, hold_out, spatial_rules, try_rules
from stopgo.influence.covariates import Covariate, estimable, make_covariates
from stopgo.influence.design import Design
from stopgo.influence.fit import Fit, Model
from stopgo.influence.pictures import draw_up
from stopgo.influence.results import Influence, Prompting
from stopgo.influence.risk import Scales, find_scales, spells_in, time_at_risk
from stopgo.influence.scene import Scene
from stopgo.influence.terms import Rule
from stopgo.settings import InfluenceSettings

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
    known, warnings = ([], []) if covariates is None else make_covariates(scene, covariates)
    found: dict[str, Prompting] = {}
    pairs, reasons, scales = [], [], find_scales(scene, settings.block)
    for kind, moving in ("start", False), ("stop", True):
        count = int(spells_in(scene, moving)["closed"].sum())
        try:
            if count < settings.min_switches:
                raise NotEstimable(
                    f"Only {count} {kind}s were seen, and it takes {settings.min_switches} to say what "
                    "prompts them. A longer record would help."
                )
            rng = np.random.default_rng([seed, moving])
            found[kind], own = _prompting(scene, moving, scales, known, rng, warnings)
            pairs.append(own.assign(kind=kind))
        except NotEstimable as error:
            reasons.append(str(error))
    if not found:
        raise NotEstimable(" ".join(dict.fromkeys(reasons)))
    warnings = list(dict.fromkeys(warnings + reasons))
    influence = Influence(found.get("start"), found.get("stop"), scales.block, warnings)
    return influence, pd.concat(pairs, ignore_index=True)


def _prompting(
    scene: Scene,
    moving: bool,
    scales: Scales,
    covariates: Sequence[Covariate],
    rng: np.random.Generator,
    warnings: list[str],
) -> tuple[Prompting, pd.DataFrame]:
    risk = time_at_risk(scene, moving, scales, rng)
    if len(np.unique(risk.span[risk.switched & (risk.view.others > 0)])) < _FEWEST_SPANS:
        raise NotEstimable(
            f"The {'stops' if moving else 'starts'} made in company fall in fewer than {_FEWEST_SPANS} "
            f"separate stretches of {scales.span:.3g} s, too few to say what prompts them. A longer record "
            "would help."
        )
    covariates, doubts = estimable(covariates, risk)
    warnings += doubts
    design = Design(risk, scales, covariates)
    spatial = spatial_rules(risk.view)
    selective = [rule for variants in spatial.values() for rule in variants]

    steady = Model.alone(design, slow=False).fit_spreads()
    alone = Model.alone(design).fit_spreads(steady)
    # From the fit without the others, so that a slow cue has the first claim on what both could explain.
    everyone = replace(alone.model, rule=Rule()).fit_spreads(alone)
    tried = try_rules(everyone, spatial)
    tests = [
        evidence.slow_rung(steady, [Rule(), *spatial.get("distance", [])], rng),
        evidence.fast_rung(steady, [Rule(), *selective], scales, rng),
        evidence.selective_rung(common_rule(tried).fit, selective, scales, rng),
    ]
    choice = choose_rule(tried, selective=tests[-1].passed)
    social: dict[str, Any] = {}
    rung = evidence.highest_rung(tests)
    if rung == "none":
        fit, pairs = alone, network.no_pairs()
        animals = pd.DataFrame(columns=network.ANIMAL_COLUMNS)
    else:
        fit, social = _social_part(choice)
        swayed, errors = network.fit_sway(fit)
        animals, pairs = network.animal_table(fit, swayed, errors), network.pair_table(swayed)
    found = Prompting(
        evidence=rung,
        effects=estimates.effects(fit),
        switches=int(spells_in(scene, moving)["closed"].sum()),
        used=int(risk.switched.sum()),
        tests=tests,
        ranking=choice.ranking,
        animals=animals,
        pictures=draw_up(fit, pairs),
        law=estimates.law_of(fit),
        **social,
    )
    return found, pairs


def _social_part(choice: Choice) -> tuple[Fit, dict[str, Any]]:
    """The full fit of the chosen rule, and the fields of `Finding` that describe it."""
    straight = choice.best.fit
    design, rule = straight.model.design, straight.rule
    assert rule
    free: tuple[str, ...] = ("reach",) if rule.reach else ()
    power = shape = None
    # In a pair the share is 0 or 1, and has no curve.
    if ((straight.share > 0.01) & (straight.share < 0.99)).any():
        if free:
            straight = replace(straight.model, free=free).fit(straight)
        curved = replace(straight.model, free=(*free, "power")).fit(straight)
        power, shape = curved.ratio({"power": 1}), "linear"
        if not power.covers(1) and hold_out(curved).beats(hold_out(straight)):
            straight, shape = curved, "quorum" if power.median > 1 else "saturating"
    individual = design.strength_columns(design.risk, individual=True)
    fit = replace(straight.model, strength_columns=individual, free=straight.model.free or free).fit_spreads(
        straight
    )
    leaders = None
    if rule.sway is not None:
        leading = design.risk.scene.animals[rule.sway > 1]
        leaders = dict(zip(leading["group"], leading["id"], strict=True))
    return fit, {
        "rule": rule.name,
        "settled": choice.settled,
        "strength": fit.ratio({"strength": 1}, estimates.between_groups(fit)),
        "reach": fit.ratio({"reach": 1}, unit=rule.reach) if rule.reach else None,
        "nearest": rule.nearest,
        "leaders": leaders,
        "prompted": estimates.prompted_share(fit),
        "shape": shape,
        "power": power,
    }
