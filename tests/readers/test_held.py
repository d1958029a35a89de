"""What Python users hold gives the fixes that a pandas frame gives, and the manual's recipes work."""

import re
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import shapely
from pandas.testing import assert_frame_equal
from pyproj import CRS, Transformer

from stopgo.errors import InputError
from stopgo.readers.held import as_pandas
from stopgo.settings import InfluenceSettings
from tests.readers.herd import assert_same_herd, faults, herd, read, tidy
from tests.readers.writers import VIDEO, on_earth, pixels, plain

HERD = plain(herd(seconds=100))
EARTH = on_earth(HERD).rename(columns={"stamp": "time"})
DOCS = Path(__file__).parents[2] / "docs"


def assert_as_pandas(held, frame):
    assert_frame_equal(tidy(held).table, tidy(frame).table, check_exact=True)


def test_arrow_tables_and_streams():
    table = pa.Table.from_pandas(HERD)
    assert_as_pandas(table, HERD)
    assert_as_pandas(table.to_reader(), HERD)


@pytest.mark.parametrize("kind", ["eager", "lazy", "categories", "narwhals"])
def test_polars(kind):
    pl = pytest.importorskip("polars")
    aware = EARTH.assign(time=EARTH.time.dt.tz_localize("UTC").dt.tz_convert("Asia/Kolkata"))
    frame = pl.from_pandas(aware)
    if kind == "narwhals":
        frame = pytest.importorskip("narwhals").from_native(frame.lazy())
    elif kind != "eager":
        frame = frame.lazy() if kind == "lazy" else frame.cast({"id": pl.Categorical})
    assert_as_pandas(frame, EARTH)


@pytest.mark.parametrize("key", ["table", "ties", "cues"])
def test_side_tables(key):
    pl = pytest.importorskip("polars")
    columns = {"id": [7, None], "time": [0.5, 60.0], "kind": ["dog, barking", "whistle"]}
    for held in (pd.DataFrame(columns), pl.DataFrame(columns), pl.LazyFrame(columns), pa.table(columns)):
        text = getattr(InfluenceSettings(covariates=["kind"], **{key: held}), key).text
        assert text.splitlines() == ["id,time,kind", '7,0.5,"dog, barking"', ",60.0,whistle"]


def test_a_frame_that_only_narwhals_knows():
    narwhals = pytest.importorskip("narwhals")
    compliant = narwhals.from_native(HERD)._compliant_frame

    class Other:
        def __narwhals_dataframe__(self):
            return compliant

    assert_as_pandas(Other(), HERD)


def test_long_numbers_of_tags_stay_whole_beside_a_missing_one():
    tags = [982_000_123_456_789_001, None, 982_000_123_456_789_002]
    assert as_pandas(pa.table({"id": tags}))["id"].dropna().tolist() == tags[::2]


def test_none_of_the_libraries_is_needed(monkeypatch):
    for name in ("narwhals", "polars", "xarray", "geopandas", "movingpandas"):
        monkeypatch.setitem(sys.modules, name, None)
    assert_as_pandas(pa.Table.from_pandas(HERD), HERD)
    with pytest.raises(InputError, match=r"not a pyarrow\.ChunkedArray"):
        read(pa.chunked_array([[1.0]]))


def poses(time, dims=("keypoints", "individuals"), **attrs):
    """As movement lays them out. The head is off the herd, and is not trusted."""
    xr = pytest.importorskip("xarray")
    back = pixels(HERD).transpose(0, 2, 1)
    confidence = np.ones((100, 2, 4)) * np.array([0.2, 0.9])[:, None]
    confidence[40:60, 1, 1] = 0.1
    return xr.Dataset(
        {
            "position": (("time", "space", *dims), np.stack([back + 9, back], axis=2)),
            "confidence": (("time", *dims), confidence),
        },
        {"time": time, "space": ["x", "y"], dims[0]: ["head", "back"], dims[1]: list("1234")},
        attrs,
    )


@pytest.mark.parametrize("dims", [("keypoints", "individuals"), ("keypoint", "individual")])
def test_movement_in_seconds(dims):
    data = poses(np.arange(100) / 25, dims, time_unit="seconds", fps=25)
    result = tidy(data, scale=VIDEO["scale"])
    assert (result.quality["groups"][0]["interval"], faults(result)["2"]["flagged"]) == (0.04, 20)
    assert_same_herd(tidy(data, **VIDEO, body_part="back", min_likelihood=0), HERD)
    with pytest.raises(InputError, match="pixels"):
        read(data)


def test_movement_in_frames_asks_for_the_rate():
    data = poses(np.arange(100), time_unit="frames")
    for held in (data, data.position):
        with pytest.raises(InputError, match=r"input\.frame_rate"):
            read(held, scale=1)
    assert_same_herd(tidy(data.position.sel(keypoints="back"), **VIDEO), HERD)


