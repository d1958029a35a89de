"""Progress of long steps, on standard error."""

import os
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextvars import ContextVar
from threading import Event
from typing import TypeVar

T = TypeVar("T")
# Ctrl-C reaches only the main thread. Work in another one ends at its next step once this is set.
CANCELLED: ContextVar[Event | None] = ContextVar("cancelled", default=None)


def quiet() -> bool:
    """Whether the user has turned progress off, with STOPGO_QUIET=1."""
    return bool(os.environ.get("STOPGO_QUIET"))


def check_cancelled() -> None:
    """Raises CancelledError if the run that this thread works for has been given up."""
    if (cancelled := CANCELLED.get()) and cancelled.is_set():
        raise CancelledError


def progress(steps: Iterable[T], label: str, total: int | None = None) -> Iterator[T]:
    """Yield `steps`, with a bar once they have taken a few seconds."""
    from tqdm import tqdm

    pause = 0.2 if sys.stderr.isatty() else 10
    with tqdm(steps, label, total, delay=3, mininterval=pause, leave=False, disable=quiet()) as bar:
        for step in bar:
            check_cancelled()
            yield step
