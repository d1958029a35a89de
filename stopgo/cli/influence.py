"""`stopgo influence`: who prompts whom, without Snakemake and without the paper's stages."""

import argparse
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from stopgo.analysis.names import study_name
from stopgo.analysis.prompting.influence import influence_figures
from stopgo.analysis.prompting.open_model import at_risk
from stopgo.chain.memory import InMemory
from stopgo.cleaning.account import printable
from stopgo.errors import InputError
from stopgo.estimate import Estimate
from stopgo.files import read_yaml, replacing, to_json
from stopgo.influence.results import Finding
from stopgo.influence.risk_table import FIRST_COLUMNS
from stopgo.influence.stated import check_model
from stopgo.influence.terms import RULES
from stopgo.narration import terms
from stopgo.narration.rungs import HOLDING, RUNGS, SHAPES
from stopgo.narration.summary import state_figures
from stopgo.readers.files import study_files
from stopgo.report.table import inert
from stopgo.schema import validate
from stopgo.settings import Settings, load_settings, merge_settings, settings_file
from stopgo.stages.pairs import write_pairs
from stopgo.words import estimate, number

_WIDTH = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "study", type=Path, metavar="STUDY_OR_FILE", help="a folder of track files, or one file"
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
    parser.add_argument("--rule", metavar="NAME", help=f"fix who counts: {', '.join(RULES)}")
    parser.add_argument("--pairs", type=Path, metavar="FILE", help="write who prompts whom, as CSV")
    parser.add_argument(
        "--at-risk", type=Path, metavar="FILE", help="write the time at risk, as CSV or Parquet"
    )
    parser.add_argument("--json", action="store_true", help="print JSON, for scripts")


def run(arguments: argparse.Namespace) -> None:
    """Read, find the states, fit, and print. Where the data give no answer, a warning says why."""
    path, settings = arguments.study, _settings(arguments)
    check_model(settings.influence)
    _check_outputs(arguments, settings)
    study = InMemory(study_name(path), path, settings)
    influence = study.influence
    said = [*study.quality.warnings, *study.states.warnings, influence.reason, *influence.warnings]
    warnings = [text for text in dict.fromkeys(said) if text]
    if arguments.pairs:
        write_pairs(study, arguments.pairs)
    if arguments.at_risk:
        _write_at_risk(study, arguments.at_risk)
    if arguments.json:
        figures = {"states": state_figures(study.states), "influence": influence_figures(influence)}
        print(to_json(figures | {"simulated": study.simulated, "warnings": warnings}))
    else:
        print(printable(study.name) + " (SIMULATED tracks, not field data)" * study.simulated)
        for kind, own in influence.kinds.items() if influence else ():
            rung = HOLDING[own.holds_back] if own.holding else RUNGS[own.evidence]
            print(f"\n{kind.capitalize()}s ({own.switches:,}): {rung.headline}.")
            for line in _lines(kind, own):
                print(textwrap.fill(printable(line), _WIDTH, initial_indent="  ", subsequent_indent=" " * 6))
        print("\nBrackets hold 95 % intervals." if influence else "Who prompts whom could not be estimated.")
    for warning in warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)


def _settings(arguments: argparse.Namespace) -> Settings:
    study, chosen = arguments.study, {"rule": arguments.rule} if arguments.rule else {}
    given = {"covariates": arguments.covariate, "sources": arguments.source}
    before = load_settings(study).influence
    if named := {key: names for key, names in given.items() if names}:
        chosen |= named | {"categories": before.categories_in(before.model_copy(update=named))}
    own = read_yaml(settings_file(study)) if settings_file(study).is_file() else {}
    return validate(Settings, merge_settings(own, {"influence": chosen}), "--covariate or --source")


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


def _write_at_risk(study: InMemory, path: Path) -> None:
    """Where nothing was fitted the table has no rows, so that an older file cannot pass for it."""
    tables = [at_risk(study, kind) for kind in (study.influence.kinds if study.influence else ())]
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=FIRST_COLUMNS)
    with replacing(path) as partial:
        if path.suffix.lower() == ".parquet":
            table.to_parquet(partial, index=False)
        else:
            text = {name: table[name].map(inert) for name in table.select_dtypes(exclude="number")}
            table.assign(**text).rename(columns=inert).to_csv(partial, index=False, lineterminator="\r\n")


def _lines(kind: str, own: Finding) -> Iterator[str]:
    def shown(value: Estimate | None) -> str:
        return estimate(value).replace("\u00a0", " ")

    yield f"Evidence: {own.evidence}. {RUNGS[own.evidence].shows} {RUNGS[own.evidence].leaves}"
    yield from terms.holding(kind, own)
    if own.rung == "slow":
        yield "The figures below say what the others would do if they were the cause, which is not shown."
    if own.rule:
        doubt = "" if own.settled else " This is not settled: another rule predicts nearly as well."
        whom = f"{own.rule}, that is, {RULES[own.rule]}."
        yield f"Stated rule: {whom}" if own.stated else f"Best rule: {whom}{doubt}"
        when = "have just switched" if own.fades else "are in the other state"
        yield f"Strength: {shown(own.strength)} times the rate, when all who count {when}."
    if own.prompted:
        yield f"Share of switches put down to the others: {shown(own.prompted)}."
    if own.uncorrected:
        yield f"Before the correction for observation, the strength was {shown(own.uncorrected.strength)}."
    if own.reach:
        yield f"Reach: {shown(own.reach)} m."
    if own.nearest:
        yield f"Neighbours that count: the nearest {number(own.nearest)}."
    if own.leaders and len(own.leaders) == 1:
        yield f"Leader: {next(iter(own.leaders.values()))}."
    if own.shape:
        yield SHAPES[own.shape]
    for words in (
        terms.counts,
        *(words for words, _ in terms.QUESTIONS.values() if words is not terms.holding),
    ):
        yield from (text.replace("\u00a0", " ") for text in words(kind, own))
    for term in own.terms:
        value = f"{shown(term.estimate)} {term.unit}".strip() if term.estimate else "no estimate"
        yield f"{term.key}: {value}."
    for effect in own.effects:
        name = (
            f"{effect.covariate}, per unit"
            if effect.level is None
            else f"{effect.covariate} = {effect.level}"
        )
        rate = "1 (the reference)" if effect.rate.low == effect.rate.high else shown(effect.rate)
        strength = (
            f", strength {'× ' * (effect.level is None)}{shown(effect.strength)}" if effect.strength else ""
        )
        yield f"Its own {name}: unprompted rate × {rate}{strength}; from {effect.replicates} {effect.unit}s."
