"""Slots are not animals: a detector that was never asked who is who lists them in any order.

A group is refused if its points run on while the names change places in over a fifth of about 100 frames; or
if the names always keep the order of x or y, and change places where animals cross. With shuffled names, all
86 groups of six densely tracked studies were refused; with their true names, none.
"""

from collections.abc import Iterator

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
_SHORT = 1.5  # distances between neighbours; a group cannot turn round within a step so short
_MOST_ANIMALS = 50  # that are looked for in the frame before
_LONG = 5000  # frames, of a group whose names keep the order of an axis
_MOSTLY = 2 / 3
_CROSSINGS = 3  # exchanges that keep that order, where a tracker's slip would break it


def refuse_slots(table: pd.DataFrame, place: str) -> None:
    """Refuse a group whose points run on smoothly from frame to frame, but under ever other names."""
    ordered = []
    for group, before, after in _steps(table, _FRAMES):
        if (share := _share_exchanged(before, after)) > _OFTEN:
            raise _refusal(place, group, f"change places in {share:.0%} of the frames looked at")
        if _keep_an_order(before):
            ordered.append(group)
    if not ordered:
        return
    # A detector that lists its finds from left to right, or from the top, changes names only at crossings.
    suspects = table.assign(fault=(table["fault"] != 0) | ~table["group"].isin(ordered))
    for group, before, after in _steps(suspects, _LONG):
        if _keep_an_order(before) and _leaps_are_exchanges(before, after):
            raise _refusal(place, group, "keep the order of an axis, and change places where animals cross")


def _refusal(place: str, group: str, finding: str) -> InputError:
    return InputError(
        f"{place}: in group '{group}', the names {finding}, so they are slots for whichever animal was "
        "found, and name no animal. Run the tracker's identity step (in SLEAP, tracking) and export again, "
        "or list the group under input.leave_out in study.yaml."
    )


def _steps(table: pd.DataFrame, frames: int) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    time, x, y = (table[key].to_numpy() for key in ("time", "x", "y"))
    for group, rows in in_stretches(table, frames):
        before, after = _successive(time[rows], table["id"].array.codes[rows], x[rows] + 1j * y[rows], frames)
        if len(before) >= _FEWEST:
            yield group, before, after


def _successive(
    time: np.ndarray, animals: np.ndarray, xy: np.ndarray, most: int
) -> tuple[np.ndarray, np.ndarray]:
    """Frames by animals: where those were that are seen again in the next frame, and where they are then."""
    frame = np.unique(time, return_inverse=True)[1]
    steps = np.flatnonzero((np.diff(animals) == 0) & (np.diff(frame) == 1))
    steps = steps[np.bincount(frame[steps])[frame[steps]] > 1]
    frames, row = np.unique(frame[steps], return_inverse=True)
    names, column = np.unique(animals[steps], return_inverse=True)
    every = len(frames) // (2 * most) + 1  # short fragments of tracks make the stretches long
    kept = row % every == 0
    pairs = np.full((2, -(-len(frames) // every), len(names)), complex(np.nan, np.nan))
    pairs[:, row[kept] // every, column[kept]] = xy[steps[kept]], xy[steps[kept] + 1]
    return pairs[0], pairs[1]


def _less_drift(before: np.ndarray, after: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The later points less the group's own step, and the sum of the squares of what each name then moved.

    Otherwise a follower that treads in its leader's place would seem to replace it.
    """
    centred = after - np.nanmean(after - before, axis=1, keepdims=True)
    return centred, np.nansum(abs(centred - before) ** 2, axis=1)


def _share_exchanged(before: np.ndarray, after: np.ndarray) -> float:
    """The share of the frames whose points continue those of the last, but under other names."""
    centred, named = _less_drift(before, after)
    # No matching of the points is closer than that of their sorted coordinates, which is quick to find.
    least = sum(
        np.nansum((np.sort(f(centred)) - np.sort(f(before))) ** 2, axis=1) for f in (np.real, np.imag)
    )
    if np.mean(least * np.sqrt(_CLEARLY) < named) <= _OFTEN:
        return 0.0
    continued, exchanged = _compare(before, centred, after)
    # Between sparse fixes the animals really change places, but then the points do not run on.
    # Slots move names across the whole group. A tracker that slips as two touch moves them a body's length.
    far = 2 * named > np.nansum(abs(before - np.nanmean(before, axis=1, keepdims=True)) ** 2, axis=1)
    return float(np.mean(continued & exchanged & far)) if continued.mean() > 0.5 else 0.0


def _leaps_are_exchanges(before: np.ndarray, after: np.ndarray) -> bool:
    """Whether most of the longest steps are no movement at all, once names are ignored."""
    centred, named = _less_drift(before, after)
    leaps = np.flatnonzero(_CLEARLY * named > named.max())
    leaps = leaps[:: len(leaps) // _FRAMES + 1]
    exchanges = _compare(before[leaps], centred[leaps], after[leaps]).all(axis=0).sum()
    return bool(exchanges >= max(_CROSSINGS, _MOSTLY * len(leaps)))


def _compare(before: np.ndarray, centred: np.ndarray, after: np.ndarray) -> np.ndarray:
    """For each frame, whether its points continue the last's, and whether they do so under other names."""
    found = np.zeros((2, len(before)), bool)
    for frame, own in enumerate(np.isfinite(before)):
        earlier, shifted, later = before[frame, own], centred[frame, own], after[frame, own]
        spacing = np.median(_nearest(earlier, earlier, 1))
        # A pair that has gone far may have turned round, and then each does stand where the other would.
        tried = (shifted, later) if abs(later[0] - shifted[0]) < _SHORT * spacing else (later,)
        gap = min((_nearest(points, earlier, 0) for points in tried), key=np.sum)
        found[0, frame] = np.median(gap) < _CLOSE * spacing
        found[1, frame] = _CLEARLY * np.mean(gap**2) < np.mean(abs(shifted - earlier) ** 2)
    return found


def _keep_an_order(points: np.ndarray) -> bool:
    """Whether the names stand in one order, along x or along y, in every frame."""
    fullest = points[np.isfinite(points).sum(axis=1).argmax()]
    return any(not (np.diff(f(points[:, np.argsort(f(fullest))])) < 0).any() for f in (np.real, np.imag))


def _nearest(points: np.ndarray, among: np.ndarray, rank: int) -> np.ndarray:
    return np.partition(abs(points[:_MOST_ANIMALS, None] - among), rank, axis=1)[:, rank]
