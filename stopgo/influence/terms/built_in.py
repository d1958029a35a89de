"""What stopgo's own terms add to `Term`: they say what to try, and what was found."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Protocol, Self

import numpy as np

from stopgo.bounds import Factor
from stopgo.estimate import Estimate
from stopgo.influence.covariates import Covariate
from stopgo.influence.risk import AtRisk
from stopgo.influence.terms.linear import Entry, between
from stopgo.influence.terms.term import Parameter, Term
from stopgo.influence.view import View

# A smaller factor on the rate could come from the errors of tracking alone, however long the record.
LEAST_EFFECT = 1.5
_SPREAD = 3.0  # of the log of a factor, before the data: it only keeps one finite
_MOST_CORRECTION = 3.0


class Fitted(Protocol):
    """What a term may ask of a `Fit`."""

    @property
    def risk(self) -> AtRisk: ...
    @property
    def terms(self) -> list[Term]: ...
    @property
    def unprompted(self) -> np.ndarray: ...
    @property
    def factor(self) -> np.ndarray: ...
    @property
    def strength(self) -> np.ndarray: ...
    @property
    def expected(self) -> np.ndarray: ...
    def ratio(self, weights: dict[str, Any], freedom: float = ..., unit: float = ...) -> Estimate: ...


@dataclass(frozen=True)
class BuiltIn(Term):
    """`key` is its place in `herd.yaml`. A term that is looked for has `variants`."""

    key: ClassVar[str]
    several: ClassVar[bool] = False  # whether a model can have more than one
    recasts: ClassVar[bool] = False  # whether it changes what the strength means, and so must win clearly

    @property
    def label(self) -> str:
        """Tells it from others of its class."""
        return self.key

    @property
    def slot(self) -> str:
        """What it is about. A model takes one variant for each."""
        return self.key

    def key_of(self, name: str | int) -> str:
        """That of a parameter. The colon keeps it from those of a user's term."""
        return f"{self.label}:{name}"

    @classmethod
    def variants(cls, risk: AtRisk, covariates: Sequence[Covariate]) -> Sequence[tuple["BuiltIn", ...]]:
        """The terms to try together. The simplest come first, and stand unless they are beaten."""
        return []

    def rules_out(self, other: "BuiltIn", risk: AtRisk) -> bool:
        """Whether a model that has it has no room for the `other`."""
        return self.slot == other.slot

    def guessed(self, fit: Fitted) -> Self:
        """With first guesses that suit a `fit` which lacks it."""
        return self

    def matters(self, fit: Fitted) -> bool:
        """Whether, as fitted, it does enough to be worth the telling."""
        return True

    def plainer(self, fitted: Self, fit: Fitted) -> Self | None:
        """A simpler variant to take its place, if as `fitted` it has a part that is not worth the telling."""
        return None

    def slopes(self, view: View) -> list[Entry] | None:
        """If its log is linear in those of its parameters: which bear on each moment, and by how much."""
        return None

    def typical(self, members: np.ndarray, seconds: float) -> Self:
        """For `herd.yaml`: as it is in the group of these `members`, whose record lasted so long."""
        return self.among(members, len(members), len(members))

    def for_group(self, size: int) -> Self:
        """The converse, for a new group. Its animals take after those of the file in turn."""
        return self

    def fault(self) -> str | None:
        """What is wrong with it, as a file states it."""
        return None


@dataclass(frozen=True)
class Factors(BuiltIn):
    """A term with as many parameters as the data call for. Those at the places `fixed` stay as they are."""

    factors: tuple[Factor, ...] = field(default=(), kw_only=True)
    several = True

    @property
    def fixed(self) -> tuple[int, ...]:
        return ()

    def parameters(self) -> list[Parameter]:  # type: ignore[override]
        free = (k for k in range(len(self.factors)) if k not in self.fixed)
        return [Parameter(self.key_of(k), str(k), "", _SPREAD, _MOST_CORRECTION) for k in free]

    def at(self, own: Parameter) -> float:
        return self.factors[int(own.name)]

    def shifted(self, logs: dict[str, float]) -> Self:
        moved = (own * np.exp(logs.get(self.key_of(k), 0)) for k, own in enumerate(self.factors))
        return replace(self, factors=tuple(map(float, moved)))

    def contrast(self, weights: np.ndarray) -> dict[str, float]:
        """The `weights` of its factors, by the keys of those that are fitted."""
        return {own.key: float(weights[int(own.name)]) for own in self.parameters()}

    def fault(self) -> str | None:
        return None if self.factors and min(self.factors) > 0 else "its factors must be above 0"


@dataclass(frozen=True)
class Curve(Factors):
    """A factor on the rate that is straight on a log axis between `knots`, and level beyond them."""

    acts_on = "rate"

    @property
    def knots(self) -> tuple[float, ...]:
        raise NotImplementedError

    def reading(self, view: View) -> np.ndarray:
        """Its measure at each moment; NaN where the factor is 1."""
        raise NotImplementedError

    def curve(self, measure: np.ndarray) -> np.ndarray:
        return np.exp(np.nan_to_num(np.interp(measure, self.knots, np.log(self.factors))))

    def value(self, view: View) -> np.ndarray:
        logs = np.log([self.at(own) for own in self.parameters()])
        return np.exp(sum(logs[index] * weight for index, weight in self.slopes(view)))

    def slopes(self, view: View) -> list[Entry]:
        def find() -> list[Entry]:
            reading, count = self.reading(view), len(self.knots)
            free = ~np.isin(np.arange(count), self.fixed)
            number = np.maximum(np.cumsum(free) - 1, 0)
            position = np.interp(np.nan_to_num(reading), self.knots, range(count))
            entries = between(np.arange(count), position)
            return [(number[knot], part * free[knot] * ~np.isnan(reading)) for knot, part in entries]

        return view.kept(self.knots, find)

    def fault(self) -> str | None:
        if len(self.knots) != len(self.factors) or len(self.knots) < 2 or min(np.diff(self.knots)) <= 0:
            return "it needs two or more points in rising order, and a factor for each"
        return super().fault()


def in_turn(each: Sequence[Any], size: int) -> np.ndarray:
    """Which of `each` the animals of a new group take after."""
    return np.arange(size) % max(1, len(each))


def places_among(members: np.ndarray) -> dict[int, int]:
    """Where each animal first comes. One that comes again is a stranger that takes after it."""
    return {int(animal): k for k, animal in reversed(list(enumerate(members)))}
