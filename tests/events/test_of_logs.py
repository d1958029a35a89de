"""The paper's events, rates and regression from a log, in which switches of one instant have no order."""

import numpy as np
import pandas as pd
import pytest

from stopgo.analysis.outcome import NO_PATH
from stopgo.analysis.paper.of_logs import too_few_events
from stopgo.chain.memory import InMemory
from stopgo.events import cell_rates, extract_events
from stopgo.inference import fit_paper
from stopgo.inference.leaders import find_leaders
from stopgo.model import SHEEP, simulate_cascades
from stopgo.record.bouts import Bout
from stopgo.settings import EventSettings, Settings
from stopgo.synthetic import Design, generate_study

ALPHA, BETA, GAMMA, STOPPING = 0.1, 0.6, 0.7, 0.1


def bout_of(switches, size=4, grain=1.0, end=1000.0):
    """All begin out of the behaviour. `switches` are `(time, column)`."""
    time, animal = (np.array(own) for own in zip(*switches, strict=True))
    entered = pd.Series(animal).groupby(animal).cumcount().to_numpy() % 2 == 0
    nowhere, ids = np.zeros((2, size)), tuple("abcdefgh"[:size])
    return Bout("g", ids, 0, np.array([0, end]), nowhere, nowhere > 0, time * 1.0, animal, entered, grain)


def rows(table, *columns):
    return [tuple(row) for row in table[list(columns)].fillna("-").to_numpy()]


def as_bouts(switches, animals, end):
    """A log of `walking` and `standing`, from `group, time, id, moving`. All stand at first."""
    log = pd.concat([animals.assign(time=0.0, moving=False), switches], ignore_index=True)
    log = log.astype({"group": "str", "id": "str"}).sort_values(["group", "id", "time"])
    return pd.DataFrame(
        {
            "group": log["group"],
            "id": log["id"],
            "behaviour": np.where(log["moving"], "walking", "standing"),
            "start": log["time"],
            "end": log.groupby(["group", "id"])["time"].shift(-1, fill_value=end),
        }
    )


def cascades(events, seed):
    """Groups that begin and end together by the regression's own law, as bouts."""
    rng, switches, animals = np.random.default_rng(seed), [], []
    for size in (3, 5, 8):
        first = np.column_stack([rng.uniform(30, 40, events), rng.exponential(1 / STOPPING, events)]).ravel()
        waits = np.column_stack([first, simulate_cascades(ALPHA, BETA, GAMMA, size, 2 * events, seed + size)])
        who = rng.permuted(np.tile(np.arange(size), (2 * events, 1)), axis=1).ravel()
        moving = np.arange(waits.size) // size % 2 == 0
        switches.append(
            pd.DataFrame({"group": f"n{size}", "time": waits.cumsum(), "id": who, "moving": moving})
        )
        animals.append(pd.DataFrame({"group": f"n{size}", "id": range(size)}))
    switches = pd.concat(switches)
    return as_bouts(switches, pd.concat(animals), switches["time"].max() + 20)


def scanned(bouts, seconds):
    time = np.arange(0, bouts["end"].max(), seconds)
    each = (
        own.iloc[own["start"].searchsorted(time, "right") - 1].assign(time=time)
        for _, own in bouts.groupby(["group", "id"])
    )
    return pd.concat(each, ignore_index=True)[["group", "id", "time", "behaviour"]]


def test_switches_of_one_instant_have_no_order():
    switches = [(10, 0), (10, 1), (14, 2), (20, 3), (30, 3), (32, 0), (32, 1), (35, 2)]
    found = extract_events([bout_of(switches)], logged=True)
    assert rows(found.events, "kind", "start", "end", "initiator", "clean") == [
        ("departure", 10, 20, "-", True),
        ("stop", 30, 35, "d", True),
    ]
    assert rows(found.latencies, "id", "W", "R", "latency", "followers") == [
        ("c", 2, 2, 4, 1),
        ("d", 3, 1, 6, 1),
        ("-", 1, 3, 2, 2),
        ("c", 3, 1, 3, 1),
    ]


@pytest.mark.parametrize("tie", [[(20, 2), (20, 0)], [(20, 0), (20, 2)]])
def test_no_consensus_is_reached_between_switches_of_one_instant(tie):
    """The last one lies down in the scan in which the first gets up."""
    found = extract_events([bout_of([(10, 0), (12, 1), *tie, (30, 1), (31, 2)], size=3)], logged=True)
    assert rows(found.cascades, "kind", "outcome", "start", "end") == [("departure", "aborted", 10, 31)]
    assert found.walks.empty


