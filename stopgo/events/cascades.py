"""Cascades: what happens between one consensus of the group and the next."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stopgo.record.bouts import Bout


class Cascade(NamedTuple):
    """Switches `first` to `last` (inclusive) of a bout.

    The outcome is `complete` if the opposite consensus was reached, `aborted` if the group fell back,
    and `censored` if the bout's start or end cut it short.
    """

    kind: str
    outcome: str
    first: int
    last: int
    clean: bool


def find_cascades(bout: Bout, quorum: float = 1.0) -> Iterator[Cascade]:
    """Every departure from a consensus, which is `quorum` of the group in one state."""
    needed = math.ceil(quorum * bout.size - 1e-9)
    walkers, entered = bout.walkers(), bout.switch_moving
    side = (walkers >= needed).astype(int) - (bout.size - walkers >= needed)
    settled = np.flatnonzero(side)
    if len(settled) == 0:
        return
    if settled[0] > 0:
        yield Cascade(_kind(side[settled[0]] > 0), "censored", 0, int(settled[0]) - 1, False)
    before, after = settled[:-1], settled[1:]
    stirred = (after > before + 1) | (side[before] != side[after])
    side, entered, walkers = side.tolist(), entered.tolist(), walkers.tolist()  # the loop is then far quicker
    for first, end in zip(before[stirred].tolist(), after[stirred].tolist(), strict=True):
        leaving, complete = side[first] < 0, side[first] != side[end]
        # Below a full quorum, the cascade began before the consensus broke.
        while first > 0 and entered[first - 1] == leaving:
            first -= 1
        clean = complete and end - first == abs(walkers[end] - walkers[first])
        yield Cascade(_kind(leaving), "complete" if complete else "aborted", first, end - 1, clean)
    if settled[-1] < len(entered):
        yield Cascade(_kind(side[settled[-1]] < 0), "censored", int(settled[-1]), len(entered) - 1, False)


def _kind(departing: bool) -> str:
    return "departure" if departing else "stop"
