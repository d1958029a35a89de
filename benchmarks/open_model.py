"""A user's own terms, recovered from herds simulated with them; `compare`, on effects that are there and
that are not; and what `refit` costs.

python -m benchmarks.open_model
"""

import time
from pathlib import Path

import numpy as np
import pandas as pd

import stopgo
from benchmarks.generators import herds, societies
from benchmarks.simulator_timing import run, show
from stopgo.chain.memory import InMemory
from stopgo.settings import Settings
from stopgo.synthetic import HerdModel, Plan, generate_herds
from tests.influence.own_terms import InSight, LeftBehind

GOATS = Path(__file__).resolve().parents[2] / "shared/data/goats"
SEEDS = range(1, 21)
START = {"rate": 0.006, "rule": "near", "strength": 12, "reach": 4, "memory": {1: 0.3, 4: 5, 40: 1}}
STOP = {"rate": 0.06, "rule": "everyone", "strength": 6, "memory": {3: 0.03, 15: 1}}
WALKING = {"speeds": [0.8, 1.0, 1.2], "cohesion": 0.06, "straying": 0.4, "bending": 0.01}
NOISE = {0: 0.08, 60: 0.5}


def lazily(tracks: pd.DataFrame, **influence: object) -> stopgo.Analysis:
    """An analysis that fits only what is asked of it."""
    return stopgo.Analysis(InMemory("simulated", tracks, Settings(influence=influence)), [])


def recover(term: stopgo.Term) -> None:
    [own] = term.parameters()
    truth, model = (
        getattr(term, own.name),
        HerdModel(start=START | {"terms": [term]}, stop=STOP, walking=WALKING),
    )
    rows = []
    for seed in SEEDS:
        tracks = generate_herds(model, Plan(sizes=[10], duration=7200, noise=NOISE), seed)
        rows += lazily(tracks, terms={"start": [type(term)]}).influence.start.terms
    given = [row.estimate for row in rows if row.estimate]
    seen = np.median([(row.uncorrected or row.estimate).median for row in rows if row.estimate])
    print(
        f"{own.key} = {truth}: median {np.median([own.median for own in given]):.3g}, as observed {seen:.3g}"
    )
    show(f"intervals that hold it, of {len(SEEDS)}", sum(own.covers(truth) for own in given), least=16)


def compare_treatments(effect: float) -> None:
    habits = {"spreads": {"animal": 0.3, "group": 0.2}}
    model, wins = HerdModel(start=START | habits, stop=STOP | habits, walking=WALKING), 0
    for seed in SEEDS:
        plan = Plan(sizes=[4], groups=[12], duration=1200, noise=NOISE, effect=effect)
        none = lazily(generate_herds(model, plan, seed), correct=False)
        row = stopgo.compare(none, none.refit(covariates=["treatment"])).iloc[0]
        wins += row["behind"] > 2 * row["standard_error"]
    marks = {"most": 2} if effect == 1 else {"least": 16}
    show(f"a treatment of x{effect} clearly beats none, of {len(SEEDS)}", wins, **marks)


def on_independent_herds() -> None:
    """From a simulator that shares no code with ours."""
    false, lagging, rungs = 0, [], []
    society = societies.SOCIETIES["left-behind"]
    for seed in SEEDS:
        tracks = herds.make(herds.HERDS["near"], seed).drop(columns="truly_walking")
        sight = lazily(tracks, terms=[InSight], correct=False).influence.start.terms[0].estimate
        false += bool(sight and not sight.covers(1))
        tracks = societies.make(society, seed).tracks[["group", "time", "id", "x", "y"]]
        found = lazily(tracks, terms=[LeftBehind]).influence
        lagging.append(np.log(found.start.terms[0].estimate.median) * society.spacing / 5)
        rungs += [own.evidence for own in found.kinds.values()]
    show(f"herds that see all round, given a blind side, of {len(SEEDS)}", false, most=3)
    show(f"log factor for lagging by one spacing, for a truth of {society.left_behind}", np.median(lagging))
    show(f"kinds of those given any evidence of prompting, of {len(rungs)}", len(rungs) - rungs.count("none"))


def main() -> None:
    for term in LeftBehind(1.6), LeftBehind(1.0), InSight(6.0), InSight(1.0):
        recover(term)
    for effect in 1, 3:
        compare_treatments(effect)
    on_independent_herds()
    if GOATS.is_dir():
        stopgo.analyse(GOATS)  # compiles
        began = time.perf_counter()
        analysis = stopgo.analyse(GOATS)
        whole = time.perf_counter() - began
        analysis.refit(correct=False)
        refit = time.perf_counter() - began - whole
        print(f"goats: analyse {whole:.1f} s, refit without the correction {refit:.1f} s")
        show("refit over analyse", refit / whole, most=0.5)


if __name__ == "__main__":
    run(main)
