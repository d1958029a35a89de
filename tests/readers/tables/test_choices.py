"""The right columns and files are taken among rivals, and advice that is followed gives the right herd."""

import numpy as np
import pandas as pd
import pytest
from pyproj import Transformer

from stopgo.errors import InputError
from tests.readers.herd import assert_same_herd, herd, read, tidy, warned
from tests.readers.writers import VIDEO, deeplabcut_frame, on_earth

HERD = herd(seconds=100).drop(columns="state")
EARTH = on_earth(HERD).rename(columns={"stamp": "time"})
RANDOM = np.random.default_rng(0).normal(0, 0.1, (3, len(HERD)))


@pytest.fixture(params=["file", "frame"])
def given(request, tmp_path):
    """A table as the reader gets it."""

    def source(table):
        if request.param == "frame":
            return table
        table.to_csv(tmp_path / "tracks.csv", index=False)
        return tmp_path

    return source


def in_rows(parts, column="keypoint"):
    return pd.concat(
        HERD.assign(**{column: part, "x": HERD.x + off * np.sin(HERD.time)}) for part, off in parts
    )


def in_columns(pattern, parts):
    columns = {
        pattern.format(axis=axis, animal=name, part=part): (own[axis] + off * np.sin(own.time)).to_numpy()
        for name, own in HERD.groupby("id")
        for part, off in parts
        for axis in "xy"
    }
    return pd.DataFrame({"time": np.arange(100)} | columns)


def in_zones():
    earth = on_earth(HERD, lon=5.998, lat=45).rename(columns={"stamp": "time"})
    zone = np.where(earth.lon < 6, 31, 32)
    assert len(set(zone)) == 2
    west, east = (Transformer.from_crs(4326, 32600 + z).transform(earth.lat, earth.lon) for z in (31, 32))
    x, y = np.where(zone == 31, west, east)
    return earth[["time", "id"]].assign(easting=x, northing=y, utm_zone=zone)


PARTS = [("head", 0.5), ("back", 0)]
UNASKED = {
    "accelerometer": EARTH.assign(X=RANDOM[0], Y=RANDOM[1], Z=1 + RANDOM[2]),
    "empty degrees": HERD.assign(lon=np.nan, lat=np.nan),
    "degrees of the site": HERD.assign(lon=5.02, lat=43.62),
    "no names": HERD.rename(columns={"id": "collar"}).assign(animal="N/A"),
    "some names": HERD.rename(columns={"id": "collar"}).assign(animal=HERD.id.where(HERD.id < "3", "N/A")),
    "species": HERD.assign(animal="sheep"),
    "row numbers": HERD.rename(columns={"id": "tag"}).assign(id=HERD.index),
    "no groups": HERD.assign(group="N/A"),
    "minutes beside seconds": EARTH.assign(timestamp=EARTH.time.dt.floor("min")),
    "a date beside the stamp": EARTH.assign(date=EARTH.time.dt.date),
    "pixels beside lengths": HERD.assign(x_px=20 * HERD.x, y_px=20 * HERD.y),
    "parts in rows": in_rows(PARTS),
    "parts in rows of nodes": in_rows(PARTS, "node"),
    "parts in columns": in_columns("{axis}_ewe{animal}_{part}", PARTS),
    "parts before animals": in_columns("{part}.ewe{animal}.{axis}", PARTS),
}


@pytest.mark.parametrize("name", UNASKED)
def test_what_needs_no_setting(name, given):
    result = tidy(given(UNASKED[name]))
    assert_same_herd(result, HERD)
    assert result.quality["warnings"] == []


