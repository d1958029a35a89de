"""Side tables get what tracks get: their headers, marks, letter case, times and shifts."""

import numpy as np
import pandas as pd
import pytest

from stopgo.chain.memory import InMemory
from stopgo.errors import InputError
from stopgo.readers.covariates import read_covariates
from stopgo.readers.cues import read_cues
from stopgo.readers.latencies import read_latencies
from stopgo.readers.settings import InputSettings
from stopgo.readers.ties import read_ties
from stopgo.settings import Settings

START = pd.Timestamp("2024-06-05 14:00", tz="Europe/Paris")
IDS = ["007", "Bo", "Cy"]
TRACKS = pd.DataFrame(
    [("north", name, time, time + k, k) for k, name in enumerate(IDS) for time in np.arange(0.0, 1801, 10)],
    columns=["group", "id", "time", "x", "y"],
)
DATED = TRACKS.assign(timestamp=START + pd.to_timedelta(TRACKS["time"], "s"))


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "side.csv").write_text(text, encoding="utf-8")
        return tmp_path / "side.csv"

    return write


def column(cells, separator=","):
    return f"id{separator}v\n" + "".join(
        f'{name}{separator}"{cell}"\n' for name, cell in zip(IDS, cells, strict=True)
    )


def values(path, what="number", **settings):
    return list(read_covariates(TRACKS, TRACKS, ["v"], InputSettings(**settings), path)[what])


def in_study(tracks, shift=None, input=None, **influence):
    settings = Settings(input=input or {}, cleaning={"shift": shift or {}}, influence=influence)
    return InMemory("study", tracks, settings)


@pytest.mark.parametrize(
    ("cells", "separator", "decimal", "meant"),
    [
        (["850", "1,150", "1,200.5"], ",", None, [850, 1150, 1200.5]),
        (["850", "1.150", "1.200,5"], ";", None, [850, 1150, 1200.5]),
        (["850", "1 150", "1'200"], ",", None, [850, 1150, 1200]),
        (["850", "1,150", "1,200,000"], ",", None, [850, 1150, 1_200_000]),
        (["850", "1,150", "900"], ",", ".", [850, 1150, 900]),
        (["850", "1.150", "900"], ";", ",", [850, 1150, 900]),
        (["2", "1,150", "3,125"], ";", None, [2, 1.15, 3.125]),
        (["2", "1.150", "3.125"], ",", None, [2, 1.15, 3.125]),
        (["0.5", "1.125", "2"], ",", ",", [0.5, 1.125, 2]),  # the setting was for the tracks
        (["(1.5)", "2.5-", "−３"], ",", None, [-1.5, -2.5, -3]),
        (["4", "N/a", "Unknown"], ",", None, [4, np.nan, np.nan]),
    ],
)
def test_numbers_are_read_as_they_were_meant(file, cells, separator, decimal, meant):
    assert values(file(column(cells, separator)), decimal=decimal) == pytest.approx(meant, nan_ok=True)


@pytest.mark.parametrize(("cell", "separator"), [("1,150", ","), ("1,150", ";"), ("1.150", ",")])
def test_a_mark_that_could_be_either_is_refused(file, cell, separator):
    with pytest.raises(InputError, match=f"'{cell}', the 'v' of 'Bo'.*thousands separator.*input.decimal"):
        values(file(column(["850", cell, "900"], separator)))


def test_the_same_holds_in_the_tracks_and_for_ties_cues_and_latencies(file):
    tracks = TRACKS.assign(mass=TRACKS["id"].map({"007": "850", "Bo": "1,150", "Cy": "900"}))
    for read in (
        lambda: read_covariates(tracks, TRACKS, ["mass"]),
        lambda: read_ties(file('from,to,n\n007,Bo,850\nBo,Cy,"1,150"\n'), TRACKS),
        lambda: read_cues(file('time,kind\n850,horn\n"1,150",horn\n'), TRACKS),
        lambda: read_latencies(file('W,R,latency\n1,2,850\n2,1,"1,150"\n')),
    ):
        with pytest.raises(InputError, match=r"'1,150'.*thousands separator"):
            read()


