"""Whether it is the share of the others that counts, or their number. Only groups of several sizes tell."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stopgo.bounds import Factor
from stopgo.estimate import Estimate
from stopgo.influence.covariates import Covariate
from stopgo.influence.risk import AtRisk
from stopgo.influence.terms.built_in import BuiltIn, Fitted
from stopgo.influence.terms.term import Parameter

_FEWEST_GROUPS = 4  # two for the line, and some to show how groups scatter about it


@dataclass(frozen=True)
class Counts:
    """`doubling` multiplies the rate that the others add, at the same share, for twice as many of them.

    It is 1 if their `share` counts, and 2 if their `number` does. `what` is one of those two if the interval
    rules out the other; else `neither` or `unclear`. If `found`, `strength` is that among so many `others`.
    """

    what: str
    doubling: Estimate
    others: float
    found: bool

    def judged(self) -> "Counts":
        """With the word that its interval calls for."""
        words = {(True, False): "share", (False, True): "number", (False, False): "neither"}
        what = words.get((self.doubling.covers(1), self.doubling.covers(2)), "unclear")
        return Counts(what, self.doubling, self.others, self.found)


@dataclass(frozen=True)
class Number(BuiltIn):
    """A factor on the strength less 1, by `doubling` for twice as many. It is 1 among so many `others`."""

    key, acts_on, recasts = "number", "pull", True
    others: Factor
    doubling: Factor = 1.0

    def parameters(self) -> list[Parameter]:  # type: ignore[override]
        return [Parameter(self.key_of("doubling"), "doubling", "", 1.0, 1.5)]

    def factor(self, others: np.ndarray) -> np.ndarray:
        return self.doubling ** np.log2(np.maximum(others, 1) / self.others)

    @classmethod
    def variants(cls, risk: AtRisk, covariates: Sequence[Covariate]) -> list[tuple[BuiltIn, ...]]:
        """The unprompted rate may change with size too, and must not pass for a change in what is added."""
        others = risk.scene.size[risk.scene.size > 1] - 1
        if len(others) < _FEWEST_GROUPS or others.max() < 2 * others.min():
            return []
        usual = float(np.quantile(others, 0.5, method="lower"))
        return [(Number(usual), Crowd(usual))]

    def finding(self, fit: Fitted, found: bool) -> tuple[Counts, dict[str, dict[str, float]]]:
        """From a `fit` that has it and `Crowd`, in which groups have strengths of their own."""
        made_of = {form(1).key_of("doubling"): 1.0 for form in (Number, Crowd)}
        doubling = fit.ratio(made_of, int(np.count_nonzero(fit.risk.scene.size > 1)) - 2)
        return Counts("", doubling, self.others, found).judged(), {"doubling": made_of}


@dataclass(frozen=True)
class Crowd(Number):
    """The same on the whole rate."""

    key, acts_on = "crowd", "rate"
