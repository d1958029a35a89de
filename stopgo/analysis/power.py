"""How well a design recovers known parameters: simulated studies, taken through the whole analysis."""

from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.events import extract_events
from stopgo.inference.by_likelihood.comparison import compare_models
from stopgo.inference.by_likelihood.correction import correct_likelihood
from stopgo.inference.by_likelihood.likelihood import fit_likelihood
from stopgo.inference.by_likelihood.observation import Observer, measure_noise
from stopgo.inference.by_regression.calibration import calibrate
from stopgo.inference.by_regression.paper_fit import PaperFit, fit_paper
from stopgo.inference.estimate import Estimate
from stopgo.inference.predicting.effort import as_parameters
from stopgo.model import Parameters
from stopgo.progress import progress
from stopgo.settings import CalibrationSettings, LikelihoodSettings
from stopgo.synthetic.design import Design
from stopgo.synthetic.study import generate_study
from stopgo.tracks import classify_states, fit_gait, measure_travel, project_tracks, split_bouts

METHODS = ("likelihood", "uncorrected", "regression")


def run_trials(parameters: Parameters, design: Design, seeds: Iterable[int], cores: int = 1) -> pd.DataFrame:
    """A row per study (`seed`), `method` and `parameter`: the `truth`, and `median, low, high` or NaN.

    `chosen` is the model that the comparison picked in that study.
    """
    seeds, one = list(seeds), partial(_trial, parameters, design)
    if cores == 1:
        return pd.concat(progress(map(one, seeds), "Simulated studies", len(seeds)), ignore_index=True)
    with ProcessPoolExecutor(cores, get_context("spawn")) as pool:
        return pd.concat(progress(pool.map(one, seeds), "Simulated studies", len(seeds)), ignore_index=True)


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
    found: dict[str, dict[str, Estimate | None]] = {method: {} for method in METHODS}
    chosen, fixes = None, generate_study(parameters, design, seed).fixes
    with suppress(NotEstimable):
        gait = fit_gait(fixes)
        tracks, switches = classify_states(project_tracks(fixes)[0], gait)
        bouts = split_bouts(tracks, switches)
        paper = fit_paper(extract_events(bouts), seed=seed)
        found["regression"] = paper.estimates | {"mu_A": _calibrated(paper, tracks, gait.walking_speed, seed)}
        form = "mu_I" if parameters.mu_I_star is None else "mu_I_star"
        fit = fit_likelihood(bouts, LikelihoodSettings.model_validate({"spontaneous_stop": form}), seed)
        found["uncorrected"] = fit.estimates
        observer = Observer(bouts, gait, measure_noise(tracks, gait), seed)
        with suppress(NotEstimable):
            fit = correct_likelihood(fit, observer, seed)
            found["likelihood"] = fit.estimates
        chosen = compare_models(bouts, gamma_bias=fit.gamma_bias).chosen
    rows: list[dict[str, Any]] = []
    for method in METHODS:
        for name, truth in list(parameters.as_dict().items())[:8]:
            estimate = found[method].get(name) or Estimate(np.nan, np.nan, np.nan)
            rows.append({"seed": seed, "method": method, "parameter": name, "truth": truth, **vars(estimate)})
    return pd.DataFrame(rows).assign(chosen=chosen)


def _calibrated(paper: PaperFit, tracks: pd.DataFrame, v: float, seed: int) -> Estimate | None:
    if paper.missing:
        return None
    central, draws = as_parameters(paper.draws.assign(mu_A=0.0), v, CalibrationSettings().draws)
    try:
        return calibrate(measure_travel(tracks), central, draws, seed).mu_A
    except NotEstimable:
        return None
