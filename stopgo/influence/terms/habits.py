"""Animals and groups differ by chance, both in their unprompted rate and in their strength."""

import numpy as np

from stopgo.influence.risk import Moments
from stopgo.influence.scene import Scene
from stopgo.influence.terms.linear import Entry, Linear

# First guesses, which count as one animal or group more. A group averages its animals, so differs less.
_SPREADS = {"animal": 0.3, "group": 0.2, "individual": 0.3}


class Habit(Linear):
    """An unknown for each `unit`: `group`, `animal` in a group, or `individual` in whichever group."""

    random = True

    def __init__(self, scene: Scene, unit: str, acts_on: str) -> None:
        self.unit, self.acts_on, self.spread = unit, acts_on, _SPREADS[unit]
        self.name = unit if acts_on == "rate" else f"{unit}_{acts_on}"
        each = {"animal": scene.size, "group": np.ones_like(scene.size)}
        self.count = each.get(unit, scene.individual.max() + 1)

    def entries(self, places: np.ndarray, moments: Moments) -> list[Entry]:
        # A study's only group cannot differ from the study.
        return (
            [] if self.unit == "group" and len(places) == 1 else [(places[getattr(moments, self.unit)], 1.0)]
        )


def habits(scene: Scene) -> list[Habit]:
    units = [unit for unit in _SPREADS if unit != "individual" or scene.recurring]
    return [Habit(scene, unit, acts_on) for acts_on in ("rate", "strength") for unit in units]
