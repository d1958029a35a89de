"""What the paper's model predicts, by simulation and by the density equations."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stopgo.analysis.outcome import NoEstimate, Result
from stopgo.estimate import Estimate
from stopgo.inference.predicting.predictions import (
    GroupPrediction,
    PulsePrediction,
)
from stopgo.model import Simulation


@dataclass(frozen=True)
class Example:
    """One simulated group: its animals' places `s` (m) against `time` (s)."""

    size: int
    time: np.ndarray = field(repr=False)
    s: np.ndarray = field(repr=False)


@dataclass(frozen=True)
class GroupSpeed:
    """The mean speed (m/s) of simulated groups of one size."""

    size: int
    speed: float
    se: float


@dataclass(frozen=True)
class Batch(Result):
    """Further runs, one for each observed size."""

    runs: list[Simulation]


@dataclass(frozen=True)
class Simulations(Result):
    """`groups` has a prediction for each row of `observed`, and `others` the same by the other methods."""

    observed: pd.DataFrame
    groups: list[GroupPrediction] = field(repr=False)
    example: Example
    speeds: list[GroupSpeed]
    others: dict[str, list[GroupPrediction] | NoEstimate] = field(default_factory=dict, repr=False)


@dataclass(frozen=True)
class Outline:
    """The part of a profile that can be seen in a figure."""

    time: float
    centre: float
    x: np.ndarray
    stopped: np.ndarray
    moving: np.ndarray


@dataclass(frozen=True)
class DensityRun:
    """A group's shape after `duration` seconds from a compact start, with its `profiles` on the way."""

    size: int
    duration: float
    moving_fraction: float
    peak: float
    sd: float
    skew: float
    mass: float
    distance: float
    profiles: list[Outline] = field(repr=False)


@dataclass(frozen=True)
class Coexistence:
    """The number of stable pulses at each `alpha_A` and `beta`."""

    size: int
    alpha_A: np.ndarray
    beta: np.ndarray
    stable_pulses: np.ndarray


@dataclass(frozen=True)
class Densities(Result):
    """`others` has the steady pulses of the observed sizes by the other methods, without intervals."""

    pulses: list[PulsePrediction] = field(repr=False)
    run: DensityRun | NoEstimate
    coexistence: Coexistence = field(repr=False)
    others: dict[str, list[PulsePrediction]] = field(default_factory=dict, repr=False)


@dataclass(frozen=True)
class Distance:
    """Metres that groups of `size` cover in `duration` seconds, by the parameters from `source`.

    `simulated` is the mean of simulated groups, with the interval that the parameters' uncertainty gives it.
    `pulse` is how far the slowest stable pulse of the density equations goes. `misses` says whether
    `simulated` is off by half, and by more than chance. It is `extrapolated` if groups of that size did not
    feed the fit.
    """

    source: str
    size: int
    duration: float
    observed: float
    observed_se: float
    simulated: Estimate
    pulse: float | None
    misses: bool
    extrapolated: bool = False
