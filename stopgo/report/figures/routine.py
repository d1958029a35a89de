"""Each group's daily routine, beside the switches that it was fitted to."""

from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from stopgo.analysis.results import Results
from stopgo.influence.terms.routine import HOURS
from stopgo.narration.behaviours import MOST_SECTIONS
from stopgo.narration.vocabulary import Switch, named
from stopgo.report.figures.influence import COLOUR, against_fit, titled
from stopgo.report.figures.style import Drawing, blank, label, legend, narrow, panels, rows_on_a_page, small

_MOST_ROWS = 3  # with more groups, both kinds of switch share a small panel
_COLUMNS, _ROW = 4, 1.05  # of small panels; and the inches of a row of them
_MOST_GROUPS, _MOST_PANELS = 40, 120  # in one figure, and in all those of a page


def routine(results: Results) -> Drawing | None:
    curves: dict[str, dict[Switch, pd.DataFrame]] = {}
    kinds = {kind: own for kind, own in named(results.influence).items() if own.routine}
    for kind, own in kinds.items():
        for row in own.routine:
            curves.setdefault(row.group, {})[kind] = row.curve
    if not curves:
        return None
    figures = min(MOST_SECTIONS, len(log.behaviours)) if (log := results.quality.log) else 1
    columns = 2 if narrow() else _COLUMNS
    groups = list(curves)[
        : min(_MOST_PANELS // figures, columns * rows_on_a_page(_ROW, _MOST_GROUPS // columns))
    ]
    if len(groups) <= _MOST_ROWS:
        figure, axes = panels(len(groups), len(kinds), 0.7 + 1.8 * len(groups), sharex=True)
        for ax, (group, kind) in zip(axes, product(groups, kinds), strict=True):
            ax.set_title(titled(kind) + f", {label(group, 14)}" * (len(results.quality.groups) > 1))
            if (curve := curves[group].get(kind)) is not None:
                against_fit(ax, curve["hour"], curve, kind, 1)
            _frame(ax, [curves[group][kind]] if kind in curves[group] else [])
        columns = 1 if narrow() and len(axes) <= 4 else len(kinds)
    else:
        rows = -(-len(groups) // columns)
        figure = blank(0.8 + _ROW * rows)
        axes = figure.subplots(rows, columns).ravel()
        for ax, group in zip(axes, groups, strict=False):
            ax.set_title(label(group, 16), size=small())
            for kind, curve in curves[group].items():
                _small(ax, curve, kind)
            _frame(ax, list(curves[group].values()))
        for ax in axes[len(groups) :]:
            ax.remove()
        axes = axes[: len(groups)]
    for ax in axes[-columns:]:
        ax.set_xlabel("Hour of the day")
    figure.supylabel("Rate, over the usual", size=small())
    legend(figure, axes)
    marks = " Upright strokes are the observed 95 % intervals, and lines the fit." * (
        len(groups) > _MOST_ROWS
    )
    cut = f" The first {len(groups)} of {len(curves)} groups are drawn; the table by hour has them all."
    return Drawing(
        "The daily routine",
        "How readily an animal switches at each hour, with its memory, its habits and the others allowed "
        f"for.{marks} {_clock(results)}{cut * (len(groups) < len(curves))}",
        figure,
        stamp=f"The first {len(groups)} of {len(curves)} groups." * (len(groups) < len(curves)),
    )


def _small(ax: Axes, curve: pd.DataFrame, kind: Switch) -> None:
    # One broken line for all the intervals, which keeps the file of many groups small.
    ends = curve[["low", "high"]].assign(gap=np.nan).to_numpy().ravel()
    ax.plot(curve["hour"].repeat(3), ends, color=COLOUR[kind.kind], linewidth=0.8, alpha=0.4)
    ax.plot(curve["hour"], curve["fitted"], color=COLOUR[kind.kind], linewidth=0.9, label=titled(kind))


def _frame(ax: Axes, curves: list[pd.DataFrame]) -> None:
    """An hour that was hardly seen has an interval that would flatten all the rest."""
    top = max((curve[["observed", "fitted"]].max().max() for curve in curves), default=1)
    ax.set(xlim=(0, HOURS), xticks=range(0, HOURS + 1, 6), ylim=(0, 1.4 * top))


def _clock(results: Results) -> str:
    quality = results.quality
    if quality.time_zone:
        return f"Hours are those of {quality.time_zone}."
    if all(group.zero is None for group in quality.groups):
        return "The data have no dates, so hour 0 is where their clock reads 0."
    return "Hours are as written in the data, or UTC if those name a zone."
