"""A study that fails holds back the rule that compares studies. This makes the page of the others."""

import subprocess
from collections.abc import Iterable
from pathlib import Path

from stopgo.stages.catalogue import python_command
from stopgo.stages.layout import COMPARED, COMPARISON, FILES
from stopgo.stages.narrator import NARRATOR


def compare_the_finished(studies: Iterable[str], log: str) -> None:
    """For the Snakefile's `onerror`."""
    unfinished = NARRATOR.unfinished()
    reports = {name: FILES["report"].format(study=name) for name in studies}
    finished = [name for name, path in reports.items() if path not in unfinished and Path(path).is_file()]
    if COMPARISON not in unfinished or len(finished) < 2:
        return
    Path(COMPARED).unlink(missing_ok=True)  # so that the next run does not take this page for its own
    with Path(log).open("w") as stream:
        command = [*python_command(Path()), "-m", "stopgo.stages.report", *finished]
        if subprocess.run(command, stdout=stream, stderr=stream, check=False).returncode == 0:
            NARRATOR.made.add(COMPARISON)
