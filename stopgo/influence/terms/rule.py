"""The built-in rules of whom to follow, by their fields: a shorthand for programs that state a `Law`."""

from dataclasses import dataclass

import numpy as np

from stopgo.influence.terms.everyone import Everyone
from stopgo.influence.terms.leader import Leader
from stopgo.influence.terms.near import Near
from stopgo.influence.terms.nearest import Nearest
from stopgo.influence.terms.side import Ahead, Behind
from stopgo.influence.terms.whom import Weighing, Whom


@dataclass(frozen=True)
class Rule(Weighing):
    """Each field that is set adds the term that has it. `side` is 1 for `ahead` and -1 for `behind`, and
    `sway` has each animal's weight under `leader`, in the order of `Scene.animals`.
    """

    name: str = "everyone"
    reach: float | None = None
    nearest: int | None = None
    side: int = 0
    own_heading: bool = False
    sway: np.ndarray | None = None

    @property
    def terms(self) -> tuple[Whom, ...]:
        terms = (
            Near(self.reach) if self.reach else None,
            Nearest(self.nearest) if self.nearest else None,
            (Ahead if self.side > 0 else Behind)(self.own_heading) if self.side else None,
            None if self.sway is None else Leader(each=tuple(self.sway.tolist())),
        )
        return tuple(filter(None, terms)) or (Everyone(),)

    def by_distance(self, metres: np.ndarray) -> np.ndarray:
        """The factor for a neighbour that is so much further away than the nearest."""
        return Near(self.reach).factor(metres) if self.reach else np.ones_like(metres)

    def by_rank(self, rank: np.ndarray) -> np.ndarray:
        """Whether a neighbour counts; the nearest has rank 0."""
        return Nearest(self.nearest).factor(rank) if self.nearest else np.ones_like(rank, bool)

    def by_side(self, forward: np.ndarray) -> np.ndarray:
        """Whether a neighbour so far ahead can prompt."""
        return Ahead().factor(self.side * forward) if self.side else np.ones_like(forward, bool)
