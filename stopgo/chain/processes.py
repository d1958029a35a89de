"""Simulated studies, side by side."""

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
