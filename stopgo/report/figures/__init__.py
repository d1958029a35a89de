"""The report's figures, in two sets that can be drawn side by side."""

from collections.abc import Callable, Iterator
from numbers import Real
from pathlib import Path

from matplotlib.figure import Figure

from stopgo.analysis.results import Results
from stopgo.analysis.results.reported import as_reported
from stopgo.errors import InputError, NotEstimable
from stopgo.files import replacing, write_json
from stopgo.narration.behaviours import fitted, places, sections
from stopgo.report.figures import (
    checks,
    estimates,
    herd,
    influence,
    log,
    movement,
    predictions,
    pulses,
    routine,
    states,
    terms,
)
from stopgo.report.figures.style import Drawing, export, stamped, styled
from stopgo.words import listed, quoted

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
        "influence-routine": routine.routine,
        "influence-origin": influence.origin,
        "herd-bouts": log.twins,
        "log": log.bouts,
        "time-budget": log.budget,
        "activity": log.activity,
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
# A log has these once, and those that begin like the next for each behaviour. All others need a path.
_OF_A_LOG = ("log", "time-budget", "activity", "fig2-rates", "leaders")
_OF_A_BEHAVIOUR = ("influence-", "herd-")
_NARROWEST, _WIDEST = 75, 300  # mm; in less, type that a journal would take does not fit
FIGURES = {name: function for own in SETS.values() for name, function in own.items()}


def figure_names(results: Results) -> list[str]:
    """What `draw` takes. In a log, `influence-memory:lying` is that figure of one behaviour."""
    if not results.quality.log:
        return list(FIGURES)
    each = [name for name in FIGURES if name.startswith(_OF_A_BEHAVIOUR)]
    return [*_OF_A_LOG, *(f"{name}:{behaviour}" for behaviour in fitted(results) for name in each)]


def draw(results: Results, name: str, width: float | None = None) -> Figure:
    """One figure by name, stamped with its origin. Without a behaviour, a log's is of its main one.

    With a `width` in mm it is laid out for a journal; without, as in the report.
    """
    if width is not None and not (isinstance(width, Real) and _NARROWEST <= float(width) <= _WIDEST):
        raise InputError(
            f"A figure cannot have the width {width!r}. Give a number of millimetres from {_NARROWEST} to "
            f"{_WIDEST}, such as 85 for one column of a journal or 170 for two."
        )
    kind, _, behaviour = name.partition(":")
    logged, asked = bool(results.quality.log), fitted(results)
    if kind not in FIGURES or (behaviour and name not in figure_names(results)):
        of_each = f" Add one of {listed(quoted(asked))} after a colon, as in 'influence-memory:NAME'."
        raise InputError(
            f"There is no figure '{name}': choose from {', '.join(FIGURES)}.{of_each * bool(asked)}"
        )
    results = as_reported(results, trials=False) if kind.startswith("influence-") else results
    with styled(width):
        if logged and kind.startswith(_OF_A_BEHAVIOUR):
            drawing = FIGURES[kind](results.about(behaviour))
        else:
            drawing = FIGURES[kind](results) if not logged or kind in _OF_A_LOG else None
        if not drawing:
            raise NotEstimable(
                f"The study gives nothing to draw as '{name}'; its warnings say what is missing."
            )
        return stamped(drawing, results.simulated, logged)


def write_figures(findings: Results, which: str, folder: Path) -> None:
    """Write the set `which` ("data" or "model") as SVG and PDF, then its `captions.json`."""
    captions, findings = {}, as_reported(findings, trials=False) if which == "data" else findings
    with styled():
        for name, drawing in _drawings(findings, which):
            if drawing:
                save(drawing, findings.simulated, folder / name, bool(findings.quality.log))
                captions[name] = {"title": drawing.title, "caption": drawing.caption}
    write_json(folder / "captions.json", captions)


def _drawings(results: Results, which: str) -> Iterator[tuple[str, Drawing | None]]:
    """By the name of its file, which ends in a behaviour's number: the name itself may be any text."""
    if not results.quality.log:
        yield from ((name, function(results)) for name, function in SETS[which].items())
        return
    # The model's set reads the checks, and not the fit.
    checked = results.herd_checks.behaviours if which == "model" and results.herd_checks else {}
    shown, place = checked if which == "model" else sections(results), places(results)
    for name, function in SETS[which].items():
        if name in _OF_A_LOG:
            yield name, function(results)
        elif name.startswith(_OF_A_BEHAVIOUR):
            yield from ((f"{name}-{place[own]}", function(results.about(own))) for own in shown)


def save(drawing: Drawing, simulated: bool, stem: Path, logged: bool = False) -> None:
    """Write one figure's two files."""
    for kind, content in export(drawing, simulated, logged).items():
        with replacing(stem.with_suffix(f".{kind}")) as partial:
            partial.write_bytes(content)
