"""A logger or tracker that has lost the animal may repeat its last position, which looks like a stop.

An animal that stands still repeats its position too, once that is rounded. But it walks off with an
ordinary step, whereas a fix that is regained has to catch up.

So a repeat is a lost fix if it ends in a step over 2.5 times a brisk one, or lasts 20 fixes in a track whose
rests otherwise jitter. Where rounding makes repeats usual, the animal must reappear along its way or back in
its group.
"""

from collections.abc import Sequence

import numpy as np

from stopgo.cleaning.track import Track, middle, places_at, runs

_FEWEST = 2  # repeats in a row
_CATCH_UP = 2.5  # times a brisk step, and times the steps that follow
_BEYOND_ROUNDING = 4  # times a brisk step, where rounding lengthens some steps too
_RARE = 0.02  # share of the steps that repeat a position, in a track that is not rounded
_LONG = 20  # steps in a row that chance does not explain, be they repeats or a resting animal's jitter


def drop_repeats(tracks: Sequence[Track], keep: Sequence[str], max_gap: float) -> dict[str, list[float]]:
    """Drop repeated positions, except those of the animals in `keep`; return when each run of them starts."""
    found = {}
    brisk = None
    for track in tracks:
        same = (track.x[1:] == track.x[:-1]) & (track.y[1:] == track.y[:-1])
        first, last = runs(same)  # fixes `first` to `last` are at one place
        if track.id in keep or not (last - first >= _FEWEST).any():
            continue
        brisk = brisk or _brisk_speed(tracks, max_gap)
        lost = _lost(track, [other for other in tracks if other is not track], first, last, brisk)
        if lost.any():
            found[track.id] = track.time[first[lost] + 1].tolist()
            rows = np.zeros(len(track), bool)
            for start, end in zip(first[lost], last[lost], strict=True):
                rows[start + 1 : end + 1] = True
            track.drop(rows, "repeated")
    return found


def _brisk_speed(tracks: Sequence[Track], max_gap: float) -> float:
    """The speed, in m/s, that a twentieth of the group's moves exceed."""
    samples = []
    for track in tracks:
        rows = np.arange(0, len(track) - 1, len(track) // 20_000 + 1)
        steps, waits = (
            abs(track.places(rows + 1) - track.places(rows)),
            track.time[rows + 1] - track.time[rows],
        )
        samples.append((steps / waits)[(steps > 0) & (waits <= max_gap)])
    speeds = np.concatenate(samples)
    return float(np.quantile(speeds, 0.95, method="higher")) if len(speeds) else np.inf


def _lost(
    track: Track, others: Sequence[Track], first: np.ndarray, last: np.ndarray, brisk: float
) -> np.ndarray:
    """Which runs of one position are a lost fix."""
    speed = track.steps() / np.diff(track.time)
    padded = np.append(speed, [0, 0, 0])
    leaving, onward = padded[last], np.maximum(padded[last + 1], padded[last + 2])
    length = last - first
    caught_up = (length >= _FEWEST) & (leaving > _CATCH_UP * np.maximum(brisk, onward))
    long = ~caught_up & (length >= _LONG)
    ordinary = length[~caught_up & ~long].sum()
    if ordinary <= _RARE * (speed > 0).sum():
        if not long.any():
            return caught_up
        # A receiver that holds its position at every rest never shows jitter.
        starts, ends = runs((speed > 0) & (speed < brisk / 5))
        if (ends - starts >= _LONG).sum() > long.sum() / 2 and _is_finely_written(speed, brisk):
            return caught_up | long
    # Repeats are usual in this track, so a hop from a standstill must be ruled out.
    caught_up &= leaving > _BEYOND_ROUNDING * brisk
    for run in np.flatnonzero(caught_up):
        caught_up[run] = _went_on(track, others, first[run], last[run], speed, brisk)
    return caught_up


def _is_finely_written(speed: np.ndarray, brisk: float) -> bool:
    """Whether a resting animal's jitter spans several units of the last digit, and so cannot round away."""
    slow = speed[(speed > 0) & (speed < brisk / 5)]
    return bool(np.median(slow) > 2 * slow.min())


def _went_on(
    track: Track, others: Sequence[Track], first: int, last: int, speed: np.ndarray, brisk: float
) -> bool:
    """Whether the animal reappears where walking would have taken it: along its way, or back in its group."""
    needed = track.distance(last, last + 1) / (track.time[last + 1] - track.time[first])
    if needed > 2 * brisk:
        return False
    around = speed[max(first - 3, 0) : first], speed[last + 1 : last + 4]
    if all(len(side) and needed / 2 < side.mean() < 2 * needed for side in around) and needed > brisk / 4:
        return True
    rows = slice(last, last + 2)
    behind, back = abs(track.places(rows) - middle(places_at(others, track.time[rows])))
    return bool(behind > 2 * back and behind - back > track.distance(last, last + 1) / 2)
