"""The verdict goes no higher than the recording and a sham allow, and shows what it rests on."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from benchmarks.generators import herds
from stopgo.analysis.prompting.herd import real_scene, record_of
from stopgo.analysis.results.reported import as_reported
from stopgo.chain.memory import InMemory
from stopgo.cleaning.artefacts import Artefact
from stopgo.estimate import Estimate
from stopgo.influence import make_scene
from stopgo.influence.ceiling import ceiling_of
from stopgo.influence.evidence import LEAST_P, LEVELS, highest_rung
from stopgo.influence.find import find_kind
from stopgo.influence.passing import passing
from stopgo.influence.results import RungTest, Sham
from stopgo.influence.sparse import too_sparse
from stopgo.model import SHEEP
from stopgo.record.day import DAY
from stopgo.record.group import UNKNOWN
from stopgo.record.sham import sham_record
from stopgo.record.tables import make_record
from stopgo.settings import InfluenceSettings, Settings
from stopgo.synthetic import Design, generate_study
from tests.influence.herd import STRENGTH, found, herd, scene_of
from tests.logs.pen import lying, pen

PLAIN = InfluenceSettings(look_for=[])


def made(rung, z):
    p = max(LEAST_P, norm.sf(z))
    return RungTest(rung, z, p, p <= LEVELS[rung], LEVELS[rung])


def ladder(*zs):
    return [made(rung, z) for rung, z in zip(LEVELS, zs, strict=True)]


def scanned_each(seconds, *arguments, **options):
    tracks = herd(*arguments, **options)[0]
    seen = tracks[tracks["time"].round() % seconds == 0].assign(time=lambda own: own["time"].round())
    changed = seen["moving"] != seen.groupby("id")["moving"].shift()
    switches = seen[changed.fillna(False)].assign(time=lambda own: own["time"] - seconds / 2)
    return make_scene(seen, switches[["group", "time", "id", "moving"]].astype({"moving": bool}), seconds)


def test_each_test_gives_its_level_and_the_strength_within_its_own_comparison():
    for own in found("near", 1)[0].kinds.values():
        assert [test.level for test in own.tests] == [0.005, 0.002, 0.005]
        slow, fast, selective = (test.strength for test in own.tests)
        assert slow.covers(STRENGTH) and selective.low < 1.2 * STRENGTH < 1.5 * selective.high
        assert 1 < fast.low < STRENGTH
    for own in found(None, 1, cue=1.0, cue_time=900)[0].kinds.values():
        slow, fast, selective = (test.strength for test in own.tests)
        assert slow.low > 2 and fast.covers(1) and selective.covers(1)


def test_sparse_fixes_would_turn_a_slow_cue_into_fast_evidence_and_are_not_let():
    scene = scanned_each(15, None, 1, cue=1.0, cue_time=600, frames=20000, size=8)
    own = find_kind(scene, "start", PLAIN)
    assert own.found.tests[1].p < LEVELS["fast"]
    assert own.found.evidence == "slow" and not own.found.tests[1].passed and own.found.tests[1].void
    assert (own.found.ceiling.cause, own.found.ceiling.lowered) == ("sparse", True)
    assert "every 15" in own.said[0] and "too sparse" in own.said[0]


def test_fixes_that_resolve_the_bouts_set_no_ceiling():
    assert too_sparse(scene_of("near", 1)) == too_sparse(scanned_each(2, None, 1)) == []
    assert found("near", 1)[0].start.ceiling is None


def test_brief_walks_set_a_ceiling_unless_every_step_shows_one_pace():
    sheep = generate_study(SHEEP, Design(sizes=(30,), groups=(2,), duration=1200, noise=0.03), 1).fixes
    seldom = herds.make(replace(herds.HERDS["independent"], start=0.003), 1).drop(columns="truly_walking")
    for tracks, sparse in (sheep, False), (seldom[seldom["time"] % 10 == 0], True):
        scene = real_scene(InMemory("study", tracks, Settings()), Settings())
        rest, walk = (scene.spells["end"] - scene.spells["begin"]).groupby(scene.spells["moving"]).median()
        assert rest > 10 and walk < 2.5 and bool(too_sparse(scene)) == sparse


@pytest.mark.parametrize("rung", ["none", "slow", "fast"])
def test_no_rung_is_given_that_an_artefact_could_have_made(rung):
    artefacts = [Artefact("mended", "It was mended."), Artefact("fault", "It is there.", ceiling=rung)]
    own = find_kind(scene_of("near", 1, frames=2500), "start", PLAIN, artefacts=artefacts)
    assert own.found.evidence == highest_rung(own.found.tests) == rung
    assert (own.found.strength is None) == (rung == "none") and own.said == ["It is there."]


def test_an_animal_in_doubt_is_not_told_as_a_leader():
    artefacts = [Artefact("clocks", "Its clock is early.", ["g00"], animals=["a"])]
    own = find_kind(scene_of("leader", 1), "start", PLAIN, artefacts=artefacts).found
    unknown = own.animals.set_index("id")[["followed", "following"]].isna().all(axis=1)
    assert own.rule != "leader" and unknown[unknown].index.tolist() == ["a"]


@pytest.mark.parametrize(
    ("real", "sham", "rung"),
    [
        ((9, 9, 9), (9, 0, 0), None),  # a shared routine is what `slow` leaves open
        ((9, 9, 0), (4, 4, 0), "slow"),
        ((9, 9, 9), (4, 4, 0), None),  # a sudden cue is what `selective` rules out
        ((9, 9, 8.2), (0, 0, 7.8), "fast"),
        ((9, 9, 9), (0, 0, 3), None),
        ((9, 0, 8.2), (0, 0, 7.8), None),
    ],
)
def test_no_verdict_outruns_its_sham(real, sham, rung):
    tests = ladder(*sham)
    sham = Sham("rotated", highest_rung(tests), "none", Estimate(1, 1, 1), tests, ladder(0, 0, 0))
    ceiling = ceiling_of(ladder(*real), False, [], sham)
    assert (ceiling and ceiling.rung) == rung


def bouts(record):
    spells = record.spells
    whole = spells[spells["opened"] & spells["closed"]]
    return (whole["end"] - whole["begin"]).round(4)


@pytest.mark.parametrize(("options", "kind"), [({}, "rotated"), ({"size": 3, "groups": 4}, "groups")])
def test_a_sham_keeps_each_animals_own_bouts_and_parts_the_animals(options, kind):
    real = make_record(*herd("everyone", 1, **options))
    design, sham = sham_record(real, apart=200)
    assert design == kind
    assert bouts(sham).isin(bouts(real)).mean() > 0.99 and len(bouts(sham)) > 0.97 * len(bouts(real))

    def alike(record):
        states = [np.where(own.state == UNKNOWN, np.nan, own.state) for own in record.groups]
        return np.mean([pd.DataFrame(own).corr().to_numpy()[np.triu_indices(3, 1)] for own in states])

    assert alike(real) > 0.25 and abs(alike(sham)) < 0.08


def test_a_travelling_groups_sham_stays_a_group():
    real = make_record(*herd("near", 1))
    spreads = [
        np.nanmedian(np.abs(own.groups[0].place - own.groups[0].place[:, :1])[:, 1:])
        for own in (real, sham_record(real, apart=200)[1])
    ]
    assert spreads[1] == pytest.approx(spreads[0], rel=0.5)


def test_days_are_slid_whole_and_no_two_animals_share_one():
    study = lying(pen(1, size=6, days=3.0, strength=5.0, swing=1.0))
    real = record_of(study, study.settings)
    design, sham = sham_record(real, apart=3600)
    assert design == "days" and [len(own.ids) for own in sham.groups] == [3, 3]
    [group] = real.groups
    for own in sham.groups:
        slides = set()
        for column in range(3):
            times = own.switches.time[own.switches.column == column]
            slides |= {
                days
                for days in range(3)
                for animal in range(6)
                if np.isin(
                    ((times + days * DAY) % (3 * DAY)).round(),
                    group.switches.time[group.switches.column == animal].round(),
                ).all()
            }
        assert slides == {0, 1, 2}
    start = study.influence.start
    assert (start.sham.kind, start.sham.evidence) == ("days", "none") and start.evidence != "none"
    assert start.sham.strength.high < start.strength.low


def test_power_is_the_share_that_pass_and_the_hours_follow_the_root_law():
    needed = norm.isf(LEVELS["fast"])
    tests = [made("fast", z) for z in norm.ppf((np.arange(200) + 0.5) / 200, needed)]
    half = passing(tests, False, repeated=1.0, hours=2.0)
    assert (half.power, half.herds) == (0.5, 200)
    assert half.hours == pytest.approx(2 * (1 + norm.ppf(0.8) / needed) ** 2, rel=0.02)
    # The same herds as a sample of a record of just that length.
    assert passing(tests, False, 2 / half.hours, half.hours).power == pytest.approx(0.8, abs=0.02)
    held = [replace(test, z=-test.z) for test in tests]
    assert passing(held, True, 1.0, 2.0) == half


def test_nothing_is_foretold_of_a_test_that_herds_pass_only_by_chance():
    tests = [made("selective", z) for z in norm.ppf((np.arange(20) + 0.5) / 20)]
    assert passing(tests, False, 1.0, 2.0).hours is None and passing(tests, False, 0.1, 2.0) is None


def test_other_cuts_and_simulated_herds_bear_out_a_plain_case():
    study = InMemory(
        "herd", Path(__file__).parents[1] / "released/2/study", Settings(checks={"replicates": 20})
    )
    start = as_reported(study).influence.start
    assert [own.used for own in start.cuts] == [True] + [False] * 4
    assert len({(own.threshold, own.smoothing) for own in start.cuts}) == 5
    assert start.cuts[0].strength == start.uncorrected.strength
    assert all(own.evidence in ("fast", "selective") and own.strength.low > 1 for own in start.cuts)
    assert (start.tests[0].power, start.tests[0].herds, start.sham.evidence) == (1, 4, "none")


@pytest.mark.parametrize(("zs", "kept"), [([1.0], 1.0), ([3.4, 0.5, 1.2], 1.2), ([2.2, 3.3, 3.0], 3.0)])
def test_a_sham_that_comes_close_is_drawn_again_and_the_middle_one_stands(monkeypatch, zs, kept):
    left = {kind: list(zs) for kind in ("start", "stop")}

    def drawn(design, scene, kind, *rest):
        return Sham(
            design, "none", "none", Estimate(1, 1, 1), ladder(0, left[kind].pop(0), 0), ladder(0, 0, 0)
        )

    monkeypatch.setattr("stopgo.analysis.prompting.sham.try_sham", drawn)
    found = lying(pen(1, days=3.0)).sham.found["lying"]
    assert left == {"start": [], "stop": []} and found["start"].tests[1].z == kept


def test_what_a_fitted_routine_leaves_is_not_told_as_a_strength(shared):
    settings = Settings(influence={"look_for": []})
    flies = InMemory("flies", shared / "data/flies-in-tubes", settings).about("active")
    slow = find_kind(real_scene(flies, settings), "stop", PLAIN).found.tests[0]
    assert slow.p > 0.05 and slow.strength is None  # each is alone in its tube, yet the fit gives over 2