OTHER = herd(seconds=100, seed=5)
ADVISED = {
    "two ids": (
        HERD.assign(animal=(HERD.id.astype(int) + HERD.time // 50) % 4, individual=HERD.id).drop(
            columns="id"
        ),
        "could each be the animal.*input.columns.id",
        {"columns": {"id": "individual"}},
    ),
    "two positions": (
        HERD.assign(easting=RANDOM[0], northing=RANDOM[1]),
        "could each be the positions.*input.columns.x",
        {"columns": {"x": "x", "y": "y"}},
    ),
    "two times": (
        EARTH.rename(columns={"time": "utc timestamp"}).assign(time=abs(RANDOM[0]) * 100),
        "could each be the time.*input.columns.time",
        {"columns": {"time": "utc timestamp"}},
    ),
    "zones": (in_zones(), "zones 31 and 32.*input.crs", {"crs": "EPSG:32632"}),
    "unknown parts in rows": (
        in_rows([("p1", 0.5), ("p2", 0)], "spot"),
        "input.columns.body_part",
        {"columns": {"body_part": "spot"}, "body_part": "p2"},
    ),
    "no such part": (in_rows(PARTS), "no body part 'nose'.*back, head", {"body_part": "back"}),
    "low likelihood": (
        in_rows(PARTS).assign(confidence=0.3),
        "0.3.*input.min_likelihood",
        {"min_likelihood": 0.2},
    ),
    "parts in pixels": (
        in_rows([("head", 20), ("back", 0)]).assign(x=lambda t: 20 * t.x, y=lambda t: 20 * t.y),
        "pixels.*input.scale",
        {"scale": 0.05},
    ),
}


@pytest.mark.parametrize("name", ADVISED)
def test_a_refusal_names_the_setting_that_mends_it(name, given):
    table, cause, settings = ADVISED[name]
    with pytest.raises(InputError, match=cause):
        tidy(given(table), **{"body_part": "nose"} if name == "no such part" else {})
    result = tidy(given(table), **settings)
    assert_same_herd(result, HERD)
    assert result.quality["warnings"] == []


@pytest.mark.parametrize("parts", [[("back", 0.5), ("head", 0)], [("p1", 0.5), ("p2", 0)]])
def test_the_body_part_can_be_chosen_in_any_table(parts, given):
    for table in (in_rows(parts), in_columns("ewe{animal}_{part}_{axis}", parts)):
        assert_same_herd(tidy(given(table), body_part=parts[1][0]), HERD)


def test_zones_with_their_band_are_joined_unasked(given):
    table = tidy(given(in_zones().assign(utm_zone=lambda t: t.utm_zone.astype(str) + "T"))).table
    found, true = (np.hypot(t.x - t.x[0], t.y - t.y[0]) for t in (table, HERD))
    np.testing.assert_allclose(found, true, atol=0.02)


def test_the_time_of_a_download_is_not_that_of_the_fixes(tmp_path):
    for name, own in EARTH.groupby("id"):
        own.assign(timestamp=f"2016-01-0{name} 12:00:00").to_csv(tmp_path / f"{name}.csv", index=False)
    assert_same_herd(tidy(tmp_path), HERD)


def test_kinds_of_point_are_no_animals(given):
    own = EARTH[EARTH.id == "1"].drop(columns="id")
    assert read(given(own.assign(tag=np.where(own.index % 40, "T", "C")))).table.id.nunique() == 1


def test_two_films_in_one_table_are_two_groups(given):
    table = pd.concat([HERD.assign(video="monday"), OTHER.assign(video="friday")])
    assert [(g["name"], g["fixes"]) for g in tidy(given(table)).quality["groups"]] == [
        ("friday", 400),
        ("monday", 400),
    ]


def test_a_row_of_units(tmp_path):
    rows = HERD.assign(time=1000 * HERD.time, x=100 * HERD.x, y=100 * HERD.y).to_csv(
        index=False, header=False
    )
    (tmp_path / "a.csv").write_text("time,id,x,y\n\n,,,\n\n[ms],,[cm],[cm]\n" + rows)
    assert_same_herd(tidy(tmp_path), HERD)
    (tmp_path / "a.csv").write_text("time,id,x,y\nms,,pixel,pixel\n" + rows)
    with pytest.raises(InputError, match="pixels"):
        read(tmp_path)


def test_raw_and_filtered_copies_count_once(tmp_path):
    deeplabcut_frame(HERD).to_csv(tmp_path / "penDLC_el.csv")
    deeplabcut_frame(OTHER).to_csv(tmp_path / "penDLC_el_filtered.csv")
    assert_same_herd(tidy(tmp_path, **VIDEO), HERD)
    assert_same_herd(tidy(tmp_path, ignore=["penDLC_el.csv"], **VIDEO), OTHER)


@pytest.mark.parametrize(
    "text",
    ["", "time,lon,lat\n", "Zeit,Ost,Nord\n1,2,3\n", "time,where\n1,POINT (5.02 43.62)\n", "time,lon\n1,5\n"],
)
def test_a_file_that_may_be_an_animals_is_named_in_a_warning(text, tmp_path):
    HERD.to_csv(tmp_path / "tracks.csv", index=False)
    (tmp_path / "ewe5.csv").write_text(text)
    assert warned(tidy(tmp_path), "ewe5.csv was passed over")
    assert tidy(tmp_path, ignore=["ewe5.csv"]).quality["warnings"] == []


def extra_columns(rng, count):
    """Columns that real exports have, with names that are near those of a role."""
    noise = rng.normal(0, 0.2, (3, count))
    return [
        {"X": noise[0], "Y": noise[1], "Z": 1 + noise[2]},
        {"acc_x": noise[0], "acc_y": noise[1]},
        {"tilt-x": noise[0], "tilt-y": noise[1]},
        {"x_error": abs(noise[0]), "y_error": abs(noise[1])},
        {"home_lon": 5.0, "home_lat": 43.0},
        {"latitude": np.nan, "longitude": np.nan},
        {"easting": 0, "northing": 0},
        {"AnimalID": "N/A"},
        {"animal": "sheep"},
        {"individual": ""},
        {"name": "trackpoint"},
        {"TAG": rng.choice(["T", "C"], count, p=[0.95, 0.05])},
        {"track": 1},
        {"device": "model 7"},
        {"subject": rng.choice(["male", "female"], count)},
        {"herd": "NA"},
        {"fix time": rng.integers(1, 90, count)},
        {"seconds": rng.integers(1, 90, count)},
        {"timestamp": "2016-01-01 12:00:00"},
        {"date": "2015-09-20"},
        {"frame": np.arange(count)},
        {"fix": np.arange(count)},
        {"status": 0},
        {"satellites": rng.integers(4, 12, count)},
        {"zone": rng.choice(["north", "south"], count)},
        {"point": np.arange(count)},
        {"marker": "red"},
        {"trial": 1},
        {"video": np.where(np.arange(count) < count / 2, "a.mp4", "b.mp4")},
        {"confidence": rng.random(count)},
        {"speed": abs(noise[0]), "comment": "windy, wet"},
    ]


def extra_files(rng):
    noise = rng.normal(0, 0.2, (3, 100))
    clock = {"time": np.arange(100), "id": "1"}
    return {
        "acc": clock | {"x": noise[0], "y": noise[1], "z": 1 + noise[2]},
        "tilt": clock | {"tilt_x": noise[0], "tilt_y": noise[1]},
        "weather": {"time": np.arange(100), "temperature": noise[0], "wind": noise[1]},
        "animals": {"id": list("1234"), "sex": "f", "mass": 50},
        "captures": {"id": list("1234"), "lon": 15.76, "lat": -22.38},
        "troughs": {"name": ["a", "b"], "x": [1, 50], "y": [2, 70]},
    }


def write_cluttered(folder, seed):
    """The herd in metres or degrees, in one file or four, among irrelevant columns and files."""
    rng = np.random.default_rng(seed)
    table = (HERD, EARTH)[seed % 2]
    files = {"tracks": table} if seed % 4 < 2 else {k: t.drop(columns="id") for k, t in table.groupby("id")}
    chosen = rng.permutation(len(extra_columns(rng, 1)))[: rng.integers(0, 5)]
    folder.mkdir()
    for name, own in files.items():
        extras = extra_columns(rng, len(own))
        own = own.assign(**{key: values for i in chosen for key, values in extras[i].items()})
        own[rng.permutation(own.columns)].to_csv(folder / f"{name}.csv", index=False)
    for name, columns in extra_files(rng).items():
        if rng.random() < 0.25:
            pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)


def test_irrelevant_columns_and_files_change_nothing_or_give_a_message(tmp_path):
    refusals = []
    for seed in range(60):
        write_cluttered(folder := tmp_path / str(seed), seed)
        try:
            assert_same_herd(tidy(folder), HERD)
        except InputError as error:
            refusals.append(str(error))
    assert [each for each in refusals if str(tmp_path) not in each or "input." not in each] == []
    assert len(refusals) < 12
