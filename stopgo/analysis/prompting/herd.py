"""The fitted herd: making it, correcting the findings with it, and whether it behaves like the real one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stopgo.analysis.batches import numbers_in, parts
from stopgo.analysis.data.sizes import real_record
from stopgo.analysis.outcome import NoEstimate, attempt, need
from stopgo.analysis.results import Results, Study
from stopgo.analysis.results.prompting import FittedHerd, HerdChecks
from stopgo.errors import NotEstimable
from stopgo.influence.herd.checks import STATISTICS, describe, replicate
from stopgo.influence.herd.correction import Corrected, apparent_herd, correct_influence
from stopgo.influence.herd.observer import HerdObserver
from stopgo.influence.results import Influence
from stopgo.influence.risk import BOUTS_PER_BLOCK, find_scales
from stopgo.influence.scene import Scene, scene_of
from stopgo.observation.noise import even_noise
from stopgo.observation.verdicts import verdicts
from stopgo.record.record import Record
from stopgo.settings import Settings

_TURNED_OFF = "The correction is turned off (influence.correct)."


def real_scene(results: Results, settings: Settings) -> Scene:
    """Raises NotEstimable if there are no states."""
    return scene_of(record_of(results, settings), need(results.gait).smoothing)


def record_of(results: Results, settings: Settings) -> Record:
    """With an id in several groups as one animal, if the settings say so."""
    return replace(real_record(results, settings), same_animals=bool(settings.influence.same_animals))


def fit_herd(
    study: Study, record: Record, scene: Scene, found: Influence
) -> tuple[Influence, FittedHerd | NoEstimate, str | None]:
    """The findings, corrected if they can be; the herd; and the reason if they were not."""
    settings = study.settings
    try:
        observer = HerdObserver(record, need(study.gait), study.noise, settings.seed)
        herd = apparent_herd(found, observer, settings.seed)
    except NotEstimable as error:
        return found, NoEstimate(str(error)), str(error)
    corrected: Corrected | NoEstimate = NoEstimate(_TURNED_OFF)
    if settings.influence.correct:
        scales = find_scales(scene, settings.influence.block)
        corrected = attempt(
            correct_influence,
            found,
            herd,
            observer,
            scales,
            study.covariates,
            settings.seed,
            record.same_animals,
        )
    if corrected:
        found = replace(found, start=corrected.kinds["start"], stop=corrected.kinds["stop"])
        herd = corrected.herd
    errors, rng = corrected.errors if corrected else None, np.random.default_rng([settings.seed, 6])
    noise = even_noise(observer.noise)
    fitted = attempt(lambda: FittedHerd(herd, observer.groups, observer.twins(herd, rng), errors, noise))
    return found, fitted, corrected.reason if isinstance(corrected, NoEstimate) else None


def observer_of(results: Results, settings: Settings, group: str | None = None) -> HerdObserver:
    """The one with which the herd was fitted, or that of one `group`."""
    groups = [own for own in real_record(results, settings).groups if group in (None, own.name)]
    return HerdObserver(Record(groups), need(results.gait), results.noise, settings.seed)


def passing_lag(influence: Influence) -> float:
    """The seconds within which a switch counts as passed on to the next."""
    return influence.block / BOUTS_PER_BLOCK


def check_herd(study: Study) -> HerdChecks:
    """Set the study beside herds simulated from who prompts whom."""
    return judge_batches([replicate_batch(study, part) for part in parts(study.settings.checks.replicates)])


def replicate_batch(study: Study, part: int) -> np.ndarray:
    """A row that describes the real study, then one for each simulated study of this batch."""
    settings, influence = study.settings, need(study.influence)
    herd, observer = need(influence.fitted).herd, observer_of(study, settings)
    numbers = numbers_in(part, settings.checks.replicates)
    seen = settings.events.quorum, passing_lag(influence)
    simulated = replicate(observer, herd, *seen, settings.seed, numbers)
    return np.vstack([describe(observer.stretches, *seen, observer.gait.smoothing), simulated])


def judge_batches(batches: Sequence[np.ndarray]) -> HerdChecks:
    """The verdict on what `replicate_batch` gave for every batch."""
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
