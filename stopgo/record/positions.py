"""Where the members of a group were, on a clock of their own."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

GAP = 1.5  # intervals; a longer step of a clock has missed a frame


@dataclass(frozen=True)
class Positions:
    """`column(name)` gives `x`, `y` or `s` in metres, as frames by members, and NaN where unseen."""

    time: np.ndarray
    column: Callable[[str], np.ndarray]

    @classmethod
    def of(cls, time: np.ndarray, **columns: np.ndarray) -> "Positions":
        return cls(time, columns.__getitem__)

    def at(self, time: np.ndarray, name: str) -> np.ndarray:
        """A column on another clock: straight between two frames, and NaN across a gap or beyond an end."""
        values = self.column(name)
        if time is self.time:
            return values
        frame = np.interp(time, self.time, np.arange(len(self.time)))
        before, after = np.floor(frame).astype(int), np.ceil(frame).astype(int)
        between = values[before] + (frame - before)[:, None] * (values[after] - values[before])
        in_gap = self.time[after] - self.time[before] > GAP * np.diff(self.time).min(initial=np.inf)
        between[in_gap | (time < self.time[0]) | (time > self.time[-1])] = np.nan
        return between
