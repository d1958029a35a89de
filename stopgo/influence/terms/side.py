"""The rules `ahead` and `behind`."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from stopgo.influence.risk import AtRisk
from stopgo.influence.terms.whom import Whom


@dataclass(frozen=True)
class _Side(Whom):
    """Only those on one `side` prompt: along the group's course, or along the animal's `own_heading`."""

    acts_on = "prompting"
    side: ClassVar[int]
    own_heading: bool = False

    @property
    def measures(self) -> tuple[str, ...]:
        return ("ahead_of_own",) if self.own_heading else ("ahead",)

    def factor(self, ahead: np.ndarray) -> np.ndarray:
        return self.side * ahead > 0

    @classmethod
    def variants(cls, risk: AtRisk) -> list[Self]:
        return [cls(False), cls(True)] if risk.scene.tracked and risk.view.offset.any() else []

    @classmethod
    def file_keys(cls) -> dict[str, tuple[Any, Any]]:
        return {"own_heading": (bool, False)}


class Ahead(_Side):
    words, side = "those ahead of it", 1


class Behind(_Side):
    words, side = "those behind it", -1
