"""Stages on every individual switch: the fit, the comparison of models, and the checks."""

from typing import Any

import numpy as np
import pandas as pd

from stopgo.analysis.sweep import sweep_gait
from stopgo.errors import NotEstimable
from stopgo.files import replacing
from stopgo.inference.by_likelihood.comparison import compare_models
from stopgo.inference.by_likelihood.correction import correct_likelihood
from stopgo.inference.by_likelihood.likelihood import fit_likelihood
from stopgo.inference.by_likelihood.observation import Observer, measure_noise
from stopgo.inference.predicting import predictive
from stopgo.inference.predicting.effort import as_parameters
from stopgo.inference.synchrony import measure_synchrony
from stopgo.model.parameters import Parameters
from stopgo.stages.job import Job
from stopgo.stages.layout import REPLICATES_PER_JOB, parts
from stopgo.stages.loading import events_only, excluded_events, load_bouts, load_gait

_RIVALS = {"all": "counting all others, wherever they stand,", "reversed": "the reversed rule"}


def likelihood(job: Job) -> dict[str, Any]:
    """The posterior, before and after the correction for observation."""
    gait, tracks, seed = load_gait(job), job.table("tracks"), job.settings.seed
    bouts = load_bouts(job, tracks)
    fit = final = fit_likelihood(bouts, job.settings.likelihood, seed)
    noise, warnings = measure_noise(tracks, gait), []
    try:
        if not job.settings.likelihood.correct:
            raise NotEstimable(
                "The likelihood is not corrected for frame rate, smoothing and noise (likelihood.correct is "
                "off), and may be off by 30 % or more."
            )
        final = correct_likelihood(fit, Observer(bouts, gait, noise, seed), seed)
    except NotEstimable as error:
        warnings.append(str(error))
    correction = {"applied": final is not fit, "reason": warnings[0] if warnings else None}
    if fit.at_prior:
        warnings.append(
            f"The data leave {', '.join(fit.at_prior)} at the prior, so no estimate is given. That happens "
            "with small groups of one size, and where animals hardly imitate. Groups of other sizes would "
            "help."
        )
    return {
        "warnings": warnings,
        "estimates": final.estimates,
        "uncorrected": fit.estimates,
        "correction": correction,
        **{name: getattr(fit, name) for name in ("at_prior", "widening", "convergence", "cells")},
        "noise": noise,
        "gamma_bias": final.gamma_bias,
        "apparent": fit.parameters(gait.walking_speed, fit.mode).as_dict(),
        "draws": final.draws.to_dict("list"),
        "uncorrected_draws": fit.draws.to_dict("list"),
    }


def comparison(job: Job) -> dict[str, Any]:
    """The ranking of models, and the model-free test of synchrony."""
    bouts = load_bouts(job)
    result = compare_models(bouts, job.settings.likelihood.min_switches, _gamma_bias(job))
    synchrony, warnings = None, []
    try:
        synchrony = measure_synchrony(bouts, job.settings.checks.permutations, job.settings.seed)
    except NotEstimable as error:
        warnings.append(str(error))
    if result.chosen == "independent":
        warnings.append(
            "No rule of imitation predicts the switches better than independent animals do. Do not read "
            "alpha, beta and gamma, or the simulations, as signs of imitation."
        )
    elif result.chosen in _RIVALS:
        paper = result.ranking.set_index("model").loc["ahead_behind"]
        doubt = "" if paper["behind"] > 2 * paper["se"] else ", though the gap could be chance"
        blur = " Position errors that muddle the order would do that too." * (result.chosen == "all")
        warnings.append(
            f"The paper's ahead/behind rule is not the best here: {_RIVALS[result.chosen]} predicts the "
            f"switches better{doubt}.{blur} The estimates and simulations still use the paper's rule."
        )
    return vars(result) | {"synchrony": synchrony, "warnings": warnings}


def sweep(job: Job) -> dict[str, Any]:
    """The conclusions at other thresholds and smoothings."""
    gait, settings = load_gait(job), job.settings
    table = sweep_gait(
        job.table("tracks"),
        gait,
        settings.events,
        settings.likelihood,
        events_only(job),
        excluded_events(job),
        _gamma_bias(job),
    )
    return {"table": table}


def replicates(job: Job) -> None:
    """One share of the simulated studies. Row 0 describes the real one."""
    rows = np.empty((0, 0))
    if not job.result("likelihood")["reason"]:
        fit, gait, settings = job.result("likelihood"), load_gait(job), job.settings
        observer = Observer(load_bouts(job), gait, pd.DataFrame(fit["noise"]), settings.seed)
        _, draws = as_parameters(pd.DataFrame(fit["draws"]), gait.walking_speed, settings.checks.replicates)
        numbers = range(settings.checks.replicates)[job.part * REPLICATES_PER_JOB :][:REPLICATES_PER_JOB]
        seen = Parameters(**fit["apparent"]), settings.events.quorum
        simulated = predictive.replicate(observer, draws, *seen, settings.seed, numbers)
        rows = np.vstack([predictive.describe(observer.bouts, *seen), simulated])
    with replacing(job.path("replicates")) as partial:
        np.save(partial, rows)


def checks(job: Job) -> dict[str, Any]:
    """The posterior predictive checks."""
    job.needs("likelihood")
    shares = [np.load(job.path("replicates", part)) for part in parts(job.settings.checks.replicates)]
    result = predictive.judge(shares[0][0], np.vstack([share[1:] for share in shares]))
    failed = "; ".join(result.statistics.loc[result.statistics["verdict"] == "fails", "label"].str.lower())
    warning = (
        f"The model does not fit in these respects: {failed}. Take its parameters as a rough description."
    )
    return vars(result) | {"warnings": [] if result.fits else [warning]}


def _gamma_bias(job: Job) -> list[float]:
    return job.result("likelihood").get("gamma_bias", [0.0, 0.0])
