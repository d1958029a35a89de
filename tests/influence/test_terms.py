"""The terms and the table of time at risk, against the paper's law and slow, obvious twins."""

import numpy as np
import pandas as pd
import pytest

from stopgo.influence import Response, Rule, make_scene, risk
from stopgo.influence.matched import same_block, same_instant
from stopgo.influence.risk import Scales, find_scales, time_at_risk
from stopgo.influence.terms.response import social_factor
from stopgo.influence.view import MEASURES, View
from stopgo.model import SHEEP
from tests.influence.herd import herd
from tests.influence.own_terms import LeftBehind

rng = np.random.default_rng


@pytest.fixture(scope="module")
def ragged():
    """Groups of 6 and 3 at different frame rates, with animals that come and go, and a break."""
    (big, switches), (small, more) = herd("near", 1), herd("everyone", 2, size=3, frames=600)
    small, more = (table.assign(group="h", time=table["time"] / 2) for table in (small, more))
    tracks = pd.concat([big[~big["time"].between(700, 800)], small], ignore_index=True)
    gone = ((tracks["id"] == "b") & tracks["time"].between(100, 200)) | (rng(0).random(len(tracks)) < 0.002)
    tracks.loc[gone, ["x", "y", "moving"]] = np.nan, np.nan, pd.NA
    return tracks, pd.concat([switches, more], ignore_index=True)


def seen(tracks):
    """Each fix that is joined to the animal's next."""
    after = tracks.groupby(["group", "id"])[["time", "moving"]].shift(-1)
    step = after["time"] - tracks["time"]
    return tracks.assign(step=step)[tracks["moving"].notna() & after["moving"].notna() & (step < 1.5)]


def test_the_terms_contain_the_papers_law():
    size, ahead, p = 8, np.arange(8), SHEEP
    paper = p.mu_A + p.alpha_A * ahead**p.beta_A / (size - ahead) ** p.gamma_A
    drive = Response(p.beta_A, p.gamma_A)(ahead / (size - 1), size - 1)
    assert p.mu_A * social_factor(paper[-1] / p.mu_A, drive) == pytest.approx(paper)


@pytest.mark.parametrize("moving", [False, True])
def test_shares_match_a_loop_over_the_tables(ragged, moving):
    tracks, switches = ragged
    scene = make_scene(tracks, switches, smoothing=0)
    sample = time_at_risk(scene, moving, find_scales(scene), rng(1))
    sway = rng(2).uniform(0.5, 3, 9)
    rules = [Rule(), Rule(reach=1.5), Rule(nearest=2), Rule(side=1), Rule(side=-1), Rule(sway=sway)]
    shares = np.column_stack([rule.share(sample.view) for rule in rules])
    wide = {
        name: own.astype({"moving": float}).pivot(index="time", columns="id")
        for name, own in tracks.groupby("group")
    }
    for row in rng(3).choice(len(sample.at), 100):
        group, me, _ = scene.animals.iloc[sample.animal[row]]
        time, own = scene.seconds(sample.at)[row], wide[group]
        before, after = own[own.index < time].iloc[-1], own[own.index >= time].iloc[0]
        part = (time - before.name) / (after.name - before.name)
        place = sum(w * (fix["x"] + 1j * fix["y"]) for w, fix in ((1 - part, before), (part, after)))
        apart, state = (place - place[me]).drop(me).dropna().astype(complex), before["moving"].copy()
        since = switches[(switches["group"] == group) & switches["time"].between(before.name, time - 1e-9)]
        for switch in since.itertuples():
            state[switch.id] = float(switch.moving)
        assert state[me] == moving
        other, distance = state[apart.index] != moving, apart.abs()
        forward = (apart.to_numpy() / sample.view.course[row]).real
        own_sway = pd.Series(sway[:6] if group == "g00" else sway[6:], place.index)[apart.index]
        expected = [
            other.mean(),
            np.average(other, weights=np.exp(-distance / 1.5)),
            other[distance.nsmallest(2).index].mean(),
            (other & (forward > 0)).mean(),
            (other & (forward < 0)).mean(),
            np.average(other, weights=own_sway),
        ]
        assert shares[row] == pytest.approx(expected, abs=1e-5)


