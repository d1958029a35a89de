"""Compile the loops of later stages on the core that is idle while the first stages follow one another."""

import numpy as np

from stopgo.inference.by_likelihood.tally import tally_switches
from stopgo.model import SHEEP, simulate_trajectory, solve_density
from stopgo.record.bouts import Bout
from stopgo.stages.job import Job


def compile_loops(job: Job) -> None:
    """Run each on a trifle; numba keeps the machine code on disk."""
    time = np.arange(10.0)
    run = simulate_trajectory(SHEEP, 2, time[-1], 1)
    s, moving = run.sample(time)
    tally_switches([Bout("", ("a", "b"), 0, time, s, moving, run.time, run.animal.astype(int), run.state)])
    solve_density(SHEEP, 4, 1.0)
