"""The fitted herd: making it, correcting the findings with it, and whether it behaves like the real one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from stopgo.analysis.batches import numbers_in, parts
from stopgo.analysis.data.sizes import true_sizes
from stopgo.analysis.outcome import NoEstimate, attempt, need
from stopgo.analysis.results import Results, Study
from stopgo.analysis.results.prompting import FittedHerd, HerdChecks
from stopgo.errors import NotEstimable
from stopgo.influence.results import Influence
from stopgo.settings import Settings

if TYPE_CHECKING:
    from stopgo.influence.herd.observer import HerdObserver
    from stopgo.influence.scene import Scene

_TURNED_OFF = "The correction is turned off (influence.correct)."
_LAGS_PER_BLOCK = 5  # by default this makes the lag one median walk, or rest


def real_scene(results: Results, settings: Settings) -> Scene:
    """Without the events and groups that are left out. Raises NotEstimable if there are no states."""
    from stopgo.influence.scene import make_scene

    smoothing = need(results.gait).smoothing
    skip = results.excluded if settings.events.exclude else None
    return make_scene(results.tracks, results.switches, smoothing, skip, results.events_only)


def fit_herd(
    study: Study, scene: Scene, found: Influence
) -> tuple[Influence, FittedHerd | NoEstimate, str | None]:
    """The findings, corrected if they can be; the herd; and the reason if they were not."""
    from stopgo.inference.by_likelihood.observation import measure_noise
    from stopgo.influence.herd.correction import Corrected, apparent_herd, correct_influence
    from stopgo.influence.herd.observer import HerdObserver
    from stopgo.influence.risk import find_scales

    settings, gait = study.settings, need(study.gait)
    measured = measure_noise(study.tracks, gait)
    noise = np.column_stack(
        [measured["memory"], np.hypot(measured["along"], measured["across"]) / np.sqrt(2)]
    )
    try:
        observer = HerdObserver(scene, gait, noise, true_sizes(study, settings), settings.seed)
        herd = apparent_herd(found, observer, settings.seed)
    except NotEstimable as error:
        return found, NoEstimate(str(error)), str(error)
    corrected: Corrected | NoEstimate = NoEstimate(_TURNED_OFF)
    if settings.influence.correct:
        scales = find_scales(scene, settings.influence.block)
        corrected = attempt(correct_influence, found, herd, observer, scales, study.covariates, settings.seed)
    if corrected:
        found, herd = (
            replace(found, start=corrected.kinds["start"], stop=corrected.kinds["stop"]),
            corrected.herd,
        )
    errors, rng = corrected.errors if corrected else None, np.random.default_rng([settings.seed, 6])
    fitted = attempt(lambda: FittedHerd(herd, noise, observer.groups, observer.twins(herd, rng), errors))
    return found, fitted, corrected.reason if isinstance(corrected, NoEstimate) else None


def observer_of(results: Results, settings: Settings, group: str | None = None) -> HerdObserver:
    """The one with which the herd was fitted, or that of one `group`. Raises NotEstimable if none was."""
    from stopgo.influence.herd.observer import HerdObserver

    noise, sizes = need(need(results.influence).fitted).noise, true_sizes(results, settings)
    return HerdObserver(real_scene(results, settings), need(results.gait), noise, sizes, settings.seed, group)


def passing_lag(influence: Influence) -> float:
    """The seconds within which a switch counts as passed on to the next."""
    return influence.block / _LAGS_PER_BLOCK


def check_herd(study: Study) -> HerdChecks:
    """Set the study beside herds simulated from who prompts whom."""
    return judge_batches([replicate_batch(study, part) for part in parts(study.settings.checks.replicates)])


def replicate_batch(study: Study, part: int) -> np.ndarray:
    """A row that describes the real study, then one for each simulated study of this batch."""
    from stopgo.influence.herd.checks import describe, replicate

    settings, influence = study.settings, need(study.influence)
    observer, herd = observer_of(study, settings), need(influence.fitted).herd
    numbers = numbers_in(part, settings.checks.replicates)
    seen = settings.events.quorum, passing_lag(influence)
    simulated = replicate(observer, herd, *seen, settings.seed, numbers)
    return np.vstack([describe(observer.records, *seen, observer.gait.smoothing), simulated])


def judge_batches(batches: Sequence[np.ndarray]) -> HerdChecks:
    """The verdict on what `replicate_batch` gave for every batch."""
    from stopgo.inference.predicting.predictive import verdicts
    from stopgo.influence.herd.checks import STATISTICS

    simulated = np.vstack([batch[1:] for batch in batches])
    statistics = verdicts(STATISTICS, batches[0][0], simulated)
    if (statistics["verdict"] == "unknown").all():
        raise NotEstimable("The fitted rates are too high to simulate, so the herd cannot be checked.")
    found = HerdChecks(not (statistics["verdict"] == "fails").any(), len(simulated), statistics)
    warning = (
        f"Herds simulated from who prompts whom differ from this one in: {'; '.join(found.labels('fails'))}. "
        "Any correction, plan or forecast rests on such herds; the ladder of evidence does not."
    )
    return found if found.fits else replace(found, warnings=[warning])
