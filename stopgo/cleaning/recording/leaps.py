"""Identities exchanged at a distance: in one frame, each animal leaps to where another was."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from stopgo.cleaning.track import Track

_NEARER = 3  # times nearer to the other's last place than to its own


def undo_leaps(tracks: Sequence[Track], limit: float, max_gap: float, interval: float) -> list[float]:
    """Give each animal back its own fixes, and return when they were exchanged. `limit` is in m/s."""
    leaping = defaultdict(list)
    for number, track in enumerate(tracks):
        for row in _leaps(track, limit, max_gap, interval):
            leaping[float(track.time[row + 1])].append((number, row))
    times = []
    owner = np.arange(len(tracks))  # of each track's fixes, from the time in hand on
    owners: dict[int, list[tuple[int, int]]] = {}
    for time, leaps in sorted(leaping.items()):
        if len(leaps) > 1 and (trades := _trades(tracks, leaps, limit)):
            times.append(time)
            new = [owner[leaps[source][0]] for source in trades.values()]
            for place, animal in zip(trades, new, strict=True):
                number, row = leaps[place]
                owner[number] = animal
                owners.setdefault(number, [(0, number)]).append((row + 1, animal))
                tracks[animal].faults["exchanged"] += 1
    _hand_back(tracks, owners)
    return times


def _leaps(track: Track, limit: float, max_gap: float, interval: float) -> np.ndarray:
    """Steps that are too fast; or that cross a short gap, far faster than the animal goes on either side."""
    steps, waits = track.steps(), np.diff(track.time)
    rows = np.flatnonzero((steps > limit * interval) & (waits <= max_gap))
    speed, *around = (
        steps[own] / waits[own] for own in ((rows + k).clip(0, len(steps) - 1) for k in (0, -1, 1))
    )
    return rows[speed > np.minimum(limit, _NEARER * np.maximum(*around))]


def _trades(tracks: Sequence[Track], leaps: Sequence[tuple[int, int]], limit: float) -> dict[int, int]:
    """For each of these leaps that is in a closed ring, the one from whose start it lands."""
    before, after = np.array([tracks[number].places(slice(row, row + 2)) for number, row in leaps]).T
    waits = np.array([np.diff(tracks[number].time[row : row + 2])[0] for number, row in leaps])
    apart = abs(after[:, None] - before)
    source, miss = apart.argmin(axis=1), apart.min(axis=1)
    fits = miss < np.minimum(limit * waits[source], abs(after - before) / _NEARER)
    fits &= np.bincount(source[fits], minlength=len(leaps))[source] == 1
    while (fits & ~fits[source]).any():
        fits &= fits[source]
    return {int(place): int(source[place]) for place in np.flatnonzero(fits)}


def _hand_back(tracks: Sequence[Track], owners: dict[int, list[tuple[int, int]]]) -> None:
    """`owners` has, for some tracks, the first row of each piece and the track to which it belongs."""
    pieces = defaultdict(list)
    for number, own in owners.items():
        ends = [*(row for row, _ in own[1:]), len(tracks[number])]
        for (row, animal), end in zip(own, ends, strict=True):
            pieces[animal].append((tracks[number].time[row], number, slice(row, end)))
    for key in ("time", "x", "y", "state"):
        old = [getattr(track, key) for track in tracks]
        for animal, parts in pieces.items():
            if old[animal] is not None:
                setattr(tracks[animal], key, np.concatenate([old[k][rows] for _, k, rows in sorted(parts)]))
