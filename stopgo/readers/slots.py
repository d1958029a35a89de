"""Slots are not animals: a detector that was never asked who is who lists them in any order."""

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.stretches import in_stretches

_FRAMES = 100  # of each group
_FEWEST = 15  # pairs of frames, below which chance could decide
_CLEARLY = (
    16  # times less squared distance, once names are ignored; chance does so in under a sixth of frames
)
_OFTEN = 0.2  # of the frames; rarer exchanges are a tracker's slips, which cleaning deals with
_CLOSE = 0.35  # of the distance between neighbours; a point this near an earlier one continues it
_MOST_ANIMALS = 50  # that are looked for in the frame before


def refuse_slots(table: pd.DataFrame, place: str) -> None:
    """Refuse a group whose points run on smoothly from frame to frame, but under ever other names."""
    time, x, y = (table[key].to_numpy() for key in ("time", "x", "y"))
    animals = table["id"].array.codes
    for group, rows in in_stretches(table, _FRAMES):
        before, after = _successive(time[rows], animals[rows], x[rows] + 1j * y[rows])
        if len(before) >= _FEWEST and (share := _exchanged(before, after)) > _OFTEN:
            raise InputError(
                f"{place}: in group '{group}', the names change places in {share:.0%} of the frames looked "
                "at, so they are slots for whichever animal was found, and name no animal. Run the tracker's "
                "identity step (in SLEAP, tracking) and export again, or list the group under "
                "input.leave_out in study.yaml."
            )


def _successive(time: np.ndarray, animals: np.ndarray, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Frames by animals: where those were that are seen again in the next frame, and where they are then."""
    frame = np.unique(time, return_inverse=True)[1]
    steps = np.flatnonzero((np.diff(animals) == 0) & (np.diff(frame) == 1))
    steps = steps[np.bincount(frame[steps])[frame[steps]] > 1]
    frames, row = np.unique(frame[steps], return_inverse=True)
    names, column = np.unique(animals[steps], return_inverse=True)
    every = len(frames) // (2 * _FRAMES) + 1  # short fragments of tracks make the stretches long
    kept = row % every == 0
    pairs = np.full((2, -(-len(frames) // every), len(names)), complex(np.nan, np.nan))
    pairs[:, row[kept] // every, column[kept]] = xy[steps[kept]], xy[steps[kept] + 1]
    return pairs[0], pairs[1]


def _exchanged(before: np.ndarray, after: np.ndarray) -> float:
    """The share of the frames whose points continue those of the last, but under other names."""
    seen = np.isfinite(before)
    count = seen.sum(axis=1)
    # Less the group's own step, or a follower that treads in its leader's place would seem to replace it.
    drift = np.where(seen, after - before, 0).sum(axis=1) / count
    centred = after - drift[:, None]
    named = np.nansum(abs(centred - before) ** 2, axis=1)
    # No matching of the points is closer than that of their sorted coordinates, which is quick to find.
    least = sum(
        np.nansum((np.sort(f(centred)) - np.sort(f(before))) ** 2, axis=1) for f in (np.real, np.imag)
    )
    if np.mean(least * np.sqrt(_CLEARLY) < named) <= _OFTEN:
        return 0.0
    continued, exchanged = np.zeros((2, len(before)), bool)
    for frame, own in enumerate(seen):
        earlier = before[frame, own]
        gaps = (_nearest(later[frame, own], earlier, 0) for later in (centred, after))
        gap = min(gaps, key=np.sum)
        continued[frame] = np.median(gap) < _CLOSE * np.median(_nearest(earlier, earlier, 1))
        exchanged[frame] = _CLEARLY * np.mean(gap**2) < named[frame] / count[frame]
    # Between sparse fixes the animals really change places, but then the points do not run on.
    return float(np.mean(continued & exchanged)) if continued.mean() > 0.5 else 0.0


def _nearest(points: np.ndarray, among: np.ndarray, rank: int) -> np.ndarray:
    return np.partition(abs(points[:_MOST_ANIMALS, None] - among), rank, axis=1)[:, rank]