def test_a_data_frames_numbers_are_not_read_with_the_decimal_comma_of_text():
    masses = {"007": 1.125, "Bo": 2.375, "Cy": 3.625}
    table = pd.DataFrame({"id": masses.keys(), "v": masses.values()})
    tracks = TRACKS.assign(w=TRACKS["id"].map(masses))
    study = in_study(tracks, input={"decimal": ","}, covariates=["v", "w"], table=table)
    assert list(study.covariates["number"]) == [*masses.values()] * 2


@pytest.mark.parametrize(
    ("cells", "levels"),
    [
        (["Female", "female.", "ＦＥＭＡＬＥ"], 1),
        (["F", "f", "m"], 2),
        (["AA", "Aa", "aa"], 3),
        (["N1", "S1", "S2"], 3),
    ],
)
def test_a_level_is_one_however_it_is_typed(file, cells, levels):
    found = set(values(file(column(cells)), "level"))
    assert len(found) == levels and found <= set(cells)


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("Individual,v\n007,1\nBo,2\nCy,3\n", {}),
        ("herd,animal_id,v\nNorth,7,1\nnorth,BO,2\nnorth,cy ,3\n", {}),
        ("Tier,v\n7.0,1\nBo,2\nCy,3\n", {"columns": {"id": "Tier"}}),
        ("id,name,v\n1,007,1\n2,Bo,2\n3,Cy,3\n", {}),
        ("id,herd,date,v\n007,Hill,2020-01-01,1\nBo,Dale,2020-01-02,2\nCy,Dale,2020-01-02,3\n", {}),
        ("id,v\n,kg\n007,1\nid,v\nBo,2\nCy,3\nTotal,6\n", {}),
    ],
)
def test_animals_are_found_under_any_header_that_the_tracks_may_have(file, text, settings):
    assert values(file(text), **settings) == [1, 2, 3]


def test_a_row_with_too_many_cells_is_refused(file):
    with pytest.raises(InputError, match="line 3: more cells than the header"):
        values(file("id,v\n007,850\nBo,1,150\nCy,900\n"))


@pytest.mark.parametrize(("suffix", "write"), [("xlsx", "to_excel"), ("parquet", "to_parquet")])
def test_workbooks_and_parquet_are_read(tmp_path, suffix, write):
    path = tmp_path / f"side.{suffix}"
    getattr(pd.DataFrame({"id": IDS, "v": [1.125, 2.5, 3]}), write)(path, index=False)
    assert values(path) == [1.125, 2.5, 3]


def test_a_column_that_is_typed_as_a_category_has_levels(tmp_path):
    tracks = TRACKS.assign(v=TRACKS["y"].astype("category"))
    (tmp_path / "study").mkdir()
    tracks.to_parquet(tmp_path / "study/tracks.parquet")
    tracks[["id", "v"]].drop_duplicates().to_parquet(tmp_path / "side.parquet")
    for source, table in (tracks, None), (tmp_path / "study", None), (TRACKS, tmp_path / "side.parquet"):
        assert list(read_covariates(source, TRACKS, ["v"], table=table)["level"]) == ["0", "1", "2"]


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("time (min)\n2\n20\n", {}),
        ("time;kind\nmin;\n2,0;horn\n20;horn\n", {}),
        ("frame\n3000\n30000\n", {"frame_rate": 25}),
        ("timestamp\n2024-06-05T12:02:00Z\n2024-06-05 14:20:00+02:00\n", {}),
        ("time,kind\n05/06/2024 14:02,horn\n05/06/2024 14:20,horn\n", {}),
        ("time,kind\n6/5/2024 2:02 PM,horn\n6/5/2024 2:20 PM,horn\n", {}),
        ("Date,Time\n5 Jun 2024,14:02\n5 Jun 2024,14:20\n", {}),
        ("time (UTC),kind\n2024-06-05 12:02,horn\n2024-06-05 12:20,horn\n", {}),
        ("time\n14:02:00\n14:20:00\n", {}),
        ("time\n1717588920\n1717590000\n", {}),
        ("time\n1717588920000\n1717590000000\n", {}),
        ("time\n45448.584722222\n45448.597222222\n", {}),
        ("time\n050624-140200\n050624-142000\n", {"time_format": "%d%m%y-%H%M%S"}),
        ("time\n120\n1200\n", {"time_format": "%d%m%y-%H%M%S", "time_unit": "ms"}),
    ],
)
def test_times_are_read_in_any_way_that_the_tracks_may_have_them(file, text, settings):
    cues = read_cues(file(text), DATED, InputSettings(time_zone="Europe/Paris", **settings))
    assert list(cues["time"]) == pytest.approx([120, 1200], abs=0.01)


