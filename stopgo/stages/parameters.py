"""Stages that settle the parameters: calibrating `mu_A`, and choosing what feeds the simulations."""

from typing import Any

import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.files import write_text
from stopgo.inference.predicting.effort import as_parameters
from stopgo.model.parameters import FORMAT_VERSION, Parameters, read_parameters, write_parameters
from stopgo.stages.job import Job
from stopgo.stages.loading import load_travel

_ORIGINS = {
    "regression": "the paper's regression, with mu_A calibrated on distance",
    "likelihood": "the likelihood of every switch",
    "file": "a parameters file, not fitted to this study",
}


def calibration(job: Job) -> dict[str, Any]:
    """`mu_A` calibrated on distance, once with each method's other parameters."""
    from stopgo.inference.by_regression.calibration import calibrate

    job.needs("gait")
    results: dict[str, dict[str, Any]] = {}
    warnings: list[str] = []
    for method in ("regression", "likelihood"):
        try:
            central, draws = _posterior(job, method)
        except NotEstimable as error:
            results[method] = {"reason": str(error)}
            continue
        try:
            found = calibrate(load_travel(job), central, draws, job.settings.seed, job.threads)
            results[method] = {"reason": None, **vars(found)}
            results[method]["mismatch"] = _mismatch(found.by_size, method, factor=2)
            warnings += filter(None, [_mismatch(found.by_size, method, factor=1)])
        except NotEstimable as error:
            results[method] = {"reason": str(error)}
            warnings.append(f"Calibration with the {method}'s parameters failed. {error}")
    fitted = job.result("likelihood").get("estimates", {}).get("mu_A")
    calibrated, agreement = results["likelihood"].get("mu_A"), None
    if fitted and calibrated:
        above, below = fitted["low"] > calibrated.high, fitted["high"] < calibrated.low
        agreement = "higher" if above else "lower" if below else "agrees"
    if agreement in _DISAGREEMENTS:
        warnings.append(_DISAGREEMENTS[agreement])
    return results | {"fitted_mu_A": agreement, "warnings": warnings}


_DISAGREEMENTS = {
    "higher": "The fitted mu_A is higher than the one calibrated on distance. Grazing steps that pass the "
    "threshold count as spontaneous starts, though they carry the group nowhere; or walks do not follow "
    "the group's path.",
    "lower": "The fitted mu_A is lower than the one calibrated on distance. The group advances more than "
    "its detected walks explain: by slow grazing below the threshold, or in longer marches than the model "
    "makes.",
}


def feed(job: Job) -> dict[str, Any]:
    """Choose the source of the simulations' parameters, and write `parameters.yaml`."""
    settings = job.settings.simulation
    automatic = ["file"] if settings.parameters_file else ["regression", "likelihood"]
    passed_over: dict[str, str] = {}
    for source in automatic if settings.source == "auto" else [settings.source]:
        try:
            central, draws = _candidate(job, source)
            break
        except NotEstimable as error:
            passed_over[source] = str(error)
    else:
        reason = " ".join(dict.fromkeys(passed_over.values()))
        note = "# No parameters, so nothing was simulated. The report says why."
        write_text(job.path("parameters"), f"{note}\nformat_version: {FORMAT_VERSION}\nsource: none\n")
        return {"reason": reason, "source": None}
    notes = [f"The simulations use {_ORIGINS[source]}."]
    if passed_over:
        notes.append(
            "The likelihood steps in because the paper's regression could not give a full set of "
            "parameters that matches the distances."
        )
    at_prior = job.result("likelihood")["at_prior"] if source == "likelihood" else []
    if at_prior:
        notes.append(
            f"The data do not determine {', '.join(at_prior)}: use these values only for the observed "
            "group sizes."
        )
    if source == "likelihood" and not job.result("likelihood")["correction"]["applied"]:
        notes.append("The values are not corrected for frame rate, smoothing and noise.")
    label = ["From SIMULATED tracks, not field data."] if job.result("quality")["simulated"] else []
    write_parameters(job.path("parameters"), central, "\n".join(label + notes), source)
    return {
        "warnings": _disagreement(job) if source == "regression" else [],
        "source": source,
        "note": " ".join(notes),
        "passed_over": passed_over,
        "at_prior": at_prior,
        "parameters": central.as_dict(),
        "draws": [draw.as_dict() for draw in draws],
    }


def _mismatch(by_size: pd.DataFrame, method: str, factor: float) -> str | None:
    """What to say if the common `mu_A` misses a size's distance by more than chance, and than `factor`."""
    ratio = by_size["simulated"] / by_size["observed"]
    clear = (by_size["simulated"] - by_size["observed"]).abs() > 3.5 * by_size["observed_se"]
    missed = by_size[clear & ~ratio.between(1 / factor, factor)]
    cases = [
        f"{row.simulated:.0f} m against {row.observed:.0f} m for groups of {row.size}"
        for row in missed.itertuples()
    ]
    warning = (
        f"With the {method}'s other parameters, no single mu_A matches the distance of every group size. "
        f"The simulations give {', and '.join(cases)}."
    )
    return warning if cases else None


def _disagreement(job: Job) -> list[str]:
    """The regression feeds the simulations by default, so say when the other method rules its values out."""
    ours, theirs = job.result("regression")["estimates"], job.result("likelihood").get("estimates", {})
    apart = [
        name
        for name, estimate in ours.items()
        if theirs.get(name)
        and (estimate["low"] > theirs[name]["high"] or estimate["high"] < theirs[name]["low"])
    ]
    warning = (
        f"The regression and the likelihood disagree on {', '.join(apart)}. The regression ignores who is "
        "ahead and keeps only cascades that succeed, which biases it. To simulate with the likelihood's "
        "values, set simulation.source to likelihood."
    )
    return [warning] if apart else []


def _posterior(job: Job, method: str) -> tuple[Parameters, list[Parameters]]:
    """A method's medians and draws. The regression has no `mu_A` until it is calibrated."""
    result = job.needs(method)
    if result.get("missing"):
        raise NotEstimable(" ".join(result["missing"].values()))
    draws = pd.DataFrame({"mu_A": 0.0} | result["draws"])
    return as_parameters(draws, job.needs("gait")["gait"]["walking_speed"], job.settings.calibration.draws)


def _candidate(job: Job, source: str) -> tuple[Parameters, list[Parameters]]:
    if source == "file":
        return read_parameters(job.source), []
    central, draws = _posterior(job, source)
    if source == "likelihood":
        return central, draws
    calibrated = job.needs("calibration")["regression"]
    if calibrated["reason"]:
        raise NotEstimable(calibrated["reason"])
    # Asked for by name, or with nothing to stand in for it, the regression is used even so.
    if (
        calibrated["mismatch"]
        and job.settings.simulation.source == "auto"
        and not job.result("likelihood")["reason"]
    ):
        raise NotEstimable(calibrated["mismatch"])
    paired = [
        draw.replace(mu_A=mu) for draw, mu in zip(draws, calibrated["draws"], strict=True) if mu is not None
    ]
    return central.replace(mu_A=calibrated["mu_A"]["median"]), paired
