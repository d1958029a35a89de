"""What was seen of one group, or of a stretch of it, whether real or simulated."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.record.day import Offsets
from stopgo.record.positions import GAP, Positions

UNKNOWN = -1


class Switches(NamedTuple):
    """In order: at each `time` (s), the member in this `column` `entered` walking (true) or standing."""

    time: np.ndarray = np.empty(0)
    column: np.ndarray = np.empty(0, np.int64)
    entered: np.ndarray = np.empty(0, bool)

    def only(self, which: np.ndarray | slice) -> "Switches":
        return Switches(self.time[which], self.column[which], self.entered[which])


@dataclass(frozen=True)
class Group:
    """`state` is frames by members: 1 walking, 0 standing, or UNKNOWN. Frames are `interval` s apart.

    members: the row of each in `Record.members`.
    true_size: how many were there, if more than were tracked.
    rows: its rows in the table of fixes, if it was read from one.
    grain: in a log, the seconds to which switches were timed. There, 1 is the state of being in a behaviour.
    scanned: whether a switch is known only to lie between two frames.
    offsets: what gives the time of day on its clock.
    """

    name: str
    ids: tuple[str, ...]
    time: np.ndarray
    interval: float
    state: np.ndarray
    switches: Switches
    members: np.ndarray
    positions: Positions | None = None
    true_size: int = 0
    rows: slice | None = None
    grain: float = 0.0
    scanned: bool = False
    offsets: Offsets = ()

    @property
    def logged(self) -> bool:
        """Whether its states come from a log, so that positions at most say who is near."""
        return self.grain > 0

    @property
    def size(self) -> int:
        """With the untracked."""
        return max(len(self.ids), self.true_size)

    @cached_property
    def runs(self) -> np.ndarray:
        """The first frame, and the one past the last, of each run without a break in the clock."""
        steps = np.diff(self.time)
        return run_bounds(steps >= GAP * steps.min(initial=np.inf))

    @cached_property
    def switch_frames(self) -> np.ndarray:
        """When each switch was made: 7.5 is midway from frame 7 to frame 8."""
        frames = np.interp(self.switches.time, self.time, np.arange(len(self.time)))
        return np.floor(frames) + 0.5 if self.scanned else frames

    @cached_property
    def place(self) -> np.ndarray:
        """x + iy, and NaN wherever the state is unknown, or there are no positions."""
        place = np.full(self.state.shape, complex(np.nan, np.nan))
        if self.positions:
            place.real, place.imag = self.matrix("x"), self.matrix("y")
        place[self.state == UNKNOWN] = complex(np.nan, np.nan)
        return place

    def matrix(self, column: str) -> np.ndarray:
        """A column of the positions at this group's frames."""
        if column == "s" and self.logged:  # events need no path, so all stand at one point of it
            return np.broadcast_to(0.0, self.state.shape)
        if self.positions is None:
            raise NotEstimable(f"Group '{self.name}' has no positions.")
        return self.positions.at(self.time, column)

    def followed(self) -> np.ndarray:
        """Row k says who was seen from frame k - 1 to frame k. The first and the last row have nobody."""
        known, followed = self.state != UNKNOWN, np.zeros((len(self.time) + 1, len(self.ids)), bool)
        followed[1:-1] = known[1:] & known[:-1]
        followed[self.runs[:, 0]] = False
        return followed

    def with_states(self, state: np.ndarray, switches: Switches) -> "Group":
        """A switch counts only if its animal was seen in the frames on both sides of it."""
        group = replace(self, state=state)
        seen = group.followed()[np.searchsorted(self.time, switches.time), switches.column]
        return replace(group, switches=switches.only(seen))

    def part(self, first: int, last: int, columns: np.ndarray | None = None) -> "Group":
        """From the `first` frame up to the `last`, of the members in these `columns`, in rising order."""
        columns = np.arange(len(self.ids)) if columns is None else columns
        time = self.time[first:last]
        switches = self.switches.only(slice(*np.searchsorted(self.switches.time, time[[0, -1]], "right")))
        switches = switches.only(np.isin(switches.column, columns))

        @cache
        def column(name: str) -> np.ndarray:
            if name not in self._loaded:
                self._loaded[name] = self.matrix(name)
            return self._loaded[name][first:last].take(columns, axis=1)

        return replace(
            self,
            ids=tuple(self.ids[k] for k in columns),
            time=time,
            state=self.state[first:last].take(columns, axis=1),
            switches=switches._replace(column=np.searchsorted(columns, switches.column)),
            members=self.members[columns],
            positions=self.positions and Positions(time, column),
            rows=None,
        )

    @cached_property
    def _loaded(self) -> dict[str, np.ndarray]:
        """So that a column is read once, however many parts are cut."""
        return {}


def run_bounds(breaks: np.ndarray) -> np.ndarray:
    """(first, past the last) of each run, where `breaks[k]` parts item k from item k + 1."""
    edges = np.concatenate([[0], np.flatnonzero(breaks) + 1, [len(breaks) + 1]])
    return np.column_stack([edges[:-1], edges[1:]])
