"""The middle of each group's record, on which several cuts can be tried at little cost."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stopgo.record.group import Group
from stopgo.tracks.gait import Gait
from stopgo.tracks.speeds import SpeedSample
from stopgo.tracks.states import segment


class Trial(NamedTuple):
    """What `segment` gives."""

    state: np.ndarray
    frame: np.ndarray
    animal: np.ndarray
    entered: np.ndarray


class Middle:
    """Some frames of one group, ready to be cut in several ways."""

    def __init__(self, group: Group, position: np.ndarray, first: int) -> None:
        self.group, self.x, self.y = group, position.real.copy(), position.imag.copy()
        records = np.clip(group.runs - first, 0, len(position))
        self.records = records[records[:, 1] > records[:, 0]]

    def cut(self, gait: Gait) -> Trial:
        cuts = gait.cuts(self.group.name, self.group.ids)
        return Trial(*segment(self.x, self.y, self.records, self.group.interval, gait, None, cuts))


def middles(sample: SpeedSample, most: int) -> Iterator[Middle]:
    """One for each group, with at `most` so many fixes in all."""
    share = min(1.0, most / sum(position.size for position in sample.positions))
    for group, position in zip(sample.groups, sample.positions, strict=True):
        length = max(2, int(len(position) * share))
        first = max(0, (len(position) - length) // 2)
        yield Middle(group, position[first : first + length], first)
