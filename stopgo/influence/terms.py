"""The terms of an animal's rate of switching. Each is written once, for fitting, simulating and drawing.

    rate = memory(age) × habit × slow(time) × (1 + (strength − 1) × response(share))

`share` is the share of the others, weighted by a rule, that are in the other state.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stopgo.influence.view import View


@dataclass(frozen=True)
class Rule:
    """Whose state matters. A neighbour's weight is a product of factors, which a simulator can tabulate.

    reach: metres over which weight falls to 1/e.
    nearest: only so many neighbours count.
    side: 1 if only those ahead prompt, -1 if only those behind; along the group's course, or along the
        animal's `own_heading`.
    sway: each animal's weight in the eyes of the others, in the order of `Scene.animals`.
    """

    name: str = "everyone"
    reach: float | None = None
    nearest: int | None = None
    side: int = 0
    own_heading: bool = False
    sway: np.ndarray | None = None

    def by_distance(self, metres: np.ndarray) -> np.ndarray:
        """The factor for a neighbour that is so much further away than the nearest."""
        return np.exp(metres * (-1 / float(self.reach))) if self.reach else np.ones_like(metres)

    def by_rank(self, rank: np.ndarray) -> np.ndarray:
        """Whether a neighbour counts; the nearest has rank 0."""
        return rank < (self.nearest or np.inf)

    def by_side(self, forward: np.ndarray) -> np.ndarray:
        """Whether a neighbour so far ahead can prompt. One that cannot still counts in the whole."""
        return self.side * forward > 0 if self.side else np.ones_like(forward, bool)

    def weights(self, view: View) -> np.ndarray:
        """Moments by neighbours. Each row sums to 1, or to 0 for an animal that is alone."""
        weight = view.present.astype(np.float32)
        if self.reach:
            weight *= self.by_distance(view.beyond_nearest)
        if self.nearest:
            weight *= self.by_rank(view.rank)
        if self.sway is not None:
            weight *= self.sway.astype(np.float32)[view.who]
        total = np.einsum("ij->i", weight)
        weight /= np.where(total > 0, total, 1)[:, None]
        return weight

    def prompting(self, view: View) -> np.ndarray:
        """Which neighbours prompt a switch."""
        return view.other & self.by_side(view.around(self.own_heading).real) if self.side else view.other

    def share(self, view: View) -> np.ndarray:
        """The weighted share of the others that prompt, at each moment."""
        return np.einsum("ij,ij->i", self.weights(view), self.prompting(view)).clip(0, 1).astype(float)


@dataclass(frozen=True)
class Response:
    """How the social part grows from 0 to 1 with the share. A `power` above 1 needs a quorum.

    The paper's law is `power` = beta and `damping` = gamma. The fit leaves `damping` at 0.
    """

    power: float = 1.0
    damping: float = 0.0

    def __call__(self, share: np.ndarray, others: ArrayLike = 1) -> np.ndarray:
        drive = share if self.power == 1 else share**self.power
        return drive / (1 + np.asarray(others) * (1 - share)) ** self.damping if self.damping else drive


@dataclass(frozen=True)
class Memory:
    """The unprompted rate by time since the animal's own switch: straight between knots on log axes."""

    ages: np.ndarray
    rates: np.ndarray

    def __call__(self, age: ArrayLike) -> np.ndarray:
        return np.exp(np.interp(knot_position(self.ages, age), range(len(self.ages)), np.log(self.rates)))


def knot_position(knots: np.ndarray, age: ArrayLike) -> np.ndarray:
    """Where ages fall among the knots of a memory: 1.5 is midway from the second to the third."""
    return np.interp(np.log(np.maximum(age, knots[0])), np.log(knots), range(len(knots)))


def social_factor(strength: ArrayLike, drive: np.ndarray) -> np.ndarray:
    """The rate over the unprompted rate, given the response to the share."""
    return 1 + (np.asarray(strength) - 1) * drive


@dataclass(frozen=True)
class Law:
    """The terms of one kind of switch.

    `habits` and `strengths` are each animal's, in the order of `Scene.animals`, with its group's effect and
    its average covariates. `spreads` has the standard deviation of the log of each random term, by name;
    the slow term runs straight between values `slow_interval` seconds apart, each correlated with the last
    by `design.SLOW_CORRELATION`. `slow_course` has the logs of those values as they were fitted.
    """

    memory: Memory
    rule: Rule | None
    response: Response
    habits: np.ndarray
    strengths: np.ndarray
    spreads: dict[str, float]
    slow_interval: float
    slow_course: np.ndarray | None = None

    def rate(self, animal: np.ndarray, age: np.ndarray, view: View) -> np.ndarray:
        """Switches per second of these animals, with the slow term at its middle."""
        own = self.memory(age) * self.habits[animal]
        if self.rule is None:
            return own
        return own * social_factor(self.strengths[animal], self.response(self.rule.share(view), view.others))
