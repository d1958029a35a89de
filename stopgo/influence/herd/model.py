"""All that it takes to simulate a herd: when its animals switch, and where they go when they walk."""

from dataclasses import dataclass, replace

import numpy as np

from stopgo.influence.terms import Law
from stopgo.influence.terms.built_in import places_among


@dataclass(frozen=True)
class Movement:
    """A walker aims along the group's course and towards its centre, and strays from that aim.

    speeds: m/s; each walk keeps to one of them, drawn at random.
    cohesion: the pull of the centre, per metre from it, where the pull of the course is 1.
    straying: the standard deviation (radians) of a heading about the aim, which lasts `straying_time` (s).
    bending: the variance (square radians) that the course gains for each metre that the group covers.
    agility: the fastest that a walker turns, in radians per second. One that stands can face anywhere.
    partners: for each animal, the one that it walks after at a `gap` (m), or -1. Empty if none does.
    """

    speeds: np.ndarray
    cohesion: float = 0.0
    straying: float = 0.0
    straying_time: float = 1.0
    bending: float = 0.0
    agility: float = 1e9
    partners: tuple[int, ...] = ()
    gap: float = 1.0

    @classmethod
    def none(cls) -> "Movement":
        """For a behaviour that takes an animal nowhere."""
        return cls(np.zeros(1))

    @property
    def moves(self) -> bool:
        return bool(np.any(self.speeds))

    @property
    def trailing(self) -> bool:
        """Whether any animal walks after another."""
        return max(self.partners, default=-1) >= 0

    def among(self, members: np.ndarray) -> "Movement":
        """One whose partner is not among them walks with the group."""
        if not self.trailing:
            return self
        place = places_among(members)
        return replace(self, partners=tuple(place.get(self.partners[animal], -1) for animal in members))


@dataclass(frozen=True)
class Twins:
    """A stretch of one `group` from the time that it `begins`, and of a simulated herd that set out alike.

    `real` and `simulated` each hold x, y and whether moving, as frames by animals; NaN where unseen. In a
    log, the third is whether in the behaviour.
    `members` numbers those animals among all.
    """

    group: str
    ids: list[str]
    begins: float
    interval: float
    real: np.ndarray
    simulated: np.ndarray
    members: tuple[int, ...] = ()


@dataclass(frozen=True)
class Herd:
    """The laws of starts and of stops. A cue that wakes animals also keeps them walking, so the slow terms
    of the two have a `slow_correlation`.
    """

    start: Law
    stop: Law
    movement: Movement
    slow_correlation: float = 0.0

    @property
    def laws(self) -> dict[str, Law]:
        return {"start": self.start, "stop": self.stop}

    def in_group(self, name: str) -> "Herd":
        """With the daily routine of that group, if it has one."""
        return replace(self, start=self.start.in_group(name), stop=self.stop.in_group(name))

    def of(self, animals: np.ndarray, size: int, rng: np.random.Generator, fitted: int = 0) -> "Herd":
        """One group of `size`: these `animals`, then strangers, each with the habits of one of them.

        `fitted` is the size of the group that the laws were fitted to, if that was not just these animals.
        """
        members = np.r_[animals, rng.choice(animals, size - len(animals))]

        def cast(law: Law) -> Law:
            law = law.changed(lambda term: term.among(members, size, fitted or len(animals)))
            return replace(law, habits=law.habits[members], strengths=law.strengths[members])

        return replace(
            self, start=cast(self.start), stop=cast(self.stop), movement=self.movement.among(members)
        )
