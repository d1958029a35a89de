"""What positions alone say about whether a group suits the method.

Animals do not travel as one if their displacements correlate below 0.5, or some stay far from the rest. A
group seems tracked only during events if it has three or more stretches of unequal length, mostly of travel,
and is found again about where it was left.
"""

import numpy as np

from stopgo.cleaning.resample import Grid
from stopgo.cleaning.words import Doubt

_SAMPLE = 200_000  # positions that are looked at
NOT_TOGETHER = "the animals are hardly ever recorded at the same time, so they are not one group"


def group_doubt(grid: Grid) -> Doubt | None:
    """Why these animals are not a travelling group, if they are not."""
    if grid.x.shape[1] == 1:
        return Doubt(
            "one", "there is only one animal, so nobody follows; give the folder that holds the whole group"
        )
    stride = grid.x.size // _SAMPLE + 1
    places = grid.x[::stride] + 1j * grid.y[::stride]
    together = np.isfinite(places).sum(axis=1) > 1
    if together.mean() < 0.1:
        return Doubt(NOT_TOGETHER, f"{NOT_TOGETHER}; check the clocks, or give each group its own subfolder")
    places = places[together]
    alike = _alike(places)
    if alike < 0.5:
        return Doubt(
            "independent",
            "the animals are not travelling as one group: they move independently, or hardly at all, so "
            "collective events and places along a common path may mean little",
        )
    if _split_share(places) > 0.2:
        return Doubt(
            "split",
            "the animals are not travelling as one group: for much of the time some are far from the rest; "
            "leave those out (input.leave_out_animals), or give each party its own subfolder",
        )
    return None


def never_in_company(grid: Grid) -> np.ndarray:
    """The animals that are seen only while no other is, in a group whose others are seen together."""
    known = np.isfinite(grid.x)
    met = known[known.sum(axis=1) > 1].any(axis=0)
    return np.flatnonzero(~met & met.any() & known.any(axis=0))


def _alike(places: np.ndarray) -> float:
    """Correlation between animals' displacements, at the best of several lags: 1 as one, 0 if independent."""
    best = []
    for lag in {len(places) // parts for parts in (4, 16, 64)} - {0}:
        moves = places[lag:] - places[:-lag]
        count = np.isfinite(moves).sum(axis=1)
        moves, count = np.nan_to_num(moves[count > 1]), count[count > 1]
        own = (abs(moves) ** 2).sum(axis=1)
        if own.sum() > 0:
            best.append(((abs(moves.sum(axis=1)) ** 2 - own) / (count - 1)).sum() / own.sum())
    return max(best, default=np.nan)


def _split_share(places: np.ndarray) -> float:
    """The share of the time in which the group is over ten times as wide as its spacing explains."""
    places = places[:: len(places) // 200 + 1]
    widths, spacings = np.zeros((2, len(places)))
    known = np.isfinite(places)
    counts = known.sum(axis=1)
    for count in np.unique(counts):
        rows = counts == count
        own = places[rows][known[rows]].reshape(-1, count)[:, :200]
        apart = np.sort(abs(own[:, :, None] - own[:, None]), axis=2)
        widths[rows] = apart[:, :, -1].max(axis=1)
        spacings[rows] = np.median(apart[:, :, 1], axis=1) * np.sqrt(own.shape[1])
    return float(np.mean(widths > 10 * np.median(spacings)))


def covers_only_events(grid: Grid) -> bool:
    """Whether the group was tracked only while it travelled, as the paper's groups of 8 were.

    Such a record has stretches of unequal length, and the group is found again about where it was left.
    A collar on a duty cycle gives equal stretches, and misses travel in between.
    """
    cuts = np.flatnonzero(np.diff(grid.frames) > 1)
    if len(cuts) < 2 or len(grid.frames) > 0.7 * (grid.frames[-1] - grid.frames[0]):
        return False
    first, last = np.append(0, cuts + 1), np.append(cuts, len(grid.frames) - 1)
    starts, ends = (np.nanmean(grid.x[rows] + 1j * grid.y[rows], axis=1) for rows in (first, last))
    during, between = abs(ends - starts), abs(starts[1:] - ends[:-1])
    lengths, pauses = last - first + 1, np.diff(grid.frames)[cuts]
    # Sessions on several days start near where they ended too, but hold many pauses of their own.
    shares = [_travelling_share(grid, a, b) for a, b in zip(first[:50], last[:50], strict=True)]
    brief = np.median(lengths) < 0.5 * np.sum(pauses) and np.median(shares) > 0.4
    return bool(brief and np.ptp(lengths) > 1 and np.median(between) < 0.5 * np.median(during))


def _travelling_share(grid: Grid, first: int, last: int) -> float:
    """The share of a stretch in which the group's centre moves at a good part of its top speed."""
    rows = np.unique(np.linspace(first, last, 200).astype(int))
    speeds = abs(np.diff(np.nanmean(grid.x[rows] + 1j * grid.y[rows], axis=1))) / np.diff(rows)
    return float(np.mean(speeds > 0.25 * speeds.max())) if len(speeds) else 0.0
