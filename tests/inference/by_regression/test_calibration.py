import numpy as np
import pandas as pd
import pytest

from stopgo.errors import NotEstimable
from stopgo.inference import calibrate, predict_groups, predict_pulse, run_trials, summarise_trials
from stopgo.model import SHEEP
from stopgo.synthetic import Design
from stopgo.tracks import measure_travel
from tests.helpers import simulated

ALONE = SHEEP.uncoupled().replace(mu_I=0.2)


def travel(distance, duration=5000.0):
    return pd.DataFrame(
        {"group": list("abcd"), "size": 3, "duration": duration, "distance": distance, "spread": 1.0}
    )


def test_independent_animals_give_the_closed_form():
    # They walk a share mu_A / (mu_A + mu_I) of the time.
    assert calibrate(travel(1000.0), ALONE).mu_A.median == pytest.approx(0.05, rel=0.03)


@pytest.mark.parametrize("mu_A", [0.002, 0.015])
def test_a_known_rate_is_recovered_from_tracks(mu_A):
    tracks = simulated(SHEEP.replace(mu_A=mu_A), Design())[1].tracks
    found = calibrate(measure_travel(tracks), SHEEP.replace(mu_A=1))
    assert found.mu_A.covers(mu_A)
    assert found.mu_A.high / found.mu_A.low < 2
    assert found.by_size["size"].tolist() == [2, 3, 4, 8]


def test_doubt_about_other_parameters_reaches_the_interval():
    draws = [ALONE.replace(mu_I=rate) for rate in np.geomspace(0.1, 0.4, 30)]
    found = calibrate(travel(1000.0), ALONE, draws)
    np.testing.assert_allclose(found.draws, [draw.mu_I / 4 for draw in draws], rtol=0.15)


@pytest.mark.parametrize(
    ("distance", "parameters"), [(5100.0, SHEEP), (-3.0, SHEEP), (4900.0, ALONE.replace(mu_I=5))]
)
def test_a_distance_out_of_reach_is_said_plainly(distance, parameters):
    with pytest.raises(NotEstimable, match="No value of mu_A reaches"):
        calibrate(travel(distance * 0.02, 100.0), parameters)


def test_absurd_rates_are_refused_and_not_simulated():
    wild = SHEEP.replace(alpha_A=5e3, alpha_I=5e3)
    with pytest.raises(NotEstimable, match="too high"):
        calibrate(travel(1000.0), wild)
    with pytest.raises(NotEstimable, match="too uncertain"):
        calibrate(travel(1000.0), ALONE, [ALONE, wild])


def test_predictions_carry_the_draws():
    draws = [SHEEP.replace(mu_A=rate) for rate in np.geomspace(0.003, 0.01, 21)]
    groups, pulse = predict_groups(SHEEP, 4, 600, draws, replicates=400), predict_pulse(SHEEP, 4, draws)
    assert (
        groups.distance_range.low < 0.7 * groups.distance
        and 1.3 * groups.distance < groups.distance_range.high
    )
    assert np.trapezoid(groups.places["density"], groups.places["y"]) == pytest.approx(4, rel=0.02)
    assert pulse.speed.covers(pulse.pulses["speed"][0]) and pulse.speed.high > 1.5 * pulse.speed.low
    assert (pulse.share_with_pulse, pulse.share_coexisting) == (1, 0)
    assert predict_pulse(ALONE, 4, [ALONE]).speed is None


@pytest.mark.long
def test_whole_studies_give_unbiased_estimates_with_honest_intervals():
    """The quick version of benchmarks/recovery.py; the bounds allow for the scatter of four studies."""
    trials = run_trials(SHEEP, Design(noise=0.04), range(4))
    summary = summarise_trials(trials).set_index(["method", "parameter"])
    assert (trials["chosen"] == "ahead_behind").all()
    assert (summary.loc["likelihood", "estimated"] == 1).all()
    assert summary.loc["likelihood", "coverage"].mean() >= 0.85
    assert summary.loc["likelihood", "bias"].abs().max() < 0.1
    assert summary.loc[("uncorrected", "mu_A"), "bias"] < -0.1
