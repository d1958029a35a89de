"""`mu_A` from the distance travelled, with each method's other parameters."""

import pandas as pd

from stopgo.analysis.outcome import NoEstimate, attempt, need
from stopgo.analysis.results import Study
from stopgo.analysis.results.fits import METHODS, Calibrated, Calibrations
from stopgo.errors import NotEstimable
from stopgo.inference.by_regression.calibration import calibrate
from stopgo.inference.predicting.effort import as_parameters
from stopgo.model.parameters import Parameters

_CLEAR = 3.5  # standard errors
_GROSS = 2  # times too far, or too short
_DISAGREEMENTS = {
    "higher": "The fitted mu_A is higher than the one calibrated on distance. Grazing steps that pass the "
    "threshold count as spontaneous starts, though they carry the group nowhere; or walks do not follow "
    "the group's path.",
    "lower": "The fitted mu_A is lower than the one calibrated on distance. The group advances more than "
    "its detected walks explain: by slow grazing below the threshold, or in longer marches than the model "
    "makes.",
}


def calibrate_both(study: Study) -> Calibrations:
    """Calibrate mu_A on the distance travelled."""
    need(study.paced_gait)
    warnings: list[str | None] = []
    regression, likelihood = both = [attempt(calibrate_method, study, method) for method in METHODS]
    for method, own in zip(METHODS, both, strict=True):
        if not isinstance(own, NoEstimate):
            warnings.append(missed_sizes(own.by_size, method, factor=1))
        elif attempt(posterior, study, method):
            warnings.append(f"Calibration with the {method}'s parameters failed. {own.reason}")
    fitted, agreement = study.likelihood.estimates["mu_A"] if study.likelihood else None, None
    if fitted and likelihood:
        side = "higher" if fitted.median > likelihood.mu_A.median else "lower"
        agreement = "agrees" if fitted.overlaps(likelihood.mu_A) else side
        warnings.append(_DISAGREEMENTS.get(agreement))
    return Calibrations(regression, likelihood, agreement, warnings=list(filter(None, warnings)))


def calibrate_method(study: Study, method: str) -> Calibrated:
    """Raises NotEstimable if the method gave no parameters, or no value reaches the distance."""
    central, draws = posterior(study, method)
    # At any other size the exponents can run away, and that size would swamp the pooled distance.
    travel = study.continuous_travel
    fitted = travel[travel["size"].isin(fitted_sizes(study, method))]
    if fitted.empty and (travel["size"] > 1).any():
        raise NotEstimable(
            f"No size of group that was recorded continuously gave the {method} both its starts and its "
            "stops, so there is no distance to match without extrapolating."
        )
    found = calibrate(fitted, central, draws, study.settings.seed, study.threads)
    return Calibrated(**vars(found), mismatch=missed_sizes(found.by_size, method, _GROSS))


def fitted_sizes(study: Study, method: str) -> list[int]:
    """The group sizes that a method's parameters rest on."""
    return need(study.likelihood).sizes if method == "likelihood" else need(study.regression).sizes


def posterior(study: Study, method: str) -> tuple[Parameters, list[Parameters]]:
    """A method's medians and draws. The regression has no `mu_A` until it is calibrated."""
    if method == "likelihood":
        draws = need(study.likelihood).draws
    elif (regression := need(study.regression)).missing:
        raise NotEstimable(" ".join(regression.missing.values()))
    else:
        draws = regression.draws
    table = pd.DataFrame({"mu_A": 0.0, **draws})
    return as_parameters(table, need(study.gait).walking_speed, study.settings.calibration.draws)


def missed_sizes(by_size: pd.DataFrame, method: str, factor: float) -> str | None:
    """What to say if the common `mu_A` misses a size's distance by more than chance, and than `factor`."""
    ratio = by_size["simulated"] / by_size["observed"]
    clear = (by_size["simulated"] - by_size["observed"]).abs() > _CLEAR * by_size["observed_se"]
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
