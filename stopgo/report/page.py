"""The report: one page that needs nothing else."""

import base64
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import jinja2

from stopgo.cleaning.account import describe_input
from stopgo.cleaning.labels import FAULT_LABELS
from stopgo.files import read_json, write_text
from stopgo.inference.by_likelihood.poisson import PRIOR_SD
from stopgo.report import answers, cautions, sheep, words
from stopgo.report.data_tables import data_tables
from stopgo.report.findings import Findings
from stopgo.report.model_tables import model_tables
from stopgo.report.table import Table
from stopgo.report.viewer import viewer_data

_TYPES = {"svg": "image/svg+xml", "pdf": "application/pdf", "csv": "text/csv;charset=utf-8"}
_LARGEST_CSV = 400_000  # bytes; a larger table is only a file


def write_report(findings: Findings, figures: Iterable[Path], tables: Path, page: Path) -> None:
    """Write the CSVs into the folder `tables`, then the `page`. `figures` come from `write_figures`."""
    shown = {name: table for name, table in (*data_tables(findings), *model_tables(findings)) if table.rows}
    quality = findings.steps["quality"]
    animals = [animal for group in quality["groups"] for animal in group["faults"]]
    faults = {text: sum(animal[key] for animal in animals) for key, text in FAULT_LABELS.items()}
    render(
        "report.html",
        page,
        study=findings,
        steps=findings.steps,
        settings=findings.settings,
        simulated=findings.simulated,
        figures={name: figure for folder in figures for name, figure in embedded_figures(folder).items()},
        tables=saved_tables(shown, findings.simulated, tables),
        answers=answers.answers(findings),
        cautions=list(cautions.cautions(findings)),
        understood=list(describe_input(quality)),
        faults={text: total for text, total in faults.items() if total},
        rivals=answers.rivals,
        robustness=cautions.robustness(findings),
        disagreements=cautions.disagreements(findings),
        missed=cautions.missed_distances(findings),
        pulses=cautions.observed_pulses(findings),
        prior=PRIOR_SD.tolist(),
        viewer=viewer_data(findings),
    )


def render(template: str, page: Path, **values: Any) -> None:
    """Fill a template, with every value escaped, and write it whole."""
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
        words.model_name,
    )
    environment.filters |= {function.__name__: function for function in filters}
    environment.globals |= {
        "count": words.count,
        "SHEEP": sheep.LABEL,
        "said": {},
    } | values
    write_text(page, environment.get_template(template).render())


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