def test_movement_keeps_its_unit_of_length_and_what_it_says_of_each_animal():
    data = poses(np.arange(100.0), time_unit="seconds").sel(keypoints="back").drop_vars("confidence")
    data["position"] = (data.position * 100 * VIDEO["scale"]).assign_attrs(space_unit="cm")
    assert_same_herd(tidy(data), HERD)
    grouped = tidy(data.assign_coords(group=("individuals", list("aabb")))).quality["groups"]
    assert [group["animals"] for group in grouped] == [["1", "2"], ["3", "4"]]
    with pytest.raises(InputError, match="needs the variable 'position'"):
        read(data.rename(position="velocity"))


class Mapped(pd.DataFrame):
    """As much of a GeoDataFrame as the reader looks at."""

    crs = CRS(3857)


def test_columns_that_the_points_were_made_from_share_their_coordinate_system():
    x, y = Transformer.from_crs(4326, 3857, always_xy=True).transform(EARTH.lon, EARTH.lat)
    frame = EARTH[["time", "id"]].assign(x=x, y=y, geometry=shapely.points(x, y))
    assert_frame_equal(tidy(Mapped(frame)).table, tidy(EARTH).table, atol=1e-6)


def test_pieces_of_trajectories_are_their_animal_at_its_true_time():
    pieces = []
    for name, own in EARTH.groupby("id"):
        local = own.set_index(own.time + pd.Timedelta(hours=9))[["lon", "lat"]]
        shared = {"x": None, "y": None, "crs": None, "obj_id": None, "get_traj_id_col": lambda: "ewe"}
        for number, half in enumerate((local[:50], local[50:])):
            pieces.append(SimpleNamespace(id=f"{name}_{number}", df=half, df_orig_tz="Asia/Tokyo", **shared))
    assert_as_pandas(SimpleNamespace(trajectories=pieces), EARTH)
    for piece, name in zip(pieces[::2], ("ewe_1", "ewe_2", "ram_1", "ram_2"), strict=True):
        piece.id = name  # these run at the same time, so they are no pieces
    assert read(SimpleNamespace(trajectories=pieces[::2])).table.id.nunique() == 4


@pytest.mark.filterwarnings("ignore")
def test_movingpandas():
    mpd = pytest.importorskip("movingpandas")
    aware = EARTH.assign(time=EARTH.time.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo"))
    aware = aware.rename(columns={"id": "ewe", "lon": "x", "lat": "y", "time": "when"})
    collection = mpd.TrajectoryCollection(aware, "ewe", t="when", x="x", y="y", crs=4326)
    assert_as_pandas(collection, EARTH)
    assert_as_pandas(collection.trajectories[0], EARTH[EARTH.id == "1"])
    cut = mpd.TemporalSplitter(mpd.TrajectoryCollection(EARTH, "id", t="time", x="lon", y="lat"))
    assert_as_pandas(cut.split(mode="min"), EARTH)
    trips = aware.assign(trip=aware.ewe + (HERD.time // 50).astype(str))
    assert_as_pandas(mpd.TrajectoryCollection(trips, "trip", "ewe", t="when", x="x", y="y"), EARTH)


def test_traj_id_is_the_animal():
    assert_as_pandas(HERD.rename(columns={"id": "traj_id"}), HERD)


def test_trackpy_counts_in_frames_and_pixels():
    x, y = pixels(HERD).reshape(-1, 2).T
    linked = pd.DataFrame({"y": y, "x": x, "mass": 300.0, "frame": HERD.time, "particle": HERD.id})
    assert_same_herd(tidy(linked.set_index("frame", drop=False), **VIDEO), HERD)
    with pytest.raises(InputError, match="pixels"):
        read(linked, frame_rate=1)


def test_the_manuals_call_to_networkx_keeps_directions_and_weights():
    nx = pytest.importorskip("networkx")
    pages = [page.read_text(encoding="utf-8") for page in DOCS.rglob("*.md")]
    cells = [cell for page in pages for cell in re.findall(r"```python\n(.*?)```", page, re.S)]
    recipes = [cell for cell in cells if "networkx" in cell]
    assert recipes
    edges = [("a", "b", 5.0, 0.5, "g", "start"), ("b", "a", 2.0, 0.1, "g", "start")]
    edges += [("a", "b", 9.0, 0.9, "g", "stop")]
    pairs = pd.DataFrame(edges, columns=["from", "to", "weight", "share", "group", "kind"])
    for recipe in recipes:
        names = {"analysis": SimpleNamespace(pairs=pairs)}
        exec(recipe, names)
        [graph] = [value for value in names.values() if isinstance(value, nx.Graph)]
        assert sorted(graph.edges(data="weight")) == [("a", "b", 5.0), ("b", "a", 2.0)]
