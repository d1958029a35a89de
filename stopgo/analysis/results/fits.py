"""The paper's parameters by each method, and the set that is handed on."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stopgo.analysis.outcome import Correction, NoEstimate, Result
from stopgo.estimate import Estimate, apart
from stopgo.inference.by_regression.calibration import Calibration
from stopgo.inference.by_regression.regression import LeastSquares
from stopgo.inference.by_regression.spontaneous import StopForm
from stopgo.inference.sampling import Convergence
from stopgo.model.parameters import (
    Parameters,
)

ByName = dict[str, Estimate | None]


METHODS = ("regression", "likelihood")


@dataclass(frozen=True)
class KindFit:
    """The regression for departures, or for stops."""

    estimates: dict[str, Estimate]
    ols: LeastSquares
    convergence: Convergence


@dataclass(frozen=True)
class RegressionFit(Result):
    """Both regressions and `mu_I_star`, as far as the data give them; `missing` says why not.

    `durations` sets the length of events beside those simulated from the fit, as in the paper's Fig 2.
    `sizes` are those of the groups that gave a cell to both regressions.
    """

    missing: dict[str, str]
    min_count: int
    estimates: dict[str, Estimate | None]
    fits: dict[str, KindFit]
    mu_I_by_size: pd.DataFrame | None
    stop_form: StopForm | NoEstimate
    durations: pd.DataFrame
    draws: dict[str, np.ndarray] = field(repr=False)
    sizes: list[int] = field(default_factory=list)

    @property
    def doubts(self) -> list[str]:
        """The warnings about what was fitted, as opposed to what is missing."""
        return [warning for warning in self.warnings if warning not in self.missing.values()]


@dataclass(frozen=True)
class LikelihoodFit(Result):
    """`estimates` and `draws` are corrected where `correction` says so. See `Likelihood` for the rest.

    `apparent` is the uncorrected mode: the rates of switches as they are observed.
    """

    estimates: dict[str, Estimate | None]
    uncorrected: dict[str, Estimate | None]
    correction: Correction
    at_prior: list[str]
    widening: dict[str, float]
    convergence: dict[str, Convergence]
    cells: pd.DataFrame = field(repr=False)
    gamma_bias: tuple[float, float]
    apparent: Parameters
    draws: dict[str, np.ndarray] = field(repr=False)
    uncorrected_draws: dict[str, np.ndarray] = field(repr=False)

    @property
    def sizes(self) -> list[int]:
        """Those of the groups in which a switch was seen."""
        return sorted(set(self.cells.loc[self.cells["count"] > 0, "size"].tolist()))


@dataclass(frozen=True)
class Calibrated(Calibration):
    """`mismatch` says if the one value grossly misses the distance of some group size."""

    mismatch: str | None


@dataclass(frozen=True)
class Calibrations(Result):
    """`fitted_mu_A` says whether the likelihood's own value is "higher", "lower", or "agrees"."""

    regression: Calibrated | NoEstimate
    likelihood: Calibrated | NoEstimate
    fitted_mu_A: str | None

    @property
    def found(self) -> dict[str, Calibrated]:
        """Those that succeeded, by method."""
        both = zip(METHODS, (self.regression, self.likelihood), strict=True)
        return {method: own for method, own in both if own}


@dataclass(frozen=True)
class Candidate:
    """A full set of `parameters`, `draws` of their uncertainty, and the names of any left `at_prior`.

    `sizes` are those of the groups that they were fitted to, if that is known.
    """

    parameters: Parameters
    draws: list[Parameters] = field(repr=False)
    at_prior: list[str]
    sizes: list[int] = field(default_factory=list, kw_only=True)

    def extrapolates(self, size: int) -> bool:
        """Whether a prediction for groups of this size lies outside the fit."""
        return bool(self.sizes) and size not in self.sizes


@dataclass(frozen=True)
class Feed(Candidate, Result):
    """The set that was chosen, from `source`. `passed_over` says why not those that would come before it.

    `others` has the fitted methods that were not chosen, whose predictions are shown beside its own.
    """

    source: str
    note: str
    passed_over: dict[str, str]
    others: dict[str, Candidate | NoEstimate] = field(default_factory=dict)


@dataclass(frozen=True)
class Estimates:
    """None for a method that gave nothing. `likelihood` is corrected if it could be."""

    regression: ByName | None
    likelihood: ByName | None
    likelihood_uncorrected: ByName | None

    @property
    def by_method(self) -> dict[str, ByName]:
        """The likelihood's and the regression's, where they gave any."""
        both = {"likelihood": self.likelihood, "regression": self.regression}
        return {method: own for method, own in both.items() if own}

    @property
    def disagreements(self) -> list[str]:
        """The parameters whose intervals by those two do not overlap."""
        return apart(self.regression or {}, self.likelihood or {})
