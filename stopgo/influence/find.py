"""From a scene to the answer: the evidence first, then the rule, then its figures."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stopgo.cleaning.artefacts import Artefact
from stopgo.errors import NotEstimable
from stopgo.influence import estimates, network
from stopgo.influence.asked import Asked, gather
from stopgo.influence.choice import Choice, choose_rule, hold_out
from stopgo.influence.days import lost_to_routine
from stopgo.influence.effects import effects
from stopgo.influence.fit import Fit
from stopgo.influence.ladder import climb
from stopgo.influence.noted import experiment
from stopgo.influence.pictures import draw_up
from stopgo.influence.readings import read_terms
from stopgo.influence.repeatability import being_followed, following
from stopgo.influence.results import REACH, Finding, Influence, KindFound, Prompting, Repeatability, Sham
from stopgo.influence.risk import AtRisk, Scales, all_time_at_risk, find_scales, spells_in, time_at_risk
from stopgo.influence.scene import Scene
from stopgo.influence.search import search
from stopgo.influence.sparse import too_sparse
from stopgo.influence.stated import check_model, check_values, make_terms
from stopgo.influence.terms import RULE_FORMS, Whom
from stopgo.influence.terms.cues import Imposed
from stopgo.influence.terms.leader import Leader
from stopgo.influence.terms.response import POWER
from stopgo.influence.terms.share import acting_on
from stopgo.influence.whole import fit_whole
from stopgo.influence.within import with_strengths
from stopgo.settings import KINDS, InfluenceSettings

# With fewer, even a flawless pattern would turn up by chance too often for a test to pass.
_FEWEST_SPANS = 12


def find_influence(
    scene: Scene,
    settings: InfluenceSettings | None = None,
    covariates: pd.DataFrame | None = None,
    seed: int = 1,
    ties: pd.DataFrame | None = None,
    cues: pd.DataFrame | None = None,
) -> tuple[Influence, pd.DataFrame]:
    """What prompts starts and stops, and the table of pairs. Raises NotEstimable if neither can be fitted.

    The tables are as `read_covariates`, `read_ties` and `read_cues` of `stopgo.readers` make them.
    """
    return join_kinds([find_kind(scene, kind, settings, covariates, seed, ties, cues) for kind in KINDS])


def find_kind(
    scene: Scene,
    kind: str,
    settings: InfluenceSettings | None = None,
    covariates: pd.DataFrame | None = None,
    seed: int = 1,
    ties: pd.DataFrame | None = None,
    cues: pd.DataFrame | None = None,
    artefacts: Sequence[Artefact] = (),
    sham: Sham | None = None,
) -> KindFound:
    """The same for `start` or for `stop`, which owe each other nothing and so can be found side by side.

    The verdict goes no higher than the `artefacts` of the recording, and the `sham`, allow.
    """
    settings = settings or InfluenceSettings()
    check_model(settings)
    warnings, scales = list[str](), find_scales(scene, settings.block)
    asked = gather(scene, scales, settings, covariates, ties, cues, warnings)
    count = int(spells_in(asked.scene, kind == "stop")["closed"].sum())
    try:
        if count < settings.min_switches:
            raise NotEstimable(
                f"Only {count} {scene.plural(kind)} were seen, and it takes {settings.min_switches} to say "
                "what prompts them. A longer record would help."
            )
        risk, rng = sample_risk(asked.scene, kind, scales, seed)
        whole, artefacts = whole_risk(risk, scales, seed), [*artefacts, *too_sparse(scene)]
        found, pairs = _prompting(risk, whole, scales, asked, artefacts, sham, rng, warnings)
    except NotEstimable as error:
        return KindFound(kind, None, network.no_pairs(), scales.block, warnings, str(error))
    return KindFound(kind, found, pairs, scales.block, warnings)


def join_kinds(kinds: Sequence[KindFound]) -> tuple[Influence, pd.DataFrame]:
    """Raises NotEstimable if none could be fitted."""
    found, reasons = {own.kind: own.found for own in kinds}, [own.lack for own in kinds if own.lack]
    if not any(found.values()):
        raise NotEstimable(" ".join(dict.fromkeys(reasons)))
    warnings = list(dict.fromkeys([*(text for own in kinds for text in own.said), *reasons]))
    pairs = [own.pairs.astype(network.PAIR_COLUMNS).assign(kind=own.kind) for own in kinds if own.found]
    influence = Influence(found.get("start"), found.get("stop"), kinds[0].block, warnings)
    return influence, pd.concat(pairs, ignore_index=True)


def sample_risk(scene: Scene, kind: str, scales: Scales, seed: int) -> tuple[AtRisk, np.random.Generator]:
    """The time at risk that this seed fits, and the stream from which its tests then draw."""
    rng = np.random.default_rng([seed, kind == "stop"])
    return time_at_risk(scene, kind == "stop", scales, rng), rng


def whole_risk(sample: AtRisk, scales: Scales, seed: int) -> list[AtRisk]:
    """In parts, all the time at risk that a `sample` is of; none if the sample is all of it."""
    rng = np.random.default_rng([seed, sample.moving, 1])
    return list(all_time_at_risk(sample.scene, sample.moving, scales, rng)) if sample.kept < 1 else []


def check_spans(risk: AtRisk, scales: Scales) -> None:
    """Raises NotEstimable if no test could pass."""
    if len(np.unique(risk.span[risk.switched & (risk.view.others > 0)])) < _FEWEST_SPANS:
        raise NotEstimable(
            f"The {risk.plural} made in company fall in fewer than {_FEWEST_SPANS} separate stretches of "
            f"{scales.span:.3g} s, too few to say what prompts them. A longer record would help."
        )


def rule_forms(risk: AtRisk, artefacts: Sequence[Artefact] = ()) -> list[list[Whom]]:
    """The variants of each rule that can be tried. A collar whose clock is early would pass for a leader."""
    forms = [form for form in RULE_FORMS if not (form is Leader and any(own.animals for own in artefacts))]
    return [variants for form in forms if (variants := form.variants(risk))]


def _prompting(
    risk: AtRisk,
    whole: Sequence[AtRisk],
    scales: Scales,
    asked: Asked,
    artefacts: Sequence[Artefact],
    sham: Sham | None,
    rng: np.random.Generator,
    warnings: list[str],
) -> tuple[Prompting, pd.DataFrame]:
    kind = "stop" if risk.moving else "start"
    these = risk.plural
    check_spans(risk, scales)
    stated, added = asked.settings.rule_for(kind), make_terms(asked.settings.terms_for(kind))
    forms = rule_forms(risk, () if stated else artefacts)
    if stated and stated not in (variants[0].name for variants in forms):
        raise NotEstimable(
            f"The rule '{stated}' cannot be fitted to {these}: no animal is seen with two others to choose "
            "between, or there are no positions. State another, or leave influence.rule unset."
        )
    for term in added:
        check_values(term, risk.view)
    unknowns, sought = asked.unknowns(risk, scales, added, warnings)
    fits = search(unknowns, forms, sought)
    ladder = climb(fits, forms, scales, rng, whole).limited(artefacts, sham)
    # A weight that was added may itself be what made the animals selective.
    selective = ladder.selective and not acting_on("weight", fits.everyone.model.added)
    choice = choose_rule(fits.tried, selective, stated, -1 if ladder.holding else 1)
    fit, figures = _social_part(choice) if ladder.social else (fits.alone, {})
    ladder = with_strengths(
        ladder, fit if ladder.social else fits.everyone, fits.tried, scales, rng.spawn(1)[0]
    )
    fit = fit_whole(fit, whole, spreads=True) if whole else fit
    animals, pairs = pd.DataFrame(columns=network.ANIMAL_COLUMNS), network.no_pairs()
    if ladder.social:
        figures |= _social_figures(fit, ladder.holding)
        swayed = network.fit_sway(fit)
        animals = network.without_doubtful(network.animal_table(fit, swayed), artefacts)
        pairs = pairs if ladder.holding else network.pair_table(swayed.fit)  # nothing is then prompted
        if risk.scene.recurring:
            followed = being_followed(swayed.fit, np.array(swayed.sway.logs))
            figures["repeatability"] = Repeatability(
                following(fit).repeatability(),
                followed.repeatability() if np.isfinite(swayed.errors).any() else None,
            )
    for term in unknowns.added:
        if isinstance(term, Imposed):
            figures["experiment"] = experiment(fits.steady, term, scales, rng)
    terms = estimates.parameter_estimates(fit, [*(fit.model.rule.terms if fit.model.rule else ()), *added])
    found = Prompting(
        evidence=ladder.evidence,
        holds_back=ladder.holds_back,
        stated=bool(stated),
        beaten_by=choice.better if ladder.social else None,
        effects=effects(fit),
        terms=[own for own in terms if own.key != REACH],
        switches=int(spells_in(risk.scene, risk.moving)["closed"].sum()),
        used=sum(int(own.switched.sum()) for own in whole or [risk]),
        tested=ladder.tested,
        sampled=int(risk.switched.sum()) if whole else None,
        reachable=ladder.reachable,
        ceiling=ladder.ceiling,
        sham=sham,
        tests=ladder.tests,
        holding_tests=ladder.holding_tests,
        ranking=choice.ranking,
        animals=animals,
        pictures=draw_up(fit, pairs),
        law=estimates.law_of(fit),
        **figures,
        **read_terms(fit, sought, warnings),
    )
    if found.beaten_by:
        warnings.append(beaten_rule(found, these))
    if found.ceiling and found.ceiling.lowered:
        warnings.append(found.ceiling.reason)
    warnings += [f"For {these}, {own.key} has no estimate. {own.reason}" for own in found.terms if own.reason]
    return found, pairs


def beaten_rule(found: Finding, these: str) -> str:
    """The warning that the rule which was stated for `these` switches is `beaten_by` another."""
    return (
        f"The rule stated for {these}, '{found.rule}', predicts clearly worse than '{found.beaten_by}'. Its "
        "strength is that of a rule which these animals do not follow best."
    )


def _social_part(choice: Choice) -> tuple[Fit, dict[str, Any]]:
    """The full fit of the chosen rule, and the fields of `Finding` that describe the choice."""
    best = choice.best.fit
    risk, rule, power, shape = best.risk, best.model.rule, None, None
    assert rule
    model = best.model.freeing(rule, *best.model.added)
    # In a pair the share is 0 or 1, and has no curve.
    if (risk.view.others > 1).any() and ((best.share > 0.01) & (best.share < 0.99)).any():
        best, shape = model.fit(best), "linear"
        curved = model.freeing(model.response).fit(best)
        power = curved.ratio({POWER: 1})
        if not power.covers(1) and hold_out(curved).beats(hold_out(best)):
            best, model, shape = curved, curved.model, "quorum" if power.median > 1 else "saturating"
    individual = model.unknowns.strength_columns(risk, individual=True)
    model = replace(model, strength_columns=individual)
    fit = model.fit_spreads(best) if risk.kept == 1 else model.fit(best)  # the whole record will give them
    chosen = {"rule": rule.name, "settled": choice.settled, "shape": shape, "power": power}
    return fit, rule.figures(risk.scene) | chosen


def _social_figures(fit: Fit, holding: bool) -> dict[str, Any]:
    model = fit.model
    assert model.rule
    return {
        "strength": estimates.strength_of(fit, holding),
        "reach": fit.ratio({REACH: 1}, unit=model.rule.reach) if REACH in model.free else None,
        "lost_to_routine": lost_to_routine(fit) if fit.risk.scene.logged else 0.0,
        "prompted": None if holding else estimates.prompted_share(fit),
    }
