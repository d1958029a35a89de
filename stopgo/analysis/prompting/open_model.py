"""A fit of who prompts whom, opened: its table of time at risk, and how it compares with another fit."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from stopgo.analysis.outcome import need
from stopgo.analysis.prompting.herd import real_scene
from stopgo.analysis.results import Study
from stopgo.errors import InputError, NotEstimable
from stopgo.influence.asked import responders
from stopgo.influence.comparison import Rival, compare_rivals
from stopgo.influence.covariates import Covariate, estimable, make_covariates
from stopgo.influence.find import sample_risk, whole_risk
from stopgo.influence.noted import without_imposed
from stopgo.influence.results import Influence
from stopgo.influence.risk import AtRisk, Scales, find_scales
from stopgo.influence.risk_table import risk_table
from stopgo.influence.scene import Scene
from stopgo.influence.stated import make_terms
from stopgo.settings import KINDS
from stopgo.words import SIMULATED


def at_risk(study: Study, kind: str) -> pd.DataFrame:
    """The very moments that were fitted. Raises NotEstimable if this kind of switch was not."""
    if kind not in KINDS:
        raise InputError(f"kind is {kind!r}: give 'start' or 'stop'.")
    influence = need(study.influence)
    if kind not in influence.kinds:
        raise NotEstimable(f"The {kind}s could not be fitted. {' '.join(influence.warnings)}")
    scene = real_scene(study, study.settings)
    scales = find_scales(scene, study.settings.influence.block)
    risk = _risk(scene, kind, scales, study.settings.seed, [influence])
    with threadpool_limits(1):
        whole = whole_risk(risk, scales, study.settings.seed)
        table = risk_table(influence.kinds[kind].law, risk, scales, _covariates(study, risk), whole)
    return table.assign(tracks=SIMULATED) if study.simulated else table


def compare_fits(studies: Mapping[int | str, Study]) -> pd.DataFrame:
    """See `stopgo.compare`."""
    asked = [need(own.influence).behaviours for own in studies.values()]
    if not all(asked):
        return _compare(studies)
    tables = [
        _compare({model: own.about(name) for model, own in studies.items()}).assign(behaviour=name)
        for name in asked[0]
        if all(own.get(name) for own in asked)
    ]
    if not tables:
        raise NotEstimable("No behaviour was fitted in every one of these models.")
    return pd.concat(tables, ignore_index=True)


def _compare(studies: Mapping[int | str, Study]) -> pd.DataFrame:
    (first, study), *others = studies.items()
    fits = {name: need(own.influence) for name, own in studies.items()}
    scene = real_scene(study, study.settings)
    for name, other in others:
        if not _same_record(scene, real_scene(other, other.settings)):
            raise InputError(
                f"The models {first!r} and {name!r} were fitted to different data: their tracks, their "
                "states or what was left out differ. Make one from the other with refit."
            )
    if len({bool(own.settings.influence.same_animals) for own in studies.values()}) > 1:
        raise InputError(
            "The models differ in influence.same_animals, which is a fact of the data. Set it alike."
        )
    # These two choices do not depend on the order of the models.
    scales = find_scales(scene, max(fit.block for fit in fits.values()))
    seed, tables = min(own.settings.seed for own in studies.values()), []
    for kind in KINDS:
        if all(kind in fit.kinds for fit in fits.values()):
            risk = _risk(scene, kind, scales, seed, fits.values())
            with threadpool_limits(1):
                table = compare_rivals([_rival(own, kind, risk) for own in studies.values()], risk, scales)
            table = table.assign(sampled=risk.kept) if risk.kept < 1 else table
            tables.append(pd.DataFrame({"model": list(studies), "kind": kind}).join(table))
    if not tables:
        raise NotEstimable("No kind of switch could be fitted in every one of these models.")
    table = pd.concat(tables, ignore_index=True)
    return table.assign(tracks=SIMULATED) if study.simulated else table


def _risk(scene: Scene, kind: str, scales: Scales, seed: int, fits: Iterable[Influence]) -> AtRisk:
    """A switch that was imposed, for any of the `fits`, is no response."""
    terms = [term for fit in fits for own in fit.kinds.values() for term in own.law.added]
    return sample_risk(without_imposed(scene, terms, scales), kind, scales, seed)[0]


def _rival(study: Study, kind: str, risk: AtRisk) -> Rival:
    settings, found = study.settings.influence, need(study.influence).kinds[kind]
    return Rival(
        found, _covariates(study, risk), settings.rule_for(kind), make_terms(settings.terms_for(kind))
    )


def _covariates(study: Study, risk: AtRisk) -> list[Covariate]:
    known = make_covariates(risk.scene, study.covariates)[0]
    return estimable(responders(known, study.settings.influence), risk)[0]


def _same_record(one: Scene, other: Scene) -> bool:
    arrays = ("time", "state", "position")
    return (
        one.smoothing == other.smoothing
        and all(getattr(one, name).equals(getattr(other, name)) for name in ("animals", "spells"))
        and all(np.array_equal(getattr(one, name), getattr(other, name), equal_nan=True) for name in arrays)
    )
