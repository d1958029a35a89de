"""Each animal's speed with its states over it: what a biologist checks them by."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from stopgo.analysis.results import Results
from stopgo.record.group import Group
from stopgo.record.tables import split_groups
from stopgo.report.figures.style import INK, WALKING, Drawing, label, panels
from stopgo.tracks.cut import Cut
from stopgo.words import count, number, span

_MOST_ANIMALS = 80
_ONE_COLUMN = 8
_WINDOWS_SHOWN = 150  # few enough that a bout of one window shows
_MOST_POINTS = 300
_TOP = 2.0  # walking speeds, to the top of a row


@dataclass(frozen=True)
class _Trace:
    """Seconds from the start of the stretch; speed and threshold as shares of a row's height."""

    name: str
    time: np.ndarray
    speed: np.ndarray
    moving: np.ndarray
    threshold: float


def traces(results: Results) -> Drawing | None:
    gait, groups = results.states.gait, list(split_groups(results.tracks))
    top = _TOP * gait.walking_speed if gait else results.states.histogram.edges[-1]
    everyone = [(group, a) for group in groups for a in range(len(group.ids))]
    shown = _most_telling(results, everyone)
    seconds = _WINDOWS_SHOWN * (gait.smoothing if gait else min(group.interval for group in groups))
    rows = []
    for group in groups:
        if animals := [a for own, a in shown if own is group]:
            speed, moving = group.matrix("speed"), group.matrix("moving")
            cuts = gait.cuts(group.name, group.ids) if gait and not gait.scored else None
            for a in animals:
                name = label(group.ids[a], 16)
                name = f"{label(group.name, 16)}\n{name}" if len(groups) > 1 else name
                rows.append(
                    _trace(name, group, speed[:, a], moving[:, a], cuts[a] if cuts else None, top, seconds)
                )
    if not any(np.isfinite(row.speed).any() for row in rows):
        return None
    columns = 1 + (len(rows) > _ONE_COLUMN)
    each = -(-len(rows) // columns)
    figure, axes = panels(1, columns, 0.7 + each * (0.42 if each <= 16 else 0.3))
    for k, ax in enumerate(axes):
        _draw(ax, rows[k * each : (k + 1) * each], each, max(row.time[-1] for row in rows))
    marks = " Shading is walking." if gait else ""
    marks += " The dotted line is the threshold." if gait and not gait.scored else ""
    marks += " A row with its own cut has its own scale." if gait and gait.apart else ""
    some = f" Of {count(len(everyone), 'animal')}, these are the {len(rows)} least sure." * (
        len(rows) < len(everyone)
    )
    return Drawing(
        "Speed and state, animal by animal",
        f"A stretch of up to {span(seconds)} from each animal, with a usual number of switches; they are not "
        f"simultaneous. A row runs from 0 to {number(top, 2)} m/s.{marks}{some}",
        figure,
    )


def _most_telling(results: Results, everyone: list[tuple[Group, int]]) -> list[tuple[Group, int]]:
    sureness = results.states.sureness
    doubt = {(own.group, own.id): own.doubt + own.aimless for own in sureness.animals} if sureness else {}
    order = np.argsort([-doubt.get((group.name, group.ids[a]), 0) for group, a in everyone], kind="stable")
    return [everyone[k] for k in sorted(order[:_MOST_ANIMALS])]


def _trace(
    name: str,
    group: Group,
    speed: np.ndarray,
    moving: np.ndarray,
    cut: Cut | None,
    top: float,
    seconds: float,
) -> _Trace:
    length = max(2, round(seconds / group.interval))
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
    time = group.time[frames] - group.time[own.start]
    return _Trace(
        name, time, np.minimum(speed[frames] / top, 1), moving[frames], cut.threshold / top if cut else 0
    )


def _draw(ax: Axes, rows: list[_Trace], height: int, seconds: float) -> None:
    for k, row in enumerate(rows):
        floor = height - k - 1
        half = np.diff(row.time[:2]).sum() / 2
        edges = np.flatnonzero(np.diff(row.moving == 1, prepend=False, append=False)).reshape(-1, 2)
        walks = [
            (row.time[first] - half, row.time[last - 1] - row.time[first] + 2 * half) for first, last in edges
        ]
        ax.broken_barh(walks, (floor, 0.9), color=WALKING, alpha=0.3, linewidth=0)
        ax.plot(row.time, floor + 0.9 * row.speed, color=INK, linewidth=0.5)
        if row.threshold:
            ax.axhline(floor + 0.9 * row.threshold, color=INK, linewidth=0.5, linestyle=":")
    ax.set_yticks(height - 0.55 - np.arange(len(rows)), [row.name for row in rows], size=6.5)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.set(xlabel="Time (s)", xlim=(0, seconds or 1), ylim=(-0.1, height))
