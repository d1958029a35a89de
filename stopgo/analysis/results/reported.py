"""A study as it is reported: with all its evidence, and with no correction whose herds fail their checks."""

from dataclasses import replace
from typing import Any

from stopgo.analysis.outcome import Correction, NoEstimate
from stopgo.analysis.results import Results, Study
from stopgo.analysis.results.prompting import HerdChecks, InfluenceFit, with_trials
from stopgo.influence.results import Prompting, Uncorrected

SET_ASIDE = (
    "The simulated herds on which the correction for observation rests fail their checks, so it is set "
    "aside, and the figures are as observed."
)


def as_reported(results: Results, trials: bool = True) -> Study:
    """The same study, whose `influence` is what every sentence, table and key tells.

    Without `trials` it lacks the cuts and each test's power, and needs only the herd's checks.
    """
    return results if isinstance(results, _Reported) else _Reported(results, trials)


def checked(fit: InfluenceFit, checks: HerdChecks | NoEstimate) -> InfluenceFit:
    """With the figures as observed, for tracks or any behaviour whose herd fails its `checks`."""
    if not checks:
        return fit
    each = {
        name: own and checked(own, checks.behaviours.get(name, NoEstimate("")))
        for name, own in fit.behaviours.items()
    }
    # A log's own checks are those of the first behaviour that has any, which need not be the main one.
    own_checks = checks.behaviours.get(str(fit.behaviour), checks)
    if not own_checks or own_checks.fits or not fit.correction.applied:
        return replace(fit, behaviours=each)

    def as_observed(kind: str, own: Prompting | None) -> Prompting | None:
        if not own:
            return None
        corrected = Uncorrected(own.strength, own.reach, own.prompted) if own.strength else None
        # A fit that was stored by an earlier version has only its main figures as observed.
        seen = fit.observed.get(kind, own.uncorrected)
        observed = replace(own, **vars(seen)) if seen else own
        return replace(observed, uncorrected=own.uncorrected, corrected=corrected)

    return replace(
        fit,
        start=as_observed("start", fit.start),
        stop=as_observed("stop", fit.stop),
        correction=Correction(False, SET_ASIDE),
        behaviours=each,
        observed={},
    )


class _Reported(Study):
    def __init__(self, found: Results, trials: bool) -> None:
        self._found, self.behaviour = found, found.behaviour
        fit = found.influence and checked(found.influence, found.herd_checks)
        self._influence = with_trials(fit, found.cuts, found.passes) if fit and trials else fit

    def __getattr__(self, name: str) -> Any:
        return getattr(self._found, name)

    def fetch(self, name: str) -> Any:
        return self._influence if name == "influence" else self._found.fetch(name)
