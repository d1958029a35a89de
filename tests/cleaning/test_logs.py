"""Unseen is not absent, and each fault of a log is named and counted."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from stopgo.cleaning.logs.spans import union
from stopgo.cleaning.settings import CleaningSettings
from stopgo.errors import InputError
from tests.readers.barn import as_scanned, assert_same_bouts, barn, dated, from_text, logged, rows, scans
from tests.readers.herd import faults, warned

BOUTS = barn()
SCANS = scans(BOUTS)
VISITS = "id,start,end|a,10,20|a,100,110|a,130,140|a,300,310|b,0,5|b,400,405"
edges = st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)), max_size=8)


@given(edges, edges)
def test_spans_agree_with_sets_of_seconds(first, second):
    def seconds(pairs):
        return {at for start, end in pairs for at in range(int(start), int(end))}

    a, b = (union(*np.array(own, float).reshape(-1, 2).T) for own in (first, second))
    assert seconds(zip(*a.within(b), strict=True)) == seconds(first) & seconds(second)
    assert seconds(zip(*a.without(b), strict=True)) == seconds(first) - seconds(second)
    assert (a.without(b).lengths > 0).all() and (a.without(b).gaps().lengths > 0).all()


def test_time_between_visits_is_out_of_them(tmp_path):
    result = from_text(tmp_path, VISITS)
    assert set(result.log.behaviour) == {"bout"} and result.quality["log"]["between_bouts"] == "out"
    assert rows(result.seen) == [("a", 10, 310), ("b", 0, 405)]
    assert rows(from_text(tmp_path, VISITS, watched_together=True).seen) == [("a", 0, 405), ("b", 0, 405)]
    assert len(from_text(tmp_path, VISITS, between_bouts="unknown").seen) == 6


@pytest.mark.parametrize("kept", [["lying"], ["lying", "feeding"]])
def test_behaviours_that_do_not_fill_the_time(kept):
    bouts = BOUTS[BOUTS.behaviour.isin(kept)]
    result = logged(bouts)
    assert_same_bouts(result, bouts)
    assert rows(result.seen) == [(name, own.start.min(), own.end.max()) for name, own in bouts.groupby("id")]


def test_a_gap_among_behaviours_that_fill_the_time_is_unknown():
    result = logged(BOUTS.drop(index=5))
    assert rows(result.seen)[:2] == [("cow1", 0, BOUTS.start[5]), ("cow1", BOUTS.end[5], 43200)]
    assert faults(result) == {"cow1": {"long_gap": 1}}
    assert len(logged(BOUTS.drop(index=5), between_bouts="out").seen) == 3


@pytest.mark.parametrize("early", [1, 0.001, -0.4])
def test_an_end_just_beside_the_next_start_is_one_switch(early):
    assert_same_bouts(logged(BOUTS.assign(end=BOUTS.end - early * (BOUTS.end < 43200))), BOUTS)


@pytest.mark.parametrize(("label", "settings"), [("Out of sight", {}), ("shed", {"unknown": ["Shed"]})])
def test_labels_that_mean_unseen(label, settings):
    bouts = BOUTS.assign(behaviour=BOUTS.behaviour.mask(BOUTS.index == 5, label))
    result = logged(bouts, **settings)
    assert_same_bouts(result, BOUTS.drop(index=5))
    assert len(result.seen) == 4 and warned(result, "input.unknown") == (not settings)
    scanned = logged(scans(bouts), **settings)
    assert rows(scanned.seen)[0] == ("cow1", 0, np.ceil(BOUTS.start[5] / 60) * 60 - 60)


def test_unseen_overrules_a_bout_that_runs_through_it(tmp_path):
    result = from_text(tmp_path, "id,behaviour,start,end|a,lie,0,50|a,not visible,20,30|a,lie,70,90")
    assert rows(result.log) == [("a", "lie", 0, 20), ("a", "lie", 30, 50), ("a", "lie", 70, 90)]
    assert rows(result.seen) == [("a", 0, 20), ("a", 30, 90)]


def test_doubtful_labels_are_named():
    bouts = BOUTS.copy()
    bouts.loc[[0, 1], "behaviour"] = ["Standing.", "hidden"]
    result = logged(bouts, unknown=["shed"])
    assert set(result.log.behaviour) == {"standing", "lying", "feeding", "hidden"}
    assert all(
        warned(result, words) for words in ("spelling of 'standing'", "'hidden' is taken", "names 'shed'")
    )


@pytest.mark.parametrize(
    ("row", "fault", "words", "seen"),
    [
        ("a,200,", "unclosed", "never closed", [(10, 200), (300, 310)]),
        ("a,220,200", "backwards", "ends before it starts", [(10, 200), (300, 310)]),
        ("a,,200", "unopened", "no start", [(10, 140), (200, 310)]),
        ("a,105,108", "overlap", "overlaps an earlier one", [(10, 310)]),
        ("a,200,200", "no_length", "ends as it starts", [(10, 310)]),
        ("a,200000000,200000010", "wild_time", "far outside", [(10, 310)]),
    ],
)
def test_faulty_bouts(row, fault, words, seen, tmp_path):
    result = from_text(tmp_path, f"{VISITS}|{row}")
    assert faults(result)["a"][fault] == 1
    (warning,) = result.quality["warnings"]
    assert warning.startswith("log.csv, line 8: 'a'") and words in warning
    assert [own[1:] for own in rows(result.seen) if own[0] == "a"] == seen
    assert len(result.log) == 6


def test_two_behaviours_at_once_are_kept_and_named():
    bouts = BOUTS.assign(end=BOUTS.end + 100 * (BOUTS.index == 4))
    result = logged(pd.concat([bouts, bouts[:2]], ignore_index=True))
    assert_same_bouts(result, bouts)
    assert faults(result) == {"cow1": {"crossing": 1, "duplicate": 2}}
    assert warned(result, "row 5: 'cow1' of group 'all' has a bout that overlaps one of another behaviour")


@pytest.mark.parametrize("layout", ["visits", "changes"])
def test_the_night_between_two_sessions_is_unknown(layout):
    day = barn(hours=4)
    both = pd.concat([day, day.assign(start=day.start + 86400, end=day.end + 86400)])
    table = both[both.behaviour != "standing"] if layout == "visits" else both.drop(columns="end")
    result = logged(table)
    assert not ((result.seen.start < 50000) & (result.seen.end > 50000)).any()
    assert len(result.seen) == 6 and warned(result, "cleaning.max_silence")
    assert len(logged(table, {"max_silence": 86400}).seen) == 3


def test_an_animal_that_is_away_for_days():
    visits = barn(hours=100).query("behaviour == 'feeding' and not (id == 'cow2' and 50000 < start < 200000)")
    result = logged(visits)
    assert list(result.seen.id) == ["cow1", "cow2", "cow2", "cow3"] and warned(result, "written of 'cow2'")


def test_visits_make_a_meal(tmp_path):
    result = from_text(tmp_path, VISITS, {"join": 20})
    assert [own[2:] for own in rows(result.log)[:3]] == [(10, 20), (100, 140), (300, 310)]
    assert faults(result) == {"a": {"joined": 1}}


def test_a_joined_break_takes_its_bout_with_it_but_never_spans_the_unseen(tmp_path):
    text = (
        "id,behaviour,start,end|a,eat,0,50|a,stand,50,60|a,eat,60,90|a,oos,90,95|a,eat,95,99|a,stand,99,200"
    )
    result = from_text(tmp_path, text, {"join": {"eat": 30}})
    assert rows(result.log) == [("a", "eat", 0, 90), ("a", "eat", 95, 99), ("a", "stand", 99, 200)]
    with pytest.raises(InputError, match=r"cleaning\.join names 'feed'"):
        from_text(tmp_path, text, {"join": {"feed": 30}})


@pytest.mark.parametrize("wrong", [{"join": -1}, {"join": {"eat": 1e9}}, {"max_silence": 1e9}])
def test_numbers_have_bounds(wrong):
    with pytest.raises(ValidationError):
        CleaningSettings(**wrong)


@pytest.mark.parametrize("table", [BOUTS, SCANS], ids=["bouts", "scans"])
@pytest.mark.parametrize(
    ("start", "end", "seen"),
    [
        (3600, 7200, [(3600, 7200)]),
        ("2025-03-17 01:00", "2025-03-17 02:00", [(3600, 7200)]),
        ("10:00", "01:00", [(0, 3600), (36000, 43140)]),
    ],
)
def test_time_window(table, start, end, seen):
    result = logged(dated(table), {"start": start, "end": end}, time_zone="Asia/Kolkata")
    assert [(first, min(last, 43140)) for name, first, last in rows(result.seen) if name == "cow1"] == seen


def test_a_daily_window_follows_summer_time():
    stamps = pd.to_datetime(["2025-03-29 00:00", "2025-03-30 12:00", "2025-03-31 00:00"])
    table = pd.DataFrame({"id": "a", "behaviour": ["lie", "eat"], "start": stamps[:2], "end": stamps[1:]})
    result = logged(table, {"start": "06:00", "end": "08:00"}, time_zone="Europe/Paris")
    assert [(start / 3600, end / 3600) for _, start, end in rows(result.seen)] == [(6, 8), (29, 31)]


def test_a_wrong_clock_is_named_and_shifted():
    late = 86400 * (BOUTS.id == "cow2")
    table = dated(BOUTS.assign(start=BOUTS.start + late, end=BOUTS.end + late))
    assert warned(logged(table), "'cow2' is never recorded with the others")
    assert_same_bouts(logged(table, {"shift": {"cow2": -86400}}), BOUTS)
    with pytest.raises(InputError, match=r"cleaning\.shift names 'cow9'"):
        logged(table, {"shift": {"cow9": 1}})


def test_copies_and_slips_are_named():
    table = pd.concat([BOUTS, BOUTS[BOUTS.id == "cow1"].assign(id="twin"), BOUTS[:1].assign(id="Cow1")])
    result = logged(table)
    assert warned(result, "'all/twin' as 'all/cow1'") and warned(result, "may be a slip for 'cow1'")


@pytest.mark.parametrize("trouble", ["loggers out of step", "an observer's jitter", "a later second session"])
def test_scans_are_snapped_to_one_clock(trouble):
    off = {
        "loggers out of step": SCANS.id.map({"cow1": 0, "cow2": 13, "cow3": 27}),
        "an observer's jitter": np.random.default_rng(0).integers(-12, 13, len(SCANS)),
        "a later second session": (SCANS.time > 20000)
        * (6028 + SCANS.id.map({"cow1": 0, "cow2": 2, "cow3": 4})),
    }[trouble]
    result = logged(dated(SCANS.assign(time=SCANS.time + off)))
    assert result.quality["groups"][0]["interval"] == 60
    if trouble == "a later second session":
        assert (
            result.seen.start.nunique() == result.seen.end.nunique() == 2 and not (result.seen.end % 60).any()
        )
    else:
        assert_same_bouts(result, as_scanned(BOUTS))


def test_switches_of_one_scan_have_the_very_same_time():
    frames = pd.DataFrame(
        {"id": np.repeat(["a", "b"], 900), "time": np.tile(np.arange(900) / 30, 2).round(3)}
    )
    result = logged(frames.assign(behaviour=np.where(frames.time // 7 % 2, "up", "down"))[3:])
    a, b = (own.end.to_numpy() for _, own in result.log.groupby("id"))
    assert list(a) == list(b) and a[:4] == pytest.approx(np.arange(1, 5) * 7 - 1 / 60, abs=0.002)


def test_missing_and_conflicting_scans(tmp_path):
    text = "id,time,behaviour|a,0,lie|a,10,lie|a,30,lie|a,40,eat|a,40,eat|a,50,lie|a,50,eat|a,60,eat"
    result = from_text(tmp_path, text)
    assert rows(result.seen) == [("a", 0, 10), ("a", 30, 40)] and warned(result, "line 7: 'a'")
    assert faults(result) == {"a": {"duplicate": 1, "conflict": 1, "unseen": 1, "long_gap": 2, "lone": 1}}
    assert rows(from_text(tmp_path, text, {"max_gap": 20}).log) == [("a", "lie", 0, 35), ("a", "eat", 35, 60)]


def test_a_coarser_interval_thins_the_scans():
    assert_same_bouts(logged(SCANS[SCANS.time < 43100], {"interval": 120}), as_scanned(BOUTS, 120))


def test_scans_that_are_written_only_for_one_behaviour():
    lying = as_scanned(BOUTS).query("behaviour == 'lying'")
    assert_same_bouts(
        logged(SCANS.assign(behaviour=SCANS.behaviour.where(SCANS.behaviour == "lying"))), lying
    )
    listed = logged(SCANS[SCANS.behaviour == "lying"])
    ends = SCANS[SCANS.behaviour == "lying"].groupby("id").time.agg(["min", "max"]).loc[lying.id].to_numpy().T
    assert_same_bouts(listed, lying.assign(start=lying.start.clip(*ends), end=lying.end.clip(*ends)))
    two = SCANS[SCANS.behaviour != "standing"]
    assert warned(logged(two), "input.between_bouts") and len(logged(two, between_bouts="out").seen) == 3


def counted(low, high):
    rng, feeds = np.random.default_rng(0), SCANS.behaviour == "feeding"
    counts = np.where(feeds, rng.integers(*high, len(SCANS)), rng.integers(*low, len(SCANS)))
    return SCANS.drop(columns="behaviour").assign(activity=counts)


@pytest.mark.parametrize(
    ("table", "settings", "above"),
    [
        (counted((0, 1), (1, 9)), {}, 0),
        (counted((0, 1), (1, 9)).pivot(index="time", columns="id", values="activity"), {}, 0),
        (counted((5, 21), (200, 900)), {}, 20),
        (counted((0, 3), (3, 9)), {"active_above": 2}, 2),
    ],
)
def test_counts_are_cut(table, settings, above):
    result = logged(table, **settings)
    assert_same_bouts(result, as_scanned(BOUTS).query("behaviour == 'feeding'").assign(behaviour="active"))
    cut = result.quality["log"]["cut"]
    assert (cut["above"], cut["chosen"], sum(cut["scans"])) == (above, not settings, len(SCANS))
    assert warned(result, "input.active_above") == (above == 20)


def test_a_dead_animal_is_not_resting():
    table = scans(barn(hours=30), 300)
    table["count"] = (table.pop("behaviour") == "standing") & ~((table.id == "cow2") & (table.time > 36000))
    table = table.astype({"count": int})
    last = table.query("id == 'cow2' and count == 1").time.max()
    result = logged(table)
    assert rows(result.seen)[1] == ("cow2", 0, last) and warned(result, "counted of 'cow2' for 12 hours")
    assert rows(logged(table, {"keep_still": ["cow2"]}).seen)[1] == ("cow2", 0, 107700)
