"""Every animal's speed and states over its whole record, packed to a bounded size for the page.

A group's `data` is deflated: the `tick`s from frame to frame as float64, then animal by animal a byte of
state for each frame, then likewise the speeds, each of which is the animal's unit times its byte squared.
Where `pooled` frames share a speed, there are two such layers: their lowest, then their highest.
"""

from typing import Any

import numpy as np

from stopgo.analysis.results import Results
from stopgo.analysis.results.states import States
from stopgo.record.group import Group
from stopgo.report.clock import Clock
from stopgo.report.packing import deflated, evenly, frames_each, state_codes

MOST_SPEEDS = 1_500_000  # each takes about a byte of the page
MOST_CHANGES = 400_000  # of state; each takes about three
MOST_GROUPS = 2000
_MOST_STATES = 40_000_000  # fixes whose states a browser can still unpack at once
_TICKS = 100  # to a frame
_AT_THRESHOLD = 32  # the byte for the threshold, so that speeds near it are right to 3 %
_NO_SPEED = 255
_TOP = 2.0  # walking speeds, to the top of the plot


def speeds_data(results: Results, every: list[Group]) -> dict[str, Any]:
    """The `groups`, and what was done to fit them in: see `_packed`. `omitted` counts those left off."""
    groups = [every[k] for k in evenly(len(every), MOST_GROUPS)]
    states = [state_codes(group.matrix("x"), group.matrix("moving")) for group in groups]
    changes = sum(int(np.count_nonzero(own[1:] != own[:-1])) for own in states)
    fixes = sum(own.size for own in states)
    # A pool of frames takes two speeds.
    frames = frames_each(groups, MOST_SPEEDS if fixes <= MOST_SPEEDS else MOST_SPEEDS // 2)
    every_state = changes <= MOST_CHANGES and fixes <= _MOST_STATES
    quality, found = results.quality, results.states
    packed = [
        _packed(found, group, own, -(-len(group.time) // frames), every_state)
        | {"clock": Clock.of(quality, group.name, *group.time[[0, -1]]).offsets}
        for group, own in zip(groups, states, strict=True)
    ]
    return {"groups": packed, "omitted": len(every) - len(groups)}


def _packed(
    found: States, group: Group, states: np.ndarray, pooled: int, every_state: bool
) -> dict[str, Any]:
    """The speeds of `pooled` frames go together, and the state of one frame in `stride` is kept."""
    gait, speed = found.gait, group.matrix("speed")
    cuts = gait.cuts(group.name, group.ids) if gait else []
    tops = [_TOP * cut.walking_speed for cut in cuts] or [found.histogram.edges[-1]] * len(group.ids)
    thresholds = np.array([cut.threshold for cut in cuts] or [top / 4 for top in tops])
    fastest = np.fmax.reduce(speed, axis=0, initial=0)
    units = np.maximum(thresholds / _AT_THRESHOLD**2, fastest / (_NO_SPEED - 1) ** 2).clip(1e-15)
    pools = np.arange(0, len(speed), pooled)
    layers = [end.reduceat(speed, pools) for end in (np.fmin, np.fmax)] if pooled > 1 else [speed]
    codes = [
        np.nan_to_num(np.sqrt(layer / units).round(), nan=_NO_SPEED).astype(np.uint8) for layer in layers
    ]
    stride, tick = 1 if every_state else pooled, group.interval / _TICKS
    time = group.time[::stride]
    steps = np.diff(np.round((time - time[0]) / tick), prepend=0).astype("<f8")
    return {
        "name": group.name,
        "ids": group.ids,
        "begins": float(time[0]),
        "frames": len(time),
        "tick": tick,
        "step": group.interval * stride,
        "stride": stride,
        "pooled": pooled,
        "smoothing": gait.smoothing if gait else group.interval,
        "thresholds": _rounded(thresholds) if gait and not gait.scored else None,
        "tops": _rounded(tops),
        "units": _rounded(units),
        "data": deflated(steps.tobytes() + b"".join(own.T.tobytes() for own in (states[::stride], *codes))),
    }


def _rounded(values: Any) -> list[float]:
    return [float(f"{value:.4g}") for value in values]
