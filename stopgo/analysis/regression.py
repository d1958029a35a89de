"""The paper's own estimates, from the latencies of clean collective events."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stopgo.analysis.outcome import NoEstimate, Result, attempt, need
from stopgo.analysis.results import Study
from stopgo.events import Events, cell_rates
from stopgo.inference.by_regression.paper_fit import SUFFIXES, cascade_durations, fit_paper
from stopgo.inference.by_regression.regression import LeastSquares
from stopgo.inference.by_regression.spontaneous import StopForm, compare_stop_forms
from stopgo.inference.estimate import Estimate
from stopgo.inference.sampling import Convergence

_COEFFICIENTS = 3
_FEWEST_SPARE_CELLS = 5


@dataclass(frozen=True)
class KindFit:
    """The regression for departures, or for stops."""

    estimates: dict[str, Estimate]
    ols: LeastSquares
    convergence: Convergence


@dataclass(frozen=True)
class RegressionFit(Result):
    """Both regressions and `mu_I_star`, as far as the data give them; `missing` says why not.

    `durations` sets the length of events beside those simulated from the fit, as in the paper's Fig 2.
    `sizes` are those of the groups that gave a cell to both regressions.
    """

    missing: dict[str, str]
    min_count: int
    estimates: dict[str, Estimate | None]
    fits: dict[str, KindFit]
    mu_I_by_size: pd.DataFrame | None
    stop_form: StopForm | NoEstimate
    durations: pd.DataFrame
    draws: dict[str, np.ndarray] = field(repr=False)
    sizes: list[int] = field(default_factory=list)

    @property
    def doubts(self) -> list[str]:
        """The warnings about what was fitted, as opposed to what is missing."""
        return [warning for warning in self.warnings if warning not in self.missing.values()]


def regress(study: Study) -> RegressionFit:
    """Fit the Bayesian log-regressions, and the spontaneous stopping rate."""
    need(study.paced_gait)
    found, seed = Events(study.cascades, study.latencies, study.walks), study.settings.seed
    least = study.settings.regression.min_events
    fit, rates = fit_paper(found, least, seed), cell_rates(found.latencies)
    used = rates[(rates["count"] >= least) & (rates["rate"] > 0)]
    kinds_by_size = used.groupby(used["W"] + used["R"])["kind"].nunique()
    warnings = list(fit.missing.values())
    for kind, own in fit.regressions.items():
        thin = (rates.loc[rates["kind"] == kind, "count"] < least).sum()
        if own.ols.residual_df < _FEWEST_SPARE_CELLS:
            warnings.append(
                f"The regression for {kind}s rests on only {own.ols.residual_df + _COEFFICIENTS} cells"
                + (f"; {thin} more have under {least} latencies and are left out" if thin else "")
                + ". Set it beside the likelihood before relying on it."
            )
    return RegressionFit(
        missing=fit.missing,
        min_count=least,
        estimates=fit.estimates,
        fits={
            kind: KindFit(own.estimates, own.ols, own.convergence) for kind, own in fit.regressions.items()
        },
        mu_I_by_size=fit.spontaneous.by_size if fit.spontaneous else None,
        stop_form=attempt(compare_stop_forms, found.walks),
        durations=cascade_durations(found, fit, seed),
        draws={name: column.to_numpy() for name, column in fit.draws.items()},
        sizes=kinds_by_size.index[kinds_by_size == len(SUFFIXES)].tolist(),
        warnings=warnings,
    )
