"""Terms with many unknowns, whose weighted sum is part of the log of the rate, or of the strength."""

import numpy as np

from stopgo.influence.risk import Moments
from stopgo.influence.skyline import Band

Entry = tuple[np.ndarray | int, np.ndarray | float]


class Linear:
    """`spread` is the standard deviation of an unknown before the data are seen.

    The spread of a `random` term is fitted. `count` has the number of unknowns of each group, or is one
    number if they belong to the whole study.
    """

    name: str
    acts_on = "rate"
    count: np.ndarray | int
    spread = 4.0  # a factor of 3,000: it only keeps an unknown finite where the data say nothing
    random = False

    def entries(self, places: np.ndarray, moments: Moments) -> list[Entry]:
        """Which of its unknowns, at these `places` among all, bear on each moment, and by how much."""
        raise NotImplementedError

    def linked(self, prior: Band, places: np.ndarray, spread: float) -> Band:
        """The `prior` precision, changed if its unknowns are not independent."""
        return prior


def chained(prior: Band, later: np.ndarray, spread: float, correlation: float) -> Band:
    """With each of the `later` unknowns correlated with the one before it."""
    link = spread**-2 * correlation / (1 - correlation**2)
    prior.diagonal[later] += link * correlation
    prior.diagonal[later - 1] += link * correlation
    prior.below[later - 1] = -link
    return prior


def between(places: np.ndarray, position: np.ndarray) -> list[Entry]:
    """Straight lines between successive unknowns."""
    low = np.minimum(position.astype(np.int64), len(places) - 2)
    return [(places[low], 1 - (position - low)), (places[low + 1], position - low)]


def later_of(places: np.ndarray) -> np.ndarray:
    """Of a term that each group has, the unknowns that follow another of their group."""
    return places[1:][np.diff(places) == 1]
