"""The study's parameters by each method, side by side."""

from dataclasses import dataclass

from stopgo.analysis.results import Results
from stopgo.inference.estimate import Estimate, apart

ByName = dict[str, Estimate | None]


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


def gather_estimates(results: Results) -> Estimates:
    """The regression's `mu_A` is the one calibrated on distance."""
    regression, likelihood, calibration = results.regression, results.likelihood, results.calibration
    calibrated = calibration.regression.mu_A if calibration and calibration.regression else None
    papers = {"mu_A": calibrated, **(regression.estimates if regression else {})}
    return Estimates(
        papers if any(papers.values()) else None,
        likelihood.estimates if likelihood else None,
        likelihood.uncorrected if likelihood else None,
    )
