"""From clean positions to each animal's place on the path, and its states."""

import numpy as np
import pandas as pd

from stopgo.analysis.data.logged import logged_states, no_path
from stopgo.analysis.data.state_artefacts import find_artefacts
from stopgo.analysis.data.state_warnings import judge_states, lack_of_pace
from stopgo.analysis.outcome import NoEstimate, attempt
from stopgo.analysis.results import Study
from stopgo.analysis.results.states import Histogram, States
from stopgo.observation.noise import measure_noise
from stopgo.settings import AbscissaSettings, StateSettings
from stopgo.tracks import Gait, classify_states, fit_gait, measure_travel, project_tracks
from stopgo.tracks.rides import all_rides
from stopgo.tracks.speeds import SpeedSample

Tables = tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]
_FIRST_COLUMNS = ["group", "time", "id", "x", "y", "s", "speed", "moving"]


def project(study: Study) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Project each animal onto its group's path, if there is one."""
    if study.quality.log:
        return no_path()
    return places_on_paths(study.fixes, study.settings.abscissa)


def find_states(study: Study) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, States]:
    """Find each animal's states, and when it switched."""
    if study.quality.log:
        return logged_states(study.log, study.seen)
    fixes = placed_fixes(study)
    gait = attempt(fit_gait, fixes, study.settings.states)
    return assemble(fixes, gait, classify(fixes, gait), study.settings.states)


def places_on_paths(fixes: pd.DataFrame, settings: AbscissaSettings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The abscissa of each fix, and the groups' paths."""
    tracks, paths = project_tracks(fixes, settings)
    return tracks[["s"]], paths


def placed_fixes(study: Study) -> pd.DataFrame:
    """The fixes with their abscissa."""
    return study.fixes.assign(s=study.abscissa["s"])


def classify(fixes: pd.DataFrame, gait: Gait | NoEstimate) -> Tables:
    """The columns that the states add to `fixes`, the switches, and each group's travel."""
    tracks, switches = classify_states(fixes, gait or None)
    on_foot = tracks.assign(s=tracks["s"].where(tracks["speed"].notna())) if gait and gait.riding else tracks
    return tracks.drop(columns=fixes.columns), switches, measure_travel(on_foot)


def assemble(
    fixes: pd.DataFrame, fitted: Gait | NoEstimate, classified: Tables, settings: StateSettings
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, States]:
    """The tracks, switches, travel and account of the states, from what `classify` gave for all groups."""
    added, switches, travel = classified
    tracks = pd.concat([fixes, added], axis=1)
    tracks = tracks[_FIRST_COLUMNS + [column for column in tracks if column not in _FIRST_COLUMNS]]
    gait, known = fitted or None, tracks["moving"].dropna()
    sureness, warnings, artefacts = None, list[str](), []
    if gait:
        sample = SpeedSample(fixes)
        ridden = all_rides(sample, gait.riding) if gait.riding else []
        sample = sample.without(ridden) if ridden else sample
        sureness, warnings = judge_states(sample, gait, settings)
        artefacts = find_artefacts(sample, ridden, gait, tracks, switches)
    states = States(
        reason=fitted.reason if isinstance(fitted, NoEstimate) else None,
        warnings=[*(artefact.text for artefact in artefacts), *warnings],
        gait=gait,
        histogram=_histogram(tracks["speed"].dropna().to_numpy(), gait),
        moving_fraction=known.mean() if len(known) else None,
        starts=int(switches["moving"].sum()),
        sureness=sureness,
        no_pace=lack_of_pace(gait, settings) if gait else None,
        noise=measure_noise(tracks, gait) if gait else None,
        artefacts=artefacts,
    )
    return tracks, switches, travel, states


def _histogram(speeds: np.ndarray, gait: Gait | None) -> Histogram:
    fastest = np.quantile(speeds, 0.999) if len(speeds) else 0
    top = max(fastest, 1.5 * gait.walking_speed if gait else 0) or 1.0
    # Rounded coordinates make speeds come in steps; bins finer than those would show a comb.
    moved = speeds[speeds > 0]
    step = np.quantile(moved, 0.01) if len(speeds) > 1.01 * len(moved) > 0 else 0.0
    width = np.clip(1.3 * step, top / 60, top / 20)
    if gait and gait.threshold > width:
        width = gait.threshold / round(gait.threshold / width)  # so that no bin straddles the threshold
    counts, edges = np.histogram(speeds, np.arange(0, top + width, width))
    return Histogram(edges, counts)
