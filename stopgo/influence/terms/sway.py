"""How much each animal is followed, beyond what the rule gives it."""

from dataclasses import dataclass

import numpy as np

from stopgo.influence.terms.term import Term

SPREAD = 0.7  # of the log, before the data: most animals weigh between a quarter and four times the usual


@dataclass(frozen=True)
class Sway(Term):
    """Each animal has a weight of its own in the eyes of the others."""

    acts_on = "weight"
    logs: np.ndarray

    def factor(self, source: np.ndarray) -> np.ndarray:
        return np.exp(self.logs).astype(np.float32)[source]
