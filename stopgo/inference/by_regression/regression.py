"""The paper's regression: log rate = log alpha + beta log W - gamma log R, over cells."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.estimate import Estimate
from stopgo.inference.sampling import Convergence, sample

NAMES = ("alpha", "beta", "gamma")
_PRIOR = 0.0005  # shape and scale of MCMCregress's inverse gamma on the variance; coefficients are flat
_MORE_SIZES = "More events, in groups of other sizes, would add cells: the paper combines 2, 3, 4 and 8."


@dataclass(frozen=True)
class LeastSquares:
    """The same regression by ordinary least squares, with confidence intervals."""

    estimates: dict[str, Estimate]
    r_squared: float
    adjusted_r_squared: float
    f_statistic: float
    p_value: float
    residual_df: int


@dataclass(frozen=True)
class Regression:
    """Estimates and posterior draws of `alpha` (1/s), `beta`, `gamma` and the residual variance `sigma2`."""

    estimates: dict[str, Estimate]
    ols: LeastSquares
    convergence: Convergence
    draws: pd.DataFrame = field(repr=False)


def fit_regression(rates: pd.DataFrame, seed: int = 1) -> Regression:
    """Fit a table of `W, R, rate` (1/s), a row per cell. Raises NotEstimable if the cells cannot tell."""
    rates = rates[rates["rate"] > 0]
    y = np.log(rates["rate"].to_numpy(dtype=float))
    w, r = (np.log(rates[column].to_numpy(dtype=float)) for column in ("W", "R"))
    design = np.column_stack([np.ones(len(y)), w, -r])
    if len(y) < 4:
        raise NotEstimable(
            f"The regression needs at least 4 cells of W and R, for 3 coefficients and their uncertainty; "
            f"there are {len(y)}. {_MORE_SIZES}"
        )
    if np.linalg.matrix_rank(design) < 3:
        raise NotEstimable(f"W and R do not vary apart, so beta cannot be told from gamma. {_MORE_SIZES}")
    ols, centre = _least_squares(design, y)
    shape = np.linalg.cholesky(np.linalg.inv(design.T @ design))

    def coefficients(points: np.ndarray) -> np.ndarray:
        # Sampled in units of sigma: with few cells the plain posterior is a funnel that no walker gets down.
        return centre + np.exp(points[:, 3:] / 2) * (points[:, :3] @ shape.T)

    def log_posterior(points: np.ndarray) -> np.ndarray:
        log_variance = points[:, 3]
        squares = ((y - coefficients(points) @ design.T) ** 2).sum(axis=1)
        jacobian = 2.5 * log_variance
        return (
            jacobian
            - (len(y) / 2 + _PRIOR + 1) * log_variance
            - (squares / 2 + _PRIOR) / np.exp(log_variance)
        )

    variance = (((y - design @ centre) ** 2).sum() + 2 * _PRIOR) / ols.residual_df
    guess = np.array([0, 0, 0, np.log(variance)]), np.diag([1, 1, 1, 2 / ols.residual_df])
    points, convergence = sample(log_posterior, *guess, np.random.default_rng(seed), effective_draws=12_000)
    draws = pd.DataFrame(coefficients(points), columns=NAMES).assign(sigma2=np.exp(points[:, 3]))
    draws["alpha"] = np.exp(draws["alpha"].clip(-700, 700))
    return Regression({name: Estimate.of(draws[name]) for name in draws}, ols, convergence, draws)


def _least_squares(design: np.ndarray, y: np.ndarray) -> tuple[LeastSquares, np.ndarray]:
    from statsmodels.regression.linear_model import OLS

    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):  # a perfect fit has no F
        fit = OLS(y, design).fit()
        table = np.column_stack([fit.params, fit.conf_int()])
        table[0] = np.exp(table[0])
        estimates = {name: Estimate(*row) for name, row in zip(NAMES, table.tolist(), strict=True)}
        figures = [float(value) for value in (fit.rsquared, fit.rsquared_adj, fit.fvalue, fit.f_pvalue)]
    return LeastSquares(
        estimates, figures[0], figures[1], figures[2], figures[3], int(fit.df_resid)
    ), fit.params
