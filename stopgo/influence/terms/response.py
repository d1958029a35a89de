"""How the rate rises with the share of the others that prompt."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from stopgo.influence.risk import Moments
from stopgo.influence.terms.linear import Entry, Linear
from stopgo.influence.terms.term import ENTRIES, Term, parameter


@dataclass(frozen=True)
class Response(Term):
    """How the social part grows from 0 to 1 with the share. A `power` above 1 needs a quorum.

    The paper's law is `power` = beta and `damping` = gamma. The fit leaves `damping` at 0.
    """

    acts_on = "response"
    power: float = parameter(1.0, spread=1.0, most_correction=None)
    damping: float = 0.0

    def __call__(self, share: np.ndarray, others: ArrayLike = 1) -> np.ndarray:
        drive = share if self.power == 1 else share**self.power
        return drive / (1 + np.asarray(others) * (1 - share)) ** self.damping if self.damping else drive

    factor = __call__


@lru_cache(maxsize=128)
def response_table(response: Response, others: int) -> np.ndarray:
    """For the simulator. Each whole number of animals falls on an entry, so a law of counts is exact."""
    return response(np.linspace(0, 1, others * int(np.ceil(ENTRIES / others)) + 1), others)


POWER = Response.parameters()[0].key


class Strength(Linear):
    """The rate when all who count are in the other state, over the rate when none is."""

    name, acts_on, count = "strength", "strength", 1
    spread = 5.0  # it only keeps the strength finite where the data say nothing

    def entries(self, places: np.ndarray, moments: Moments) -> list[Entry]:
        return [(places[0], 1.0)]


def social_factor(strength: ArrayLike, drive: np.ndarray) -> np.ndarray:
    """The rate over the unprompted rate, given the response to the share."""
    return 1 + (np.asarray(strength) - 1) * drive