@pytest.mark.parametrize(
    ("time", "fixes", "said"),
    [
        ("2024-06-05 14:02", TRACKS, "those of the tracks have none"),
        ("14:02:00", TRACKS, "times of day, and the tracks have none"),
        ("14:02", DATED, "the time '14:02' is not understood"),
        ("01/02/2024 14:02", DATED, "day or the month first"),
    ],
)
def test_a_time_that_cannot_be_placed_is_refused(file, time, fixes, said):
    with pytest.raises(InputError, match=said):
        read_cues(file(f"time,kind\n{time},horn\n"), fixes)


def test_ties_and_cues_have_one_spelling_of_names_and_kinds(file):
    ties = read_ties(file("Source,Target,kin\n7,bo,Yes\n7,CY,yes\nBo,Cy,yes\n"), TRACKS)
    assert ties[["from", "to", "level"]].to_numpy().tolist() == [
        ["007", "Bo", "yes"],
        ["007", "Cy", "yes"],
        ["Bo", "Cy", "yes"],
    ]
    cues = read_cues(file("time,kind,individual,name\n1,Horn,NA,x\n2,horn,,y\n3,horn,bo,z\n"), TRACKS)
    assert set(cues["kind"]) == {"horn"} and list(cues["id"].fillna("")) == ["", "", "Bo"]


@pytest.mark.parametrize("clock", ["seconds", "dates", "clock"])
def test_a_shifted_collar_takes_its_covariates_and_its_rows_of_side_tables_with_it(clock):
    def written(seconds):
        stamps = START + pd.to_timedelta(seconds, "s")
        return {"seconds": seconds, "dates": stamps, "clock": stamps.dt.strftime("%H:%M:%S")}[clock]

    slow = TRACKS["time"] - 3600 * (TRACKS["id"] == "Bo")
    tracks = TRACKS.assign(time=written(slow), phase=np.where(TRACKS["time"] < 600, "before", "during"))
    table = tracks[TRACKS["time"].isin([0, 600])].rename(columns={"phase": "v"})[["id", "time", "v"]]
    cues = pd.DataFrame({"time": written(pd.Series([900.0 - 3600])), "id": "Bo"})
    study = in_study(tracks, {"north/Bo": 3600}, covariates=["phase", "v"], table=table, cues=cues)
    assert list(study.covariates["time"]) == [0, 600] * 6 and list(study.cues["time"]) == [900]


@pytest.mark.parametrize(("shift", "ids"), [(3600, ["Bo"]), (20, IDS)])
def test_a_table_that_is_on_the_right_clock_already_is_not_shifted(shift, ids):
    tracks = TRACKS.assign(time=TRACKS["time"] - shift * (TRACKS["id"] == "Bo"))
    table = pd.DataFrame(
        [(name, time, time) for name in ids for time in (100, 600)], columns=["id", "time", "v"]
    )
    found = in_study(tracks, {"Bo": shift}, covariates=["v"], table=table).covariates
    assert list(found["time"]) == [100, 600] * len(ids)


def test_latencies_have_units_and_one_spelling_of_a_kind(file):
    table = read_latencies(file("kind,W,R,latency (ms)\nstop,1,2,1500\nStop,2,1,500\nTotal,3,3,2000\n"))
    assert table.to_numpy().tolist() == [["stop", 1, 2, 1.5], ["stop", 2, 1, 0.5]]
