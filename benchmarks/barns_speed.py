"""Months of a log: `python -m benchmarks.barns_speed`. It needs R with mgcv, and about 20 minutes.

The SIMULATED barns are `lying` of `generators/barns.py`, with seed 1.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.generators import barns
from benchmarks.simulator_timing import run, show
from stopgo.analysis.prompting.herd import real_scene
from stopgo.analysis.prompting.open_model import at_risk
from stopgo.chain.memory import InMemory
from stopgo.influence.find import sample_risk, whole_risk
from stopgo.influence.fit import Model
from stopgo.influence.risk import find_scales
from stopgo.influence.terms.everyone import Everyone
from stopgo.influence.unknowns import Unknowns
from stopgo.influence.whole import fit_whole
from stopgo.settings import Settings

# The nearest model that bam can fit: the share acts on the log of the rate, and there is no slow term.
# A switch stands for no time, so it is given a millisecond.
BAM = """
library(mgcv)
d <- read.csv(commandArgs(TRUE)[1], stringsAsFactors = TRUE)
d$exposure <- log(pmax(d$seconds, 0.001))
seconds <- system.time(fit <- bam(
  switched ~ share + comes_from + s(log(age), k = 9) + s(hour, bs = "cc", k = 72) + s(id, bs = "re") +
    offset(exposure),
  poisson, d, discrete = TRUE, knots = list(hour = c(0, 24))))[["user.self"]]
cat(seconds, coef(fit)[["share"]], sqrt(vcov(fit)["share", "share"]))
"""


def command(size: int, groups: int, days: int) -> tuple[float, float, dict[str, Any]]:
    """Seconds and gigabytes from a CSV file to the answer on every behaviour, and that answer."""
    import psutil

    with TemporaryDirectory() as folder:
        log, answer = Path(folder, "bouts.csv"), Path(folder, "answer.json")
        barn = replace(barns.BARNS["lying"], size=size, groups=groups, days=days)
        barns.make(barn, 1)[0].to_csv(log, index=False)
        with answer.open("w", encoding="utf-8") as out:
            began, peak = time.perf_counter(), 0
            process = psutil.Popen([sys.executable, "-m", "stopgo", "influence", log, "--json"], stdout=out)
            while process.poll() is None:
                peak = max(peak, process.memory_info().rss)
                time.sleep(0.05)
        seconds, found = time.perf_counter() - began, json.loads(answer.read_text(encoding="utf-8"))
    each = found["influence"]["behaviours"]
    kinds = [own[kind] for own in each.values() for kind in ("start", "stop")]
    print(f"{groups} × {size} cows for {days} days: {sum(own['switches'] for own in kinds):,} switches")
    show("share that was used", min(own["used"] / own["switches"] for own in kinds), least=1)
    print(f"  lying: {each['lying']['start']['evidence']}, {each['lying']['start']['strength']}")
    return seconds, peak / 1e9, each["lying"]["start"]["strength"]


def beside_bam(size: int, days: int) -> None:
    """Beginning to lie, each on one core. stopgo's time includes drawing up the table, and bam's does not."""
    bouts = barns.make(replace(barns.BARNS["lying"], size=size, days=days), 1)[0]
    asked = {"behaviours": ["lying"], "look_for": [], "correct": False}
    study = InMemory("barn", bouts, Settings.model_validate({"influence": asked})).about("lying")
    table, scene = at_risk(study, "start"), real_scene(study, study.settings)
    with threadpool_limits(1):
        began, scales = time.process_time(), find_scales(scene)
        risk = sample_risk(scene, "start", scales, 1)[0]
        model = replace(Model.alone(Unknowns(risk, scales), without=["slow"]), rule=Everyone())
        whole = whole_risk(risk, scales, 1)
        fit = fit_whole(model.fit(), whole) if whole else model.fit_spreads()
        strength, ours = fit.ratio({"strength": 1}), time.process_time() - began
    with TemporaryDirectory() as folder:
        table[["switched", "seconds", "share", "comes_from", "age", "hour", "id"]].to_csv(
            f"{folder}/risk.csv"
        )
        Path(folder, "bam.R").write_text(BAM, encoding="utf-8")
        said = subprocess.run(
            ["Rscript", f"{folder}/bam.R", f"{folder}/risk.csv"], capture_output=True, check=True
        )
    theirs, slope, error = map(float, said.stdout.split())
    share = table["share"][table["switched"] == 1]
    own = np.mean((strength.median - 1) / (1 + (strength.median - 1) * share))
    print(f"{size} cows for {days} days, {len(table):,} rows: {ours:.1f} s, and bam {theirs:.1f} s")
    print(f"  slope of the log of the rate by the share: {own:.3f}, and bam {slope:.3f} ± {error:.3f}")
    show("times the speed of bam", theirs / ours, least=10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parts = ["large", "pens", "longer", "bam"]
    parser.add_argument("--parts", nargs="+", default=parts, choices=parts)
    arguments = parser.parse_args()
    os.environ["STOPGO_QUIET"] = "1"
    for part, (size, groups) in {"large": (200, 1), "pens": (20, 10)}.items():
        if part in arguments.parts:
            seconds, gigabytes, _ = command(size, groups, 90)
            show("seconds", seconds, most=300)
            show("gigabytes", gigabytes, most=3)
    if "longer" in arguments.parts:
        (short, _, wide), (long, _, narrow) = (command(16, 1, days) for days in (14, 140))
        show(f"ten times the record: times the cost of {short:.0f} s", long / short, most=12)
        widths = [np.log(own["high"] / own["low"]) for own in (wide, narrow)]
        show("times by which it narrows the interval", widths[0] / widths[1], least=2.5)
    if "bam" in arguments.parts:
        beside_bam(200, 90)


if __name__ == "__main__":
    run(main)
