"""States for animals that are nothing like the paper's sheep."""

import numpy as np
import pandas as pd
import pytest

import stopgo
from stopgo.chain.memory import InMemory
from stopgo.errors import NotEstimable
from stopgo.settings import Settings
from stopgo.tracks import classify_states, fit_gait
from stopgo.tracks.valley import valleys
from tests.helpers import fixes_of, walked
from tests.tracks.gaits import MOVERS, NOISES, PAUSERS, cruisers, pausers


def found(fixes, **states):
    return InMemory.from_clean(fixes, Settings(states=states))


def right(study):
    return (study.tracks["moving"] == study.tracks["truly_walking"]).mean()


def true_starts(fixes):
    return (
        fixes.groupby(["group", "id"])["truly_walking"]
        .agg(lambda own: (own.astype(int).diff() > 0).sum())
        .sum()
    )


@pytest.mark.parametrize("kind", PAUSERS)
def test_any_animal_that_pauses_gets_its_states(kind):
    fixes = pausers(**PAUSERS[kind])
    tracks, switches = classify_states(fixes, fit_gait(fixes))
    assert (tracks["moving"] == fixes["truly_walking"]).mean() >= 0.96
    assert switches["moving"].sum() == pytest.approx(true_starts(fixes), rel=0.2)


@pytest.mark.parametrize("kind", MOVERS)
def test_animals_that_never_stop_get_no_states(kind):
    with pytest.raises(NotEstimable, match=r"keep moving|travel on"):
        fit_gait(cruisers(**MOVERS[kind]))


@pytest.mark.parametrize("kind", NOISES)
def test_noise_gets_no_states(kind):
    with pytest.raises(NotEstimable, match=r"jitter or drift|lead nowhere"):
        fit_gait(cruisers(**NOISES[kind]))


def test_one_kind_of_speed_has_no_valley_and_two_have_one_between_them():
    rng = np.random.default_rng(1)
    for one in (rng.lognormal(0, 1, 50_000), rng.gamma(0.7, 1, 50_000), rng.rayleigh(1, 50_000)):
        assert valleys(one, 1) == []
    (valley,) = valleys(np.concatenate([rng.lognormal(-2, 0.6, 25_000), rng.lognormal(2, 0.6, 25_000)]), 1)
    assert valley.speed == pytest.approx(1, rel=0.1)


@pytest.mark.parametrize("kind", ["walks of many speeds", "rounded coordinates", "rare, short pauses"])
def test_seconds_and_metres_do_not_matter(kind):
    fixes = pausers(**PAUSERS[kind]).drop(columns="truly_walking")
    fixes = fixes.drop(index=range(8000, 8024, 8)).drop(
        index=range(16000, 16400, 8)
    )  # a short and a long gap
    small = fixes.assign(time=fixes["time"] / 10, x=fixes["x"] / 100, y=fixes["y"] / 100)
    one, other = (InMemory("study", table, Settings()) for table in (fixes, small))
    assert one.tracks["moving"].equals(other.tracks["moving"])
    assert other.switches["time"].to_numpy() == pytest.approx(one.switches["time"].to_numpy() / 10)


def test_an_animals_switches_do_not_depend_on_when_the_others_switch():
    fixes = pausers()
    gait, own = fit_gait(fixes), fixes[fixes["id"] == "a03"].reset_index(drop=True)
    together, alone = classify_states(fixes, gait)[1], classify_states(own, gait)[1]
    assert together.loc[together["id"] == "a03", "time"].tolist() == alone["time"].tolist()


def test_bouts_with_no_memory_are_given_none():
    rng, times = np.random.default_rng(1), np.arange(60_000.0)
    places = walked(np.cumsum(rng.exponential(30, 1900)).reshape(-1, 2), times)
    fixes = fixes_of((places + rng.normal(0, 0.03, (len(times), 2)) @ [1, 1j])[:, None])
    lengths = np.diff(classify_states(fixes, fit_gait(fixes))[1]["time"])
    # Beyond the two frames that cannot be resolved, the chance of ending is the same at any age.
    early, late = (np.mean(lengths[lengths > age] < age + 10) for age in (2, 30))
    assert early == pytest.approx(late, abs=0.05)


