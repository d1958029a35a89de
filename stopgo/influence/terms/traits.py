"""Who weighs most: by a covariate of the animal that is seen, or by the tie of the pair."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from stopgo.bounds import Place, Value
from stopgo.estimate import Estimate
from stopgo.influence.terms.built_in import Factors, in_turn
from stopgo.influence.terms.whom import Weighing
from stopgo.influence.view import View
from stopgo.record.lookup import last_before

_MOST_LOG = 700  # of a weight: the largest number that can be held
_MUCH = 10.0  # times the weight, for one level of a tie or for two standard deviations of a number


@dataclass(frozen=True)
class Weight:
    """A neighbour's weight at one `level` of a `covariate` over that at the first; or per unit of a number.

    of: `source` for a covariate of the animal that is seen, and `tie` for one of the pair.
    replicates: how many animals, or pairs, have this level. The interval has so many degrees of `freedom`.
    ratio_per_sd: for a number, the ratio for one standard deviation of it, which is `sd`.
    """

    covariate: str
    of: str
    level: str | None
    ratio: Estimate
    replicates: int
    sd: float | None = None
    ratio_per_sd: Estimate | None = None
    freedom: int | None = None

    @property
    def factor(self) -> Estimate:
        """The ratio, in a size that does not depend on a number's unit."""
        return self.ratio_per_sd or self.ratio


@dataclass(frozen=True)
class Trait(Factors, Weighing):
    """`factors` has one for each of the `levels`, or one for each `unit` of a number beyond its `middle`.

    values: numbers, or the places of levels. For a source, one row, with one for each animal. For a tie, a
        row for each animal that looks, with one for each member of its group.
    first: for a tie, where each animal's group begins among all; empty if there is one group.
    changes: if values change, every `row, column, time, value`, in order. The `values` are those that last
        longest, and are what is simulated.
    """

    key, acts_on = "weights", "weight"
    covariate: str
    of: Literal["source", "tie"]
    values: tuple[tuple[Value, ...], ...]
    levels: tuple[str, ...] = ()
    unit: Value = 1.0
    middle: Value = 0.0
    first: tuple[Place, ...] = ()
    changes: tuple[tuple[Value, ...], ...] = ()

    @property
    def label(self) -> str:
        return f"{self.of}_{self.covariate}"

    @property
    def fixed(self) -> tuple[int, ...]:
        return (0,) if self.levels else ()

    @property
    def measures(self) -> tuple[str, ...]:
        return ("source",) if self.of == "source" else ("source", "animal")

    @property
    def varies(self) -> bool:
        return bool(self.changes or np.ptp(self.values))

    @property
    def terms(self) -> tuple[Self, ...]:
        return (self,)

    def guesses(self) -> list[Self]:
        """For the tests of evidence: a tie as it would be if it mattered much. All see a source alike."""
        if self.of == "source":
            return []
        favoured = np.eye(len(self.levels)) if self.levels else np.array([[-0.5], [0.5]])
        return [replace(self, factors=tuple((_MUCH**own).tolist())) for own in favoured]

    def factor(self, source: np.ndarray, animal: np.ndarray | None = None) -> np.ndarray:
        return self._weight(np.array(self.values)[0 if animal is None else animal, source])

    def value(self, view: View) -> np.ndarray:
        return self._weight(self.seen(view))

    def seen(self, view: View) -> np.ndarray:
        """The value of each neighbour at each moment."""
        return view.kept(
            self.values, lambda: self._seen(view).astype(np.uint8 if self.levels else np.float32)
        )

    def among(self, members: np.ndarray, size: int, fitted: int) -> Self:
        """Strangers have the commonest tie with all."""
        values = np.array(self.values)
        if self.of == "source":
            return replace(self, values=_rows(values[:, members]), changes=())
        begins = np.array(self.first or [0] * len(values))[members]
        _, opens, group = np.unique(begins, return_index=True, return_inverse=True)
        first, sizes = opens[group], np.bincount(group)[group]
        place = np.minimum(first[:, None] + np.arange(sizes.max()), (first + sizes - 1)[:, None])
        ties = values[members[:, None], members[place] - begins[:, None]]
        stranger = ~np.isin(np.arange(len(members)), np.unique(members, return_index=True)[1])
        ties[stranger[:, None] | stranger[place]] = _commonest(values)
        return replace(
            self, values=_rows(ties), first=tuple(first.tolist()) if first.any() else (), changes=()
        )

    def for_group(self, size: int) -> Self:
        """A larger group is made of copies of the file's, with the commonest tie between two copies."""
        values = np.array(self.values)
        like, copy = in_turn(self.values[0], size), np.arange(size) // values.shape[1]
        if self.of == "source":
            return self.among(like, size, size)
        ties = np.where(copy[:, None] == copy, values[like[:, None], like], _commonest(values))
        return replace(self, values=_rows(ties))

    def contrasts(self) -> list[tuple[str | None, dict[str, float]]]:
        """For each row of its findings, the level, and the parameters behind its ratio."""
        if not self.levels:
            return [(None, self.contrast(np.array([1 / self.unit])))]
        return [
            (level, self.contrast(own))
            for level, own in zip(self.levels, np.eye(len(self.levels)), strict=True)
        ]

    def fault(self) -> str | None:
        rows = len(self.values)
        if not rows or {len(row) for row in self.values} != {
            rows if self.of == "tie" else len(self.values[0])
        }:
            return "its values must be a square for a tie"
        if not self.values[0] or (self.of == "source" and rows > 1) or self.first or self.changes:
            return "its values must be one row for a source, and those of one group at one time"
        if len(self.factors) != max(1, len(self.levels)) or self.unit <= 0:
            return "it needs a factor for each level, or one factor and a unit above 0"
        if self.levels and not np.isin(self.values, range(len(self.levels))).all():
            return "its values must count the levels from 0"
        units = 0 if self.levels else float(np.abs(np.subtract(self.values, self.middle)).max()) / self.unit
        if not units * abs(math.log(self.factors[0])) <= _MOST_LOG:
            return "its values lie so many units from the middle that their weights overflow"
        return super().fault()

    def _weight(self, values: np.ndarray) -> np.ndarray:
        if self.levels:
            return np.array(self.factors, np.float32)[values.astype(np.uint8, copy=False)]
        return np.exp((values - self.middle) * float(np.log(self.factors[0]) / self.unit))

    def _seen(self, view: View) -> np.ndarray:
        assert view.animal is not None and view.time is not None
        values, members = np.array(self.values), np.arange(view.present.shape[1])
        row, column = (0, view.source) if self.of == "source" else (view.animal[:, None], members)
        column = np.minimum(column, values.shape[1] - 1)
        if not self.changes:
            return values[row, column]
        rows, columns, time, value = np.array(self.changes).T
        owner, wanted = (rows * values.shape[1] + columns).astype(np.int64), row * values.shape[1] + column
        seen, now = values[row, column], np.nextafter(view.time, np.inf)
        for k in members:  # one at a time, to bound memory
            found = last_before(owner, time, wanted[:, k], now)
            seen[found >= 0, k] = value[found[found >= 0]]
        return seen


def _rows(values: np.ndarray) -> tuple[tuple[Value, ...], ...]:
    return tuple(map(tuple, values.tolist()))


def _commonest(values: np.ndarray) -> float:
    kinds, counts = np.unique(values, return_counts=True)
    return float(kinds[counts.argmax()])
