"""A few stretches of each group's fixes, which are enough to judge what the columns hold."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

_STRETCHES = 4  # spread over the record, so that one odd hour does not decide


def in_stretches(table: pd.DataFrame, frames: int) -> Iterator[tuple[str, np.ndarray]]:
    """Each group's name, and its usable rows in about so many frames, sorted by animal and time.

    The choice does not depend on the order of the rows.
    """
    groups, animals = table["group"].array, table["id"].array.codes
    time = table["time"].to_numpy()
    usable = np.flatnonzero(table["fault"].to_numpy() == 0)
    ends = [len(usable)]
    if len(groups.categories) > 1:
        codes = groups.codes[usable]
        usable = usable[np.argsort(codes, kind="stable")]
        ends = np.bincount(codes, minlength=len(groups.categories)).cumsum().tolist()
    for name, rows in zip(groups.categories, np.split(usable, ends[:-1]), strict=True):
        length = frames * int(np.count_nonzero(np.bincount(animals[rows]))) // _STRETCHES
        if len(rows) > _STRETCHES * length:
            rows = rows[_within_stretches(time[rows], length)]
        if len(rows):
            yield str(name), rows[np.lexsort((time[rows], animals[rows]))]


def _within_stretches(time: np.ndarray, length: int) -> np.ndarray:
    ordered, within = np.sort(time), np.zeros(len(time), bool)
    for stretch in range(_STRETCHES):
        first = (len(time) - length) * (2 * stretch + 1) // (2 * _STRETCHES)
        within |= (time >= ordered[first]) & (time <= ordered[first + length - 1])
    return within
