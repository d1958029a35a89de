"""The full model's steady pulses, by quadrature.

In a steady pulse the moving fraction `b` is uniform. With `m` the mass behind a point and `n` the density,

    v b (1 - b) dn/dm = (1 - b) K_A(b (N - m)) - b K_I((1 - b) m),    n(0) = n(N) = 0.

Both `b` and `m / N` are handled as logits: the rate law's powers are smooth in them, and the trapezoid
rule converges geometrically.

Each `b` from 1e-13 to 1 - 1e-13 is found at which the right side integrates to zero, with `n > 0`. A pulse is
`stable` when a slightly higher `b` makes stops outnumber starts. That would miss a growing oscillation, so
the tests also nudge pulses in the time-stepped solver.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_simpson
from scipy.optimize import brentq, minimize_scalar
from scipy.special import expit

from stopgo.errors import InputError, NotEstimable
from stopgo.model.checks import positive
from stopgo.model.parameters import Parameters
from stopgo.model.profiles import summit
from stopgo.model.rates import start_rate, stop_rate
from stopgo.progress import progress

_SCAN = 3 * np.sinh(np.linspace(-3, 3, 121))  # moving fractions from 1e-13 to 1 - 1e-13
_NODES = np.arange(-50, 50.1, 2 / 3)
_STEP = 0.04
_FINE = np.arange(-1250, 1251) * _STEP
_SHOWN = np.abs(_FINE) <= 16


@dataclass(frozen=True, eq=False)
class Pulse:
    """A steady pulse, which travels at `moving_fraction * v`.

    `density` (animals/m) is given at `y` (m from the centre of mass, unevenly spaced). `peak` is its
    highest value, and `sd` (m) and `skew` its moments. A group leaves a pulse that is not `stable`.
    """

    moving_fraction: float
    peak: float
    sd: float
    skew: float
    stable: bool
    y: np.ndarray = field(repr=False)
    density: np.ndarray = field(repr=False)


def steady_pulses(parameters: Parameters, size: float) -> list[Pulse]:
    """Every steady pulse of a group of `size`, slowest first. There may be none."""
    p, size = parameters, positive("size", size)
    # A negative beta makes the rate infinite at the pulse's edge, in the direction that tears it open.
    if (p.alpha_A and p.beta_A < 0) or (p.alpha_I and p.beta_I < 0):
        return []
    if not (p.mu_A or p.alpha_A) or not (p.spontaneous_stop(size) or p.alpha_I):
        return []
    pulses = (_pulse(p, size, logit, falling) for logit, falling in _roots(p, size))
    return [pulse for pulse in pulses if pulse is not None]


def coexistence_map(parameters: Parameters, size: float, axes: Mapping[str, ArrayLike]) -> np.ndarray:
    """The number of stable pulses over a grid: 2 where a slow and a fast one coexist.

    `axes` maps a name to its values, and the result has a dimension for each. A name is a parameter,
    "size", or "alpha", "beta" or "gamma" to vary that of starts and of stops together.
    """
    grids = [np.asarray(values, dtype=float) for values in axes.values()]
    if any(grid.ndim != 1 for grid in grids):
        raise InputError("each axis of the map must be a list of values.")
    counts = np.zeros([len(grid) for grid in grids], int)
    for index, point in enumerate(progress(product(*grids), "Mapping pulses", counts.size)):
        values = dict(zip(axes, point, strict=True))
        for both in values.keys() & {"alpha", "beta", "gamma"}:
            values[f"{both}_A"] = values[f"{both}_I"] = values.pop(both)
        group = values.pop("size", size)
        counts.flat[index] = sum(pulse.stable for pulse in steady_pulses(parameters.replace(**values), group))
    return counts


def _flows(p: Parameters, size: float, logit: Any, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Starts and stops per animal and second, at each node of the pulse."""
    b, a, behind, ahead = expit(logit), expit(-logit), size * expit(nodes), size * expit(-nodes)
    starts = a * start_rate(p, b * ahead, size, a * size + b * behind)
    return starts, b * stop_rate(p, a * behind, size, b * size + a * ahead)


def _roots(p: Parameters, size: float) -> list[tuple[float, bool]]:
    """Each logit at which starts balance stops, and whether their excess falls through 0 there."""
    weights = expit(_NODES) * expit(-_NODES)

    def excess(logit: Any) -> Any:
        starts, stops = _flows(p, size, logit, _NODES)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(starts @ weights) - np.log(stops @ weights)

    values = excess(_SCAN[:, None])
    if not np.isfinite(values).all():
        raise NotEstimable(f"the rates overflow in a group of {size:g}. Check the exponents beta and gamma.")
    if np.abs(values).max() < 1e-9:
        raise NotEstimable("starts balance stops at any moving fraction, so no pulse is singled out.")
    points = dict(zip(_SCAN, values, strict=True))
    # Two roots can hide between neighbouring points, under a turn that comes close to 0.
    rise = np.diff(values)
    for i in np.flatnonzero((rise[:-1] * rise[1:] < 0) & (np.abs(values[1:-1]) < np.abs(np.diff(rise)))):
        sign = np.sign(rise[i + 1])
        turn = minimize_scalar(lambda z, s=sign: s * excess(z), bounds=_SCAN[[i, i + 2]], method="bounded")
        points[turn.x] = sign * turn.fun
    return [
        (_root_between(excess, low, high), bool(left > 0))
        for (low, left), (high, right) in pairwise(sorted(points.items()))
        if (left > 0) != (right > 0)
    ]


def _root_between(function: Any, low: float, high: float) -> float:
    try:
        return brentq(function, low, high, xtol=1e-14)
    except ValueError:  # The root is one of the ends, to within rounding.
        return min(low, high, key=lambda end: abs(function(end)))


def _pulse(p: Parameters, size: float, logit: float, falling: bool) -> Pulse | None:
    """The profile for one root, or None if its density is not positive throughout."""
    starts, stops = _flows(p, size, logit, _FINE)
    weights = expit(_FINE) * expit(-_FINE)
    if np.abs(starts - stops) @ weights < 1e-9 * (starts @ weights):
        return None  # The rates are the same everywhere, so the group spreads.
    slope = (starts - stops) * size * weights / (p.v * expit(logit) * expit(-logit))
    # Each half is integrated from its own end, which keeps the tails' relative precision.
    from_rear = slope[0] + cumulative_simpson(slope, dx=_STEP, initial=0)
    from_front = -slope[-1] - cumulative_simpson(slope[::-1], dx=_STEP, initial=0)[::-1]
    n = np.where(_FINE < 0, from_rear, from_front)
    if not (n > 0).all():
        return None
    y = cumulative_simpson(size * weights / n, dx=_STEP, initial=0)
    weights /= weights.sum()
    y -= y @ weights
    sd = float(np.sqrt(y**2 @ weights))
    return Pulse(
        float(expit(logit)), summit(n), sd, float((y / sd) ** 3 @ weights), falling, y[_SHOWN], n[_SHOWN]
    )
