"""The share of simulated studies that succeed, and how sure that is of the real animals."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri
from scipy.stats import binomtest, norm

from stopgo.estimate import Estimate
from stopgo.synthetic.doubt import RATE, STRENGTH, Logs

_MAIN = (RATE, STRENGTH, "reach")
# Before the studies are seen, the change in a test's z for each unit of the log of a rate, strength or reach.
# One that barely passes has a z near 3, which grows no faster than in proportion to any of them.
_SLOPE = 2.5
_LEVEL = 3.0  # the same for the level of the curve: it only keeps that finite where all succeed
_DRAWS, _MOST_STEPS, _SETTLED = 4000, 50, 1e-8


def truth_columns(truths: Sequence[Mapping[str, Logs]]) -> np.ndarray:
    """A row for each study's truth, scaled so that every column's slope is expected to be about 1."""
    keys = [(kind, name) for kind, own in truths[0].items() for name in own]
    lesser = sum(name not in _MAIN for _, name in keys)  # all of them together count as one
    scales = [_SLOPE if name in _MAIN else _SLOPE / np.sqrt(lesser) for _, name in keys]
    return np.array([[truth[kind][name] for kind, name in keys] for truth in truths]) * scales


def share_of(successes: np.ndarray, truths: np.ndarray | None = None) -> Estimate:
    """With Wilson's interval; or, if each study had its own row of `truths`, one for the share under any.

    That comes from a probit curve of success on the truth, with the errors of the curve itself.
    """
    count, studies = int(np.sum(successes)), len(successes)
    low, high = binomtest(count, studies).proportion_ci(method="wilson")
    if truths is not None and truths.any():
        rng = np.random.default_rng(0)
        slopes = rng.multivariate_normal(*_slopes(successes, truths), _DRAWS, method="cholesky")
        spread = np.sqrt(np.einsum("di,ij,dj->d", slopes, truths.T @ truths / studies, slopes))
        mean = rng.beta(count + 0.5, studies - count + 0.5, _DRAWS)
        each = Estimate.of(ndtr(ndtri(mean) * np.hypot(1, spread) + spread * rng.standard_normal(_DRAWS)))
        low, high = min(low, each.low), max(high, each.high)
    return Estimate(count / studies, float(low), float(high))


def _slopes(successes: np.ndarray, truths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Those of the curve, and their covariance, by Newton's method."""
    columns = np.column_stack([np.full(len(truths), _LEVEL), truths]) * np.where(successes, 1, -1)[:, None]
    values = np.zeros(columns.shape[1])
    for _ in range(_MOST_STEPS):
        z = columns @ values
        pull = np.exp(norm.logpdf(z) - log_ndtr(z))
        information = columns.T * (pull * (pull + z)) @ columns + np.eye(len(values))
        values += (step := np.linalg.solve(information, pull @ columns - values))
        if step @ step < _SETTLED:
            break
    return values[1:], np.linalg.inv(information)[1:, 1:]