def test_the_measures_of_a_view_that_can_be_worked_on_paper():
    # The animal heads east while its group goes north. In the second moment it is alone.
    offset, present = np.array([[0, 3, 4j], [0, 3, 4j]]), np.array([[0, 1, 1], [0, 0, 0]], bool)
    view = View(offset, present, present, np.zeros(2), np.full(2, 1j), np.array([1 + 0j, 0]))
    assert [view.apart[0], view.behind[0], view.off_centre[0]] == pytest.approx([3, 4 / 3, 5 / 3])
    assert np.isnan([view.apart[1], view.behind[1], view.off_centre[1], view.bearing[1, 1]]).all()
    measures = [getattr(view, name)[0, 1:].tolist() for name in MEASURES["weight"]]
    assert measures == [[3, 4], [0, 1], [0, 1], [0, 4], [-3, 0], [0, 90]]
    assert LeftBehind(2.0).value(view) == pytest.approx([2 ** (4 / 15)] * 2)


def test_the_course_is_that_of_past_walking():
    time = np.arange(200.0)
    place = np.minimum(time, 50) + 1j * np.maximum(time - 100, 0)  # east, a rest, then north
    moving = (time <= 50) | (time > 100)
    tracks = pd.concat(
        pd.DataFrame(
            {"group": "g", "time": time, "id": name, "x": place.real + x, "y": place.imag, "moving": moving}
        )
        for name, x in (("a", 0), ("b", 3))
    ).sort_values(["time", "id"])
    scene = make_scene(tracks, pd.DataFrame(columns=["group", "time", "id", "moving"]), 1.0)
    assert scene.course[[0, 30, 100, 150]] == pytest.approx([0, 1, 1, 1j], abs=1e-3)
    assert scene.heading[2 * np.array([100, 150])] == pytest.approx([1, 1j], abs=1e-3)


@pytest.mark.parametrize("most", [risk.MOST_MOMENTS, 5000])
def test_the_sample_stands_for_all_the_time_at_risk(ragged, monkeypatch, most):
    monkeypatch.setattr(risk, "MOST_MOMENTS", most)
    scene = make_scene(*ragged, smoothing=1)
    samples = [
        [time_at_risk(scene, moving, find_scales(scene), rng(seed)) for moving in (False, True)]
        for seed in range(20)
    ]
    assert max(len(one.at) for pair in samples for one in pair) < 1.1 * most
    seconds = np.mean([sum(one.seconds.sum() / one.kept for one in pair) for pair in samples])
    assert seconds == pytest.approx(seen(ragged[0])["step"].sum(), rel=0.03 if most == 5000 else 0.003)


def test_a_switch_in_a_gap_or_in_a_time_to_skip_is_not_counted(ragged):
    tracks, switches = ragged
    skip = pd.DataFrame({"group": ["g00"], "start": 1000, "end": 1500})
    left = tracks[~tracks["time"].between(1000, 1500) & (tracks["group"] == "g00")]
    counted = seen(left).merge(switches.assign(time=np.floor(switches["time"])), on=["group", "id", "time"])
    assert (
        make_scene(tracks, switches, 1, skip, {"h"}).spells["closed"].sum()
        == len(counted)
        < len(switches) - 100
    )


def test_matches_are_at_risk_in_the_same_instant_or_the_same_block(ragged):
    scene = make_scene(*ragged, smoothing=1)
    instant, block = same_instant(scene, False, rng(1)), same_block(scene, False, Scales(40, 120), rng(1))
    for sets in instant, block:
        assert not sets.of_spell("moving").any()
        assert ((sets.of_spell("begin") < sets.at) & (sets.at <= sets.of_spell("end") + 1e-9)).all()
    rests = scene.spells[~scene.spells["moving"]]
    at_risk = [((rests["begin"] < at) & (at <= rests["end"])).sum() for at in instant.at[instant.switched]]
    assert np.bincount(instant.number).tolist() == at_risk
    switch = np.flatnonzero(block.switched)[block.number]
    assert (block.animal == block.animal[switch]).all()
    assert 30 < np.abs(scene.seconds(block.at) - scene.seconds(block.at[switch])).max() <= 40
