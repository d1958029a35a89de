"""A study from cold on two cores, report included: `python -m benchmarks.example [STUDY]`.

By default it is the bundled example. The time is wall-clock, so run it on a quiet machine.
"""

import argparse
import contextlib
import os
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.simulator_timing import run, show

EXAMPLE = Path(__file__).resolve().parents[1] / "data/raw/example"


def held(process: psutil.Process) -> tuple[int, int]:
    """Bytes of a process and its descendants: with shared pages counted once (on Linux), and each time."""
    once = each_time = 0
    with contextlib.suppress(psutil.NoSuchProcess):
        for member in [process, *process.children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                memory = member.memory_full_info()
                once, each_time = once + getattr(memory, "pss", memory.rss), each_time + memory.rss
    return once, each_time


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", type=Path, nargs="?", default=EXAMPLE)
    study = parser.parse_args().study.resolve()
    print(f"stopgo run on {study.name}: two cores, empty caches for numba and matplotlib", flush=True)
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        caches = {name: f"{folder}/{name}" for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "MPLCONFIGDIR")}
        command = [sys.executable, "-m", "stopgo", "run", str(study), "--out", folder, "--cores", "2"]
        began, samples = time.perf_counter(), [(0, 0)]
        process = psutil.Popen(command, env=os.environ | caches, stdout=log, stderr=log)
        while process.poll() is None:
            samples.append(held(process))
            time.sleep(0.1)
        seconds = time.perf_counter() - began
        if process.returncode or not Path(folder, "results", study.name, "report.html").is_file():
            log.seek(0)
            raise SystemExit(log.read())
    times = os.times()
    show("seconds", seconds, most=120)
    show("seconds of CPU", times.children_user + times.children_system)
    show("peak memory of all its processes together, GB", max(once for once, _ in samples) / 1e9, most=1.5)
    show("the same with shared libraries counted in each, GB", max(each for _, each in samples) / 1e9)


if __name__ == "__main__":
    run(main)
