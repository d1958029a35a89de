"""emcee, seeded, and run until its own autocorrelation time says that it has converged.

It runs 64 walkers until the chain is 50 autocorrelation times long and worth 12,000 independent draws, or
4000 for the likelihood. A chain that does not get there gives no estimate.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.progress import check_cancelled

_WALKERS = 64
_STEPS = 300
_MOST_STEPS = 12_000


@dataclass(frozen=True)
class Convergence:
    """Steps kept per walker, the longest autocorrelation time (steps), and the draws that they are worth."""

    steps: int
    autocorrelation: float
    effective_draws: int


def sample(
    log_probability: Callable[[np.ndarray], np.ndarray],
    start: np.ndarray,
    covariance: np.ndarray,
    rng: np.random.Generator,
    effective_draws: int,
) -> tuple[np.ndarray, Convergence]:
    """Shuffled draws from a density that takes a batch of points, starting from a Gaussian guess at it."""
    import emcee
    from scipy import stats

    guess = stats.multivariate_t(start, 1.2 * covariance, df=5)

    def afresh(points: np.ndarray, random: np.random.RandomState) -> tuple[np.ndarray, np.ndarray]:
        check_cancelled()
        proposed = guess.rvs(len(points), random_state=random)
        return proposed, guess.logpdf(points) - guess.logpdf(proposed)

    # Fresh draws from the guess mix fastest; differential evolution gets round the bends that they miss.
    moves = [(emcee.moves.MHMove(afresh), 0.6), (emcee.moves.DEMove(), 0.4)]
    sampler = emcee.EnsembleSampler(_WALKERS, len(start), log_probability, vectorize=True, moves=moves)
    sampler.log_prob_fn = log_probability  # emcee's wrapper would print a traceback at Ctrl-C
    # Setting sampler.random_state to a seed is silently ignored; a State carries it in.
    seeded = np.random.RandomState(rng.integers(2**32)).get_state()
    points = start + rng.standard_normal((_WALKERS, len(start))) @ np.linalg.cholesky(covariance).T / 2
    state = emcee.State(points, random_state=seeded)
    while sampler.iteration < _MOST_STEPS:
        state = sampler.run_mcmc(state, max(_STEPS, sampler.iteration // 2))
        chain = sampler.get_chain(discard=sampler.iteration // 5)
        tau = float(np.max(emcee.autocorr.integrated_time(chain, tol=0)))
        # Written so that a NaN, from a walker that never moved, fails.
        if len(chain) > 50 * tau and len(chain) * _WALKERS / tau > effective_draws:
            draws = rng.permutation(chain[:: max(1, int(tau / 3))].reshape(-1, len(start)))
            return draws, Convergence(len(chain), tau, int(len(chain) * _WALKERS / tau))
    raise NotEstimable(
        f"The sampler did not converge in {sampler.iteration} steps (autocorrelation time {tau:.0f}). "
        "The data barely constrain the parameters; more groups, of more sizes, would help."
    )
