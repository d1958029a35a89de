"""Remove the bias of observation: find parameters whose simulated studies look like the real one."""

from dataclasses import replace

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.inference.by_likelihood.likelihood import Likelihood
from stopgo.inference.by_likelihood.observation import Observer
from stopgo.inference.by_likelihood.points import FITTED, IS_RATE, Law, Laws
from stopgo.inference.by_likelihood.poisson import Cells, Prior, posterior_mode
from stopgo.inference.by_likelihood.tally import tally_switches
from stopgo.progress import progress

_STUDIES = 64  # in each round that measures the bias and its slopes
_REACH = 2.5  # how many standard errors apart they are placed
_FARTHEST = np.where(IS_RATE, 3.0, 2.0)  # a larger correction would owe more to the model than to the data


def correct_likelihood(fit: Likelihood, observer: Observer, seed: int = 1) -> Likelihood:
    """The posterior of the true parameters, given `fit` to the observed states.

    Raises NotEstimable when no parameters, seen through `observer`, look like the data.
    """
    rng = np.random.default_rng(seed)
    variances, axes = np.linalg.eigh(fit.covariance / observer.share)
    errors = axes * np.sqrt(variances)  # columns: one standard error of a simulated study, on each axis
    whiten = np.linalg.inv(errors)
    # Along an axis that the data hardly constrain, stay where the bias is still near to linear.
    reach = np.minimum(_REACH, 0.6 / np.sqrt(variances))

    def bias(point: np.ndarray) -> np.ndarray:
        if np.any(np.abs(point - fit.mode) > _FARTHEST + 2):
            raise NotEstimable(_failure("it runs away from the fitted values"))
        tally = tally_switches(observer.observe(fit.parameters(observer.gait.walking_speed, point), rng))
        # The prior is centred on the truth, so that what the data cannot see gets no correction.
        modes = [
            posterior_mode(Cells.of(tally, kind), Prior(np.array(truth), np.array(FITTED)))[0]
            for kind, truth in enumerate(Laws.at(point, fit.size_exponents))
        ]
        return whiten @ (Laws(*map(Law._make, modes)).point - point)

    point = fit.mode
    for _ in range(10):
        step = whiten @ (fit.mode - point) - np.mean([bias(point) for _ in range(4)], axis=0)
        move = errors @ np.where(reach < 1, step / 2, step)
        point = point + move / max(1.0, np.abs(move).max() / 0.7)
        if _size(step) < 0.9:
            break
    for _ in range(4):
        # Orthogonal columns that sum to zero make the slopes and the mean independent of each other.
        random = rng.standard_normal((_STUDIES, len(point)))
        design = np.linalg.qr(np.column_stack([np.ones(_STUDIES), random]))[0][:, 1:]
        offsets = design * np.sqrt(_STUDIES) * reach
        biases = np.array(
            [bias(point + errors @ offset) for offset in progress(offsets, "Correcting for observation")]
        )
        # A ridge, as a slope is seldom far from 0.3 in these units and is poorly measured over a short reach.
        response = np.eye(len(point)) + biases.T @ offsets / (_STUDIES * reach**2 + 0.3**-2)
        if np.linalg.det(response) <= 0 or np.abs(np.linalg.eigvals(response)).min() < 0.1:
            raise NotEstimable(_failure("very different rates look the same at this frame rate and noise"))
        step = np.linalg.solve(response, whiten @ (fit.mode - point) - biases.mean(axis=0))
        point = point + errors @ step / max(1.0, _size(step) / (2 * _REACH))
        if _size(step) < 0.6 * _REACH:
            break
    else:
        raise NotEstimable(_failure("no parameters give simulated studies that are fitted like this one"))
    if np.any(np.abs(point - fit.mode) > _FARTHEST):
        raise NotEstimable(_failure("it would change the estimates beyond recognition"))
    # The simulations are finite, and their own error joins the interval.
    scatter = (fit.points - fit.mode) @ whiten.T + rng.standard_normal(fit.points.shape) / np.sqrt(_STUDIES)
    points = point + np.linalg.solve(response, scatter.T).T @ errors.T
    removed = Laws.at(fit.mode - point, fit.size_exponents)
    gamma_bias = float(removed.start.gamma), float(removed.stop.gamma)
    return replace(fit, mode=point, points=points, gamma_bias=gamma_bias)


def _size(step: np.ndarray) -> float:
    return float(np.sqrt(np.mean(step**2)))


def _failure(cause: str) -> str:
    return (
        f"The correction for frame rate, smoothing and noise did not converge: {cause}. The likelihood's "
        "estimates are uncorrected, and may be off by 30 % or more. Either the model does not suit these "
        "animals, or more frequent or more precise fixes are needed."
    )
