"""The report: one page that needs nothing else."""

import base64
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import jinja2

from stopgo import words
from stopgo.analysis.outcome import need
from stopgo.analysis.paper.distances import missed_distances, observed_pulses
from stopgo.analysis.results import Results
from stopgo.analysis.results.reported import as_reported
from stopgo.cleaning.account import describe_input
from stopgo.files import plain, read_json, write_text
from stopgo.inference.by_likelihood.points import PRIOR_WIDTHS
from stopgo.influence.results import above
from stopgo.influence.terms import RULES
from stopgo.model.rules import MODELS, PAPERS_RULE, UNINHIBITED
from stopgo.narration import behaviours, firmness, prompts, samples, standouts, terms
from stopgo.narration.answers import answers, herd_fit, within_paper
from stopgo.narration.answers import fit as paper_fit
from stopgo.narration.cautions import SWEPT, cautions, paper_cautions
from stopgo.narration.logs import of_behaviour
from stopgo.narration.merging import merged
from stopgo.narration.paragraph import for_a_paper
from stopgo.narration.rungs import HOLDING, RUNGS, SHAPES, hinted
from stopgo.narration.vocabulary import both, event_name, named
from stopgo.narration.warned import OF_THE_PAPER
from stopgo.report import sheep
from stopgo.report.brief import of_a_log
from stopgo.report.data_tables import data_tables, fault_labels
from stopgo.report.influence_tables import findings_table, influence_tables, tables_about
from stopgo.report.model_tables import model_tables
from stopgo.report.prediction_tables import prediction_tables
from stopgo.report.table import Table
from stopgo.report.viewer import twins_data, viewer_data

_TYPES = {"svg": "image/svg+xml", "pdf": "application/pdf", "csv": "text/csv;charset=utf-8"}
_LARGEST_CSV = 400_000  # bytes; a larger table is only a file
_LARGEST_EACH, _ROWS_EACH = 60_000, 96  # the same, and the rows shown, for each behaviour of a log


def write_report(findings: Results, figures: Iterable[Path], tables: Path, page: Path) -> None:
    """Write the CSVs into the folder `tables`, then the `page`. `figures` come from `write_figures`."""
    findings = as_reported(findings)
    quality = findings.quality
    animals = [animal for group in quality.groups for animal in group.faults]
    labels = fault_labels(quality)
    faults = {text: sum(animal.get(key, 0) for animal in animals) for key, text in labels.items()}
    values = {
        "settings": findings.summary.provenance.settings,
        "simulated": findings.simulated,
        "log": quality.log,
        "figures": {name: figure for folder in figures for name, figure in embedded_figures(folder).items()},
        "tables": saved_tables(tables_of(findings), findings.simulated, tables),
        "answers": answers(findings),
        "cautions": list(cautions(findings)),
        "paper_cautions": list(paper_cautions(findings)),
        "for_a_paper": list(for_a_paper(findings)),
        "understood": list(describe_input(plain(quality))),
        "faults": {text: total for text, total in faults.items() if total},
    }
    values |= _of_a_log(findings, values) if quality.log else _of_tracks(findings)
    render("report.html", page, study=findings, kinds=behaviours.every_kind(findings), **values)


def _of_tracks(results: Results) -> dict[str, Any]:
    return {
        "fits": [results.influence] if results.influence else [],
        "verdict": next(iter(herd_fit(results)), None),
        "paper_verdict": paper_fit(results),
        "within_paper": within_paper(results),
        "missed": missed_distances(results),
        "pulses": observed_pulses(results),
        "viewer": viewer_data(results),
        "twins": twins_data(results),
    }


def _of_a_log(results: Results, shared: dict[str, Any]) -> dict[str, Any]:
    told, sections, tables = behaviours.told(results), behaviours.sections(results), shared["tables"]
    overview = {"influence": (findings_table(results), tables["influence"][1])} if told else {}
    return {
        "fits": list(told.values()),
        "tables": tables | overview,
        "behaviours": {link: (name, _section(results, name, shared)) for name, link in sections.items()},
        "unshown": [name for name in told if name not in sections],
    }


def _section(whole: Results, behaviour: str, shared: dict[str, Any]) -> str:
    """The sections that tracks have, filled with one behaviour's figures and tables."""
    results, suffix = whole.about(behaviour), f"-{behaviours.places(whole)[behaviour]}"
    fit, figures = need(results.influence), shared["figures"]
    tables = {name: table for name, table in tables_about(results) if table.rows}
    own = {
        "study": results,
        "kinds": named(fit),
        "fits": [fit],
        "suffix": suffix,
        "answer": of_behaviour(fit),
        "verdict": next(iter(herd_fit(results)), None),
        "twins": None,
        "figures": {name.removesuffix(suffix): figures[name] for name in figures if name.endswith(suffix)},
        "tables": {
            name: (replace(table, most=_ROWS_EACH), _csv_address(table.csv(whole.simulated), _LARGEST_EACH))
            for name, table in tables.items()
        },
    }
    return fill("sections/behaviour.html", **shared | own)


def tables_of(results: Results) -> dict[str, Table]:
    """The page's tables by name, less those with no rows."""
    results = as_reported(results)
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
        words.capital,
        merged,
    )
    environment.filters |= {function.__name__: function for function in filters}
    environment.filters |= {"rows": plain, "rule_label": lambda name: MODELS[name].label}
    environment.globals |= {
        own.__name__: own for own in (both, event_name, of_a_log, words.not_field_data, above, hinted)
    }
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
        "HOLDING": HOLDING,
        "SWEPT": SWEPT,
        "OF_THE_PAPER": OF_THE_PAPER,
        "firmness": firmness,
        "prompts": prompts,
        "standouts": standouts,
        "terms": terms,
        "samples": samples,
        "suffix": "",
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
        saved[name] = table, _csv_address(text, _LARGEST_CSV)
    return saved


def _csv_address(text: str, largest: int) -> str | None:
    return _address("csv", text.encode()) if len(text) <= largest else None


def _address(kind: str, content: bytes) -> str:
    return f"data:{_TYPES[kind]};base64,{base64.b64encode(content).decode()}"
