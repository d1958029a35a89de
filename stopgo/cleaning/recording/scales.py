"""A group's positions as one array, and the noise and the pace that they show."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stopgo.cleaning.resample import Grid

LAGS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)  # frames
_PIECES = 8  # of a long record, which stand for all of it
_ENOUGH = 20_000  # moves, for a centile
_FEWEST = 50
_QUIET = 0.15  # share of the time in which even a busy animal shows only noise
_BRISK = 0.98  # centile of moves that is walking, even in animals that seldom walk
_FINEST = 0.01  # of the pace: rounded or smoothed positions show no noise, and yet are not exact


@dataclass(frozen=True)
class Places:
    """Positions as x + iy, shaped (frames, animals) and NaN where unknown, with the number of each frame."""

    at: np.ndarray
    frames: np.ndarray

    @classmethod
    def of(cls, grid: Grid, most: int | None = None) -> "Places":
        """Those that were really fixed. Of more than `most`, a few stretches from all over the record."""
        rows: np.ndarray | slice = slice(None)
        if most and grid.x.size > most:
            length = max(most // grid.x.shape[1] // _PIECES, 4 * LAGS[-1])
            first = np.linspace(0, max(len(grid.x) - length, 0), _PIECES).astype(int)
            rows = np.unique(np.minimum(first[:, None] + np.arange(length), len(grid.x) - 1))
        return cls(np.where(grid.filled[rows], np.nan, grid.x[rows] + 1j * grid.y[rows]), grid.frames[rows])

    def later(self, lag: int, rows: np.ndarray | None = None) -> np.ndarray:
        """Where each animal is `lag` frames after each frame, or after those in `rows`."""
        rows = np.arange(len(self.at)) if rows is None else rows
        then = (rows + lag).clip(0, len(self.at) - 1)
        places = self.at[then]
        places[self.frames[then] - self.frames[rows] != lag] = np.nan
        return places

    def rearranged(self, source: np.ndarray) -> "Places":
        """With each animal, at each frame, taken from the column that `source` gives."""
        return Places(np.take_along_axis(self.at, source, axis=1), self.frames)

    def spread_rows(self) -> np.ndarray:
        """Enough rows for a centile."""
        return np.arange(0, len(self.at), self.at.size // _ENOUGH + 1)


class Scale(NamedTuple):
    """Metres over `lag` frames: the noise (sd on each axis) of a move and of its change, and a brisk move."""

    lag: int
    noise: float
    change_noise: float
    pace: float

    @property
    def measured(self) -> bool:
        """Whether the positions show any noise."""
        return self.noise > _FINEST * self.pace


def scale_at(places: Places, lag: int, shared: bool = False) -> Scale | None:
    """None if too little is seen, or nothing moves. If some motion may be `shared`, it does not count."""
    rows = places.spread_rows()
    here = places.at[rows]
    move = places.later(lag, rows) - here
    change = move - (here - places.later(-lag, rows))
    if np.isfinite(change).sum() < _FEWEST:
        return None
    noise, change_noise, pace = _noise(move), _noise(change), _centile(move, _BRISK)
    if shared:
        apart, change_apart = _between(move), _between(change)
        if np.isfinite(change_apart).sum() < _FEWEST / 2:
            return None
        noise = min(noise, _noise(apart) / np.sqrt(2))
        change_noise = min(change_noise, _noise(change_apart) / np.sqrt(2))
        pace = _centile(apart, _BRISK)
    if not pace > 0:
        return None
    # A steady walk changes by little more than noise, so this holds for animals that hardly ever rest.
    noise = min(noise, change_noise)
    if noise < _FINEST * pace:
        unit = _rounding(move)
        noise, change_noise = max(noise, unit / np.sqrt(6)), max(change_noise, unit / np.sqrt(2))
    return Scale(lag, max(noise, _FINEST * pace), max(change_noise, 2 * _FINEST * pace), pace)


def clear_scale(places: Places, times: float, shared: bool = False) -> Scale | None:
    """That of the shortest lag over which a brisk move is so many `times` the noise, or else the clearest."""
    best = None
    for lag in LAGS:
        if (scale := scale_at(places, lag, shared)) is None:
            break
        if scale.pace >= times * scale.noise:
            return scale
        if best and scale.pace / scale.noise < best.pace / best.noise:
            break
        best = scale
    return best


def _rounding(moves: np.ndarray) -> float:
    """The last digit of the positions, or else a length that is too small to matter."""
    lengths = abs(np.append(moves.real, moves.imag))
    return float(lengths[lengths > 1e-6 * np.nanmax(lengths)].min())


def _between(values: np.ndarray) -> np.ndarray:
    """Each animal's less that of the next that is known."""
    return np.diff(np.take_along_axis(values, np.argsort(np.isnan(values), axis=1, kind="stable"), axis=1))


def _centile(moves: np.ndarray, share: float) -> float:
    lengths = abs(moves[np.isfinite(moves)])
    place = int(share * len(lengths))
    return float(np.partition(lengths, place)[place])


def _noise(moves: np.ndarray) -> float:
    """From the shortest moves, whose lengths follow Rayleigh's law."""
    return _centile(moves, _QUIET) / float(np.sqrt(-2 * np.log1p(-_QUIET)))
