"""The one record of a study: which animals were in which groups, and their spells in each state."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from stopgo.record.group import UNKNOWN, Group, Switches
from stopgo.record.origins import Origins
from stopgo.record.positions import Positions


@dataclass(frozen=True)
class Record:
    """With `same_animals`, an id in several groups is one animal. Otherwise each member is its own.

    origins: in a log of several behaviours, which of the others each member was in.
    """

    groups: list[Group]
    same_animals: bool = False
    origins: Origins | None = None

    @classmethod
    def of(cls, groups: Iterable[Group]) -> "Record":
        """With the members numbered through all the groups in turn."""
        numbered, count = [], 0
        for group in groups:
            numbered.append(replace(group, members=count + np.arange(len(group.ids))))
            count += len(group.ids)
        return cls(numbered)

    @classmethod
    def joining(cls, stretches: Sequence[Group]) -> "Record":
        """Stretches of one group, in order of time, become one group again."""
        names = dict.fromkeys(stretch.name for stretch in stretches)
        return cls.of(_joined([own for own in stretches if own.name == name]) for name in names)

    @cached_property
    def members(self) -> pd.DataFrame:
        """A row for each member: `group, id`, the group's `number`, and which `animal` it is."""
        rows = [(group.name, name, number) for number, group in enumerate(self.groups) for name in group.ids]
        table = pd.DataFrame(rows, columns=["group", "id", "number"])
        return table.assign(animal=pd.factorize(table["id"])[0] if self.same_animals else table.index)

    @cached_property
    def spells(self) -> pd.DataFrame:
        """A row for each time that a `member` was seen in one state, `moving` or not, from `begin` to `end`.

        Those are frames, counted through all groups in turn, as is when the member last `appeared`.
        `opened` and `closed` say whether a switch began it, and ended it.
        """
        firsts = np.cumsum([0, *(len(group.time) for group in self.groups)])
        each = [_spells(group, first) for group, first in zip(self.groups, firsts[:-1], strict=True)]
        return pd.DataFrame({key: np.concatenate([own[key] for own in each]) for key in each[0]})

    def hiding(self, times: pd.DataFrame) -> "Record":
        """With nobody seen at these `times`: rows of `group, start, end`."""
        groups = []
        for group in self.groups:
            state = group.state.copy()
            for row in times[times["group"] == group.name].itertuples():
                state[(group.time >= row.start) & (group.time <= row.end)] = UNKNOWN
            groups.append(group.with_states(state, group.switches))
        return replace(self, groups=groups)


def _spells(group: Group, first_frame: int) -> dict[str, np.ndarray]:
    """Cut each member's unbroken runs of known states at its switches."""
    followed, switches = group.followed(), group.switches
    first, appears = np.divmod(np.flatnonzero(followed[1:] & ~followed[:-1]), len(group.ids))
    last, vanishes = np.divmod(np.flatnonzero(followed[:-1] & ~followed[1:]), len(group.ids))
    # At one moment, an animal appears before it switches, and switches before it vanishes.
    appear, switch, vanish = range(3)
    kind = np.repeat([appear, switch, vanish], [len(first), len(switches.time), len(last)])
    at, column = (
        np.r_[first, group.switch_frames, last] + first_frame,
        np.r_[appears, switches.column, vanishes],
    )
    moving = np.r_[group.state[first, appears] == 1, switches.entered, np.zeros(len(last), bool)]
    order = np.lexsort((kind, at, column))
    kind, at, column, moving = kind[order], at[order], column[order], moving[order]
    begins = np.flatnonzero(kind != vanish)
    return {
        "member": group.members[column[begins]],
        "moving": moving[begins],
        "begin": at[begins],
        "end": at[begins + 1],
        "appeared": at[np.maximum.accumulate(np.where(kind == appear, np.arange(len(at)), 0))][begins],
        "opened": kind[begins] == switch,
        "closed": (kind[begins + 1] == switch) & (moving[begins + 1] != moving[begins]),
    }


def _joined(stretches: Sequence[Group]) -> Group:
    if len(stretches) == 1:
        return stretches[0]
    ids = dict(sorted(pair for own in stretches for pair in zip(own.members, own.ids, strict=True)))
    time, switches, first = np.concatenate([own.time for own in stretches]), [], 0
    state = np.full((len(time), len(ids)), UNKNOWN, np.int8)
    place = np.full(state.shape, complex(np.nan, np.nan))
    for own in stretches:
        frames, columns = slice(first, first + len(own.time)), np.searchsorted(list(ids), own.members)
        state[frames, columns], place[frames, columns], first = own.state, own.place, frames.stop
        switches.append(own.switches._replace(column=columns[own.switches.column]))
    return replace(
        stretches[0],
        ids=tuple(ids.values()),
        time=time,
        state=state,
        switches=Switches(*map(np.concatenate, zip(*switches, strict=True))),
        positions=stretches[0].positions and Positions.of(time, x=place.real, y=place.imag),
    )
