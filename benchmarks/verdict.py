"""Sparse fixes, the sham and the prompted share: `python -m benchmarks.verdict`.

The herds are the reference generator's. The seeds, 1 to 20, were fixed beforehand; the method was developed
on seeds from 1000. It takes about 10 minutes on one core.
"""

import argparse
import os
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.generators import herds
from benchmarks.influence import SHARED
from benchmarks.simulator_timing import run, show
from stopgo.analysis.prompting.herd import real_scene
from stopgo.chain.memory import InMemory
from stopgo.influence.results import above
from stopgo.influence.sparse import too_sparse
from stopgo.settings import Settings

OBSERVED = Settings(influence={"correct": False, "look_for": []})
INTERVALS, HOURS = (5, 10, 20, 60), 6


def outcome(tracks: pd.DataFrame) -> str:
    """Under a ceiling no fit can go higher, so none is made."""
    study = InMemory("herd", tracks, OBSERVED)
    if not study.gait:
        return "no states"
    if any(own.ceiling for own in [*study.artefacts, *too_sparse(real_scene(study, OBSERVED))]):
        return "ceiling"
    kinds = study.influence.kinds.values() if study.influence else ()
    return "above slow" if any(above(own.rung, "slow") for own in kinds) else "at most slow"


def sparse(seeds: range) -> None:
    for name in "independent", "slow-cue":
        counts = {every: Counter[str]() for every in INTERVALS}
        for seed in seeds:
            tracks = herds.make(replace(herds.HERDS[name], duration=HOURS * 3600), seed)
            for every, own in counts.items():
                own[outcome(tracks[tracks["time"] % every == 0].drop(columns="truly_walking"))] += 1
        for every, own in counts.items():
            print(f"{name}, a fix in {every} s: {dict(own)}")
            show("share above slow", own["above slow"] / len(seeds), most=0.05)


def clean(seeds: range) -> None:
    fits = [
        InMemory(
            "herd", herds.make(herds.HERDS["near"], seed).drop(columns="truly_walking"), Settings()
        ).influence
        for seed in seeds
    ]
    for kind in "start", "stop":
        found = [fit.kinds[kind] for fit in fits]
        print(f"near, {kind}s")
        show("share with a ceiling", np.mean([own.ceiling is not None for own in found]), most=0.05)
        show("share selective", np.mean([own.evidence == "selective" for own in found]))
        show("shams with any evidence", np.mean([own.sham.evidence != "none" for own in found]), most=0.05)
        show("shams' median strength", np.median([own.sham.strength.median for own in found]))
        show("shams' intervals that hold 1", np.mean([own.sham.strength.covers(1) for own in found]))
        for number, test in enumerate(found[0].tests):
            within = [own.tests[number].strength.median for own in found if own.tests[number].strength]
            show(f"median strength within the test for {test.rung}", np.median(within))
        mean = np.mean([own.prompted.median for own in found])
        show(
            "prompted shares that hold their mean",
            np.mean([o.prompted.covers(mean) for o in found]),
            least=0.85,
        )


def slid_apart(shared: Path, seeds: range) -> None:
    """Each real collar is moved by its own number of whole days."""
    fixes = InMemory("livestock", shared / "data/livestock-5min", OBSERVED).fixes.dropna(subset="x")
    counts, animal = Counter[str](), fixes["id"].cat.codes
    for seed in seeds:
        days = np.random.default_rng(seed).choice(14, animal.max() + 1, replace=False)
        counts[
            outcome(
                fixes[["id", "x", "y"]].assign(time=fixes["timestamp"] + pd.to_timedelta(days[animal], "D"))
            )
        ] += 1
    print(f"livestock-5min, slid apart: {dict(counts)}")
    show("share above slow", counts["above slow"] / len(seeds), most=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=SHARED)
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--studies", type=int, default=20)
    parser.add_argument("--parts", nargs="+", default=["sparse", "clean", "slid"])
    arguments = parser.parse_args()
    os.environ["STOPGO_QUIET"] = "1"
    seeds = range(arguments.first, arguments.first + arguments.studies)
    if "sparse" in arguments.parts:
        sparse(seeds)
    if "clean" in arguments.parts:
        clean(seeds)
    if "slid" in arguments.parts:
        slid_apart(arguments.shared, seeds)


if __name__ == "__main__":
    run(main)
