"""Records that were joined end to end: all the animals leap in the same frame."""

from collections.abc import Sequence

import numpy as np

from stopgo.cleaning.jumps import STRAY
from stopgo.cleaning.track import Track

_NEARLY_ALL = 0.75  # in the next record, an animal may by chance start where it ended


def break_at_seams(tracks: Sequence[Track], limit: float, max_gap: float, interval: float) -> list[float]:
    """Break every track where the whole group moves faster than `limit` (m/s); return those times."""
    leaps = [np.flatnonzero(track.steps() > limit * np.diff(track.time)) for track in tracks]
    if sum(len(rows) > 0 for rows in leaps) < 2:
        return []
    # Just before each leap ends: of collars that fix at different instants, the first to land is in all.
    ends = np.unique(np.concatenate([t.time[rows + 1] for t, rows in zip(tracks, leaps, strict=True)]))
    present, leaping = np.zeros((2, len(ends)), int)
    for track, own in zip(tracks, leaps, strict=True):
        rows, covered = _steps_at(track, ends, max_gap)
        present += covered
        leaping += covered & np.isin(rows, own)
    shared = ends[(leaping >= 2) & (leaping >= _NEARLY_ALL * present)]
    seams = [float(t) for t in _lasting(shared, interval) if _is_new_scene(tracks, t, limit, max_gap)]
    for track in tracks if seams else ():
        rows, covered = _steps_at(track, np.array(seams), max_gap)
        track.cut(rows[covered] + 1, "seam")
    return seams


def _steps_at(track: Track, times: np.ndarray, max_gap: float) -> tuple[np.ndarray, np.ndarray]:
    """The step that is under way just before each time, and whether there is one."""
    after = np.searchsorted(track.time, times)
    inside = (after > 0) & (after < len(track))
    after = np.where(inside, after, 0)
    return after - 1, inside & (track.time[after] - track.time[after - 1] <= max_gap)


def _lasting(times: np.ndarray, interval: float) -> np.ndarray:
    """One time for each leap, less those within a few fixes of another: a jolt of the camera is a jump."""
    times = times[np.diff(times, prepend=-np.inf) > 0.95 * interval]
    apart = np.diff(times, prepend=-np.inf, append=np.inf) > (STRAY + 0.5) * interval
    return times[apart[:-1] & apart[1:]]


def _is_new_scene(tracks: Sequence[Track], time: float, limit: float, max_gap: float) -> bool:
    """Not so if the animals only trade places, or if a tracker parks them all at one point."""
    steps = []
    for track in tracks:
        (row,), (covered,) = _steps_at(track, np.array([time]), max_gap)
        if covered:
            reach = limit * (track.time[row + 1] - track.time[row])
            steps.append([*track.places(slice(row, row + 2)), reach])
    before, after, reach = np.array(steps).T
    parked = (before == before[0]).all() or (after == after[0]).all()
    traded = (
        abs(after[:, None] - before).min(axis=1) < np.minimum(reach.real, abs(after - before)) / 3
    ).all()
    return not (parked or traded)
