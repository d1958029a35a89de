"""Who prompts whom in a log: the routine, what a behaviour comes from, ties, scans and long records."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stopgo.analysis.prompting.herd import real_scene
from stopgo.analysis.prompting.influence import fit_kind
from stopgo.analysis.prompting.open_model import at_risk
from stopgo.chain.memory import InMemory
from stopgo.influence import risk as risks
from stopgo.influence.days import across_hours
from stopgo.influence.fit import Model
from stopgo.influence.herd import log_observer
from stopgo.influence.terms import Response
from stopgo.influence.terms.everyone import Everyone
from stopgo.influence.unknowns import Unknowns
from stopgo.influence.whole import fit_whole
from stopgo.settings import Settings
from tests.logs.pen import DAY, FIRST_DAY, FROM_FEEDING, LIE, lying, pen, scanned

STRENGTH = 6.0


def start(study):
    return fit_kind(study, "start").found


@pytest.fixture(scope="module")
def routine_only():
    return pen(1, days=5, swing=1.0)


@pytest.fixture(scope="module")
def imitating():
    return pen(2, days=5, strength=STRENGTH, swing=0.5)


@pytest.fixture(scope="module")
def fitted(imitating):
    return lying(imitating)


def test_a_shared_routine_is_found_and_is_no_evidence(routine_only):
    found = start(lying(routine_only))
    (routine,) = found.routine
    assert (found.evidence, found.holds_back, found.strength) == ("none", "none", None)
    assert routine.days == pytest.approx(5, abs=0.01)
    truth = np.cos(2 * np.pi * (routine.curve["hour"] - 2) / 24)
    assert np.polyfit(truth, np.log(routine.curve["fitted"]), 1) == pytest.approx([1, 0], abs=0.2)
    without = start(lying(routine_only, routine=False))
    assert without.evidence == "slow" and not without.routine


def test_tracks_of_several_days_get_a_routine_too(routine_only):
    scans = scanned(routine_only, 120).sort_values(["id", "time"])
    walking = scans["behaviour"].eq("lying").to_numpy()
    x = pd.Series(walking * 60.0).groupby(scans["id"].to_numpy()).cumsum().to_numpy()
    tracks = scans[["id", "time"]].assign(x=x, y=scans["id"].str[-1].astype(float) * 5, state=walking)
    settings = {"input": {"columns": {"state": "state"}}, "influence": {"look_for": []}}
    study = InMemory("tracks", tracks, Settings(**settings))
    found = start(study)
    assert study.quality.log is None and found.evidence == "none"
    assert abs((found.routine[0].peak - 2 + 12) % 24 - 12) < 3.5


def test_one_day_has_no_routine():
    assert start(lying(pen(3, days=1.3))).routine == []


def test_a_sharp_daily_event_gets_knots_on_both_sides():
    def meal(time):
        return 1 + 15 * (time % DAY > 7 * 3600) * np.exp(-(time % DAY - 7 * 3600).clip(0) / 1800)

    found = start(lying(pen(4, size=12, days=9, urge=meal)))
    (daily,) = found.law.routines
    before, after = daily.factor(np.array([6.9, 7.1]) * 3600)
    assert found.evidence == "none" and 7 < after / before < 25


def test_what_touches_only_a_few_hours_is_not_prompting_at_all_hours():
    rng = np.random.default_rng(1)
    hour, noise = rng.integers(24, size=20_000), rng.normal(size=(20_000, 1))
    assert across_hours(noise + 0.6 * np.isin(hour, [7, 8, 16, 17])[:, None], hour) > 0.01
    assert across_hours(noise + 0.1, hour) < 1e-6


def test_the_behaviour_that_it_comes_from_is_one_of_its_own_terms(fitted):
    usual, feeding = fitted.influence.start.comes_from
    assert (usual.behaviour, usual.ratio.median, feeding.behaviour) == ("standing", 1, "feeding")
    assert feeding.ratio.covers(FROM_FEEDING) and feeding.ratio.high < 2 * feeding.ratio.low
    assert usual.switches + feeding.switches == fitted.influence.start.switches
    assert fitted.influence.stop.comes_from == []
    table = at_risk(fitted, "start").query("comes_from == 'standing'")
    assert np.exp(np.log(table["unprompted"]).mean()) == pytest.approx(LIE, rel=0.3)


def test_imitation_is_found_from_bouts_and_from_scans(fitted, imitating):
    for study in fitted, lying(scanned(imitating, 120)):
        found = study.influence
        assert (found.start.evidence, found.start.reachable, found.stop.rung) == ("fast", "fast", "none")
        assert found.correction.applied and found.start.strength.covers(STRENGTH)
        assert {own.rule for own in found.start.ranking} == {"everyone", "leader"}


def test_the_fitted_herd_behaves_like_the_log_and_one_that_ignores_the_others_does_not(fitted):
    assert fitted.herd_checks.fits and "distance" not in fitted.herd_checks.statistics["name"].tolist()
    fit, whole = fitted.influence, fitted._whole
    law = fit.fitted.herd.start
    law = replace(law, strengths=np.ones(6), habits=law.habits * 3)
    fit = replace(fit, fitted=replace(fit.fitted, herd=replace(fit.fitted.herd, start=law)))
    other = whole.changed(whole.settings, "checks", ["replicates"])
    other._parts["influence"] = replace(fit, behaviours={"lying": fit})
    assert "swing in the share that are in it" in other.herd_checks.labels("fails")


def test_a_strength_that_holds_back_has_an_interval_under_one():
    kind = fit_kind(lying(pen(5, size=4, days=6, strength=0.05)), "start")
    found = kind.found
    assert kind.pairs.empty
    assert found.holding and found.strength.covers(0.05) and found.strength.high < 0.4


@pytest.fixture(scope="module")
def in_pairs():
    partners = np.kron(np.eye(4), np.ones((2, 2)))
    return pen(6, size=8, days=3, strength=12, weights=1 + 30 * partners), partners


def test_ties_can_give_selective(in_pairs):
    log, partners = in_pairs
    rows = [(f"cow{i}", f"cow{j}", partners[i, j]) for i in range(8) for j in range(i)]
    found = start(lying(log, ties=pd.DataFrame(rows, columns=["from", "to", "kin"])))
    assert (found.evidence, found.reachable) == ("selective", "selective")
    assert found.weights[0].ratio.covers(31) and found.weights[0].ratio.low > 5
    assert start(lying(log)).reachable == "fast"


def test_slow_positions_say_who_is_near(in_pairs, tmp_path):
    log, rng = in_pairs[0], np.random.default_rng(1)
    times = FIRST_DAY + pd.to_timedelta(np.arange(0, 3 * DAY, 600), unit="s")
    places = [(f"cow{k}", time, k // 2 * 20.0, k % 2 * 3.0) for k in range(8) for time in times]
    fixes = pd.DataFrame(places, columns=["id", "time", "x", "y"])
    fixes[["x", "y"]] += rng.normal(0, 1, (len(fixes), 2))
    fixes.to_csv(tmp_path / "gps.csv", index=False)
    log.to_csv(tmp_path / "tags.csv", index=False)
    study = lying(tmp_path)
    found = study.influence.start
    assert (found.evidence, found.rule) == ("selective", "near") and study.influence.correction.applied
    assert found.switches == log.query("behaviour == 'lying' and start > @FIRST_DAY")["id"].size
    assert "neighbours_alike" in study.herd_checks.statistics["name"].tolist()


def test_the_fit_in_parts_is_the_fit_of_the_same_moments_at_once(fitted):
    scene = real_scene(fitted, fitted.settings)
    scales = risks.find_scales(scene)
    risk = risks.time_at_risk(scene, False, scales, np.random.default_rng(1))
    model = replace(Model.alone(Unknowns(risk, scales)), rule=Everyone()).freeing(Response())
    at_once, rows = model.fit(), np.arange(len(risk.at))
    arrays = ("spell", "at", "switched", "seconds", "span")
    parts = [replace(risk, **{key: getattr(risk, key)[k::3] for key in arrays}) for k in range(3)]
    whole = fit_whole(model.fit(use=rows % 4 == 0), parts)
    for name in "strength", "response.power":
        assert vars(whole.ratio({name: 1})) == pytest.approx(vars(at_once.ratio({name: 1})), rel=0.03)
    assert whole.prompted == pytest.approx(at_once.prompted, abs=0.01)


def test_a_long_record_uses_every_switch_and_says_what_is_sampled(fitted, imitating, monkeypatch):
    at_once = fitted.influence.start
    monkeypatch.setattr(risks, "MOST_MOMENTS", 5000)
    monkeypatch.setattr(log_observer, "_MOST_SWITCHES", 1500)
    study = lying(imitating)
    found = study.influence.start
    assert found.used == found.tested == found.switches > 2 * found.sampled
    assert at_risk(study, "start")["switched"].sum() == found.switches
    assert 0.3 < study.influence.fitted.repeated < 0.7 and study.influence.fitted.stretches >= 5
    assert found.evidence == "fast" and study.influence.correction.applied
    assert vars(found.strength) == pytest.approx(vars(at_once.strength), rel=0.25)
