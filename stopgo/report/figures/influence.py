"""Who prompts whom: each figure has a panel for starts and one for stops."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from stopgo.analysis.results import Results
from stopgo.estimate import Estimate
from stopgo.influence.effects import Effect
from stopgo.influence.results import Prompting
from stopgo.narration.vocabulary import Switch, named
from stopgo.report.figures.style import (
    INK,
    STOPPED,
    WALKING,
    Drawing,
    label,
    legend,
    logarithmic,
    panels,
    rows_on_a_page,
    whiskers,
)
from stopgo.words import number

COLOUR = {"start": WALKING, "stop": STOPPED}
_MOST_NODES = 24
_ARROWS_EACH = 2  # more would hide the pattern
_LINE = 0.14  # of type, in radii of the network's circle
_MOST_EFFECTS = 24
_EFFECT_AXES = {
    "own": "Strength",
    "strength": "Factor on\nthe strength",
    "rate": "Factor on the\nunprompted rate",
}


def _kinds(results: Results, table: str) -> dict[Switch, Prompting]:
    """Those whose picture `table` has rows."""
    kinds = named(results.influence)
    return {kind: own for kind, own in kinds.items() if len(getattr(own.pictures, table))}


def titled(kind: Switch) -> str:
    """Its title, with a behaviour's name cut to fit a panel."""
    return replace(kind, behaviour=kind.behaviour and label(kind.behaviour, 18)).title


def _side_by_side(
    kinds: dict[Switch, Prompting], height: float, **options: Any
) -> tuple[Figure, Iterator[tuple[Any, Switch, Prompting]]]:
    figure, axes = panels(1, len(kinds), height, **options)
    for ax, kind in zip(axes, kinds, strict=True):
        ax.set_title(titled(kind))
    return figure, zip(axes, kinds, kinds.values(), strict=True)


def against_fit(ax: Axes, x: pd.Series, table: pd.DataFrame, kind: Switch, level: float) -> None:
    ax.axhline(level, color="0.75", linewidth=0.7)
    ax.plot(x, table["fitted"], color=INK, linewidth=1, label="Fitted")
    whiskers(ax, x, table["observed"], table["low"], table["high"], color=COLOUR[kind.kind], markersize=4)
    ax.plot([], [], "o", color="0.45", markersize=4, label="Observed, with 95 % interval")


def response(results: Results) -> Drawing | None:
    if not (kinds := _kinds(results, "response")):
        return None
    figure, each = _side_by_side(kinds, 2.8)
    for ax, kind, own in each:
        table = own.pictures.response
        against_fit(ax, 100 * table["share"], table, kind, 1)
        lately = ", by how lately" * own.fades
        ax.set(xlabel=f"Others {kind.state}{lately} (%)", ylabel="Rate, over unprompted", xlim=(-4, 104))
        # A bin with hardly any time in it has an interval that would flatten all the rest.
        ax.set_ylim(0, min(1.05 * table["high"].max(), 1.6 * table[["observed", "fitted"]].max().max()))
    legend(figure, figure.axes)
    return Drawing(
        "The rate against the share of neighbours",
        "How much more readily an animal switches when others are in the other state. Each of them counts "
        "by its weight under the fitted rule. Its own memory and habits, and slow changes, are allowed for.",
        figure,
    )


def distance(results: Results) -> Drawing | None:
    if not (kinds := _kinds(results, "distance")):
        return None
    figure, each = _side_by_side(kinds, 2.8)
    for ax, kind, own in each:
        table = own.pictures.distance
        against_fit(ax, table["distance"], table, kind, 0)
        ax.set(xlabel="Distance to the neighbour (m)", ylabel=f"Added by one {kind.state}")
        ax.set_xlim(left=0)
        ax.locator_params(axis="x", nbins=5)
    legend(figure, figure.axes)
    return Drawing(
        "Weight against distance",
        "What one neighbour adds to the rate, in multiples of the unprompted rate. The points assume no "
        "rule; the line is what the fitted rule makes of them.",
        figure,
    )


