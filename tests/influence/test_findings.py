"""Herds with a known truth get it, and what cannot be known is not told."""

import json

import numpy as np
import pandas as pd
import pytest

from stopgo.analysis import stored
from stopgo.errors import NotEstimable
from stopgo.files import to_json
from stopgo.influence import Influence, find_influence, make_scene, risk
from stopgo.settings import InfluenceSettings
from tests.influence.herd import REACH, START, STRENGTH, found, herd, scene_of


@pytest.mark.parametrize(
    ("rule", "options", "evidence", "rules"),
    [
        (None, {}, "none", (None, None)),
        (None, {"cue": 1.0, "cue_time": 900}, "slow", None),
        (None, {"cue": 1.5, "cue_time": 40}, "fast", None),
        ("everyone", {}, "fast", ("everyone", "everyone")),
        ("leader", {}, "fast", ("leader", "leader")),
        ("near", {}, "selective", ("near", "near")),
        ("ahead", {"frames": 8000}, "selective", ("ahead", "behind")),  # only half the others count
    ],
)
def test_the_evidence_and_the_rule_are_the_true_ones(rule, options, evidence, rules):
    influence, _ = found(rule, 1, **options)
    assert (influence.start.evidence, influence.stop.evidence) == (evidence, evidence)
    if rules:
        assert (influence.start.rule, influence.stop.rule) == rules
    if rule:
        assert influence.start.strength.median == pytest.approx(STRENGTH, rel=0.35)


def test_without_evidence_the_others_get_no_figures():
    influence, pairs = found(None, 1)
    start = influence.start
    assert (start.strength, start.reach, start.prompted, start.settled) == (None, None, None, False)
    assert pairs.empty and start.animals.empty
    assert start.law.memory(30) * np.median(start.law.habits) == pytest.approx(START, rel=0.35)


def test_intervals_hold_the_truth_and_are_no_wider_than_they_need_be():
    fits = [own for seed in range(1, 5) for own in found("near", seed)[0].kinds.values()]
    for name, truth in ("strength", STRENGTH), ("reach", REACH), ("power", 1):
        estimates = [getattr(own, name) for own in fits]
        misses = np.array(
            [np.log(one.median / truth) / np.log(one.high / one.median) * 1.96 for one in estimates]
        )
        assert np.sum(abs(misses) > 1.96) <= 2, name
        assert 0.4 < np.sqrt(np.mean(misses**2)) < 1.6, name
    assert {own.shape for own in fits} == {"linear"}


def test_the_prompted_share_is_what_the_unprompted_rate_leaves_over():
    tracks, _ = herd("near", 1)
    influence, pairs = found("near", 1)
    start = influence.start
    assert start.prompted.median == pytest.approx(
        1 - START * (~tracks["moving"]).sum() / start.switches, abs=0.08
    )
    assert pairs.groupby("kind")["weight"].sum()["start"] / start.switches == pytest.approx(
        start.prompted.median, abs=0.02
    )
    assert (pairs["from"] != pairs["to"]).all()


@pytest.mark.parametrize(("power", "shape"), [(2.5, "quorum"), (0.3, "saturating")])
def test_a_curved_response_is_found(power, shape):
    start = found("everyone", 1, power=power)[0].start
    assert start.shape == shape
    assert start.power.covers(power)


def test_the_leader_is_named_and_is_the_most_followed():
    influence, pairs = found("leader", 1)
    animals = influence.start.animals.set_index("id")
    assert influence.start.leaders == {"g00": "a"}
    assert animals.loc["a", "followed_low"] > animals["followed_high"].drop("a").max()
    assert pairs.groupby("from")["weight"].sum().idxmax() == "a"


def test_the_pictures_show_the_rule_without_assuming_it():
    near, ahead = found("near", 1)[0].start.pictures, found("ahead", 1, frames=8000)[0].start.pictures
    assert near.distance["low"].iloc[0] > near.distance["high"].iloc[-1]
    assert near.response["observed"].to_numpy() == pytest.approx(1 + 7 * near.response["share"], rel=0.5)
    by_bearing = ahead.around.groupby("bearing")["observed"].mean()
    assert by_bearing[[0, 180]].tolist() == pytest.approx([(STRENGTH - 1) / 5, 0], abs=0.5)


def test_pairs_reach_fast_only_and_have_no_curve():
    start = found("everyone", 1, size=2, groups=8, frames=1000)[0].start
    assert (start.evidence, start.rule, start.shape, start.tests[-1].p) == ("fast", "everyone", None, None)
    assert start.animals["followed"].isna().all()


def test_units_origin_and_direction_change_nothing():
    tracks, switches = herd("near", 1)
    place = (tracks["x"] + 1j * tracks["y"]).to_numpy() * 1e-3 * np.exp(2j) + 40
    tracks = tracks.assign(x=place.real, y=place.imag, time=tracks["time"] * 0.07 + 500)
    scene = make_scene(tracks, switches.assign(time=switches["time"] * 0.07 + 500), smoothing=0.07)
    was, now = found("near", 1)[0], find_influence(scene)[0]
    assert now.block == pytest.approx(was.block * 0.07)
    for old, new in zip(was.kinds.values(), now.kinds.values(), strict=True):
        assert [test.z for test in new.tests] == pytest.approx([test.z for test in old.tests], abs=0.01)
        assert vars(new.strength) == pytest.approx(vars(old.strength), rel=1e-3)
        assert new.reach.median == pytest.approx(old.reach.median * 1e-3, rel=1e-3)


def test_a_study_too_large_to_hold_is_fitted_in_parts_to_every_switch(monkeypatch):
    at_once = found("near", 1)[0].start
    monkeypatch.setattr(risk, "MOST_MOMENTS", 4000)
    start = find_influence(scene_of("near", 1))[0].start
    assert start.used == start.tested == start.switches > 2 * start.sampled and at_once.sampled is None
    assert (start.evidence, start.rule) == (at_once.evidence, at_once.rule)
    for name in "strength", "reach", "prompted":
        assert vars(getattr(start, name)) == pytest.approx(vars(getattr(at_once, name)), rel=0.08)


def test_animals_that_are_alone_or_never_seen_do_no_harm():
    (tracks, switches), (lone, more) = herd("near", 1), herd(None, 2, size=1)
    tracks = tracks.assign(moving=tracks["moving"].mask(tracks["id"] == "f"))
    tables = (
        pd.concat([one, other.assign(group="lone")]) for one, other in ((tracks, lone), (switches, more))
    )
    start = find_influence(make_scene(*tables, 1.0))[0].start
    assert (start.evidence, start.rule) == ("selective", "near")
    assert start.animals.set_index("id").loc["f", ["following", "followed"]].isna().all()


@pytest.mark.parametrize("rule", [None, "leader"])
def test_the_result_survives_being_stored(rule):
    text = to_json(stored.dump(found(rule, 1)[0]))
    assert to_json(stored.dump(stored.load(Influence, json.loads(text)))) == text


@pytest.mark.parametrize(
    ("options", "settings", "reason"),
    [
        ({"frames": 60}, {}, r"Only \d+ starts were seen.*Only \d+ stops"),
        ({"size": 1}, {}, "two or more animals"),
        ({}, {"block": 1000}, "fewer than 12 separate stretches"),
    ],
)
def test_too_little_gives_a_reason_and_no_number(options, settings, reason):
    with pytest.raises(NotEstimable, match=reason):
        find_influence(scene_of(None, 1, **options), InfluenceSettings(**settings))
