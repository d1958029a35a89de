"""What a term is: a factor with named parameters, which the fit, the simulator and the report all ask."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, ClassVar, Self

import numpy as np

from stopgo.influence.view import MAY_BE_UNKNOWN, View

ENTRIES = 256  # in a table of a smooth curve: straight lines between so many err far less than any fit


@dataclass(frozen=True)
class Parameter:
    """What `parameter` declared, with its `key`: the term's name and its own."""

    key: str
    name: str
    unit: str
    spread: float
    most_correction: float | None


def parameter(
    guess: float, *, unit: str = "", spread: float = 3.0, most_correction: float | None = 3.0
) -> Any:
    """Declare a number above 0 that is fitted, starting from `guess`.

    spread: the standard deviation of its log before the data are seen. The default allows a factor of 400.
    most_correction: a larger factor than this would owe more to simulated herds than to the data. With None,
        it is not corrected for observation.
    """
    return field(default=guess, metadata={"parameter": (unit, spread, most_correction)})


@dataclass(frozen=True)
class Term:
    """A factor on an animal's `rate` of switching, or on the `weight` that it gives a neighbour.

    A subclass is a frozen dataclass that sets `acts_on`, declares each `parameter`, and has a method
    `factor`, whose arguments name the one or two measures that it reads. Its `name` comes from that of the
    class, and its `words` from its docstring.

    Its `factor` works on NumPy arrays, entry by entry, and is smooth in its parameters. On the rate, it may
    read:

    apart: metres to the nearest neighbour.
    behind, off_centre: metres behind the group's centre along its course; and from that centre.
    others, time: how many others are seen; and seconds, as in `analysis.tracks`.

    On a weight, which multiplies that of the rule, it may read:

    distance, beyond: metres to the neighbour; and how much further that is than the nearest.
    rank: 0 for the nearest.
    ahead, left: metres, along the group's course and across it.
    bearing: degrees from the animal's own heading, 0 in front and 90 to the left.

    Where a measure is unknown, the factor is its average. A term takes the place of a built-in one on the
    same measure. The tests of evidence allow for terms on the rate, and ignore weights. A parameter gets no
    estimate if over a tenth of what is known of it comes from the guess. The simulator reads the factor from
    a table, which is coarse for two measures.
    """

    acts_on: ClassVar[str] = ""
    name: ClassVar[str]
    words: ClassVar[str]
    factor: ClassVar[Any]

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", cls.__name__).lower()
        if "words" not in vars(cls):
            cls.words = " ".join((cls.__doc__ or "").strip().split("\n\n")[0].split())

    @property
    def measures(self) -> tuple[str, ...]:
        """What `factor` is given, by the names that they have in a `View`."""
        return _arguments(type(self).factor)

    @classmethod
    def parameters(cls) -> list[Parameter]:
        declared = [own for own in fields(cls) if "parameter" in own.metadata]
        return [Parameter(f"{cls.name}.{own.name}", own.name, *own.metadata["parameter"]) for own in declared]

    def at(self, own: Parameter) -> float:
        """The value of one of its parameters."""
        return float(getattr(self, own.name))

    def value(self, view: View) -> np.ndarray:
        """The factor for each moment, or each neighbour. Where a measure is unknown, it is the average."""
        names = self.measures
        with np.errstate(all="ignore"):  # absent neighbours are infinitely far, and a step may overshoot
            factor = self.factor(*(getattr(view, name) for name in names))
            for name in MAY_BE_UNKNOWN.intersection(names):
                unknown = np.isnan(getattr(view, name))
                usable = factor[~unknown & np.isfinite(factor)]
                factor = np.where(unknown, usable.mean() if len(usable) else 1, factor)
        return factor

    def shifted(self, logs: dict[str, float]) -> Self:
        """With those of its parameters whose keys are in `logs` moved by so much on the log scale."""
        own = [each for each in self.parameters() if each.key in logs]
        moved = {each.name: float(getattr(self, each.name) * np.exp(logs[each.key])) for each in own}
        return replace(self, **moved) if moved else self

    def among(self, members: np.ndarray, size: int, fitted: int) -> Self:
        """For these `members` of a group of `fitted`, in a group of `size`. A member that comes
        again is a stranger that takes after it.
        """
        return self

    def as_dict(self) -> Any:
        """For storing. A user's own term stays an object: it lives only in their Python."""
        form = type(self)
        if not form.__module__.startswith("stopgo."):
            return self
        return {
            "class": f"{form.__module__}.{form.__name__}",
            **{own.name: getattr(self, own.name) for own in fields(self)},
        }


@cache
def _arguments(factor: Callable[..., Any]) -> tuple[str, ...]:
    """Kept, since each simulation asks many times."""
    return tuple(name for name in inspect.signature(factor).parameters if name != "self")