def around(results: Results) -> Drawing | None:
    if not (kinds := _kinds(results, "around")):
        return None
    figure, each = _side_by_side(kinds, 3.0, subplot_kw={"projection": "polar"})
    for ax, _, own in each:
        table = own.pictures.around
        edges = np.unique(table[["inner", "outer"]])
        clear = (table["low"] > 0) | (table["high"] < 0)
        most = table["observed"][clear if clear.any() else slice(None)].abs().max() or 1
        colours = ScalarMappable(Normalize(-most, most), colormaps["PuOr_r"])
        bearing, ring = np.radians(table["bearing"]), np.searchsorted(edges, table["inner"]) + 0.4
        faces = colours.to_rgba(table["observed"].to_numpy())
        ax.bar(bearing, 1, np.radians(table["width"]), ring, color=faces, edgecolor="white", linewidth=0.8)
        ax.plot(bearing[clear], ring[clear] + 0.5, "o", color=INK, markeredgecolor="white", markersize=3.5)
        ax.set_theta_zero_location("N")
        ax.set_xticks(np.radians([0, 90, 180, 270]), ["Ahead", "Left", "Behind", "Right"])
        ax.set_yticks(np.arange(1, len(edges) - 1) + 0.4, [f"{number(edge, 2)} m" for edge in edges[1:-1]])
        for text in ax.get_yticklabels():
            text.set(size=6.5, ha="center", va="center", bbox={"color": "white", "pad": 0.5})
        ax.set(rlabel_position=150, ylim=(0, len(edges) - 0.6))
        ax.grid(False)
        figure.colorbar(colours, ax=ax, shrink=0.6, label="Added by one neighbour")
    return Drawing(
        "Where others matter",
        "The animal is at the centre, facing up the page. Each sector shows what one neighbour there, in the "
        "other state, adds to its rate, in multiples of the unprompted rate. A dot marks a sector whose 95 % "
        "interval leaves out zero. Rings are not to scale, and a blank sector has too few data.",
        figure,
    )


def memory(results: Results) -> Drawing | None:
    if not (kinds := _kinds(results, "memory")):
        return None
    figure, each = _side_by_side(kinds, 2.5)
    for ax, kind, own in each:
        table = own.pictures.memory
        ax.fill_between(
            table["age"], table["low"], table["high"], color=COLOUR[kind.kind], alpha=0.25, linewidth=0
        )
        ax.plot(table["age"], table["rate"], color=COLOUR[kind.kind])
        logarithmic(ax.xaxis)
        logarithmic(ax.yaxis)
        ax.set(xlabel=f"Time since it {kind.since} (s)", ylabel="Unprompted rate (1/s)")
    return Drawing(
        "An animal's own memory",
        "The rate of a typical animal when no other prompts it, with its 95 % band. A flat line means no "
        "memory. "
        + (
            "The shortest times are shaped by how bouts are logged."
            if results.quality.log
            else "The first two windows of smoothing are shaped by how states are found."
        ),
        figure,
    )


def origin(results: Results) -> Drawing | None:
    kinds = [(kind, own.comes_from[:_MOST_EFFECTS]) for kind, own in named(results.influence).items()]
    kind, rows = kinds[0] if kinds else (None, [])
    if not kind or not any(row.switches for row in rows[1:]):
        return None
    figure, (left, right) = panels(1, 2, 1.1 + 0.25 * len(rows), sharey=True)
    bars = left.barh(range(len(rows)), [row.switches for row in rows], 0.6, color=WALKING)
    left.bar_label(bars, [number(row.switches) for row in rows], padding=3, size=7.5)
    left.margins(x=0.15)
    left.set_yticks(range(len(rows)), [label(row.behaviour or "nothing logged") for row in rows])
    left.set(xlabel=titled(kind), ylabel="From", ylim=(len(rows) - 0.5, -0.5))
    right.axvline(1, color="0.75", linewidth=0.7)
    for place, row in enumerate(rows):
        if row.ratio:
            right.hlines(place, row.ratio.low, row.ratio.high, color=WALKING, linewidth=1)
            right.plot(row.ratio.median, place, "o", color=WALKING)
        else:
            right.text(1, place, "  too few to say", va="center", size=7.5, color="0.35")
    logarithmic(right.xaxis)
    low, high = right.get_xlim()
    right.set(xlabel="Unprompted rate, over the first row's", xlim=(min(low, 0.5), max(high, 2)))
    return Drawing(
        "Where it comes from",
        "What the animal was doing just before, and how readily it begins from each, with 95 % intervals.",
        figure,
    )


def network(results: Results) -> Drawing | None:
    if not (kinds := _kinds(results, "network")):
        return None
    every = pd.concat([own.pictures.network for own in kinds.values()])
    group = every.groupby("group")["weight"].sum().idxmax()
    given = every[every["group"] == group]
    involved = (
        pd.concat([given.groupby(end)["weight"].sum() for end in ("from", "to")]).groupby(level=0).sum()
    )
    names = sorted(involved.nlargest(_MOST_NODES).index)
    places = dict(zip(names, 1j * np.exp(-2j * np.pi * np.arange(len(names)) / len(names)), strict=True))
    figure, each = _side_by_side(kinds, 3.3)
    for ax, kind, own in each:
        pairs = own.pictures.network
        pairs = pairs[(pairs["group"] == group) & pairs["from"].isin(names) & pairs["to"].isin(names)]
        _graph(ax, pairs, places, COLOUR[kind.kind])
    some = f", and its {_MOST_NODES} most involved animals" * (len(involved) > _MOST_NODES)
    which = f" This is group “{group}”, where most switches are prompted{some}." * (
        every["group"].nunique() > 1 or bool(some)
    )
    return Drawing(
        "Who prompts whom",
        f"Arrows run to each animal from the {_ARROWS_EACH} that prompt it most. Width is the number of "
        f"switches put down to that pair, and a dot's area is all that an animal prompts.{which}",
        figure,
    )


