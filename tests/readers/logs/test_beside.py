"""What lies beside a log: positions and side tables. And what lies beside tracks stays a side file."""

import json

import numpy as np
import pandas as pd
import pytest

from stopgo.chain.memory import InMemory
from stopgo.cli import main
from stopgo.errors import InputError
from stopgo.settings import Settings
from tests.readers.barn import MIDNIGHT, as_scanned, assert_same_bouts, barn, dated, logged, rows, scans
from tests.readers.herd import herd, tidy, warned

BOUTS = barn()


def gps(step):
    """The cows amble east, from a minute before the log starts."""
    time = np.arange(-60.0, 43200, step)
    own = [
        {"id": f"cow{cow}", "time": time, "x": time / 100 + 50, "y": np.sin(time) + cow} for cow in (1, 2, 3)
    ]
    return pd.concat(map(pd.DataFrame, own))


def test_slow_positions_in_files_of_their_own(tmp_path):
    dated(BOUTS).assign(pen="p").to_csv(tmp_path / "tags.csv", index=False)
    (tmp_path / "gps").mkdir()
    for name, own in dated(gps(300)).replace("cow3", "bull").groupby("id"):
        own.drop(columns="id").to_csv(tmp_path / "gps" / f"{name}.csv", index=False)
    result = logged(tmp_path)
    assert_same_bouts(result, BOUTS)
    assert result.quality["log"]["positions"] and warned(result, "is read as a log of behaviour")
    assert warned(result, "positions of “bull” are not used") and warned(result, "no positions of 'cow3'")
    assert set(zip(result.table.group, result.table.id, strict=True)) == {("p", "cow1"), ("p", "cow2")}
    np.testing.assert_allclose(result.table.x, result.table.time / 100 + 50)
    assert (result.table.time.min(), result.table.timestamp[0].timestamp()) == (
        -60,
        MIDNIGHT.timestamp() - 60,
    )
    assert "log" not in tidy(tmp_path, read_as="tracks").quality


def test_each_kind_of_file_has_its_own_headers(tmp_path):
    scans(BOUTS).rename(columns={"behaviour": "Was", "id": "Wer"}).to_csv(tmp_path / "tags.csv", index=False)
    gps(300).to_csv(tmp_path / "gps.csv", index=False)
    result = logged(tmp_path, columns={"state": "Was", "id": "Wer"})
    assert_same_bouts(result, as_scanned(BOUTS))
    assert result.table.id.nunique() == 3


@pytest.mark.parametrize("form", ["frame", "file"])
@pytest.mark.parametrize("settings", [{"columns": {"state": "state"}}, {}])
def test_no_state_is_dropped_for_lack_of_a_position(form, settings, tmp_path):
    table = herd(seconds=900).replace({"state": {1: "walking", 0: "stopped"}})
    table.loc[table.time % 30 > 0, ["x", "y"]] = np.nan
    table.to_csv(tmp_path / "tracks.csv", index=False)
    result = logged(table if form == "frame" else tmp_path, **settings)
    own = table[table.id == "2"]
    starts = own.time[(own.state == "walking") & (own.state.shift() == "stopped")]
    assert list(result.log.query("id == '2' and behaviour == 'walking'").start) == list(starts - 0.5)
    assert result.quality["groups"][0]["fixes"] == len(table)
    assert (result.quality["log"]["position_groups"][0]["interval"], len(result.table)) == (30, 120)


def test_own_words_for_walking_beside_slow_positions():
    table = herd().replace({"state": {1: "trot", 0: "graze"}})
    table.loc[table.time % 10 > 0, ["x", "y"]] = np.nan
    result = logged(table, columns={"state": "state"}, walking=["trot"], stopped=["graze"])
    assert [own["name"] for own in result.quality["log"]["behaviours"]] == ["stopped", "walking"]


def test_a_long_outage_leaves_tracks_as_tracks():
    table = herd()
    table.loc[table.time > 100, ["x", "y"]] = np.nan
    assert tidy(table, columns={"state": "state"}).table.state.notna().sum() == 404


SIDE_FILES = {
    "scored, beside fast fixes": (2, BOUTS),
    "deployments": (300, BOUTS.groupby("id").agg({"start": "min", "end": "max"}).reset_index()),
    "an hour of validation": (300, BOUTS[BOUTS.end < 3600]),
    "scans slower than the fixes": (300, scans(BOUTS, 3600)),
    "a collar's activity": (300, scans(BOUTS).drop(columns="behaviour").assign(activity=3)),
    "a faulty log": (300, BOUTS.assign(start="soon 1")),
}


