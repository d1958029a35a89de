"""The workflow as users start it, and ways to look at what it leaves."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from stopgo.model import SHEEP
from stopgo.synthetic import Design, generate_study, write_study

ROOT = Path(__file__).resolve().parents[2]
STOPGO = [sys.executable, "-m", "stopgo", "run"]
SNAKEMAKE = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
QUICK = {"calibration": {"draws": 20}, "checks": {"replicates": 20, "permutations": 99, "cuts": False}}


def small_study(folder, seed=1, duration=600):
    design = Design(sizes=(2, 4, 6), groups=(2,), duration=duration)
    write_study(generate_study(SHEEP, design, seed), folder)
    set_up(folder)
    return folder


def set_up(study, **sections):
    (study / "study.yaml").write_text(json.dumps(QUICK | sections))


def call(command, *words, cwd, **environment):
    return subprocess.run(
        [*command, *map(str, words)],
        cwd=cwd,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=900,
    )


def planned(folder, *words, **environment):
    """The rule of each job that plain Snakemake would run, sorted, less those that only gather files."""
    done = call(SNAKEMAKE, "--dry-run", "--cores", 1, *words, cwd=folder, **environment)
    assert done.returncode == 0, done.stdout + done.stderr
    rules = re.findall(r"^(?:rule|checkpoint) (\w+):$", done.stdout, re.MULTILINE)
    return sorted(rule for rule in rules if rule not in ("all", "until_events", "braced"))


def contents(folder, *within):
    """The bytes of every file, hidden ones too, by its path."""
    found = (path for part in within or ["."] for path in (folder / part).rglob("*"))
    return {str(path.relative_to(folder)): path.read_bytes() for path in found if path.is_file()}
