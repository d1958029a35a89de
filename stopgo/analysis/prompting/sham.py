"""The same analysis, of animals that cannot have seen each other."""

from stopgo.analysis.data.behaviours import behaviours_of
from stopgo.analysis.outcome import attempt
from stopgo.analysis.prompting.each import by_behaviour
from stopgo.analysis.prompting.herd import record_of, smoothing_of
from stopgo.analysis.results import Study
from stopgo.analysis.results.prompting import Shams
from stopgo.influence.results import Sham
from stopgo.influence.retrials import try_sham
from stopgo.influence.risk import find_scales
from stopgo.influence.scene import scene_of
from stopgo.record.sham import GROUPS, sham_record
from stopgo.settings import KINDS

# One sham can come close to passing by chance. It is then drawn so many times, and the middle one stands.
_CLOSE, _DRAWS = 0.02, 3


def run_sham(study: Study) -> Shams:
    """Analyse animals that cannot have seen each other."""
    names = behaviours_of(study.quality, study.settings.influence)
    return Shams(by_behaviour(study, names, _of_kinds))


def _of_kinds(study: Study) -> dict[str, Sham]:
    settings, record, smoothing = study.settings, record_of(study, study.settings), smoothing_of(study)
    scales = find_scales(scene_of(record, smoothing), settings.influence.block)
    found: dict[str, list[Sham]] = {kind: [] for kind in KINDS}
    wanted = list(KINDS)
    for draw in range(_DRAWS):
        design, parted = sham_record(record, scales.span, settings.seed, bool(len(study.cues)), draw)
        scene = scene_of(parted, smoothing)
        del parted  # a long record's states are large
        for kind in wanted:
            if sham := attempt(try_sham, design, scene, kind, scales, settings.influence, settings.seed):
                found[kind].append(sham)
        wanted = [kind for kind, own in found.items() if own and _least_p(own[0]) < _CLOSE]
        if design == GROUPS or not wanted:  # that design has no chance in it
            break
    return {kind: sorted(own, key=_least_p)[len(own) // 2] for kind, own in found.items() if own}


def _least_p(sham: Sham) -> float:
    """Of the tests above `slow`, in either direction."""
    return min(test.p or 1.0 for test in [*sham.tests[1:], *sham.holding_tests[1:]])
