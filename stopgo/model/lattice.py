"""The compiled loop of the density equations.

Cells are `v dt` wide, so transport is an exact shift of the walkers by one cell. Between shifts, each
cell exchanges stopped and moving mass at the rates of the step's midpoint. Cells hold shares of the group.
"""

from typing import Any

import numpy as np
from numba import types, uint64
from numba.extending import intrinsic

from stopgo.compiled import helper, kernel
from stopgo.errors import NotEstimable
from stopgo.model.parameters import Parameters
from stopgo.model.rates import start_rate, stop_rate

Array = np.ndarray
NEGLIGIBLE = 1e-12  # An edge cell with less than this share of the group joins its neighbour.

# Powers would take most of the time, so rates are interpolated in a table. Its nodes are the floats
# with 7 bits of mantissa, counted from whichever of 0 and 1 the stimulating share is nearer to.
_OCTAVES, _BITS = 56, 7
_LEAST = 2.0**-_OCTAVES
_DROPPED = 52 - _BITS
_FIRST = (1023 - _OCTAVES) << _BITS
_SIDE = (_OCTAVES - 1 << _BITS) + 1


def rate_tables(parameters: Parameters, size: float) -> Array:
    """For `K_A` and `K_I` (1/s), the intercept and slope between each pair of nodes."""
    points = ((np.arange(2 * _SIDE + 1, dtype=np.int64) + 2 * _FIRST) << _DROPPED - 1).view(float)
    stimulus = size * np.array([points, 1 - points])
    rates = np.array([rate(parameters, stimulus, size, stimulus[::-1]) for rate in (start_rate, stop_rate)])
    if np.isnan(rates).any():
        raise NotEstimable(f"the rates overflow in a group of {size:g}. Check the exponents beta and gamma.")
    rates = np.minimum(rates, 1e100)
    left, middle, right = rates[..., :-1:2], rates[..., 1::2], rates[..., 2::2]
    slopes = (right - left) / np.diff(points[::2])
    # Each line has the rate's own mean, by Simpson's rule. Chords would bias the result by 1e-5.
    intercepts = (left + 4 * middle + right) / 6 - slopes * points[1::2]
    # No stimulus must stay none: a group that cannot start would grow any trace of one into a pulse.
    intercepts[:, 0, 0], slopes[:, 0, 0] = (
        (start_rate(parameters, 0, size), stop_rate(parameters, 0, size)),
        0,
    )
    return np.stack([intercepts, slopes], axis=-1).reshape(2, -1)


def _float_bits(context: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.int64))

    return types.int64(types.float64), emit


_bits: Any = intrinsic(_float_bits)


@helper
def _look_up(table: Array, share: float) -> float:
    near, side = (1 - share, _SIDE - _FIRST) if share > 0.5 else (share, -_FIRST)
    near = max(near, _LEAST)
    node = uint64(2 * ((_bits(near) >> _DROPPED) + side))
    return table[node] + near * table[node + uint64(1)]


@helper
def _exchange(tables: Array, stopped: Array, moving: Array, work: Array, dt: float) -> None:
    """Starts and stops over `dt`, by the trapezoid rule at rates predicted for the midpoint."""
    count = len(stopped)
    K_A, K_I, flow = work[0], work[1], work[2]
    for i in range(uint64(count)):
        flow[i] = 0.0
    for stage in range(2):
        ahead = behind = 0.0
        for i in range(uint64(count)):
            j = uint64(count - 1) - i
            walking, standing = moving[j] + flow[j], stopped[i] - flow[i]
            K_A[j] = _look_up(tables[0], ahead + 0.5 * walking)
            K_I[i] = _look_up(tables[1], behind + 0.5 * standing)
            ahead, behind = ahead + walking, behind + standing
        inverse = (1 if stage else 2) / dt
        for i in range(uint64(count)):
            # No cell goes past its equilibrium, which keeps both densities positive at any rate.
            both = K_A[i] + K_I[i]
            net = (K_A[i] * stopped[i] - K_I[i] * moving[i]) / max(inverse + 0.5 * both, both)
            flow[i] = max(min(net, stopped[i]), -moving[i])
    for i in range(uint64(count)):
        stopped[i] -= flow[i]
        moving[i] += flow[i]


@kernel
def advance(
    tables: Array,
    stopped: Array,
    moving: Array,
    work: Array,
    shifts: int,
    first: float,
    dt: float,
    last: float,
) -> tuple[int, int, int]:
    """Exchange for `first` s, then shift `shifts` times with `dt` s between, and `last` s after.

    `stopped` comes with `shifts` empty cells at its end, and `moving` with as many at its beginning: the
    shift is then a change of offset. Returns the window that is left, and the number of cells updated.
    """
    low, high, updates = 0, len(stopped) - shifts, 0
    for step in range(shifts + 1):
        lag = shifts - step
        if step:
            high += 1
            moving[low + lag] = stopped[high - 1] = 0.0
        while high - low > 1 and stopped[low] + moving[low + lag] < NEGLIGIBLE:
            stopped[low + 1] += stopped[low]
            moving[low + lag + 1] += moving[low + lag]
            low += 1
        while high - low > 1 and stopped[high - 1] + moving[high + lag - 1] < NEGLIGIBLE:
            high -= 1
            stopped[high - 1] += stopped[high]
            moving[high + lag - 1] += moving[high + lag]
        span = first if step == 0 else dt if lag else last
        if span > 0:
            _exchange(tables, stopped[low:high], moving[low + lag : high + lag], work, span)
        updates += high - low
    return low, high, updates
