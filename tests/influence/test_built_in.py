"""Each built-in term's arithmetic, against closed forms and slow twins."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from stopgo.influence import make_scene
from stopgo.influence.evidence import flip_both
from stopgo.influence.relations import tie_terms
from stopgo.influence.repeatability import Traits
from stopgo.influence.risk import centiles, find_scales, time_at_risk
from stopgo.influence.terms.cues import Cued
from stopgo.influence.terms.spacing import Spaced
from stopgo.influence.terms.timing import Fading
from stopgo.influence.terms.traits import Trait
from tests.influence.herd import herd, scene_of

SMALL = {"size": 4, "groups": 3, "frames": 400}
rng = np.random.default_rng


@pytest.fixture(scope="module")
def risk():
    scene = scene_of("everyone", 1, **SMALL)
    return time_at_risk(scene, False, find_scales(scene), rng(1))


def names(risk, row):
    group, me, _ = risk.scene.animals.iloc[risk.animal[row]]
    return group, me, risk.scene.seconds(risk.at)[row]


def test_the_time_since_a_neighbour_switched_is_that_in_the_table(risk):
    switches, since = herd("everyone", 1, **SMALL)[1], risk.view.since
    for row, member in np.argwhere(risk.view.other)[::37]:
        group, _, now = names(risk, row)
        before = switches[
            (switches["group"] == group) & (switches["id"] == "abcd"[member]) & (switches["time"] < now)
        ]
        assert since[row, member] == pytest.approx(
            now - before["time"].max() if len(before) else np.inf, abs=1e-3
        )


def test_a_blurred_response_is_the_true_one_convolved_with_the_error(risk):
    term, view = Fading(1.5, 3.0, 0.2), risk.view
    seen = term.value(view)
    for row, member in np.argwhere(view.since < 12)[::40]:
        since = float(view.since[row, member])

        def inner(true, since=since):
            return np.exp(-(true - 1.5) / 3) * stats.norm.pdf(since, true, view.blur)

        expected = (0.2 + integrate.quad(inner, 1.5, 20, points=[max(since, 2)])[0]) / 1.2
        assert seen[row, member] == pytest.approx(expected, abs=0.015)
    assert term.factor(np.array([1.0, 1.5, 4.5, np.inf])) * 1.2 == pytest.approx(
        [0.2, 1.2, 0.2 + np.exp(-1), 0.2]
    )


def test_the_fit_and_the_simulator_read_the_same_curve(risk):
    applies = (True, False) * 6
    term = Spaced("apart", (1.0, 2.0, 5.0), applies=applies, factors=(0.5, 1.0, 4.0))
    apart = risk.view.apart
    expected = np.where(
        np.array(applies)[risk.animal], np.exp(np.interp(apart, [1, 2, 5], np.log([0.5, 1, 4]))), 1
    )
    assert term.value(risk.view) == pytest.approx(expected) == term.factor(apart, risk.animal)


def test_a_cue_acts_on_its_own_group_alone(risk):
    term = Cued(
        (0.0, 5.0, 10.0),
        (50.0, 200.0),
        groups=(0, 2),
        group=(0,) * 4 + (1,) * 4 + (2,) * 4,
        factors=(1, 9, 1),
    )
    since = risk.view.time - np.array([50, np.inf, 200])[risk.group]
    assert term.value(risk.view) == pytest.approx(9 ** np.interp(since, [0, 5, 10], [0, 1, 0]))
    assert term.among(np.array([8, 9, 9]), 3, 4).factor(np.array([55.0, 205.0])) == pytest.approx([1, 9])


def test_a_tie_has_a_direction_and_changes_in_time(risk):
    pairs = [(g, a, b) for g in ("g00", "g01", "g02") for a in "abcd" for b in "abcd" if a != b]
    rows = pd.DataFrame(pairs, columns=["group", "from", "to"])
    rows = pd.concat(
        [rows.assign(time=time, number=rng(int(time)).normal(size=len(rows))) for time in (20.0, 300.0)]
    )
    warnings, rows = [], rows.assign(covariate="bond", level=None, line=range(len(rows)))
    [term] = tie_terms(risk.scene, rows, warnings)
    values, seen = rows.set_index(["group", "from", "to", "time"])["number"], term.seen(risk.view)
    for row, member in np.argwhere(risk.view.present)[::53]:
        group, me, now = names(risk, row)
        assert seen[row, member] == pytest.approx(
            values[group, "abcd"[member], me, 300 if now >= 300 else 20], abs=1e-6
        )
    # The simulator takes the value that lasts longest, here for two of the second group and a stranger.
    some = np.array(term.among(np.array([5, 7, 5]), 3, 4).values)
    assert (some[0, 1], some[1, 0]) == (values["g01", "d", "b", 20], values["g01", "b", "d", 20])
    assert warnings == [] and some[2, 1] == some[1, 2]


def test_a_larger_group_is_made_of_copies():
    pair = Trait("kin", "tie", ((0, 1, 0), (1, 0, 0), (0, 0, 0)), ("no", "yes"), factors=(1, 5))
    assert np.argwhere(pair.for_group(5).values).tolist() == [[0, 1], [1, 0], [3, 4], [4, 3]]


def test_centiles_count_time_and_not_rows():
    assert centiles(np.array([1, 2, 3, np.nan]), np.array([1, 1, 8, 50]), [5, 15, 50]).tolist() == [1, 2, 3]


def test_holding_back_is_the_mirror_of_prompting():
    scores = rng(1).normal(-0.8, 1, (40, 3))
    tests, mirrored = flip_both("slow", scores, rng(2)), flip_both("slow", -scores, rng(2))
    assert tests.holding.passed and not tests.prompting.passed
    assert tests.holding == replace(mirrored.prompting, z=-mirrored.prompting.z)


def test_the_likelihood_of_two_variances_is_that_of_a_normal_with_their_covariance():
    scene = make_scene(*herd("everyone", 1, **SMALL), smoothing=1.0, same_animals=True)
    noise, seen = rng(1).uniform(0.2, 0.6, 12), rng(2).normal(size=12)
    traits = Traits(scene, [np.diag(own) for own in np.split(1 / noise, 3)], np.split(seen / noise, 3))
    same = scene.individual[:, None] == scene.individual

    def dense(own, new):
        return stats.multivariate_normal(cov=np.diag(noise + new) + own * same).logpdf(seen)

    assert traits.likelihood(0.7, 0.2) == pytest.approx(dense(0.7, 0.2) - dense(0, 0))
    alike = replace(traits, score=np.split(np.tile([2.0, -2, 1, -1], 3) / noise, 3))
    assert alike.repeatability().low > 0.5 and traits.repeatability().low == 0