def test_a_tie_within_a_quorum_is_no_attempt():
    bout = bout_of([(10, 0), (20, 0), (20, 1), (30, 1)])
    assert extract_events([bout], EventSettings(quorum=0.75), logged=True).cascades.empty


def test_a_cell_has_the_rate_of_a_geometric_wait_or_none():
    latencies = pd.DataFrame(
        {"kind": "stop", "W": [1, 1, 1, 2, 2], "R": 2, "latency": [10.0, 20, 30, 10, 10], "grain": 10.0}
    )
    rates = cell_rates(latencies)
    assert rates["rate"][0] == pytest.approx(-np.log(1 - 3 / 6) / 10 / 2)  # 3 of 6 scans show a switch
    assert np.isnan(rates["rate"][1]) and rates["count"].tolist() == [3, 2]


def test_the_order_of_columns_makes_no_leader():
    """`a` and `b` always begin in one scan, or else `d` begins and `a` and `b` follow in one."""
    tied, led = [(1, 0), (1, 1), (3, 2), (5, 3)], [(1, 3), (3, 0), (3, 1), (5, 2)]
    ending = [(10, column) for column in range(4)]
    switches = [(20 * k + at, who) for k in range(20) for at, who in (*(led if k % 2 else tied), *ending)]
    animals = find_leaders([bout_of(switches)], permutations=19).animals
    assert animals["initiations"].tolist() == [0, 0, 0, 10]
    assert animals["order"][:3].tolist() == [0.25, 0.25, 1]


def test_true_states_as_bouts_get_the_events_and_the_regression_of_the_truth():
    study = generate_study(SHEEP, Design(sizes=(3, 4, 6), groups=(8,), duration=3000, interval=100), seed=1)
    switches = study.switches.round({"time": 6})
    animals = study.fixes[["group", "id"]].drop_duplicates()
    log = InMemory("log", as_bouts(switches, animals, 3000.0), Settings())
    true = []
    for name, own in switches.groupby("group"):
        column, ids = pd.factorize(own["id"], sort=True)
        nowhere, time = np.zeros((2, len(ids))), np.array([0, 3000.0])
        timed = own["time"].to_numpy(), column, own["moving"].to_numpy()
        true.append(Bout(name, tuple(ids), 0, time, nowhere, nowhere > 0, *timed))
    expected = extract_events(true)
    assert log.counts.behaviour == "walking" and len(expected.events) > 100
    pd.testing.assert_frame_equal(log.events, expected.events)
    pd.testing.assert_frame_equal(log.latencies[expected.latencies.columns], expected.latencies)
    for name, estimate in fit_paper(expected).estimates.items():
        assert log.regression.estimates[name].median == pytest.approx(estimate.median, rel=0.02), name
    assert log.likelihood.reason == NO_PATH


def test_scans_as_long_as_the_latencies_give_the_true_rates():
    study = InMemory("log", scanned(cascades(600, seed=1), 3.0), Settings())
    assert (study.latencies["followers"] > 1).mean() > 0.25 and study.latencies["latency"].min() == 3
    rates = study.rates.query("count >= 100")
    ratios = rates["rate"] / (ALPHA * rates["W"] ** BETA / rates["R"] ** GAMMA)
    assert len(ratios) == 26 and ratios.between(0.8, 1.25).all()
    assert ratios.mean() == pytest.approx(1, abs=0.04)
    estimates = {name: own.median for name, own in study.regression.estimates.items()}
    assert estimates["mu_I_star"] == pytest.approx(STOPPING, rel=0.08)
    assert [estimates[name] for name in ("beta_A", "gamma_A")] == pytest.approx([BETA, GAMMA], abs=0.1)


def test_scans_far_longer_than_the_latencies_give_no_regression():
    study = InMemory("log", scanned(cascades(100, seed=2), 20.0), Settings())
    assert "within the same scan" in study.regression.reason


def test_a_group_that_never_acts_as_one_is_told_so_in_one_line():
    start = np.arange(0.0, 3000, 10)
    bouts = pd.DataFrame(
        {"id": np.arange(300) % 3, "behaviour": "walking", "start": start, "end": start + 14}
    )
    study = InMemory("log", bouts, Settings())
    assert study.events.empty and study.counts.warnings == []
    assert study.regression.reason == study.leaders.reason == too_few_events("walking")
