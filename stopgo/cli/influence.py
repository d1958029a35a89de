"""`stopgo influence`: who prompts whom, without Snakemake and without the paper's stages.

Without `--thorough` it makes no checks. Its text then gives the observed strength, and the corrected one
marked as not checked; in its JSON, `strength` is corrected and `checks` is null.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from stopgo.analysis.names import study_name
from stopgo.analysis.prompting.influence import influence_figures
from stopgo.analysis.prompting.open_model import at_risk
from stopgo.analysis.results.reported import as_reported
from stopgo.chain.memory import InMemory
from stopgo.chain.processes import usable_cores
from stopgo.cleaning.account import printable
from stopgo.errors import InputError
from stopgo.files import read_yaml, to_json
from stopgo.influence.risk_table import FIRST_COLUMNS
from stopgo.influence.stated import check_model
from stopgo.influence.terms import RULES
from stopgo.narration.behaviours import fitted
from stopgo.narration.merging import merged
from stopgo.narration.summary import state_figures
from stopgo.narration.warned import of_influence
from stopgo.readers.files import study_files
from stopgo.report.long_table import write_parts
from stopgo.report.terminal import findings_in_full
from stopgo.schema import validate
from stopgo.settings import Settings, load_settings, merge_settings, settings_file
from stopgo.stages.pairs import write_pairs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "study", type=Path, metavar="STUDY_OR_FILE", help="a folder of tracks or logs, or one file"
    )
    parser.add_argument(
        "--covariate",
        action="append",
        metavar="NAME",
        help="a column of the animal that responds, in place of influence.covariates; repeat it for several",
    )
    parser.add_argument(
        "--source",
        action="append",
        metavar="NAME",
        help="the same for the animal that is seen, in place of influence.sources",
    )
    parser.add_argument(
        "--behaviour",
        action="append",
        metavar="NAME",
        help="one to ask about in a log, in place of influence.behaviours; repeat it for several",
    )
    parser.add_argument("--rule", metavar="NAME", help=f"fix who counts: {', '.join(RULES)}")
    parser.add_argument("--pairs", type=Path, metavar="FILE", help="write who prompts whom, as CSV")
    parser.add_argument(
        "--at-risk", type=Path, metavar="FILE", help="write the time at risk, as CSV or Parquet"
    )
    parser.add_argument(
        "--thorough",
        action="store_true",
        help="also try other thresholds and smoothings, find each test's power, and check the simulated "
        "herds that correct the figures, as a whole run does",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, for scripts")


def run(arguments: argparse.Namespace) -> None:
    """Read, find the states, fit, and print. Where the data give no answer, a warning says why."""
    path, settings = arguments.study, _settings(arguments)
    check_model(settings.influence)
    _check_outputs(arguments, settings)
    study = InMemory(study_name(path), path, settings, usable_cores())
    influence = (as_reported(study) if arguments.thorough else study).influence
    checks = study.herd_checks if arguments.thorough and influence else None
    states = None if study.quality.log else study.states
    said = [*merged(study.quality.warnings), *merged(states.warnings if states else ())]
    warnings = list(dict.fromkeys([*said, *of_influence(influence), *(checks.warnings if checks else ())]))
    if arguments.pairs:
        write_pairs(study, arguments.pairs)
    if arguments.at_risk:
        write_parts(_times_at_risk(study), arguments.at_risk)
    if arguments.json:
        figures = {
            "states": states and state_figures(states),
            "influence": influence_figures(influence, checks),
        }
        print(to_json(figures | {"simulated": study.simulated, "warnings": warnings}))
    else:
        print(findings_in_full(study, arguments.thorough))
    for warning in warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)


def _settings(arguments: argparse.Namespace) -> Settings:
    study, chosen = arguments.study, {"rule": arguments.rule} if arguments.rule else {}
    chosen |= {"behaviours": arguments.behaviour} if arguments.behaviour else {}
    given = {"covariates": arguments.covariate, "sources": arguments.source}
    before = load_settings(study).influence
    if named := {key: names for key, names in given.items() if names}:
        chosen |= named | {"categories": before.categories_in(before.model_copy(update=named))}
    own = read_yaml(settings_file(study)) if settings_file(study).is_file() else {}
    return validate(
        Settings, merge_settings(own, {"influence": chosen}), "--covariate, --source or --behaviour"
    )


def _check_outputs(arguments: argparse.Namespace, settings: Settings) -> None:
    path = arguments.study
    inputs = [
        *study_files(path, settings.input.ignore),
        settings_file(path),
        *settings.influence.files_in(path),
    ]
    taken = [file.resolve() for file in inputs]
    for flag, output in ("--pairs", arguments.pairs), ("--at-risk", arguments.at_risk):
        if output and (output.is_dir() or output.resolve() in taken):
            raise InputError(
                f"{output} is a folder, part of the study, or named twice. Give {flag} another name."
            )
        taken += [output.resolve()] if output else []
    if arguments.at_risk and arguments.at_risk.suffix.lower() not in (".csv", ".parquet"):
        raise InputError(f"{arguments.at_risk}: give --at-risk a name that ends in .csv or .parquet.")


def _times_at_risk(study: InMemory) -> Iterator[pd.DataFrame]:
    """Where nothing was fitted the table has no rows, so that an older file cannot pass for it."""
    if not study.influence:
        yield pd.DataFrame(columns=FIRST_COLUMNS + ["behaviour"] * bool(study.quality.log))
    elif not study.quality.log:
        yield from (at_risk(study, kind) for kind in study.influence.kinds)
    for name, fit in fitted(study).items():
        for kind in fit.kinds:
            table = at_risk(study.about(name), kind).rename(columns={"behaviour": "covariate_behaviour"})
            table.insert(len(FIRST_COLUMNS), "behaviour", name)
            yield table
