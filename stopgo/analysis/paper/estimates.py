"""The study's parameters by each method, side by side."""

from stopgo.analysis.results import Results
from stopgo.analysis.results.fits import Estimates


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
