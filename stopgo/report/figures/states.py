"""Each animal's speed with its states over it: what a biologist checks them by."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from stopgo.analysis.results import Results
from stopgo.record.group import Group
from stopgo.record.tables import split_groups
from stopgo.report.clock import Clock, date, seconds
from stopgo.report.figures.style import INK, WALKING, Drawing, label, narrow, panels, rows_on_a_page
from stopgo.tracks.cut import Cut
from stopgo.words import count, number, span

_MOST_ANIMALS = 80
_ONE_COLUMN = 8
_LOW_ROW = 0.3  # inches
_WINDOWS_SHOWN = 150  # few enough that a bout of one window shows
_MOST_POINTS = 300
_TOP = 2.0  # walking speeds, to the top of a row


@dataclass(frozen=True)
class _Trace:
    """Seconds from when the stretch `begins`; speed and threshold as shares of a row's height."""

    name: str
    begins: float
    clock: Clock
    time: np.ndarray
    speed: np.ndarray
    moving: np.ndarray
    threshold: float


def traces(results: Results) -> Drawing | None:
    gait, groups = results.states.gait, list(split_groups(results.tracks))
    top = _TOP * gait.walking_speed if gait else results.states.histogram.edges[-1]
    everyone = [(group, a) for group in groups for a in range(len(group.ids))]
    most_columns = 1 if narrow() else 2
    shown = _most_telling(results, everyone, most_columns * rows_on_a_page(_LOW_ROW, _MOST_ANIMALS // 2))
    length = _WINDOWS_SHOWN * (gait.smoothing if gait else min(group.interval for group in groups))
    rows = []
    for group in groups:
        if animals := [a for own, a in shown if own is group]:
            speed, moving = group.matrix("speed"), group.matrix("moving")
            cuts = gait.cuts(group.name, group.ids) if gait and not gait.scored else None
            clock = Clock.of(results.quality, group.name, *group.time[[0, -1]])
            for a in animals:
                name = label(group.ids[a], 16)
                name = f"{label(group.name, 16)}\n{name}" if len(groups) > 1 else name
                cut = cuts[a] if cuts else None
                rows.append(_trace(name, clock, group, speed[:, a], moving[:, a], cut, top, length))
    if not any(np.isfinite(row.speed).any() for row in rows):
        return None
    columns = most_columns if len(rows) > _ONE_COLUMN else 1
    each = -(-len(rows) // columns)
    figure, axes = panels(1, columns, 0.7 + each * (0.42 if each <= 16 else _LOW_ROW))
    starts, day = _starts(rows)
    for k, ax in enumerate(axes):
        own = slice(k * each, (k + 1) * each)
        _draw(ax, rows[own], starts[own], each, max(row.time[-1] for row in rows))
        ax.set_xlabel(f"Seconds from the time on the right{day}")
    marks = " Shading is walking." if gait else ""
    marks += " The dotted line is the threshold." if gait and not gait.scored else ""
    marks += " A row with its own cut has its own scale." if gait and gait.apart else ""
    some = f" Of {count(len(everyone), 'animal')}, these are the {len(rows)} least sure." * (
        len(rows) < len(everyone)
    )
    return Drawing(
        "Speed and state, animal by animal",
        f"A stretch of up to {span(length)} from each animal, with a usual number of switches; they are not "
        f"simultaneous. A row runs from 0 to {number(top, 2)} m/s.{marks}{some}",
        figure,
        stamp=f"{len(rows)} of {count(len(everyone), 'animal')}." * bool(some),
    )


def _most_telling(results: Results, everyone: list[tuple[Group, int]], most: int) -> list[tuple[Group, int]]:
    sureness = results.states.sureness
    doubt = {(own.group, own.id): own.doubt + own.aimless for own in sureness.animals} if sureness else {}
    order = np.argsort([-doubt.get((group.name, group.ids[a]), 0) for group, a in everyone], kind="stable")
    return [everyone[k] for k in sorted(order[:most])]


def _trace(
    name: str,
    clock: Clock,
    group: Group,
    speed: np.ndarray,
    moving: np.ndarray,
    cut: Cut | None,
    top: float,
    longest: float,
) -> _Trace:
    length = max(2, round(longest / group.interval))
    stretches = [
        slice(k, min(k + length, last)) for first, last in group.runs for k in range(first, last, length)
    ]
    known = np.array([np.isfinite(speed[own]).sum() for own in stretches])
    switches = np.array([np.nansum(np.abs(np.diff(moving[own]))) for own in stretches])
    whole = np.flatnonzero(known >= 0.8 * known.max())
    lively = whole[switches[whole] > 0] if switches[whole].any() else whole
    own = stretches[lively[np.argsort(switches[lively], kind="stable")[len(lively) // 2]]]
    frames = slice(own.start, own.stop, -(-length // _MOST_POINTS))
    top = _TOP * cut.walking_speed if cut else top
    begins, heights = float(group.time[own.start]), np.minimum(speed[frames] / top, 1)
    threshold = cut.threshold / top if cut else 0
    return _Trace(name, begins, clock, group.time[frames] - begins, heights, moving[frames], threshold)


def _starts(rows: list[_Trace]) -> tuple[list[str], str]:
    """When each row begins; and their day, if they all share one."""
    if not all(row.clock.dated for row in rows):
        return [f"{seconds(row.begins)} s" for row in rows], ""
    moments = [row.clock.moment(row.begins) for row in rows]
    if len({moment.date() for moment in moments}) == 1:
        return [f"{moment:%H:%M:%S}" for moment in moments], f",\non {date(moments[0])}"
    return [f"{date(moment)}\n{moment:%H:%M:%S}" for moment in moments], ""


def _draw(ax: Axes, rows: list[_Trace], starts: list[str], height: int, longest: float) -> None:
    for k, row in enumerate(rows):
        floor = height - k - 1
        half = np.diff(row.time[:2]).sum() / 2
        edges = np.flatnonzero(np.diff(row.moving == 1, prepend=False, append=False)).reshape(-1, 2)
        walks = [
            (row.time[first] - half, row.time[last - 1] - row.time[first] + 2 * half) for first, last in edges
        ]
        ax.broken_barh(walks, (floor, 0.9), color=WALKING, alpha=0.3, linewidth=0)
        ax.plot(row.time, floor + 0.9 * row.speed, color=INK, linewidth=0.5)
        place: dict[str, Any] = {"xycoords": ax.get_yaxis_transform(), "textcoords": "offset points"}
        ax.annotate(starts[k], (1, floor + 0.45), (3, 0), va="center", size=6.5, color="0.35", **place)
        if row.threshold:
            ax.axhline(floor + 0.9 * row.threshold, color=INK, linewidth=0.5, linestyle=":")
    ax.set_yticks(height - 0.55 - np.arange(len(rows)), [row.name for row in rows], size=6.5)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.set(xlim=(0, longest or 1), ylim=(-0.1, height))
