"""What Windows and macOS do differently, imitated on whichever system runs the tests."""

import subprocess
import sys
import unicodedata
import zipfile
from pathlib import Path, PureWindowsPath

import pandas as pd
import pytest

from stopgo.errors import InputError
from stopgo.readers.files import is_passed_over, name_within
from tests.readers.herd import read
from tests.readers.writers import WRITERS

TRACK = "time,x,y\n0,1,2\n1,2,3\n"


def study(folder, *names, text=TRACK):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def members(raw):
    return raw.table[["group", "id"]].drop_duplicates().to_numpy().tolist()


def test_names_within_a_study_are_alike_on_windows():
    root = PureWindowsPath(r"C:\Users\me\goats")
    assert str(name_within(root, root / "pen 1" / "ewe.csv")) == "pen 1/ewe.csv"
    assert sorted(name_within(root, root / name).name for name in "aB") == ["B", "a"]


def test_patterns_written_on_windows_hold_elsewhere(tmp_path):
    raw = read(study(tmp_path, "a/ewe.csv", "a/ram.csv"), ignore=[r"a\ram.csv"])
    assert members(raw) == [["a", "ewe"]]


@pytest.mark.parametrize("name", ["$RECYCLE.BIN", "System Volume Information", "Icon\r", "desktop.ini"])
def test_what_the_system_leaves_is_passed_over(name):
    assert is_passed_over(PureWindowsPath(name), ())


def test_a_folder_with_accents_in_two_pieces_is_left_out_unread(tmp_path):
    study(tmp_path, unicodedata.normalize("NFD", "pré/ewe.csv"), text="spoilt")
    raw = read(study(tmp_path, unicodedata.normalize("NFD", "été/Zoé.csv")), leave_out={"pré": "wind"})
    assert members(raw) == [["été", "Zoé"]]
    assert [file["file"] for file in raw.files] == ["été/Zoé.csv"]


def test_a_group_left_out_in_the_wrong_case_is_refused_where_the_disk_ignores_case(tmp_path, monkeypatch):
    study(tmp_path, "pen1/ewe.csv", "pen2/ewe.csv")
    is_dir = Path.is_dir
    monkeypatch.setattr(Path, "is_dir", lambda path: is_dir(path.with_name(path.name.lower())))
    with pytest.raises(InputError, match="'Pen1'"):
        read(tmp_path, leave_out={"Pen1": "wind"})


def test_archives_made_on_windows_and_macos(tmp_path):
    with zipfile.ZipFile(tmp_path / "collars.zip", "w") as archive:
        archive.writestr("pen1\\", "")
        archive.writestr("pen1\\ewe.csv", TRACK)
        archive.writestr("pen2/Zo@@@.csv", TRACK)
    unmarked = unicodedata.normalize("NFD", "é").encode()
    (tmp_path / "collars.zip").write_bytes((tmp_path / "collars.zip").read_bytes().replace(b"@@@", unmarked))
    assert members(read(tmp_path)) == [["pen1", "ewe"], ["pen2", "Zoé"]]


def test_a_folder_that_may_not_be_opened(tmp_path, monkeypatch):
    def refuse(folder):
        raise PermissionError

    monkeypatch.setattr(Path, "iterdir", refuse)
    with pytest.raises(InputError, match="no permission to open this folder"):
        read(tmp_path)


def test_a_refused_workbook_is_closed_while_its_error_is_still_held(tmp_path, monkeypatch):
    pd.DataFrame({"frame": [0, 1], "x": 1, "y": 2}).to_excel(tmp_path / "book.xlsx")
    opened, open_file = [], Path.open

    def record(*arguments):
        opened.append(open_file(*arguments))
        return opened[-1]

    monkeypatch.setattr(Path, "open", record)
    with pytest.raises(InputError) as held:
        read(tmp_path)
    assert {stream.closed for stream in opened} == {True}
    assert "frame_rate" in str(held.value)


def test_no_format_leaves_its_encoding_to_the_locale(tmp_path):
    code = """
import pathlib, sys, warnings
from stopgo.cleaning import clean_fixes
from tests.readers.herd import herd, read
from tests.readers.writers import WRITERS
warnings.simplefilter("ignore")
warnings.filterwarnings("error", category=EncodingWarning, module="stopgo")
for name, write in WRITERS.items():
    folder = pathlib.Path(sys.argv[1], name.replace(".", "dot"))
    folder.mkdir()
    print(clean_fixes(read(folder, **write(herd(seconds=80), folder) or {})).quality["groups"][0]["fixes"])
"""
    command = [sys.executable, "-X", "warn_default_encoding", "-c", code, str(tmp_path)]
    done = subprocess.run(command, capture_output=True, cwd=Path(__file__).parents[2], check=False)
    assert done.stdout.split() == [b"320"] * len(WRITERS), done.stderr
