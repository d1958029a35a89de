"""`python -m stopgo.stages STAGE`: what each rule runs. Its standard output is the rule's log."""

import argparse
import gc
import io
import json
import os
import re
import sys
import traceback
import warnings
from pathlib import Path
from typing import Any

from stopgo.errors import InputError, StopgoError
from stopgo.stages.locks import join_run


class _Progress(io.TextIOWrapper):
    """Bars on a terminal. In a file or a pipe, where they cannot be redrawn, each state is a line."""

    def __init__(self, descriptor: int, study: str) -> None:
        super().__init__(io.FileIO(descriptor, "w", closefd=False), errors="replace", write_through=True)
        self.study = study

    def write(self, text: str) -> int:
        if self.isatty():
            return super().write(text)
        line = re.sub(r"\x1b\[A|\|.*\|", "", text).strip()
        return super().write(f"    {self.study}: {line}\n") if line else 0


def main() -> int:
    """Run one stage, and end the log with the cause if it fails."""
    parser = argparse.ArgumentParser(prog="python -m stopgo.stages")
    parser.add_argument("stage")
    parser.add_argument("--study", required=True)
    parser.add_argument("--settings", type=json.loads, default={})
    parser.add_argument("--source", type=Path, default=Path())
    parser.add_argument("--fault", default="")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--part", type=int, default=0)
    parser.add_argument("--shares", type=int, default=1)
    parser.add_argument("--progress-fd", type=int, help="the terminal, for progress bars")
    arguments = parser.parse_args()
    join_run()
    # Sums split among threads round differently, and tables must not depend on the number of cores.
    os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
    # Arrow's own allocator keeps what it has freed.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # Importing and compiling make millions of lasting objects, which the collector would keep revisiting.
    gc.set_threshold(200_000)
    if arguments.progress_fd:
        sys.stderr = _Progress(arguments.progress_fd, arguments.study)
        warnings.showwarning = lambda *warning: print(warnings.formatwarning(*warning[:4]), end="")
    try:
        _run(arguments)
    except (StopgoError, OSError) as error:
        cause = str(error)
    except KeyboardInterrupt:
        cause = "interrupted."
    except MemoryError:
        cause = f"the step {arguments.stage} ran out of memory. Use fewer --cores, or a larger machine."
    except Exception as error:
        traceback.print_exc(file=sys.stdout)
        cause = (
            f"the step {arguments.stage} met a fault in stopgo itself ({type(error).__name__}: {error}). "
            f"Please report it, with that step's log from {Path('logs', arguments.study).absolute()}."
        )
    else:
        return 0
    print(f"{arguments.study}: error: {cause}")
    return 1


def _run(arguments: argparse.Namespace) -> None:
    if arguments.fault:
        raise InputError(arguments.fault)
    from stopgo.stages.job import Job
    from stopgo.stages.steps import run_stage

    job = Job(
        arguments.study,
        _declared(arguments.settings),
        arguments.source,
        arguments.threads,
        arguments.part,
        arguments.shares,
    )
    run_stage(job, arguments.stage)


def _declared(values: dict[str, Any]) -> Any:
    """A stage that reads a setting which its rule did not declare must fail, not get the default."""
    from stopgo.schema import Section
    from stopgo.settings import Settings

    settings = Settings.model_validate(values)
    for name in Settings.model_fields:
        section = getattr(settings, name)
        if name not in values:
            del settings.__dict__[name]
        elif isinstance(section, Section):
            for key in set(type(section).model_fields) - set(values[name]):
                del section.__dict__[key]
    return settings


if __name__ == "__main__":
    status = main()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)  # Every file is closed, and taking the libraries apart costs a third of a second.
