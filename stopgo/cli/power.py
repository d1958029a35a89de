"""`stopgo power`: how precise the estimates will be for a design, or how often it will succeed.

With a `herd.yaml`, `--try` takes `sizes`, `groups`, `collars`, `duration`, `interval`, `noise` and `effect`,
in up to 200 mixes. Each share has Wilson's 95 % interval, and a study with no answer counts as a failure.
With the paper's parameters, it also says how often imitation is found.
"""

import argparse

from stopgo.chain.processes import usable_cores
from stopgo.cli.design_options import add_design_arguments, chosen_design, true_herd, true_parameters
from stopgo.files import to_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_arguments(parser)
    parser.add_argument(
        "--studies", type=int, default=20, metavar="K", help="studies to simulate (default: 20)"
    )
    parser.add_argument(
        "--cores", type=int, metavar="C", help="default: all; the result does not depend on it"
    )
    parser.add_argument(
        "--try",
        nargs="+",
        action="extend",
        metavar="KEY=A,B",
        help="with a herd.yaml, compare every mix of these values, as in collars=6,12 duration=1800,3600",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, for scripts")


def run(arguments: argparse.Namespace) -> None:
    seeds = range(arguments.seed * 10**6, arguments.seed * 10**6 + arguments.studies)
    cores = arguments.cores or usable_cores()
    if model := true_herd(arguments):
        from stopgo.cli.herd_power import plan_herds

        plan_herds(arguments, model, seeds, cores)
        return
    parameters, design = true_parameters(arguments), chosen_design(arguments)
    from stopgo.chain.power import run_trials, summarise_trials

    trials = run_trials(parameters, design, seeds, cores)
    summary = summarise_trials(trials[trials["method"] != "uncorrected"])
    chosen = trials.groupby("seed")["chosen"].first().fillna("none")
    found = float((~chosen.isin(["independent", "none"])).mean())
    if arguments.json:
        setting = {"simulated": True, "design": design.model_dump(), "parameters": parameters.as_dict()}
        print(
            to_json(setting | {"studies": arguments.studies, "imitation_found": found, "precision": summary})
        )
        return
    groups = ", ".join(f"{count} of {size}" for size, count in design.counts.items())
    print(f"{arguments.studies} simulated studies. Groups: {groups}; {design.duration:g} s each,")
    print(f"a fix every {design.interval:g} s, with {design.noise:g} m of noise.")
    for method, rows in summary.groupby("method", sort=False):
        print(f"\n{method:12}{'truth':>8}{'95 % interval':>15}{'bias':>9}{'covers':>8}{'estimated':>11}")
        for row in rows.itertuples():
            style = ".0%" if row.relative else ".2f"
            figures = f"{f'± {row.half_width:{style}}':>15}{row.bias:>+9{style}}{row.coverage:>8.0%}"
            truth = parameters.as_dict()[row.parameter]
            shown = figures if row.estimated else "no estimate"
            print(f"{row.parameter:12}{truth:8.3g}{shown:>32}{row.estimated:11.0%}")
    print(f"\nImitation is found in {found:.0%} of the studies.")
    print("The interval is the median over studies; 'covers' is how often it holds the truth, and")
    print("'estimated' how often the design gives an estimate at all.")
