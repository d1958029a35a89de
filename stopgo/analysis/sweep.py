"""Which conclusions survive another threshold, or another smoothing."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.events import extract_events
from stopgo.inference.by_likelihood.comparison import compare_models
from stopgo.inference.by_likelihood.likelihood import likeliest, parameter_names
from stopgo.inference.by_likelihood.points import natural, size_exponents
from stopgo.inference.by_likelihood.tally import tally_switches
from stopgo.progress import progress
from stopgo.settings import EventSettings, LikelihoodSettings
from stopgo.tracks import Gait, classify_states, split_bouts
from stopgo.tracks.groups import split_groups


def sweep_gait(
    tracks: pd.DataFrame,
    gait: Gait,
    events: EventSettings | None = None,
    likelihood: LikelihoodSettings | None = None,
    events_only: Collection[str] = (),
    skip: pd.DataFrame | None = None,
    gamma_bias: Sequence[float] = (0, 0),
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
        trial = replace(gait, threshold=share * gait.threshold, smoothing=gait.smoothing * frames / window)
        states, switches = classify_states(tracks, trial)
        bouts = [bout for bout in split_bouts(states, switches, skip) if bout.group not in events_only]
        row = {
            "threshold": trial.threshold,
            "smoothing": trial.smoothing,
            "used": (share, frames) == (1.0, window),
            "moving_fraction": states["moving"].astype(float).mean(),
            "starts": int(switches["moving"].sum()),
            "events": len(extract_events(bouts, events).events),
        }
        try:
            comparison = compare_models(bouts, likelihood.min_switches, gamma_bias)
        except NotEstimable:
            rows.append(row)
            continue
        mode = likeliest(tally_switches(bouts), size_exponents(names)).point
        found = dict(
            zip(("imitates_starts", "imitates_stops"), comparison.imitation["found"].tolist(), strict=True)
        )
        rows.append(
            row | {"chosen": comparison.chosen} | found | dict(zip(names, natural(mode), strict=True))
        )
    return pd.DataFrame(rows)
