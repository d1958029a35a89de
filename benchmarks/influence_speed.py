"""Time and memory of `stopgo influence`, and R's coxph beside it: `python -m benchmarks.influence_speed`.

Needs psutil, and R with the package survival. Each command is a fresh process, timed
after one run has compiled the loops.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from shutil import which

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.generators import herds
from benchmarks.influence import study_of
from stopgo.influence import Rule, make_scene
from stopgo.influence.matched import fit_matched, same_instant
from stopgo.influence.terms.memory import knot_position

# Animals and hours, with the most seconds and gigabytes allowed.
SIZES = {(12, 2): (20, 3), (12, 20): (np.inf, 3), (100, 8): (300, 3)}
MAX_RATIO, MIN_SPEEDUP, TOLERANCE = 12, 20, 1e-5
KNOTS = np.array([2.0, 5, 10, 20, 50, 120, 300])
REPEATS = 5
COXPH = """
library(survival)
d <- read.csv(commandArgs(TRUE)[1])
x <- as.matrix(d[-(1:3)])
seconds <- Inf
for (i in 1:5) seconds <- min(seconds, system.time(fit <- coxph(
  Surv(begin, end, switched) ~ x, d, ties = "breslow", timefix = FALSE))[["elapsed"]])
cat(sprintf("%.12g", c(seconds, coef(fit))))
"""


def command(size: int, hours: int, folder: Path) -> tuple[float, float]:
    """Seconds and gigabytes, from a CSV file to the answer."""
    import psutil

    herd = replace(herds.HERDS["near"], size=size, duration=3600 * hours, spacing=8 * (size / 12) ** 0.5)
    herds.make(herd, 1).drop(columns=["truly_walking", "diet"]).to_csv(folder / "tracks.csv", index=False)
    began, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-m", "stopgo", "influence", folder], stdout=subprocess.PIPE)
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.02)
    assert process.returncode == 0 and b"Strength" in process.stdout.read()
    return time.perf_counter() - began, peak / 1e9


def columns_of(share: np.ndarray, age: np.ndarray, animal: np.ndarray) -> np.ndarray:
    """The share, memory and animals, each less its first level."""
    memory = np.maximum(0, 1 - abs(knot_position(KNOTS, age)[:, None] - np.arange(1, len(KNOTS))))
    return np.column_stack([share, memory, animal[:, None] == np.arange(1, animal.max() + 1)])


def beside_coxph(folder: Path) -> bool:
    """Starts on whole frames, so that R can be given the usual table: a row per resting animal and frame."""
    study, _ = study_of(herds.make(herds.HERDS["near"], 1).drop(columns="truly_walking"), 0.45)
    state = study.tracks.pivot(index="time", columns="id", values="moving").ffill().bfill().to_numpy(bool)
    tracks = study.tracks.assign(moving=state.ravel())
    frame, animal = np.nonzero(state[1:] != state[:-1])
    ids = tracks["id"].to_numpy()[animal]
    switches = pd.DataFrame(
        {"group": "herd01", "time": frame + 1.0, "id": ids, "moving": state[frame + 1, animal]}
    )

    # R's table, made without stopgo.
    place = (tracks["x"] + 1j * tracks["y"]).to_numpy().reshape(state.shape)
    weight = np.exp(-abs(place[1:, None] - place[1:, :, None]) / 5) * (1 - np.eye(state.shape[1]))
    share = (weight * state[:-1, None]).sum(axis=2) / weight.sum(axis=2)
    last = np.zeros(state.shape)
    last[frame + 1, animal] = frame + 1
    row, who = np.nonzero(~state[:-1])
    x = columns_of(share[row, who], row + 1 - np.maximum.accumulate(last)[row, who], who)
    table = pd.DataFrame({"begin": row, "end": row + 1, "switched": state[row + 1, who].astype(int)})
    table.join(pd.DataFrame(x)).to_csv(folder / "cox.csv", index=False)
    (folder / "cox.R").write_text(COXPH, encoding="utf-8")
    printed = subprocess.check_output(["Rscript", folder / "cox.R", folder / "cox.csv"], text=True)
    theirs, *expected = map(float, printed.split())

    seconds = []
    for _ in range(REPEATS):
        marks = [time.perf_counter()]
        scene = make_scene(tracks, switches, smoothing=0)
        sets = same_instant(scene, False, np.random.default_rng(1))
        columns = columns_of(Rule(reach=5.0).share(sets.view), sets.age, sets.animal)
        marks.append(time.perf_counter())
        values = fit_matched(sets, columns, np.zeros(len(columns)))[0]
        seconds.append(time.perf_counter() - np.array(marks))
    (whole, fit), difference = np.min(seconds, axis=0), abs(values - expected).max()
    print(f"coxph on {x.shape[0]:,} rows and {x.shape[1]} columns, less making its table: {theirs:.3f} s")
    print(f"stopgo from the states: {whole:.4f} s ({theirs / whole:.0f} times faster)")
    print(f"its fit alone: {fit:.4f} s ({theirs / fit:.0f} times); coefficients differ by {difference:.1e}")
    return difference < TOLERANCE and theirs / whole >= MIN_SPEEDUP


def main() -> int:
    """Print the figures, and fail if a mark is missed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=["coxph", "command"], default=["coxph", "command"])
    arguments = parser.parse_args()
    os.environ["STOPGO_QUIET"] = "1"
    met, seconds = [], {}
    with tempfile.TemporaryDirectory() as name, threadpool_limits(1):
        if "command" in arguments.parts:
            command(12, 1, Path(name))
            for (size, hours), (most_seconds, most_memory) in SIZES.items():
                seconds[size, hours], memory = command(size, hours, Path(name))
                print(
                    f"{size} animals for {hours} h: {seconds[size, hours]:.1f} s, {memory:.2f} GB", flush=True
                )
                met.append(seconds[size, hours] <= most_seconds and memory <= most_memory)
            met.append(seconds[12, 20] <= MAX_RATIO * seconds[12, 2])
        if "coxph" in arguments.parts:
            if not which("Rscript"):
                sys.exit("The comparison needs R and its package survival (Debian: r-cran-survival).")
            met.append(beside_coxph(Path(name)))
    print("All marks were met." if all(met) else "MISSED a mark.")
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
