"""The terms of one kind of switch, as fitted or as stated."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stopgo.influence.terms.memory import Memory
from stopgo.influence.terms.response import Response, social_factor
from stopgo.influence.terms.routine import Daily
from stopgo.influence.terms.rule import Rule
from stopgo.influence.terms.share import pull, rate_factor, share
from stopgo.influence.terms.term import Term
from stopgo.influence.terms.whom import Whom
from stopgo.influence.view import View


@dataclass(frozen=True)
class Law:
    """The terms of one kind of switch. Without a `rule` the others play no part.

    `habits` and `strengths` are each animal's, in the order of `Scene.animals`, with its group's effect and
    its average covariates. `spreads` has the standard deviation of the log of each random term, by name;
    the slow term has knots `slow_interval` seconds apart, and `slow_course` has their logs as they were
    fitted. `added` are all further terms. `routines` are those of the groups, of which one at a time applies.
    """

    memory: Memory
    rule: Rule | Whom | None
    response: Response
    habits: np.ndarray
    strengths: np.ndarray
    spreads: dict[str, float]
    slow_interval: float
    slow_course: np.ndarray | None = None
    added: tuple[Term, ...] = ()
    routines: tuple[Daily, ...] = ()

    def in_group(self, name: str) -> "Law":
        """With the routine of that group among its terms."""
        own = (routine for routine in self.routines if routine.group == name)
        return replace(self, added=(*self.added, *own), routines=())

    @property
    def terms(self) -> tuple[Term, ...]:
        """Those that are a `Term`."""
        return *(self.rule.terms if self.rule else ()), *self.added, self.response

    def changed(self, change: Callable[[Term], Any]) -> "Law":
        """With each of those changed."""
        *terms, response = map(change, self.terms)
        rule = terms.pop(0) if self.rule else None
        return replace(self, rule=rule, added=tuple(terms), response=response)

    def rate(self, animal: np.ndarray, age: np.ndarray, view: View) -> np.ndarray:
        """Switches per second of these animals, with the slow term at its middle."""
        own = self.memory(age) * self.habits[animal] * rate_factor(self.terms, view)
        if self.rule is None:
            return own
        drive = self.response(share(self.terms, view), view.others) * pull(self.terms, view)
        return own * social_factor(self.strengths[animal], drive)
