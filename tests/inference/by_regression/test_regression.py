import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from stopgo.errors import NotEstimable
from stopgo.events import cell_rates
from stopgo.inference import compare_stop_forms, fit_paper, fit_regression, fit_spontaneous_stops
from stopgo.inference.sampling import sample
from stopgo.model import simulate_cascades
from tests.helpers import simulated


def cascade_rates(sizes, events, truth=(0.5, 0.9, 0.3)):
    rows = [
        ("departure", w + 1, size - w - 1, latency)
        for size in sizes
        for (_, w), latency in np.ndenumerate(simulate_cascades(*truth, size, events, size))
    ]
    return cell_rates(pd.DataFrame(rows, columns=["kind", "W", "R", "latency"]))


def exact_posterior(rates):
    """Flat and inverse gamma priors give a Student t for the coefficients."""
    x, y = (
        np.column_stack([np.ones(len(rates)), np.log(rates["W"]), -np.log(rates["R"])]),
        np.log(rates["rate"]),
    )
    centre, (squares,), *_ = np.linalg.lstsq(x, y)
    df, squares, levels = len(y) - 3 + 0.001, squares + 0.001, [0.025, 0.5, 0.975]
    scales = np.sqrt(np.diag(np.linalg.inv(x.T @ x)) * squares / df)
    alpha, beta, gamma = (stats.t.ppf(levels, df, c, s) for c, s in zip(centre, scales, strict=True))
    return {
        "alpha": np.exp(alpha),
        "beta": beta,
        "gamma": gamma,
        "sigma2": stats.invgamma.ppf(levels, df / 2, scale=squares / 2),
    }


def assert_quantiles(fit, expected):
    for name, (low, median, high) in expected.items():
        got = fit.estimates[name]
        assert [got.low, got.median, got.high] == pytest.approx([low, median, high], abs=0.05 * (high - low))


def test_emcee_gives_the_exact_posterior_and_the_same_for_a_seed():
    rates = cascade_rates((2, 3, 4, 8), 12)
    fit = fit_regression(rates, seed=4)
    assert_quantiles(fit, exact_posterior(rates))
    assert fit.estimates == fit_regression(rates, seed=4).estimates
    assert fit.ols.residual_df == 10
    assert fit.ols.f_statistic == pytest.approx(5 * fit.ols.r_squared / (1 - fit.ols.r_squared))


def test_agrees_with_mcmcregress(shared):
    rates = pd.read_csv(shared / "reference/rates.csv")
    reference = json.loads((shared / "reference/mcmcregress.json").read_text())
    fit = fit_regression(rates)
    assert_quantiles(fit, {name: (q["low"], q["median"], q["high"]) for name, q in reference.items()})
    assert_quantiles(fit, exact_posterior(rates))


def test_recovers_the_parameters_of_temporal_cascades():
    fit = fit_regression(cascade_rates((2, 3, 4, 8), 3000))
    for name, truth in zip(("alpha", "beta", "gamma"), (0.5, 0.9, 0.3), strict=True):
        assert fit.estimates[name].median == pytest.approx(truth, abs=0.03)


@pytest.mark.parametrize("sizes", [(2,), (3,), (4,), (2, 3)])
def test_too_few_cells_give_no_estimate(sizes):
    with pytest.raises(NotEstimable, match="other sizes"):
        fit_regression(cascade_rates(sizes, 20))


def test_cells_on_one_line_give_no_estimate():
    with pytest.raises(NotEstimable, match="beta cannot be told from gamma"):
        fit_regression(pd.DataFrame({"W": [1, 2, 3, 4, 5], "R": [1, 2, 3, 4, 5], "rate": [1, 2, 2, 3, 5]}))


def test_too_few_events_give_reasons_and_no_numbers():
    fit = fit_paper(simulated()[1].found, min_events=10_000)
    assert set(fit.missing) == {"departure", "stop", "mu_I_star"}
    assert not any(fit.estimates.values())


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_chain_that_cannot_move_is_a_failure(monkeypatch):
    monkeypatch.setattr("stopgo.inference.sampling._MOST_STEPS", 700)
    answers = iter([np.zeros(64)])
    with pytest.raises(NotEstimable, match="did not converge"):
        sample(
            lambda p: next(answers, np.full(len(p), -np.inf)),
            np.zeros(2),
            np.eye(2),
            np.random.default_rng(1),
            100,
        )


def walks(rate_of, cut=np.inf):
    size = np.repeat([2, 3, 4, 8], 500)
    duration = np.random.default_rng(2).exponential(1 / rate_of(size), len(size))
    group = [f"{n}-{k % 5}" for k, n in enumerate(size)]
    return pd.DataFrame(
        {"group": group, "size": size, "duration": np.minimum(duration, cut), "censored": duration > cut}
    )


def test_censored_walks_do_not_bias_the_stopping_rate():
    fit = fit_spontaneous_stops(walks(lambda size: 0.05, cut=15))
    assert fit.mu_I_star.median == pytest.approx(0.05, rel=0.08)
    assert fit.by_size["mu_I"].tolist() == pytest.approx(0.05 / np.array([2, 3, 4, 8]), rel=0.2)


@pytest.mark.parametrize(("power", "verdict"), [(0, "mu_I_star"), (1, "mu_I"), (0.5, "neither")])
def test_the_form_of_the_stopping_rate_is_recognised(power, verdict):
    assert compare_stop_forms(walks(lambda size: 0.05 * size**power)).verdict == verdict


def test_a_cell_with_a_single_latency_does_not_sway_the_fit():
    found = simulated()[1].found
    fluke = found.latencies[found.latencies["kind"] == "departure"][:1].assign(W=9, R=1, latency=1e-3)
    with_fluke = replace(found, latencies=pd.concat([found.latencies, fluke]))
    assert fit_paper(with_fluke).estimates == fit_paper(found).estimates
