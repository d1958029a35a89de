"""What needs no Snakemake needs nothing that only Unix has. Windows is imitated here, by hiding those."""

import os
import subprocess
import sys

import pytest

from stopgo.cli import COMMANDS

# As sitecustomize, so that it holds in the processes that `power` starts too.
HIDE = """
import os, signal, subprocess, sys
for name in ("fcntl", "pwd", "grp", "resource", "termios", "pty", "snakemake"):
    sys.modules[name] = None
for name in ("fork", "forkpty", "killpg", "setsid", "getuid", "geteuid", "sched_getaffinity"):
    vars(os).pop(name, None)
for name in ("SIGKILL", "SIGSTOP", "SIGALRM", "SIGHUP", "alarm"):
    vars(signal).pop(name, None)
"""
SMALL = "--sizes 2 4 --groups 2 --duration 400"
CALLS = {
    "generate": f"again {SMALL}",
    "check": "herd",
    "init": "bare",
    "influence": "herd",
    "regress": "rates.csv",
    "power": f"{SMALL} --studies 2 --cores 2",
    "simulate": "--size 3 --replicates 10 --duration 60 --seed 1",
    "pde": "--size 4 --duration 10",
    "pulse": "--size 4",
}


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("windows")
    (folder / "site").mkdir()
    (folder / "site/sitecustomize.py").write_text(HIDE)
    (folder / "bare").mkdir()
    (folder / "bare/a.csv").write_text("time,x,y\n" + "".join(f"{t},{t},0\n" for t in range(9)))
    (folder / "rates.csv").write_text("W,R,rate\n1,1,0.3\n1,2,0.2\n2,1,0.5\n2,2,0.3\n3,1,0.6\n1,3,0.1\n")
    path = os.pathsep.join(filter(None, [str(folder / "site"), os.environ.get("PYTHONPATH")]))
    # No bash, nor any other program; and text files opened without an encoding are not UTF-8.
    hidden = {"PYTHONPATH": path, "PATH": "", "LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}

    def call(*words):
        command, environment = [sys.executable, *words], os.environ | hidden
        return subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, text=True, check=False
        )

    assert "ModuleNotFoundError" in call("-c", "import fcntl").stderr
    assert call("-m", "stopgo", "generate", "herd", *SMALL.split()).returncode == 0
    return call


@pytest.mark.parametrize("command", sorted(set(COMMANDS) - {"run"}))
def test_each_command_but_run(python, command):
    done = python("-m", "stopgo", command, *CALLS[command].split())
    assert done.returncode == 0, done.stderr


@pytest.mark.long
def test_analyse_and_its_report(python):
    quick = "calibration={'draws': 20}, checks={'replicates': 20, 'cuts': False}"
    code = f"import stopgo; print(stopgo.analyse('herd', {quick}).report('a.html').read_bytes()[-8:])"
    done = python("-c", code)
    assert "</html>" in done.stdout, done.stderr


def test_run_says_what_to_use_instead(python):
    done = python("-m", "stopgo", "run", "herd", "--out", "out")
    assert done.returncode == 1
    assert "WSL" in done.stderr and "stopgo.analyse" in done.stderr
