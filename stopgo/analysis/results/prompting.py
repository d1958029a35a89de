"""Who prompts whom, the herd that simulates it, and whether that is like the real one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stopgo.analysis.outcome import Correction, NoEstimate, Result
from stopgo.influence.herd.model import Herd, Twins
from stopgo.influence.results import Finding, Influence


@dataclass(frozen=True)
class FittedHerd:
    """The `herd`, and `twins`: a stretch of the real one beside its simulation.

    `errors` are those of `Corrected`, or None if the laws are as they were observed. `groups` has a row
    for each: its `size`, how many were `tracked`, its `duration` and `interval`, and the side of its `pen`.
    `noise` is what simulated fixes were given.
    """

    herd: Herd
    groups: pd.DataFrame
    twins: Twins
    errors: dict[str, np.ndarray] | None
    noise: pd.DataFrame | None = None


@dataclass(frozen=True)
class HerdChecks(Result):
    """The study beside `replicates` simulated herds. `statistics` is as for the paper's model."""

    fits: bool
    replicates: int
    statistics: pd.DataFrame

    def labels(self, verdict: str) -> list[str]:
        """Of the statistics that have this verdict."""
        own = self.statistics.loc[self.statistics["verdict"] == verdict, "label"]
        return [label[0].lower() + label[1:] for label in own]


@dataclass(frozen=True)
class InfluenceFit(Result, Influence):
    """The influence model, as a step's result, with the herd that was `fitted` to simulate it."""

    correction: Correction
    fitted: FittedHerd | NoEstimate


@dataclass(frozen=True)
class CheckFigures:
    fits: bool
    statistics: pd.DataFrame


@dataclass(frozen=True)
class InfluenceFigures:
    """`influence` in `summary.json`."""

    start: Finding | None
    stop: Finding | None
    block: float
    correction: Correction
    checks: CheckFigures | None = None
