"""`stopgo check`: how a study or file is understood, what cleaning changes, and if it has states."""

import argparse
import sys
from pathlib import Path

from stopgo.analysis.data.state_warnings import Outlook, outlook
from stopgo.cleaning import clean_fixes
from stopgo.cleaning.account import describe_cleaning, describe_input, describe_log, printable
from stopgo.files import to_json
from stopgo.readers import read_study
from stopgo.settings import load_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "study", type=Path, metavar="STUDY_OR_FILE", help="a folder of tracks or logs, or one file"
    )
    parser.add_argument("--json", action="store_true", help="print JSON, for scripts")


def run(arguments: argparse.Namespace) -> None:
    """Read and clean, write nothing, and print the account."""
    settings = load_settings(arguments.study)
    clean = clean_fixes(read_study(arguments.study, settings.input), settings.cleaning)
    quality = clean.quality
    if log := quality.get("log"):
        told = list(describe_log(log))
        states = Outlook(True, False, "States are the behaviours of the log.")
    else:
        states = outlook(clean.table, settings.states)
        told = [states.words]
    if arguments.json:
        print(to_json(quality | {"states": vars(states)}))
    else:
        lines = [*describe_input(quality), "", *describe_cleaning(quality), "", *told]
        print("\n".join(map(printable, lines)))
    for warning in quality["warnings"]:
        print(f"warning: {printable(warning)}", file=sys.stderr)
