"""The record as the paper's model sees it: bouts, in which the same animals are seen without a break."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stopgo.record.group import UNKNOWN, Group, Switches, run_bounds
from stopgo.record.positions import Positions
from stopgo.record.tables import make_record


@dataclass(frozen=True)
class Bout:
    """`s` and `moving` are frames by animals; the switches between the first and last frame are in order.

    In a log, switches are timed to a `grain` (s), and those that have the same time have no order.
    """

    group: str
    ids: tuple[str, ...]
    record: int
    time: np.ndarray
    s: np.ndarray
    moving: np.ndarray
    switch_time: np.ndarray
    switch_animal: np.ndarray
    switch_moving: np.ndarray
    grain: float = 0.0

    @classmethod
    def of(cls, group: Group, run: int = 0) -> "Bout":
        """The whole of a `group` whose members are all seen throughout."""
        s, moving = group.matrix("s"), group.state == 1
        return cls(group.name, group.ids, run, group.time, s, moving, *group.switches, group.grain)

    def as_group(self, size: int = 0) -> Group:
        """The converse, for a group that had this `size` with its untracked members."""
        switches = Switches(self.switch_time, self.switch_animal, self.switch_moving)
        state, members, positions = (
            self.moving.astype(np.int8),
            np.arange(self.size),
            Positions.of(self.time, s=self.s),
        )
        return Group(
            self.group, self.ids, self.time, self.interval, state, switches, members, positions, size
        )

    @property
    def size(self) -> int:
        """The number of animals seen."""
        return len(self.ids)

    @property
    def duration(self) -> float:
        """Seconds from the first frame to the last."""
        return float(self.time[-1] - self.time[0])

    @property
    def interval(self) -> float:
        """Seconds between frames."""
        return self.duration / (len(self.time) - 1)

    def walkers(self) -> np.ndarray:
        """The number walking at the start, and after each switch."""
        steps = np.where(self.switch_moving, 1, -1)
        return int(self.moving[0].sum()) + np.concatenate([[0], np.cumsum(steps)])

    def instants(self) -> np.ndarray:
        """The first switch of each set that cannot be put in order, and then the number of switches."""
        if not self.grain:
            return np.arange(len(self.switch_time) + 1)
        return np.flatnonzero(np.diff(self.switch_time, prepend=-np.inf, append=np.inf))


def split_bouts(tracks: pd.DataFrame, switches: pd.DataFrame, skip: pd.DataFrame | None = None) -> list[Bout]:
    """The bouts of two or more animals. `skip` (`group, start, end`) lists times to treat as unseen."""
    return continuous_bouts(tracks, switches, skip, ())


def continuous_bouts(
    tracks: pd.DataFrame, switches: pd.DataFrame, skip: pd.DataFrame | None, events_only: Collection[str]
) -> list[Bout]:
    """The bouts whose time at risk is known: none of groups in `events_only`, or in the times to `skip`."""
    return [
        bout for group in make_record(tracks, switches, events_only).groups for bout in bouts_of(group, skip)
    ]


def bouts_of(group: Group, skip: pd.DataFrame | None = None) -> Iterator[Bout]:
    """Those of one group. `Bout.record` numbers the run of its clock in which each lies."""
    known = (group.state != UNKNOWN) & np.isfinite(group.matrix("s"))
    if skip is None and len(group.runs) == 1 and known.all() and min(known.shape) > 1:
        yield Bout.of(group)  # most simulated groups, which are many
        return
    breaks = (known[1:] != known[:-1]).any(axis=1)
    breaks[group.runs[1:, 0] - 1] = True
    for row in () if skip is None else skip[skip["group"] == group.name].itertuples():
        breaks |= (group.time[1:] >= row.start) & (group.time[:-1] <= row.end)
    for first, last in run_bounds(breaks):
        columns = np.flatnonzero(known[first])
        if last - first > 1 and len(columns) > 1:
            run = int(np.searchsorted(group.runs[:, 0], first, side="right")) - 1
            yield Bout.of(group.part(first, last, columns), run)
