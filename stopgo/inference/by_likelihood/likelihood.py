"""All eight rate parameters, from every switch and all time at risk."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from stopgo.errors import NotEstimable
from stopgo.estimate import Estimate
from stopgo.inference.by_likelihood.points import PRIOR_WIDTHS, Law, Laws, natural, size_exponents
from stopgo.inference.by_likelihood.poisson import Cells, Prior, posterior_mode
from stopgo.inference.by_likelihood.tally import KINDS, Tally, tally_switches
from stopgo.inference.sampling import Convergence, sample
from stopgo.model import Parameters
from stopgo.record.bouts import Bout
from stopgo.settings import LikelihoodSettings

_DRAWS = 4000


@dataclass(frozen=True)
class Likelihood:
    """A posterior. `points` are draws with the rates in logs, and `mode` is the most probable of them.

    `at_prior` names the parameters that the data do not determine. `widening` is the factor by which
    differences between groups or stretches of time widened each interval. `cells` has the counts and
    exposures that were fitted. `gamma_bias` is what a correction took off each `gamma`.
    """

    names: tuple[str, ...]
    at_prior: tuple[str, ...]
    widening: dict[str, float]
    convergence: dict[str, Convergence]
    cells: pd.DataFrame = field(repr=False)
    mode: np.ndarray = field(repr=False)
    covariance: np.ndarray = field(repr=False)
    points: np.ndarray = field(repr=False)
    gamma_bias: tuple[float, float] = (0.0, 0.0)

    @property
    def draws(self) -> pd.DataFrame:
        """A column per parameter, in its own units."""
        return pd.DataFrame(natural(self.points), columns=self.names)

    @property
    def estimates(self) -> dict[str, Estimate | None]:
        """None for a parameter that is left at its prior."""
        return {
            name: None if name in self.at_prior else Estimate.of(column)
            for name, column in self.draws.items()
        }

    def parameters(self, v: float, point: np.ndarray | None = None) -> Parameters:
        """The model at `point`, by default the posterior medians, with walking speed `v` (m/s)."""
        values = natural(np.median(self.points, axis=0) if point is None else point)
        return Parameters(**dict(zip(self.names, values.tolist(), strict=True)), v=v)

    @property
    def size_exponents(self) -> tuple[float, float]:
        """The power of N that divides the spontaneous rate of starts, and of stops."""
        return size_exponents(self.names)


def parameter_names(settings: LikelihoodSettings) -> tuple[str, ...]:
    """The eight parameters, in the order of a point."""
    return "mu_A", "alpha_A", "beta_A", "gamma_A", settings.spontaneous_stop, "alpha_I", "beta_I", "gamma_I"


def likeliest(tally: Tally, size_exponents: tuple[float, float]) -> Laws:
    """The mode of the posterior, without its sampling."""
    both = [Cells.of(tally, kind) for kind in range(len(KINDS))]
    modes = (posterior_mode(cells, cells.prior(k))[0] for cells, k in zip(both, size_exponents, strict=True))
    return Laws(*map(Law._make, modes))


def fit_likelihood(
    bouts: Sequence[Bout], settings: LikelihoodSettings | None = None, seed: int = 1
) -> Likelihood:
    """Fit the states as observed. Frame rate and noise bias this; `correct_likelihood` removes that."""
    settings = settings or LikelihoodSettings()
    tally = tally_switches(bouts)
    require_switches(tally, settings.min_switches)
    rng = np.random.default_rng(seed)
    names = parameter_names(settings)
    modes, covariances, plain, widened, tables, convergence = [], [], [], [], [], {}
    for kind, k in enumerate(size_exponents(names)):
        cells = Cells.of(tally, kind)
        pooled, prior = cells.pooled(), cells.prior(k)
        mode, covariance = posterior_mode(cells, prior)
        draws, convergence[KINDS[kind]] = _sample(pooled, prior, mode, covariance, rng)
        stretch = _between_blocks(cells.scores(mode, prior.free)[0], tally.group, covariance)
        centre = Law(*mode).fitted
        modes.append(centre)
        covariances.append(covariance)
        plain.append(draws)
        widened.append(centre + (draws - centre) @ stretch.T)
        columns = {"size": cells.size, "stimulus": cells.stimulus, "count": pooled.count[0]}
        table = pd.DataFrame({"kind": KINDS[kind], **columns}).astype(dict.fromkeys(columns, int))
        tables.append(table.assign(exposure=pooled.exposure[0], fitted=cells.rates(mode)))
    spread = np.cov(np.hstack(plain).T)
    # The share of each posterior variance that follows the prior's, were that made wider.
    from_prior = (spread**2 / Laws(PRIOR_WIDTHS, PRIOR_WIDTHS).point ** 2).sum(axis=1) / np.diag(spread)
    return Likelihood(
        names=names,
        at_prior=tuple(name for name, share in zip(names, from_prior, strict=True) if share > 1 / 3),
        widening=dict(
            zip(names, (np.hstack(widened).std(axis=0) / np.hstack(plain).std(axis=0)).tolist(), strict=True)
        ),
        convergence=convergence,
        cells=pd.concat(tables).query("exposure > 0").reset_index(drop=True),
        mode=np.concatenate(modes),
        covariance=block_diag(*covariances),
        points=np.hstack(widened),
    )


def require_switches(tally: Tally, least: int) -> None:
    """Refuse a study with too few starts or stops."""
    starts, stops = tally.switches.sum(axis=1).astype(int)
    if min(starts, stops) < least:
        raise NotEstimable(
            f"The likelihood needs {least} starts and {least} stops by animals seen in a group, in "
            f"continuous records; there are {starts} and {stops}. Longer records or more groups would give "
            "them."
        )


def _sample(
    cells: Cells, prior: Prior, mode: np.ndarray, covariance: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, Convergence]:
    def log_posterior(free: np.ndarray) -> np.ndarray:
        points = np.column_stack([free, np.full(len(free), Law(*prior.mean).size_exponent)])
        return cells.log_likelihood(points)[:, 0] + prior.log_density(points)

    draws, convergence = sample(log_posterior, Law(*mode).fitted, covariance, rng, effective_draws=_DRAWS)
    return draws[:_DRAWS], convergence


def _between_blocks(scores: np.ndarray, group: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """The linear map that widens draws to the sandwich covariance, in each direction where that is wider."""
    stretch = np.eye(len(covariance))
    by_group = np.array([scores[group == number].sum(axis=0) for number in np.unique(group)])
    for clusters in [scores] if len(by_group) in (1, len(scores)) else [scores, by_group]:
        sandwich = covariance @ np.cov(clusters.T) @ covariance * len(clusters)
        root = stretch @ np.linalg.cholesky(covariance)
        whiten = np.linalg.inv(root)
        ratios, axes = np.linalg.eigh(whiten @ sandwich @ whiten.T)
        stretch = root @ (axes * np.sqrt(np.maximum(ratios, 1))) @ axes.T @ whiten @ stretch
    return stretch
