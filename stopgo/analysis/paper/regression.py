"""The paper's own estimates, from the latencies of clean collective events."""

from stopgo.analysis.outcome import attempt, need
from stopgo.analysis.paper.of_logs import missing_in_log, timed_for_fit
from stopgo.analysis.results import Study
from stopgo.analysis.results.fits import KindFit, RegressionFit
from stopgo.events import Events, cell_rates
from stopgo.inference.by_regression.paper_fit import SUFFIXES, cascade_durations, fit_paper
from stopgo.inference.by_regression.spontaneous import compare_stop_forms

_COEFFICIENTS = 3
_FEWEST_SPARE_CELLS = 5


def regress(study: Study) -> RegressionFit:
    """Fit the Bayesian log-regressions, and the spontaneous stopping rate."""
    found, seed = Events(study.cascades, study.latencies, study.walks), study.settings.seed
    if behaviour := study.counts.behaviour:
        found = timed_for_fit(found, behaviour, study.settings.regression.min_events)
    else:
        need(study.paced_gait)
    least = study.settings.regression.min_events
    fit, rates = fit_paper(found, least, seed), cell_rates(found.latencies)
    used = rates[(rates["count"] >= least) & (rates["rate"] > 0)]
    kinds_by_size = used.groupby(used["W"] + used["R"])["kind"].nunique()
    missing = missing_in_log(fit, behaviour) if behaviour else fit.missing
    warnings = list(dict.fromkeys(missing.values()))
    for kind, own in fit.regressions.items():
        thin = (rates.loc[rates["kind"] == kind, "count"] < least).sum()
        if own.ols.residual_df < _FEWEST_SPARE_CELLS:
            warnings.append(
                f"The regression for {kind}s rests on only {own.ols.residual_df + _COEFFICIENTS} cells"
                + (f"; {thin} more have under {least} latencies and are left out" if thin else "")
                + ("." if behaviour else ". Set it beside the likelihood before relying on it.")
            )
    return RegressionFit(
        missing=missing,
        min_count=least,
        estimates=fit.estimates,
        fits={
            kind: KindFit(own.estimates, own.ols, own.convergence) for kind, own in fit.regressions.items()
        },
        mu_I_by_size=fit.spontaneous.by_size if fit.spontaneous else None,
        stop_form=attempt(compare_stop_forms, found.walks),
        durations=cascade_durations(found, fit, seed, study.settings.events.quorum),
        draws={name: column.to_numpy() for name, column in fit.draws.items()},
        sizes=kinds_by_size.index[kinds_by_size == len(SUFFIXES)].tolist(),
        warnings=warnings,
    )
