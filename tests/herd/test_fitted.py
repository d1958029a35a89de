"""The herd that is fitted to a study: its correction, its checks, and what if."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import stopgo
from stopgo.analysis.prompting.herd import check_herd, judge_batches, replicate_batch
from stopgo.analysis.prompting.pilot import write_pilot
from stopgo.chain.memory import InMemory
from stopgo.errors import InputError, NotEstimable
from stopgo.influence import Memory, Rule
from stopgo.influence.herd.checks import STATISTICS, describe
from stopgo.model import SHEEP
from stopgo.narration.answers import herd_fit
from stopgo.record.group import Group, Switches
from stopgo.record.positions import Positions
from stopgo.settings import Settings
from stopgo.synthetic import Design, HerdModel, generate_herds, generate_study, read_herd
from stopgo.words import number

QUICK = {"checks": {"replicates": 60, "permutations": 99, "cuts": False}, "calibration": {"draws": 20}}


@pytest.fixture(scope="module")
def tracks(model):
    return generate_herds(model)


@pytest.fixture(scope="module")
def analysis(tracks):
    return stopgo.analyse(tracks, input={"simulated": True}, cores=1, **QUICK)


def study_of(tracks, **settings):
    return InMemory("herd", tracks, Settings(**QUICK | settings))


def test_the_corrected_figures_are_near_the_truth_and_their_intervals_wider(analysis, model):
    assert analysis.influence.correction.applied
    for kind, own in analysis.influence.kinds.items():
        truth, seen = getattr(model, kind), own.uncorrected
        assert own.strength.high / own.strength.low > seen.strength.high / seen.strength.low
        # Within three standard errors: of four 95 % intervals, one misses in every fifth study.
        for found, true in (own.strength, truth.strength), (own.reach, truth.reach):
            assert abs(np.log(found.median / true)) < 3 * np.log(found.high / found.low) / 3.92 < 0.8


def test_a_selective_test_gives_a_spatial_rule_even_if_its_lead_is_small(analysis):
    for own in analysis.influence.kinds.values():
        assert (own.evidence, own.rule) == ("selective", "near")


@pytest.mark.long
def test_the_reach_that_drifting_positions_blur_is_restored(written):
    written["start"]["reach"] = 2
    # Under such drift a reach for stops is often beyond correction, and then nothing is corrected.
    written["stop"] |= {"rule": "everyone", "reach": None}
    written["design"]["noise"] = {0: 0.08, 60: 1.5}
    # Those in front turn back to the herd, which such smoothing shows as stops, and so as spacing.
    herds = (generate_herds(HerdModel(**written), seed=seed) for seed in (1, 2, 3))
    starts = [study_of(own, influence={"look_for": []}).influence.start for own in herds]
    seen, corrected = np.mean([[own.uncorrected.reach.median, own.reach.median] for own in starts], axis=0)
    assert seen > 1.2 * corrected and corrected == pytest.approx(2, rel=0.25)


def test_walks_too_brief_to_be_seen_put_the_strength_in_doubt(written, analysis):
    """Lone starts are then missed, and such herds give a strength of about 17 for a truth of 12."""
    written["start"] |= {"rate": 0.03, "memory": {}}
    written["stop"] |= {"rate": 0.15, "memory": {}}
    written["design"] |= {"interval": 1.5, "duration": 3600}
    [warning] = study_of(generate_herds(HerdModel(**written))).influence.warnings
    assert warning.startswith("Walks are so brief") and analysis.influence.warnings == []


def test_a_herd_that_the_model_contains_passes_its_checks(analysis):
    checks = analysis.to_dict()["influence"]["checks"]
    assert checks["fits"] and sum(row["verdict"] != "unknown" for row in checks["statistics"]) >= 10
    assert checks["statistics"][0].keys() == analysis.to_dict()["checks"]["statistics"][0].keys()


@pytest.mark.parametrize(
    ("spoil", "caught"),
    [
        (lambda law: replace(law, memory=Memory(law.memory.ages[:1], law.memory(np.array([20.0])))), "walk"),
        (lambda law: replace(law, rule=Rule()), "passes"),
    ],
)
def test_a_fit_without_memory_or_with_the_wrong_rule_is_caught(tracks, analysis, spoil, caught):
    study, found = study_of(tracks), analysis.influence
    herd = replace(found.fitted.herd, **{kind: spoil(law) for kind, law in found.fitted.herd.laws.items()})
    study._parts["influence"] = replace(found, fitted=replace(found.fitted, herd=herd))
    checks = check_herd(study)
    assert not checks.fits and any(caught in label for label in checks.labels("fails"))
    assert caught in checks.warnings[0] and herd_fit(study)[0].tone != "yes"


def test_a_herd_that_does_not_fit_puts_the_observed_strengths_on_the_first_screen(analysis):
    checks = analysis.results.herd_checks
    failed = replace(checks, statistics=checks.statistics.assign(verdict="fails"))
    [answer] = herd_fit(SimpleNamespace(herd_checks=failed, influence=analysis.influence))
    seen = [number(own.uncorrected.strength.median, 2) for own in analysis.influence.kinds.values()]
    assert answer.detail.endswith("the strength is {} for starts and {} for stops.".format(*seen))
    assert "as observed" not in herd_fit(analysis.results)[0].detail


def test_each_share_of_the_replicates_is_new_and_all_are_counted(tracks, analysis, monkeypatch):
    study = study_of(tracks)
    study._parts["influence"] = analysis.influence
    monkeypatch.setattr("stopgo.analysis.batches.REPLICATES_PER_JOB", 25)
    split = judge_batches([replicate_batch(study, part) for part in range(3)])
    assert split.replicates == 60
    assert split.statistics.equals(analysis.results.herd_checks.statistics)


def test_statistics_of_a_record_that_can_be_counted_on_paper():
    begins, ends = np.array([10, 11, 12]), np.array([20, 31, 42])
    time = np.arange(60.0)[:, None]
    state = ((time >= begins) & (time < ends)).astype(np.int8)
    place = np.clip(time - begins, 0, ends - begins) + np.array([0, -2, -5]) + 0j
    switches = Switches(np.r_[begins, ends] - 0.5, np.tile(np.arange(3), 2), np.arange(6) < 3)
    positions = Positions.of(time[:, 0], x=place.real, y=place.imag)
    record = Group("g", (*"abc",), positions.time, 1.0, state, switches, np.arange(3), positions)
    found = dict(zip(STATISTICS, describe([record], quorum=1, lag=5, smoothing=1), strict=True))
    expected = {
        "walk_duration": 20,
        "moving_fraction": 1 / 3,
        "cascade_size": 3,
        "departures": 3600 / 59,
        "aborted": 0,
    }
    expected |= {"start_spread": 0, "start_direction": 1}
    assert {name: found[name] for name in expected} == pytest.approx(expected)
    assert np.isnan(found["rest_duration"])


def test_untracked_animals_dilute_the_strength_unless_the_size_is_given(tracks, analysis):
    some, whole = tracks[tracks["id"].isin(["a1", "a2", "a3", "a4", "a5"])], analysis.influence.start
    unaware, told = (study_of(some, groups={"size": size}).influence.start for size in (None, 8))
    assert (told.evidence, told.uncorrected) == (unaware.evidence, unaware.uncorrected)
    assert unaware.strength.median < 0.85 * whole.strength.median
    assert told.strength.median > 1.15 * unaware.strength.median and told.strength.covers(12)
    assert told.prompted.median > unaware.prompted.median


def test_the_papers_spontaneous_rates_allow_for_an_untracked_animal():
    fixes = generate_study(SHEEP, Design(sizes=(3, 5), groups=(10,)), seed=1).fixes
    some, sizes = fixes[fixes["id"] != "a1"], fixes.groupby("group", observed=True)["id"].nunique().to_dict()
    unaware, told = (study_of(some, groups={"size": size}).likelihood for size in (None, sizes))
    assert unaware.estimates["mu_A"].median > 1.12 * SHEEP.mu_A
    assert told.estimates["mu_A"].covers(SHEEP.mu_A) and told.estimates["mu_I_star"].covers(SHEEP.mu_I_star)
    assert any("untracked" in warning for warning in told.warnings)


@pytest.mark.parametrize(("size", "cause"), [(7, "8 are tracked at once"), ({"n8": 9}, "Those are: 'n8-1'")])
def test_an_impossible_size_is_refused(tracks, size, cause):
    with pytest.raises(InputError, match=cause):
        study_of(tracks[tracks["time"] < 1200], groups={"size": size}).fetch("influence")


def test_without_the_correction_the_figures_are_as_observed_and_say_so(tracks, analysis, tmp_path):
    study = study_of(tracks, influence={"correct": False})
    assert study.influence.start.strength == analysis.influence.start.uncorrected.strength
    assert study.influence.start.uncorrected is None
    assert any("turned off" in warning for warning in study.influence.warnings)
    write_pilot(study, tmp_path / "herd.yaml")
    assert any("not corrected" in note for note in read_herd(tmp_path / "herd.yaml").notes)


def test_the_written_herd_is_the_fitted_one_with_the_studys_design(analysis, tmp_path):
    analysis.write_herd(tmp_path / "herd.yaml")
    pilot = read_herd(tmp_path / "herd.yaml")
    assert pilot.start.strength == pytest.approx(analysis.influence.start.strength.median, rel=0.05)
    assert np.mean(pilot.walking.speeds) == pytest.approx(1, abs=0.1)
    assert (pilot.design.counts, pilot.design.interval, pilot.design.pen) == ({8: 1}, 1, None)
    assert "SIMULATED" in pilot.notes[0]


def test_a_study_with_no_herd_writes_the_reason_and_no_numbers(tracks, tmp_path):
    write_pilot(study_of(tracks[tracks["time"] < 100]), tmp_path / "herd.yaml")
    with pytest.raises(InputError, match="gave no herd to simulate"):
        read_herd(tmp_path / "herd.yaml")


def test_what_if_nothing_changes_then_no_change_is_claimed(analysis):
    table = analysis.what_if(size=8, replicates=40)
    assert ((table["change_low"] < 0) & (table["change_high"] > 0)).all() and table["simulated"].all()
    assert table["as_fitted"].between(table["low"], table["high"]).all()


def test_what_if_the_herd_were_larger_or_lost_one(analysis):
    larger = analysis.what_if(size=24, replicates=80)
    assert larger.loc["cascade_size", "change_low"] > 0 > larger.loc["walking_at_once", "change_high"]
    assert analysis.what_if(without="a3", replicates=40).loc["cascade_size", "change"] < 0


@pytest.mark.parametrize(
    ("question", "cause"),
    [
        ({}, "either a size"),
        ({"size": 1}, "from 2 to"),
        ({"without": "A3"}, "Did you mean 'a3'"),
        ({"size": 4, "group": "n8"}, "Did you mean 'n8-1'"),
        ({"size": 4, "replicates": 5}, "from 40"),
    ],
)
def test_a_wrong_question_names_its_fault(analysis, question, cause):
    with pytest.raises(InputError, match=cause):
        analysis.what_if(**question)


def test_no_forecast_is_made_without_a_herd(tracks):
    with pytest.raises(NotEstimable):
        stopgo.analyse(tracks[tracks["time"] < 30], **QUICK).what_if(size=4)
