"""The rule `leader`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from pydantic import Field

from stopgo.bounds import MOST_FACTOR
from stopgo.influence.risk import AtRisk
from stopgo.influence.scene import Scene
from stopgo.influence.terms.whom import Whom
from stopgo.influence.view import looked_up

_LEADS = (1.0, 6.0)  # a leader weighs as much as the rest of its group, or far more


@dataclass(frozen=True)
class Leader(Whom):
    """One of each group weighs `lead` times as much as the rest together. `each` has all the weights."""

    words = "one leader above all"
    rungs = ()  # it is picked by the very switches that a test would judge it on
    lead: float = 1.0
    each: tuple[float, ...] = ()

    def factor(self, source: np.ndarray) -> np.ndarray:
        return looked_up(self.each, source)

    @property
    def sway(self) -> np.ndarray:
        """What `Rule` calls `each`."""
        return np.array(self.each)

    @classmethod
    def variants(cls, risk: AtRisk) -> list[Self]:
        return [cls(lead) for lead in _LEADS] if risk.view.others.max() > 1 else []

    def informed(self, scene: Scene, merit: Callable[[], np.ndarray]) -> Self:
        leaders = scene.animals.assign(merit=merit()).groupby("number")["merit"].idxmax().to_numpy()
        each = np.ones(len(scene.animals))
        each[leaders] = np.where(scene.size > 2, self.lead * (scene.size - 1), 1)
        return replace(self, each=tuple(each.tolist()))

    def among(self, members: np.ndarray, size: int, fitted: int) -> Self:
        """A leader keeps its share of the whole, however many there are to lead."""
        each, first = np.ones(size), np.unique(members, return_index=True)[1]
        each[first] = np.array(self.each)[members[first]]
        each[each > 1] *= max(1, size - 1) / max(1, fitted - 1)
        return replace(self, each=tuple(each.tolist()))

    def figures(self, scene: Scene) -> dict[str, Any]:
        leading = scene.animals[np.array(self.each) > 1]
        return {"leaders": dict(zip(leading["group"], leading["id"], strict=True))}

    @classmethod
    def file_keys(cls) -> dict[str, tuple[Any, Any]]:
        return {"lead": (float, Field(default=1, ge=1, le=MOST_FACTOR))}

    @classmethod
    def for_group(cls, size: int, **keys: Any) -> Self:
        """The first animal leads."""
        return cls(keys["lead"], (keys["lead"] * (size - 1), *[1.0] * (size - 1)))
