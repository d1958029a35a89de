"""An animal's memory: its unprompted rate by the time since its own last switch."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stopgo.influence.risk import AtRisk, Moments
from stopgo.influence.terms.linear import Entry, Linear, between
from stopgo.influence.terms.term import ENTRIES

# Memory bends at these quantiles of the bouts' lengths: closely at first, where it changes fastest.
_KNOT_QUANTILES = (0.02, 0.07, 0.16, 0.3, 0.5, 0.72, 0.93)
_SWITCHES_PER_KNOT = 20  # fewer would leave a knot's rate unsure by over a quarter
_LAST_QUANTILE, _BEYOND_LAST = 0.995, 10  # a knot more, where there are so many bouts to put beyond it
_LEAST_KNOT_RATIO = 1.2  # lengths pile up at whole frames, and two knots there could not be told apart
MOST_CORRECTION = 3.0  # nothing shows the rate of bouts too short to be seen, so it must not run away


@dataclass(frozen=True)
class Memory:
    """The unprompted rate by time since the animal's own switch: straight between knots on log axes."""

    ages: np.ndarray
    rates: np.ndarray

    def __call__(self, age: ArrayLike) -> np.ndarray:
        return np.exp(np.interp(knot_position(self.ages, age), range(len(self.ages)), np.log(self.rates)))

    @cached_property
    def table(self) -> tuple[np.ndarray, np.ndarray]:
        """For the simulator: the logs of two ages, and the rate at even steps between them."""
        logs = np.log([self.ages[0], 2 * self.ages[-1]])
        return logs, self(np.exp(np.linspace(logs[0], logs[1], ENTRIES)))


class MemoryKnots(Linear):
    """An unknown for each knot, and a last one for spells whose beginning was not seen."""

    name = "memory"

    def __init__(self, risk: AtRisk, ages: np.ndarray | None = None) -> None:
        self.ages = _memory_knots(risk) if ages is None else ages
        self.count = len(self.ages) + 1

    def entries(self, places: np.ndarray, moments: Moments) -> list[Entry]:
        known = moments.of_spell("opened") | (moments.age >= self.ages[-1])
        return between(places, np.where(known, knot_position(self.ages, moments.age), len(self.ages)))


def knot_position(knots: np.ndarray, age: ArrayLike) -> np.ndarray:
    """Where ages fall among the knots of a memory: 1.5 is midway from the second to the third."""
    return np.interp(np.log(np.maximum(age, knots[0])), np.log(knots), range(len(knots)))


def _memory_knots(risk: AtRisk) -> np.ndarray:
    whole = risk.switched & risk.of_spell("opened")
    lengths = risk.age[whole if whole.any() else risk.switched]
    count = int(np.clip(len(lengths) // _SWITCHES_PER_KNOT, 2, len(_KNOT_QUANTILES)))
    chosen = np.array(_KNOT_QUANTILES)[np.linspace(0, len(_KNOT_QUANTILES) - 1, count).round().astype(int)]
    # The rate of long rests often goes on falling. Without this knot, they would drag down that of the rest.
    if (1 - chosen[-1]) * len(lengths) >= _BEYOND_LAST + _SWITCHES_PER_KNOT:
        chosen = np.r_[chosen, min(_LAST_QUANTILE, 1 - _BEYOND_LAST / len(lengths))]
    ages = np.quantile(lengths, chosen)
    knots = [ages[0] / 2]  # lets the rate fall away where no bout is short enough to be seen
    for age in ages:
        if age > _LEAST_KNOT_RATIO * knots[-1]:
            knots.append(age)
    return np.array(knots)
