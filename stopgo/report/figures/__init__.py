"""The report's figures, in two sets that can be drawn side by side."""

from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

from stopgo.analysis.results import Results
from stopgo.errors import InputError, NotEstimable
from stopgo.files import replacing, write_json
from stopgo.report.figures import (
    checks,
    estimates,
    herd,
    influence,
    movement,
    predictions,
    pulses,
    states,
    terms,
)
from stopgo.report.figures.style import Drawing, export, stamped, styled

# A function gives None where the study has nothing for it to show.
SETS: dict[str, dict[str, Callable[[Results], Drawing | None]]] = {
    "data": {
        "influence-response": influence.response,
        "influence-distance": influence.distance,
        "influence-around": influence.around,
        "influence-timing": terms.timing,
        "influence-spacing": terms.spacing,
        "influence-cues": terms.cues,
        "influence-memory": influence.memory,
        "influence-network": influence.network,
        "influence-effects": influence.effects,
        "speed": movement.speed,
        "traces": states.traces,
        "fig1-coordination": movement.coordination,
        "fig2-rates": estimates.rates,
        "stopping": estimates.stopping,
        "stimulus": estimates.stimulus,
        "ranking": checks.ranking,
        "sweep": checks.sweep,
        "leaders": checks.leaders,
    },
    "model": {
        "posteriors": estimates.posteriors,
        "calibration": predictions.calibration,
        "fit": checks.fit,
        "herd-checks": herd.checks,
        "distances": predictions.distances,
        "fig3-travel": predictions.travel,
        "fig4-pulse": pulses.pulse,
        "fig5-sizes": pulses.sizes,
        "coexistence": pulses.coexistence,
    },
}
FIGURES = {name: function for own in SETS.values() for name, function in own.items()}


def draw(results: Results, name: str) -> Figure:
    """One figure by name, stamped with its origin."""
    if name not in FIGURES:
        raise InputError(f"There is no figure '{name}': choose from {', '.join(FIGURES)}.")
    with styled():
        if not (drawing := FIGURES[name](results)):
            raise NotEstimable(
                f"The study gives nothing to draw as '{name}'; its warnings say what is missing."
            )
        figure = stamped(drawing, results.simulated)
        figure.draw_without_rendering()  # ticks are made as they are drawn, and must get this style too
    return figure


def write_figures(findings: Results, which: str, folder: Path) -> None:
    """Write the set `which` ("data" or "model") as SVG and PDF, then its `captions.json`."""
    captions = {}
    with styled():
        for name, function in SETS[which].items():
            if drawing := function(findings):
                save(drawing, findings.simulated, folder / name)
                captions[name] = {"title": drawing.title, "caption": drawing.caption}
    write_json(folder / "captions.json", captions)


def save(drawing: Drawing, simulated: bool, stem: Path) -> None:
    """Write one figure's two files."""
    for kind, content in export(drawing, simulated).items():
        with replacing(stem.with_suffix(f".{kind}")) as partial:
            partial.write_bytes(content)
