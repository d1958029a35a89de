"""The verdict tried again, more briefly: on a sham, on other states, and on a simulated herd."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stopgo.cleaning.artefacts import Artefact
from stopgo.errors import NotEstimable
from stopgo.estimate import Estimate
from stopgo.influence import estimates
from stopgo.influence.asked import Asked, gather
from stopgo.influence.choice import choose_rule
from stopgo.influence.covariates import Covariate
from stopgo.influence.find import check_spans, rule_forms, sample_risk, whole_risk
from stopgo.influence.fit import Model
from stopgo.influence.ladder import Ladder, climb, climb_from
from stopgo.influence.results import Prompting, Sham
from stopgo.influence.risk import Scales, find_scales, spells_in, time_at_risk
from stopgo.influence.scene import Scene
from stopgo.influence.search import first_fits
from stopgo.influence.sparse import too_sparse
from stopgo.influence.terms import Law
from stopgo.influence.terms.everyone import Everyone
from stopgo.influence.terms.share import acting_on
from stopgo.influence.terms.traits import Trait
from stopgo.influence.unknowns import Unknowns
from stopgo.influence.whole import fit_whole
from stopgo.settings import InfluenceSettings


def try_sham(
    design: str, scene: Scene, kind: str, scales: Scales, settings: InfluenceSettings, seed: int
) -> Sham:
    """Raises NotEstimable if the sham has too few switches."""
    _check_count(scene, kind, settings)
    risk, rng = sample_risk(scene, kind, scales, seed)
    check_spans(risk, scales)
    unknowns = Unknowns(risk, scales, hours=None if settings.routine else {})
    steady, whole = Model.alone(unknowns, without=["slow"]).fit_spreads(), whole_risk(risk, scales, seed)
    everyone = replace(steady.model, rule=Everyone()).fit(steady)
    ladder = climb_from(steady, everyone, rule_forms(risk), (), scales, rng, whole)
    strength = estimates.strength_of(fit_whole(everyone, whole) if whole else everyone, ladder.holding)
    return Sham(design, ladder.evidence, ladder.holds_back, strength, ladder.tests, ladder.holding_tests)


def try_states(
    scene: Scene,
    kind: str,
    found: Prompting,
    settings: InfluenceSettings,
    covariates: pd.DataFrame | None,
    cues: pd.DataFrame | None,
    artefacts: Sequence[Artefact],
    seed: int,
) -> tuple[Ladder, str | None, Estimate | None]:
    """The ladder, the rule and the observed strength, with the terms held as they were `found`."""
    scales = find_scales(scene, settings.block)
    asked = gather(scene, scales, settings, covariates, None, cues, [])
    _check_count(asked.scene, kind, settings)
    rng = np.random.default_rng([seed, kind == "stop", 2])
    risk = time_at_risk(asked.scene, kind == "stop", scales, rng, rough=True)
    check_spans(risk, scales)
    bare = Asked(asked.scene, settings.model_copy(update={"look_for": []}), asked.covariates, [], [], {})
    unknowns = bare.unknowns(risk, scales, found.law.added, [])[0]
    forms, stated = rule_forms(risk, artefacts), settings.rule_for(kind)
    fits = first_fits(replace(Model.alone(unknowns), free=frozenset()), forms)
    ladder = climb(fits, forms, scales, rng).limited([*artefacts, *too_sparse(scene)], found.sham)
    if not ladder.social or (stated and stated not in fits.tried):
        return ladder, None, None
    selective = ladder.selective and not acting_on("weight", found.law.added)
    best = choose_rule(fits.tried, selective, stated, -1 if ladder.holding else 1).best.fit
    assert best.model.rule
    model = replace(best.model.freeing(best.model.rule), response=found.law.response)
    return ladder, best.model.rule.name, estimates.strength_of(model.fit(best), ladder.holding)


def try_simulated(
    scene: Scene,
    moving: bool,
    law: Law,
    covariates: Sequence[Covariate],
    scales: Scales,
    rng: np.random.Generator,
) -> Ladder:
    """The tests of a study that was simulated from this `law`, with its knots and spreads."""
    risk = time_at_risk(scene, moving, scales, rng)
    check_spans(risk, scales)
    law = replace(law, rule=None)
    model = estimates.model_of(law, risk, scales, covariates, without=["slow"])
    rate_terms = tuple(acting_on("rate", model.added))
    model = replace(model, added=rate_terms, strength_columns=model.unknowns.strength_columns(risk))
    steady = model.fit()
    common = replace(model, rule=Everyone()).fit(steady)
    ties = [guess for term in law.added if isinstance(term, Trait) for guess in term.guesses()]
    return climb_from(steady, common, rule_forms(risk), ties, scales, rng)


def _check_count(scene: Scene, kind: str, settings: InfluenceSettings) -> None:
    if spells_in(scene, kind == "stop")["closed"].sum() < settings.min_switches:
        raise NotEstimable(f"There are too few {scene.plural(kind)}.")
