"""Distance: the calibration of `mu_A`, what each method predicts, and the paper's Fig 3."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from stopgo.analysis.paper import distances as predicted
from stopgo.analysis.results import Results
from stopgo.record.group import Group
from stopgo.record.tables import split_groups
from stopgo.report.figures.movement import Extract, longest_record, time_space
from stopgo.report.figures.style import (
    COLOURS,
    INK,
    MARKERS,
    PARTLY_MODELLED,
    Drawing,
    legend,
    logarithmic,
    narrow,
    panels,
    whiskers,
)
from stopgo.words import count, listed, span

_BINS = 36
_SOURCES = {"likelihood": (COLOURS[0], "o"), "regression": (COLOURS[1], "s"), "file": (COLOURS[2], "^")}


def calibration(results: Results) -> Drawing | None:
    found = results.calibration.found if results.calibration else {}
    if not found:
        return None
    figure, axes = panels(1, len(found), 3.0, sharey=True)
    for ax, letter, (method, own) in zip(axes, "ab", found.items(), strict=False):
        curve, mu_A = own.curve, own.mu_A
        for k, row in enumerate(own.by_size.itertuples()):
            line, error = curve[curve["size"] == row.size], 2 * row.observed_se
            ax.plot(line["mu_A"], line["distance"], color=COLOURS[k], linewidth=1)
            x, y = mu_A.median * 1.05 ** (k - (len(own.by_size) - 1) / 2), row.observed
            style = {"color": COLOURS[k], "marker": MARKERS[k], "label": f"Groups of {row.size}"}
            whiskers(ax, [x], [y], [y - error], [y + error], **style)
        ax.axvspan(mu_A.low, mu_A.high, color="0.92", zorder=0)
        ax.axvline(mu_A.median, color=INK, linewidth=0.6, zorder=1)
        logarithmic(ax.xaxis)
        ax.set(
            title=f"{f'({letter}) ' * (len(found) > 1)}With the {method}'s other parameters",
            xlabel="mu_A (1/s)",
        )
    top = max(own.by_size["observed"].max() for own in found.values())
    axes[0].set(ylabel="Distance in one record (m)", ylim=(0, 2.5 * top))
    legend(figure, axes)
    return Drawing(
        "Calibrating mu_A on distance",
        "Lines are the distances that simulated groups cover. Marks are the observed distances ± 2 "
        "standard errors, drawn at the calibrated value, whose 95 % interval is shaded. One value must "
        "serve all sizes: where it does, each mark lies on its own line.",
        figure,
        stamp=PARTLY_MODELLED,
    )


def distances(results: Results) -> Drawing | None:
    if not (found := predicted.distances(results)):
        return None
    sizes, sources = sorted({each.size for each in found}), [*dict.fromkeys(each.source for each in found)]
    figure, (ax,) = panels(1, 1, 2.9)
    step = 0.6 / (len(sources) + 1)
    for each in found:
        k, (colour, marker) = sources.index(each.source) + 1, _SOURCES[each.source]
        x = sizes.index(each.size) + step * (k - len(sources) / 2)
        if k == 1:
            error = 2 * each.observed_se
            low, high = each.observed - error, each.observed + error
            whiskers(ax, [x - step], [each.observed], [low], [high], color=INK, marker="D", label="Observed")
        own, text = each.simulated, f"{each.source.capitalize()}'s parameters"
        whiskers(ax, [x], [own.median], [own.low], [own.high], color=colour, marker=marker, label=text)
        if each.extrapolated:
            ax.plot(x, own.median, "o", color=INK, fillstyle="none", markersize=11, label="Extrapolation")
    ax.set_xticks(range(len(sizes)), map(str, sizes))
    ax.set(xlabel="Group size", ylabel="Distance in one record (m)", xlim=(-0.6, len(sizes) - 0.4))
    ax.set_ylim(min(0, ax.get_ylim()[0]))
    legend(figure, [ax])
    notes = ""
    if "regression" in sources:
        notes += " The regression's mu_A was tuned to the mean distance of the sizes that fed it."
    if any(each.extrapolated for each in found):
        notes += " A ring marks a size that did not feed that fit."
    return Drawing(
        "Observed and predicted distances",
        "The mean distance of observed groups, ± 2 standard errors where there are three records or more, "
        "beside that of simulated groups, with the 95 % interval that the parameters' uncertainty gives it."
        + notes,
        figure,
        stamp=PARTLY_MODELLED,
    )


def travel(results: Results) -> Drawing | None:
    partial, simulation = results.events_only, results.simulation
    groups = [group for group in split_groups(results.tracks) if group.name not in partial]
    if not simulation or not groups:
        return None
    example, records = simulation.example, results.travel
    alike = records[(records["size"] == example.size) & ~records["group"].isin(partial)]
    alike = alike[alike["duration"] >= 0.5 * alike["duration"].max()].sort_values("distance", kind="stable")
    group = next(group for group in groups if group.name == alike["group"].iloc[len(alike) // 2])
    start, duration = longest_record(group), example.time[-1]
    seen = Extract.of(group, start, start, start + duration + group.interval / 2)
    figure, axes = panels(2, 2, 4.0 if narrow() else 5.2, sharey="row")
    origin = next(iter(seen.s[np.isfinite(seen.s)]), 0.0)
    time_space(axes[0], seen.time - start, seen.s - origin, f"(a) An observed group of {example.size}")
    time_space(axes[1], example.time, example.s, "(b) A simulated one")
    courses = _courses(groups, records, {row.size: row.duration for row in simulation.observed.itertuples()})
    for k, (row, own) in enumerate(zip(simulation.observed.itertuples(), simulation.groups, strict=True)):
        style = {
            "color": COLOURS[k],
            "marker": MARKERS[k],
            "markevery": [-1],
            "label": f"Groups of {row.size}",
        }
        axes[2].plot(np.linspace(0, row.duration / 60, _BINS + 1), courses[row.size], **style)
        course = own.course
        axes[3].plot(course["time"] / 60, course["distance"], **style)
        if band := own.distance_range:
            x = own.duration / 60 * (1.03 + 0.02 * k)
            axes[3].vlines(x, band.low, band.high, color=COLOURS[k], linewidth=1.6)
    for ax, title in zip(axes[2:], ("(c) Observed, on average", "(d) Simulated, on average"), strict=True):
        ax.set(title=title, xlabel="Time (min)", ylabel="Distance (m)")
    for ax in axes[1::2]:
        ax.set_ylabel("")
    axes[2].legend(loc="upper left", ncols=1 if narrow() else 1 + len(courses) // 5)
    bars = " Bars show the 95 % interval of the final mean." * any(
        own.distance_range for own in simulation.groups
    )
    return Drawing(
        "Fig 3. Observed and simulated travel",
        f"(a) Group “{group.name}”, over {span(seen.time[-1] - start)}. (b) One run of the model, which can "
        "match (a) only in style. (c) The mean of the records of each size. (d) The mean of "
        f"{count(simulation.groups[0].replicates, 'simulated group')} of each size, which start all "
        f"stopped at one point.{bars}{extrapolation(results, courses)}",
        figure,
        stamp=PARTLY_MODELLED,
    )


def extrapolation(results: Results, sizes: Iterable[int]) -> str:
    """For a caption: which of these sizes lie outside the fit."""
    outside = [size for size in sizes if results.feed and results.feed.extrapolates(size)]
    return f" Groups of {listed(outside)} did not feed the fit, and are extrapolation." if outside else ""


def _courses(groups: list[Group], travel: pd.DataFrame, durations: dict[int, float]) -> dict[int, np.ndarray]:
    """Mean distance since a record began, by size. Each stretch averages the records that reach it."""
    advance, frames = np.zeros((2, len(durations), _BINS))
    sizes: dict[tuple[str, int], list[int]] = {}
    for row in travel.sort_values("duration", ascending=False).itertuples():
        sizes.setdefault((row.group, row.record), []).append(row.size)
    for group in groups:
        s = group.matrix("s")
        for record, (first, last) in enumerate(group.runs):
            own, steps = sizes.get((group.name, record), [0]), np.diff(s[first:last], axis=0)
            seen = np.isfinite(steps).sum(axis=1)
            step = np.nansum(steps, axis=1) / np.maximum(seen, 1)
            # As in the table of travel, a passing dropout is counted with the record's usual size.
            counted = np.where(np.isin(seen, [0, *own]), seen, own[0])
            for k, (size, duration) in enumerate(durations.items()):
                (kept,) = np.nonzero(counted == size)
                bins = (kept * group.interval / duration * _BINS).astype(int) % _BINS
                advance[k] += np.bincount(bins, step[kept], _BINS)
                frames[k] += np.bincount(bins, minlength=_BINS) * group.interval
    # A stretch in which a size was never seen is crossed at that size's mean speed.
    overall = advance.sum(axis=1, keepdims=True) / np.maximum(frames.sum(axis=1, keepdims=True), 1e-12)
    speeds = np.where(frames > 0, advance / np.maximum(frames, 1e-12), overall)
    return {
        size: np.append(0, np.cumsum(own) * duration / _BINS)
        for (size, duration), own in zip(durations.items(), speeds, strict=True)
    }
