"""The estimates: the paper's Fig 2, the rates that the likelihood fits, and the posteriors."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy.special import gammaincinv

from stopgo.analysis.results import Results
from stopgo.estimate import Estimate
from stopgo.model.rates import switch_rate
from stopgo.narration.vocabulary import both
from stopgo.report import sheep
from stopgo.report.figures.style import (
    COLOURS,
    INK,
    MARKERS,
    PARTLY_MODELLED,
    SHEEP_LINE,
    Drawing,
    legend,
    logarithmic,
    panels,
    small,
    whiskers,
)
from stopgo.words import PARAMETERS, with_unit

_MOST_SIZES = 6
_KINDS = {
    "departure": ("A", "Starting", "walking"),
    "stop": ("I", "Stopping", "stopped"),
}


def rates(results: Results) -> Drawing | None:
    cells, regression = results.rates.dropna(), results.regression
    if cells.empty or not regression:
        return None
    cells = cells.assign(size=cells["W"] + cells["R"])
    sizes = _best_recorded(cells, 0)
    figure, axes = panels(2, 2, 5.4)
    logged = bool(results.quality.log)
    for row, (kind, (suffix, verb, state)) in enumerate(_KINDS.items()):
        event = kind
        if logged:
            words = both("")[row]
            verb, state, event = words.gerund.capitalize(), words.state, words.noun
        left, right = axes[2 * row : 2 * row + 2]
        left.set(
            title=f"({'ac'[row]}) {verb}",
            xlabel=f"Animals already {state}, W",
            ylabel="Rate of following (1/s)",
        )
        own = cells[(cells["kind"] == kind) & cells["size"].isin(sizes)]
        for k, size in enumerate(sizes):
            points, every = own[own["size"] == size], np.arange(1, size)
            if points.empty:
                continue
            style = {"color": COLOURS[k], "markerfacecolor": "white", "label": f"Groups of {size}"}
            thin = points["count"] < regression.min_count
            left.plot(points["W"][~thin], points["rate"][~thin], MARKERS[k], **style)
            left.plot(
                points["W"][thin],
                points["rate"][thin],
                MARKERS[k],
                color=COLOURS[k],
                markersize=2.5,
                alpha=0.5,
            )
            if kind in regression.fits:
                left.plot(
                    every, _law(regression.estimates, suffix, every, size), "x-", color=COLOURS[k], lw=0.7
                )
            if size in sheep.GROUPS and not logged:
                reach = every if size > 2 else np.array([0.85, 1.15])
                theirs = np.broadcast_to(_law(sheep.ESTIMATES, suffix, every, size), reach.shape)
                left.plot(reach, theirs, **SHEEP_LINE, zorder=1, label=sheep.LABEL)
        if own.empty:
            left.text(0.5, 0.5, f"No clean {event}s", transform=left.transAxes, ha="center", color="0.35")
        else:
            logarithmic(left.yaxis)
            low, high = left.get_ylim()
            left.set(ylim=(min(low, high / 3), max(high, 3 * low)), xlim=(0.6, own["size"].max() - 0.6))
        left.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        right.set(title=f"({'bd'[row]}) Length of a collective {event}", xlabel="Group size")
        _durations(right, regression.durations[regression.durations["kind"] == kind])
    legend(figure, axes[::2], 5)
    return Drawing(
        "Fig 2. How fast the others follow",
        "(a, c) Open marks are the rates measured in clean events, and crosses the regression, where there "
        "is one. Small pale marks rest on too few followers to be fitted. "
        + "Grey dashes are the paper's fit to its sheep. "
        * (not logged)
        + "(b, d) Mean time from the first switch to the last, ± 2 standard errors, beside "
        "events simulated from the regression, with the 95 % range of a mean of as many events as were "
        "seen."
        + f" Rates are drawn for the {_MOST_SIZES} best recorded sizes."
        * (cells["size"].nunique() > _MOST_SIZES),
        figure,
        stamp=PARTLY_MODELLED if regression.fits else "",
    )


def _law(
    estimates: Mapping[str, Estimate | None], suffix: str, stimulus: np.ndarray, size: int
) -> np.ndarray:
    alpha, beta, gamma = (_median(estimates, f"{name}_{suffix}") for name in ("alpha", "beta", "gamma"))
    return switch_rate(0, alpha, beta, gamma, stimulus, size)


def _median(estimates: Mapping[str, Estimate | None], name: str) -> float:
    return value.median if (value := estimates[name]) else np.nan


def _best_recorded(cells: pd.DataFrame, share: float) -> list[int]:
    """The sizes with the most switches, among those with at least this `share` of them."""
    counts = cells.groupby("size")["count"].sum()
    return sorted(counts[counts >= share * counts.sum()].nlargest(_MOST_SIZES).index)


def _durations(ax: Axes, rows: pd.DataFrame) -> None:
    if rows.empty:
        ax.text(0.5, 0.5, "No clean event\nof the whole group", ha="center", va="center", color="0.35")
        ax.set_axis_off()
        return
    x, error = np.arange(len(rows)), 2 * rows["se"].astype(float)
    seen = rows["observed"]
    whiskers(
        ax, x - 0.08, seen, seen - error, seen + error, color=INK, markerfacecolor="white", label="Observed"
    )
    if rows["simulated"].notna().any():
        whiskers(
            ax,
            x + 0.08,
            rows["simulated"],
            rows["low"],
            rows["high"],
            color=INK,
            marker="x",
            label="Simulated",
        )
    ax.set_xticks(x[:: 1 + len(x) // 10], rows["size"][:: 1 + len(x) // 10])
    ax.set(ylabel="Duration (s)", xlim=(-0.5, len(x) - 0.5), ylim=(0, 1.2 * ax.get_ylim()[1]))
    ax.legend(ncols=2, loc="upper left", borderaxespad=0.1)


def stopping(results: Results) -> Drawing | None:
    regression = results.regression
    if not regression or (rows := regression.mu_I_by_size) is None or len(rows) < 2:
        return None
    figure, (ax,) = panels(1, 1, 2.5)
    whiskers(
        ax, rows["size"], rows["mu_I"], rows["low"], rows["high"], color=INK, label="Measured, 95 % interval"
    )
    sizes = np.linspace(rows["size"].min() - 0.4, rows["size"].max() + 0.4)
    ax.plot(sizes, _median(regression.estimates, "mu_I_star") / sizes, label="Fitted mu_I_star / N")
    ax.plot(sizes, sheep.ESTIMATES["mu_I_star"].median / sizes, **SHEEP_LINE, label=sheep.LABEL)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="Group size, N", ylabel="mu_I (1/s)", ylim=(0, None))
    legend(figure, [ax])
    return Drawing(
        "Stopping unprompted",
        "One animal's rate of stopping while the whole group walks. A size whose walks were never seen to "
        "end has only an interval.",
        figure,
    )


def stimulus(results: Results) -> Drawing | None:
    if not (likelihood := results.likelihood):
        return None
    cells = likelihood.cells
    sizes = _best_recorded(cells, 0.02)  # not those of a passing dropout
    figure, axes = panels(1, 2, 3.0)
    texts = {"start": ("(a) Starting", "Walkers ahead"), "stop": ("(b) Stopping", "Stopped animals behind")}
    for ax, (kind, (title, counted)) in zip(axes, texts.items(), strict=True):
        for k, size in enumerate(sizes):
            own = cells[(cells["kind"] == kind) & (cells["size"] == size)]
            seen, shift = own[own["count"] > 0], 0.07 * (k - (len(sizes) - 1) / 2)
            low, high = (gammaincinv(seen["count"] + 0.5, tail) / seen["exposure"] for tail in (0.025, 0.975))
            style = {
                "color": COLOURS[k],
                "marker": MARKERS[k],
                "markersize": 3.5,
                "label": f"Groups of {size}",
            }
            whiskers(ax, seen["stimulus"] + shift, seen["count"] / seen["exposure"], low, high, **style)
            ax.plot(own["stimulus"] + shift, own["fitted"], color=COLOURS[k], linewidth=0.8)
        logarithmic(ax.yaxis, 6)
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        ax.set(title=title, xlabel=counted, ylabel="Rate per animal (1/s)")
    legend(figure, axes, 6)
    return Drawing(
        "Switching rates against what the others do",
        "Marks are switches divided by the time spent in that situation, with 95 % counting intervals; a "
        "situation with no switch has no mark. Lines are the likelihood before its correction, which is what "
        "the marks should follow. Independent animals would give flat lines.",
        figure,
    )


def posteriors(results: Results) -> Drawing | None:
    likelihood, regression = results.likelihood, results.regression
    papers = dict(regression.draws) if regression else {}
    if (calibration := results.calibration) and calibration.regression:
        papers["mu_A"] = calibration.regression.draws
    curves, at_prior = {"Regression": (papers, COLOURS[1], "-.")}, likelihood.at_prior if likelihood else []
    if likelihood and likelihood.correction.applied:
        curves["Likelihood, corrected"] = (likelihood.draws, COLOURS[0], "-")
    if likelihood:
        curves["Likelihood, uncorrected"] = (likelihood.uncorrected_draws, COLOURS[0], ":")
    names = [name for name in PARAMETERS if any(name in draws for draws, *_ in curves.values())]
    if not names:
        return None
    if "mu_I" in names and "mu_I_star" in names:
        names.remove("mu_I_star")
    figure, axes = panels(-(-len(names) // 4), min(4, len(names)), 0.7 + 1.6 * -(-len(names) // 4))
    for ax in axes[len(names) :]:
        ax.set_axis_off()
    for ax, name in zip(axes, names, strict=False):
        is_rate = bool(PARAMETERS[name].unit)
        for text, (draws, colour, dashes) in curves.items():
            if name in draws and (text == "Regression" or name not in at_prior):
                style = {"color": colour, "linestyle": dashes, "label": text}
                ax.plot(*_outline(draws[name], is_rate), **style)
        ax.set(xlabel=with_unit(name), yticks=[], ylim=(0, 1.1))
        ax.spines["left"].set_visible(False)
        if not ax.lines:
            ax.text(
                0.5, 0.5, "Not determined", transform=ax.transAxes, ha="center", size=small(), color="0.35"
            )
            ax.set_xticks([])
            continue
        if theirs := sheep.ESTIMATES.get(name):
            ax.axvline(theirs.median, **SHEEP_LINE, label=sheep.LABEL)
            if np.isfinite(theirs.low):
                ax.axvspan(theirs.low, theirs.high, color="0.92", zorder=0)
        if is_rate:
            logarithmic(ax.xaxis, 3)
        else:
            ax.xaxis.set_major_locator(MaxNLocator(4))
    legend(figure, axes)
    return Drawing(
        "How sure each parameter is",
        "Posterior distributions, each scaled to the same height: the narrower, the surer. A governs starts "
        "and I stops. Rates are on log scales. Grey "
        "marks the paper's sheep, with their 95 % intervals.",
        figure,
    )


def _outline(draws: np.ndarray, is_rate: bool) -> tuple[np.ndarray, np.ndarray]:
    """A Gaussian kernel density over the central 99 %, with its peak at 1."""
    values = np.log(draws[draws > 0]) if is_rate else draws[np.isfinite(draws)]
    low, lower, upper, high = np.quantile(values, [0.005, 0.25, 0.75, 0.995])
    width = max((upper - lower) * len(values) ** -0.2, 1e-9)
    grid = np.linspace(low - width, high + width, 90)
    height = np.exp(-0.5 * ((grid[:, None] - values) / width) ** 2).sum(axis=1)
    return np.exp(grid) if is_rate else grid, height / height.max()
