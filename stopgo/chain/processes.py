"""Simulated studies, side by side."""

import signal
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from numbers import Integral
from typing import TypeVar

from stopgo.bounds import MOST_STUDIES
from stopgo.errors import InputError
from stopgo.progress import progress

Job = TypeVar("Job")
Done = TypeVar("Done")

_LABEL = "Simulated studies"
# Each library would start a thread for every core of the machine. Arrow goes by OpenMP's number.
_LIBRARIES = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")
_ONE_THREAD = dict.fromkeys([*(f"{name}_NUM_THREADS" for name in _LIBRARIES), "VECLIB_MAXIMUM_THREADS"], "1")


def spread_over(one: Callable[[Job], Done], jobs: Sequence[Job], cores: int) -> list[Done]:
    """What `one` gives for each job, in order, on no more `cores` than this process may use."""
    if isinstance(cores, bool) or not isinstance(cores, Integral) or cores < 1:
        raise InputError(f"cores is {cores!r}: give a whole number above 0.")
    if (cores := min(cores, usable_cores(), len(jobs))) <= 1:
        with _one_thread():
            return list(progress(map(one, jobs), _LABEL, len(jobs)))
    # Unlike Python's own, its workers do not run the user's script again.
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(cores, initializer=_leave_ctrl_c, env=_ONE_THREAD)
    try:
        futures = [pool.submit(one, job) for job in jobs]
        done = [future.result() for future in progress(futures, _LABEL)]
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()
    return done


def listed_seeds(seeds: Iterable[int]) -> list[int]:
    """Raises InputError for none, or for more than could be simulated."""
    if not 0 < len(first := list(islice(seeds, MOST_STUDIES + 1))) <= MOST_STUDIES:
        raise InputError(f"give from 1 to {MOST_STUDIES:,} seeds, one for each simulated study.")
    return first


def usable_cores() -> int:
    """On a cluster or in a container, those that the job was given."""
    from loky import cpu_count

    return cpu_count()


@contextmanager
def _one_thread() -> Iterator[None]:
    import pyarrow
    from threadpoolctl import threadpool_limits

    before = pyarrow.cpu_count()
    pyarrow.set_cpu_count(1)
    try:
        with threadpool_limits(1):
            yield
    finally:
        pyarrow.set_cpu_count(before)


def _leave_ctrl_c() -> None:
    """To the first process, which ends the others. Each would print a traceback."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
