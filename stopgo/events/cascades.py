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
    """Every departure from a consensus, which is `quorum` of the group in one state.

    Switches of one instant are one step, so no consensus is reached or broken between them.
    """
    needed = math.ceil(quorum * bout.size - 1e-9)
    instants = bout.instants()
    walkers = bout.walkers()[instants]
    # 1 where all of an instant's switches are starts, -1 where all are stops, and else 0.
    direction = np.sign(np.diff(walkers)) * (np.abs(np.diff(walkers)) == np.diff(instants))
    side = (walkers >= needed).astype(int) - (bout.size - walkers >= needed)
    settled = np.flatnonzero(side)
    if len(settled) == 0:
        return
    if settled[0] > 0:
        yield Cascade(_kind(side[settled[0]] > 0), "censored", 0, int(instants[settled[0]]) - 1, False)
    before, after = settled[:-1], settled[1:]
    stirred = (after > before + 1) | (side[before] != side[after])
    # The loop is far quicker over lists.
    side, direction, walkers, at = side.tolist(), direction.tolist(), walkers.tolist(), instants.tolist()
    for first, end in zip(before[stirred].tolist(), after[stirred].tolist(), strict=True):
        leaving, complete = side[first] < 0, side[first] != side[end]
        # Below a full quorum, the cascade began before the consensus broke.
        while first > 0 and direction[first - 1] == (1 if leaving else -1):
            first -= 1
        clean = complete and at[end] - at[first] == abs(walkers[end] - walkers[first])
        yield Cascade(_kind(leaving), "complete" if complete else "aborted", at[first], at[end] - 1, clean)
    if settled[-1] < len(direction):
        yield Cascade(_kind(side[settled[-1]] < 0), "censored", at[settled[-1]], at[-1] - 1, False)


def _kind(departing: bool) -> str:
    return "departure" if departing else "stop"
