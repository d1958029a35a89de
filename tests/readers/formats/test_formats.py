import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

from stopgo.cleaning import clean_fixes
from stopgo.errors import InputError
from tests.readers.herd import assert_same_herd, herd, read, read_text, warned
from tests.readers.writers import VIDEO, WRITERS

HERD = herd(seconds=100)
SAMPLES = Path(__file__).parent / "samples"


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_positions_that_were_written(name, tmp_path):
    result = clean_fixes(read(tmp_path, **WRITERS[name](HERD, tmp_path) or {}))
    table, (group,) = result.table, result.quality["groups"]
    assert (group["fixes"], group["interval"], group["duration"], group["bouts"]) == (400, 1, 99, 1)
    assert not table.filled.any()
    assert_same_herd(result, HERD)


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_cut_short_is_read_in_part_or_refused_in_words(name, tmp_path):
    settings = WRITERS[name](HERD, tmp_path) or {}
    for file in tmp_path.rglob("*.*"):
        file.write_bytes(file.read_bytes()[: file.stat().st_size * 6 // 10])
    try:
        assert len(read(tmp_path, **settings).table) < len(HERD)
    except InputError as error:
        assert str(tmp_path) in str(error)


@pytest.mark.parametrize("name", ["deeplabcut_csv", "deeplabcut_hdf", "sleap_hdf", "sleap_csv", "trackr"])
def test_video_without_a_rate_or_a_scale_is_refused(name, tmp_path):
    WRITERS[name](HERD, tmp_path)
    with pytest.raises(InputError, match=r"input\.frame_rate"):
        read(tmp_path, scale=1)
    with pytest.raises(InputError, match=r"pixels.*input\.scale"):
        read(tmp_path, frame_rate=1)


@pytest.mark.parametrize("layout", ["table", "fixed"])
def test_both_hdf_layouts_as_pandas_writes_them(layout, tmp_path):
    # DataFrame.to_hdf of the numbers 1 to 36, in 3 frames of (zé, a) by (nose, back) by (x, y, likelihood).
    shutil.copy(SAMPLES / f"pandas-{layout}.h5.gz", tmp_path)
    table = read(tmp_path, frame_rate=2, scale=1, body_part="back").table
    assert list(table.id) == ["zé"] * 3 + ["a"] * 3
    assert list(table.x) == [4, 16, 28, 10, 22, 34]
    assert list(table.y) == [5, 17, 29, 11, 23, 35]
    assert list(table.time) == [0, 0.5, 1] * 2


def test_body_part_and_likelihood_cut(tmp_path):
    WRITERS["deeplabcut_csv"](HERD, tmp_path)
    nose = read(tmp_path, **VIDEO, body_part="nose").table
    assert (nose.fault > 0).sum() == 200
    assert nose.x[1] == pytest.approx(HERD.x[4] + 99 * 0.05)
    assert not read(tmp_path, **VIDEO, body_part="nose", min_likelihood=0).table.fault.any()
    with pytest.raises(InputError, match=r"no body part 'tail'.*nose, back"):
        read(tmp_path, **VIDEO, body_part="tail")


class Touch:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


@pytest.mark.parametrize("kind", ["hdf", "npy", "npz", "pickle"])
def test_nothing_is_unpickled(kind, tmp_path):
    study, trap = tmp_path / "study", Touch(tmp_path / "opened")
    study.mkdir()
    if kind == "hdf":
        WRITERS["deeplabcut_hdf"](HERD, study, [trap])
    elif kind == "npy":
        np.save(study / "trajectories.npy", {"trajectories": trap})
    elif kind == "npz":
        np.savez(study / "film_id0.npz", X=[trap], Y=[1], frame=[0])
    else:
        (study / "tracks.pickle").write_bytes(pickle.dumps(trap))
    with pytest.raises(InputError, match="pickled"):
        read(study, **VIDEO)
    assert not trap.path.exists()


def test_hdf_does_not_follow_links_to_other_files(tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["a"] = np.ones((5, 2, 2))
    with h5py.File(tmp_path / "trajectories.h5", "w") as file:
        file["trajectories"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "a")
    with pytest.raises(InputError, match="another file"):
        read(tmp_path / "trajectories.h5", **VIDEO)


def test_trex_stored_rate_missing_frames_and_its_own_pixel_size(tmp_path):
    fields = {"frame": [3, 4, 5], "X": [10, np.inf, 30], "Y": [10, np.inf, 30], "missing": [0, 1, 1]}
    np.savez(tmp_path / "film_id0.npz", **fields, frame_rate=[10], cm_per_pixel=[0.5])
    raw = read(tmp_path)
    assert list(raw.table.time) == [0.3, 0.4, 0.5]
    assert list(raw.table.fault > 0) == [False, True, True]
    assert raw.table.x[0] == 0.1
    assert warned(raw, "input.frame_rate")
    assert read(tmp_path, scale=2).table.x[0] == 40  # 10 cm were 20 pixels


def test_two_films_in_a_folder_are_two_groups(tmp_path):
    WRITERS["trex_npz"](HERD, tmp_path)
    for file in list(tmp_path.iterdir()):
        shutil.copy(file, tmp_path / file.name.replace("film", "other"))
    raw = read(tmp_path)
    assert raw.table.groupby("group").id.nunique().to_dict() == {"film": 4, "other": 4}
    assert warned(raw, "Each film")


def test_trackr_with_its_own_scale(tmp_path):
    text = "frame,track,x,y,width,n,x_cm,y_cm\n1,7,100,200,5,9,10,20\n"
    assert read_text(tmp_path, text, frame_rate=1).table.x[0] == 0.1
    assert read_text(tmp_path, text, frame_rate=1, scale=2).table.x[0] == 200


def test_movebank_flags_undeployed_tags_and_utc(tmp_path):
    (tmp_path / "reference.csv").write_text("tag-id,animal-id,deploy-on-date\n1,a,2020-01-01\n")
    raw = read_text(
        tmp_path,
        "timestamp,location-long,location-lat,visible,algorithm-marked-outlier,manually-marked-valid,"
        "tag-local-identifier,individual-local-identifier\n"
        "2020-01-01 00:00:00.000,5,45,true,,,t,a\n2020-01-01 00:00:01.000,5,45,false,,,t,a\n"
        "2020-01-01 00:00:02.000,5,45,,TRUE,,t,a\n2020-01-01 00:00:03.000,5,45,true,true,true,t,a\n"
        "2020-01-01 00:00:04.000,5,45,true,,,t,\n",
        time_zone="Asia/Tokyo",
    )
    assert list(raw.table.fault > 0) == [False, True, True, False]
    assert raw.table.time[0] == 1577836800
    assert [file["format"] for file in raw.files] == ["Movebank (text with commas)", "not read"]


@pytest.mark.parametrize(("minute", "ids"), [(0, ["a", "b"]), (5, ["day"])])
def test_gpx_tracks_are_animals_only_if_they_overlap(minute, ids, tmp_path):
    def track(name, minute):
        points = (f'<trkpt lat="1" lon="2"><time>2020-01-01T00:0{minute}:0{s}Z</time></trkpt>' for s in "01")
        return f"<trk><name>{name}</name><trkseg>{''.join(points)}</trkseg></trk>"

    text = f'\n<?xml version="1.0" encoding="UTF-8"?><gpx>{track("a", 0)}{track("b", minute)}</gpx>'
    assert list(read_text(tmp_path, text.encode("utf-16"), "day.gpx").table.id.unique()) == ids


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"time,id,x,y\n", "no rows"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "xlsx"),
        (bytes(range(256)) * 4, "not a format"),
        (b'<gpx><rte><rtept lat="1" lon="2"/></rte></gpx>', "no points with a time"),
        (b'<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>', "entities"),
        (b"animal,weight\na,31\n", r"input\.ignore"),
        (b"W,R,latency\n0,1,1\n", "stopgo regress"),
    ],
)
def test_what_is_not_tracks_is_refused_by_name(content, cause, tmp_path):
    with pytest.raises(InputError, match=rf"tracks\.csv.*{cause}"):
        read_text(tmp_path, content)


def test_settings_and_file_list_import_nothing_heavy():
    code = "import sys, stopgo.readers.files, stopgo.readers.settings, stopgo.cleaning.settings;"
    code += "sys.exit(bool({'numpy', 'pandas', 'pyarrow'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
