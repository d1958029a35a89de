"""Fragmented identities: a tracker loses an animal, and finds it again under a new number."""

from collections.abc import Sequence

import numpy as np

from stopgo.cleaning.track import Track


def most_at_once(tracks: Sequence[Track]) -> int:
    """The largest number of tracks that are under way at one time."""
    starts, ends = (np.sort([track.time[end] for track in tracks]) for end in (0, -1))
    return int((np.arange(1, len(tracks) + 1) - np.searchsorted(ends, starts)).max())


def in_fragments(tracks: Sequence[Track]) -> bool:
    """Whether there are far more identities than animals."""
    at_once = most_at_once(tracks)
    return len(tracks) >= 1.5 * at_once and at_once > 1


def stitch(tracks: Sequence[Track], limit: float, max_gap: float) -> list[Track]:
    """Join each track to the one that starts where and when it ends, if no other could be meant.

    A joined track keeps the id of its first fragment. `limit` is in m/s and `max_gap` in seconds.
    """
    tracks = sorted(tracks, key=lambda track: track.time[0])
    starts = np.array([(track.time[0], track.x[0], track.y[0]) for track in tracks])
    links = []
    for a, track in enumerate(tracks):
        low, high = np.searchsorted(starts[:, 0], [track.time[-1], track.time[-1] + max_gap], "right")
        for b in range(low, high):
            distance = np.hypot(starts[b, 1] - track.x[-1], starts[b, 2] - track.y[-1])
            if distance <= limit * (starts[b, 0] - track.time[-1]):
                links.append((distance, a, b))
    onward: dict[int, list[float]] = {}
    backward: dict[int, list[float]] = {}
    for distance, a, b in links:
        onward.setdefault(a, []).append(distance)
        backward.setdefault(b, []).append(distance)
    follower = {
        a: b
        for distance, a, b in links
        if all(sum(other <= 2 * distance for other in rivals) == 1 for rivals in (onward[a], backward[b]))
    }
    joined = []
    for a in sorted(set(range(len(tracks))) - set(follower.values())):
        chain = [tracks[a]]
        while a in follower:
            chain.append(tracks[a := follower[a]])
        joined.append(_chained(chain))
    return sorted(joined, key=lambda track: track.id)


def _chained(chain: Sequence[Track]) -> Track:
    whole = chain[0]
    for key in ("time", "x", "y", "state"):
        if getattr(whole, key) is not None:
            setattr(whole, key, np.concatenate([getattr(track, key) for track in chain]))
    for track in chain[1:]:
        whole.faults.update(track.faults)
        whole.faults["stitched"] += 1
        whole.breaks += track.breaks
    return whole
