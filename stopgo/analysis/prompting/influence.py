"""Who prompts whom: the covariates, the influence model, and what `summary.json` keeps of it."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace

import numpy as np
import pandas as pd

from stopgo.analysis.batches import side_by_side
from stopgo.analysis.data.behaviours import behaviours_of
from stopgo.analysis.data.state_warnings import BRIEF
from stopgo.analysis.outcome import Correction, NoEstimate, attempt, need
from stopgo.analysis.prompting.herd import fit_herd, of_behaviours, real_scene, record_of, smoothing_of
from stopgo.analysis.results import Study
from stopgo.analysis.results.prompting import (
    BehaviourFigures,
    CheckFigures,
    HerdChecks,
    InfluenceFigures,
    InfluenceFit,
)
from stopgo.errors import NotEstimable
from stopgo.influence.find import beaten_rule, find_kind, join_kinds
from stopgo.influence.network import no_pairs
from stopgo.influence.results import Finding, Influence, KindFound, Prompting
from stopgo.influence.scene import Scene, scene_of
from stopgo.settings import KINDS

_UNCORRECTED = "The figures of who prompts whom are as observed, which tends to understate strength."
_AS_OBSERVED = "The figures of who prompts whom are as observed, and were not tried on simulated herds."
_TERMS_UNCORRECTED = (
    "The added terms are as observed, and their intervals leave out the blur of tracking. That can shrink "
    "an effect several times, most of all one that depends on direction."
)


Fitted = tuple[InfluenceFit | NoEstimate, pd.DataFrame]


def fit_influence(study: Study) -> Fitted:
    """Find who prompts whom, and how much the evidence rules out."""
    names = behaviours_of(study.quality, study.settings.influence)
    if not names:
        return fit_behaviour(study)
    study.fetch("sham")  # once, and not by each thread
    # Only a log's are found side by side: two views of a large herd's positions would take too much memory.
    work = [(study.about(name), kind) for name in names for kind in KINDS]
    kinds = side_by_side(lambda each: attempt(fit_kind, *each), work, study.threads)
    work_left = [(study.about(name), kinds[2 * k : 2 * k + 2]) for k, name in enumerate(names)]
    fits = side_by_side(lambda each: fit_behaviour(*each), work_left, study.threads)
    return join_behaviours(dict(zip(names, fits, strict=True)))


def fit_kind(study: Study, kind: str, scene: Scene | None = None) -> KindFound:
    """Starts or stops, of tracks or of the behaviour that the study is `about`."""
    settings, scene = study.settings, scene or real_scene(study, study.settings)
    sham = study.sham.found.get(study.behaviour or "", {}).get(kind) if study.sham else None
    tables = study.covariates, settings.seed, study.ties, study.cues
    return find_kind(scene, kind, settings.influence, *tables, study.artefacts, sham)


def join_behaviours(fits: Mapping[str, Fitted]) -> Fitted:
    """One result from what `fit_behaviour` gave for each, the main one first."""
    each = {name: fit for name, (fit, _) in fits.items()}
    pairs = pd.concat([own.assign(behaviour=name) for name, (_, own) in fits.items()], ignore_index=True)
    own_said = {name: own.warnings if own else [str(own.reason)] for name, own in each.items()}
    said, main = of_behaviours(own_said), next(filter(None, each.values()), None)
    if not main:
        return NoEstimate(" ".join(said)), pairs
    ranked = {text: threat for own in each.values() if own for text, threat in own.threats.items()}
    texts = dict.fromkeys(text for own in own_said.values() for text in own)
    threats = {whole: ranked[text] for text, whole in zip(texts, said, strict=True) if text in ranked}
    return replace(main, behaviours=each, warnings=said, threats=threats), pairs


def fit_behaviour(study: Study, kinds: Sequence[KindFound | NoEstimate] = ()) -> Fitted:
    """Both `kinds` of switch, which are found here unless given; and the herd that corrects them."""
    settings = study.settings
    try:
        record = record_of(study, settings)
        scene = scene_of(record, smoothing_of(study))
        each = [*map(need, kinds)] or [fit_kind(study, kind, scene) for kind in KINDS]
        seen, pairs = join_kinds(each)
    except NotEstimable as error:
        return NoEstimate(str(error)), no_pairs().assign(kind=pd.Series(dtype="str"))
    found, fitted, failure = fit_herd(study, record, scene, seen)
    threats = {own.lack: "verdict" for own in each if own.lack}
    ceilings = [own.ceiling for own in found.kinds.values() if own.ceiling and own.ceiling.lowered]
    threats |= {own.reason: "verdict" for own in ceilings}
    threats |= dict.fromkeys(_on_size(found, scene, failure, settings.influence.same_animals), "size")
    fit = InfluenceFit(
        **vars(replace(found, warnings=list(dict.fromkeys([*found.warnings, *threats])))),
        correction=Correction(not failure, failure),
        fitted=fitted,
        behaviour=study.behaviour,
        observed={} if failure else {kind: _findings_alone(own) for kind, own in seen.kinds.items()},
        threats=threats,
    )
    return fit, pairs


def _on_size(found: Influence, scene: Scene, failure: str | None, same_animals: bool | None) -> list[str]:
    """Why a figure, or its interval, may be off. The gravest first."""
    said = []
    if any(own.strength for own in found.kinds.values()):
        exact = scene.logged and not scene.scanned.any()  # and so has no blur to understate anything
        said += _too_brief(scene)
        said += [beaten_rule(own, scene.plural(kind)) for kind, own in found.kinds.items() if own.beaten_by]
        said += [f"{_AS_OBSERVED if exact else _UNCORRECTED} {failure}"] if failure else []
    if failure and any(term.estimate for own in found.kinds.values() for term in own.terms):
        said.append(_TERMS_UNCORRECTED)
    return said + _assumed(scene, same_animals)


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
    blurred = spells["closed"] & ~scene.timed(scene.group_of(spells["animal"].to_numpy()))
    means = windows[blurred].groupby(spells["moving"]).mean()
    names = ("The breaks between bouts", "Bouts") if scene.logged else ("Rests", "Walks")
    missed = "fall between two scans" if scene.logged else "are missed, or are noise"
    return [
        f"{names[int(moving)]} are so brief that many {missed}. The correction "
        "cannot mend that: a strength may be off by half, whatever its interval says."
        for moving in means.index[means < BRIEF][:1]
    ]


def influence_figures(
    influence: InfluenceFit | NoEstimate, checks: HerdChecks | NoEstimate | None = None
) -> InfluenceFigures | None:
    """Less what only figures and simulations need."""
    if isinstance(influence, NoEstimate):
        return None
    each = {
        name: _figures(own, checks.behaviours[name] if checks else None) if own else None
        for name, own in influence.behaviours.items()
    }
    main = each[influence.behaviour] if influence.behaviour in each else _figures(influence, checks)
    return InfluenceFigures(**vars(main), behaviour=influence.behaviour, behaviours=each)


def _figures(fit: InfluenceFit, checks: HerdChecks | NoEstimate | None) -> BehaviourFigures:
    checked = CheckFigures(checks.fits, checks.statistics) if checks else None
    repeated = fit.fitted.repeated if fit.fitted else None
    start, stop = (_findings_alone(own) if own else None for own in (fit.start, fit.stop))
    return BehaviourFigures(start, stop, fit.block, fit.correction, checked, repeated)


def _findings_alone(own: Prompting) -> Finding:
    return Finding(**{field.name: getattr(own, field.name) for field in fields(Finding)})
