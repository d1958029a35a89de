"""How a study's speeds are cut into states."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from stopgo.record.group import Group
from stopgo.tracks.apart import OwnCut
from stopgo.tracks.cut import Cut


@dataclass(frozen=True)
class Member:
    """An animal in one group."""

    group: str
    id: str


def among(members: Collection[Member], group: Group) -> np.ndarray:
    """Which of a group's animals are among these `members`."""
    return np.array([Member(group.name, animal) in members for animal in group.ids], bool)


@dataclass(frozen=True)
class Flicker:
    """A `smoothing` (s) that the noise seemed to allow, but which gave so many `times` the starts."""

    smoothing: float
    times: float


@dataclass(frozen=True)
class Gait(Cut):
    """How speed is cut into states: seconds and m/s.

    `two_modes` means that the speeds show both standing and walking, and `one_speed` that the animals walk
    at about one; `even`, that it is the very same in every walk. `scored` means that the user's own states
    are used. Those in `apart` have their own cut.

    shortest_bout: briefer walks and rests are merged away.
    riding: an animal that keeps up this speed is being carried, and has no state. None if none was.
    flicker: the finer cut that was passed over, if any.
    contrary: those whose supplied states are left out, since they move faster when "stopped".
    """

    two_modes: bool = True
    scored: bool = False
    one_speed: bool = True
    even: bool = True
    apart: tuple[OwnCut, ...] = ()
    shortest_bout: float = 0.0
    riding: float | None = None
    flicker: Flicker | None = None
    contrary: tuple[Member, ...] = ()

    def cuts(self, group: str, ids: Sequence[str]) -> list[Cut]:
        """The cut for each of a group's animals."""
        own = {cut.id: cut for cut in self.apart if cut.group == group}
        return [own.get(animal) or own.get(None) or self for animal in ids]

    def varied(self, threshold: float = 1, smoothing: float = 1) -> Self:
        """The same with every threshold and smoothing multiplied by these factors."""
        apart = tuple(
            replace(cut, threshold=threshold * cut.threshold, smoothing=smoothing * cut.smoothing)
            for cut in self.apart
        )
        return replace(
            self, threshold=threshold * self.threshold, smoothing=smoothing * self.smoothing, apart=apart
        )
