"""A log as it was kept: who did what when, the time budget, and the group beside a simulated one."""

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from stopgo.analysis.results import Results
from stopgo.record.day import DAY, HOUR, local_offsets, local_time
from stopgo.report.budget import time_budget
from stopgo.report.clock import Clock
from stopgo.report.figures.movement import MOST_ANIMALS
from stopgo.report.figures.style import (
    COLOURS,
    INK,
    PALE,
    PARTLY_MODELLED,
    STOPPED,
    WALKING,
    Drawing,
    key,
    label,
    legend,
    panels,
)
from stopgo.words import number, span

_MOST_DAYS, _MOST_BOUTS = 3, 200  # of one animal; more would run together
_THINNEST = 1 / 1500  # of the picture's width, so that a brief bout still shows
_MOST_BARS = 20
_UNSEEN, _REST = "#d4d4d4", "#8c6d4f"


def bouts(results: Results) -> Drawing | None:
    if not (log := results.quality.log) or results.seen.empty:
        return None
    group = max(results.quality.groups, key=lambda own: own.bouts)
    ids = group.animals[:MOST_ANIMALS]
    seen, done = (
        own[(own["group"] == group.name) & own["id"].isin(ids)] for own in (results.seen, results.log)
    )
    first, last = _window(seen, done)
    offsets = local_offsets(group.zero, results.quality.time_zone, first, last)
    # One offset throughout, so that a change of the clocks makes no bout run backwards.
    ahead = float(local_time(np.array([first]), offsets)[0]) - first
    unit, size = _unit(last - first)
    origin, size = (group.zero // DAY * DAY + ahead, DAY) if group.zero is not None else (0.0, size)

    figure, (ax,) = panels(1, 1, 1.4 + 0.17 * len(ids))
    ax.set_facecolor("white")

    def bars(rows: pd.DataFrame, colour: str, height: float) -> None:
        rows = rows[(rows["end"] > first) & (rows["start"] < last)]
        start, end = rows["start"], np.maximum(rows["end"], rows["start"] + _THINNEST * (last - first))
        x = (np.stack([start, start, end, end], axis=1) + origin) / size
        y = pd.Index(ids).get_indexer(rows["id"].astype(str))[:, None] + height * np.array([-1, 1, 1, -1]) / 2
        ax.add_collection(PolyCollection([*np.dstack([x, y])], color=colour, linewidth=0, rasterized=True))

    bars(pd.DataFrame({"id": ids, "start": first, "end": last}), _UNSEEN, 0.8)
    bars(seen, "white", 0.9)
    names = [own.name for own in sorted(log.behaviours, key=lambda own: -own.share)]
    colours = dict(zip(names, COLOURS, strict=False))
    for name, colour in colours.items():
        bars(done[done["behaviour"] == name], colour, 0.8)
    bars(done[~done["behaviour"].isin(colours)], _REST, 0.8)
    keys = [Patch(color=colour, label=label(name, 16)) for name, colour in colours.items()]
    keys += [Patch(color=_REST, label="Any other")] * (len(names) > len(colours))
    keys.append(Patch(color=_UNSEEN, label="Unknown"))
    key(figure, keys, [str(each.get_label()) for each in keys], 5)
    _rows(ax, ids)
    ax.set(xlim=((first + origin) / size, (last + origin) / size))
    if group.zero is None:
        ax.set_xlabel(f"Time ({unit})")
    else:
        ax.xaxis.set_major_locator(ticks := dates.AutoDateLocator(maxticks=8))
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(ticks))
    which = f" of group “{group.name}”" * (len(results.quality.groups) > 1)
    some = f", for the first {len(ids)} of {len(group.animals)} animals" * (len(ids) < len(group.animals))
    return Drawing(
        "Who did what, and when",
        f"{span(last - first)}{which}{some}. White is time in which an animal was seen in none of these. "
        "The briefest bouts are widened to show."
        + " Where two behaviours overlap, the rarer is on top."
        * (len(names) > 1),
        figure,
    )


def _window(seen: pd.DataFrame, done: pd.DataFrame) -> tuple[float, float]:
    """From the start, or from when half the animals had been seen if that is much later."""
    first, half = seen.groupby("id", observed=True)["start"].min().quantile([0, 0.5], interpolation="lower")
    first = half if half - first > DAY else first
    starts = np.sort(done.loc[done["start"] >= first, "start"])[_MOST_BOUTS * seen["id"].nunique() :]
    full = starts[starts > first][:1]
    return float(first), float(min(first + _MOST_DAYS * DAY, seen["end"].max(), *full))