def test_a_slow_walk_is_timed_by_its_own_speed():
    times = np.arange(61.0)
    places = 0.4 * walked([(10.3, 20.8)], times) + 2 * walked([(30.6, 41.15)], times)
    gait = stopgo.tracks.Gait(1, 0.1, 1, 0.1, one_speed=False, even=False)
    assert classify_states(fixes_of(places[:, None]), gait)[1]["time"].tolist() == pytest.approx(
        [10.3, 20.8, 30.6, 41.15]
    )


def test_many_speeds_give_states_but_not_the_papers_model():
    study = found(fixes := pausers(spread=0.7))
    assert study.states.gait.two_modes
    assert not study.states.gait.one_speed
    for stage in ("likelihood", "regression", "comparison", "checks", "sweep"):
        assert "do not walk at about one speed" in study.fetch(stage).reason
    assert "one speed" in study.summary.warnings[0]
    forced = found(fixes, walking_speed=1)
    assert forced.paced_gait
    assert any("set by hand: do not rely" in text for text in forced.states.warnings)


def test_smoothing_that_hides_plain_bouts_says_how_many():
    times = np.arange(4000.0)
    spells = [(start + a, start + b) for start in range(0, 4000, 200) for a, b in ((20, 80), (130, 133))]
    fixes = fixes_of((walked(spells, times) + np.random.default_rng(1).normal(0, 0.02, 4000))[:, None])
    assert found(fixes).states.gait.smoothing == 1
    assert found(fixes).states.warnings == []
    states = found(fixes, smoothing=12).states
    assert states.sureness.lost == pytest.approx(20 / 81)  # the short walks, of 40 walks and 41 rests
    assert "loses 25" in states.warnings[0]


def test_doubt_is_the_share_of_frames_that_another_threshold_changes():
    study = found(fixes := pausers(noise=0.25))
    gait, sureness = study.states.gait, study.states.sureness
    (low, more), (high, _) = (classify_states(fixes, gait.varied(threshold=k)) for k in (0.7, 1.4))
    used = study.tracks["moving"]
    assert sureness.doubt == pytest.approx(((low["moving"] != used) | (high["moving"] != used)).mean())
    assert sureness.starts[1] == pytest.approx(more["moving"].sum() / study.states.starts)


def test_states_that_are_often_wrong_come_with_a_warning():
    for fixes in (pausers(noise=0.6), pausers(rest=3, walk=4)):
        assert right(study := found(fixes)) < 0.97
        assert any("unsure" in text for text in study.states.warnings)


@pytest.mark.parametrize(
    ("odd", "why"),
    [
        ({"noise": 0.3}, "noisier"),
        ({"pace": 0.15, "noise": 0.005}, "slower"),
        ({"pace": 8, "noise": 0.3}, "faster"),
    ],
)
def test_an_unlike_animal_or_group_gets_its_own_cut(odd, why):
    usual, unlike = pausers(rest=40, walk=40), pausers(2, rest=40, walk=40, size=2, **odd)
    animal = pd.concat([usual, unlike[unlike["id"] == "a00"].assign(id="odd")]).sort_values(["time", "id"])
    for fixes, who in ((animal, ("g", "odd")), (pd.concat([usual, unlike.assign(group="h")]), ("h", None))):
        study = found(fixes.reset_index(drop=True))
        assert [(own.group, own.id, own.why) for own in study.states.gait.apart] == [(*who, why)]
        assert any(f"({why})" in text for text in study.states.warnings)
        tracks = study.tracks
        assert (tracks["moving"] == tracks["truly_walking"]).groupby(
            [tracks["group"], tracks["id"]]
        ).mean().min() > 0.96


def test_a_threshold_set_by_hand_holds_for_all_and_names_those_it_does_not_suit():
    slow = pausers(2, size=2, pace=0.15, noise=0.005).assign(group="h")
    states = found(pd.concat([pausers(), slow], ignore_index=True), threshold=0.5).states
    assert states.gait.apart == ()
    assert any("does not suit group 'h' (slower)" in text for text in states.warnings)


def test_a_device_that_gives_only_noise_is_named():
    fixes = pausers()
    broken = fixes["id"] == "a05"
    fixes.loc[broken, ["x", "y"]] = np.random.default_rng(1).normal(0, 3, (broken.sum(), 2))
    assert any("does not suit 'a05' in group 'g':" in text for text in found(fixes).states.warnings)