@pytest.mark.parametrize("case", SIDE_FILES)
def test_a_side_file_does_not_turn_tracks_into_a_log(case, tmp_path):
    step, side = SIDE_FILES[case]
    gps(step).head(3000).to_csv(tmp_path / "gps.csv", index=False)
    alone = tidy(tmp_path)
    side.to_csv(tmp_path / "side.csv", index=False)
    result = tidy(tmp_path)
    assert "log" not in result.quality and result.table.equals(alone.table)
    assert "input.read_as" in result.quality["files"][1]["notes"][0]


def test_fast_positions_beside_a_log_that_is_asked_for():
    table = herd().rename(columns={"state": "doing"}).replace({"doing": {1: "trot", 0: "graze"}})
    result = logged(table, columns={"behaviour": "doing"})
    assert len(result.table) == len(table) and set(result.log.behaviour) == {"trot", "graze"}
    with pytest.raises(InputError, match="no column of behaviours"):
        logged(table, read_as="log")


def test_side_tables_and_columns_of_a_log():
    log = dated(BOUTS).assign(group="p", breed=BOUTS.id.map({"cow1": "a", "cow2": "b", "cow3": "b"}))
    calls = dated(pd.DataFrame({"group": "p", "behaviour": ["Bark", "moo"], "start": [500.0, 600.0]}))
    influence = {
        "covariates": ["breed", "mass"],
        "table": pd.DataFrame({"id": ["cow1", "cow2", "cow3"], "mass": [600, 650, 700]}),
        "ties": dated(pd.DataFrame({"from": ["cow1"], "to": ["cow2"], "time": [100], "kin": [1]})),
        "cues": dated(pd.DataFrame({"time": [7200]})),
    }
    settings = Settings(input={"cues": ["bark"], "time_zone": "Europe/Paris"}, influence=influence)
    study = InMemory("barn", pd.concat([log, calls], ignore_index=True), settings)
    assert study.covariates.query("covariate == 'breed'")[["time", "level"]].values.tolist() == [
        [0, "a"],
        [0, "b"],
        [0, "b"],
    ]
    assert list(study.covariates.query("covariate == 'mass'").number) == [600, 650, 700]
    assert study.ties[["group", "time"]].values.tolist() == [["p", 100]]
    assert study.cues[["kind", "time"]].values.tolist() == [["cue", 7200], ["Bark", 500]]
    assert study.cues.id.isna().all() and study.quality.log.points == {"Bark": 1, "moo": 1}
    assert study.quality.time_zone == "Europe/Paris"


def test_dated_tracks_say_when_their_clock_starts():
    study = InMemory("herd", dated(herd()), Settings(input={"time_zone": "Africa/Windhoek"}))
    assert (study.quality.groups[0].zero, study.quality.log) == (MIDNIGHT.timestamp() - 7200, None)
    assert rows(study.log) == rows(study.seen) == rows(study.points) == []


def test_check_and_init_tell_a_log_in_its_own_words(tmp_path, capsys):
    BOUTS.to_csv(tmp_path / "log.csv", index=False)
    assert main(["check", str(tmp_path)]) == 0
    printed = capsys.readouterr().out
    assert f"lying: {(BOUTS.behaviour == 'lying').sum()} bouts" in printed
    assert "Time between bouts is unknown" in printed and "walk" not in printed and "fix" not in printed
    assert main(["check", str(tmp_path), "--json"]) == 0
    (group,) = json.loads(capsys.readouterr().out)["groups"]
    assert (group["fixes"], group["interval"], group["duration"]) == (len(BOUTS), 1, 43200)
    assert main(["init", str(tmp_path)]) == 0
    assert "lying: " in (tmp_path / "study.yaml").read_text(encoding="utf-8")


def test_states_of_tracks_that_were_not_seen():
    table = herd().replace({"state": {1: "walk", 0: "graze"}})
    table.loc[table.time.between(100, 109), "state"] = "Out of sight"
    told = {"columns": {"state": "state"}, "walking": ["walk"]}
    with pytest.raises(InputError, match=r"input\.unknown"):
        tidy(table, **told, stopped=["graze"])
    assert warned(tidy(table, **told, stopped=["graze", "out of sight"]), "List it under input.unknown")
    for listed in {"stopped": ["graze"], "unknown": ["out of sight"]}, {"stopped": ["graze", "out of sight"]}:
        assert list(tidy(table, **told, **listed).table.state.isna()) == list(table.state == "Out of sight")


def test_states_of_tracks_that_are_written_only_where_they_change():
    table, told = herd(), {"columns": {"state": "state"}}
    sparse = table.assign(state=table.state.where(table.state != table.groupby("id").state.shift()))
    assert list(tidy(sparse.sample(frac=1, random_state=0), **told).table.state) == list(table.state)
    spots = tidy(table.assign(state=table.state.where(table.time % 5 == 0)), **told)
    assert spots.table.state.count() == len(table) / 5 and warned(spots, "set input.rows to changes")