def _unit(seconds: float) -> tuple[str, float]:
    return ("h", HOUR) if seconds > 3 * HOUR else ("min", 60.0) if seconds > 600 else ("s", 1.0)


def _rows(ax: Axes, ids: list[str]) -> None:
    ax.set_yticks(range(len(ids)), [label(name, 14) for name in ids], size=7)
    ax.set_ylim(len(ids) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)


def budget(results: Results) -> Drawing | None:
    if not (log := results.quality.log) or not log.behaviours:
        return None
    shown = sorted(log.behaviours, key=lambda own: -own.share)[:_MOST_BARS]
    animals = time_budget(results)
    figure, (ax,) = panels(1, 1, 1.1 + 0.3 * len(shown))
    ax.barh(range(len(shown)), [100 * own.share for own in shown], 0.75, color=PALE, label="All animals")
    for place, own in enumerate(shown):
        shares = 100 * animals.loc[animals["behaviour"] == own.name, "share"]
        rows = place + np.linspace(-0.25, 0.25, len(shares))
        ax.plot(shares, rows, "o", color=INK, markersize=2, alpha=0.6, label="One animal", rasterized=True)
    ax.set_yticks(range(len(shown)), [label(own.name) for own in shown])
    ax.set(xlabel="Share of the time seen (%)", xlim=(0, None), ylim=(len(shown) - 0.5, -0.5))
    legend(figure, [ax])
    cut = f" The {len(shown)} commonest behaviours are drawn." * (len(shown) < len(log.behaviours))
    return Drawing("The time budget", f"Time in which an animal was not seen does not count.{cut}", figure)


def activity(results: Results) -> Drawing | None:
    if not (cut := results.quality.log and results.quality.log.cut):
        return None
    edges, shares = np.array(cut.edges[:-1]), 100 * np.array(cut.scans) / max(1, sum(cut.scans))
    places, active = np.arange(len(edges)), edges > cut.above
    figure, (ax,) = panels(1, 1, 2.2)
    ax.bar(places[~active], shares[~active], 0.9, color=STOPPED, label=f"Up to {number(cut.above)}")
    ax.bar(places[active], shares[active], 0.9, color=WALKING, label=f"Above {number(cut.above)}: active")
    step = 1 + len(edges) // 16
    ax.set_xticks(places[::step], [number(edge) for edge in edges[::step]])
    ax.set(xlabel="Count in one scan, from", ylabel="Scans (%)")
    legend(figure, [ax])
    source = "taken from the data" if cut.chosen else "set by hand"
    caption = f"The cut was {source}. Bars to the right hold wider ranges of counts."
    return Drawing("The counts of activity, and their cut", caption, figure)


def twins(results: Results) -> Drawing | None:
    if not (results.behaviour and results.influence and results.influence.fitted):
        return None
    own = results.influence.fitted.twins
    ids, seconds = own.ids[:MOST_ANIMALS], own.real.shape[1] * own.interval
    unit, size = _unit(seconds)
    figure, axes = panels(2, 1, 1.6 + 0.26 * len(ids), sharex=True)
    colours = ListedColormap(["white", WALKING]).with_extremes(bad=_UNSEEN)
    titles = "This study" if results.simulated else "The real group", "SIMULATED from the fit"
    for ax, title, layers in zip(axes, titles, (own.real, own.simulated), strict=True):
        extent = (0, seconds / size, len(ids) - 0.5, -0.5)
        states = layers[2].T[: len(ids)]
        ax.imshow(states, colours, vmin=0, vmax=1, extent=extent, aspect="auto", interpolation="nearest")
        ax.hlines(np.arange(len(ids) + 1) - 0.5, *extent[:2], color="white", linewidth=1.5)
        ax.set_title(f"{title}: “{label(results.behaviour)}”")
        _rows(ax, ids)
    axes[1].set_xlabel(f"Time since their shared start ({unit})")
    some = f" The first {len(ids)} of its {len(own.ids)} animals are drawn." * (len(ids) < len(own.ids))
    which = f"Group “{own.group}”" if len(results.quality.groups) > 1 else "The group"
    times = own.begins, own.begins + seconds
    stretch = Clock.of(results.quality, own.group, *times).stretch(*times)
    return Drawing(
        "The group beside a simulated one",
        f"Bars are bouts, and grey is unknown. {which} and one simulated group begin alike, and then go "
        f"their own ways: compare their manner, not their moments. Both cover {stretch}.{some}",
        figure,
        stamp=PARTLY_MODELLED,
    )
