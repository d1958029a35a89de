"""`stopgo influence`: who prompts whom, without Snakemake and without the paper's stages."""

import argparse
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

from threadpoolctl import threadpool_limits

from stopgo.analysis.names import study_name
from stopgo.analysis.prompting.influence import influence_figures
from stopgo.chain.memory import InMemory
from stopgo.cleaning.account import printable
from stopgo.errors import InputError
from stopgo.estimate import Estimate
from stopgo.files import read_yaml, to_json
from stopgo.influence.results import RULES, Finding
from stopgo.narration.rungs import RUNGS, SHAPES
from stopgo.narration.summary import state_figures
from stopgo.readers.files import study_files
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
        help="a column whose effects to fit, in place of influence.covariates; repeat it for several",
    )
    parser.add_argument("--pairs", type=Path, metavar="FILE", help="write who prompts whom, as CSV")
    parser.add_argument("--json", action="store_true", help="print JSON, for scripts")


def run(arguments: argparse.Namespace) -> None:
    """Read, find the states, fit, and print. Where the data give no answer, a warning says why."""
    path, settings = arguments.study, _settings(arguments.study, arguments.covariate)
    if arguments.pairs:
        inputs = [
            *study_files(path, settings.input.ignore),
            settings_file(path),
            settings.influence.file_in(path),
        ]
        if arguments.pairs.is_dir() or arguments.pairs.resolve() in [
            file.resolve() for file in inputs if file
        ]:
            raise InputError(
                f"{arguments.pairs} is a folder, or part of the study. Give --pairs another name."
            )
    study = InMemory(study_name(path), path, settings)
    with threadpool_limits(1):  # as in the workflow, so that sums round alike
        influence = study.influence
    said = [*study.quality.warnings, *study.states.warnings, influence.reason, *influence.warnings]
    warnings = [text for text in dict.fromkeys(said) if text]
    if arguments.pairs:
        write_pairs(study, arguments.pairs)
    if arguments.json:
        figures = {"states": state_figures(study.states), "influence": influence_figures(influence)}
        print(to_json(figures | {"simulated": study.simulated, "warnings": warnings}))
    else:
        print(printable(study.name) + " (SIMULATED tracks, not field data)" * study.simulated)
        for kind, own in influence.kinds.items() if influence else ():
            print(f"\n{kind.capitalize()}s ({own.switches:,}): {RUNGS[own.evidence].headline}.")
            for line in _lines(own):
                print(textwrap.fill(printable(line), _WIDTH, initial_indent="  ", subsequent_indent=" " * 6))
        print("\nBrackets hold 95 % intervals." if influence else "Who prompts whom could not be estimated.")
    for warning in warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)


def _settings(study: Path, covariates: list[str] | None) -> Settings:
    settings = load_settings(study)
    if not covariates:
        return settings
    own = read_yaml(settings_file(study)) if settings_file(study).is_file() else {}
    categories = [name for name in settings.influence.categories if name in covariates]
    chosen = {"influence": {"covariates": covariates, "categories": categories}}
    return validate(Settings, merge_settings(own, chosen), "--covariate")


def _lines(own: Finding) -> Iterator[str]:
    def shown(value: Estimate | None) -> str:
        return estimate(value).replace("\u00a0", " ")

    yield f"Evidence: {own.evidence}. {RUNGS[own.evidence].shows} {RUNGS[own.evidence].leaves}"
    if own.evidence == "slow":
        yield "The figures below say what the others would do if they were the cause, which is not shown."
    if own.rule:
        doubt = "" if own.settled else " This is not settled: another rule predicts nearly as well."
        yield f"Best rule: {own.rule}, that is, {RULES[own.rule]}.{doubt}"
        yield f"Strength: {shown(own.strength)} times the rate, when all who count are in the other state."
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
        yield f"{name}: unprompted rate × {rate}{strength}; from {effect.replicates} {effect.unit}s."
