"""How well a design recovers known parameters: simulated studies, taken through the whole analysis."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from stopgo.analysis.outcome import attempt
from stopgo.analysis.paper.calibration import calibrate_method
from stopgo.analysis.results.fits import ByName
from stopgo.chain.memory import InMemory
from stopgo.chain.processes import listed_seeds, spread_over
from stopgo.estimate import Estimate
from stopgo.model import Parameters
from stopgo.settings import LikelihoodSettings, Settings
from stopgo.synthetic.design import Design
from stopgo.synthetic.study import generate_study

METHODS = ("likelihood", "uncorrected", "regression")


def run_trials(parameters: Parameters, design: Design, seeds: Iterable[int], cores: int = 1) -> pd.DataFrame:
    """A row per study (`seed`), `method` and `parameter`: the `truth`, and `median, low, high` or NaN.

    `chosen` is the model that the comparison picked in that study.
    """
    return pd.concat(
        spread_over(partial(_trial, parameters, design), listed_seeds(seeds), cores), ignore_index=True
    )


def summarise_trials(trials: pd.DataFrame) -> pd.DataFrame:
    """Per method and parameter: the share of studies that gave an estimate (`estimated`), and over those the
    mean `bias`, the median `half_width` of the interval, and its `coverage`.

    Bias and half-width are shares of the truth where `relative` (rates above 0), and absolute otherwise.
    """
    relative = trials["parameter"].str.match("mu|alpha") & (trials["truth"] > 0)
    unit, given = trials["truth"].where(relative, 1.0), trials["median"].notna()
    scored = trials.assign(
        relative=relative,
        estimated=given,
        bias=(trials["median"] - trials["truth"]) / unit,
        half_width=(trials["high"] - trials["low"]) / (2 * unit),
        coverage=trials["truth"].between(trials["low"], trials["high"]).astype(float).where(given),
    )
    how = {"relative": "all", "estimated": "mean", "bias": "mean", "half_width": "median", "coverage": "mean"}
    return scored.groupby(["method", "parameter"], sort=False).agg(how).reset_index()


def _trial(parameters: Parameters, design: Design, seed: int) -> pd.DataFrame:
    likelihood = LikelihoodSettings(spontaneous_stop="mu_I" if parameters.mu_I_star is None else "mu_I_star")
    fixes = generate_study(parameters, design, seed).fixes
    study = InMemory.from_clean(fixes, Settings(seed=seed, likelihood=likelihood))
    found: dict[str, ByName] = {method: {} for method in METHODS}
    if regression := study.regression:
        calibrated = attempt(calibrate_method, study, "regression")
        found["regression"] = regression.estimates | {"mu_A": calibrated.mu_A if calibrated else None}
    if fit := study.likelihood:
        found["uncorrected"] = fit.uncorrected
        found["likelihood"] = fit.estimates if fit.correction.applied else {}
    truths = {name: value for name, value in parameters.as_dict().items() if name != "v"}
    rows: list[dict[str, Any]] = []
    for method in METHODS:
        for name, truth in truths.items():
            estimate = found[method].get(name) or Estimate(np.nan, np.nan, np.nan)
            rows.append({"seed": seed, "method": method, "parameter": name, "truth": truth, **vars(estimate)})
    return pd.DataFrame(rows).assign(chosen=study.comparison.chosen if study.comparison else None)