def _graph(ax: Axes, pairs: pd.DataFrame, places: dict[str, complex], colour: str) -> None:
    prompts = pairs.groupby("from")["weight"].sum()
    for name, place in places.items():
        area = 10 + 110 * (prompts.get(name, 0) / prompts.max() if len(prompts) else 0)
        ax.scatter(place.real, place.imag, area, color=INK, zorder=3)
    _name_nodes(ax, places)
    heaviest = pairs.sort_values("weight", kind="stable").groupby("to").tail(_ARROWS_EACH)
    for source, target, weight in heaviest[["from", "to", "weight"]].itertuples(index=False):
        share = weight / heaviest["weight"].max()
        arrow = {"arrowstyle": "-|>", "connectionstyle": "arc3,rad=0.15", "shrinkA": 5, "shrinkB": 6}
        arrow |= {"color": colour, "linewidth": 0.3 + 2.5 * share, "alpha": 0.35 + 0.55 * share}
        ends = [(place.real, place.imag) for place in (places[target], places[source])]
        ax.annotate("", ends[0], ends[1], arrowprops=arrow)
    ax.set(xlim=(-1.45, 1.45), ylim=(-1.4, 1.4), aspect="equal")
    ax.set_axis_off()


def _name_nodes(ax: Axes, places: dict[str, complex]) -> None:
    """Outside the circle, a line apart even at its top and bottom, where the nodes lie nearly level."""
    for half in (1, -1):
        own = {name: place for name, place in places.items() if (place.imag >= 0) == (half > 0)}
        heights, below = {}, -_LINE
        for level in sorted({round(half * place.imag, 6) for place in own.values()}):
            heights[level] = below = max(1.15 * level, below + _LINE)
        for name, place in own.items():
            side = "center" if abs(place.real) < 1e-6 else "left" if place.real > 0 else "right"
            height = half * heights[round(half * place.imag, 6)]
            ax.text(1.13 * place.real, height, label(name, 10), ha=side, va="center", size=7)


def effects(results: Results) -> Drawing | None:
    kinds = named(results.influence)
    every = {(e.covariate, e.level): e for own in kinds.values() for e in own.effects}
    if not (rows := list(every)[: rows_on_a_page(0.4, _MOST_EFFECTS)]):
        return None
    shown = [
        what for what in _EFFECT_AXES if any(_shown(e, what) for own in kinds.values() for e in own.effects)
    ]
    figure, axes = panels(1, len(shown), 1.3 + 0.4 * len(rows), sharey=True)
    for ax, what in zip(axes, shown, strict=True):
        ax.axvline(1, color="0.75", linewidth=0.7)
        for (kind, own), shift in zip(kinds.items(), (-0.15, 0.15), strict=False):
            for effect in own.effects:
                if (value := _shown(effect, what)) and (effect.covariate, effect.level) in rows:
                    row = rows.index((effect.covariate, effect.level)) + shift
                    ax.hlines(row, value.low, value.high, color=COLOUR[kind.kind], linewidth=1)
                    mark = "o" if kind.kind == "start" else "s"
                    ax.plot(value.median, row, mark, color=COLOUR[kind.kind], label=titled(kind))
        logarithmic(ax.xaxis, 4)
        ax.set(xlabel=_EFFECT_AXES[what], ylim=(len(rows) - 0.5, -0.5))
    axes[0].set_yticks(range(len(rows)), [_effect_name(every[row]) for row in rows])
    legend(figure, axes)
    return Drawing(
        "The effects of covariates",
        "Each is a covariate of the animal that responds, with 95 % intervals. A level's factors are against "
        "the first level, and a number's are for one standard deviation (SD) of it."
        + f" These are the first {len(rows)} of the {len(every)} in the table."
        * (len(every) > len(rows)),
        figure,
        stamp=f"The first {len(rows)} of {len(every)} effects." * (len(every) > len(rows)),
    )


def _shown(effect: Effect, what: str) -> Estimate | None:
    """Only a level has a strength of its own."""
    return effect.factors[what] if what != "own" else None if effect.level is None else effect.strength


def _effect_name(effect: Effect) -> str:
    if effect.level is not None:
        return f"{label(effect.covariate, 14)}:\n{label(effect.level, 14)}"
    return f"{label(effect.covariate, 14)},\nper " + (f"SD ({number(effect.sd, 2)})" if effect.sd else "unit")
