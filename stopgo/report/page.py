"""The report: one page that needs nothing else."""

import base64
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import jinja2

from stopgo import words
from stopgo.analysis.paper.distances import missed_distances, observed_pulses
from stopgo.analysis.results import Results
from stopgo.cleaning.account import describe_input
from stopgo.cleaning.labels import FAULT_LABELS
from stopgo.files import plain, read_json, write_text
from stopgo.inference.by_likelihood.points import PRIOR_WIDTHS
from stopgo.influence.terms import RULES
from stopgo.model.rules import MODELS, PAPERS_RULE, UNINHIBITED
from stopgo.narration.answers import answers, within_paper
from stopgo.narration.cautions import cautions
from stopgo.narration.rungs import RUNGS, SHAPES
from stopgo.report import sheep
from stopgo.report.data_tables import data_tables
from stopgo.report.influence_tables import influence_tables
from stopgo.report.model_tables import model_tables
from stopgo.report.prediction_tables import prediction_tables
from stopgo.report.table import Table
from stopgo.report.viewer import twins_data, viewer_data

_TYPES = {"svg": "image/svg+xml", "pdf": "application/pdf", "csv": "text/csv;charset=utf-8"}
_LARGEST_CSV = 400_000  # bytes; a larger table is only a file


def write_report(findings: Results, figures: Iterable[Path], tables: Path, page: Path) -> None:
    """Write the CSVs into the folder `tables`, then the `page`. `figures` come from `write_figures`."""
    quality = findings.quality
    animals = [animal for group in quality.groups for animal in group.faults]
    faults = {text: sum(animal.get(key, 0) for animal in animals) for key, text in FAULT_LABELS.items()}
    render(
        "report.html",
        page,
        study=findings,
        settings=findings.summary.provenance.settings,
        simulated=findings.simulated,
        figures={name: figure for folder in figures for name, figure in embedded_figures(folder).items()},
        tables=saved_tables(tables_of(findings), findings.simulated, tables),
        answers=answers(findings),
        within_paper=within_paper(findings),
        cautions=list(cautions(findings)),
        understood=list(describe_input(plain(quality))),
        faults={text: total for text, total in faults.items() if total},
        missed=missed_distances(findings),
        pulses=observed_pulses(findings),
        viewer=viewer_data(findings),
        twins=twins_data(findings),
    )


def tables_of(results: Results) -> dict[str, Table]:
    """The page's tables by name, less those with no rows."""
    every = (
        *influence_tables(results),
        *data_tables(results),
        *model_tables(results),
        *prediction_tables(results),
    )
    return {name: table for name, table in every if table.rows}


def render(template: str, page: Path, **values: Any) -> None:
    """Fill a template, with every value escaped, and write it whole."""
    write_text(page, fill(template, **values))


def fill(template: str, **values: Any) -> str:
    """A template's text, with every value escaped."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("stopgo.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        extensions=["jinja2.ext.do"],
    )
    filters = (
        words.number,
        words.estimate,
        words.p_is,
        words.percent,
        words.span,
        words.listed,
        words.quoted,
    )
    environment.filters |= {function.__name__: function for function in filters}
    environment.filters |= {"rows": plain, "rule_label": lambda name: MODELS[name].label}
    environment.globals |= {
        "count": words.count,
        "SHEEP": sheep.LABEL,
        "MODELS": MODELS,
        "PAPERS_RULE": PAPERS_RULE,
        "UNINHIBITED": UNINHIBITED,
        "RUNGS": RUNGS,
        "RULES": RULES,
        "SHAPES": SHAPES,
        "PRIOR": PRIOR_WIDTHS,
        "said": {},
    } | values
    return environment.get_template(template).render()


def embedded_figures(folder: Path) -> dict[str, dict[str, str]]:
    """The figures in a folder, by name: `title`, `caption`, and `svg` and `pdf` as data addresses."""
    return {
        name: texts
        | {kind: _address(kind, (folder / f"{name}.{kind}").read_bytes()) for kind in ("svg", "pdf")}
        for name, texts in read_json(folder / "captions.json").items()
    }


def saved_tables(
    tables: Mapping[str, Table], simulated: bool, folder: Path
) -> dict[str, tuple[Table, str | None]]:
    """Write each as CSV, and pair it with that as a data address if it is small enough."""
    saved = {}
    for name, table in tables.items():
        text = table.csv(simulated)
        write_text(folder / f"{name}.csv", text)
        saved[name] = table, _address("csv", text.encode()) if len(text) <= _LARGEST_CSV else None
    return saved


def _address(kind: str, content: bytes) -> str:
    return f"data:{_TYPES[kind]};base64,{base64.b64encode(content).decode()}"
