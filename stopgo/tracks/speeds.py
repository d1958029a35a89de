"""A sample of a study's velocities, over any window."""

from collections.abc import Iterable
from copy import copy
from functools import cached_property

import numpy as np
import pandas as pd

from stopgo.record.group import Group
from stopgo.record.tables import split_groups

WINDOWS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)  # frames
QUANTA = 6  # a walker must cross this many steps of the coordinates' rounding within a window
_NOWHERE = complex(np.nan, np.nan)
_SAMPLE = 400_000
_SAMPLE_OF_PART = 40_000


class SpeedSample:
    """Velocities over any window, at evenly spaced frames of a study."""

    def __init__(self, fixes: pd.DataFrame) -> None:
        groups = list(split_groups(fixes))
        self._hold(groups, [group.matrix("x") + 1j * group.matrix("y") for group in groups], _SAMPLE)

    def _hold(self, groups: list[Group], positions: list[np.ndarray], most: int) -> None:
        self.groups, self.positions = groups, positions
        rows = np.array([position.size for position in positions])
        self.stride = max(1, int(rows.sum()) // most)
        self.interval = float(np.median(np.repeat([g.interval for g in groups], np.maximum(1, rows // 100))))
        vars(self).pop("quantum", None)

    def part(self, groups: Iterable[int], animals: list[int] | None = None) -> "SpeedSample":
        """The sample of some groups, or of some `animals` in one, each by its place in the order."""
        part, chosen = copy(self), list(groups)
        columns = slice(None) if animals is None else animals
        positions = [self.positions[k][:, columns] for k in chosen]
        part._hold([self.groups[k] for k in chosen], positions, _SAMPLE_OF_PART)
        return part

    def without(self, hidden: list[np.ndarray]) -> "SpeedSample":
        """The same less some fixes, which are marked for each group as frames by animals."""
        rest = copy(self)
        positions = [np.where(out, _NOWHERE, own) for out, own in zip(hidden, self.positions, strict=True)]
        rest._hold(self.groups, positions, _SAMPLE)
        return rest

    def velocities(self, seconds: float, shift: float = 0) -> np.ndarray:
        """Velocity (x + iy, m/s) over `seconds`, starting `shift` windows after each sampled frame."""
        return np.concatenate([self.of_group(k, seconds, shift).ravel() for k in range(len(self.groups))])

    def of_group(self, index: int, seconds: float, shift: float = 0) -> np.ndarray:
        """The same for one group, as sampled frames by animals."""
        group, position = self.groups[index], self.positions[index]
        window = max(1, round(seconds / group.interval))
        first = np.arange(0, len(position), self.stride) + round(shift * window)
        inside = (first >= 0) & (first + window < len(position))
        first, last = np.where(inside, first, 0), np.where(inside, first + window, 0)
        inside &= group.time[last] - group.time[first] < (window + 0.5) * group.interval
        velocity = (position[last] - position[first]) / (window * group.interval)
        return np.where(inside[:, None], velocity, np.nan)

    def speeds(self, seconds: float) -> np.ndarray:
        """The known speeds (m/s) over `seconds`."""
        speeds = np.abs(self.velocities(seconds))
        return speeds[np.isfinite(speeds)]

    def independent(self, frames: int) -> float:
        """The share of speeds that count as separate draws: windows overlap, and a bout's steps are alike."""
        return min(1.0, self.stride / (frames + 2))

    def steady(self, seconds: float, threshold: float) -> tuple[np.ndarray, np.ndarray]:
        """The speed in each window that has walking on both sides, and in the window after it."""
        before, during, after = (np.abs(self.velocities(seconds, shift)) for shift in (-1, 0, 1))
        steady = (before > threshold) & (during > threshold) & (after > threshold)
        return during[steady], after[steady]

    @cached_property
    def quantum(self) -> float:
        """The grid (m) to which coordinates were rounded, if it shows in the steps; else 0."""
        steps = self.speeds(self.interval) * self.interval
        moves = steps[steps > 1e-6 * steps.max(initial=0)]
        if len(moves) in (0, len(steps)):
            return 0.0
        # On a grid the shortest move is common, and has diagonal and longer ones beside it.
        unit = np.quantile(moves, 0.01, method="lower")
        values, counts = np.unique(np.round(np.log(moves / unit) / 0.02), return_counts=True)
        common = values[counts > 0.02 * len(moves)]
        shortest = float(unit * np.exp(0.02 * common[0])) if len(common) else np.inf
        on_grid = np.mean(moves < 0.9 * shortest) < 0.05 and np.mean(moves > 1.3 * shortest) > 0.05
        return shortest if on_grid else 0.0
