"""The options and output that `simulate`, `pde` and `pulse` share."""

import argparse
import csv
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from stopgo.errors import InputError
from stopgo.files import replacing
from stopgo.model.parameters import (
    SHEEP,
    Changes,
    Parameters,
    parse_number,
    read_fitted_sizes,
    read_parameters,
)
from stopgo.words import listed


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    """The group's size, the parameters, and --json."""
    parser.add_argument("--size", type=int, required=True, metavar="N", help="animals in the group")
    parser.add_argument("--params", type=Path, metavar="FILE", help="parameters (default: the paper's sheep)")
    parser.add_argument(
        "--set",
        nargs="+",
        action="extend",
        default=[],
        metavar="KEY=VALUE",
        help="replace a parameter; mu_I=... makes the spontaneous stopping rate independent of N",
    )
    parser.add_argument("--minimal", action="store_true", help="the minimal model: both beta 1, both gamma 0")
    parser.add_argument("--json", action="store_true", help="print JSON, for scripts")


def add_time_arguments(parser: argparse.ArgumentParser) -> None:
    """The run's duration, and parameters that change during it."""
    parser.add_argument("--duration", type=float, required=True, metavar="T", help="seconds")
    parser.add_argument(
        "--change",
        nargs="+",
        action="append",
        default=[],
        metavar=("TIME", "KEY=VALUE"),
        help="from TIME (s), use the initial parameters with these replaced; TIME alone restores them",
    )


def chosen_parameters(arguments: argparse.Namespace) -> Parameters:
    """The parameters that the options ask for."""
    if arguments.params is None:
        print("No --params: using the paper's sheep values, with v = 1 m/s assumed.", file=sys.stderr)
    parameters = SHEEP if arguments.params is None else read_parameters(arguments.params)
    fitted = read_fitted_sizes(arguments.params) if arguments.params else []
    if fitted and arguments.size not in fitted:
        print(
            f"warning: {arguments.params} was fitted to groups of {listed(fitted)}, so the figures for "
            f"groups of {arguments.size} are extrapolation.",
            file=sys.stderr,
        )
    parameters = _assign(parameters, arguments.set, "--set")
    if not arguments.minimal:
        return parameters
    if any(word.strip().startswith(("beta", "gamma")) for word in arguments.set):
        raise InputError("--minimal fixes beta and gamma, which --set also gives. Drop one of the two.")
    return parameters.minimal()


def chosen_changes(arguments: argparse.Namespace, parameters: Parameters) -> Changes:
    """The changes of `parameters` that the options ask for."""
    return [
        (parse_number("--change TIME", time), _assign(parameters, words, "--change"))
        for time, *words in arguments.change
    ]


def write_table(path: Path, header: Sequence[str], rows: Iterable[Iterable[float]]) -> None:
    """Write numbers as CSV, whole or not at all."""
    with replacing(path) as partial, partial.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(rows)


def _assign(parameters: Parameters, words: Sequence[str], option: str) -> Parameters:
    values: dict[str, float] = {}
    try:
        for word in words:
            name, equals, text = (part.strip() for part in word.partition("="))
            if not equals:
                raise InputError(f"{word!r} is not KEY=VALUE, such as alpha_A=0.5.")
            if name in values:
                raise InputError(f"'{name}' is given twice.")
            values[name] = parse_number(name, text)
        return parameters.replace(**values).bounded()
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
