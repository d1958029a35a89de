"""The spontaneous stopping rate, from how long the whole group walks before someone stops."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.estimate import Estimate


@dataclass(frozen=True)
class SpontaneousStops:
    """`mu_I_star` (1/s) with its draws, and per size: `stops`, `time` at risk (s), `mu_I`, `low`, `high`."""

    mu_I_star: Estimate
    by_size: pd.DataFrame
    draws: np.ndarray = field(repr=False)


@dataclass(frozen=True)
class StopForm:
    """The exponent k in `mu_I ~ N**-k`, and which of `mu_I_star` (k = 1) and `mu_I` (k = 0) it allows."""

    exponent: Estimate
    p_constant: float
    p_divided: float
    verdict: str


def fit_spontaneous_stops(walks: pd.DataFrame, min_events: int = 5, seed: int = 1) -> SpontaneousStops:
    """Fit exponential durations. A spell cut short by a gap adds its time, and no stop."""
    from scipy import stats

    groups = _by_group(walks)
    stops, time = groups["stops"].sum(), groups["time"].sum()
    if stops < min_events:
        raise NotEstimable(
            f"mu_I_star needs {min_events} spells in which the whole group walks and is seen to stop; "
            f"there are {stops}. Longer records or smaller groups would give more."
        )
    expected = groups["time"] * stops / time
    # Groups that differ by more than chance are worth fewer stops.
    dispersion = max(1.0, ((groups["stops"] - expected) ** 2 / expected).sum() / max(1, len(groups) - 1))
    posterior = stats.gamma(stops / dispersion + 0.5, scale=dispersion / time)  # Jeffreys' prior
    by_size = groups.groupby("size")[["stops", "time"]].sum().reset_index()
    at_risk = by_size["time"] * by_size["size"]
    by_size["mu_I"] = (by_size["stops"] / at_risk).where(by_size["stops"] > 0)
    for name, quantile in (("low", 0.025), ("high", 0.975)):
        by_size[name] = stats.gamma.ppf(quantile, by_size["stops"] + 0.5) / at_risk
    estimate = Estimate(*posterior.ppf([0.5, 0.025, 0.975]).tolist())
    return SpontaneousStops(estimate, by_size, posterior.rvs(4000, random_state=np.random.default_rng(seed)))


def compare_stop_forms(walks: pd.DataFrame) -> StopForm:
    """Test a constant `mu_I` against `mu_I_star / N`, by a quasi-Poisson regression over groups."""
    from scipy import stats
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    groups = _by_group(walks)
    if (groups.groupby("size")["stops"].sum() >= 3).sum() < 2:
        raise NotEstimable(
            "Whether the spontaneous stopping rate falls with group size cannot be tested: that needs at "
            "least two sizes in which an animal is seen to be the first to stop, three times or more."
        )
    design = np.column_stack([np.ones(len(groups)), -np.log(groups["size"])])
    at_risk = (groups["time"] * groups["size"]).to_numpy()
    with np.errstate(divide="ignore", invalid="ignore"):  # two groups leave no residual
        fit = GLM(groups["stops"].to_numpy(), design, Poisson(), exposure=at_risk).fit(method="newton")
    dispersion = max(1.0, fit.pearson_chi2 / fit.df_resid) if fit.df_resid else 1.0
    k, se = float(fit.params[1]), float(fit.bse[1] * np.sqrt(dispersion))
    p_constant, p_divided = (float(2 * stats.norm.sf(abs(k - null) / se)) for null in (0, 1))
    verdict = [["neither", "mu_I_star"], ["mu_I", "either"]][p_constant >= 0.05][p_divided >= 0.05]
    return StopForm(Estimate(k, k - 1.96 * se, k + 1.96 * se), p_constant, p_divided, verdict)


def _by_group(walks: pd.DataFrame) -> pd.DataFrame:
    spells = walks.assign(stops=(~walks["censored"]).astype(int), time=walks["duration"])
    groups = spells.groupby(["group", "size"])[["stops", "time"]].sum().reset_index()
    return groups[groups["time"] > 0]
