"""Both models are observed, and counted, in one way."""

import numpy as np
import pytest

from stopgo.chain.memory import InMemory
from stopgo.model import SHEEP
from stopgo.observation.noise import even_noise, make_errors, sds_by_memory
from stopgo.observation.tracker import Tracker
from stopgo.record.group import UNKNOWN
from stopgo.record.tables import make_record
from stopgo.settings import Settings
from stopgo.synthetic import Design, generate_study


@pytest.fixture(scope="module")
def study():
    """With gaps, which cut the paper's bouts but not the other animals' spells."""
    fixes = generate_study(SHEEP, Design(sizes=(3, 5), groups=(4,)), seed=1).fixes
    gone = (fixes["id"] == "a1") & (fixes["time"] % 300 > 270)
    off = {"correct": False}
    return InMemory("sheep", fixes[~gone], Settings(checks={"replicates": 20}, likelihood=off, influence=off))


def test_noise_has_its_size_and_its_memory():
    noise = even_noise({0: 0.3, 10: 0.4})
    assert sds_by_memory(noise) == pytest.approx({0: 0.3, 10: 0.4})
    lagged = 0.16 * np.exp(-0.5)
    for axis in make_errors(noise, (2, 50_000), 5, np.random.default_rng(1)):
        assert np.cov(axis) == pytest.approx(np.array([[0.25, lagged], [lagged, 0.25]]), abs=0.006)


def test_a_statistic_has_one_observed_value(study):
    papers, herds = (
        own.statistics.set_index("label")["observed"] for own in (study.checks, study.herd_checks)
    )
    both = papers.index.intersection(herds.index)
    assert len(both) == 5 and papers[both].tolist() == herds[both].tolist()
    departures = sum(row.complete for row in study.counts.by_size if row.kind == "departure")
    hours = sum(bout.duration for bout in study.bouts) / 3600
    assert papers["Collective departures"] == pytest.approx(departures / hours)
    assert papers["Share of time walking"] == pytest.approx(study.states.moving_fraction)


def test_the_real_tracks_tracked_again_without_noise_give_the_real_states(study):
    real, rng = make_record(study.tracks, study.switches).groups[0], np.random.default_rng(1)
    x, y = (np.nan_to_num(real.matrix(axis)) for axis in "xy")
    again = Tracker([real], study.gait, even_noise({}), 5000, rng).track(real, x, y, real.state == 1, rng)
    assert (real.state == UNKNOWN).any() and np.array_equal(again.state, real.state)
    assert again.switches.time == pytest.approx(real.switches.time)
