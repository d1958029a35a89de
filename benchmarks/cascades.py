"""Temporal cascades beside GillesPy2's exact solvers. Wall-clock time, since its C++ solver is a process.

It needs the `bench` extra and a C++ compiler. GillesPy2 is a general solver, and its time includes building
its results. A cascade's rates are known beforehand, so stopgo only draws exponential numbers.
"""

import os
import sys
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.simulator_timing import best_of, run, show
from stopgo.model import SHEEP, simulate_cascades

LAW = SHEEP.alpha_A, SHEEP.beta_A, SHEEP.gamma_A
SIZE, REPLICATES = 8, 10_000
# GillesPy2 reports counts on a time grid. This is nearly the cheapest: a check midway, and the end.
MIDWAY, END = 15.0, 30.0


def solvers() -> dict[str, Any]:
    try:
        import gillespy2
    except ImportError:
        raise SystemExit("GillesPy2 is missing: pip install -e '.[bench]'") from None
    # It looks for SCons, which builds its C++ solver, on the PATH.
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ.get('PATH', '')}"
    alpha, beta, gamma = LAW
    model = gillespy2.Model(name="cascade")
    W, R = (
        gillespy2.Species(name=name, initial_value=n, mode="discrete")
        for name, n in [("W", 1), ("R", SIZE - 1)]
    )
    model.add_species([W, R])
    propensity = f"{alpha} * pow(W, {beta}) * pow(R, {1 - gamma})"
    model.add_reaction(
        gillespy2.Reaction(name="follow", reactants={R: 1}, products={W: 1}, propensity_function=propensity)
    )
    model.timespan(np.array([0, MIDWAY, END]))
    found = {}
    for name in ("SSACSolver", "NumPySSASolver"):
        try:
            found[name] = getattr(gillespy2, name)(model=model)
        except Exception as error:
            print(f"  {name} does not run here: {error}")
    return found


def main() -> None:
    print(f"Temporal cascades: {REPLICATES} departures of {SIZE} sheep, compiling aside")
    runs = {
        name: partial(solver.run, number_of_trajectories=REPLICATES, seed=1)
        for name, solver in solvers().items()
    }
    timed = best_of(
        3, runs | {"stopgo": partial(simulate_cascades, *LAW, SIZE, REPLICATES, 1)}, time.perf_counter
    )
    seconds, latencies = timed.pop("stopgo")
    ours = 1 + (latencies.cumsum(axis=1) <= MIDWAY).sum(axis=1)
    for name, (slow, results) in timed.items():
        theirs = np.array([trajectory["W"][1] for trajectory in results])
        error = np.sqrt((ours.var() + theirs.var()) / REPLICATES)
        show(f"times GillesPy2's {name}", slow / seconds, least=1)
        show(
            f"standard errors between their mean counts at {MIDWAY:g} s",
            abs(ours.mean() - theirs.mean()) / error,
            most=4,
        )


if __name__ == "__main__":
    run(main)
