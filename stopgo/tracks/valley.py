"""Where a sample of speeds parts into a slow kind and a fast kind.

The usual laws for one kind of movement (log-normal, gamma, Weibull, and plain noise) give a density of log
speed whose logarithm is concave. Two kinds leave a valley under its concave hull, even where the fast kind
has no mode of its own, or the slow kind is too rare to make one.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import isotonic_regression

_BIN = 0.03  # in log speed, so that nothing depends on the species' pace
_KERNEL = 0.12
_SURE = 2.0  # standard errors, off the hull and onto the valley both
_LEAST_DEPTH = 0.1  # in log density, beyond those errors
_PILE = 1.3  # standing piles speeds up near zero: so many times as dense, per m/s, as in the valley


@dataclass(frozen=True)
class Valley:
    """The `speed` at which the density lies furthest under its hull, and by how much in the logarithm."""

    speed: float
    depth: float


def valleys(speeds: np.ndarray, independent: float) -> list[Valley]:
    """Those beyond chance, deepest first. `independent` is the share of `speeds` that are separate draws."""
    logs = np.log(speeds / np.median(speeds))
    low, high = np.quantile(logs, [0.001, 0.9999])
    edges = np.arange(np.floor(low / _BIN) - 12.5, np.ceil(high / _BIN) + 13) * _BIN
    grid = np.median(speeds) * np.exp(edges[:-1] + _BIN / 2)
    # Scaled so that the variance of a smoothed count is the count.
    counts = gaussian_filter1d(np.histogram(logs, edges)[0].astype(float), _KERNEL / _BIN)
    roots = np.sqrt(counts * independent * 2 * np.sqrt(np.pi) * _KERNEL / _BIN)
    least, most = np.maximum(roots - _SURE / 2, 0.1) ** 2, (roots + _SURE / 2) ** 2
    known = np.flatnonzero(least > 1)
    if len(known) < 3:
        return []
    span = slice(known[0], known[-1] + 1)
    grid, least, most, likely = grid[span], least[span], most[span], roots[span] ** 2 + 1
    hull = _concave_hull(np.log(least))
    depth = hull - np.log(most)
    corners = np.flatnonzero(hull - np.log(least) < 1e-9)
    found = []
    for first, last in pairwise(corners):
        inside = slice(first, last + 1)
        dense = (least / grid)[: first + 1].max() > _PILE * (most / grid)[inside].min()
        if depth[inside].max() > _LEAST_DEPTH and dense:
            # The middle of its floor, which is steadier than its lowest point.
            gap = (hull - np.log(likely))[inside]
            weights = np.maximum(gap - 0.8 * gap.max(), 0)
            speed = np.exp(np.average(np.log(grid[inside]), weights=weights))
            found.append(Valley(float(speed), float(depth[inside].max())))
    return sorted(found, key=lambda valley: -valley.depth)


def _concave_hull(values: np.ndarray) -> np.ndarray:
    slopes = isotonic_regression(np.diff(values), increasing=False).x
    return values[0] + np.concatenate([[0.0], np.cumsum(slopes)])
