"""Positions that the animal cannot have had.

By default the limit is three times the top speed that any animal keeps up for four steps, or ten times the
upper quartile of speed if that is more. In metres, a fix at 0,0 stays if the animal can have walked there.
"""

from collections.abc import Sequence

import numpy as np

from stopgo.cleaning.track import Track, runs

_SUSTAINED = 4  # steps in a row, in one direction, that show a speed to be real
SURE = 3  # times a limit taken from the data, which one real bound may exceed
STRAY = 5  # fixes that may be given up at the end of a track, beyond a jump


def speed_limit(tracks: Sequence[Track], max_gap: float) -> float:
    """Three times the highest speed that any animal keeps up, and well above the noise, in m/s."""
    top, samples = 0.0, []
    for track in tracks:
        steps, waits = track.steps(), np.diff(track.time)
        at_zero = (track.x == 0) & (track.y == 0)
        speed = np.where((waits <= max_gap) & ~at_zero[1:] & ~at_zero[:-1], steps / waits, 0)
        moving = speed[speed > 0]
        samples.append(moving[:: len(moving) // 50_000 + 1])
        if (count := len(steps) - _SUSTAINED + 1) > 0:
            slowest = np.minimum.reduce([speed[k : k + count] for k in range(_SUSTAINED)])
            rows = np.flatnonzero(slowest > top)
            path = sum(steps[rows + k] for k in range(_SUSTAINED))
            net = np.hypot(
                track.x[rows + _SUSTAINED] - track.x[rows], track.y[rows + _SUSTAINED] - track.y[rows]
            )
            top = max(top, slowest[rows[net > 0.8 * path]].max(initial=0))
    sample = np.concatenate(samples)
    if len(sample) < 10:
        return np.inf
    return float(max(3 * top, 10 * np.quantile(sample, 0.75)))


def drop_jumps(track: Track, limit: float, max_gap: float, given: bool) -> None:
    """Drop excursions that leave and return faster than `limit` (m/s), and break the track at other leaps.

    A limit that was not `given` by the user may be too low for one real bound, so a leap that never returns
    must exceed it threefold.
    """
    drop_origin(track, limit, max_gap)
    steps, waits = track.steps(), np.diff(track.time)
    broken = np.searchsorted(track.time, track.breaks) - 1
    waits[broken[(broken >= 0) & (broken < len(waits))]] = np.inf  # a break is as a long gap
    fast = np.flatnonzero(steps > limit * waits) if np.isfinite(limit) else np.empty(0, int)
    if not len(fast):
        return
    bad = np.zeros(len(track), bool)
    leaps = fast.tolist()
    pairs = [(out, back) for k, out in enumerate(leaps) for back in leaps[k + 1 : k + 9]]
    # The shortest first: between two strays at one wrong place, the good fixes look like an excursion too.
    paired: set[int] = set()
    for out, back in sorted(pairs, key=lambda pair: pair[1] - pair[0]):
        if not paired & {out, back} and _returns(track, out, back, steps, limit):
            bad[out + 1 : back + 1] = True
            paired |= {out, back}
    gaps = np.concatenate([[-1], np.flatnonzero(waits > max_gap), [len(track) - 1]])
    for out in fast[~bad[fast] & ~bad[fast + 1] & (waits[fast] <= max_gap)]:
        if given or steps[out] > SURE * limit * waits[out]:
            piece = np.searchsorted(gaps, out)
            before, after = out - gaps[piece - 1], gaps[piece] - out
            if min(before, after) > STRAY:
                bad[out + 1] = True  # an unknown frame, so that no speed is measured across the leap
                track.breaks.append(float(track.time[out + 1]))
            elif before < after:
                bad[out + 1 - before : out + 1] = True
            else:
                bad[out + 1 : out + 1 + after] = True
    track.drop(bad, "jump")


def _returns(track: Track, out: int, back: int, steps: np.ndarray, limit: float) -> bool:
    """Whether the step `back` undoes the step `out`, after fewer fixes than the track has elsewhere."""
    direct = track.distance(out, back + 1)
    near = direct < min(steps[out], steps[back]) / 2 and direct <= limit * (
        track.time[back + 1] - track.time[out]
    )
    # Between two stray fixes at the two ends lies the track itself.
    return bool(near and back - out <= len(track) / 2)


def drop_origin(track: Track, limit: float, max_gap: float) -> None:
    """Trackers write 0,0 for a lost animal. It is a real place only if the animal walks there."""
    zero = (track.x == 0) & (track.y == 0)
    if not zero.any():
        return
    for start, end in zip(*runs(zero), strict=True):
        ends = [(a, a + 1) for a in (start - 1, end - 1) if 0 <= a < len(track) - 1]
        reach = [track.distance(a, b) <= limit * min(track.time[b] - track.time[a], max_gap) for a, b in ends]
        if all(reach):
            zero[start:end] = False
    track.drop(zero, "at_zero")
