"""States at the wrong scale, and supplied states that contradict the movement."""

import numpy as np
import pandas as pd
import pytest

from stopgo.analysis import stored
from stopgo.analysis.data import movement
from stopgo.chain.memory import InMemory
from stopgo.settings import Settings, StateSettings
from stopgo.tracks import Gait, classify_states, fit_gait
from tests.helpers import fixes_of, walked
from tests.tracks.gaits import FILMED, cruisers, filmed, pausers, wobble
from tests.tracks.test_pauses import found, right, true_starts


def kinds(study):
    assert all(artefact.text in study.states.warnings for artefact in study.states.artefacts)
    return [artefact.kind for artefact in study.states.artefacts]


def test_the_briefest_bouts_are_merged_first():
    times = np.arange(201.0)
    spells = [(10, 13), (30, 50), (53, 70), (100, 104), (106, 110), (130, 132), (136, 160), (198, 300)]
    fixes = fixes_of(walked(spells, times)[:, None] + 0j)
    gait = Gait(1, 0.5, 1, 0.1, shortest_bout=5)
    tracks, switches = classify_states(fixes, gait.varied(threshold=1.1))
    assert switches["time"].tolist() == pytest.approx([30, 70, 100, 110, 136, 160, 198], abs=0.1)
    assert switches["moving"].tolist() == [True, False] * 3 + [True]
    assert tracks["moving"][[11, 51, 105, 131, 134]].tolist() == [False, True, True, False, False]


@pytest.mark.parametrize("supplied", [False, True])
def test_no_bout_is_briefer_than_the_setting(supplied):
    fixes = pausers(frames=1500, size=4)
    fixes = fixes.assign(state=fixes["truly_walking"].astype(float)) if supplied else fixes
    for shortest in None, 8:
        bouts = found(fixes, shortest_bout=shortest).switches.groupby("id")["time"].diff()
        assert (bouts.min() >= 8) == bool(shortest)


@pytest.mark.parametrize("kind", FILMED)
def test_flicker_at_30_frames_a_second_is_not_cut_as_walks(kind):
    study = found(fixes := filmed(**FILMED[kind], size=4))
    assert kinds(study) == ["flicker"]
    assert study.states.starts == pytest.approx(true_starts(fixes), rel=0.3)
    assert right(study) > 0.98


def test_a_smoothing_set_by_hand_is_kept():
    study = found(filmed(sway=0.08, size=3, seconds=300), smoothing=1 / 30)
    assert study.states.gait.smoothing == pytest.approx(1 / 30) and "flicker" not in kinds(study)


def test_sway_alone_allows_no_rung():
    artefacts = found(filmed(sway=0.08, pace=0, size=3, seconds=200)).states.artefacts
    assert [(own.kind, own.ceiling) for own in artefacts] == [("jitter", "none")]


def test_pacing_in_a_cage_of_ones_own_is_no_jitter():
    fixes = pausers(rest=6, walk=4, turn=0, size=4, frames=2000, noise=0)
    covered = np.abs(fixes["x"] + 1j * fixes["y"]).to_numpy().reshape(-1, 4)
    assert kinds(found(fixes_of(np.abs(covered % 10 - 5) + 200j * np.arange(4)))) == []


def test_clean_film_keeps_its_finest_window():
    study = found(filmed(shuffles=0.3, size=3, seconds=300))
    assert kinds(study) == [] and study.states.gait.smoothing == pytest.approx(1 / 30)


def test_spells_of_travel_are_not_taken_for_the_real_bouts():
    fixes = pausers(rest=8, walk=12, size=4, frames=9000)
    place = (fixes["x"] + 1j * fixes["y"]).to_numpy().reshape(-1, 4)
    travelling = np.arange(1, len(place))[:, None] % 600 < 300
    noise = np.random.default_rng(1).normal(0, 0.02, (len(place) - 1, 4, 2)) @ [1, 1j]
    gait = fit_gait(fixes_of(np.cumsum(np.diff(place, axis=0) * travelling, axis=0) + noise))
    assert gait.flicker is None and gait.smoothing <= 2


def carried(fixes, speed=15.0):
    """All are driven for 5 minutes, halt for one, and are driven on."""
    return fixes.assign(
        x=fixes["x"] + speed * walked([(1000, 1300), (1360, 1500)], fixes["time"].to_numpy()).real
    )


