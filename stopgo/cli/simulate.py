"""`stopgo simulate`: the individual-based model.

distance, distance_sd: how far a group's centre moves (m), as the mean and the deviation between groups.
spread: the root of the mean squared distance to the centre, at the end (m).
moving_fraction: the share of time spent walking. Names that end in `_se` are standard errors.
switches: starts and stops, in all groups together.

The largest group is 100,000, and one that would need over 3e8 proposed switches is refused. `v` cannot
change. This turns interactions off at 1000 s, and restores them at 2000 s:

    stopgo simulate --size 32 --replicates 100 --duration 9000 --seed 1 \\
        --change 1000 alpha_A=0 alpha_I=0 --change 2000
"""

import argparse
import math

from stopgo import __version__, model
from stopgo.chain.processes import usable_cores
from stopgo.cli.model_options import (
    add_model_arguments,
    add_time_arguments,
    chosen_changes,
    chosen_parameters,
)
from stopgo.errors import InputError
from stopgo.files import plain, to_json
from stopgo.model.rules import PAPERS_RULE, RULE_NAMES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    add_time_arguments(parser)
    parser.add_argument("--replicates", type=int, required=True, metavar="R", help="groups to simulate")
    parser.add_argument(
        "--seed", type=int, required=True, metavar="S", help="the same seed gives the same result"
    )
    parser.add_argument(
        "--cores", type=int, metavar="C", help="default: all; the result does not depend on it"
    )
    parser.add_argument(
        "--positions",
        type=float,
        nargs="+",
        default=[0],
        metavar="M",
        help="where each animal starts (default: 0)",
    )
    parser.add_argument(
        "--moving",
        type=int,
        nargs="+",
        choices=[0, 1],
        default=[0],
        help="1 for each animal that starts walking, or one value for all (default: 0)",
    )
    parser.add_argument(
        "--rule",
        choices=RULE_NAMES,
        default=PAPERS_RULE.name,
        help="who stimulates a switch (default: walkers ahead and stopped animals behind, as in the paper)",
    )
    parser.add_argument(
        "--burn-in", type=float, default=0, metavar="T", help="seconds left out of the distance"
    )


def run(arguments: argparse.Namespace) -> None:
    parameters = chosen_parameters(arguments)
    for option, values in [("--positions", arguments.positions), ("--moving", arguments.moving)]:
        if len(values) not in (1, arguments.size):
            raise InputError(
                f"{option} has {len(values)} values: give one, or {arguments.size}, one per animal."
            )
    changes = chosen_changes(arguments, parameters)
    result = model.simulate(
        parameters,
        arguments.size,
        arguments.duration,
        arguments.replicates,
        arguments.seed,
        threads=min(arguments.cores or usable_cores(), usable_cores()),
        rule=arguments.rule,
        start=(arguments.positions, arguments.moving),
        changes=changes,
        burn_in=arguments.burn_in,
    )
    if arguments.json:
        settings = {
            "parameters": parameters.as_dict(),
            "changes": [{"time": time, "parameters": later.as_dict()} for time, later in changes],
            "rule": arguments.rule,
            "seed": arguments.seed,
            "version": __version__,
        }
        print(to_json(plain(result) | settings))
        return
    print(f"Simulated: {result.replicates} groups of {result.size}, for {result.duration:g} s")
    print(f"  distance         {_with_error(result.distance, result.distance_se)} m")
    print(f"  spread           {_with_error(result.spread, result.spread_se)} m")
    print(f"  moving fraction  {_with_error(result.moving_fraction, result.moving_fraction_se)}")
    print(f"  switches         {result.switches} in all")
    print("± is one standard error." if result.replicates > 1 else "One replicate gives no standard error.")


def _with_error(value: float, error: float) -> str:
    return f"{value:.5g}" if math.isnan(error) else f"{value:.5g} ± {error:.2g}"
