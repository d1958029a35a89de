"""Who prompts whom: the covariates, the influence model, and what `summary.json` keeps of it."""

from dataclasses import dataclass, fields
from pathlib import Path

import pandas as pd

from stopgo.analysis.outcome import NoEstimate, Result, need
from stopgo.analysis.results import Study
from stopgo.errors import NotEstimable
from stopgo.influence.results import Finding, Influence, Prompting


@dataclass(frozen=True)
class InfluenceFit(Result, Influence):
    """The influence model, as a step's result."""


@dataclass(frozen=True)
class InfluenceFigures:
    """`influence` in `summary.json`. `checks` is null: this model is not yet checked by simulation."""

    start: Finding | None
    stop: Finding | None
    block: float
    checks: None = None


def gather_covariates(study: Study) -> pd.DataFrame:
    """Read the covariates, if any are named."""
    from stopgo.readers.covariates import no_covariates, read_covariates

    own, source = study.settings.influence, study.source
    if not own.covariates:
        return no_covariates()
    table = own.file_in(source if isinstance(source, Path) else Path())
    return read_covariates(source, study.fixes, own.covariates, study.settings.input, table, own.categories)


def fit_influence(study: Study) -> tuple[InfluenceFit | NoEstimate, pd.DataFrame]:
    """Find who prompts whom, and how much the evidence rules out."""
    from stopgo.influence.find import find_influence
    from stopgo.influence.network import no_pairs
    from stopgo.influence.scene import make_scene

    settings, covariates = study.settings, study.covariates
    try:
        smoothing = need(study.gait).smoothing
        skip = study.excluded if settings.events.exclude else None
        scene = make_scene(study.tracks, study.switches, smoothing, skip, study.events_only)
        found, pairs = find_influence(scene, settings.influence, covariates, settings.seed)
    except NotEstimable as error:
        return NoEstimate(str(error)), no_pairs().assign(kind=pd.Series(dtype="str"))
    return InfluenceFit(**vars(found)), pairs


def influence_figures(influence: InfluenceFit | NoEstimate) -> InfluenceFigures | None:
    """Less what only figures and simulations need."""
    if isinstance(influence, NoEstimate):
        return None
    return InfluenceFigures(_finding(influence.start), _finding(influence.stop), influence.block)


def _finding(own: Prompting | None) -> Finding | None:
    return Finding(**{field.name: getattr(own, field.name) for field in fields(Finding)}) if own else None
