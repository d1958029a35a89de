"""How much each animal is followed, beyond what the rule gives it."""

from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from stopgo.influence.terms.built_in import BuiltIn, in_turn
from stopgo.influence.view import looked_up

SPREAD = 0.7  # of the log, before the data: most animals weigh between a quarter and four times the usual


@dataclass(frozen=True)
class Sway(BuiltIn):
    """Each animal has a weight of its own in the eyes of the others. These are their `logs`."""

    key, acts_on = "sway", "weight"
    logs: tuple[Annotated[float, Field(ge=-50, le=50)], ...]

    def factor(self, source: np.ndarray) -> np.ndarray:
        return looked_up(np.exp(self.logs), source)

    def among(self, members: np.ndarray, size: int, fitted: int) -> Self:
        return replace(self, logs=tuple(np.array(self.logs)[members].tolist()))

    def for_group(self, size: int) -> Self:
        return self.among(in_turn(self.logs, size), size, size)

    def fault(self) -> str | None:
        return None if self.logs else "it needs a log for each animal"
