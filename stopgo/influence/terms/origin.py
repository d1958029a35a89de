"""In a log of several behaviours: the one that an animal comes from, when it begins another."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from stopgo.estimate import Estimate
from stopgo.influence.bands import FEWEST_EXPECTED
from stopgo.influence.risk import AtRisk, Moments
from stopgo.influence.terms.built_in import Fitted
from stopgo.influence.terms.linear import Entry, Linear


@dataclass(frozen=True)
class ComesFrom:
    """So many `switches` came from this `behaviour`, in which the animals spent so many `seconds`.

    behaviour: None for the time in which nothing was logged.
    ratio: the unprompted rate over that from the first row's behaviour, which gave the most switches. None
        where too few came from it to give one.
    """

    behaviour: str | None
    switches: int
    seconds: float
    ratio: Estimate | None


class Origin(Linear):
    """An unknown for each other behaviour, and a last one for none. That of the `usual` one stays at 0."""

    name = "origin"
    spread = 2.0  # narrower than others, since an ethogram can have dozens that are rarely seen

    def __init__(self, names: tuple[str, ...], usual: int) -> None:
        self.names, self.usual, self.count = names, usual, len(names) + 1

    @classmethod
    def of(cls, risk: AtRisk) -> Self | None:
        """None for the end of a behaviour, and where there is only one to come from."""
        if risk.moving or risk.scene.origins is None or not np.ptp(code := _codes(risk)):
            return None
        return cls(risk.scene.origins.names, int(np.bincount(code, risk.switched).argmax()))

    def entries(self, places: np.ndarray, moments: Moments) -> list[Entry]:
        code = _codes(moments)
        return [(places[code], code != self.usual)]

    def behaviours(self, moments: Moments) -> np.ndarray:
        """The name at each moment; empty where nothing was logged."""
        return np.array([*self.names, ""])[_codes(moments)]

    def findings(self, fit: Fitted, parts: Iterable[Fitted]) -> list[ComesFrom]:
        """Less any that takes too little of the time for a switch to have been expected."""
        switches, seconds = np.zeros((2, len(self.names) + 1))
        for part in parts:
            code = _codes(part.risk)
            switches += np.bincount(code, part.risk.switched, len(switches))
            seconds += np.bincount(code, part.risk.seconds, len(switches))
        shown = np.maximum(switches, seconds * switches.sum() / seconds.sum()) >= FEWEST_EXPECTED
        rows = []
        for k in sorted(np.flatnonzero(shown), key=lambda k: (k != self.usual, -switches[k])):
            weights = (np.arange(len(switches)) == k) * (k != self.usual)
            ratio = fit.ratio({self.name: weights}) if switches[k] >= FEWEST_EXPECTED else None
            rows.append(ComesFrom([*self.names, None][k], int(switches[k]), float(seconds[k]), ratio))
        return rows if len(rows) > 1 else []


def _codes(moments: Moments) -> np.ndarray:
    scene = moments.scene
    assert scene.origins
    # Half a grain earlier, since a behaviour that began with the switch is no cause of it.
    return scene.origins.before(moments.animal, scene.seconds(moments.at) - scene.grain[moments.group] / 2)
