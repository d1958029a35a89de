"""The rule `everyone`."""

from dataclasses import dataclass

from stopgo.influence.terms.whom import Whom


@dataclass(frozen=True)
class Everyone(Whom):
    words = "all the others alike"
    rungs = ("slow", "fast")

    def factor(self) -> float:
        return 1.0
