"""The fitted herd: making it, correcting the findings with it, and whether it behaves like the real one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from stopgo.analysis.batches import numbers_in, parts
from stopgo.analysis.data.sizes import real_record
from stopgo.analysis.outcome import NoEstimate, attempt, need
from stopgo.analysis.results import Results, Study
from stopgo.analysis.results.prompting import FittedHerd, HerdChecks
from stopgo.analysis.results.quality import LogQuality
from stopgo.errors import NotEstimable
from stopgo.influence.herd.checks import STATISTICS, describe, for_log, replicate
from stopgo.influence.herd.correction import Corrected, apparent_herd, correct_influence
from stopgo.influence.herd.log_observer import LogObserver
from stopgo.influence.herd.observer import HerdObserver, Observer
from stopgo.influence.results import Influence
from stopgo.influence.risk import BOUTS_PER_BLOCK, find_scales
from stopgo.influence.scene import Scene, scene_of
from stopgo.observation.noise import even_noise
from stopgo.observation.verdicts import verdicts
from stopgo.record.record import Record
from stopgo.settings import Settings
from stopgo.words import listed, quoted

_TURNED_OFF = "The correction is turned off (influence.correct)."


def real_scene(results: Results, settings: Settings) -> Scene:
    """Raises NotEstimable if there are no states."""
    return scene_of(record_of(results, settings), smoothing_of(results))


def smoothing_of(results: Results) -> float:
    """The seconds over which a state is judged: none, in a log."""
    return 0.0 if results.quality.log else need(results.gait).smoothing


def record_of(results: Results, settings: Settings) -> Record:
    """With an id in several groups as one animal, if the settings say so."""
    return replace(real_record(results, settings), same_animals=bool(settings.influence.same_animals))


def fit_herd(
    study: Study, record: Record, scene: Scene, found: Influence
) -> tuple[Influence, FittedHerd | NoEstimate, str | None]:
    """The findings, corrected if they can be; the herd; and the reason if they were not."""
    settings = study.settings
    try:
        observer = _observer(study, record, settings.seed)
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
    seen = even_noise(observer.noise), observer.repeated, len(observer.stretches)
    fitted = attempt(lambda: FittedHerd(herd, observer.groups, observer.twins(herd, rng), errors, *seen))
    return found, fitted, corrected.reason if isinstance(corrected, NoEstimate) else None


def observer_of(results: Results, settings: Settings, group: str | None = None) -> Observer:
    """The one with which the herd was fitted, or that of one `group`."""
    groups = [own for own in real_record(results, settings).groups if group in (None, own.name)]
    return _observer(results, Record(groups), settings.seed)


def _observer(results: Results, record: Record, seed: int) -> Observer:
    if results.quality.log:
        return LogObserver(record, seed)
    return HerdObserver(record, need(results.gait), results.noise, seed)


def passing_lag(influence: Influence) -> float:
    """The seconds within which a switch counts as passed on to the next."""
    return influence.block / BOUTS_PER_BLOCK


def check_herd(study: Study) -> HerdChecks:
    """Set the study beside herds simulated from who prompts whom."""
    numbers = parts(study.settings.checks.replicates)
    return judge_study(study, lambda own: [replicate_batch(own, part) for part in numbers])


def judge_study(study: Study, batches_of: Callable[[Study], Sequence[np.ndarray]]) -> HerdChecks:
    """The verdict on tracks, or on each behaviour of a log, given the batches of the study `about` it."""
    influence = need(study.influence)

    def judged(own: Study) -> HerdChecks:
        need(need(own.influence).fitted)
        return judge_batches(batches_of(own), study.quality.log)

    if not influence.behaviours:
        return judged(study)
    each = {name: attempt(judged, study.about(name)) for name in influence.behaviours}
    checked = [each[str(influence.behaviour)], *each.values()]
    warnings = of_behaviours({name: own.warnings for name, own in each.items()})
    return replace(need(next(filter(None, checked), checked[0])), behaviours=each, warnings=warnings)


def of_behaviours(said: Mapping[str, Sequence[str]]) -> list[str]:
    """Each warning once, with the behaviours that it is about, unless it is about all."""
    texts = dict.fromkeys(text for own in said.values() for text in own)
    about = {text: [name for name, own in said.items() if text in own] for text in texts}
    return [
        text if len(names) == len(said) else f"{listed(quoted(names))}: {text}"
        for text, names in about.items()
    ]


def replicate_batch(study: Study, part: int) -> np.ndarray:
    """A row that describes the real study, then one for each simulated study of this batch."""
    settings, influence = study.settings, need(study.influence)
    herd, observer = need(influence.fitted).herd, observer_of(study, settings)
    numbers = numbers_in(part, settings.checks.replicates)
    seen = settings.events.quorum, passing_lag(influence)
    simulated = replicate(observer, herd, *seen, settings.seed, numbers)
    return np.vstack([describe(observer.stretches, *seen, observer.smoothing), simulated])


def judge_batches(batches: Sequence[np.ndarray], log: LogQuality | None = None) -> HerdChecks:
    """The verdict on what `replicate_batch` gave for every batch."""
    simulated = np.vstack([batch[1:] for batch in batches])
    statistics = verdicts(STATISTICS, batches[0][0], simulated)
    statistics = for_log(statistics, log.positions).reset_index(drop=True) if log else statistics
    if (statistics["verdict"] == "unknown").all():
        raise NotEstimable("The fitted rates are too high to simulate, so the herd cannot be checked.")
    found = HerdChecks(not (statistics["verdict"] == "fails").any(), len(simulated), statistics)
    warning = (
        f"Herds simulated from who prompts whom differ from this one in: {'; '.join(found.labels('fails'))}. "
        "Any correction, plan or forecast rests on such herds; the ladder of evidence does not."
    )
    return found if found.fits else replace(found, warnings=[warning])
