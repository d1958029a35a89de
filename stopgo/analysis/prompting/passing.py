"""Herds simulated from the fit, taken through the tests that the real one was."""

from dataclasses import replace

import numpy as np

from stopgo.analysis.outcome import attempt, need
from stopgo.analysis.prompting.each import by_behaviour
from stopgo.analysis.prompting.herd import observer_of, real_scene
from stopgo.analysis.results import Study
from stopgo.analysis.results.prompting import Passes
from stopgo.influence.covariates import make_covariates
from stopgo.influence.noted import without_imposed
from stopgo.influence.passing import passing, settled
from stopgo.influence.results import HEIGHTS, Passing, RungTest
from stopgo.influence.retrials import try_simulated
from stopgo.influence.risk import find_scales
from stopgo.influence.scene import scene_of
from stopgo.progress import progress
from stopgo.record.record import Record

_CHECKS_PER_HERD = 5  # each herd is fitted here, which costs far more than its checks do
_FEWEST_HERDS = 4  # and no more, where every one passes or fails by a wide margin
_SWITCHES_PER_HERD = 2500  # where a herd makes more, there are fewer herds, so that the time is bounded
_RUNGS = HEIGHTS[1:]


def find_passes(study: Study) -> Passes:
    """Find how often simulated herds pass each test of evidence."""
    names = list(need(study.influence).behaviours)
    return Passes(by_behaviour(study, names, _of_kinds))


def _of_kinds(study: Study) -> dict[str, dict[str, Passing]]:
    settings, influence = study.settings, need(study.influence)
    # Without a rule the simulated animals ignore each other, and pass only by chance.
    kinds = {kind: own for kind, own in influence.kinds.items() if own.rule}
    if not kinds:
        return {}
    herd, observer = need(influence.fitted).herd, observer_of(study, settings)
    scales = find_scales(real_scene(study, settings), settings.influence.block)
    members = np.unique(np.concatenate([stretch.members for stretch in observer.stretches]))
    laws = {
        kind: own.law.changed(lambda term: term.among(members, len(members), len(members)))
        for kind, own in influence.kinds.items()
    }
    named = [term for law in laws.values() for term in law.added]
    switches = sum(len(own.switches.time) for own in observer.stretches)
    most = int(settings.checks.replicates / _CHECKS_PER_HERD * min(1, _SWITCHES_PER_HERD / max(1, switches)))
    tests: dict[str, list[list[RungTest]]] = {kind: [] for kind in kinds}
    for number in progress(range(max(_FEWEST_HERDS, most)), "Testing simulated herds"):
        wanted = [kind for kind, own in tests.items() if not _settled(own, kinds[kind].holding)]
        if not wanted:
            break
        rng = np.random.default_rng([settings.seed, 9, number])
        if not (seen := attempt(observer.observe, herd, rng)):
            continue
        record = replace(Record.joining(seen.stretches), same_animals=bool(settings.influence.same_animals))
        scene = without_imposed(scene_of(record, observer.smoothing), named, scales)
        for kind in wanted:
            fitted = study.covariates["covariate"].isin([own.covariate for own in kinds[kind].effects])
            covariates = make_covariates(scene, study.covariates[fitted])[0] if fitted.any() else []
            ladder = attempt(try_simulated, scene, kind == "stop", laws[kind], covariates, scales, rng)
            untested = [RungTest(rung, None, None, False) for rung in _RUNGS]
            tests[kind].append(ladder.of(kinds[kind].holding) if ladder else untested)
    hours = float(observer.groups["duration"].sum()) / 3600
    found: dict[str, dict[str, Passing]] = {kind: {} for kind in kinds}
    for kind, herds in tests.items():
        for own in zip(*herds, strict=True):
            if passed := passing(own, kinds[kind].holding, observer.repeated, hours):
                found[kind][own[0].rung] = passed
    return found


def _settled(herds: list[list[RungTest]], holding: bool) -> bool:
    return len(herds) >= _FEWEST_HERDS and all(settled(own, holding) for own in zip(*herds, strict=True))
