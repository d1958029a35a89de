"""Stretches in which an animal, or its collar alone, is carried in a vehicle.

Such spells must take under a fifth of the time, and be five times as fast as the walks in the rest. Animals
that show no movement besides keep them as their walks.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from stopgo.record.group import Group
from stopgo.tracks.speeds import SpeedSample

# These two are a vehicle's scales, not an animal's. The animals' own pace decides if they bear on a study.
VEHICLE = 3.0  # m/s
_KEPT_UP = 60.0  # s
_HALT = 10  # windows: a briefer halt between two rides is spent on board
_RARE = 0.2  # share of the time; what takes more is the animals' own way of travelling


def ride_speed(sample: SpeedSample) -> float | None:
    """The median speed (m/s) of what may be rides. None if nothing is that fast, or if much is."""
    speeds = sample.speeds(_window(sample.interval) * sample.interval)
    fast = speeds[speeds > VEHICLE]
    return float(np.median(fast)) if 0 < len(fast) < _RARE * len(speeds) else None


def rides(position: np.ndarray, group: Group, speed: float) -> np.ndarray:
    """The fixes, as frames by animals, in and around any spell that keeps up this `speed` (m/s)."""
    window, ridden = _window(group.interval), np.zeros(position.shape, bool)
    for first, last in group.runs:
        own = position[first:last]
        fast = np.abs(own[window:] - own[:-window]) > speed * window * group.interval
        fast = fast[1:] & fast[:-1]  # one stray fix makes no two such windows in a row
        if fast.any():
            # With room at both ends, so that a ride is not joined to the edge of the record.
            room = (_HALT + 2) * window
            marks = np.pad(fast, ((room + (window + 1) // 2, room + window // 2 + 1), (0, 0)))
            marks = maximum_filter1d(marks, (_HALT + 2) * window // 2 * 2 + 1, axis=0)
            marks = minimum_filter1d(marks, _HALT * window // 2 * 2 + 1, axis=0)
            ridden[first:last] = marks[room:-room]
    return ridden & np.isfinite(position)


def all_rides(sample: SpeedSample, speed: float) -> list[np.ndarray]:
    """The same for each group."""
    return [rides(own, group, speed) for own, group in zip(sample.positions, sample.groups, strict=True)]


def _window(interval: float) -> int:
    return max(2, round(_KEPT_UP / interval))
