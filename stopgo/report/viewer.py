"""The tracks and events that the page's viewer plays, packed to a bounded size.

A clip is a run of a group's frames. Its `data` is deflated: the times as float64, then x, y and s as int32
steps of `unit` metres from frame to frame, animal by animal, then a byte of state for each fix.
"""

import json
from typing import Any

import numpy as np
import pandas as pd

from stopgo.analysis.results import Results
from stopgo.files import plain
from stopgo.record.group import Group
from stopgo.record.tables import split_groups
from stopgo.report.clock import Clock, zone
from stopgo.report.packing import deflated, evenly, frames_each, state_codes
from stopgo.report.speeds import speeds_data

MOST_FIXES = 500_000  # in whole groups; as many again in events, when the groups had to be thinned
MOST_GROUPS = 400
MOST_EVENTS = 4000
_EVENT_FRAMES = 400


def viewer_data(results: Results) -> dict[str, Any]:
    """Groups, each with its whole record as a `clip` and its events; `omitted` counts those left off.

    `speeds` is what the states are checked by, and `zone` says whose clock the times are on.
    """
    every = list(split_groups(results.tracks))
    groups = [every[k] for k in evenly(len(every), MOST_GROUPS)]
    cascades = results.cascades
    events = cascades[cascades["group"].isin([group.name for group in groups])]
    whole = events["outcome"].isin(["complete", "excluded"]).to_numpy()
    first = np.flatnonzero(whole)[evenly(whole.sum(), MOST_EVENTS)]
    rest = np.flatnonzero(~whole)[evenly((~whole).sum(), MOST_EVENTS - len(first))]
    events = events.iloc[np.sort(np.append(first, rest))]
    by_group = dict(iter(events.groupby("group")))
    frames = frames_each(groups, MOST_FIXES)
    thinned = sum(len(group.time) > frames for group in groups)
    pace, quality = _pace(results), results.quality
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
        clock = Clock.of(quality, group.name, *group.time[[0, -1]]).offsets
        packed.append({"name": group.name, "ids": group.ids, "clock": clock, "clip": clip, "events": rows})
    return {
        "groups": packed,
        "omitted": {"groups": len(every) - len(groups), "events": len(cascades) - len(events)},
        "speeds": speeds_data(results, every),
        "zone": zone(quality),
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
    clock = Clock.of(results.quality, twins.group, *time[[0, -1]])
    covered = {"stretch": clock.stretch(*time[[0, -1]]), "seconds": float(time[-1] - time[0])}
    record = next(group.duration for group in results.quality.groups if group.name == twins.group)
    return (
        {"group": twins.group, "ids": twins.ids, "clock": clock.offsets, "record": record} | covered | clips
    )


def _pace(results: Results) -> float:
    """A hundredth of the fastest step: finer than a screen shows, coarse enough to compress."""
    return results.states.histogram.edges[-1] / 100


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
    state = state_codes(places[0], moving)
    # Held through gaps, so that steps stay small. Only s keeps its origin: x and y are relative.
    x, y, s = (pd.DataFrame(place).ffill().bfill().to_numpy() for place in places)
    x, y = (place - np.nanmin(place, initial=np.inf) for place in (x, y))
    filled = np.nan_to_num(np.stack([x.T, y.T, s.T]))
    unit = max(pace * interval * np.sqrt(stride), np.abs(filled).max() / 1e9)
    steps = np.diff(np.round(filled / unit), axis=2, prepend=0).astype("<i4")
    raw = time.astype("<f8").tobytes() + steps.tobytes() + state.T.tobytes()
    return {
        "frames": len(time),
        "step": interval * stride,
        "stride": stride,
        "unit": unit,
        "data": deflated(raw),
    }


def _yaml_key(name: str) -> str:
    """Double-quoted, with an escape for whatever YAML would not keep as it stands."""
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in json.dumps(name, ensure_ascii=False))
