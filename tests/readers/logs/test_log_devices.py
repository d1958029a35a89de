"""BORIS, IceTag and TriKinetics, on made-up files and on those of others."""

import json

import numpy as np
import pandas as pd
import pytest

from stopgo.errors import InputError
from tests.readers.barn import assert_same_bouts, barn, dated, from_text, logged, rows
from tests.readers.herd import faults, warned

EVENTS = [
    [1.0, "Ann", "graze", "", "START"],
    [2.0, "Bea", "scan", "left", "START"],
    [3.0, "Ann", "scan", "", "START"],
    [4.0, "", "bark", "", "POINT"],
    [5.0, "Bea", "scan", "right", "START"],
    [6.0, "Bea", "scan", "left", "STOP"],
    [7.0, "Ann", "scan", "", "STOP"],
    [8.0, "Bea", "scan", "right", "STOP"],
    [9.0, "Ann", "graze", "", "STOP"],
    [19.5, "Bea", "graze", "", "START"],
    [30.0, "Bea", "graze", "", "STOP"],
]
SCORED = [("Ann", "graze", 1, 9), ("Ann", "scan", 3, 7), ("Bea", "scan", 2, 8), ("Bea", "graze", 19.5, 30)]
AGGREGATED = (
    "Observation id,Observation date,Coding duration,group,Subject,Behavior,Behavior type,Start (s),Stop (s),"
    "Duration (s),Image index start|{0}Ann,graze,STATE,1.000,9.000,8,NA|{0}Ann,scan,STATE,3.000,7.000,4,NA|"
    "{0}Bea,scan,STATE,2.000,6.000,4,NA|{0}Bea,scan,STATE,5.000,8.000,3,NA|{0}Bea,graze,STATE,19.5,30,10.5,NA|"
    "{0}No focal subject,bark,POINT,4.000,4.000,NA,NA"
).format("day 1,2024-05-01 10:00:00,29,x,")
OLD_TABULAR = (
    "Observation id,day 1|,|Time offset (s),0.0|,|Time,Total length,Subject,Behavior,Modifier 1,Status|"
)
OLD_TABULAR += "|".join("{},30,{},{},{},{}".format(*event) for event in EVENTS)
NEW_TABULAR = "Observation id,Observation duration,Status,Subject,Behavior,Modifier #1,Behavior type,Time|"
NEW_TABULAR += "|".join("day 1,29,wild,{1},{2},{3},{4},{0}".format(*event) for event in EVENTS)


def project(events=EVENTS, **observation):
    kinds = {"graze": "State event", "scan": "State event with coding map", "bark": "Point event"}
    ethogram = {str(i): {"code": code, "type": kind} for i, (code, kind) in enumerate(kinds.items())}
    own = {"events": [[*event[:4], "a comment", 12] for event in events], "type": "MEDIA"} | observation
    return json.dumps({"time_format": "s", "behaviors_conf": ethogram, "observations": {"day 1": own}})


@pytest.mark.parametrize("text", [project(), AGGREGATED, OLD_TABULAR, NEW_TABULAR], ids=range(4))
def test_boris(text, tmp_path):
    result = from_text(tmp_path, text, name="a.boris" if text[0] == "{" else "a.csv", between_bouts="out")
    assert rows(result.log) == SCORED
    assert list(result.log.group.unique()) == ["day 1"]
    assert rows(result.points.astype(object).fillna("")) == [("", "bark", 4)]
    assert not warned(result, "another behaviour")


def test_boris_names_a_state_that_is_never_stopped(tmp_path):
    result = from_text(tmp_path, project(EVENTS[:-1]), name="a.boris", between_bouts="out")
    assert warned(result, "a.boris, event 10: 'Bea' of group 'day 1' has a bout that is never closed")
    assert rows(result.seen) == [("Ann", 1, 9), ("Bea", 2, 19.5)]


def test_a_project_is_read_before_its_exports(tmp_path):
    (tmp_path / "a.csv").write_text(AGGREGATED.replace("|", "\n").replace("19.5", "25"))
    result = from_text(tmp_path, project(), name="b.boris", between_bouts="out")
    assert rows(result.log) == SCORED
    assert warned(result, "a.csv: the observation 'day 1' is also in b.boris")


