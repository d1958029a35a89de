"""`stopgo generate`: write a simulated study.

The paper's animals walk winding paths in a square pen, stand 0.4 m to the side of the path, and drift as they
graze. `data/raw/example` has every default, and `--compress`. The `herd.yaml` of a log gives `log.csv`, in
seconds since a midnight, and takes no option that needs space.
"""

import argparse
from pathlib import Path

from stopgo.cli.design_options import (
    add_design_arguments,
    chosen_design,
    chosen_plan,
    true_herd,
    true_parameters,
)
from stopgo.errors import InputError
from stopgo.model.rules import PAPERS_RULE, RULE_NAMES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, metavar="FOLDER", help="a new folder, for the tracks or the log, and study.yaml"
    )
    add_design_arguments(parser)
    parser.add_argument(
        "--rule",
        choices=RULE_NAMES,
        default=PAPERS_RULE.name,
        help="who stimulates a switch (default: the paper's rule)",
    )
    parser.add_argument("--compress", action="store_true", help="write tracks.csv.gz, or log.csv.gz")


def run(arguments: argparse.Namespace) -> None:
    if model := true_herd(arguments):
        from stopgo.synthetic.herds import write_herds

        if arguments.rule != PAPERS_RULE.name:
            raise InputError(f"--rule is for the paper's model. Change 'rule' in {arguments.params} instead.")
        plan = chosen_plan(arguments, model)
        fixes = write_herds(model, plan, arguments.seed, arguments.folder, arguments.compress)
        rows = plan.recorded or "fixes"
    else:
        from stopgo.synthetic import generate_study, write_study

        study = generate_study(
            true_parameters(arguments), chosen_design(arguments), arguments.seed, arguments.rule
        )
        write_study(study, arguments.folder, arguments.compress)
        fixes, rows = study.fixes, "fixes"
    print(f"Wrote {len(fixes):,} simulated {rows} of {fixes['group'].nunique()} groups to {arguments.folder}")
