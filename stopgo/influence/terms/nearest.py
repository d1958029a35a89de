"""The rule `near`, by rank."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from pydantic import Field

from stopgo.bounds import MOST_COUNT
from stopgo.influence.risk import AtRisk
from stopgo.influence.scene import Scene
from stopgo.influence.terms.near import Near
from stopgo.influence.terms.whom import Whom

_TRIED = (1, 2, 3, 5, 8)  # from one partner to the seven or so that flocking birds are found to heed


@dataclass(frozen=True)
class Nearest(Whom):
    """Only so many neighbours count."""

    name, words = Near.name, Near.words
    nearest: int = 1

    def factor(self, rank: np.ndarray) -> np.ndarray:
        return rank < self.nearest

    @classmethod
    def variants(cls, risk: AtRisk) -> list[Self]:
        """Up to half of the others: more would be `everyone`."""
        placed = risk.scene.placed and risk.view.offset.any()
        return [cls(k) for k in _TRIED if placed and k <= risk.view.others.max() / 2]

    def stand_in(self) -> Whom:
        """One swap of ranks makes a prompted switch look unprompted, which caps the strength that is seen."""
        return Near()

    def figures(self, scene: Scene) -> dict[str, Any]:
        return {"nearest": self.nearest}

    @classmethod
    def file_keys(cls) -> dict[str, tuple[Any, Any]]:
        return {"nearest": (int | None, Field(default=None, ge=1, le=MOST_COUNT))}
