"""Each question, from raw fixes of a generator that shares no code with stopgo."""

from dataclasses import replace

import pytest

from benchmarks.generators import societies
from stopgo.chain.memory import InMemory
from stopgo.influence.find import find_influence
from stopgo.influence.scene import make_scene
from stopgo.settings import Settings


@pytest.fixture
def study():
    def found(name, asked=lambda made: {}, **changes):
        made = societies.make(replace(societies.SOCIETIES[name], **changes), 1)
        settings = Settings(influence=asked(made))
        own = InMemory("study", made.tracks.drop(columns="truly_walking"), settings)
        scene = make_scene(
            own.tracks, own.switches, own.gait.smoothing, same_animals=bool(changes.get("pool"))
        )
        return find_influence(scene, settings.influence, own.covariates, 1, own.ties, own.cues)[0].start, made

    return found


def test_a_response_that_fades_is_timed(study):
    start, _ = study("echo", size=6)
    assert start.timing.shape == "fading" and start.timing.delay.median == pytest.approx(1.5, abs=0.7)
    assert start.timing.fade.median == pytest.approx(3, rel=0.3)


def test_being_left_behind_is_not_imitation(study):
    start, _ = study("left-behind", size=8)
    assert [row.measure for row in start.spacing if row.found and row.ratio.low > 3] == ["behind"]
    assert (start.evidence, start.strength, start.timing) == ("none", None, None)


def test_holding_back_has_rungs_of_its_own(study):
    start, _ = study("held-back")
    assert (start.evidence, start.holds_back, start.prompted) == ("none", "fast", None)
    assert start.strength.covers(0.1) and start.strength.high < 0.5


def test_kin_that_only_keep_close_weigh_no_more(study):
    start, _ = study("kin-only-near", lambda made: {"ties": made.ties, "rule": "everyone"}, size=8)
    assert start.weights[1].ratio.covers(1) and start.timing.shape == "lasting"


def test_noted_cues_leave_no_evidence(study):
    start, _ = study("noted-cues", lambda made: {"cues": made.cues}, size=8)
    assert start.evidence == "none" and start.cues[0].found and 15 < start.cues[0].peak.median < 60


def test_an_animal_keeps_its_sway_from_trial_to_trial(study):
    start, made = study("trials", pool=12, groups=14)
    both = start.animals.merge(made.animals.drop_duplicates("id"), on="id")
    assert (
        len(start.animals) == made.animals["id"].nunique()
        and both["followed"].corr(both["sway"], "spearman") > 0.7
    )
    assert start.repeatability.followed.low > 0 == start.repeatability.following.low
