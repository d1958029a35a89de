"""A value with its 95 % interval."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

Z_95 = 1.96  # standard errors on each side of a 95 % interval


@dataclass(frozen=True)
class Estimate:
    """The median, and the ends of the central 95 % interval."""

    median: float
    low: float
    high: float

    @classmethod
    def of(cls, draws: ArrayLike) -> "Estimate":
        """Summarise draws from a distribution."""
        # These plotting positions keep the interval's coverage when there are few draws.
        return cls(
            *np.quantile(np.asarray(draws, dtype=float), [0.5, 0.025, 0.975], method="weibull").tolist()
        )

    def covers(self, value: float) -> bool:
        """Whether `value` lies in the interval."""
        return self.low <= value <= self.high

    def overlaps(self, other: "Estimate") -> bool:
        """Whether the two intervals share a value."""
        return not (self.low > other.high or other.low > self.high)

    def __str__(self) -> str:
        return f"{self.median:.3g} [{self.low:.3g}, {self.high:.3g}]"


def apart(these: Mapping[str, Estimate | None], those: Mapping[str, Estimate | None]) -> list[str]:
    """The names for which both have an estimate, and the intervals do not overlap."""
    return [
        name for name, one in these.items() if one and (other := those.get(name)) and not one.overlaps(other)
    ]
