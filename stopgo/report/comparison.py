"""The page that sets several studies beside each other, and beside the paper's sheep."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.ticker import MaxNLocator

from stopgo.analysis.results import Results
from stopgo.analysis.results.prompting import BehaviourFigures
from stopgo.estimate import Estimate
from stopgo.files import write_json
from stopgo.influence.results import Finding, above
from stopgo.narration import answers
from stopgo.narration.behaviours import mirrors_among
from stopgo.narration.prompts import cannot_tell
from stopgo.narration.vocabulary import Switch, both, switch
from stopgo.report import sheep
from stopgo.report.figures import save
from stopgo.report.figures.style import (
    COLOURS,
    SHEEP_GREY,
    Drawing,
    label,
    legend,
    logarithmic,
    panels,
    styled,
)
from stopgo.report.influence_tables import FINDINGS, FINDINGS_NOTE, FINDINGS_WORDS, IF_SLOW
from stopgo.report.page import embedded_figures, render, saved_tables
from stopgo.report.table import Table, gathered, spread
from stopgo.words import PARAMETERS, absent, capital, listed, percent, with_unit

_MOST_DRAWN = 16
_MARKS: dict[str, Any] = {
    "likelihood": (-0.15, {"color": COLOURS[0], "marker": "o", "label": "Likelihood"}),
    "regression": (0.15, {"color": COLOURS[1], "marker": "s", "label": "Regression"}),
    "as published": (
        0,
        {"color": SHEEP_GREY, "marker": "D", "markerfacecolor": "white", "label": sheep.LABEL},
    ),
}


class _Line(NamedTuple):
    study: str
    simulated: bool
    by_method: Mapping[str, Mapping[str, Estimate | None]]


_SHEEP = _Line(sheep.LABEL, False, {"as published": sheep.ESTIMATES})


def write_comparison(studies: Sequence[Results], links: Sequence[str], folder: Path, page: Path) -> None:
    """Write the `page`, with its figure and tables in `folder`. `links` are the addresses of the reports.

    Each study needs the steps quality, gait, comparison, checks and summary.
    """
    # The paper's parameters are of walking, so a log's regression does not stand beside them.
    tracked = [study for study in studies if not study.quality.log]
    rows = [_Line(study.name, study.simulated, study.summary.estimates.by_method) for study in tracked]
    names = [
        name
        for name in PARAMETERS
        if name in sheep.ESTIMATES or any(name in row.by_method.get("likelihood", ()) for row in rows)
    ]
    simulated = [study.name for study in studies if study.simulated]
    captions = {}
    with styled():
        if tracked:
            drawing = _forest(rows[:_MOST_DRAWN], names, len(rows))
            save(drawing, False, folder / "parameters")
            captions["parameters"] = {"title": drawing.title, "caption": drawing.caption}
    write_json(folder / "captions.json", captions)
    tables = {"studies": _overview(studies), "influence": _influence(studies)}
    if tracked:
        tables["starts"] = _estimates("Starting", rows, [name for name in names if "_A" in name])
        tables["stops"] = _estimates("Stopping", rows, [name for name in names if "_I" in name])
    render(
        "comparison.html",
        page,
        links={study.name: link for study, link in zip(studies, links, strict=True)},
        simulated=False,
        simulated_studies=simulated,
        logged=[study.name for study in studies if study.quality.log],
        tracked=bool(tracked),
        misfits=[study.name for study in studies if study.checks and not study.checks.fits],
        uncorrected=[study.name for study in studies if not _corrected(study)],
        figures=embedded_figures(folder),
        tables=saved_tables({name: table for name, table in tables.items() if table.rows}, False, folder),
    )


def _corrected(study: Results) -> bool:
    likelihood = study.summary.likelihood
    return not likelihood or likelihood.correction.applied


def _marked(name: str, simulated: bool) -> str:
    return f"{name} (SIMULATED)" if simulated else name


def _overview(studies: Sequence[Results]) -> Table:
    rows = []
    for study in studies:
        gait = study.gait
        rows.append(
            {
                "study": study.name,
                "simulated": study.simulated,
                "groups": len(study.quality.groups),
                "sizes": listed(study.quality.sizes),
                "walking_speed": gait.walking_speed if gait else None,
                "moving_fraction": study.states.moving_fraction if gait else None,
                "imitation": _imitation(study),
                "fit": answers.fit(study).headline if study.paced_gait else "It cannot be used.",
            }
        )
    columns: dict[str, Any] = {
        "Study": lambda row: _marked(row["study"], row["simulated"]),
        "Groups": "groups",
        "Sizes": "sizes",
        "Walking speed (m/s)": "walking_speed",
        "Time walking": lambda row: percent(row["moving_fraction"]),
        "Do they imitate?": "imitation",
        "Does the paper's model fit?": "fit",
    }
    if all(study.quality.log for study in studies):
        columns = {heading: columns[heading] for heading in ("Study", "Groups", "Sizes", "Do they imitate?")}
    return Table(
        "The studies",
        rows,
        columns,
        words=("Study", "Sizes", "Do they imitate?", "Does the paper's model fit?"),
    )


def _imitation(study: Results) -> str:
    if study.quality.log and study.summary.influence:
        if cannot_tell(kinds := _kinds(study)):
            return "These data cannot tell."
        found = [
            f"{kind.doing} is {'held back' if own.holding else 'prompted'}"
            + ", unless by a sudden cue" * (own.rung == "fast")
            for kind, own in kinds.items()
            if above(own.rung, "slow")
        ]
        return (
            capital(f"{'; '.join(found[:4])}{'; and more' * (len(found) > 4)}.")
            if found
            else "Not proven for any behaviour."
        )
    return next((own.headline for own in study.summary.answers if own.section == "influence"), "No states.")


def _kinds(study: Results) -> dict[Switch, Finding]:
    """From the summary, which is all that this page reads of the fit."""
    if not (influence := study.summary.influence):
        return {}
    each: dict[Any, BehaviourFigures] = {name: own for name, own in influence.behaviours.items() if own}
    mirrors = mirrors_among(study.quality, each)
    return {
        kind: found
        for name, own in (each or {None: influence}).items()
        for kind in both(name)
        if name not in mirrors and (found := getattr(own, kind.kind))
    }


def _influence(studies: Sequence[Results]) -> Table:
    rows: list[dict[str, Any]] = []
    for study in studies:
        for kind, own in _kinds(study).items():
            rows.append({"study": study.name, "simulated": study.simulated, "kind": kind.kind})
            rows[-1] |= {
                name: getattr(own, name)
                for name in ("switches", "evidence", "rule", "settled", "stated", "holds_back")
            }
            rows[-1] |= {"ceiling": own.limit, "corrected": bool(own.uncorrected and not own.corrected)}
            for name in ("strength", "reach", "prompted"):
                rows[-1] |= spread(name, getattr(own, name))
            rows[-1] |= {"behaviour": kind.behaviour} if kind.behaviour else {}
    columns: dict[str, Any] = {"Study": lambda row: _marked(row["study"], row["simulated"]), **FINDINGS}
    columns["Switch"] = lambda row: switch(row["kind"], row.get("behaviour")).one
    columns["Corrected for observation"] = lambda row: (
        ("yes" if row["corrected"] else "no") * bool(row["rule"])
    )
    note = f"{FINDINGS_NOTE} {IF_SLOW}"
    return Table("Who prompts whom", rows, columns, note, words=("Study", *FINDINGS_WORDS))


def _estimates(title: str, studies: list[_Line], names: list[str]) -> Table:
    rows: list[dict[str, Any]] = []
    for line in [*studies, _SHEEP]:
        for method, values in line.by_method.items():
            rows.append({"study": line.study, "simulated": line.simulated, "method": method})
            for name in names:
                rows[-1] |= spread(name, values.get(name))
    columns: dict[str, Any] = {
        "Study": lambda row: _marked(row["study"], row["simulated"]),
        "Method": "method",
    }
    columns |= {with_unit(name): gathered(name) for name in names}
    return Table(title, rows, columns, "Medians with 95 % intervals.", words=("Study", "Method"))


def _forest(studies: list[_Line], names: list[str], total: int) -> Drawing:
    rows, lines = -(-len(names) // 4), [*studies, _SHEEP]
    figure, axes = panels(rows, 4, 0.4 + rows * (0.7 + 0.3 * len(lines)), sharey=True)
    for ax in axes[len(names) :]:
        ax.set_axis_off()
    for ax, name in zip(axes, names, strict=False):
        ax.axhspan(len(studies) - 0.5, len(studies) + 0.5, color="0.94")
        for row, line in enumerate(lines):
            for method, (shift, style) in _MARKS.items():
                if value := line.by_method.get(method, {}).get(name):
                    if not absent(value.low):
                        ax.hlines(row + shift, value.low, value.high, color=style["color"], linewidth=1)
                    ax.plot(value.median, row + shift, linestyle="none", markersize=4, **style)
        if PARAMETERS[name].unit and ax.lines:
            logarithmic(ax.xaxis, 2)
        else:
            ax.xaxis.set_major_locator(MaxNLocator(3))
        ax.set(xlabel=with_unit(name), ylim=(len(lines) - 0.5, -0.5))
    axes[0].set_yticks(
        range(len(lines)), [label(name, 18) + "\n(SIMULATED)" * made for name, made, _ in lines]
    )
    legend(figure, axes)
    cut = f" The first {len(studies)} of {total} studies are drawn." if total > len(studies) else ""
    caption = f"Medians with 95 % intervals; rates are on log scales. An empty row means no estimate.{cut}"
    return Drawing("The parameters of each study", caption, figure)
