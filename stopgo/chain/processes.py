"""Simulated studies, side by side."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import TypeVar

from stopgo.progress import progress

Job = TypeVar("Job")
Done = TypeVar("Done")


def spread_over(one: Callable[[Job], Done], jobs: Sequence[Job], cores: int) -> list[Done]:
    """What `one` gives for each job, in order."""
    if cores == 1:
        return list(progress(map(one, jobs), "Simulated studies", len(jobs)))
    with ProcessPoolExecutor(cores, get_context("spawn")) as pool:
        return list(progress(pool.map(one, jobs), "Simulated studies", len(jobs)))


def usable_cores() -> int:
    """On a cluster, those that the job was given."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
