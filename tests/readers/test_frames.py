"""A data frame gets all that a file gets, in any row order, and is left as it was."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import shapely
from pandas.testing import assert_frame_equal
from pyproj import CRS, Transformer

from stopgo.cleaning import clean_fixes
from stopgo.cleaning.settings import CleaningSettings
from stopgo.errors import InputError
from stopgo.readers.frames import frame_hash
from tests.readers.herd import clean, faults, herd, read, warned
from tests.readers.writers import START, VIDEO, WRITERS, on_earth, plain

HERD = herd(seconds=120)
PLAIN = plain(HERD)
EARTH = on_earth(HERD).rename(columns={"stamp": "time"})


def fixes(tracks, **settings):
    return clean_fixes(read(tracks, **settings)).table


def shuffled(frame, seed=0):
    return frame.sample(frac=1, random_state=seed)


def assert_same(got, wanted):
    assert_frame_equal(got, wanted, check_exact=True)


def by_animal(frame):
    return {name: own.drop(columns="id").reset_index(drop=True) for name, own in frame.groupby("id")}


def arrow(frame):
    return pa.Table.from_pandas(frame).to_pandas(types_mapper=pd.ArrowDtype)


def points(frame, x="x", y="y"):
    return frame.drop(columns=[x, y]).assign(geometry=shapely.points(frame[x], frame[y]))


class Mapped(pd.DataFrame):
    """As much of a GeoDataFrame as the reader looks at."""

    crs = CRS(32733)


IN_SECONDS = {
    "plain": lambda f: f,
    "time in the index": lambda f: f.set_index("time"),
    "id in the index": lambda f: f.set_index("id"),
    "both in the index": lambda f: f.set_index(["id", "time"]),
    "in the index and in columns": lambda f: f.set_index(["id", "time"], drop=False),
    "ids in an index with no name": lambda f: f.set_index("id").rename_axis(None),
    "repeated row numbers": lambda f: f.set_axis(np.arange(len(f)) % 7),
    "row names": lambda f: f.set_axis([f"r{i}" for i in range(len(f))]),
    "keys of concat": lambda f: pd.concat(by_animal(f)),
    "named keys of concat": lambda f: pd.concat(by_animal(f), names=["animal"]),
    "integer ids": lambda f: f.astype({"id": "uint8"}),
    "float ids": lambda f: f.astype({"id": float}),
    "bytes ids": lambda f: f.assign(id=[name.encode() for name in f.id]),
    "mixed ids": lambda f: f.assign(id=[int(name) if i % 2 else name for i, name in enumerate(f.id)]),
    "categories": lambda f: f.astype("category"),
    "unused categories": lambda f: f.astype({"id": pd.CategoricalDtype(list("94321"), ordered=True)}),
    "nullable": lambda f: f.astype({"id": int}).convert_dtypes(),
    "arrow": arrow,
    "arrow categories": lambda f: arrow(f.astype({"id": "category"})),
    "objects": lambda f: f.astype(object),
    "text": lambda f: f.astype(str),
    "decimal commas": lambda f: f.assign(x=f.x.astype(str).str.replace(".", ",")),
    "sparse": lambda f: f.astype({"x": pd.SparseDtype(float)}),
    "half precision": lambda f: f.astype({"time": "float16"}),
    "big-endian": lambda f: f.astype({"x": ">f8"}),
    "durations": lambda f: f.assign(time=pd.to_timedelta(f.time, unit="s")),
    "arrow durations": lambda f: arrow(f.assign(time=pd.to_timedelta(f.time, unit="s"))),
    "durations in an index with no name": lambda f: f.drop(columns="time").set_axis(
        pd.to_timedelta(f.time.to_numpy(), unit="s")
    ),
    "other columns": lambda f: pd.concat(
        [f, pd.DataFrame({0: 1j, None: "a", (1, 2): [[1]] * len(f), START: [{}] * len(f)})], axis=1
    ),
    "pivot": lambda f: f.pivot(index="time", columns="id"),
    "pivot by animal": lambda f: f.pivot(index="time", columns="id").swaplevel(axis=1).reset_index(),
    "points": points,
}
DATED = {
    "naive": lambda f: f,
    "nanoseconds": lambda f: f.assign(time=f.time.dt.as_unit("ns")),
    "aware": lambda f: f.assign(time=f.time.dt.tz_localize("UTC").dt.tz_convert("Asia/Kolkata")),
    "offset": lambda f: f.assign(time=f.time.dt.tz_localize("UTC").dt.tz_convert("+02:00")),
    "several zones": lambda f: f.assign(
        time=[t.tz_localize("UTC").tz_convert(f"+0{i % 3}:00") for i, t in enumerate(f.time)]
    ),
    "arrow": lambda f: arrow(f.assign(time=f.time.dt.tz_localize("UTC"))),
    "objects": lambda f: f.astype(object),
    "categories": lambda f: f.astype({"time": "category"}),
    "periods": lambda f: f.assign(time=f.time.dt.to_period("s")),
    "index with no name": lambda f: f.set_index("time").rename_axis(None),
    "any name": lambda f: f.rename(columns={"time": "when"}),
    "dates and clock times": lambda f: f.assign(date=f.time.dt.date, time=f.time.dt.time),
    "arrow dates and clock times": lambda f: arrow(f.assign(date=f.time.dt.date, time=f.time.dt.time)),
    "aware midnights": lambda f: f.assign(
        date=f.time.dt.normalize().dt.tz_localize("Asia/Tokyo"), time=f.time.dt.time
    ),
    "parsed clock times": lambda f: f.assign(
        date=f.time.dt.normalize(), time=pd.to_datetime(f.time.dt.strftime("%H:%M:%S"), format="%H:%M:%S")
    ),
}


@pytest.mark.parametrize(
    ("table", "held"),
    [pytest.param(PLAIN, held, id=name) for name, held in IN_SECONDS.items()]
    + [pytest.param(EARTH, held, id=f"dated, {name}") for name, held in DATED.items()],
)
def test_however_it_is_held_it_gives_the_fixes_of_its_file_and_stays_as_it_was(table, held, tmp_path):
    wanted = clean(tmp_path, table)
    frame = held(table)
    mixed = held(shuffled(table)) if held is IN_SECONDS["big-endian"] else shuffled(frame)
    for tracks in (frame, mixed):
        got = clean_fixes(read(tracks))
        assert_same(got.table, wanted.table)
        assert got.quality["groups"] == wanted.quality["groups"]
        assert got.quality["warnings"] == wanted.quality["warnings"]
    assert frame_hash(frame) == frame_hash(mixed)
    assert_same(frame, held(table))


def test_the_result_shares_no_memory_with_the_frame():
    frame = PLAIN.copy()
    table = read(frame).table
    assert not any(np.shares_memory(table[key].to_numpy(), frame[key].to_numpy()) for key in ("time", "x"))


@pytest.mark.parametrize("name", ["tsv_in_centimetres", "wide", "movebank-", "movebank."])
def test_a_file_read_with_pandas_is_understood_alike(name, tmp_path):
    WRITERS[name](HERD, tmp_path)
    (file,) = tmp_path.iterdir()
    frame = pd.read_csv(file, sep="\t" if "tsv" in name else ",")
    assert_frame_equal(fixes(shuffled(frame)), fixes(file), rtol=0, atol=1e-8)


def test_deeplabcut_predictions(tmp_path):
    wide = HERD.assign(likelihood=np.where(HERD.time == 50, 0.1, 1), time=HERD.time.astype(int))
    wide = wide.pivot(index="time", columns="id", values=["x", "y", "likelihood"]).rename_axis(None)
    wide.columns = pd.MultiIndex.from_tuples(
        [("DLC", animal, "back", axis) for axis, animal in wide.columns],
        names=["scorer", "individuals", "bodyparts", "coords"],
    )
    wide.to_csv(tmp_path / "film.csv")
    assert_same(fixes(shuffled(wide), **VIDEO), fixes(tmp_path, **VIDEO))
    assert frame_hash(wide) != frame_hash(shuffled(wide).reset_index(drop=True))
    with pytest.raises(InputError, match="each frame once"):
        read(pd.concat([wide, wide]), **VIDEO)


@pytest.mark.parametrize("seed", range(3))
def test_row_order_decides_nothing_even_among_faults(seed):
    rng = np.random.default_rng(1)
    table = pd.concat([HERD.assign(group=name) for name in ("b", "10", "a", "9")], ignore_index=True)
    table["time"] += rng.normal(0, 0.002, len(table))
    twice = table.sample(40, random_state=2)
    equally_near = [twice[:10].assign(x=twice.x + shift) for shift in (-0.5, 0.5)]
    spoilt = [twice[10:20], twice[20:30].assign(state=1 - twice.state), twice[30:].assign(x=np.nan)]
    table = pd.concat([table.drop(twice.index[:10]), *equally_near, *spoilt])
    wanted, got = (clean_fixes(read(t, columns={"state": "state"})) for t in (table, shuffled(table, seed)))
    assert_same(got.table, wanted.table)
    assert got.quality == wanted.quality
    assert list(got.table["group"].unique()) == ["10", "9", "a", "b"]
    counts = [own for group in range(4) for own in faults(got, group).values()]
    assert [sum(own.get(key, 0) for own in counts) for key in ("conflict", "duplicate")] == [10, 20]


def test_row_order_does_not_move_the_centre_of_the_projection():
    time = np.arange(30_001.0)
    track = pd.DataFrame({"time": time, "lon": 15.005 + 1e-6 * (time - 15_000.5), "lat": -22.0})
    for seed in range(6):
        assert_same(fixes(shuffled(track, seed)), fixes(track))


def test_row_order_does_not_hide_clock_times_without_colons():
    clock = pd.date_range("2020-01-01", periods=80_000, freq="s").strftime("%H%M%S").astype(int)
    frame = pd.concat([pd.DataFrame({"time": clock, "id": i, "x": 1.0, "y": 2.0}) for i in range(20)])
    with pytest.raises(InputError, match="without colons"):
        read(shuffled(frame))


def test_the_hour_that_repeats_is_never_guessed_from_shuffled_rows():
    aware = pd.date_range("2021-10-30 23:00", periods=200, freq="min", tz="UTC").tz_convert("Europe/Paris")
    frame = pd.DataFrame({"time": aware, "x": np.arange(200.0), "y": 500.0})
    naive = frame.assign(time=aware.tz_localize(None))
    assert_same(fixes(naive, time_zone="Europe/Paris"), fixes(shuffled(frame)))
    with pytest.raises(InputError, match="happened twice"):
        read(shuffled(naive), time_zone="Europe/Paris")


def test_durations_beside_dates_count_within_the_day():
    stamps = EARTH.time + pd.Timedelta(hours=16, minutes=59)
    split = EARTH.assign(date=stamps.dt.normalize(), time=stamps - stamps.dt.normalize())
    assert split["date"].nunique() == 2
    assert_same(fixes(split), fixes(EARTH.assign(time=stamps)))


def test_settings_apply():
    frame = pd.DataFrame({0: HERD.time * 25, 1: HERD.id, 2: HERD.x * 2, 3: HERD.y * 2, 4: HERD.state == 1})
    columns = {"frame": 0, "id": 1, "x": 2, "y": 3, "state": 4}
    got = fixes(frame, columns=columns, frame_rate=25, scale=0.5, leave_out_animals={"2": "lame"})
    assert_same(got, fixes(HERD[HERD.id != "2"], columns={"state": "state"}))
    assert got["state"].tolist() == HERD.state[HERD.id != "2"].tolist()
    local = fixes(EARTH, time_zone="Africa/Johannesburg")
    assert local["timestamp"][0] == (START - pd.Timedelta(hours=2)).tz_localize("UTC")


def test_an_index_with_no_name_is_used_when_asked_for():
    wide = PLAIN.pivot(index="time", columns="id").reset_index(drop=True)
    assert_same(fixes(shuffled(wide), columns={"frame": "index"}, frame_rate=1), fixes(PLAIN))
    with pytest.raises(InputError, match="called 'index'"):
        read(wide, frame_rate=1)


def test_keys_of_concat_name_groups_and_animals():
    wanted = fixes(pd.concat([PLAIN.assign(group=name) for name in "ab"]))
    assert_same(fixes(pd.concat({name: pd.concat(by_animal(PLAIN)) for name in "ab"})), wanted)
    herds = pd.concat({"a": PLAIN, "b": PLAIN})
    assert warned(read(herds), "input.columns.group to 'level_0'")
    assert_same(fixes(herds, columns={"group": "level_0"}), wanted)


def test_without_ids_it_is_one_animal():
    table = fixes(by_animal(PLAIN)["1"], group_per_file=True)
    assert table[["group", "id"]].drop_duplicates().to_numpy().tolist() == [["all", "animal"]]


@pytest.mark.parametrize(
    "held", [lambda f: f, lambda f: f.convert_dtypes(), arrow, lambda f: f.astype(object)]
)
def test_missing_values(held):
    frame = HERD.assign(id=HERD.id.astype(int) + 10**12, time=EARTH.time)
    for row, column in enumerate(["time", "x", "id", "state"], 100):
        frame[column] = frame[column].mask(frame.index == row)
    result = clean_fixes(read(held(frame), columns={"state": "state"}))
    assert faults(result) == {
        "1000000000001": {"no_time": 1, "filled": 1},
        "1000000000002": {"no_position": 1, "filled": 1},
        "1000000000003": {"filled": 1},
    }
    assert np.isnan(result.table["state"][103])
    assert warned(result, "the data frame, row 102: column 'id' is empty in 1 of")


def test_points_keep_their_coordinate_system():
    x, y = Transformer.from_crs(4326, 32733, always_xy=True).transform(EARTH.lon, EARTH.lat)
    grid = points(EARTH.assign(lon=x, lat=y), "lon", "lat")
    assert_frame_equal(fixes(Mapped(grid)), fixes(EARTH), atol=1e-6)
    assert frame_hash(Mapped(grid)) != frame_hash(grid)
    degrees = points(EARTH, "lon", "lat")
    assert_frame_equal(fixes(degrees, crs="EPSG:4326"), fixes(EARTH), atol=1e-6)
    with pytest.raises(InputError, match="looks like degrees"):
        read(degrees)


def test_missing_and_empty_points_are_unknown_and_other_shapes_are_refused():
    frame = points(PLAIN)
    frame.loc[[100, 104], "geometry"] = [None, shapely.Point()]
    assert faults(clean_fixes(read(frame))) == {"1": {"no_position": 2, "filled": 2}}
    frame.loc[7, "geometry"] = shapely.box(0, 0, 1, 1)
    with pytest.raises(InputError, match=r"row 7, column 'geometry': 'POLYGON.* is not a point"):
        read(frame)


def test_a_row_is_named_by_its_label_or_else_by_its_position():
    frame = PLAIN.astype({"x": object})
    frame.loc[30, "x"] = "1.2.3"
    assert warned(read(shuffled(frame)), "the data frame, row 30, column 'x': '1.2.3' is not a number")
    assert warned(read(frame[10:].set_index("id")), "the data frame, row at position 20, column 'x'")


@pytest.mark.parametrize(
    ("frame", "settings", "cause"),
    [
        (pd.DataFrame(), {}, "has no rows"),
        (PLAIN[:0], {}, "has no rows"),
        (PLAIN[[]], {}, "has no columns"),
        (PLAIN[["time", "id"]], {}, "no columns of x and y"),
        (pd.DataFrame(np.ones((3, 3))), {}, "among '0', '1', '2'"),
        (PLAIN.drop(columns="time"), {}, 'input={"columns": {"time": ...}}'),
        (PLAIN.drop(columns="id"), {}, "several animals"),
        (PLAIN.assign(id=range(len(PLAIN))), {}, "differs in every row"),
        (PLAIN.assign(id=None), {}, "'id' names no animal"),
        (PLAIN.assign(time=pd.NaT), {}, "no row has a time"),
        (PLAIN.assign(x=np.nan), {}, "nothing to analyse"),
        (PLAIN.assign(x=1j), {}, "is not a number"),
        (PLAIN.assign(x=EARTH.time), {}, "row 0, column 'x'"),
        (PLAIN.assign(id=pd.to_timedelta(PLAIN.index, unit="s")), {}, "differs in every row"),
        (PLAIN.assign(z=1.0).rename(columns={"z": "x"}), {}, "two columns are called 'x'"),
        (PLAIN.rename(columns={"time": "frame"}), {}, 'input={"frame_rate": ...}'),
        (PLAIN.rename(columns={"x": "x_px", "y": "y_px"}), {}, "in pixels. Set input.scale"),
        (PLAIN.rename(columns={"x": "lon", "y": "lat"}), {}, "cannot be degrees"),
        (EARTH.assign(time=EARTH.time.dt.strftime("01/02/2020 %H:%M:%S")), {}, "input.date_order"),
        (PLAIN, {"columns": {"id": "ewe"}}, "no column 'ewe'"),
        (HERD.assign(state="graze"), {"columns": {"state": "state"}}, "row 0, column 'state': 'graze'"),
        (PLAIN, {"leave_out": {"c": "wind"}}, "the settings name the group 'c'"),
        (PLAIN, {"leave_out_animals": {"c": "lame"}}, "names 'c'"),
        (PLAIN, {"leave_out": {"all": "wind"}}, "everything is left out"),
    ],
)
def test_refusals_speak_of_the_data_frame(frame, settings, cause):
    with pytest.raises(InputError, match=re.escape(cause)) as refusal:
        fixes(frame, **settings)
    assert str(refusal.value).startswith("the data frame")
    assert not re.search(r"yaml|file|\bline\b|input\.ignore", str(refusal.value))


def test_cleaning_speaks_of_the_data_frame():
    with pytest.raises(InputError, match=r'it has no dates.*cleaning=\{"start"'):
        clean_fixes(read(PLAIN), CleaningSettings(start="07:30"))


@pytest.mark.parametrize("tracks", [PLAIN.x, [PLAIN], np.ones((3, 3)), None])
def test_what_is_no_data_frame_is_refused(tracks):
    with pytest.raises(InputError, match=f"one pandas data frame.*{type(tracks).__name__}"):
        read(tracks)


def test_the_hash_ignores_order_labels_and_storage():
    alike = ["time in the index", "both in the index", "row names", "categories", "arrow", "objects"]
    frames = [shuffled(PLAIN).reset_index(drop=True), PLAIN.iloc[:, ::-1]]
    frames += [IN_SECONDS[name](PLAIN) for name in alike]
    assert {frame_hash(frame) for frame in frames} == {frame_hash(PLAIN)}
    assert re.fullmatch("[0-9a-f]{64}", frame_hash(PLAIN))


def test_the_hash_follows_the_content():
    frames = [
        PLAIN,
        PLAIN[1:],
        PLAIN[:0],
        pd.DataFrame(),
        pd.concat([PLAIN, PLAIN[:1], PLAIN[:1]]),
        PLAIN.assign(x=PLAIN.x.mask(PLAIN.index == 5, np.nextafter(PLAIN.x[5], 0))),
        PLAIN.assign(x=PLAIN.x.to_numpy()[::-1]),
        PLAIN.rename(columns={"x": "y", "y": "x"}),
        PLAIN.rename(columns={"x": "x_cm"}),
        PLAIN.assign(time=PLAIN.time + 1).set_index("time"),
        pd.concat(by_animal(PLAIN)),
        pd.concat(by_animal(PLAIN.replace({"id": {"1": "9"}}))),
        EARTH,
        EARTH.assign(time=EARTH.time.dt.tz_localize("UTC")),
    ]
    assert len({frame_hash(frame) for frame in frames}) == len(frames)


@pytest.mark.parametrize("name", ["goats", "goats-dirty"])
def test_the_goats_give_the_fixes_of_their_folder(name, shared):
    folder = shared / "data" / name
    frame = pd.concat(pd.read_csv(file).assign(id=file.stem) for file in sorted(folder.glob("*.csv")))
    wanted = clean_fixes(read(folder))
    for tracks in (frame, shuffled(frame)):
        got = clean_fixes(read(tracks))
        assert_same(got.table, wanted.table)
        assert got.quality["groups"] == wanted.quality["groups"]
