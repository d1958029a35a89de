"""Whether animals walk at the same time more than chance would have them, with no model at all.

Animals released together all begin alike, so it skips a bout's first three correlation times, or a quarter of
a short one.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.progress import check_cancelled
from stopgo.record.bouts import Bout

_MOST_FIXES = 400_000
_MOST_SHUFFLED = 30_000_000  # shuffles times animals: about a gigabyte, in the test of leaders
_MOST_CELLS = 10_000_000  # held in memory at once


@dataclass(frozen=True)
class Synchrony:
    """The mean correlation of two animals' states, its 95 % range when shifted in time, and the p value."""

    observed: float
    null_low: float
    null_high: float
    p_value: float


def measure_synchrony(bouts: Sequence[Bout], permutations: int = 999, seed: int = 1) -> Synchrony:
    """Compare with records in which each animal's states are rotated in time, which keeps its own rhythm."""
    rng = np.random.default_rng(seed)
    stride = max(1, sum(bout.moving.size for bout in bouts) // _MOST_FIXES)
    covariances, scale = np.zeros(permutations + 1), 0.0
    for bout in bouts:
        states = bout.moving[_settled(bout) :: stride]
        frames, sd = len(states), states.std(axis=0)
        if sd.sum() ** 2 - sd @ sd <= 1e-12:
            continue
        scale += frames * (sd.sum() ** 2 - sd @ sd)
        check_shuffles(permutations, bout.size)
        shifts = rng.integers(frames, size=(permutations + 1, bout.size))
        shifts[0] = 0
        twice = np.lib.stride_tricks.sliding_window_view(np.tile(states.T, 2), frames, axis=1)
        batch = max(1, _MOST_CELLS // frames)
        for first in range(0, len(shifts), batch):
            check_cancelled()
            own = shifts[first : first + batch]
            walkers = np.zeros((len(own), frames), np.int16)
            for animal in range(bout.size):
                walkers += twice[animal, own[:, animal]]
            covariances[first : first + batch] += np.einsum("pf,pf->p", walkers, walkers, dtype=float)
        covariances -= frames * (states.sum(axis=1).mean() ** 2 + sd @ sd)
    if scale == 0:
        raise NotEstimable("Synchrony needs two animals of one group that each both walk and stop.")
    observed, null = covariances[0] / scale, covariances[1:] / scale
    low, high = np.quantile(null, [0.025, 0.975]).tolist()
    return Synchrony(float(observed), low, high, float(np.mean(covariances >= covariances[0])))


def check_shuffles(permutations: int, animals: int) -> None:
    """Raises NotEstimable if so many could not be held."""
    if permutations * animals > _MOST_SHUFFLED:
        raise NotEstimable(
            f"{permutations:,} shuffles of {animals:,} animals would take too much memory. Lower "
            f"checks.permutations to {_MOST_SHUFFLED // animals:,}."
        )


def _settled(bout: Bout) -> int:
    """The frame by which the first states are forgotten. Animals released together all begin alike."""
    walking, switches = bout.moving.mean(), max(1, len(bout.switch_time))
    memory = 2 * walking * (1 - walking) * bout.moving.size / switches  # frames, as for two constant rates
    return int(min(3 * memory, len(bout.time) / 4))
