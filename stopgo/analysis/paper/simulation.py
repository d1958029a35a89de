"""The individual-based model, run with the study's parameters at its own sizes and durations."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stopgo.analysis.batches import GROUPS_PER_JOB, parts
from stopgo.analysis.outcome import attempt, need
from stopgo.analysis.results import Study
from stopgo.analysis.results.fits import Candidate
from stopgo.analysis.results.predictions import Batch, Example, GroupSpeed, Simulations
from stopgo.errors import NotEstimable
from stopgo.inference.predicting.effort import replicates_for, travel_by_size
from stopgo.inference.predicting.predictions import GroupPrediction, predict_groups
from stopgo.model import simulate, simulate_trajectory

_LADDER = (2, 4, 8, 16, 32, 64)
_MOST_DRAWN = 40  # animals
_OTHERS_DRAWS = 40  # enough for an interval that is only set beside another


def simulate_groups(study: Study, batches: Sequence[Batch] | None = None) -> Simulations:
    """Simulate the individual-based model.

    `batches` are the runs beyond the first batch, if they were made elsewhere.
    """
    feed, seed, threads = need(study.feed), study.settings.seed, study.threads
    recorded, replicates = travel_by_size(study.continuous_travel), study.settings.simulation.replicates
    sizes = _within_reach(recorded, feed)
    if batches is None:
        batches = [simulate_batch(study, part) for part in parts(replicates, GROUPS_PER_JOB)[1:]]

    def predict(own: Candidate, most_draws: int | None, further: Sequence[Batch]) -> list[GroupPrediction]:
        count, draws = min(replicates, GROUPS_PER_JOB), own.draws[:most_draws]
        reached = _within_reach(sizes, own)
        cases = zip(reached["size"], reached["duration"], *(batch.runs for batch in further), strict=True)
        return [
            predict_groups(own.parameters, int(n), time, draws, count, seed, threads, more)
            for n, time, *more in cases
        ]

    groups = predict(feed, None, batches)
    others = {name: attempt(predict, own, _OTHERS_DRAWS, ()) for name, own in feed.others.items() if own}
    size, duration = typical_size(sizes)
    times, v = np.linspace(0, duration, 1801), feed.parameters.v
    s, _ = simulate_trajectory(feed.parameters, size, duration, seed).sample(times)
    speeds = []
    for n in sizes_to_predict(sizes, feed):
        try:
            count = replicates_for(feed.parameters, n, duration, 500_000, 10)
            run = simulate(feed.parameters, n, duration, count, seed, threads=threads, burn_in=duration / 4)
        except NotEstimable:  # the rates, extrapolated this far, are too high
            continue
        speeds.append(GroupSpeed(n, run.moving_fraction * v, run.moving_fraction_se * v))
    example = Example(size, times.round(3), s[:, :_MOST_DRAWN].round(3))
    warnings = [
        f"Groups of {n} are outside the fit, and its rates there are too high to believe or to simulate."
        for n in sorted(set(recorded["size"]) - set(sizes["size"]))
    ]
    return Simulations(sizes, groups, example, speeds, others, warnings=warnings)


def _within_reach(sizes: pd.DataFrame, own: Candidate) -> pd.DataFrame:
    """Less the sizes outside the fit at which its rates run away."""
    kept = [
        not own.extrapolates(row.size)
        or bool(attempt(replicates_for, own.parameters, row.size, row.duration, 1, 1))
        for row in sizes.itertuples()
    ]
    if not any(kept):
        raise NotEstimable(
            "Every recorded size is outside the fit, and its rates there are too high to simulate."
        )
    return sizes[kept].reset_index(drop=True)


def simulate_batch(study: Study, part: int) -> Batch:
    """Further groups of each observed size, on seeds of their own."""
    feed, runs = need(study.feed), []
    sizes = _within_reach(travel_by_size(study.continuous_travel), feed)
    count = min(GROUPS_PER_JOB, study.settings.simulation.replicates - part * GROUPS_PER_JOB)
    for size, duration in zip(sizes["size"], sizes["duration"], strict=True):
        seed = int(np.random.default_rng([study.settings.seed, size, part]).integers(2**62))
        runs.append(simulate(feed.parameters, int(size), duration, count, seed, threads=study.threads))
    return Batch(runs)


def typical_size(sizes: pd.DataFrame) -> tuple[int, float]:
    """A middling size, or the better recorded of two, and the duration of its records."""
    row = sizes.iloc[len(sizes) // 2] if len(sizes) > 2 else sizes.loc[sizes["time"].idxmax()]
    return int(row["size"]), float(row["duration"])


def sizes_to_predict(sizes: pd.DataFrame, feed: Candidate) -> list[int]:
    """The observed sizes, and others unless that would extrapolate a parameter left at its prior."""
    return sorted({*map(int, sizes["size"]), *(() if feed.at_prior else _LADDER)})
