"""`mu_A` as the paper finds it: the value at which simulated groups travel as far as the real ones."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.estimate import Estimate
from stopgo.inference.predicting.effort import replicates_for, travel_by_size
from stopgo.model import Parameters, simulate
from stopgo.progress import progress

_STEP = np.log(2) / 2  # of the grid in log mu_A
_CURVE_SWITCHES = 150_000
_DRAW_SWITCHES = 8_000


@dataclass(frozen=True)
class Calibration:
    """`mu_A` (1/s), and a value of it for each draw of the other parameters (NaN where none fits).

    `by_size` has the distance `observed` with its `observed_se`, that `simulated` at the common `mu_A`
    (m in `duration` s), and the `mu_A, low, high` of that size alone. `curve` is distance against `mu_A`.
    """

    mu_A: Estimate
    by_size: pd.DataFrame
    curve: pd.DataFrame
    draws: np.ndarray = field(repr=False)


def calibrate(
    travel: pd.DataFrame,
    parameters: Parameters,
    draws: Sequence[Parameters] = (),
    seed: int = 1,
    threads: int = 1,
) -> Calibration:
    """Match the distances in `travel` (from `measure_travel`). The `mu_A` in `parameters` is not used.

    The interval covers the scatter between groups, and that of `draws` of the other parameters if given.
    Raises NotEstimable when no value reaches the observed distance.
    """
    sizes = travel_by_size(travel)
    weights = (sizes["time"] / sizes["duration"] / sizes["time"].sum()).to_numpy()
    target = float(weights @ sizes["observed"])  # mean speed along the path
    if not 0 < target < parameters.v:
        raise NotEstimable(
            _unreachable(target, "above" if target > 0 else "below", parameters.v * (target > 0))
        )
    rng = np.random.default_rng(seed)

    def distances(trial: Parameters, log_mu: float, switches: int, least: int) -> np.ndarray:
        trial = trial.replace(mu_A=np.exp(log_mu))
        runs = []
        for size, duration, share in zip(
            sizes["size"], sizes["duration"], weights * sizes["duration"], strict=True
        ):
            replicates = replicates_for(trial, size, duration, switches * share, least)
            runs.append(
                simulate(trial, size, duration, replicates, int(rng.integers(2**62)), threads=threads)
            )
        return np.array([(run.distance, run.distance_sd) for run in runs])

    # From far less than one start in the whole study, to one start per animal every 10 cm walked.
    lowest, highest = np.log(0.01 / (sizes["time"] * sizes["size"]).sum()), np.log(10 * parameters.v)
    stopping = parameters.spontaneous_stop(sizes["size"].mean())
    grid = [float(np.clip(np.log(max(stopping * target / parameters.v, 1e-300)), lowest, highest))]
    curve = [distances(parameters, grid[0], _CURVE_SWITCHES, 24)]
    while weights @ curve[0][:, 0] > target / 3 and grid[0] > lowest:
        grid.insert(0, grid[0] - _STEP)
        curve.insert(0, distances(parameters, grid[0], _CURVE_SWITCHES, 24))
    while weights @ curve[-1][:, 0] < min(3 * target, (target + parameters.v) / 2) and grid[-1] < highest:
        grid.append(grid[-1] + _STEP)
        curve.append(distances(parameters, grid[-1], _CURVE_SWITCHES, 24))
    means, sds = np.maximum.accumulate(np.array(curve)[..., 0]), np.array(curve)[..., 1]
    speeds = means @ weights
    if not speeds[0] < target < speeds[-1]:
        side, limit = ("above", speeds[-1]) if target >= speeds[-1] else ("below", speeds[0])
        raise NotEstimable(_unreachable(target, side, limit))
    best = _invert(target, speeds, grid)
    simulated, sd = (
        np.array([np.interp(best, grid, column) for column in table.T]) for table in (means, sds)
    )
    errors = np.fmax(sd * np.sqrt(sizes["duration"] / sizes["time"]), sizes["observed_se"]).to_numpy()
    relative_error = np.sqrt(((weights * errors) ** 2).sum()) / target

    def match(draw: Parameters, speed: float) -> float:
        """Move along the central curve by as much as this draw misses, until it no longer does."""
        log_mu = wanted = _invert(speed, speeds, grid)
        for attempt in range(12):
            reached = weights @ distances(draw, log_mu, _DRAW_SWITCHES * (4 if attempt else 1), 4)[:, 0]
            miss = wanted - _invert(reached, speeds, grid)
            log_mu += miss
            if not lowest < log_mu < highest + 1:
                break
            if attempt and abs(miss) < 0.25:
                return log_mu
        return np.nan

    if draws:
        noisy = target * np.exp(relative_error * rng.standard_normal(len(draws)))
        logs = np.full(len(draws), np.nan)
        for k in progress(range(len(draws)), "Calibrating mu_A"):
            with suppress(NotEstimable):  # a draw from the far tail, too fast to simulate
                logs[k] = match(draws[k], noisy[k])
    else:
        logs = np.array(
            [_invert(target * np.exp(relative_error * z), speeds, grid) for z in rng.standard_normal(4000)]
        )
    if np.isnan(logs).mean() > 0.2:
        raise NotEstimable(
            f"No value of mu_A reaches the observed distance for {np.isnan(logs).mean():.0%} of the "
            "plausible values of the other parameters. They are too uncertain; more events or group sizes "
            "would help."
        )
    spread = Estimate.of(np.exp(logs[np.isfinite(logs)]))
    by_size = sizes[["size", "groups", "duration", "observed"]].assign(
        observed_se=errors, simulated=simulated
    )
    for name, z in (("mu_A", 0), ("low", -1.96), ("high", 1.96)):
        goals = zip(sizes["observed"] + z * errors, means.T, strict=True)
        by_size[name] = [
            np.exp(_invert(goal, own, grid)) if own[0] < goal < own[-1] else np.nan for goal, own in goals
        ]
    table = {
        "mu_A": np.exp(grid).repeat(len(sizes)),
        "size": np.tile(sizes["size"], len(grid)),
        "distance": means.ravel(),
    }
    mu_A = float(np.clip(np.exp(best), spread.low, spread.high))
    return Calibration(Estimate(mu_A, spread.low, spread.high), by_size, pd.DataFrame(table), np.exp(logs))


def _invert(value: float, curve: np.ndarray, grid: Sequence[float]) -> float:
    """The log `mu_A` at which a rising curve takes `value`; in proportion beyond its ends."""
    logs = np.log(np.maximum(np.append(curve, value), 1e-3 * max(curve[-1], 1e-300)))
    return float(np.interp(logs[-1], logs[:-1], grid) + logs[-1] - np.clip(logs[-1], logs[0], logs[-2]))


def _unreachable(target: float, side: str, limit: float) -> str:
    return (
        f"No value of mu_A reaches the observed distance: the groups advanced at {target:.3g} m/s, {side} "
        f"the {limit:.3g} m/s that the model gives at its limit. Check the walking speed and the path."
    )
