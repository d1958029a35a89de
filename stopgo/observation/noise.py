"""Errors of position: how they are measured, and how they are made.

Noise is a table of Gaussian components, which add up. Each has a correlation time `memory` (s), and a
standard deviation `along` the path and `across` it (m).
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stopgo.compiled import kernel
from stopgo.record.group import Group
from stopgo.record.tables import split_groups
from stopgo.tracks.gait import Gait

_MOST_FIXES = 1_000_000  # of each group: ample for a variogram
_LAGS = 2 ** np.arange(13)  # frames: at 1 Hz, up to an hour


def wander(rng: np.random.Generator, shape: tuple[int, ...], memory: float) -> np.ndarray:
    """Stationary Gaussian noise of unit variance, correlated along axis 0 over `memory` steps."""
    draws = rng.standard_normal(shape)
    if memory:
        remember(draws.reshape(len(draws), -1), float(np.exp(-1 / memory)))
    return draws


@kernel
def remember(draws: np.ndarray, keep: float) -> None:
    """Correlate each row of independent draws with the last by `keep`, in place and at the same variance."""
    fresh = np.sqrt(1 - keep**2)
    for row in range(1, len(draws)):
        for k in range(draws.shape[1]):
            draws[row, k] = fresh * draws[row, k] + keep * draws[row - 1, k]


def make_errors(
    noise: pd.DataFrame, shape: tuple[int, ...], interval: float, rng: np.random.Generator
) -> np.ndarray:
    """Along the path and across it, each of this `shape`, whose first axis is frames."""
    errors = np.zeros((2, *shape))
    for memory, *sds in noise[["memory", "along", "across"]].to_numpy():
        for axis in np.flatnonzero(sds):
            errors[axis] += sds[axis] * wander(rng, shape, memory / interval)
    return errors


def sds_by_memory(noise: pd.DataFrame) -> dict[float, float]:
    """The same noise for a herd, which has no path: one standard deviation for both coordinates."""
    sds = noise["error"] if "error" in noise else np.hypot(noise["along"], noise["across"]) / np.sqrt(2)
    return {float(memory): float(sd) for memory, sd in zip(noise["memory"], sds, strict=True) if sd > 0}


def even_noise(sds: Mapping[float, float]) -> pd.DataFrame:
    """The converse."""
    return pd.DataFrame(
        [(memory, sd, sd) for memory, sd in sds.items()], columns=["memory", "along", "across"]
    )


def measure_noise(tracks: pd.DataFrame, gait: Gait) -> pd.DataFrame:
    """How positions wander while animals stand: `memory` (s), `along` and `across` (m), by component.

    Error and grazing are not told apart; both blur states and order. The components are fitted to the
    mean squared displacement within long stops. `error` is the same for either coordinate, less any steady
    drift: that is real movement, and as error it would shuffle who is whose neighbour.
    """
    from scipy.optimize import nnls

    groups = list(split_groups(tracks))
    lags = _LAGS * min(group.interval for group in groups)
    squares, pairs = np.zeros((len(lags), 2)), np.zeros(len(lags))
    for group in groups:
        rows = slice(0, max(2 * _LAGS[-1], _MOST_FIXES // len(group.ids)))
        place, s = (group.matrix("x") + 1j * group.matrix("y"))[rows], group.matrix("s")[rows]
        still = _standing(place, group.matrix("moving")[rows], group, gait)
        spell = np.cumsum(~still, axis=0)
        for k, lag in enumerate(np.round(lags / group.interval).astype(int)):
            if 0 < lag < len(place):
                same = still[:-lag] & (spell[lag:] == spell[:-lag])
                total = np.abs((place[lag:] - place[:-lag])[same]) ** 2
                along = np.minimum((s[lag:] - s[:-lag])[same] ** 2, total).sum()
                squares[k] += along, total.sum() - along
                pairs[k] += same.sum()
    known = (pairs > 50 * _LAGS) & (squares > 0).any(axis=1)
    lags, variograms = lags[known], squares[known] / pairs[known, None] / 2
    # A memory as long as the longest lag would be a guess at how far the wandering goes.
    memories = np.concatenate([[0.0], lags[1:-1]])
    shapes = np.column_stack([np.ones(len(lags)), 1 - np.exp(-lags[:, None] / memories[1:])])
    noise = pd.DataFrame({"memory": memories, "along": 0.0, "across": 0.0, "error": 0.0})
    for name, variogram in zip(("along", "across"), variograms.T, strict=True):
        if len(lags) and variogram.all():
            noise[name] = np.sqrt(nnls(shapes / variogram[:, None], np.ones(len(lags)))[0])
    if len(lags):
        drifting = np.column_stack([shapes, (lags / lags[-1]) ** 2]) if len(lags) > 2 else shapes
        sizes = nnls(drifting / variograms.mean(axis=1, keepdims=True), np.ones(len(lags)))[0]
        noise["error"] = np.sqrt(sizes[: len(noise)])
    return noise[(noise["memory"] == 0) | noise.drop(columns="memory").any(axis=1)].reset_index(drop=True)


def _standing(place: np.ndarray, moving: np.ndarray, group: Group, gait: Gait) -> np.ndarray:
    """The frames that lie well inside a stop."""
    from scipy.ndimage import minimum_filter1d

    cut = max(gait.cuts(group.name, group.ids), key=lambda own: (own.smoothing, own.threshold))
    window = cut.window(group.interval)
    still = (moving == 0) & np.isfinite(place)
    still[group.runs[group.runs[:, 0] < len(still), 0]] = False
    # A walk too short to be detected is no noise: the simulations make their own.
    spans, resting = np.abs(place[window:] - place[:-window]), still[window:] & still[:-window]
    if resting.any():
        limit = max(3.3 * np.median(spans[resting]), 0.3 * cut.threshold * window * group.interval)
        still[window:] &= ~(spans > limit)
    return minimum_filter1d(still, 2 * window + 3, axis=0)
