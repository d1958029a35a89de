"""From a log to the record of one behaviour, on logs whose answer is known on paper."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stopgo.influence.risk import Scales, time_at_risk
from stopgo.influence.scene import scene_of
from stopgo.observation.stretches import sample_stretches
from stopgo.record.day import hour_of_day, local_offsets
from stopgo.record.group import UNKNOWN, Group, Switches
from stopgo.record.log import Log
from tests.helpers import fixes_of


def log_of(bouts, seen, grain=0.001, scanned=False, fixes=None):
    bouts = pd.DataFrame(bouts, columns=["id", "behaviour", "start", "end"]).assign(group="g")
    seen = pd.DataFrame(seen, columns=["id", "start", "end"]).assign(group="g")
    times = {"start": float, "end": float}
    return Log(bouts.astype(times), seen.astype(times), {"g": grain}, ["g"] * scanned, fixes)


def viewed(scene, animal, seconds):
    at = np.interp(seconds, scene.time, np.arange(len(scene.time)))
    return scene.view(np.full(len(at), animal), at, False, at, at)


def test_switches_keep_their_times_and_an_edge_of_what_was_seen_is_none():
    bouts = [("a", "lying", 0, 30.25), ("a", "lying", 61.5, 100), ("b", "lying", 50, 70.75)]
    (group,) = log_of(bouts, [("a", 0, 100), ("b", 0, 40), ("b", 50, 100)]).record("lying").groups
    switches = list(zip(*map(list, group.switches), strict=True))
    assert switches == [(30.25, 0, False), (61.5, 0, True), (70.75, 1, False)]
    assert (group.state[(group.time > 40) & (group.time < 50), 1] == UNKNOWN).all()
    assert group.state[[0, -1]].tolist() == [[1, 0], [1, 0]]


def test_a_gap_shorter_than_a_frame_still_breaks_a_spell():
    bouts = [("a", "lying", 10, 50.01), ("b", "lying", 20, 60)]
    record = log_of(bouts, [("a", 0, 50.01), ("a", 50.02, 100), ("b", 0, 100)]).record("lying")
    own = record.spells.query("member == 0")
    assert own["moving"].tolist() == [False, True, False]
    assert own["closed"].tolist() == [True, False, False] and own["opened"].tolist() == [False, True, False]


def test_nights_that_nobody_watched_take_no_frames():
    seen = [(name, day * 86400, day * 86400 + 100) for name in "ab" for day in range(300)]
    (group,) = log_of([(a, "lying", b + 10, b + 50) for a, b, _ in seen], seen).record("lying").groups
    assert len(group.runs) == 300 and len(group.time) < 300 * 30 and len(group.switches.time) == 1200


@pytest.mark.parametrize(("grain", "scanned", "shift"), [(10, True, 5), (10, False, 0), (0.001, False, 0)])
def test_two_switches_at_one_time_never_see_each_other(grain, scanned, shift):
    bouts = [(name, "lying", start + shift, 80 + shift) for name, start in (("a", 30), ("b", 30), ("c", 40))]
    scene = scene_of(log_of(bouts, [(name, 0, 100) for name in "abc"], grain, scanned).record("lying"), 0)
    risk = time_at_risk(scene, False, Scales(50, 50), np.random.default_rng(1))
    assert risk.view.unlike[risk.switched].tolist() == [0, 0, 2]


def test_under_scans_half_of_the_last_interval_is_at_risk_and_moments_see_the_scan_before():
    bouts = [("a", "lying", 0, 15), ("a", "lying", 45, 100), ("b", "lying", 25, 100)]
    scene = scene_of(log_of(bouts, [("a", 0, 100), ("b", 0, 100)], 10, True).record("lying"), 0)
    risks = [time_at_risk(scene, False, Scales(50, 50), np.random.default_rng(seed)) for seed in range(40)]
    # The first is up at the scans of 20, 30 and 40 s, and the second at those of 0, 10 and 20 s.
    seconds = np.mean([np.bincount(own.animal, own.seconds) for own in risks], axis=0)
    assert seconds == pytest.approx([25, 25], rel=0.02)
    first = risks[0].animal == 0
    seen = set(zip(risks[0].age[first], risks[0].view.unlike[first], strict=True))
    assert seen == {(10, 0), (20, 1), (30, 1)}


def test_an_animal_comes_from_the_later_of_two_and_a_sliver_is_no_behaviour():
    bouts = [("a", "feeding", 0, 40), ("a", "grooming", 10, 20), ("a", "lying", 40.002, 60)]
    origins = log_of(bouts, [("a", 0, 100), ("b", 0, 100)]).record("lying").origins
    codes = origins.before(np.zeros(5, int), np.array([5, 15, 30, 40.002, 80]))
    doing = [[*origins.names, None][code] for code in codes]
    assert doing == ["feeding", "grooming", "feeding", "feeding", None]


def test_slow_positions_are_held_and_an_animal_without_one_is_still_seen():
    places = np.array([[0, 3, 5]] * 5 + [[0, 9, np.nan]] * 6, complex)
    bouts = [("a01", "lying", 1, 99), ("a02", "lying", 2, 98)]
    log = log_of(bouts, [(f"a0{k}", 0, 100) for k in range(3)], fixes=fixes_of(places, 10.0))
    view = viewed(scene_of(log.record("lying"), 0), 0, [47, 55, 90])
    assert view.unlike.tolist() == [2, 2, 2]
    assert view.distance[:, 1:].tolist() == [[3, 5], [9, 5], [9, 9]]


def test_the_hour_follows_summer_time():
    zero = pd.Timestamp("2025-03-29 07:00", tz="Europe/Paris").timestamp()
    offsets, time = local_offsets(zero, "Europe/Paris", 0, 3 * 86400), np.array([0, 18, 20, 47]) * 3600.0
    assert hour_of_day(time, offsets).tolist() == [7, 1, 4, 7]
    assert hour_of_day(time, local_offsets(zero, None, 0, 3 * 86400)).tolist() == [6, 0, 2, 5]


@pytest.mark.parametrize("seed", range(5))
def test_a_sample_of_a_long_record_comes_from_all_over_it(seed):
    time = np.arange(86400.0)
    day = Group(
        "g", tuple("abcdefghijkl"), time, 1.0, np.zeros((len(time), 12), np.int8), Switches(), np.arange(12)
    )
    chosen = sample_stretches([day, replace(day, name="h")], seed, 600_000)
    assert 500_000 <= sum(own.state.size for own in chosen) <= 600_000
    begins = [own.time[0] + 86400 * (own.name == "h") for own in chosen]
    assert begins == sorted(begins) and np.diff([0, *begins, 2 * 86400]).max() < 86400 * 2 / 3
