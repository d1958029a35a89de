"""The fits, against NumPy, SciPy and statsmodels."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import minimize

from stopgo.influence import Response, Rule
from stopgo.influence.evidence import flip_test, highest_rung
from stopgo.influence.fit import Model
from stopgo.influence.matched import fit_matched, same_instant
from stopgo.influence.results import RungTest
from stopgo.influence.risk import find_scales, time_at_risk
from stopgo.influence.terms.everyone import Everyone
from stopgo.influence.terms.near import Near
from stopgo.influence.terms.slow import CORRELATION
from stopgo.influence.unknowns import Unknowns
from tests.influence.herd import scene_of

rng = np.random.default_rng


@pytest.fixture(scope="module")
def unknowns():
    scene = scene_of("near", 3, size=4, groups=3, frames=500)
    scales = find_scales(scene)
    return Unknowns(time_at_risk(scene, False, scales, rng(1)), scales)


def dense(columns, size):
    matrix = np.zeros((len(columns.index), size))
    np.add.at(matrix, (np.arange(len(matrix))[:, None], columns.index), columns.value)
    return matrix


def prior_of(unknowns):
    band = unknowns.prior(unknowns.first_spreads)
    return np.diag(band.diagonal) + np.diag(band.below, 1) + np.diag(band.below, -1)


def test_the_slow_term_is_correlated_within_a_group_only(unknowns):
    slow = unknowns.places["slow"]
    covariance = np.linalg.inv(prior_of(unknowns))[np.ix_(slow, slow)]
    together = unknowns.first[slow][:, None] == unknowns.first[slow]
    expected = together * unknowns.first_spreads["slow"] ** 2 * CORRELATION ** abs(slow[:, None] - slow)
    assert covariance == pytest.approx(expected, abs=1e-12)


def test_the_sparse_equations_match_dense_ones(unknowns):
    fit = replace(Model.alone(unknowns), rule=Everyone()).fit()
    gradient, prior = dense(fit.gradient, unknowns.size), prior_of(unknowns)
    inverse = np.linalg.inv(gradient.T @ (fit.expected[:, None] * gradient) + prior)
    right = rng(0).normal(size=unknowns.size)
    assert fit.information.solve(right) == pytest.approx(inverse @ right)
    assert fit.information.owed_to(fit.model.prior) == pytest.approx((inverse @ prior).diagonal())
    assert fit.information.log_determinant() == pytest.approx(-np.linalg.slogdet(inverse)[1])
    i, j = unknowns.places["animal"], unknowns.places["strength"]
    assert fit.information.inverse(i, j) == pytest.approx(inverse[i, j])


def test_the_maximum_is_that_of_the_likelihood_written_out(unknowns):
    risk, model = unknowns.risk, replace(Model.alone(unknowns), rule=Near(3.0)).freeing(Near(), Response())
    x, prior, view = dense(model.rate_columns, unknowns.size), prior_of(unknowns), risk.view
    social = np.concatenate([unknowns.places[name] for name in ("strength", "near.reach", "response.power")])
    distance = view.distance.astype(float)

    def loss(values):
        strength, reach, power = np.exp(values[social])
        weight = np.exp(-distance / (3 * reach))
        share = (weight * view.other).sum(axis=1) / weight.sum(axis=1)
        rate = unknowns.mean_rate * np.exp(x @ values) * (1 + (strength - 1) * share**power)
        return rate @ risk.seconds - np.log(rate[risk.switched]).sum() + values @ prior @ values / 2

    fit = model.fit()
    assert -fit.objective == pytest.approx(loss(fit.values))
    assert minimize(loss, fit.values, method="L-BFGS-B", options={"maxiter": 8}).fun > -fit.objective - 0.02


def test_the_same_instant_fit_is_coxs():
    sets = same_instant(scene_of("near", 1), False, rng(1))
    columns = np.column_stack([Rule(reach=2.0).share(sets.view), np.log(sets.age), sets.animal == 2])
    values, information, _ = fit_matched(sets, columns, np.zeros(len(columns)))
    cox = sm.PHReg(np.ones(len(columns)), columns, sets.switched, strata=sets.number).fit()
    assert values == pytest.approx(cox.params, abs=1e-5)
    assert np.sqrt(np.linalg.inv(information).diagonal()) == pytest.approx(cox.bse, rel=1e-4)


def test_p_allows_for_the_rules_that_were_tried():
    draws = rng(1)
    p = np.array([flip_test("slow", draws.normal(size=(30, 12)), draws).p for _ in range(300)])
    assert [np.mean(p < 0.1), np.mean(p < 0.5)] == pytest.approx([0.1, 0.5], abs=0.06)


def test_a_rung_above_a_failed_one_does_not_count():
    tests = [
        RungTest(rung, 0, 0, passed)
        for rung, passed in (("slow", True), ("fast", False), ("selective", True))
    ]
    assert highest_rung(tests) == "slow"
