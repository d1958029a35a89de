"""Positions that are rounded too coarsely to show when an animal starts and stops."""

import numpy as np

from stopgo.cleaning.resample import Grid

_SAMPLE = 100_000  # positions that are looked at
_SIZES = 3  # of step on a lattice: along, across and diagonal


def rounding_doubt(grid: Grid) -> str | None:
    """A warning if the animals move by lone steps of one size, from cell to cell of a lattice."""
    rows = np.arange(0, len(grid.x) - 2, grid.x.size // _SAMPLE + 1)
    first, second, third = (grid.x[rows + k] + 1j * grid.y[rows + k] for k in range(3))
    steps, following = abs(second - first), abs(third - second)
    moved = (steps > 0) & ~grid.filled[rows] & ~grid.filled[rows + 1]
    if moved.sum() < 10 or np.mean(following[moved] > 0) > 0.5:
        return None
    steps = rest = steps[moved]
    for _ in range(_SIZES):
        rest = rest[rest > 1.02 * rest.min(initial=np.inf)]
    # Pixels flicker by one step too, but an animal that is filmed also makes longer ones.
    if len(rest) > len(steps) / 20:
        return None
    return (
        f"positions are rounded to about {_roughly(float(np.median(steps))):g} m, more than an animal moves "
        "between fixes, so walking looks like stops and leaps; export them again with more decimals"
    )


def _roughly(length: float) -> float:
    """The nearest of 1, 2, 5, 10 and so on."""
    choices = 10 ** np.floor(np.log10(length)) * np.array([1, 2, 5, 10])
    return float(choices[abs(np.log(choices / length)).argmin()])
