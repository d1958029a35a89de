"""Which model, whether it fits, how much the settings matter, and who leads."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from stopgo.analysis.results import Results
from stopgo.model.rules import MODELS, PAPERS_RULE
from stopgo.report.figures.movement import MOST_ANIMALS
from stopgo.report.figures.style import (
    COLOURS,
    INK,
    MARKERS,
    PALE,
    PARTLY_MODELLED,
    WALKING,
    Drawing,
    blank,
    label,
    legend,
    narrow,
    panels,
    small,
)
from stopgo.words import PARAMETERS, number, with_unit

_FEWEST_PLACES = 3
_FIRST = {False: ("set off", "Setting off", "Departures"), True: ("began", "Beginning", "Times")}  # if logged
_VERDICTS = {
    "ok": ("o", INK, "Within the range"),
    "doubtful": ("D", COLOURS[4], "Just outside"),
    "fails": ("X", WALKING, "Far outside"),
}


def ranking(results: Results) -> Drawing | None:
    if not (comparison := results.comparison):
        return None
    rows, synchrony = comparison.ranking, comparison.synchrony
    figure, (left, right) = panels(1, 2, 2.4, width_ratios=[5, 2])
    left.axvline(0, color="0.6", linewidth=0.8)
    left.errorbar(-rows["behind"], rows.index, xerr=2 * rows["se"], fmt="o", color=COLOURS[0])
    left.set_yticks(
        rows.index,
        [MODELS[name].label + " (the paper's)" * (name == PAPERS_RULE.name) for name in rows["model"]],
    )
    left.set(
        title="(a) Predicting unseen data",
        xlabel="Log likelihood, relative to the best",
        ylim=(len(rows) - 0.5, -0.5),
    )
    left.xaxis.set_major_locator(MaxNLocator(5))
    if synchrony:
        right.axhspan(synchrony.null_low, synchrony.null_high, color=PALE)
        right.plot(0, synchrony.observed, "o", color=INK)
        for text, x, y in (("Observed", 0, synchrony.observed), ("Chance", 1, synchrony.null_high)):
            right.annotate(text, (x, y), (0, 5), textcoords="offset points", ha="center", size=small())
        right.set(title="(b) Synchrony", ylabel="Correlation of states", xticks=[], xlim=(-0.7, 1.6))
        right.margins(y=0.2)
    else:
        right.set_axis_off()
    return Drawing(
        "Which rule the animals follow",
        "(a) Further right is better. Bars are ± 2 standard errors of the gap to the best: a rule whose bar "
        "reaches 0 cannot be told from it. (b) How alike two animals' states are, beside the 95 % range when "
        "each record is shifted in time.",
        figure,
    )


def draw_verdicts(ax: Axes, statistics: pd.DataFrame) -> None:
    """Each statistic of the study against the range of the simulated ones."""
    rows = statistics[statistics["verdict"] != "unknown"].reset_index(drop=True)
    gap = rows["observed"] - rows["median"]
    reach = np.where(gap > 0, rows["high"] - rows["median"], rows["median"] - rows["low"])
    place = np.clip(gap / np.maximum(reach, 1e-12), -3, 3)
    ax.axvspan(-1, 1, color=PALE, label="95 % of simulated studies")
    for verdict, (marker, colour, text) in _VERDICTS.items():
        if (own := rows["verdict"] == verdict).any():
            ax.plot(place[own], rows.index[own], marker, color=colour, markersize=5.5, label=text)
    ax.set_yticks(rows.index, rows["label"])
    ax.set_xticks([-2.4, 0, 2.4], ["Less", "As the model", "More"])
    ax.tick_params(length=0)
    ax.grid(axis="y", color="0.9", linewidth=0.5)
    ax.set(xlim=(-3.3, 3.3), ylim=(len(rows) - 0.5, -0.5))


def fit(results: Results) -> Drawing | None:
    if not (checks := results.checks):
        return None
    residuals = checks.residuals.set_index("kind").astype(float)
    figure = blank(6.0 if narrow() else 4.1)
    if narrow():
        axes = figure.subplot_mosaic("a;s;t", height_ratios=[5, 2, 2])
    else:
        axes = figure.subplot_mosaic("as;at", width_ratios=[4, 3])
    draw_verdicts(axes["a"], checks.statistics)
    axes["a"].set_title("(a) The study beside the model")
    for key, letter, kind in (("s", "b", "start"), ("t", "c", "stop")):
        own, ax = residuals.loc[kind], axes[key]
        even = own["expected"]
        ax.fill_between(even, own["low"] - even, own["high"] - even, color=PALE)
        ax.plot(even, own["observed"] - even, color=INK)
        ax.set(title=f"({letter}) Waits before {kind}s", xlabel="Quantile, short to long", ylabel="Residual")
    legend(figure, [axes["a"]])
    return Drawing(
        "Does the model fit?",
        f"The study beside {checks.replicates:,} studies simulated from the likelihood's estimates, with "
        "the same groups, noise and threshold. (a) Marks far outside are drawn at the edge; the table has "
        "the values. (b, c) Each wait is rescaled by the fitted rates (time-rescaled residuals), and its "
        "quantile less that of an exponential wait is drawn. Below the band, waits are shorter than the "
        "model makes them.",
        figure,
        stamp=PARTLY_MODELLED,
    )


def sweep(results: Results) -> Drawing | None:
    if not (found := results.sweep) or found.concluded.empty:
        return None
    rows, at_prior = found.table, results.likelihood.at_prior if results.likelihood else []
    figure, axes = panels(2, 4, 3.7, sharex=True)
    for ax, name in zip(axes, [name for name in PARAMETERS if name in rows], strict=True):
        ax.set_title(with_unit(name), size=small())
        if name in at_prior:
            ax.text(
                0.5, 0.5, "Not determined", transform=ax.transAxes, ha="center", size=small(), color="0.35"
            )
            ax.set_yticks([])
            continue
        for k, (smoothing, own) in enumerate(found.concluded.groupby("smoothing")):
            style = {"marker": MARKERS[k], "markersize": 3, "color": COLOURS[k]}
            ax.plot(
                own["threshold"], own[name].astype(float), **style, label=f"Smoothing {number(smoothing)} s"
            )
        used = rows[rows["used"]]
        style = {"color": INK, "markerfacecolor": "none", "markersize": 9, "label": "Used in this report"}
        ax.plot(used["threshold"], used[name].astype(float), "o", **style)
        ax.margins(0.15)
        ax.set_ylim(min(0, ax.get_ylim()[0]), max(0, 1.1 * ax.get_ylim()[1]))
        ax.yaxis.set_major_locator(MaxNLocator(4))
    for ax in axes[-2 if narrow() else -4 :]:
        ax.set_xlabel("Threshold (m/s)")
        ax.xaxis.set_major_locator(MaxNLocator(3))
    legend(figure, axes)
    return Drawing(
        "Other thresholds and smoothings",
        "The likelihood's most probable values, uncorrected, when speed is cut into states in other ways. "
        "More smoothing hides short walks and rests, so some drift is expected; the correction is there to "
        "undo it.",
        figure,
    )


def leaders(results: Results) -> Drawing | None:
    if not (found := results.leaders):
        return None
    animals = found.animals
    totals = animals.groupby("group")[["followed", "initiations"]].sum()
    group = totals.sort_values(["followed", "initiations"], kind="stable").index[-1]
    members = animals[animals["group"] == group]
    rows = members.sort_values("initiations", ascending=False, kind="stable").head(MOST_ANIMALS).reset_index()
    figure, (left, right) = panels(1, 2, 1.5 + 0.16 * len(rows), sharey=True, width_ratios=[3, 2])
    went, going, events = _FIRST[bool(results.quality.log)]
    left.barh(rows.index, rows["initiations"], 0.7, color=PALE, label=f"{went.capitalize()} first")
    left.barh(rows.index, rows["successes"], 0.7, color=COLOURS[0], label="And the group followed")
    left.plot(rows["expected"], rows.index, "|", color=INK, markersize=9, label="Expected by chance")
    left.set_yticks(rows.index, [label(name) for name in rows["id"]])
    left.xaxis.set_major_locator(MaxNLocator(integer=True))
    left.set(title=f"(a) {going} first", xlabel=events, ylabel="Animal", ylim=(len(rows) - 0.5, -0.5))
    right.axvline(0.5, color="0.6", linewidth=0.8)
    right.plot(
        rows["order"].astype(float).where(rows["followed"] >= _FEWEST_PLACES), rows.index, "o", color=INK
    )
    if rows["followed"].max() < _FEWEST_PLACES:
        right.text(
            0.5, 0.5, "No order to show", transform=right.transAxes, ha="center", backgroundcolor="white"
        )
    right.set_xticks([0, 0.5, 1], ["First", "Chance", "Last"])
    right.set(title="(b) Following", xlabel="Mean place among followers", xlim=(-0.1, 1.1))
    legend(figure, [left])
    which = ", which has the most to show" if len(found.groups) > 1 else ""
    cut = (
        f" The {len(rows)} animals that {went} first most often are drawn."
        if len(rows) < len(members)
        else ""
    )
    return Drawing(
        "Who leads",
        f"Group “{group}”{which}.{cut} Some spread arises by chance alone: rely on the tests. A "
        f"place is drawn in (b) for an animal that followed {_FEWEST_PLACES} times or more.",
        figure,
    )
