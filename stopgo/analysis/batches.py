"""Long simulations are cut into batches, each with its own seeds, so that jobs can run them side by side."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from threading import Event
from typing import TypeVar

from stopgo.progress import CANCELLED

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
    context, cancelled, pool = copy_context(), CANCELLED.get() or Event(), ThreadPoolExecutor(threads)
    context.run(CANCELLED.set, cancelled)
    try:
        return list(pool.map(lambda job: context.copy().run(one, job), jobs))
    except BaseException:
        cancelled.set()
        raise
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
