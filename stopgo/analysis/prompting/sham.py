"""The same analysis, of animals that cannot have seen each other."""

from stopgo.analysis.batches import side_by_side
from stopgo.analysis.data.behaviours import behaviours_of
from stopgo.analysis.outcome import attempt
from stopgo.analysis.prompting.herd import record_of, smoothing_of
from stopgo.analysis.results import Study
from stopgo.analysis.results.prompting import Shams
from stopgo.influence.results import Sham
from stopgo.influence.retrials import try_sham
from stopgo.influence.risk import find_scales
from stopgo.influence.scene import scene_of
from stopgo.record.sham import sham_record
from stopgo.settings import KINDS


def run_sham(study: Study) -> Shams:
    """Analyse animals that cannot have seen each other."""
    names = behaviours_of(study.quality, study.settings.influence)
    each = side_by_side(
        lambda own: attempt(_of_kinds, own) or {}, [*map(study.about, names)] or [study], study.threads
    )
    return Shams(dict(zip(names or [""], each, strict=True)))


def _of_kinds(study: Study) -> dict[str, Sham]:
    settings, record, smoothing = study.settings, record_of(study, study.settings), smoothing_of(study)
    scales = find_scales(scene_of(record, smoothing), settings.influence.block)
    design, record = sham_record(record, scales.span, settings.seed, cued=bool(len(study.cues)))
    scene = scene_of(record, smoothing)
    del record
    found = {
        kind: attempt(try_sham, design, scene, kind, scales, settings.influence, settings.seed)
        for kind in KINDS
    }
    return {kind: own for kind, own in found.items() if own}
