"""Terms written outside the package, as a user would write them."""

from dataclasses import dataclass

import numpy as np

from stopgo import Term, parameter


@dataclass(frozen=True)
class LeftBehind(Term):
    """The rate changes by a factor for each 5 m that an animal is behind its group."""

    acts_on = "rate"
    per_5_m: float = parameter(1.0)

    def factor(self, behind):
        return self.per_5_m ** (behind / 5)


@dataclass(frozen=True)
class InSight(Term):
    """A neighbour straight in front weighs `front` times as much as one straight behind."""

    acts_on = "weight"
    front: float = parameter(1.0)

    def factor(self, bearing):
        return self.front ** (np.cos(np.radians(bearing)) / 2)
