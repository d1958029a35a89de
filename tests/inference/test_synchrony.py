import numpy as np
import pytest

from stopgo.inference import measure_synchrony
from stopgo.inference.synchrony import _settled
from stopgo.model import SHEEP
from tests.helpers import exact_bout


def test_synchrony_is_a_correlation_and_vanishes_among_independent_animals():
    pair = exact_bout(SHEEP, 2, 3600, seed=1, interval=1)
    together = measure_synchrony([pair], 199)
    assert together.observed == pytest.approx(np.corrcoef(pair.moving.T)[0, 1], abs=0.01)
    assert together.observed == pytest.approx(np.corrcoef(pair.moving[_settled(pair) :].T)[0, 1])
    assert together.p_value <= 0.01
    apart = [
        measure_synchrony([exact_bout(SHEEP.uncoupled(), 4, 1800, k, interval=2)], 99, k).p_value
        for k in range(60)
    ]
    assert 0.38 < np.mean(apart) < 0.62


def test_a_shared_beginning_is_not_synchrony():
    restless = SHEEP.uncoupled().replace(mu_A=0.02)
    studies = [[exact_bout(restless, 8, 600, 10 * k + g, interval=2) for g in range(10)] for k in range(20)]
    assert sum(measure_synchrony(bouts, 99).p_value <= 0.05 for bouts in studies) <= 3
