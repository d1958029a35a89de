"""Whether the answer on who prompts whom survives another threshold, or another smoothing."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stopgo.analysis.outcome import attempt, need
from stopgo.analysis.prompting.herd import record_of
from stopgo.analysis.results import Study
from stopgo.analysis.results.prompting import Cuts
from stopgo.errors import NotEstimable
from stopgo.influence.results import AtCut, Prompting
from stopgo.influence.retrials import try_states
from stopgo.influence.scene import scene_of
from stopgo.progress import progress
from stopgo.record.record import Record
from stopgo.record.tables import make_record
from stopgo.tracks import Gait, classify_states

_THRESHOLDS = (0.7, 1.3)  # as in the sweep of the paper's model
_MOST_SWITCHES, _PIECES = 24_000, 12  # a larger study is sampled, since each cut is a fit of its own


def try_cuts(study: Study) -> Cuts:
    """Find who prompts whom again, at other thresholds and smoothings."""
    if not study.settings.checks.cuts:
        return Cuts({})
    gait, influence = need(study.gait), need(study.influence)
    if gait.scored:
        raise NotEstimable(
            "The states were supplied with the data, so no threshold or smoothing bears on them."
        )
    real = record_of(study, study.settings)
    share = min(1.0, _MOST_SWITCHES / len(study.switches))
    window = gait.window(min(group.interval for group in real.groups))
    windows = (window // 2, 2 * window) if window > 1 else (2, 3)
    others = [
        *(gait.varied(threshold=k) for k in _THRESHOLDS),
        *(gait.varied(1, k / window) for k in windows),
    ]
    rows = {kind: [_as_found(gait, own)] if share == 1 else [] for kind, own in influence.kinds.items()}
    for trial in progress([gait] * (share < 1) + others, "Who prompts whom, at other cuts"):
        scene = scene_of(_recut(study, real, trial, share), trial.smoothing)
        for kind, own in influence.kinds.items():
            settings, tables = study.settings, (study.covariates, study.cues, study.artefacts)
            row = AtCut(trial.threshold, trial.smoothing, used=trial is gait)
            if found := attempt(try_states, scene, kind, own, settings.influence, *tables, settings.seed):
                ladder, rule, strength = found
                row = replace(
                    row, evidence=ladder.evidence, holds_back=ladder.holds_back, rule=rule, strength=strength
                )
            rows[kind].append(row)
    return Cuts(rows, share)


def _as_found(gait: Gait, own: Prompting) -> AtCut:
    strength = own.uncorrected.strength if own.uncorrected else own.strength
    return AtCut(gait.threshold, gait.smoothing, True, own.evidence, own.holds_back, own.rule, strength)


def _recut(study: Study, real: Record, gait: Gait, share: float) -> Record:
    """The `real` record with the states of this gait, and only a `share` of each group's time."""
    recut = make_record(*classify_states(study.tracks, gait), study.events_only)
    groups = [replace(new, offsets=old.offsets) for new, old in zip(recut.groups, real.groups, strict=True)]
    record = replace(real, groups=groups)
    record = record.hiding(study.excluded) if study.settings.events.exclude else record
    if share == 1:
        return record
    unused = [
        (group.name, *np.interp([piece + share, piece + 1], [0, _PIECES], group.time[[0, -1]]))
        for group in groups
        for piece in range(_PIECES)
    ]
    return record.hiding(pd.DataFrame(unused, columns=["group", "start", "end"]))
