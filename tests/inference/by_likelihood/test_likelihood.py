from functools import cache

import numpy as np
import pytest
from scipy import optimize, stats

from stopgo.errors import NotEstimable
from stopgo.inference import Observer, correct_likelihood, fit_likelihood, measure_noise
from stopgo.inference.by_likelihood.poisson import Cells, posterior_mode
from stopgo.inference.by_likelihood.tally import rescaled_waits, tally_switches
from stopgo.model import SHEEP, simulate_trajectory
from stopgo.model.rates import start_rate, stop_rate
from stopgo.settings import LikelihoodSettings
from stopgo.synthetic import Design
from stopgo.tracks import Gait
from tests.helpers import bout_of, exact_bout, simulated


def test_counts_and_exposures_known_on_paper():
    # a sets off 3 m behind b, passes it at 13 s and stops at 20 s.
    tally = tally_switches([bout_of([(10, 0), (20, 0)], (0, 0), places=np.array([0, 3.0]))])
    count, exposure = tally.count.sum(axis=0), tally.exposure.sum(axis=0)
    assert count[0].tolist() == [[1, 0], [0, 1]]
    np.testing.assert_allclose(
        exposure, [[[183, 7], [3, 7]], [[180, 10], [0, 10]], [[187, 3], [7, 3]]], atol=0.01
    )


def test_the_tally_matches_a_twin_that_looks_every_10_ms():
    parameters, size = SHEEP.replace(mu_A=0.05), 5
    bout = exact_bout(parameters, size, 300, seed=2, interval=1)
    run = simulate_trajectory(parameters, size, 300, 2, start=(bout.s[0], bout.moving[0]))

    def stimuli(times):
        s, moving = run.sample(times)
        ahead = s[:, None, :] > s[:, :, None]
        walkers, stopped = moving[:, None, :], ~moving[:, None, :]
        return moving, np.where(moving, (~ahead & stopped).sum(axis=2), (ahead & walkers).sum(axis=2))

    exposure, count = np.zeros((2, 2, size))
    moving, stimulus = stimuli(np.arange(0.005, 300, 0.01))
    np.add.at(exposure, (moving.astype(int), stimulus), 0.01)
    moving, stimulus = (table[np.arange(len(run.time)), run.animal] for table in stimuli(run.time - 1e-7))
    np.add.at(count, (moving.astype(int), stimulus), 1)
    tally = tally_switches([bout])
    assert count.min() > 0
    np.testing.assert_array_equal(tally.count.sum(axis=0)[0], count)
    np.testing.assert_allclose(tally.exposure.sum(axis=0)[0], exposure, rtol=0.03, atol=1.5)


def test_rescaled_waits_are_exponential_only_at_the_true_rates():
    bout, stimuli = exact_bout(SHEEP, 4, 30_000, seed=1), np.arange(4)
    rates = np.array([start_rate(SHEEP, stimuli, 4), stop_rate(SHEEP, stimuli, 4)])
    assert stats.kstest(rescaled_waits(bout, rates), "expon").pvalue > 0.01
    assert stats.kstest(rescaled_waits(bout, rates[:, ::-1].copy()), "expon").pvalue < 1e-6


@cache
def exact_study(parameters=SHEEP, sizes=(2, 3, 4, 8)):
    return [exact_bout(parameters, size, 3600, 10 * size + k) for size in sizes for k in range(4)]


def test_the_mode_matches_a_general_optimiser():
    cells = Cells.of(tally_switches(exact_study()), kind=1).pooled()
    prior = cells.prior(1.0)

    def cost(free):
        point = np.append(free, 1.0)
        return -cells.log_likelihood(point)[0] - prior.log_density(point)

    twin = optimize.minimize(cost, prior.mean[:4], method="Powell", options={"xtol": 1e-8, "ftol": 1e-13}).x
    np.testing.assert_allclose(posterior_mode(cells, prior)[0][:4], twin, atol=2e-3)


def assert_recovers(fit, truth):
    draws = fit.draws
    for name in fit.names:
        assert abs(draws[name].median() - truth.as_dict()[name]) < 3.3 * draws[name].std(), name
    assert (fit.points.std(axis=0) < 0.15).all()


@pytest.mark.parametrize("truth", [SHEEP, SHEEP.replace(mu_I=0.03, beta_A=1.1, gamma_I=-0.2)])
def test_exact_switches_give_back_the_parameters(truth):
    settings = LikelihoodSettings(spontaneous_stop="mu_I" if truth.mu_I else "mu_I_star")
    fit = fit_likelihood(exact_study(truth), settings)
    assert_recovers(fit, truth)
    assert fit.at_prior == ()


def test_pairs_alone_leave_the_exponents_at_their_prior():
    fit = fit_likelihood(exact_study(sizes=(2,)))
    assert set(fit.at_prior) == {"beta_A", "gamma_A", "beta_I", "gamma_I"}
    assert fit.estimates["beta_A"] is None
    assert fit.estimates["alpha_A"].covers(SHEEP.alpha_A)


def test_groups_that_differ_widen_the_interval():
    bouts = [exact_bout(SHEEP.replace(mu_A=mu), 5, 1800, k) for k, mu in enumerate([0.002, 0.02] * 6)]
    assert fit_likelihood(bouts).widening["mu_A"] > 4


def test_too_few_switches_give_no_estimate():
    for bouts in ([], [bout_of([(10, 0), (20, 0)], (0, 0))]):
        with pytest.raises(NotEstimable, match="30 starts"):
            fit_likelihood(bouts)


def test_the_noise_is_measured_from_standing_animals():
    _, seen = simulated(SHEEP, Design(groups=(3,), noise=0.04, grazing=0.2))
    noise = measure_noise(seen.tracks, seen.gait)
    assert noise[["along", "across"]].to_numpy()[0] == pytest.approx(0.04, rel=0.1)
    assert np.hypot.reduce(noise[["along", "across"]].to_numpy()[1:]) == pytest.approx(0.2, rel=0.25)


def test_the_correction_removes_a_large_bias():
    _, seen = simulated(SHEEP, Design(noise=0.5, noise_time=30))
    fit = fit_likelihood(seen.bouts)
    assert fit.estimates["mu_A"].high < 0.9 * SHEEP.mu_A
    assert_recovers(
        correct_likelihood(fit, Observer(seen.bouts, seen.gait, measure_noise(seen.tracks, seen.gait))), SHEEP
    )


def test_a_correction_that_cannot_match_the_data_says_so():
    _, seen = simulated(SHEEP, Design(groups=(3,), noise=0.04, grazing=0.2))
    # No parameters, smoothed over 40 s, give the second-long latencies of the data.
    blurred = Observer(seen.bouts, Gait(40, 0.5, 1, 0.1), measure_noise(seen.tracks, seen.gait))
    with pytest.raises(NotEstimable, match="did not converge"):
        correct_likelihood(fit_likelihood(seen.bouts), blurred)
