"""The rule `near`, by distance."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from stopgo.influence.risk import AtRisk
from stopgo.influence.terms.term import parameter
from stopgo.influence.terms.whom import Whom

_STEP = 1.8  # between the reaches that are tried: one then lies within a third of the best
_MOST_TRIED = 8  # they span a factor of 60, and each costs a fit


@dataclass(frozen=True)
class Near(Whom):
    """A neighbour's weight falls to 1/e over each `reach`."""

    words = "its near neighbours"
    rungs = ("slow", "fast", "selective")
    reach: float = parameter(1.0, unit="m", spread=2.0)

    def factor(self, beyond: np.ndarray) -> np.ndarray:
        return np.exp(beyond * (-1 / float(self.reach)))

    @classmethod
    def variants(cls, risk: AtRisk) -> list[Self]:
        """On the scale of these animals' own distances."""
        if not risk.scene.placed:
            return []
        crowded = risk.view.distance[risk.view.others > 1]
        apart = crowded[np.isfinite(crowded) & (crowded > 0)]
        if not len(apart):
            return []
        # Weight that reaches beyond the usual distance between two animals is hardly "near".
        longest, shortest = float(np.median(apart)), float(np.median(crowded.min(axis=1))) / 3
        reaches = longest / _STEP ** np.arange(_MOST_TRIED)
        return [cls(float(reach)) for reach in reaches if reach >= min(shortest, longest)]
