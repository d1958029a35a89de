"""The travelling pulse: the paper's Figs 4 and 5, and where two pulses coexist."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from stopgo.analysis.results import Results
from stopgo.analysis.results.predictions import Densities, Simulations
from stopgo.report.figures.predictions import extrapolation
from stopgo.report.figures.style import (
    GREEN,
    INK,
    MODELLED,
    PALE,
    PARTLY_MODELLED,
    STOPPED,
    WALKING,
    Drawing,
    key,
    legend,
    logarithmic,
    narrow,
    panels,
    whiskers,
)
from stopgo.words import span, with_unit

_DENSITY = "Density (animals/m)"
_CENTRED = "From the group's centre (m)"


def pulse(results: Results) -> Drawing | None:
    if not results.density or not (run := results.density.run):
        return None
    figure, (left, right) = panels(1, 2, 2.8, width_ratios=[4, 3])
    for k, profile in enumerate(run.profiles):
        total = profile.stopped + profile.moving
        left.plot(profile.x, total, color=str(0.7 * (1 - k / (len(run.profiles) - 1))), linewidth=0.9)
    highest = max((each.stopped + each.moving).max() for each in run.profiles[1:])
    left.set(title="(a) The pulse as it travels", xlabel="Place along the path (m)", ylabel=_DENSITY)
    left.set_ylim(0, 1.25 * highest)
    y = profile.x - profile.centre
    right.plot(y, total, color=INK, label="All")
    right.plot(y, profile.stopped, "--", color=STOPPED, label="Stopped")
    right.plot(y, profile.moving, "-.", color=WALKING, label="Walking")
    right.set(title="(b) Its final shape", xlabel=_CENTRED, ylabel=_DENSITY, ylim=(0, None))
    right.set_xlim(-4 * run.sd, 4 * run.sd)
    legend(figure, [right])
    return Drawing(
        "Fig 4. The group as a travelling pulse",
        f"The density equations for a group of {run.size}, from a compact group all stopped. (a) Every "
        f"{span(run.duration / (len(run.profiles) - 1))}, from pale to dark. A shape that stops "
        f"widening is a pulse: the group keeps together. (b) After {span(run.duration)}; the front is to "
        f"the right.{extrapolation(results, [run.size])}",
        figure,
        stamp=MODELLED,
    )


def sizes(results: Results) -> Drawing | None:
    simulation, density = results.simulation, results.density
    if not simulation or not density:
        return None
    pulses, groups = {each.size: each for each in density.pulses}, simulation.groups
    shown = [groups[-1], groups[0]][: len(groups)]
    figure, axes = panels(1, len(shown) + 1, 3.0)
    for ax, letter, group in zip(axes, "ab", shown, strict=False):
        places = group.places
        ax.fill_between(
            places["y"], places["density"], step="mid", color="0.75", lw=0, label="Simulated animals"
        )
        if (shape := pulses[group.size].profile) is not None:
            ax.plot(shape["y"], shape["density"], color=GREEN, label="Steady pulse")
            if shape["low"].notna().any():
                style = {"color": GREEN, "alpha": 0.25, "linewidth": 0, "label": "95 % band of the pulse"}
                ax.fill_between(shape["y"], shape["low"], shape["high"], **style)
        ax.set(title=f"({letter}) Groups of {group.size}", xlabel="From the centre (m)", ylabel=_DENSITY)
        ax.set(xlim=places["y"].iloc[[0, -1]], ylim=(0, None))
    _speeds(axes[-1], simulation, density)
    axes[-1].set_title(f"({'abc'[len(shown)]}) Speed of the group")
    legend(figure, axes, 3)
    return Drawing(
        "Fig 5. Simulated animals beside the density equations",
        "Where animals stand around their group's centre, and how fast groups of each size advance. The "
        "density equations treat a group as a continuum, so they can differ from simulated animals, most "
        "of all in small groups. Bars are 95 % intervals for the pulse, and ± 2 standard errors for the "
        f"observed speed.{extrapolation(results, pulses)}",
        figure,
        stamp=PARTLY_MODELLED,
    )


def _speeds(ax: Axes, simulation: Simulations, density: Densities) -> None:
    ax.plot(
        [run.size for run in simulation.speeds],
        [run.speed for run in simulation.speeds],
        "o-",
        color="0.4",
        markerfacecolor="white",
        lw=0.7,
        label="Simulated groups",
    )
    for each in density.pulses:
        stable = [row.speed for row in each.stable.itertuples()]
        low, high = (each.speed.low, each.speed.high) if each.speed else (np.nan, np.nan)
        if stable:
            whiskers(
                ax,
                [each.size],
                stable[:1],
                [low],
                [high],
                color=GREEN,
                label="Pulse speed",
            )
        if stable[1:]:
            ax.plot(each.size, stable[-1], "^", color=GREEN, label="A second, fast pulse")
    seen = simulation.observed.astype(float)
    speed, error = seen["observed"] / seen["duration"], 2 * seen["observed_se"] / seen["duration"]
    whiskers(
        ax, seen["size"] * 1.08, speed, speed - error, speed + error, color=INK, marker="s", label="Observed"
    )
    every = [each.size for each in density.pulses]
    logarithmic(
        ax.xaxis,
        ticks=[n for n in (2**k for k in range(1, 11)) if every[0] <= n <= every[-1]][:7] or every[:1],
    )
    ax.set(xlabel="Group size", ylabel="Speed (m/s)", xlim=(every[0] / 1.3, every[-1] * 1.3))
    ax.set_ylim(min(0, ax.get_ylim()[0]), 1.08 * ax.get_ylim()[1])


def coexistence(results: Results) -> Drawing | None:
    density, feed = results.density, results.feed
    if not density or not feed or feed.at_prior or not feed.parameters.alpha_A > 0:
        return None
    grid, fitted = density.coexistence, feed.parameters
    figure, (ax,) = panels(1, 1, 2.9)
    shades = {"No stable pulse": "#ffffff", "One pulse": PALE, "A slow and a fast pulse": WALKING}
    alpha, beta = np.log(grid.alpha_A), grid.beta
    edges = [np.append(each, 2 * each[-1] - each[-2]) - (each[1] - each[0]) / 2 for each in (alpha, beta)]
    counts = np.minimum(grid.stable_pulses, 2).T
    ax.pcolormesh(
        np.exp(edges[0]),
        edges[1],
        counts,
        cmap=ListedColormap([*shades.values()]),
        vmin=0,
        vmax=2,
        rasterized=True,
    )
    ends = [fitted.beta_A, fitted.beta_I]
    marks = ax.plot([fitted.alpha_A] * 2, ends, "o-", color=INK, label="The study's beta_A and beta_I")
    logarithmic(ax.xaxis)
    ax.set(xlabel=with_unit("alpha_A"), ylabel="beta, for both starts and stops")
    patches = [Patch(facecolor=colour, edgecolor="0.5", label=text) for text, colour in shades.items()]
    shown = [*patches, *marks]
    if narrow():
        key(figure, shown, [str(each.get_label()) for each in shown], 2)
    else:
        figure.legend(handles=shown, loc="outside right upper")
    return Drawing(
        "Where two pulses coexist",
        f"Stable pulses for a group of {grid.size}, as the pull of a walker (alpha_A) and its growth "
        "with numbers (beta) vary. Where two coexist, the same animals can settle into slow grazing or a "
        "fast march. The map gives starts and stops one beta, so the study's own two values only roughly "
        "place it.",
        figure,
        stamp=MODELLED,
    )
