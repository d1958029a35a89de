"""Predicted power, beside how often independent studies succeed: `python -m benchmarks.herd_power`.

Each design is predicted from the reference herds' own rates, written as a model, and from pilots: herds
of two hours that were analysed as a user's would be. The seeds were fixed beforehand.
"""

import argparse
import os
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.stats import norm

from benchmarks.generators import herds
from benchmarks.simulator_timing import run, show
from stopgo.analysis.prompting.pilot import pilot_model
from stopgo.chain.memory import InMemory
from stopgo.chain.planning import herd_power, outcome
from stopgo.estimate import Estimate
from stopgo.influence import RUNGS
from stopgo.settings import Settings
from stopgo.synthetic import HerdModel, Plan
from stopgo.synthetic.herds import TREATMENT

DESIGNS: dict[str, dict[str, Any]] = {
    "12 animals, 15 min": {"duration": 900},
    "12 animals, 30 min": {"duration": 1800},
    "8 collars of 12, 30 min": {"duration": 1800, "collars": 8},
    "12 animals, 30 min, a fix in 3 s": {"duration": 1800, "interval": 3},
    "6 groups of 6, 15 min, starts doubled": {"sizes": [6], "groups": [6], "duration": 900, "effect": 2},
}
PILOTS = 10
PILOT_SEED = 500


def written(herd: Any) -> HerdModel:
    """What `herds.py` says of its `near` herds. It leaves out grazing steps and acceleration."""
    ages = np.geomspace(0.3, 80, 14)
    ready = 1 - np.exp(-((ages / 2.5) ** 2))
    memories = {"start": ready * (1 + herd.memory * np.exp(-ages / 15)), "stop": ready}
    laws = {
        kind: {
            "rate": getattr(herd, kind),
            "memory": dict(zip(ages, factors, strict=True)),
            "rule": "near",
            "strength": 1 + getattr(herd, f"{kind}_pull") / getattr(herd, kind),
            "reach": herd.reach,
            "spreads": {"animal": herd.differences},
        }
        for kind, factors in memories.items()
    }
    speeds = herd.speed * np.exp(0.2 * norm.ppf((np.arange(16) + 0.5) / 16))
    walking = {"cohesion": 0.5 / herd.spacing, "straying": 0.4, "straying_time": 5, "bending": 1 / 150}
    noise = {0: herd.jitter, 60: herd.drift}
    return HerdModel(**laws, walking=walking | {"speeds": list(speeds)}, design={"noise": noise})


def succeeds(plan: Plan, seed: int, settling: int = 0) -> bool:
    """Whether a reference study of this design finds the effect, or else reaches `selective` for starts.

    Its animals all begin at rest. The first `settling` seconds are thrown away.
    """
    [(size, groups)] = plan.counts.items()
    herd = replace(
        herds.HERDS["near"],
        size=size,
        groups=groups,
        duration=int(plan.duration) + settling,
        treatment=plan.effect or 1,
    )
    tracks = herds.make(herd, seed).drop(columns="truly_walking").query(f"time >= {settling}").copy()
    tracks[TREATMENT] = tracks.pop("diet").map({"fed": "control", "fasted": "treated"})
    tracked = tracks["id"].isin(sorted(set(tracks["id"]))[: plan.collars])
    settings = Settings(influence={"covariates": [TREATMENT] * bool(plan.effect)}, seed=seed)
    found = outcome(InMemory("herd", tracks[tracked & (tracks["time"] % plan.interval == 0)], settings), plan)
    return found["effect"] if plan.effect else found["start"] == list(RUNGS).index("selective")


def predicted(model: HerdModel, design: dict[str, Any], seeds: range) -> Estimate:
    plan = Plan(noise=model.design.noise, **design)
    [found] = herd_power(model, [plan], seeds)
    return found["effect"] or found["start"]["selective"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--studies", type=int, default=200)
    parser.add_argument("--designs", type=int, default=len(DESIGNS), help="only the first so many")
    parser.add_argument("--settling", type=int, default=0, help="seconds before a real study begins")
    arguments = parser.parse_args()
    os.environ["STOPGO_QUIET"] = "1"
    first = arguments.first
    near, seeds = herds.HERDS["near"], range(first, first + arguments.studies)
    pilots = [
        pilot_model(InMemory("pilot", herds.make(near, seed).drop(columns="truly_walking"), Settings()))
        for seed in range(PILOT_SEED + first, PILOT_SEED + first + PILOTS)
    ]
    for name, design in [*DESIGNS.items()][: arguments.designs]:
        real = np.mean([succeeds(Plan(**design), seed, arguments.settling) for seed in seeds])
        by_hand = predicted(written(near), design, seeds).median
        shares = [predicted(pilot, design, seeds[k::PILOTS]) for k, pilot in enumerate(pilots)]
        each = [share.median for share in shares]
        print(
            f"{name}: {real:.1%} succeed; written {by_hand:.1%}; pilots {np.mean(each):.1%}, {sorted(each)}"
        )
        show("points off, from the written model", 100 * abs(by_hand - real), most=10)
        show("points off, from the pilots together", 100 * abs(np.mean(each) - real), most=10)
        show(f"of {PILOTS} pilots, intervals that miss", sum(not own.covers(real) for own in shares), most=2)


if __name__ == "__main__":
    run(main)
