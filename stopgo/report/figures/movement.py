"""The tracks themselves: speed, and the paper's Fig 1."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from stopgo.analysis.results import Results
from stopgo.record.group import Group
from stopgo.record.tables import split_groups
from stopgo.report.clock import Clock
from stopgo.report.figures.style import (
    COLOURS,
    INK,
    PALE,
    STOPPED,
    WALKING,
    Drawing,
    label,
    legend,
    logarithmic,
    narrow,
    panels,
)
from stopgo.words import count, number, span

MOST_ANIMALS = 24
_MOST_FRAMES = 1200
_SECONDS = {"s": 1, "min": 60, "h": 3600}


@dataclass(frozen=True)
class Extract:
    """Part of a group's record, thinned for drawing. The arrays are frames by animals."""

    ids: tuple[str, ...]
    time: np.ndarray
    x: np.ndarray
    y: np.ndarray
    s: np.ndarray
    moving: np.ndarray

    @classmethod
    def of(cls, group: Group, around: float, start: float = -np.inf, end: float = np.inf) -> "Extract":
        """From `start` to `end`, within the unbroken record that holds the time `around`."""
        record = max(0, int(np.searchsorted(group.time[group.runs[:, 0]], around, side="right")) - 1)
        first, last = np.clip(np.searchsorted(group.time, [start, end]), *group.runs[record])
        frames = slice(first, last, max(1, -(-(last - first) // _MOST_FRAMES)))
        arrays = (group.matrix(name)[frames, :MOST_ANIMALS] for name in ("x", "y", "s", "moving"))
        return cls(group.ids[:MOST_ANIMALS], group.time[frames], *arrays)


def longest_record(group: Group) -> float:
    """The time at which it begins."""
    return float(group.time[group.runs[np.diff(group.runs).argmax(), 0]])


def time_space(ax: Axes, time: np.ndarray, s: np.ndarray, title: str, unit: str = "min") -> None:
    """A line per animal, from `time` in seconds."""
    for k, column in enumerate(s.T[:MOST_ANIMALS]):
        ax.plot(
            time / _SECONDS[unit],
            column,
            color=COLOURS[k % len(COLOURS)],
            linewidth=0.9 if s.shape[1] < 9 else 0.5,
        )
    ax.set(title=title, xlabel=f"Time ({unit})", ylabel="Place along the path (m)")


def speed(results: Results) -> Drawing | None:
    histogram, gait = results.states.histogram, results.states.gait
    edges, counts = histogram.edges, histogram.counts
    if not counts.any():
        return None
    figure, (ax,) = panels(1, 1, 2.6)
    cut = None if not gait or gait.scored else gait.threshold
    fast = (edges[1:] + edges[:-1]) / 2 > (cut or np.inf)
    sides = [(~fast, STOPPED, "Slower: stopped"), (fast, WALKING, "Faster: walking")]
    for side, colour, text in sides if cut else [(~fast, "0.55", None)]:
        ax.stairs(
            np.where(side, np.maximum(counts, 0.5), 0.5),
            edges,
            fill=True,
            baseline=0.5,
            color=colour,
            label=text,
        )
    if cut:
        ax.axvline(cut, color=INK, label=f"Threshold, {number(cut, 2)} m/s")
    if gait:
        text = f"Walking speed, {number(gait.walking_speed, 2)} m/s"
        ax.axvline(gait.walking_speed, color=INK, linestyle=":", label=text)
    logarithmic(ax.yaxis)
    ax.set(xlabel="Speed (m/s)", ylabel="Fixes (log scale)", xlim=(0, edges[-1]))
    ax.set_ylim(max(0.5, counts[counts > 0].min() / 2), 1.5 * counts.max())
    legend(figure, [ax])
    over = span(gait.smoothing) if gait else "one frame"
    return Drawing(
        "Speed of all animals",
        f"Speed is measured over {over}. Animals that stop and go give a peak near zero, and a hump or a "
        "long shelf of walking speeds.",
        figure,
    )


def coordination(results: Results) -> Drawing | None:
    groups, cascades = list(split_groups(results.tracks)), results.cascades
    event = _typical_departure(cascades)
    if event is None:
        group = max(groups, key=lambda group: len(group.time) * len(group.ids))
        around = longest_record(group)
    else:
        group, around = next(group for group in groups if group.name == event["group"]), event["start"]
    whole = Extract.of(group, around)
    if len(whole.time) < 2:
        return None
    if event is None:
        length = min(whole.time[-1] - whole.time[0], max(120, 60 * group.interval))
        walkers = np.nansum(whole.moving, axis=1)
        middle = whole.time[walkers.argmax() if walkers.any() else len(walkers) // 2]
        start = np.clip(middle - length / 2, whole.time[0], whole.time[-1] - length)
        end = start + length
    else:
        margin = max(0.25 * (event["until"] - around), 8 * group.interval)
        start, end = around - margin, event["until"] + margin
    part = Extract.of(group, around, start, end + group.interval / 2)
    times = part.time[[0, -1]]
    stretch = Clock.of(results.quality, group.name, *times).stretch(*times)
    # Times may be epoch seconds, too long for an axis.
    since, elapsed = part.time - whole.time[0], whole.time - whole.time[0]
    part, unit = replace(part, time=part.time - part.time[0]), "min" if elapsed[-1] < 5 * 3600 else "h"
    figure, axes = panels(2, 2, 5.3)
    _map(axes[0], part)
    time_space(axes[1], part.time, part.s, "(b) The same, along the group's path", "s")
    _states(axes[2], part)
    time_space(axes[3], elapsed, whole.s, "(d) The whole record", unit)
    axes[3].axvspan(*since[[0, -1]] / _SECONDS[unit], color="0.87", zorder=0)
    what = "" if event is None else f", around the event {event['name']}"
    shown = f" (the first {MOST_ANIMALS} are drawn)" if len(group.ids) > MOST_ANIMALS else ""
    return Drawing(
        "Fig 1. How one group moves",
        f"Group “{group.name}”, of {count(len(group.ids), 'animal')}{shown}{what}. (a) A line per "
        "animal, from the open circle to the dot. (b) Flat where an animal stands, rising where it walks. "
        "(c) Dark where it walks, pale where it stands, blank where that is unknown. (d) The extract is "
        f"shaded: it runs from {stretch}.",
        figure,
    )


def _typical_departure(cascades: pd.DataFrame) -> pd.Series | None:
    """A departure and the stop after it: clean if any is, of a few animals, and of median length."""
    events = cascades[cascades["outcome"] == "complete"]
    after = events.groupby("group")[["kind", "end", "clean"]].shift(-1)
    events = events.assign(until=after["end"].where(after["kind"] == "stop", events["end"]))
    events = events.assign(cleanness=2 * events["clean"] + after["clean"].eq(True))
    events = events[events["kind"] == "departure"]
    if events.empty:
        return None
    events = events[events["cleanness"] == events["cleanness"].max()]
    sizes = np.unique(events["size"])
    events = events[events["size"] == sizes[min(2, len(sizes) - 1)]]
    return events.iloc[np.argsort((events["until"] - events["start"]).to_numpy())[(len(events) - 1) // 2]]


def _map(ax: Axes, part: Extract) -> None:
    seen = np.isfinite(part.x)
    origin = (part.x[seen].min(), part.y[seen].min()) if seen.any() else (0, 0)
    for k in np.flatnonzero(seen.any(axis=0)):
        x, y, colour = part.x[:, k] - origin[0], part.y[:, k] - origin[1], COLOURS[k % len(COLOURS)]
        ax.plot(x, y, color=colour, linewidth=0.8)
        for end, face in zip(np.flatnonzero(seen[:, k])[[0, -1]], ("white", colour), strict=True):
            ax.plot(x[end], y[end], "o", color=colour, markerfacecolor=face, markersize=4)
    ax.set(title="(a) An extract, from above", xlabel="x (m)", ylabel="y (m)")
    ax.set_aspect("equal", "datalim")


def _states(ax: Axes, part: Extract) -> None:
    ax.set_title("(c) Who walks, and when")
    if np.isnan(part.moving).all():
        ax.text(
            0.5, 0.5, "Stopped and walking\ncould not be told apart", ha="center", va="center", color="0.35"
        )
        ax.set_axis_off()
        return
    half = np.ptp(part.time) / max(1, len(part.time) - 1) / 2 or 0.5
    extent = (part.time[0] - half, part.time[-1] + half, len(part.ids) - 0.5, -0.5)
    colours = ListedColormap([PALE, WALKING])
    ax.imshow(part.moving.T, colours, aspect="auto", interpolation="nearest", extent=extent, vmin=0, vmax=1)
    ax.hlines(np.arange(len(part.ids) - 1) + 0.5, *extent[:2], color="white", linewidth=1)
    rows = range(0, len(part.ids), 1 + len(part.ids) // 17)
    ax.set_yticks(rows, [label(part.ids[row], 12) for row in rows])
    if narrow() and len(rows) > 12:
        ax.tick_params(axis="y", labelsize=6)
    ax.set(xlabel="Time (s)", ylabel="Animal")
