"""The content of `summary.json`: the answers, the estimates, every warning, and where they came from."""

import platform
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version

from stopgo import __version__
from stopgo.analysis.paper.distances import distances
from stopgo.analysis.paper.estimates import gather_estimates
from stopgo.analysis.prompting.influence import influence_figures
from stopgo.analysis.results import Study
from stopgo.analysis.results.fits import METHODS
from stopgo.analysis.results.prompting import CheckFigures
from stopgo.analysis.results.reported import as_reported
from stopgo.analysis.results.states import States
from stopgo.analysis.results.summary import (
    HandedOn,
    LikelihoodNotes,
    Provenance,
    StateFigures,
    Summary,
    Verdict,
)
from stopgo.narration.answers import answers
from stopgo.narration.cautions import cautions, paper_cautions
from stopgo.narration.warned import all_warnings

FORMAT_VERSION = 1
_LIBRARIES = ("numpy", "pandas", "scipy", "numba", "shapely", "pyproj", "emcee", "statsmodels", "snakemake")


def summarise(study: Study) -> Summary:
    """Gather the estimates, warnings and provenance."""
    study = as_reported(study)
    states, likelihood, rules = study.states, study.likelihood, study.comparison
    checks, feed, calibrated = study.checks, study.feed, study.calibration.found if study.calibration else {}
    return Summary(
        format_version=FORMAT_VERSION,
        study=study.name,
        simulated=study.simulated,
        answers=answers(study, study.settings),
        cautions=list(cautions(study)),
        paper_cautions=list(paper_cautions(study)),
        influence=influence_figures(study.influence, study.herd_checks),
        estimates=gather_estimates(study),
        likelihood=LikelihoodNotes(likelihood.correction, likelihood.at_prior) if likelihood else None,
        calibrated_mu_A={name: calibrated[name].mu_A if name in calibrated else None for name in METHODS},
        states=state_figures(states),
        distance=study.continuous_travel.groupby("group")["distance"].sum().to_dict(),
        events=study.counts.by_size,
        comparison=Verdict(rules.chosen, rules.ranking, rules.imitation, rules.synchrony) if rules else None,
        checks=CheckFigures(checks.fits, checks.statistics) if checks else None,
        parameters=HandedOn(feed.source, feed.note, feed.parameters.as_dict()) if feed else None,
        predictions=distances(study),
        warnings=all_warnings(study),
        provenance=Provenance(_versions(), study.settings, study.settings.seed, _inputs(study)),
    )


def state_figures(states: States) -> StateFigures | None:
    """`states` in `summary.json`."""
    if not states.gait:
        return None
    return StateFigures(
        **vars(states.gait),
        moving_fraction=states.moving_fraction,
        starts=states.starts,
        sureness=states.sureness,
    )


def _inputs(study: Study) -> dict[str, str]:
    """A side table is not among the tracks, so what was read from it is hashed."""
    tables = {"covariates": study.covariates} if study.settings.influence.table else {}
    tables = {
        name: own for name, own in (tables | {"ties": study.ties, "cues": study.cues}).items() if len(own)
    }
    if not tables:
        return study.quality.inputs
    from stopgo.readers.frames import frame_hash

    return study.quality.inputs | {f"the {name}": frame_hash(own) for name, own in tables.items()}


def _versions() -> dict[str, str]:
    found = {"stopgo": __version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):  # Snakemake is not needed in Python
            found[name] = version(name)
    return found
