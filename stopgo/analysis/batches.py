"""Long simulations are cut into batches, each with its own seeds, so that jobs can run them side by side."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from stopgo.progress import Threads, result_of

Job = TypeVar("Job")
Done = TypeVar("Done")

REPLICATES_PER_JOB = 250
GROUPS_PER_JOB = 100_000  # simulated, of each size


def parts(replicates: int, each: int = REPLICATES_PER_JOB) -> range:
    """The batches into which replicates are cut: by default, those of the fit checks."""
    return range(-(-replicates // each))


def numbers_in(part: int, replicates: int) -> range:
    """The replicates of one batch of the fit checks."""
    return range(replicates)[part * REPLICATES_PER_JOB :][:REPLICATES_PER_JOB]


def side_by_side(one: Callable[[Job], Done], jobs: Sequence[Job], threads: int) -> list[Done]:
    """What `one` gives for each job, in order. If one fails, or on Ctrl-C, the rest are given up."""
    if min(threads, len(jobs)) <= 1:
        return [one(job) for job in jobs]
    with Threads(threads) as pool:
        return [*map(result_of, [pool.submit(one, job) for job in jobs])]
