"""One animal's fixes on their way through cleaning."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np


@dataclass
class Track:
    """Fixes in order of time (s), with positions (m), and a count of what was done to them."""

    id: str
    time: np.ndarray
    x: np.ndarray
    y: np.ndarray
    state: np.ndarray | None = None
    faults: Counter[str] = field(default_factory=Counter)
    breaks: list[float] = field(default_factory=list)  # times that no interpolation may cross
    rests: np.ndarray = field(default_factory=lambda: np.empty(0))  # when long gaps begin that are bridged

    def __len__(self) -> int:
        return len(self.time)

    def drop(self, rows: np.ndarray, fault: str) -> None:
        """Remove the fixes marked in `rows`, and count them as `fault`."""
        if count := int(rows.sum()):
            self.faults[fault] += count
            keep = ~rows
            self.time, self.x, self.y = self.time[keep], self.x[keep], self.y[keep]
            if self.state is not None:
                self.state = self.state[keep]

    def cut(self, rows: np.ndarray, fault: str) -> None:
        """Break the track at these fixes. They are dropped, so that no speed is measured across the break."""
        self.breaks += self.time[rows].tolist()
        self.drop(np.isin(np.arange(len(self)), rows), fault)

    def places(self, rows: np.ndarray | slice) -> np.ndarray:
        """Some of the positions, as x + iy."""
        return self.x[rows] + 1j * self.y[rows]

    def steps(self) -> np.ndarray:
        """Distance from each fix to the next, in metres."""
        dx, dy = np.diff(self.x), np.diff(self.y)
        return np.sqrt(dx * dx + dy * dy)

    def distance(self, first: int, second: int) -> float:
        """Metres between two fixes."""
        return float(np.hypot(self.x[first] - self.x[second], self.y[first] - self.y[second]))


def places_at(tracks: Sequence[Track], times: np.ndarray) -> np.ndarray:
    """Roughly where each animal was, as x + iy shaped (times, animals): its next fix, if that comes soon."""
    places = np.full((len(times), len(tracks)), np.nan, complex)
    for column, track in enumerate(tracks):
        if len(track) > 1:
            rows = np.searchsorted(track.time, times).clip(max=len(track) - 1)
            half = len(track) // 2
            step = np.diff(track.time[max(half - 2, 0) : half + 3]).min()
            known = abs(track.time[rows] - times) <= 5 * step
            places[known, column] = track.places(rows[known])
    return places


def middle(places: np.ndarray) -> np.ndarray:
    """The median of each row of x + iy, which one stray animal does not move; NaN if none is known."""
    if not places.shape[1]:
        return np.full(len(places), np.nan, complex)
    known = np.isfinite(places)
    count, rows = known.sum(axis=1), np.arange(len(places))
    x, y = (np.sort(np.where(known, axis, np.nan), axis=1) for axis in (places.real, places.imag))
    ordered = x + 1j * y
    return (ordered[rows, (count - 1) // 2] + ordered[rows, count // 2]) / 2


def runs(marked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each run of true values starts, and one past where it ends."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return edges[::2], edges[1::2]
