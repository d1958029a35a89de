"""`stopgo run`: the Snakemake workflow, on any folder.

Only paths go to standard output, and the exit status is 0 only if every study was analysed. `--out` may hold
the study, but not lie inside it. A `config.yaml` there gives settings for every study.
"""

import argparse
import hashlib
import json
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import stopgo
from stopgo.analysis.names import locate
from stopgo.analysis.outcome import Answer, Caution
from stopgo.cli.ranges import RANGES, check_range
from stopgo.errors import InputError, StopgoError
from stopgo.files import read_json, write_text
from stopgo.report.brief import brief
from stopgo.stages.catalogue import load_config, load_studies, python_command
from stopgo.stages.layout import COMPARISON, FILES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "study",
        type=Path,
        nargs="*",
        metavar="STUDY",
        help="a folder of track files, or one file; or several. Default: those that DIR/config.yaml lists",
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="where tables and the report go"
    )
    parser.add_argument("--cores", metavar="N", help="default: all; results do not depend on it")
    parser.add_argument("--until", choices=["events"], help="stop at the event tables")
    parser.add_argument(
        "--profile",
        action="append",
        default=[],
        metavar="NAME",
        help="'slurm', or any Snakemake profile; of several, the later overrides the earlier",
    )


def run(arguments: argparse.Namespace) -> int:
    if not find_spec("fcntl"):
        raise StopgoError(
            "the Snakemake workflow needs Linux or macOS; on Windows, run it inside WSL. From Python, "
            "stopgo.analyse(STUDY).report('report.html') gives the same report on any system."
        )
    cores = arguments.cores or (None if arguments.profile else "all")
    if cores not in ("all", None) and not (cores.isdecimal() and int(cores) > 0):
        raise InputError(f"--cores is '{cores}': give a whole number above 0, or 'all'.")
    if cores not in ("all", None):
        check_range("cores", int(cores), RANGES["cores"])
    out = arguments.out.resolve()
    if out.exists() and not out.is_dir():
        raise InputError(f"--out {arguments.out} is a file. Give a folder, new or old.")
    config = load_config(out.glob("config.yaml"), {})
    entries = [_entry(path, out) for path in arguments.study] or config["studies"]
    if not entries:
        raise InputError(f"give a STUDY, or list some under 'studies' in {arguments.out / 'config.yaml'}.")
    studies = load_studies(config | {"studies": entries}, out)
    if all(study.fault for study in studies.values()):
        raise InputError("\n".join(str(study.fault) for study in studies.values()))
    root = workflow_folder()
    words = ["until_events" if arguments.until else "all", "--snakefile", str(root / "Snakefile")]
    words += ["--workflow-profile", str(root / "profiles/default/config.yaml")]
    words += ["--cores", cores] if cores else []
    words += [f"--profile={_profile(name, root)}" for name in arguments.profile]
    status, outcome = _snakemake(words, entries, out)
    if status == 0 and not outcome["ran"]:
        print("Nothing has changed: the results are up to date.", file=sys.stderr)
    if status == 0 or outcome["ran"]:
        last = FILES["events" if arguments.until else "report"]
        ended = [name for name in studies if last.format(study=name) not in outcome["unfinished"]]
        finished = [name for name in ended if not studies[name].fault]
        for name in finished:
            if not arguments.until:
                _tell(out / FILES["summary"].format(study=name))
            print(arguments.out / last.format(study=name), flush=True)
        if len(finished) > 1 and not arguments.until and COMPARISON not in outcome["unfinished"]:
            print(arguments.out / COMPARISON)
    sys.stdout.flush()
    for cause in outcome["causes"]:
        print(cause, file=sys.stderr)
    return status


def workflow_folder() -> Path:
    """The one in the wheel, or the checkout that the package is run from."""
    package = Path(stopgo.__file__).resolve().parent
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parent


def _tell(path: Path) -> None:
    """The answer, on standard error: standard output holds only paths, for scripts."""
    summary = read_json(path)
    answers, cautions = [Answer(**a) for a in summary["answers"]], [Caution(**c) for c in summary["cautions"]]
    print(
        f"\n{brief(summary['study'], summary['simulated'], answers, cautions)}\n", file=sys.stderr, flush=True
    )


def _entry(study: Path, out: Path) -> str:
    """As config.yaml would list it, so that plain `snakemake` in `out` takes it for the same study."""
    source = locate(study)
    return f"./{source.relative_to(out)}" if source.is_relative_to(out) else str(source)


def _profile(name: str, root: Path) -> str:
    if name == "slurm":
        if not find_spec("snakemake_executor_plugin_slurm"):
            raise InputError("--profile slurm needs a plugin: pip install snakemake-executor-plugin-slurm")
        return str(root / "profiles" / name)
    if Path(name).exists():
        return str(Path(name).resolve())
    from snakemake.cli import get_profile_dir

    if not get_profile_dir(name):
        raise InputError(f"--profile {name}: no such profile. Give 'slurm', or the folder of a profile.")
    return name


def _snakemake(words: list[str], entries: list[str], out: Path) -> tuple[int, dict[str, Any]]:
    # Named by its content: jobs on a cluster read it again, and a second run must not change it under them.
    text = json.dumps({"studies": entries})
    config = f".snakemake/studies-{hashlib.sha256(text.encode()).hexdigest()[:16]}.json"
    write_text(out / config, text)
    environment = dict(os.environ)
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    if not os.access(cache if cache.exists() else cache.parent, os.W_OK):
        # Snakemake, numba and matplotlib each need one, and a container's home is often read-only.
        environment["XDG_CACHE_HOME"] = str(out / ".snakemake/cache")
        environment.setdefault("MPLCONFIGDIR", str(out / ".snakemake/cache/matplotlib"))
    command = [*python_command(out), "-m", "stopgo.stages.launch", *words, "--configfile", config]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, cwd=out, env=environment, stdin=pipe, stdout=pipe) as child:
        assert child.stdout
        try:
            said = child.stdout.read()
        except KeyboardInterrupt:
            print("\nStopping. The same command resumes the run.", file=sys.stderr)
            child.wait()  # Snakemake got the signal too, and is cancelling its jobs.
            raise
        status = child.wait()
    try:
        return status, json.loads(said.splitlines()[-1])
    except (IndexError, ValueError):
        raise StopgoError(f"Snakemake ended abruptly (status {status}). The same command resumes.") from None
