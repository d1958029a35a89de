"""Which parameters feed the simulations, and are handed on in `parameters.yaml`."""

from pathlib import Path

import numpy as np

from stopgo.analysis.outcome import NoEstimate, attempt, need
from stopgo.analysis.paper.calibration import fitted_sizes, posterior
from stopgo.analysis.results import Results, Study
from stopgo.analysis.results.fits import METHODS, Candidate, Feed
from stopgo.errors import NotEstimable
from stopgo.estimate import apart
from stopgo.files import write_text
from stopgo.model.parameters import (
    FORMAT_VERSION,
    read_fitted_sizes,
    read_parameters,
    write_parameters,
)
from stopgo.words import listed

_ORIGINS = {
    "regression": "the paper's regression, with mu_A calibrated on distance",
    "likelihood": "the likelihood of every switch",
    "file": "a parameters file, not fitted to this study",
}


def choose_feed(study: Study) -> Feed:
    """Choose what feeds the simulations."""
    settings = study.settings.simulation
    offered = {method: attempt(_fitted, study, method) for method in METHODS}
    source: str = settings.source
    passed_over: dict[str, str] = {}
    if path := settings.file_in(study.source if isinstance(study.source, Path) else Path()):
        source, chosen = "file", Candidate(read_parameters(path), [], [], sizes=read_fitted_sizes(path))
    else:
        if source == "auto":
            source, passed_over = _best(study, offered)
        chosen = need(offered[source])
    notes = [f"The simulations use {_ORIGINS[source]}."]
    if source == "regression" and passed_over:
        notes.append("It steps in because there is no corrected likelihood.")
    if source == "likelihood" and not need(study.likelihood).correction.applied:
        notes.append("The values are not corrected for frame rate, smoothing and noise.")
    if chosen.sizes:
        notes.append(
            f"They were fitted to groups of {listed(chosen.sizes)}; any other size is extrapolation."
        )
    if chosen.at_prior:
        notes.append(
            f"The data do not determine {', '.join(chosen.at_prior)}: use these values only for the observed "
            "group sizes."
        )
    return Feed(
        **vars(chosen),
        source=source,
        note=" ".join(notes),
        passed_over=passed_over,
        others={method: own for method, own in offered.items() if method != source},
        warnings=_disagreement(study) if source == "regression" else [],
    )


def write_feed(results: Results, path: str | Path) -> None:
    """Write the parameters file, which says where its values came from, or that there are none."""
    if feed := results.feed:
        label = "From SIMULATED tracks, not field data.\n" if results.simulated else ""
        write_parameters(path, feed.parameters, label + feed.note, feed.source, feed.sizes)
    else:
        note = "# No parameters, so nothing was simulated. The report says why."
        write_text(path, f"{note}\nformat_version: {FORMAT_VERSION}\nsource: none\n")


def _best(results: Results, offered: dict[str, Candidate | NoEstimate]) -> tuple[str, dict[str, str]]:
    """The corrected likelihood; else the regression, if it matches the distances; else whichever there is."""
    faults = {method: own.reason for method, own in offered.items() if isinstance(own, NoEstimate)}
    if len(faults) == len(offered):
        raise NotEstimable(" ".join(dict.fromkeys(faults.values())))
    if results.likelihood and (uncorrected := results.likelihood.correction.reason):
        faults["likelihood"] = uncorrected
    if "likelihood" not in faults:
        return "likelihood", {}
    if offered["regression"] and (mismatch := need(need(results.calibration).regression).mismatch):
        faults["regression"] = mismatch
    if "regression" in faults and offered["likelihood"]:
        return "likelihood", {"regression": faults["regression"]}
    return "regression", {"likelihood": faults["likelihood"]}


def _fitted(study: Study, method: str) -> Candidate:
    central, draws = posterior(study, method)
    sizes = fitted_sizes(study, method)
    if method == "likelihood":
        return Candidate(central, draws, need(study.likelihood).at_prior, sizes=sizes)
    calibrated = need(need(study.calibration).regression)
    pairs = zip(draws, calibrated.draws, strict=True)
    paired = [draw.replace(mu_A=mu) for draw, mu in pairs if np.isfinite(mu)]
    return Candidate(central.replace(mu_A=calibrated.mu_A.median), paired, [], sizes=sizes)


def _disagreement(results: Results) -> list[str]:
    """Say so when the likelihood rules out values that the regression hands on."""
    names = apart(
        need(results.regression).estimates, results.likelihood.estimates if results.likelihood else {}
    )
    warning = (
        f"The regression and the likelihood disagree on {', '.join(names)}. The regression ignores who is "
        "ahead and keeps only cascades that succeed, which biases it. To simulate with the likelihood's "
        "values, set simulation.source to likelihood."
    )
    return [warning] if names else []
