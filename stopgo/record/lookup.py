"""Finding the row of an animal's own that is in force at a moment."""

import numpy as np

from stopgo.compiled import kernel


def last_before(owner: np.ndarray, begins: np.ndarray, animal: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Of rows in order of `owner` and then of time, each animal's last that `begins` before `at`; or -1."""
    wanted = np.array(animal, np.int64)
    bounds = np.searchsorted(owner, np.arange(wanted.max(initial=0) + 2))
    return _search(bounds, np.array(begins, float), wanted, np.array(at, float))


@kernel
def _search(bounds: np.ndarray, begins: np.ndarray, animal: np.ndarray, at: np.ndarray) -> np.ndarray:
    rows = np.empty(len(at), np.int64)
    for k in range(len(at)):
        low, high = bounds[animal[k]], bounds[animal[k] + 1]
        earlier = np.searchsorted(begins[low:high], at[k])
        rows[k] = low + earlier - 1 if earlier else -1
    return rows
