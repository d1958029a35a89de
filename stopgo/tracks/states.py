"""Stopped or walking at each frame, and the time of each switch, finer than the frame.

A lone fix that strays and comes straight back, by over twice the steps around it, is not taken for a walk.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stopgo.compiled import helper, kernel
from stopgo.record.group import UNKNOWN, Group
from stopgo.record.tables import split_groups
from stopgo.tracks.cut import Cut
from stopgo.tracks.gait import Gait, among
from stopgo.tracks.rides import rides


def classify_states(tracks: pd.DataFrame, gait: Gait | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return `tracks` with `speed` (m/s) and `moving` (null where unknown), and the switches.

    Switches are `group, time, id, moving`, with the state entered. With no gait, every state is unknown.
    """
    speed = np.full(len(tracks), np.nan)
    state = np.full(len(tracks), UNKNOWN, np.int8)
    switches = [pd.DataFrame({"group": [], "time": [], "id": [], "moving": []}).astype(_SWITCH_TYPES)]
    for group in split_groups(tracks):
        x, y = group.matrix("x"), group.matrix("y")
        if gait and gait.riding:
            ridden = rides(x + 1j * y, group, gait.riding)
            x, y = np.where(ridden, np.nan, x), np.where(ridden, np.nan, y)
        cuts = gait.cuts(group.name, group.ids) if gait else []
        windows = np.array([cut.window(group.interval) for cut in cuts] or [1] * len(group.ids))
        for window in np.unique(windows):
            own = windows == window if np.ptp(windows) else slice(None)
            speed[group.rows].reshape(x.shape)[:, own] = _frame_speed(x[:, own], y[:, own], group, window)
        if gait is None:
            continue
        scored = group.matrix("state") if gait.scored else None
        if scored is not None and gait.contrary:
            scored = np.where(among(gait.contrary, group), np.nan, scored)
        states, frame, animal, entered = segment(x, y, group.runs, group.interval, gait, scored, cuts)
        state[group.rows] = states.ravel()
        whole = frame.astype(np.int64)
        time = group.time[whole] + (frame - whole) * group.interval
        ids = np.array(group.ids, dtype=object)[animal]
        switches.append(pd.DataFrame({"group": group.name, "time": time, "id": ids, "moving": entered}))
    moving = pd.arrays.BooleanArray(state == 1, state == UNKNOWN)
    return tracks.assign(speed=speed, moving=moving), pd.concat(switches, ignore_index=True).astype(
        _SWITCH_TYPES
    )


_SWITCH_TYPES = {"group": "str", "time": float, "id": "str", "moving": bool}