def test_a_ride_is_left_out_and_the_cut_is_the_animals_own():
    fixes = pausers(size=4)
    study, own = found(carried(fixes)), fit_gait(fixes)
    assert kinds(study) == ["rides"]
    assert study.states.gait.threshold == pytest.approx(own.threshold, rel=0.05)
    unknown = study.tracks.loc[study.tracks["moving"].isna(), "time"]
    assert 850 < unknown.min() < 1000 and 1500 < unknown.max() < 1650
    assert unknown.between(1000, 1500).sum() == 4 * 501
    assert right(study) > 0.96
    assert stored.load(Gait, stored.dump(study.states.gait)) == study.states.gait


def test_animals_that_never_stop_get_no_states_from_a_ride():
    states = found(carried(cruisers(lambda z: 0.5 * np.exp(0.3 * z), size=4), 25)).states
    assert states.gait is None and "vehicle" in states.reason


def test_a_fast_animal_is_not_taken_for_a_vehicle():
    study = found(pausers(pace=15, noise=0.3, rest=900, walk=100, size=4, frames=8000))
    assert "rides" not in kinds(study) and right(study) > 0.98


def test_animals_that_never_move_or_never_stop_are_named_in_one_warning():
    fixes = pausers(frames=1000, size=5, rest=10, walk=10)
    still, restless = fixes["id"] == "a01", fixes["id"] == "a03"
    fixes.loc[still, ["x", "y"]] = np.random.default_rng(1).normal(0, 0.02, (1000, 2))
    fixes.loc[restless, ["x", "y"]] = np.column_stack([np.arange(1000.0), np.zeros(1000)])
    groups = pd.concat([fixes.assign(group=f"g{k}") for k in range(8)], ignore_index=True)
    (named,) = found(groups).states.artefacts
    assert (named.kind, len(named.groups), named.ceiling) == ("one state", 8, None)
    assert "Never moves: 'a01' in group 'g0'" in named.text and "Never stops: 'a03'" in named.text
    assert "g7" not in named.text


def scored(reversed_for=(), **options):
    fixes = pausers(frames=1500, size=5, **options)
    return fixes.assign(state=(fixes["truly_walking"] ^ fixes["id"].isin(reversed_for)).astype(float))


def test_states_that_are_the_wrong_way_round_give_no_switches():
    study = found(scored([f"a0{k}" for k in range(5)]))
    assert "move faster than" in study.states.reason and "input.walking" in study.states.reason
    assert study.switches.empty


def test_one_animal_with_its_labels_exchanged_is_left_out():
    study = found(scored(["a02"]))
    assert kinds(study) == ["reversed states"] and "'a02'" in study.states.warnings[0]
    assert set(study.switches["id"]) == {"a00", "a01", "a03", "a04"}


@pytest.mark.parametrize("noise", [0.02, 0.4, 30])
def test_right_states_are_trusted_however_noisy_the_positions(noise):
    assert found(scored(noise=noise)).states.warnings == []


def test_walking_that_is_scored_as_stopped_allows_no_rung():
    fixes = scored()
    hidden = np.repeat(wobble(np.random.default_rng(1), 1500, 30) > 0.5, 5)
    artefacts = found(fixes.assign(state=fixes["state"].mask(hidden, 0))).states.artefacts
    assert [(own.kind, own.ceiling) for own in artefacts] == [("supplied states", "none")]


def test_groups_that_are_cut_in_separate_jobs_give_the_same():
    parts = [carried(pausers(size=3)).assign(s=0.0), pausers(2, size=3).assign(group="h", s=0.0)]
    fixes, settings = pd.concat(parts, ignore_index=True), StateSettings(shortest_bout=4)
    gait = fit_gait(fixes, settings)
    shares = [movement.classify(part, stored.load(Gait, stored.dump(gait))) for part in parts]
    assert gait.riding
    for k, whole in enumerate(movement.classify(fixes, gait)):
        pd.testing.assert_frame_equal(whole, pd.concat([own[k] for own in shares], ignore_index=True))


def test_the_collars_without_their_rides_are_cut_like_a_month_that_has_none(shared):
    whole, month = (
        InMemory("collars", shared / "data/livestock-5min", Settings(cleaning=cleaning))
        for cleaning in ({}, {"start": "2022-02-10", "end": "2022-03-10"})
    )
    assert "rides" in kinds(whole) and "rides" not in kinds(month)
    assert whole.states.gait.walking_speed == pytest.approx(month.states.gait.walking_speed, rel=0.2)
