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
    usable = table["fault"].to_numpy() == 0
    if len(groups.categories) == 1:
        members = [np.flatnonzero(usable)]
    else:
        codes = groups.codes[usable]
        ends = np.bincount(codes, minlength=len(groups.categories)).cumsum()
        members = np.split(np.flatnonzero(usable)[np.argsort(codes, kind="stable")], ends[:-1])
    for name, rows in zip(groups.categories, members, strict=True):
        own = slice(None) if len(rows) == len(time) else rows  # which spares a copy
        length = frames * int(np.count_nonzero(np.bincount(animals[own]))) // _STRETCHES
        if len(rows) > _STRETCHES * length:
            rows = rows[_within_stretches(time[own], length)]
        if len(rows):
            yield str(name), rows[np.lexsort((time[rows], animals[rows]))]


def _within_stretches(time: np.ndarray, length: int) -> np.ndarray:
    ordered, within = np.sort(time), np.zeros(len(time), bool)
    for stretch in range(_STRETCHES):
        first = (len(time) - length) * (2 * stretch + 1) // (2 * _STRETCHES)
        within |= (time >= ordered[first]) & (time <= ordered[first + length - 1])
    return within
