"""Stages that run the fitted model: the individual-based simulation and the density equations."""

from typing import Any

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.files import read_json
from stopgo.inference.predicting.effort import replicates_for, travel_by_size
from stopgo.inference.predicting.predictions import predict_groups, predict_pulse
from stopgo.model import Simulation, coexistence_map, simulate, simulate_trajectory, solve_density
from stopgo.stages.job import Job
from stopgo.stages.layout import GROUPS_PER_JOB, parts
from stopgo.stages.loading import load_feed, load_travel

_LADDER = (2, 4, 8, 16, 32, 64)


def simulation(job: Job) -> dict[str, Any]:
    """Figs 3 and 5 for the individual-based model: the observed sizes in full, and speed over many sizes."""
    parameters, draws, feed = load_feed(job)
    sizes, seed = travel_by_size(load_travel(job)), job.settings.seed
    size, duration = _typical(sizes)
    replicates = job.settings.simulation.replicates
    shares = [_load_share(job, part) for part in parts(replicates, GROUPS_PER_JOB)[1:]]
    own = min(replicates, GROUPS_PER_JOB)
    groups = [
        predict_groups(parameters, int(n), time, draws, own, seed, job.threads, more)
        for n, time, *more in zip(sizes["size"], sizes["duration"], *shares, strict=True)
    ]
    times = np.linspace(0, duration, 1801)
    s, _ = simulate_trajectory(parameters, size, duration, seed).sample(times)
    speeds = []
    for n in _ladder(sizes, feed):
        try:
            count = replicates_for(parameters, n, duration, 500_000, 10)
            run = simulate(parameters, n, duration, count, seed, threads=job.threads, burn_in=duration / 4)
        except NotEstimable:  # the rates, extrapolated this far, are too high
            continue
        speeds.append(
            {
                "size": n,
                "speed": run.moving_fraction * parameters.v,
                "se": run.moving_fraction_se * parameters.v,
            }
        )
    example = {"size": size, "time": times.round(3), "s": s[:, :40].round(3)}
    return {"observed": sizes, "groups": groups, "example": example, "speeds": speeds}


def simulation_share(job: Job) -> dict[str, Any]:
    """Further groups of each observed size, when there are too many for `simulation` alone."""
    parameters, _, _ = load_feed(job)
    sizes, runs = travel_by_size(load_travel(job)), []
    count = min(GROUPS_PER_JOB, job.settings.simulation.replicates - job.part * GROUPS_PER_JOB)
    for size, duration in zip(sizes["size"], sizes["duration"], strict=True):
        seed = int(np.random.default_rng([job.settings.seed, size, job.part]).integers(2**62))
        runs.append(simulate(parameters, int(size), duration, count, seed, threads=job.threads))
    return {"runs": runs}


def density(job: Job) -> dict[str, Any]:
    """Figs 4 and 5 for the density equations, the steady pulse with its band, and where two coexist."""
    parameters, draws, feed = load_feed(job)
    sizes = travel_by_size(load_travel(job))
    size, duration = _typical(sizes)
    observed = set(sizes["size"])
    # The equations need the rate law between whole animals; groups this small fix it at too few points.
    if feed["at_prior"] and max(observed) < 4:
        raise NotEstimable(
            f"The density equations need {', '.join(feed['at_prior'])}, which groups this small do not "
            "determine. Groups of 4 or more would."
        )
    pulses = [predict_pulse(parameters, n, draws if n in observed else ()) for n in _ladder(sizes, feed)]
    stable = {pulse.size: int(pulse.pulses["stable"].sum()) for pulse in pulses if pulse.size in observed}
    warnings = []
    if several := [str(n) for n, count in stable.items() if count > 1]:
        warnings.append(
            f"A slow and a fast pulse coexist for groups of {', '.join(several)}: in the density equations, "
            "which one a group settles into depends on how it starts. The figures show the slow one."
        )
    if none := [str(n) for n, count in stable.items() if count == 0]:
        warnings.append(
            f"These parameters give no stable pulse for groups of {', '.join(none)}: the density spreads out."
        )
    run: dict[str, Any] = {"reason": None, "size": size, "duration": duration}
    try:
        solved = solve_density(parameters, size, duration, snapshots=np.linspace(0, duration, 10)[:-1])
        run |= {
            name: getattr(solved, name)
            for name in ("moving_fraction", "peak", "sd", "skew", "mass", "distance")
        }
        run["profiles"] = [_outline(profile) for profile in (*solved.snapshots, solved)]
    except NotEstimable as error:
        run["reason"] = f"The density equations could not be solved in time: {error}"
        warnings.append(run["reason"])
    axes = {
        "alpha_A": parameters.alpha_A * np.geomspace(1 / 8, 8, 21),
        "beta": np.linspace(0.1, max(1.6, 1.2 * parameters.beta_A, 1.2 * parameters.beta_I), 21),
    }
    coexistence = {"size": size, **axes, "stable_pulses": coexistence_map(parameters, size, axes)}
    return {"warnings": warnings, "pulses": pulses, "run": run, "coexistence": coexistence}


def _load_share(job: Job, part: int) -> list[Simulation]:
    share = read_json(job.path("simulation_share", part))
    if share["reason"]:
        raise NotEstimable(share["reason"])
    # JSON has no NaN, which is the error of a share of one group.
    runs: list[Any] = [{k: np.nan if v is None else v for k, v in run.items()} for run in share["runs"]]
    return [Simulation(**run) for run in runs]


def _typical(sizes: pd.DataFrame) -> tuple[int, float]:
    """A middling size, or the better recorded of two, and the duration of its records."""
    row = sizes.iloc[len(sizes) // 2] if len(sizes) > 2 else sizes.loc[sizes["time"].idxmax()]
    return int(row["size"]), float(row["duration"])


def _ladder(sizes: pd.DataFrame, feed: dict[str, Any]) -> list[int]:
    """The observed sizes, and others unless that would extrapolate a parameter left at its prior."""
    return sorted({*map(int, sizes["size"]), *(() if feed["at_prior"] else _LADDER)})


def _outline(profile: Any) -> dict[str, Any]:
    """The part of a profile that can be seen in a figure."""
    (visible,) = np.nonzero(profile.density > 1e-4 * profile.density.max())
    kept = slice(max(0, visible[0] - 1), visible[-1] + 2, max(1, (visible[-1] - visible[0]) // 300))
    arrays = {name: getattr(profile, name)[kept] for name in ("x", "stopped", "moving")}
    return {"time": profile.time, "centre": profile.centre, **arrays}
