"""The user's own states, held against the movement.

If most animals move faster when "stopped" than when "walking", there are no states. If the "stopped" go at
full pace over 15 % as often as the "walking", no rung is given.
"""

from collections.abc import Iterator

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.record.group import Group
from stopgo.settings import StateSettings
from stopgo.tracks.cut import choose_cut
from stopgo.tracks.gait import Gait, Member, among
from stopgo.tracks.pauses import find_pauses
from stopgo.tracks.speeds import SpeedSample
from stopgo.words import listed, number

_WINDOWS_IN_BOUT = 8  # speed is measured over this part of the mean bout, which cancels most jitter
_FEWEST = 5  # separate windows in each state
_CONTRARY = 0.25  # chance that a "walking" speed exceeds a "stopped" one; 0.5 if positions are only noise
_SURE = 3.0  # standard errors below that half
_MOST = 5000  # speeds of one animal
_FULL_PACE = 0.75  # of the walking speed
_ASTRAY = 0.15  # how often the "stopped" go at full pace, over how often the "walking" do


def supplied_gait(sample: SpeedSample, settings: StateSettings) -> Gait:
    """Raises NotEstimable if the states are the wrong way round."""
    contrary, speeds = _contrary(sample), []
    for group, position in zip(sample.groups, sample.positions, strict=True):
        walking = (group.matrix("state") == 1) & ~among(contrary, group)
        steady = walking[1:] & walking[:-1] & (np.diff(group.time) < 1.5 * group.interval)[:, None]
        speeds.append(np.abs(np.diff(position, axis=0))[steady] / group.interval)
    known = np.concatenate(speeds)
    known = known[np.isfinite(known)]
    walking_speed = settings.walking_speed or (float(np.median(known)) if len(known) else 0.0)
    if not walking_speed:
        raise NotEstimable(
            "The states given never have an animal walking and moving for two frames, so there is no walking "
            "speed. Check which value means walking, or give states.walking_speed."
        )
    return Gait(
        sample.interval,
        walking_speed / 2,
        walking_speed,
        0.0,
        scored=True,
        shortest_bout=settings.shortest_bout or 0.0,
        contrary=contrary,
    )


def stopped_but_walking(sample: SpeedSample, gait: Gait) -> float | None:
    """The share of the time "stopped" that is spent at a walk, if the positions show that it is much."""
    try:
        cut, _ = choose_cut(sample, find_pauses(sample), StateSettings())
    except NotEstimable:
        return None
    fast, seen = np.zeros(2), np.zeros(2)
    for group, position in zip(sample.groups, sample.positions, strict=True):
        window = cut.window(group.interval)
        # Well inside a bout, since a switch that is scored by eye may be a little late.
        state, speed = _within_bouts(group, position, window, margin=window)
        state[:, among(gait.contrary, group)] = np.nan
        seen += [np.sum(state == k) for k in (0, 1)]
        fast += [np.sum(speed[state == k] > _FULL_PACE * cut.walking_speed) for k in (0, 1)]
    stopped, walking = fast / np.maximum(seen, 1)
    enough = min(fast[0], seen[1]) >= 4 * _FEWEST * cut.window(sample.interval)
    return float(stopped) if enough and stopped > _ASTRAY * walking else None


def _contrary(sample: SpeedSample) -> tuple[Member, ...]:
    """Those that move faster when "stopped", as where a model that is fitted to each swaps its labels."""
    judged = {member: speeds for member, *speeds in _speeds_by_state(sample)}
    contrary = [member for member, speeds in judged.items() if _reversed(*speeds)]
    if 2 * len(contrary) <= len(judged):
        return tuple(contrary)
    stopped, walking = (np.median(np.concatenate([judged[own][k] for own in contrary])) for k in (0, 1))
    names = listed((f"'{own.id}' in group '{own.group}'" for own in contrary), 4)
    raise NotEstimable(
        f"The supplied states contradict the movement{f' of {names}' * (len(contrary) < len(judged))}: "
        f"the “stopped” move faster than the “walking”, at {number(stopped, 2)} against "
        f"{number(walking, 2)} m/s. Starts and stops would change places. Say which values mean which under "
        "input.walking and input.stopped, or take out input.columns.state to find the states from speed."
    )


def _speeds_by_state(sample: SpeedSample) -> Iterator[tuple[Member, np.ndarray, np.ndarray]]:
    """Each animal that is seen enough in both states, and its speeds when stopped and when walking."""
    for group, position in zip(sample.groups, sample.positions, strict=True):
        given = group.matrix("state")
        bouts = max(1, np.sum(np.abs(np.diff(given, axis=0)) == 1) / 2, len(group.ids))
        briefer = min(np.sum(given == 0), np.sum(given == 1)) / bouts
        window = max(1, int(briefer / _WINDOWS_IN_BOUT))
        step = max(window, len(position) // _MOST)
        state, speed = (each[::step] for each in _within_bouts(group, position, window))
        for k, animal in enumerate(group.ids):
            stopped, walking = (speed[state[:, k] == own, k] for own in (0, 1))
            if min(len(stopped), len(walking)) >= _FEWEST:
                yield Member(group.name, animal), stopped, walking


def _within_bouts(
    group: Group, position: np.ndarray, window: int, margin: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """The state and the speed (m/s) in each window; no state unless it holds for a `margin` around it too."""
    given, span = group.matrix("state"), window + 2 * margin
    if len(given) <= span:
        return np.empty((0, len(group.ids))), np.empty((0, len(group.ids)))
    changes = np.diff(given, axis=0, prepend=np.nan) != 0
    changes[group.runs[:, 0]] = True
    bout, inner = np.cumsum(changes, axis=0, dtype=np.int32), position[margin : len(position) - margin]
    speed = np.abs(inner[window:] - inner[:-window]) / (window * group.interval)
    return np.where((bout[span:] == bout[:-span]) & np.isfinite(speed), given[span:], np.nan), speed


def _reversed(stopped: np.ndarray, walking: np.ndarray) -> bool:
    ordered = np.sort(stopped)
    below = sum(np.searchsorted(ordered, walking, side).mean() for side in ("left", "right")) / 2
    chance, error = below / len(stopped), np.sqrt((1 / len(stopped) + 1 / len(walking)) / 12)
    return bool(chance < min(_CONTRARY, 0.5 - _SURE * error))
