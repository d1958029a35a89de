"""The tracks and events that the page's viewer plays, packed to a bounded size.

A clip is a run of a group's frames. Its `data` is deflated: the times as float64, then x, y and s as int32
steps of `unit` metres from frame to frame, animal by animal, then a byte of state for each fix.
"""

import base64
import json
import zlib
from typing import Any

import numpy as np
import pandas as pd

from stopgo.analysis.results import Results
from stopgo.files import plain
from stopgo.record.group import Group
from stopgo.record.tables import split_groups

MOST_FIXES = 500_000  # in whole groups; as many again in events, when the groups had to be thinned
MOST_GROUPS = 400
MOST_EVENTS = 4000
_EVENT_FRAMES = 400
_UNKNOWN, _UNSEEN = 2, 3


def viewer_data(results: Results) -> dict[str, Any]:
    """Groups, each with its whole record as a `clip` and its events; `omitted` counts those left off."""
    every = list(split_groups(results.tracks))
    groups = [every[k] for k in _evenly(len(every), MOST_GROUPS)]
    cascades = results.cascades
    events = cascades[cascades["group"].isin([group.name for group in groups])]
    whole = events["outcome"].isin(["complete", "excluded"]).to_numpy()
    first = np.flatnonzero(whole)[_evenly(whole.sum(), MOST_EVENTS)]
    rest = np.flatnonzero(~whole)[_evenly((~whole).sum(), MOST_EVENTS - len(first))]
    events = events.iloc[np.sort(np.append(first, rest))]
    by_group = dict(iter(events.groupby("group")))
    frames = _frames_each(groups)
    thinned = sum(len(group.time) > frames for group in groups)
    pace = _pace(results)
    packed = []
    for group in groups:
        own = by_group.get(group.name, events.iloc[:0])
        arrays = [group.matrix(name) for name in ("x", "y", "s", "moving")]
        rows = plain(own[["name", "kind", "outcome", "clean", "initiator"]])
        for row, start, end in zip(rows, own["start"], own["end"], strict=True):
            margin = max(0.3 * (end - start), 10 * group.interval)
            row |= {"start": round(start, 3), "end": round(end, 3), "margin": round(margin, 3)}
            if row["outcome"] == "complete":
                row["key"] = _yaml_key(row["name"])
        if len(group.time) > frames:
            _add_clips(rows, group, arrays, pace, MOST_FIXES // thinned)
        clip = _clip(group.time, group.interval, arrays, pace, 0, len(group.time), frames)
        packed.append({"name": group.name, "ids": group.ids, "clip": clip, "events": rows})
    return {
        "groups": packed,
        "omitted": {"groups": len(every) - len(groups), "events": len(cascades) - len(events)},
    }


def twins_data(results: Results) -> dict[str, Any] | None:
    """A clip of one group, and of a herd simulated from the fit; None if there is no such herd."""
    if not (results.influence and results.influence.fitted):
        return None
    twins = results.influence.fitted.twins
    frames = twins.real.shape[1]
    time = twins.begins + np.arange(frames) * twins.interval
    clips = {
        name: _clip(time, twins.interval, [x, y, np.zeros_like(x), moving], _pace(results), 0, frames, frames)
        for name, (x, y, moving) in (("real", twins.real), ("simulated", twins.simulated))
    }
    return {"group": twins.group, "ids": twins.ids, **clips}


def _pace(results: Results) -> float:
    """A hundredth of the fastest step: finer than a screen shows, coarse enough to compress."""
    return results.states.histogram.edges[-1] / 100


def _frames_each(groups: list[Group]) -> int:
    """The most frames that any group may keep, so that short records stay whole beside long ones."""
    lengths, sizes = np.array([(len(group.time), len(group.ids)) for group in groups]).T
    frames = int(lengths.max())
    while frames > 2 and np.minimum(lengths, frames) @ sizes > MOST_FIXES:
        frames = int(0.9 * frames)
    return frames


def _add_clips(
    events: list[dict[str, Any]], group: Group, arrays: list[np.ndarray], pace: float, budget: int
) -> None:
    """Give events their own clip while the budget lasts: complete ones first, from all over the record."""
    order = np.random.default_rng(0).permutation(len(events))
    for event in sorted(
        (events[k] for k in order), key=lambda event: event["outcome"] not in ("complete", "excluded")
    ):
        first, last = np.searchsorted(
            group.time, [event["start"] - event["margin"], event["end"] + event["margin"]]
        )
        cost = min(last - first + 1, _EVENT_FRAMES) * len(group.ids)
        if cost <= budget:
            event["clip"] = _clip(group.time, group.interval, arrays, pace, first, last + 1, _EVENT_FRAMES)
            budget -= cost


def _clip(
    time: np.ndarray, interval: float, arrays: list[np.ndarray], pace: float, first: int, last: int, most: int
) -> dict[str, Any]:
    stride = int(max(1, -(-(last - first) // most)))
    time = time[first:last:stride]
    *places, moving = (array[first:last:stride] for array in arrays)
    state = np.where(np.isfinite(places[0]), np.nan_to_num(moving, nan=_UNKNOWN), _UNSEEN)
    # Held through gaps, so that steps stay small. Only s keeps its origin: x and y are relative.
    x, y, s = (pd.DataFrame(place).ffill().bfill().to_numpy() for place in places)
    x, y = (place - np.nanmin(place, initial=np.inf) for place in (x, y))
    filled = np.nan_to_num(np.stack([x.T, y.T, s.T]))
    unit = max(pace * interval * np.sqrt(stride), np.abs(filled).max() / 1e9)
    steps = np.diff(np.round(filled / unit), axis=2, prepend=0).astype("<i4")
    raw = time.astype("<f8").tobytes() + steps.tobytes() + state.T.astype(np.uint8).tobytes()
    data = base64.b64encode(zlib.compress(raw)).decode()
    return {
        "frames": len(time),
        "step": interval * stride,
        "stride": stride,
        "unit": unit,
        "data": data,
    }


def _yaml_key(name: str) -> str:
    """Double-quoted, with an escape for whatever YAML would not keep as it stands."""
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in json.dumps(name, ensure_ascii=False))


def _evenly(length: int, most: int) -> np.ndarray:
    return np.linspace(0, length - 1, min(length, most)).round().astype(int)
