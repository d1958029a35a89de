"""Whether the paper's model fits, which of its rules is best, how firmly, and who leads."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from stopgo.analysis.outcome import Result
from stopgo.inference.by_likelihood.comparison import Comparison
from stopgo.inference.leaders import TRAITS, Leaders
from stopgo.inference.predicting import predictive
from stopgo.inference.synchrony import Synchrony
from stopgo.model.rules import AS_IN_THE_PAPER

_LEVEL = 0.05

_CONCLUSIONS = {
    "imitation of starts": "imitates_starts",
    "imitation of stops": "imitates_stops",
    "the best rule": "chosen",
}

TIE = 0.01  # in log likelihood; with pairs alone, two of the models are the same
_SIGN = 0.05  # p value of the time-shift test


@dataclass(frozen=True)
class FitChecks(predictive.Checks, Result):
    """The posterior predictive checks."""

    def named(self, verdict: str) -> list[str]:
        """The statistics that have this verdict."""
        return list(self.statistics.loc[self.statistics["verdict"] == verdict, "name"])


@dataclass(frozen=True)
class Imitation(Comparison, Result):
    """The comparison of rules, held to the time-shift test.

    A rule can beat independent animals only because each animal has a memory of its own, which that test
    keeps. So where the test finds nothing, no imitation is `found`, and the `ranking` is `overruled`.
    """

    synchrony: Synchrony | None
    overruled: bool = False

    @property
    def together(self) -> bool:
        """Whether the animals walk at the same times more than by chance."""
        return self.synchrony is not None and self.synchrony.p_value < _SIGN

    @property
    def kinds(self) -> list[str]:
        """Which of "start" and "stop" are imitated."""
        return list(self.imitation.loc[self.imitation["found"], "kind"]) if self.together else []

    @property
    def rivals(self) -> list[str]:
        """The models that cannot be told from the best, best first."""
        return [row.model for row in self.ranking.itertuples() if not clearly_worse(row.behind, row.se)]

    @property
    def allows_papers_rule(self) -> bool:
        """Whether the paper's rule, with or without inhibition, is among those."""
        return bool(set(self.rivals) & set(AS_IN_THE_PAPER))


def clearly_worse(behind: float, se: float) -> bool:
    """Whether a model is two standard errors behind the best, and not by rounding alone."""
    return behind > max(2 * se, TIE)


@dataclass(frozen=True)
class Sweep(Result):
    """`table` is what `sweep_gait` gives."""

    table: pd.DataFrame

    @property
    def concluded(self) -> pd.DataFrame:
        """The rows that had enough switches for a conclusion."""
        return self.table.dropna(subset="chosen") if "chosen" in self.table else self.table.iloc[:0]

    @property
    def robustness(self) -> dict[str, tuple[int, int]]:
        """For each conclusion, at how many settings it is the study's own, and how many gave one."""
        rows = self.concluded
        return {
            name: (int((rows[column] == used[column]).sum()), len(rows))
            for _, used in rows[rows["used"]].iterrows()
            for name, column in _CONCLUSIONS.items()
        }


@dataclass(frozen=True)
class Leadership(Leaders, Result):
    """The tests of who leads."""

    def differ(self, trait: str) -> Literal["yes", "perhaps", "no", "untested"]:
        """Whether animals differ in a trait, allowing for the number of traits that are tested."""
        p = self.overall[trait]
        if np.isnan(p):
            return "untested"
        return "yes" if p < _LEVEL / len(TRAITS) else "perhaps" if p < _LEVEL else "no"
