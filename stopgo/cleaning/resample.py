"""Every animal's position at each frame of the group's clock.

A lone fix between two long gaps is dropped.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stopgo.cleaning.clock import Clock
from stopgo.cleaning.track import Track
from stopgo.readers.limits import check_fixes


@dataclass(frozen=True)
class Grid:
    """Arrays shaped (frames, animals). `frames` holds the numbers of those at which any animal is seen."""

    frames: np.ndarray
    x: np.ndarray
    y: np.ndarray
    filled: np.ndarray
    state: np.ndarray | None

    def of(self, columns: list[int]) -> "Grid":
        """The grid of these animals only."""
        state = None if self.state is None else self.state[:, columns]
        return Grid(self.frames, self.x[:, columns], self.y[:, columns], self.filled[:, columns], state)

    def at(self, rows: np.ndarray) -> "Grid":
        """The grid at these frames only."""
        state = None if self.state is None else self.state[rows]
        return Grid(self.frames[rows], self.x[rows], self.y[rows], self.filled[rows], state)

    def rearranged(self, source: np.ndarray) -> "Grid":
        """With each animal, at each frame, taken from the column that `source` gives."""
        x, y, filled = (np.take_along_axis(each, source, 1) for each in (self.x, self.y, self.filled))
        state = None if self.state is None else np.take_along_axis(self.state, source, 1)
        return Grid(self.frames, x, y, filled, state)

    def bouts(self) -> int:
        """The number of runs of consecutive frames in which the same animals are known."""
        known = np.isfinite(self.x)
        return 1 + int(((np.diff(self.frames) > 1) | (known[1:] != known[:-1]).any(axis=1)).sum())


def resample(tracks: Sequence[Track], clock: Clock, max_gap: float, place: str) -> Grid | None:
    """Interpolate linearly across gaps of up to `max_gap` seconds; None if no frame has a position."""
    spans = [_spans(track, clock, max_gap) for track in tracks]
    first, last = (np.concatenate(ends) for ends in zip(*spans, strict=True))
    if not len(first):
        return None
    order = np.argsort(first)
    first, last = first[order], np.maximum.accumulate(last[order])
    apart = first[1:] > last[:-1]
    first, last = first[np.append(True, apart)], last[np.append(apart, True)]
    check_fixes(float((last - first + 1).sum()) * len(tracks), place, "positions (frames times identities)")
    frames = ranges(first, last)

    shape = (len(frames), len(tracks))
    state = None if tracks[0].state is None else np.full(shape, np.nan)
    grid = Grid(frames, np.full(shape, np.nan), np.full(shape, np.nan), np.zeros(shape, bool), state)
    for column, (track, span) in enumerate(zip(tracks, spans, strict=True)):
        own = ranges(*span)
        if not len(own):
            continue
        rows = np.searchsorted(frames, own)
        at = clock.frames(track.time)
        grid.x[rows, column], grid.y[rows, column] = np.interp(own, at, track.x), np.interp(own, at, track.y)
        before = np.searchsorted(at, own, "right") - 1
        after = np.where(at[before] == own, before, before + 1)
        filled = at[after] - at[before] > 1.5 * max(1, clock.native / clock.interval)
        grid.filled[rows, column] = filled
        if state is not None and track.state is not None:
            nearest = track.state[np.where(own - at[before] <= at[after] - own, before, after)]
            # Nothing says when, within a gap, a state changed.
            state[rows, column] = np.where(
                filled & (track.state[before] != track.state[after]), np.nan, nearest
            )
        track.faults["filled"] += int(filled.sum())
        track.faults["long_gap"] += len(span[0]) - 1
        track.faults["late_start"] += int(rows[0])
        track.faults["early_end"] += int(len(frames) - 1 - rows[-1])
    return grid


def _spans(track: Track, clock: Clock, max_gap: float) -> tuple[np.ndarray, np.ndarray]:
    """First and last frame of each stretch that the fixes cover. Lone fixes give no speed, and go."""
    cut = np.diff(track.time) > max(max_gap + clock.tolerance, 1.5 * clock.native)
    cut[np.searchsorted(track.time, track.rests)] = False
    after = np.searchsorted(track.time, track.breaks)
    broken = np.zeros(len(track), bool)
    broken[after[(after > 0) & (after < len(track))]] = True
    cut |= broken[1:]
    starts, ends = np.append(True, cut), np.append(cut, True)
    at = clock.frames(track.time)
    lone = starts & ends
    first, last = np.ceil(at[starts & ~lone]), np.floor(at[ends & ~lone])
    # Frames may be coarser than the fixes, and a break must still leave one unknown.
    first[1:] += broken[starts & ~lone][1:] & (first[1:] == last[:-1] + 1)
    track.drop(lone, "isolated")
    return first[first <= last].astype(np.int64), last[first <= last].astype(np.int64)


def ranges(first: np.ndarray, last: np.ndarray) -> np.ndarray:
    """The whole numbers from each `first` to its `last`, end to end."""
    sizes = last - first + 1
    return np.repeat(first - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())
