"""Progress of long steps, on standard error; and giving them up, in whichever thread they run."""

import ctypes
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextvars import ContextVar, copy_context
from threading import Event, Lock, get_ident
from typing import Any, Self, TypeVar

T = TypeVar("T")
# One for each pool that this thread works for. Its work ends at the next step once any is set.
CANCELLED: ContextVar[tuple[Event, ...]] = ContextVar("cancelled", default=())
GLANCE = 0.2  # seconds of one wait: an endless one is deaf to Ctrl-C in a thread, and on Windows


def quiet() -> bool:
    """Whether the user has turned progress off, with STOPGO_QUIET=1."""
    return bool(os.environ.get("STOPGO_QUIET"))


def check_cancelled() -> None:
    """Raises CancelledError if the run that this thread works for has been given up."""
    if any(map(Event.is_set, CANCELLED.get())):
        raise CancelledError


def progress(steps: Iterable[T], label: str, total: int | None = None) -> Iterator[T]:
    """Yield `steps`, with a bar once they have taken a few seconds."""
    from tqdm import tqdm

    pause = 0.2 if sys.stderr.isatty() else 10
    with tqdm(steps, label, total, delay=3, mininterval=pause, leave=False, disable=quiet()) as bar:
        for step in bar:
            check_cancelled()
            yield step


class Threads:
    """A pool whose work is given up when its `with` block is left.

    Python gives Ctrl-C to the main thread alone, so it is passed on to these. After any other failure they
    end more gently, at their next `check_cancelled`.
    """

    def __init__(self, count: int) -> None:
        self._pool, self._cancelled = ThreadPoolExecutor(count, "stopgo"), Event()
        self._busy, self._lock = set[int](), Lock()

    def submit(self, work: Callable[..., T], *arguments: Any) -> Future[T]:
        """Run it in one of the threads."""
        context = copy_context()
        context.run(CANCELLED.set, (*CANCELLED.get(), self._cancelled))
        return self._pool.submit(context.run, self._run, work, arguments)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        self._cancelled.set()
        self._pool.shutdown(wait=False, cancel_futures=True)
        if failure is KeyboardInterrupt:
            with self._lock:  # so that it lands in the work, and never in the pool's own code
                for thread in self._busy:
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(
                        ctypes.c_ulong(thread), ctypes.py_object(KeyboardInterrupt)
                    )

    def _run(self, work: Callable[..., T], arguments: tuple[Any, ...]) -> T:
        try:
            with self._lock:
                self._busy.add(get_ident())
            check_cancelled()
            return work(*arguments)
        finally:
            with self._lock:
                self._busy.discard(get_ident())


def result_of(future: Future[T]) -> T:
    """Wait for it, but not past Ctrl-C."""
    while not wait([future], GLANCE).done:
        check_cancelled()
    return future.result()
