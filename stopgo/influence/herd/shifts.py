"""What the correction may move in a law, as one vector of logs: strength, the terms' parameters, memory."""

from dataclasses import replace

import numpy as np

from stopgo.influence.herd.model import Herd
from stopgo.influence.terms import Law, Memory, memory

STRENGTH, MEMORY = "strength", "memory"
_MOST_STRENGTH = 5.0  # a larger factor would owe more to the model than to the data


class Shifts:
    """`keys` names each entry of the vector, and `limits` says how far it may move."""

    def __init__(self, law: Law) -> None:
        own = [each for term in law.terms for each in term.parameters() if each.most_correction]
        knots = len(law.memory.ages)
        self.keys = np.array([STRENGTH, *(each.key for each in own), *[MEMORY] * knots])
        most = [_MOST_STRENGTH, *(each.most_correction for each in own), *[memory.MOST_CORRECTION] * knots]
        self.limits = np.log(np.array(most, float))

    def place(self, key: str) -> int:
        return self.keys.tolist().index(key)

    def logs(self, law: Law, animals: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Those of the average of these animals."""
        logs = np.empty(len(self.keys))
        logs[self.keys == STRENGTH] = np.log(law.strengths[animals]).mean()
        logs[self.keys == MEMORY] = np.log(law.memory.rates) + np.log(law.habits[animals]).mean()
        for term in law.terms:
            for own in term.parameters():
                logs[self.keys == own.key] = np.log(term.at(own))
        return logs

    def moved(self, law: Law, shift: np.ndarray) -> Law:
        law = law.changed(lambda term: term.shifted(dict(zip(self.keys.tolist(), shift, strict=True))))
        rates = law.memory.rates * np.exp(shift[self.keys == MEMORY])
        strengths = law.strengths * np.exp(shift[self.place(STRENGTH)])
        return replace(law, memory=Memory(law.memory.ages, rates), strengths=strengths)

    def bounded(self, shift: np.ndarray) -> np.ndarray:
        """The unprompted rate falls as the strength rises, and that does not count against its limit."""
        risen = np.clip(shift, 0, self.limits)[self.place(STRENGTH)]
        middle = np.where(self.keys == MEMORY, -risen / 2, 0)
        return np.clip(shift, middle - self.limits, middle + self.limits)


def shifted(herd: Herd, shifts: dict[str, np.ndarray]) -> Herd:
    """With each kind's law moved."""
    start, stop = (Shifts(law).moved(law, shifts[kind]) for kind, law in herd.laws.items())
    return replace(herd, start=start, stop=stop)


def redrawn(herd: Herd, errors: dict[str, np.ndarray], rng: np.random.Generator) -> Herd:
    """Another herd that the data allow: its terms are moved by a normal draw with the scatter of `errors`."""
    return shifted(
        herd, {k: rng.normal(0, (len(own) - 1) ** -0.5, len(own)) @ own for k, own in errors.items()}
    )
