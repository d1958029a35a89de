"""What the fitted model predicts, with the parameters' uncertainty carried through."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.estimate import Estimate
from stopgo.inference.predicting.effort import replicates_for
from stopgo.model import Parameters, Simulation, simulate, simulate_positions, steady_pulses
from stopgo.progress import progress

_DRAW_SWITCHES = 40_000


@dataclass(frozen=True)
class GroupPrediction:
    """Simulated groups of `size` after `duration` s: mean `distance` and `spread` (m), with their errors.

    The two ranges are over posterior draws, and None without them. `course` is the mean `distance` against
    `time`; `places` is the `density` (animals/m) at `y` metres from the group's centre, at the end.
    """

    size: int
    duration: float
    replicates: int
    distance: float
    distance_se: float
    distance_range: Estimate | None
    spread: float
    spread_se: float
    spread_range: Estimate | None
    course: pd.DataFrame
    places: pd.DataFrame


@dataclass(frozen=True)
class PulsePrediction:
    """The steady pulses of a group of `size`, as `moving_fraction, speed, sd, skew, peak, stable`.

    `speed` (m/s) and `width` (the standard deviation, m) are those of the slowest stable pulse, over
    posterior draws. `profile` is its `density` at `y`, with a `low, high` band. `share_with_pulse` and
    `share_coexisting` are the shares of draws with at least one stable pulse, and with several.
    """

    size: int
    pulses: pd.DataFrame
    speed: Estimate | None
    width: Estimate | None
    profile: pd.DataFrame | None
    share_with_pulse: float | None
    share_coexisting: float | None

    @property
    def stable(self) -> pd.DataFrame:
        """The stable ones among `pulses`, slowest first."""
        return self.pulses[self.pulses["stable"].astype(bool)] if len(self.pulses) else self.pulses


class _Pooled(NamedTuple):
    replicates: int
    distance: float
    distance_se: float
    spread: float
    spread_se: float


def predict_groups(
    parameters: Parameters,
    size: int,
    duration: float,
    draws: Sequence[Parameters] = (),
    replicates: int = 1000,
    seed: int = 1,
    threads: int = 1,
    more: Sequence[Simulation] = (),
) -> GroupPrediction:
    """Run the individual-based model, from all stopped at one point.

    `more` holds runs of the same model on other seeds, made elsewhere, to be pooled with these `replicates`.
    """
    rng = np.random.default_rng([seed, size])
    first = simulate(parameters, size, duration, replicates, int(rng.integers(2**62)), threads=threads)
    run = _pool([first, *more]) if more else first
    times, edges = np.linspace(0, duration, 37), np.linspace(-4, 4, 62) * max(run.spread, 1e-6)
    course, counts, shown = np.zeros(len(times)), np.zeros(len(edges) - 1), min(replicates, 20_000)
    for s, _ in simulate_positions(parameters, size, times, shown, int(rng.integers(2**62)), threads=threads):
        course += s.mean(axis=2).sum(axis=0) / shown
        late = s[:, -6:]  # far enough apart to add shape to the histogram, and late enough to be settled
        counts += np.histogram(late - late.mean(axis=2, keepdims=True), edges)[0] / (6 * shown)
    results = []
    for draw in progress(draws, f"Simulating groups of {size}"):
        with suppress(NotEstimable):  # a draw from the far tail, too fast to simulate
            count = min(replicates, replicates_for(draw, size, duration, _DRAW_SWITCHES, 8))
            own = simulate(draw, size, duration, count, int(rng.integers(2**62)), threads=threads)
            results.append((own.distance, own.spread))
    distance, spread = _ranges(results, len(draws))
    return GroupPrediction(
        size,
        duration,
        run.replicates,
        run.distance,
        run.distance_se,
        distance,
        run.spread,
        run.spread_se,
        spread,
        pd.DataFrame({"time": times, "distance": course}),
        pd.DataFrame({"y": (edges[1:] + edges[:-1]) / 2, "density": counts / np.diff(edges)}),
    )


def predict_pulse(parameters: Parameters, size: int, draws: Sequence[Parameters] = ()) -> PulsePrediction:
    """Solve for the steady pulse at `parameters`, and at each of `draws`."""
    pulses = steady_pulses(parameters, size)
    rows = [
        (p.moving_fraction, p.moving_fraction * parameters.v, p.sd, p.skew, p.peak, p.stable) for p in pulses
    ]
    table = pd.DataFrame(rows, columns=["moving_fraction", "speed", "sd", "skew", "peak", "stable"])
    stable = [
        [p for p in steady_pulses(draw, size) if p.stable] for draw in progress(draws, f"Pulses of {size}")
    ]
    slowest = [found[0] for found in stable if found]
    speed, width = _ranges([(p.moving_fraction * parameters.v, p.sd) for p in slowest], len(draws))
    central, profile = next((p for p in pulses if p.stable), None), None
    if central:
        y = np.linspace(-4, 4, 161) * central.sd
        shapes = np.array([np.interp(y, p.y, p.density, left=0, right=0) for p in (central, *slowest)])
        low, high = np.quantile(shapes[1:], [0.025, 0.975], axis=0) if speed else (np.nan, np.nan)
        profile = pd.DataFrame({"y": y, "density": shapes[0], "low": low, "high": high})
    shares = [
        sum(len(found) >= least for found in stable) / len(draws) if draws else None for least in (1, 2)
    ]
    return PulsePrediction(size, table, speed, width, profile, shares[0], shares[1])


def _pool(runs: Sequence[Simulation]) -> _Pooled:
    """The distance and spread, with their errors, of all the runs' groups taken together."""
    counts = np.array([run.replicates for run in runs])
    total = int(counts.sum())

    def pooled(means: list[float], errors: list[float]) -> tuple[float, float]:
        mean = counts @ means / total
        # A run of one group has no error, and no scatter within it.
        within = counts * (counts - 1.0) @ np.nan_to_num(errors) ** 2
        squares = within + counts @ (np.array(means) - mean) ** 2
        return float(mean), float(np.sqrt(squares / (total - 1) / total))

    distance, distance_se = pooled([run.distance for run in runs], [run.distance_se for run in runs])
    # Spread is the root of a mean, so its square is what adds up.
    square, square_se = pooled([run.spread**2 for run in runs], [2 * r.spread * r.spread_se for r in runs])
    spread = square**0.5
    return _Pooled(total, distance, distance_se, spread, square_se / (2 * spread or 1))


def _ranges(pairs: Sequence[tuple[float, float]], draws: int) -> tuple[Estimate | None, Estimate | None]:
    """None unless most draws gave a value: the rest would not stand for the posterior."""
    if len(pairs) <= 0.5 * draws:
        return None, None
    return Estimate.of([pair[0] for pair in pairs]), Estimate.of([pair[1] for pair in pairs])
