"""The `stopgo` command: a module per subcommand, each with `add_arguments` and `run`.

Progress and warnings go to standard error, and `STOPGO_QUIET=1` hides the progress. Bad input exits with a
non-zero status. Write a path that starts with a dash as `./-herd`. `power` and `simulate` use no more cores
than the job is allowed, whatever `--cores` says.
"""

import argparse
import codecs
import importlib
import io
import json
import sys
from collections.abc import Sequence

from stopgo import __version__
from stopgo.cli.ranges import check_ranges
from stopgo.errors import StopgoError

COMMANDS = {
    "run": "analyse a folder of tracks, through to a report",
    "check": "say how a study or file is understood, and what cleaning changes",
    "influence": "say who prompts whom to start and to stop",
    "init": "write a commented study.yaml for a folder",
    "generate": "write a simulated study, from your own parameters and design",
    "regress": "the paper's Bayesian regression, on a table of rates or latencies",
    "power": "how precise the estimates will be, for a design",
    "simulate": "the individual-based model",
    "pde": "the density equations",
    "pulse": "the steady pulse, without time stepping",
}


def _escaped(error: UnicodeError) -> tuple[str, int]:
    """Letters as JSON escapes them, so that `--json` stays valid."""
    assert isinstance(error, UnicodeEncodeError)
    return json.dumps(error.object[error.start : error.end])[1:-1], error.end


def _survive_any_name() -> None:
    """Piped output on Windows is in a code page, which cannot hold every animal's or file's name."""
    codecs.register_error("stopgo.escape", _escaped)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="stopgo.escape")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand and return the exit status."""
    _survive_any_name()
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="stopgo", description="How animals decide to walk and to stop.")
    parser.add_argument("--version", action="version", version=f"stopgo {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        # Only the command in use is imported, so that none pays for another's libraries.
        if words[:1] == [name]:
            module = importlib.import_module(f"stopgo.cli.{name}")
            module.add_arguments(command)
    arguments = parser.parse_args(words)
    try:
        check_ranges(arguments)
        return module.run(arguments) or 0
    except (StopgoError, OSError) as error:
        print(f"stopgo {arguments.command}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