def test_boris_scan_sampling(tmp_path):
    events = [[0, "Ann", "bark", ""], [60, "Ann", "sit", ""], [120, "Ann", "sit", ""]]
    result = from_text(tmp_path, project(events, type="LIVE", scan_sampling_time=60), name="a.boris")
    assert rows(result.log) == [("Ann", "bark", 0, 30), ("Ann", "sit", 30, 120)]


def test_a_damaged_project_is_named(tmp_path):
    with pytest.raises(InputError, match=r"a\.boris: damaged"):
        from_text(tmp_path, project()[:-20], name="a.boris")


@pytest.mark.parametrize("counts_bouts", [True, False])
def test_icetag_gives_the_second_of_each_switch(counts_bouts, tmp_path):
    bouts = barn(cows=1).replace("feeding", "lying")
    bouts.loc[2, "start"] = bouts.loc[1, "end"] = bouts.end[1] // 60 * 60  # on the minute
    lies = np.repeat(bouts.behaviour == "lying", (bouts.end - bouts.start).astype(int)).to_numpy()
    downs = (np.diff(lies.astype(int), prepend=0) == 1).reshape(-1, 60).sum(axis=1)
    lying = lies.reshape(-1, 60).sum(axis=1)
    stamps = dated(pd.DataFrame({"time": 60 * np.arange(len(lying))})).time.dt
    table = pd.DataFrame({"Date": stamps.strftime("%d.%m.%Y"), "Time": stamps.time, "Motion Index": 1})
    for name, seconds in (("Standing", 60 - lying), ("Lying", lying)):
        table[name] = [f"{own // 60}:{own % 60:02}.0" for own in seconds]
    table = table.assign(**{"Lying Bouts": downs}) if counts_bouts else table
    text = "IceTag ID:,,1|File Time Zone:,,GMT Standard Time||" + table.to_csv(index=False)
    assert_same_bouts(from_text(tmp_path, text, name="cow1.csv"), bouts)


def monitor(counts, status, kinds=("0",)):
    """A row of `counts` for each minute."""
    stamps = pd.date_range("2017-06-30 23:00", periods=len(counts), freq="min").strftime("%d %b %y\t%H:%M:%S")
    return "|".join(
        "\t".join(
            map(str, [i, stamp, status[i], 0, 0, 0, kind, 0, 1, *(counts[i] if kind != "Pn" else [7] * 32)])
        )
        for i, stamp in enumerate(stamps)
        for kind in kinds
    )


@pytest.mark.parametrize("kinds", [("0",), ("Pn", "CT")])
def test_dam(kinds, tmp_path):
    counts = np.zeros((6, 32), int)
    counts[:, 0], counts[:, 1] = [0, 3, 0, 0, 1, 0], [2, 2, 2, 0, 0, 0]
    result = from_text(tmp_path, monitor(counts, [1, 1, 1, 51, 1, 1], kinds), name="M1.txt")
    assert rows(result.log) == [
        ("ch01", "active", 30, 90),
        ("ch01", "active", 240, 270),
        ("ch02", "active", 0, 120),
    ]
    assert rows(result.seen) == [
        (name, *edges) for name in ("ch01", "ch02") for edges in ((0, 120), (240, 300))
    ]
    assert result.quality["groups"][0]["name"] == "M1"
    assert warned(result, "no activity is ever counted of 'ch03', 'ch04'")


def test_the_files_of_others(shared):
    rats = logged(shared / "data/rats-drinking")
    assert (len(rats.log), rats.log.group.nunique(), rats.quality["log"]["between_bouts"]) == (9056, 8, "out")
    cows = logged(shared / "data/formats/icetag").log.query("behaviour == 'lying'")
    lying = (cows.end - cows.start).groupby(cows.id)
    assert (list(lying.size()), list((lying.sum() / 1728).round())) == ([33, 33, 44], [65, 62, 63])
    flies = logged(shared / "data/flies-in-tubes")
    assert [name for name, own in faults(flies).items() if "lifeless" in own] == ["ch26"]
    boris = shared / "data/formats/boris"
    whole = logged(boris / "test.boris").log
    for name in ("events_tabular.csv", "events_tabular.xlsx", "aggregated_events_test_full_1.tsv"):
        own = logged(boris / name).log
        assert rows(own) == rows(whole[whole.group == own.group[0]])
