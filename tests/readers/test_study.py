import gzip
import tracemalloc
from contextlib import suppress

import h5py
import numpy as np
import pytest

from stopgo.cleaning import clean_fixes
from stopgo.cleaning.settings import CleaningSettings
from stopgo.errors import InputError
from stopgo.readers import limits
from stopgo.readers.files import study_files
from stopgo.readers.settings import InputSettings
from stopgo.schema import validate
from tests.readers.herd import read, read_text, warned
from tests.readers.writers import VIDEO

TRACK = "time,x,y\n0,1,2\n1,2,3\n"


@pytest.fixture
def folder(tmp_path):
    others = [
        "study.yaml",
        "README.txt",
        ".hidden.csv",
        "~$book.xlsx",
        "film.MP4",
        ".git/x.csv",
        "a/Thumbs.db",
    ]
    for name in ["01.csv", "1.csv", "a/ewe.csv", "a/ram.tsv", "b/day 1/ewe.csv", *others]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(TRACK)
    return tmp_path


def members(raw):
    return {group: list(ids.unique()) for group, ids in raw.table.groupby("group").id}


def test_a_subfolder_is_a_group_and_a_file_is_an_animal(folder):
    with suppress(OSError):  # Windows lets few users make links
        (folder / "b" / "loop").symlink_to(folder)
    assert len(study_files(folder)) == 5
    assert members(read(folder)) == {"a": ["ewe", "ram"], "all": ["01", "1"], "b/day 1": ["ewe"]}
    assert members(read(folder / "a", group_per_file=True)) == {"ewe": ["ewe"], "ram": ["ram"]}
    assert members(read(folder, ignore=["b/", "*1.csv", "a/ram.tsv"])) == {"a": ["ewe"]}


def test_files_of_several_animals_are_one_group_with_a_warning(tmp_path):
    read_text(tmp_path, "t,x1,y1,x2,y2\n0,1,1,2,2\n", "a.csv")
    assert warned(read_text(tmp_path, "t,x3,y3,x4,y4\n0,1,1,2,2\n", "b.csv"), "group_per_file")
    assert members(read(tmp_path, group_per_file=True)) == {"a": ["1", "2"], "b": ["3", "4"]}


def test_groups_and_animals_are_left_out_with_their_reason(folder):
    (folder / "b/day 1/ewe.csv").write_text("spoilt")
    raw = read(folder, leave_out={"all": "wind", "b/day 1": "rain"}, leave_out_animals={"a/ram": "lame"})
    assert members(raw) == {"a": ["ewe"]}
    reasons = {entry["group"]: entry["reason"] for entry in clean_fixes(raw).quality["left_out"]}
    assert reasons == {"all": "wind", "b/day 1": "rain", "a": "animal ram only: lame"}


@pytest.mark.parametrize(
    "settings", [{"leave_out": {"c": "wind"}}, {"leave_out_animals": {"c": "lame"}}, {"events_only": ["c"]}]
)
def test_a_misspelt_name_is_refused(settings, folder):
    with pytest.raises(InputError, match="'c'"):
        read(folder, **settings)
    assert len(read(folder / "01.csv", **settings).table) == 2  # the name may be in another file


def test_settings_under_a_near_name_are_not_ignored(folder):
    (folder / "study.yaml").rename(folder / "study.yml")
    with pytest.raises(InputError, match="Rename"):
        read(folder)


@pytest.mark.parametrize(
    ("section", "values", "cause"),
    [
        (InputSettings, {"framerate": "25"}, "did you mean 'frame_rate'"),
        (InputSettings, {"time_zone": "Paris"}, "not a time zone"),
        (InputSettings, {"encoding": "hex"}, "not an encoding"),
        (InputSettings, {"scale": "1", "unit": "cm"}, "keep one"),
        (InputSettings, {"leave_out": ["a"]}, "name: reason"),
        (InputSettings, {"walking": ["a"]}, "columns.state"),
        (CleaningSettings, {"start": "soon"}, "write seconds"),
    ],
)
def test_wrong_settings(section, values, cause):
    with pytest.raises(InputError, match=cause):
        validate(section, values, "study.yaml")


def test_settings_survive_a_round_trip():
    values = {
        "control_points": [{"pixel": ["1", "2"], "ground": [3, 4]}],
        "events_only": "n8",
        "columns": None,
    }
    for settings in (InputSettings(**values), CleaningSettings(start=1800, end="7:30")):
        assert type(settings)(**settings.model_dump(mode="json")) == settings


@pytest.mark.parametrize(("shape", "cause"), [((10**9, 30, 2), "fixes"), ((10, 10**6, 2), "animals")])
def test_an_array_over_the_limits_is_refused_before_it_is_read(shape, cause, tmp_path):
    with h5py.File(tmp_path / "trajectories.h5", "w") as file:
        file.create_dataset("trajectories", shape, "f4", chunks=(10, 30, 2))
    tracemalloc.start()
    with pytest.raises(InputError, match=f"{cause}|GB"):
        read(tmp_path, **VIDEO)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6


def test_text_over_the_limits_is_refused_from_its_size(tmp_path, monkeypatch):
    with (tmp_path / "big.csv").open("wb") as file:
        file.write(b"time,x,y\n" + b"0,1,2\n" * 300)
        file.truncate(5 * 10**9)  # takes no room on the disk
    with pytest.raises(InputError, match="limit is 100,000,000"):
        read(tmp_path)
    (tmp_path / "big.csv").unlink()
    monkeypatch.setattr(limits, "MAX_BYTES", 10**6)
    with pytest.raises(InputError, match="unpacked"):
        read_text(tmp_path, gzip.compress(b"0,1,2\n" * 10**6), "big.csv.gz")


def test_identities_that_would_fill_the_memory_are_refused(tmp_path, monkeypatch):
    rows = "".join(f"{t},{t // 4},{np.sin(t)},2\n" for t in range(400))
    raw = read_text(tmp_path, "time,id,x,y\n" + rows)
    monkeypatch.setattr(limits, "MAX_FIXES", 10_000)
    with pytest.raises(InputError, match="frames times identities"):
        clean_fixes(raw)
    monkeypatch.setattr(limits, "MAX_ANIMALS", 99)
    with pytest.raises(InputError, match="100 animals"):
        clean_fixes(raw)
