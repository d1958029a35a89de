"""Which conclusions survive another threshold, or another smoothing."""

from collections.abc import Collection, Sequence

import pandas as pd

from stopgo.analysis.outcome import attempt, need
from stopgo.analysis.paper.imitation import judge_imitation
from stopgo.analysis.paper.likelihood import gamma_bias
from stopgo.analysis.results import Study
from stopgo.analysis.results.verdicts import Sweep
from stopgo.errors import NotEstimable
from stopgo.events import extract_events
from stopgo.inference.by_likelihood.likelihood import likeliest, parameter_names
from stopgo.inference.by_likelihood.points import natural, size_exponents
from stopgo.inference.by_likelihood.tally import tally_switches
from stopgo.progress import progress
from stopgo.record.bouts import continuous_bouts
from stopgo.record.tables import split_groups
from stopgo.settings import EventSettings, LikelihoodSettings
from stopgo.tracks import Gait, classify_states

_OTHER_SHIFTS = 99  # in the time-shift test, at settings other than the study's own


def sweep(study: Study) -> Sweep:
    """Repeat the analysis at other thresholds and smoothings."""
    gait, settings = need(study.paced_gait), study.settings
    table = sweep_gait(
        study.tracks,
        gait,
        settings.events,
        settings.likelihood,
        study.events_only,
        study.excluded,
        gamma_bias(study),
        settings.checks.permutations,
        settings.seed,
    )
    return Sweep(table)


def sweep_gait(
    tracks: pd.DataFrame,
    gait: Gait,
    events: EventSettings | None = None,
    likelihood: LikelihoodSettings | None = None,
    events_only: Collection[str] = (),
    skip: pd.DataFrame | None = None,
    gamma_bias: Sequence[float] = (0, 0),
    permutations: int = 999,
    seed: int = 1,
) -> pd.DataFrame:
    """Repeat states, events, fit and comparison over a grid of `threshold` (m/s) and `smoothing` (s).

    `used` marks the study's own pair. The parameters are uncorrected modes, so they drift with smoothing.
    """
    if gait.scored:
        raise NotEstimable(
            "The states were supplied with the data, so no threshold or smoothing bears on them."
        )
    likelihood = likelihood or LikelihoodSettings()
    interval = min(group.interval for group in split_groups(tracks))
    window = gait.window(interval)
    windows = [window // 2, window, 2 * window] if window > 1 else [1, 2, 3]
    grid = [(share, frames) for frames in windows for share in (0.7, 1.0, 1.3)]
    names, rows = parameter_names(likelihood), []
    for share, frames in progress(grid, "Varying threshold and smoothing"):
        trial = gait.varied(threshold=share, smoothing=frames / window)
        states, switches = classify_states(tracks, trial)
        bouts = continuous_bouts(states, switches, skip, events_only)
        used = (share, frames) == (1.0, window)
        row = {
            "threshold": trial.threshold,
            "smoothing": trial.smoothing,
            "used": used,
            "moving_fraction": states["moving"].astype(float).mean(),
            "starts": int(switches["moving"].sum()),
            "events": len(extract_events(bouts, events).events),
        }
        shifts = permutations if used else _OTHER_SHIFTS
        if verdict := attempt(judge_imitation, bouts, likelihood.min_switches, gamma_bias, shifts, seed):
            mode = likeliest(tally_switches(bouts), size_exponents(names)).point
            row |= {
                "chosen": verdict.chosen,
                "imitates_starts": "start" in verdict.kinds,
                "imitates_stops": "stop" in verdict.kinds,
                **dict(zip(names, natural(mode), strict=True)),
            }
        rows.append(row)
    return pd.DataFrame(rows)
