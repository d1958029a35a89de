"""What a rule of whom to follow is: a term that competes with the other rules to say who counts."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from stopgo.bounds import Factor
from stopgo.influence.risk import AtRisk
from stopgo.influence.scene import Scene
from stopgo.influence.terms import share
from stopgo.influence.terms.term import Term
from stopgo.influence.view import View

_AS_RELEASED = {"reach": None, "nearest": None, "side": 0, "own_heading": False, "sway": None}


class Weighing:
    """Says who counts, by its `terms` alone."""

    @property
    def terms(self) -> tuple[Term, ...]:
        raise NotImplementedError

    def weights(self, view: View) -> np.ndarray:
        """Moments by neighbours. Each row sums to 1, or to 0 for an animal that is alone."""
        return share.weights(self.terms, view)

    def prompting(self, view: View) -> np.ndarray:
        """Which neighbours prompt a switch."""
        return share.prompting(self.terms, view)

    def share(self, view: View) -> np.ndarray:
        """The weighted share of the others that prompt, at each moment."""
        return share.share(self.terms, view)


@dataclass(frozen=True)
class Whom(Term, Weighing):
    """Its `words` complete "An animal is prompted by ...". It `acts_on` `weight` or on who is `prompting`.

    rungs: the tests of evidence that try it. It can pass `selective` only if it rests on positions.
    """

    acts_on = "weight"
    rungs: ClassVar[tuple[str, ...]] = ("fast", "selective")

    @property
    def terms(self) -> tuple["Whom", ...]:
        return (self,)

    @classmethod
    def variants(cls, risk: AtRisk) -> list[Self]:
        """Those to try on this time at risk; none if it cannot show the rule. The best is then refined."""
        return [cls()]

    def informed(self, scene: Scene, merit: Callable[[], np.ndarray]) -> Self:
        """Completed with `merit`, if it needs that: how clearly each animal deserves more weight."""
        return self

    def stand_in(self) -> "Whom | None":
        """A smooth rule by which the correction compares studies, if errors of position upset this one."""
        return None

    def figures(self, scene: Scene) -> dict[str, Any]:
        """Fields of `Finding` that describe it, beside its fitted parameters."""
        return {}

    @classmethod
    def file_keys(cls) -> dict[str, tuple[Any, Any]]:
        """The type and default of each of its keys in `herd.yaml`. One whose default is None is required."""
        return {own.name: (Factor | None, None) for own in cls.parameters()}

    @classmethod
    def for_group(cls, size: int, **keys: Any) -> Self:
        """From those keys, for a new group."""
        return cls(**keys)

    def __getattr__(self, name: str) -> Any:
        """A fitted rule still answers to every field of `Rule`."""
        if name not in _AS_RELEASED:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return _AS_RELEASED[name]
