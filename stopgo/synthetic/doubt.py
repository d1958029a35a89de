"""How unsure a pilot study leaves its herd, as `herd.yaml` states it; and other herds that it allows."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from stopgo.influence.results import REACH
from stopgo.influence.terms import Law
from stopgo.schema import Section

RATE, STRENGTH = "rate", "strength"
MOST_ERROR = 3.0  # in logs: a factor of 400 either way is no knowledge at all

Logs = Mapping[str, float]  # by how much the log of each number is moved


class Unsure(Section):
    """Standard `errors` of the logs of one kind's numbers, and the correlation of each `with_strength`.

    Their names are `rate`, `strength`, `reach`, and the keys of the terms' parameters.
    """

    errors: dict[str, Annotated[float, Field(ge=0, le=MOST_ERROR)]] = Field(default_factory=dict)
    with_strength: dict[str, Annotated[float, Field(ge=-1, le=1)]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _of_errors(self) -> Self:
        if stray := self.with_strength.keys() - (self.errors.keys() - {STRENGTH}):
            raise ValueError(f"'{min(stray)}' is under with_strength, which is for the others under errors")
        return self

    def draw(self, rng: np.random.Generator) -> dict[str, float]:
        """How far a truth that the pilot allows lies from its estimates."""
        common, *own = rng.standard_normal(1 + len(self.errors)).tolist()
        alike = self.with_strength | {STRENGTH: 1.0}
        return {
            name: error * (alike.get(name, 0) * common + (1 - alike.get(name, 0) ** 2) ** 0.5 * apart)
            for (name, error), apart in zip(sorted(self.errors.items()), own, strict=True)
        }


class Doubt(Section):
    """Only `power` heeds it."""

    start: Unsure = Unsure()
    stop: Unsure = Unsure()

    def draw(self, seed: int) -> dict[str, dict[str, float]]:
        """By kind of switch. A seed has the same truth in every design, so that designs can be compared."""
        rng = np.random.default_rng([seed, 1])  # no group's stream, as none has one animal
        return {"start": self.start.draw(rng), "stop": self.stop.draw(rng)}


def name_of(key: str) -> str:
    """What the file calls a parameter."""
    return "reach" if key == REACH else key


def names_in(law: Law) -> set[str]:
    """Those that can be moved."""
    own = {name_of(each.key) for term in law.terms for each in term.parameters()}
    return {RATE, STRENGTH, *own} if law.rule else {RATE, *own}


def moved(law: Law, logs: Logs) -> Law:
    """With its numbers moved by so much."""
    by_key = {REACH if name == name_of(REACH) else name: log for name, log in logs.items()}
    return replace(
        law.changed(lambda term: term.shifted(by_key)),
        habits=law.habits * np.exp(logs.get(RATE, 0)),
        strengths=law.strengths * np.exp(logs.get(STRENGTH, 0)),
    )
