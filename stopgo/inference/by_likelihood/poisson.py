"""The likelihood of one kind of switch, its priors, and its mode. A point is a `Law` as an array."""

from dataclasses import dataclass, replace

import numpy as np

from stopgo.inference.by_likelihood.points import FITTED, PRIOR_WIDTHS, Law
from stopgo.inference.by_likelihood.tally import Tally
from stopgo.model.rates import switch_rate
from stopgo.model.rules import Heeds

PRIOR_SD = np.array(PRIOR_WIDTHS)


@dataclass(frozen=True)
class Prior:
    """Independent Gaussians. A coordinate that is not `free` stays at its mean."""

    mean: np.ndarray
    free: np.ndarray

    @property
    def precision(self) -> np.ndarray:
        """Of the free coordinates."""
        return np.diag(PRIOR_SD[self.free] ** -2)

    def log_density(self, points: np.ndarray) -> np.ndarray:
        """Up to a constant."""
        return -0.5 * (((points[..., self.free] - self.mean[self.free]) / PRIOR_SD[self.free]) ** 2).sum(
            axis=-1
        )


@dataclass(frozen=True)
class Cells:
    """Counts and exposures of one kind of switch under one rule, by block and cell."""

    size: np.ndarray
    stimulus: np.ndarray
    count: np.ndarray
    exposure: np.ndarray

    @classmethod
    def of(cls, tally: Tally, kind: int, rule: Heeds = Heeds.AS_SHEEP) -> "Cells":
        """The cells that were ever occupied."""
        count, exposure = tally.count[:, rule, kind], tally.exposure[:, rule, kind]
        used = exposure.any(axis=0) | count.any(axis=0)
        return cls(
            tally.size[used].astype(float),
            tally.stimulus[used].astype(float),
            count[:, used],
            exposure[:, used],
        )

    def pooled(self, blocks: np.ndarray | slice = slice(None)) -> "Cells":
        """The chosen blocks as one."""
        count, exposure = (table[blocks].sum(axis=0, keepdims=True) for table in (self.count, self.exposure))
        return replace(self, count=count, exposure=exposure)

    def prior(self, k: float) -> Prior:
        """Centred on the overall rate, so that the unit of time does not matter. `k`: the size exponent."""
        overall = np.log((self.count.sum() + 0.5) / self.exposure.sum())
        centre = Law(log_mu=overall, log_alpha=overall, beta=0, gamma=0, size_exponent=k)
        return Prior(np.array(centre), np.array(FITTED))

    def rates(self, points: np.ndarray) -> np.ndarray:
        """The rate in each cell, at one point or a batch of them."""
        law = Law(*points.T[..., None])
        alpha = np.exp(law.log_alpha)
        return switch_rate(self._unprompted(law), alpha, law.beta, law.gamma, self.stimulus, self.size)

    def _unprompted(self, law: Law) -> np.ndarray:
        return np.exp(law.log_mu) / self.size**law.size_exponent

    def log_likelihood(self, points: np.ndarray) -> np.ndarray:
        """Of each block, along the last axis."""
        with np.errstate(all="ignore"):
            rates = self.rates(points)
            return np.nan_to_num(
                np.log(rates) @ self.count.T - rates @ self.exposure.T, nan=-np.inf, neginf=-np.inf
            )

    def scores(self, point: np.ndarray, free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each block's gradient of the log likelihood, and the total Fisher information."""
        rates = self.rates(point)
        alone = self._unprompted(Law(*point)) / rates
        of_log_rate = Law(
            log_mu=alone,
            log_alpha=1 - alone,
            beta=(1 - alone) * np.log(np.maximum(self.stimulus, 1)),
            gamma=(alone - 1) * np.log(self.size - self.stimulus),
            size_exponent=-alone * np.log(self.size),
        )
        slopes = np.array(of_log_rate)[free]
        expected = self.exposure * rates
        return (self.count - expected) @ slopes.T, (slopes * expected.sum(axis=0)) @ slopes.T


def posterior_mode(
    cells: Cells, prior: Prior, start: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The most probable point, by Fisher scoring, and the covariance of its free coordinates there."""
    cells = cells.pooled()
    point, free = np.array(prior.mean if start is None else start), prior.free
    height = cells.log_likelihood(point)[0] + prior.log_density(point)
    for _ in range(200):
        scores, information = cells.scores(point, free)
        covariance = np.linalg.inv(information + prior.precision)
        gradient = scores[0] - prior.precision @ (point[free] - prior.mean[free])
        step = covariance @ gradient
        if step @ gradient < 1e-6:
            break
        step /= max(1.0, np.abs(step).max())
        for _ in range(30):
            trial = point.copy()
            trial[free] += step
            reached = cells.log_likelihood(trial)[0] + prior.log_density(trial)
            if reached > height:
                break
            step /= 2
        else:
            break
        point, height = trial, reached
    return point, covariance
