"""How inner loops are compiled."""

from collections.abc import Callable
from typing import Any

import numba

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
# Helpers allocate nothing, so they can do without numba's reference counts. A kernel cannot: it would
# never release a random generator that it was passed.
_INNER: dict[str, Any] = {
    "_nrt": False,
    "forceinline": True,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a loop that Python calls, and keep the result on disk.

    numba caches beside the source or, in a read-only install, in the user's cache folder. It notices
    edits to the kernel's own file only, so a kernel's helpers belong in that file.
    """
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # Nowhere to write: compile in each process.
        return numba.njit(**_OPTIONS)(function)


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call."""
    return numba.njit(**_OPTIONS, **_INNER)(function)
