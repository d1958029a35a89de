"""Estimates of the model's parameters, their uncertainty, and whether the model deserves them."""

from stopgo.lazy import exports
from stopgo.moved import moved

moved(__name__, f"{__name__}.by_regression", "calibration", "paper_fit", "regression", "spontaneous")
moved(__name__, f"{__name__}.by_likelihood", "comparison", "correction", "likelihood", "observation")
moved(__name__, f"{__name__}.by_likelihood", "poisson", "tally")
moved(__name__, f"{__name__}.predicting", "effort", "predictions", "predictive")
moved(__name__, "stopgo.analysis.paper", "sweep")
moved(__name__, "stopgo.chain", "power")
moved(__name__, "stopgo", "estimate")

__all__, __getattr__ = exports(
    __name__,
    calibration=["Calibration", "calibrate"],
    comparison=["Comparison", "compare_models"],
    correction=["correct_likelihood"],
    estimate=["Estimate"],
    leaders=["Leaders", "find_leaders"],
    likelihood=["Likelihood", "fit_likelihood"],
    observation=["Observer", "measure_noise"],
    paper_fit=["PaperFit", "fit_paper"],
    power=["run_trials", "summarise_trials"],
    predictions=["predict_groups", "predict_pulse"],
    predictive=["Checks", "check_fit"],
    regression=["Regression", "fit_regression"],
    spontaneous=["compare_stop_forms", "fit_spontaneous_stops"],
    sweep=["sweep_gait"],
    synchrony=["measure_synchrony"],
)
