"""Who prompts whom: the covariates, the influence model, and what `summary.json` keeps of it."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd

from stopgo.analysis.data.state_warnings import BRIEF
from stopgo.analysis.outcome import Correction, NoEstimate, need
from stopgo.analysis.prompting.herd import fit_herd, record_of
from stopgo.analysis.results import Study
from stopgo.analysis.results.prompting import CheckFigures, HerdChecks, InfluenceFigures, InfluenceFit
from stopgo.errors import NotEstimable
from stopgo.influence.find import find_influence
from stopgo.influence.network import no_pairs
from stopgo.influence.results import Finding, Prompting
from stopgo.influence.scene import Scene, scene_of

_UNCORRECTED = "The figures of who prompts whom are as observed, which tends to understate strength."
_TERMS_UNCORRECTED = (
    "The added terms are as observed, and their intervals leave out the blur of tracking. That can shrink "
    "an effect several times, most of all one that depends on direction."
)


def fit_influence(study: Study) -> tuple[InfluenceFit | NoEstimate, pd.DataFrame]:
    """Find who prompts whom, and how much the evidence rules out."""
    settings, covariates = study.settings, study.covariates
    try:
        record = record_of(study, settings)
        scene = scene_of(record, need(study.gait).smoothing)
        found, pairs = find_influence(
            scene, settings.influence, covariates, settings.seed, study.ties, study.cues
        )
    except NotEstimable as error:
        return NoEstimate(str(error)), no_pairs().assign(kind=pd.Series(dtype="str"))
    found, fitted, failure = fit_herd(study, record, scene, found)
    if any(own.strength for own in found.kinds.values()):
        uncorrected = [f"{_UNCORRECTED} {failure}"] if failure else []
        found = replace(found, warnings=[*found.warnings, *_too_brief(scene), *uncorrected])
    if failure and any(term.estimate for own in found.kinds.values() for term in own.terms):
        found = replace(found, warnings=[*found.warnings, _TERMS_UNCORRECTED])
    found = replace(found, warnings=[*found.warnings, *_assumed(scene, settings.influence.same_animals)])
    return InfluenceFit(**vars(found), correction=Correction(not failure, failure), fitted=fitted), pairs


def _assumed(scene: Scene, same_animals: bool | None) -> list[str]:
    """What was made of ids that recur, if the settings do not say; or that none does, if they say so."""
    ids = scene.animals["id"]
    if same_animals and not scene.recurring:
        return [
            "influence.same_animals is set, but no id is in two groups. Give an animal one id throughout."
        ]
    if same_animals is not None or ids.is_unique:
        return []
    return [
        f"Ids such as '{ids[ids.duplicated()].iloc[0]}' are in several groups, and were taken for different "
        f"animals: {len(ids):,}, not {ids.nunique():,}. If they are the same, set influence.same_animals "
        "to true, or each counts several times; if not, set it to false."
    ]


def _too_brief(scene: Scene) -> list[str]:
    """Missed bouts are mostly unprompted and so raise the strength. False ones lower it."""
    spells = scene.spells
    interval = scene.interval[scene.group_of(spells["animal"].to_numpy())]
    windows = (spells["end"] - spells["begin"]) * interval / np.maximum(scene.smoothing, interval)
    means = windows[spells["closed"]].groupby(spells["moving"]).mean()
    return [
        f"{'Walks' if moving else 'Rests'} are so brief that many are missed, or are noise. The correction "
        "cannot mend that: a strength may be off by half, whatever its interval says."
        for moving in means.index[means < BRIEF][:1]
    ]


def influence_figures(
    influence: InfluenceFit | NoEstimate, checks: HerdChecks | NoEstimate | None = None
) -> InfluenceFigures | None:
    """Less what only figures and simulations need."""
    if isinstance(influence, NoEstimate):
        return None
    checked = CheckFigures(checks.fits, checks.statistics) if checks else None
    return InfluenceFigures(
        _finding(influence.start), _finding(influence.stop), influence.block, influence.correction, checked
    )


def _finding(own: Prompting | None) -> Finding | None:
    return Finding(**{field.name: getattr(own, field.name) for field in fields(Finding)}) if own else None
