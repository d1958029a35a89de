"""How fast, how far, and around the noted cues: each curve beside the switches that it was fitted to."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from stopgo.analysis.results import Results
from stopgo.narration.vocabulary import named
from stopgo.report.figures.influence import COLOUR, against_fit, titled
from stopgo.report.figures.style import TALLEST, Drawing, label, legend, logarithmic, panels

_MOST_PANELS = 8
_MEASURES = {"apart": "To the nearest (m)", "behind": "Behind the centre (m)"}


def timing(results: Results) -> Drawing | None:
    rows = [
        (kind, own.timing)
        for kind, own in named(results.influence).items()
        if own.timing and len(own.timing.curve)
    ]
    if not rows:
        return None
    figure, axes = _grid(len(rows))
    blur = "logging" if results.quality.log else "tracking"
    for ax, (kind, found) in zip(axes, rows, strict=True):
        curve = found.curve
        against_fit(ax, curve["since"], curve, kind, 1)
        if found.fade_shown:
            ax.plot(curve["since"], curve["true"], "--", color=COLOUR[kind.kind], linewidth=1)
            ax.plot([], [], "--", color="0.45", linewidth=1, label=f"Without the blur of {blur}")
        logarithmic(ax.xaxis)
        ax.set(title=f"{titled(kind)}: {found.shape}", ylabel="Rate, over unprompted")
        ax.set(xlabel=f"Since the neighbour's {kind.noun} (s)", ylim=(0, _top(curve)))
    legend(figure, axes)
    return Drawing(
        "The response against time",
        "The rate if all who count had switched so long before. A level line means that their state counts, "
        "and a peak that their switch does. The points assume no shape.",
        figure,
    )


def spacing(results: Results) -> Drawing | None:
    rows = [(kind, row) for kind, own in named(results.influence).items() for row in own.spacing]
    if not rows:
        return None
    rows, cut = _first([each for each in rows if each[1].found] or rows)
    figure, axes = _grid(len(rows))
    for ax, (kind, row) in zip(axes, rows, strict=True):
        curve = row.curve[row.curve["switches"] > 0]
        against_fit(ax, curve["metres"], curve, kind, 1)
        logarithmic(ax.yaxis)
        if row.measure == "apart" and curve["metres"].min() > 0:
            logarithmic(ax.xaxis)
        whose = f", {label(row.level, 16)}" if row.level is not None else ""
        ax.set(title=f"{titled(kind)}{whose}" + ": not found" * (not row.found))
        ax.set(xlabel=_MEASURES[row.measure], ylabel="Rate, over the usual")
    legend(figure, axes)
    return Drawing(
        "The rate against spacing",
        "How readily an animal switches by where it is, over how readily at its median place. What the "
        "others are doing is allowed for.",
        figure,
        stamp=cut,
    )


def cues(results: Results) -> Drawing | None:
    rows, cut = _first([(kind, row) for kind, own in named(results.influence).items() for row in own.cues])
    if not rows:
        return None
    figure, axes = _grid(len(rows))
    for ax, (kind, row) in zip(axes, rows, strict=True):
        joint = "\n" if kind.behaviour else " "
        ax.axvline(0, color="0.75", linewidth=0.7)
        against_fit(ax, row.curve["since"], row.curve, kind, 1)
        ax.set(title=f"{titled(kind)},{joint}{label(row.kind, 16)}", ylim=(0, _top(row.curve)))
        if kind.behaviour:  # whose seconds run to thousands
            ax.locator_params(axis="x", nbins=4)
        ax.set(xlabel="Since the cue (s)", ylabel="Rate, over the usual")
    legend(figure, axes)
    return Drawing(
        "Around the cues",
        "The rate, aligned on the noted times. A rise before 0 means that the cue was foreseen, or noted "
        "late; the fit does not allow for that part.",
        figure,
        stamp=cut,
    )


def _first(rows: list[Any]) -> tuple[list[Any], str]:
    """Those that get a panel, and a note if any does not."""
    return rows[:_MOST_PANELS], f"The first {_MOST_PANELS} of {len(rows)} curves." * (
        len(rows) > _MOST_PANELS
    )


def _grid(count: int) -> tuple[Any, list[Axes]]:
    rows = (count + 1) // 2
    figure, _ = panels(rows, min(count, 2), min(TALLEST, 0.5 + 2.3 * rows))
    for ax in figure.axes[count:]:
        ax.remove()
    return figure, figure.axes


def _top(curve: pd.DataFrame) -> float:
    """A bin with hardly any time in it has an interval that would flatten all the rest."""
    return max(
        1.2, min(1.05 * curve["high"].max(), 1.6 * curve.filter(["observed", "fitted", "true"]).max().max())
    )
