"""`python -m stopgo.paper`: compute parts of the paper's theory, and gather them into a page.

It is the only public part of `stopgo.paper`, and reads no study. `index.html` holds every picture, and
`claims.csv` each claim with its test and verdict. Each part has a folder of figures, movies and their
numbers. Where the paper leaves a choice open, the caption says what was chosen.
"""

import argparse
import importlib
import sys
from collections.abc import Sequence
from pathlib import Path

from stopgo.bounds import MOST_CORES, MOST_SEED, breach
from stopgo.errors import StopgoError
from stopgo.paper import PARTS

_RANGES = {"seed": (0, MOST_SEED), "cores": (1, MOST_CORES), "effort": (1e-6, 100)}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the steps named, or all of them, and return the exit status."""
    parser = argparse.ArgumentParser(prog="python -m stopgo.paper", description=__doc__)
    parser.add_argument("steps", nargs="*", metavar="STEP", help=f"{', '.join(PARTS)} or page (default: all)")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the page's folder")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cores", type=int, default=1, help="the results do not depend on it")
    parser.add_argument("--effort", type=float, default=1.0, help="scales the replicates and the frames")
    arguments = parser.parse_args(argv)
    if unknown := [step for step in arguments.steps if step not in (*PARTS, "page")]:
        parser.error(f"unknown step '{unknown[0]}': choose from {', '.join(PARTS)} and page")
    for flag, (least, most) in _RANGES.items():
        if fault := breach(getattr(arguments, flag), least, most):
            parser.error(f"--{flag} is {getattr(arguments, flag)}: {fault}")
    try:
        for step in arguments.steps or (*PARTS, "page"):
            print(f"paper: {step}", file=sys.stderr)
            _run(step, arguments)
    except (StopgoError, OSError) as error:
        print(f"stopgo.paper: {error}", file=sys.stderr)
        return 1
    return 0


def _run(step: str, arguments: argparse.Namespace) -> None:
    if step == "page":
        from stopgo.paper.page import write_page

        write_page(arguments.out)
        return
    from stopgo.paper.part import Part

    module = importlib.import_module(f"stopgo.paper.{step}")
    with Part(arguments.out / step, module.TITLE, arguments.seed, arguments.cores, arguments.effort) as part:
        module.compute(part)


if __name__ == "__main__":
    sys.exit(main())
