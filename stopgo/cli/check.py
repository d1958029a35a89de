"""`stopgo check`: how a study or file is understood, what cleaning changes, and if it has states."""

import argparse
import sys
from pathlib import Path

from stopgo.analysis.data.state_warnings import outlook
from stopgo.cleaning import clean_fixes
from stopgo.cleaning.account import describe_cleaning, describe_input, printable
from stopgo.files import to_json
from stopgo.readers import read_study
from stopgo.settings import load_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "study", type=Path, metavar="STUDY_OR_FILE", help="a folder of track files, or one file"
    )
    parser.add_argument("--json", action="store_true", help="print JSON, for scripts")


def run(arguments: argparse.Namespace) -> None:
    """Read and clean, write nothing, and print the account."""
    settings = load_settings(arguments.study)
    clean = clean_fixes(read_study(arguments.study, settings.input), settings.cleaning)
    quality, states = clean.quality, outlook(clean.table, settings.states)
    if arguments.json:
        print(to_json(quality | {"states": vars(states)}))
    else:
        lines = [*describe_input(quality), "", *describe_cleaning(quality), "", states.words]
        print("\n".join(map(printable, lines)))
    for warning in quality["warnings"]:
        print(f"warning: {printable(warning)}", file=sys.stderr)