def segment(
    x: np.ndarray,
    y: np.ndarray,
    records: np.ndarray,
    interval: float,
    gait: Gait,
    scored: np.ndarray | None = None,
    cuts: Sequence[Cut] = (),
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """States (frames by animals), then each switch in order: fractional frame, animal, state entered.

    `cuts` has one for each animal, where some are fitted apart.
    """
    cuts = cuts or [gait] * x.shape[1]
    per_frame = np.array([cut.threshold * interval for cut in cuts], dtype=float)
    state, frame, animal, entered = _segment(
        x,
        y,
        np.empty((0, 0)) if scored is None else scored,
        records,
        np.array([cut.window(interval) for cut in cuts]),
        per_frame,
        per_frame * [cut.hysteresis for cut in cuts],
        np.array([cut.walking_speed * interval for cut in cuts], dtype=float),
        gait.even,
        gait.shortest_bout / interval,
    )
    order = np.argsort(frame, kind="stable")
    return state, frame[order], animal[order], entered[order]


def _frame_speed(x: np.ndarray, y: np.ndarray, group: Group, window: int) -> np.ndarray:
    """Speed over the window, centred on each frame as nearly as the record and its gaps allow."""
    speed = np.full(x.shape, np.nan)
    for first, last in group.runs:
        if last - first <= window:
            continue
        spans = np.hypot(*(p[first + window : last] - p[first : last - window] for p in (x, y)))
        frames = np.arange(last - first)
        early, late = (
            spans[np.clip(frames - lag, 0, len(spans) - 1)] for lag in ((window + 1) // 2, window // 2)
        )
        speed[first:last] = (np.fmin(early, late) + np.fmax(early, late)) / (2 * window * group.interval)
    return np.where(np.isnan(x), np.nan, speed)


@kernel
def _segment(
    x: np.ndarray,
    y: np.ndarray,
    scored: np.ndarray,
    records: np.ndarray,
    windows: np.ndarray,
    thresholds: np.ndarray,
    margins: np.ndarray,
    paces: np.ndarray,
    even: bool,
    shortest: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Speeds are in metres per frame. Each unbroken run of one animal's fixes is cut on its own."""
    state = np.full(x.shape, UNKNOWN, np.int8)
    frames, animals, entered = np.empty(x.size), np.empty(x.size, np.int64), np.empty(x.size, np.bool_)
    marks = np.empty(len(x) + 1)
    given, total = len(scored) > 0, 0
    for animal in range(x.shape[1]):
        window, threshold, margin, pace = windows[animal], thresholds[animal], margins[animal], paces[animal]
        for record in range(len(records)):
            last = records[record, 0] - 1
            while last < records[record, 1]:
                first = last = last + 1
                while last < records[record, 1] and not np.isnan(
                    scored[last, animal] if given else x[last, animal]
                ):
                    last += 1
                if last - first <= (0 if given else window):
                    continue
                px, py = x[first:last, animal].copy(), y[first:last, animal].copy()
                _smooth_glitches(px, py, (threshold + margin) * window)
                if given:
                    walking, count = _mark_scored(scored[first:last, animal], marks)
                else:
                    walking, count = _mark_crossings(px, py, window, threshold, margin, marks)
                opening, earlier, reach = walking, total, 0.5 if given else (window + 1) / 2
                for j in range(count):
                    # Neighbouring switches share the time between them, so they keep their order.
                    low = max(marks[j] - reach, (marks[j - 1] + marks[j]) / 2 if j else 0.0)
                    high = min(
                        marks[j] + reach, (marks[j] + marks[j + 1]) / 2 if j + 1 < count else len(px) - 1.0
                    )
                    if not even:
                        pace = max(threshold, _own_pace(px, py, marks[j], window, walking))
                    frames[total] = first + _place(px, py, low, high, pace, walking)
                    walking, total = not walking, total + 1
                if shortest:
                    total = earlier + _merge_brief(frames[earlier:total], shortest)
                done, walking = first, opening
                for j in range(earlier, total):
                    while done < frames[j]:
                        state[done, animal] = walking
                        done += 1
                    walking = not walking
                    animals[j], entered[j] = animal, walking
                for k in range(done, last):
                    state[k, animal] = walking
    return state, frames[:total], animals[:total], entered[:total]


@helper
def _merge_brief(switches: np.ndarray, shortest: float) -> int:
    """Drop both ends of each bout under `shortest`, the briefest first. So many are left, at the front."""
    kept = 0
    for k in range(len(switches) + 1):
        following = switches[k] if k < len(switches) else np.inf
        while kept >= 2:
            bout = switches[kept - 1] - switches[kept - 2]
            if bout >= shortest or bout > following - switches[kept - 1]:
                break
            kept -= 2
        if k < len(switches):
            switches[kept] = following
            kept += 1
    return kept


@helper
def _smooth_glitches(x: np.ndarray, y: np.ndarray, reach: float) -> None:
    """Put back each lone fix that lies `reach` or more from both its neighbours: it would pass for a walk."""
    for k in range(2, len(x) - 2):
        away = min(_apart(x, y, k - 1, k), _apart(x, y, k, k + 1))
        if away >= reach**2:
            # A real turn is walked into and out of.
            around = max(_apart(x, y, k - 2, k - 1), _apart(x, y, k - 1, k + 1), _apart(x, y, k + 1, k + 2))
            if around < away / 4:
                x[k], y[k] = (x[k - 1] + x[k + 1]) / 2, (y[k - 1] + y[k + 1]) / 2


@helper
def _apart(x: np.ndarray, y: np.ndarray, first: int, second: int) -> float:
    """The squared distance between two fixes."""
    return (x[second] - x[first]) ** 2 + (y[second] - y[first]) ** 2


@helper
def _mark_scored(scored: np.ndarray, marks: np.ndarray) -> tuple[bool, int]:
    count = 0
    for k in range(1, len(scored)):
        if scored[k] != scored[k - 1]:
            marks[count] = k - 0.5
            count += 1
    return scored[0] == 1, count


@helper
def _mark_crossings(
    x: np.ndarray, y: np.ndarray, window: int, threshold: float, margin: float, marks: np.ndarray
) -> tuple[bool, int]:
    """The first state, and the frames where speed crossed the threshold and went on to clear the margin."""
    initial = walking = above = False
    count, crossed = 0, 0
    for k in range(len(x) - window):
        speed = np.sqrt((x[k + window] - x[k]) ** 2 + (y[k + window] - y[k]) ** 2) / window
        if k == 0:
            initial = walking = above = speed > threshold
        if (speed > threshold) != above:
            above, crossed = not above, k
        if above != walking and abs(speed - threshold) >= margin:
            walking = above
            marks[count] = crossed + (window - 1) / 2
            count += 1
    return initial, count


@helper
def _own_pace(x: np.ndarray, y: np.ndarray, mark: float, window: int, stopping: bool) -> float:
    """The speed of the walk that begins or ends at `mark`: the faster of the first two windows inside it."""
    fastest = 0.0
    for k in range(2):
        first = int(mark + 0.5) - (k + 1) * window if stopping else int(mark) + k * window
        first = max(0, min(first, len(x) - 1 - window))
        fastest = max(fastest, _apart(x, y, first, first + window))
    return np.sqrt(fastest) / window


@helper
def _place(x: np.ndarray, y: np.ndarray, low: float, high: float, pace: float, stopping: bool) -> float:
    """The distance covered between two instants says how much of that time was spent walking."""
    covered = np.sqrt((_at(x, high) - _at(x, low)) ** 2 + (_at(y, high) - _at(y, low)) ** 2)
    share = 0.5 if np.isnan(covered) else covered / (pace * (high - low))
    # Squeezed smoothly into (0, 1): a hard clip would tie the switches of different animals.
    if share > 0.95:
        share = 0.95 + 0.04 * (share - 0.95) / (share - 0.91)
    share = max(share, 0.01)
    when = low + (high - low) * (share if stopping else 1 - share)
    # Off the frame itself, so that rounding cannot put a switch on the wrong side of it.
    return when + 2e-4 if abs(when - np.rint(when)) < 1e-4 else when


@helper
def _at(values: np.ndarray, frame: float) -> float:
    whole = min(int(frame), len(values) - 2)
    return values[whole] + (frame - whole) * (values[whole + 1] - values[whole])
