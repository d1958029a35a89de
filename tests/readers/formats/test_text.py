"""Files as people save them give the same fixes as clean ones."""

import numpy as np
import pandas as pd
import pytest

from stopgo.errors import InputError
from stopgo.readers.formats import text as text_module
from tests.readers.herd import herd, read, read_text, warned

ROWS = ["time,id,x,y", "0,Zoé,1.5,-2.25", "0,007,3.5,4", "1,Zoé,1001.75,-2.5", "1,007,3.25,4"]
CLEAN = "\n".join(ROWS) + "\n"
SAVED = {
    **{
        code: CLEAN.encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252")
    },
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    **{
        f"line end {end!r}": CLEAN.replace("\n", end)
        for end in ("\r", "\r\n", "\r\r\n", "\n\n", "\n  \n", ",\n")
    },
    **{f"separator {mark!r}": CLEAN.replace(",", mark) for mark in (";", "\t", "|", ", ", " , ", " ", "   ")},
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "thousands": CLEAN.replace("1001.75", '"1,001.75"'),
    "thousands with points": CLEAN.replace(",", ";").replace(".", ",").replace("1001", "1.001"),
    "thousands with spaces": CLEAN.replace("1001", "1\u202f001"),
    "typographic minus": CLEAN.replace("-", "−"),
    "all quoted": "\n".join(", ".join(f'"{cell}"' for cell in row.split(",")) for row in ROWS),
    "header": CLEAN.replace(ROWS[0], " Time (s),Animal ID,X [m] ,y_m"),
    "header from R": CLEAN.replace(ROWS[0], "Time..s.,ID,X..m.,Y..m."),
    "header as a comment": "# " + CLEAN,
    "title": "Sheep: time, x, y\n\nexported,2020\n" + CLEAN,
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "row of units": CLEAN.replace("\n", "\ns,,m,m\n", 1),
    "header repeated": "\n".join([*ROWS[:3], ROWS[0], *ROWS[3:]]),
    "bare separators": CLEAN + ",,,\n,,,\n",
    "separator after data only": "\n".join([ROWS[0], *(row + "," for row in ROWS[1:])]),
    "short rows": CLEAN.replace("y\n", "y,note\n").replace("-2.5", '-2.5,"two\nlines"'),
    "row names from R": "\n".join([ROWS[0], *(f'"{n}",{row}' for n, row in enumerate(ROWS[1:]))]),
    "unnamed last column": "\n".join([ROWS[0] + ",", *(row + ",9" for row in ROWS[1:])]),
    "another code page in a note": CLEAN.replace("y\n", "y,note\n")
    .replace("4\n", "4,\x81\n")
    .encode("latin-1"),
    "padding": CLEAN + "\0" * 40,
}


@pytest.mark.parametrize("how", SAVED)
def test_saved_another_way(how, tmp_path):
    table = read_text(tmp_path, SAVED[how]).table
    assert table[["time", "id", "x", "y", "fault"]].to_numpy().tolist() == [
        [0, "Zoé", 1.5, -2.25, 0],
        [0, "007", 3.5, 4, 0],
        [1, "Zoé", 1001.75, -2.5, 0],
        [1, "007", 3.25, 4, 0],
    ]


@pytest.mark.parametrize(
    "word", ["", "NA", "n/a", "NaN", "-", "?", "#N/A", "#DIV/0!", "null", "-inf", "-9999"]
)
def test_any_spelling_of_missing(word, tmp_path):
    raw = read_text(tmp_path, CLEAN.replace("3.5", word))
    assert list(raw.table.x.isna()) == [False, True, False, False]
    assert not raw.warnings


def test_ids_are_text_as_typed(tmp_path):
    ids = ["1", "01", "1.0", "NA", "nan", "1e3", "TRUE", "a b", "=1+1"]
    raw = read_text(tmp_path, "time,id,x,y\n" + "".join(f"0,{name},1,2\n" for name in ids))
    assert list(raw.table.id) == ids


def test_a_code_page_is_warned_of_and_can_be_named(tmp_path):
    content = CLEAN.replace("Zoé", "Łucja").encode("cp1250")
    assert warned(read_text(tmp_path, content), "input.encoding")
    assert read(tmp_path, encoding="cp1250").table.id[0] == "Łucja"


def test_a_spoilt_cell_is_named_by_its_line(tmp_path):
    raw = read_text(tmp_path, "title\n" + CLEAN.replace("\n1,007,3.25", "\n\n1,007,about 3"))
    assert warned(raw, "line 7, column 'x': 'about 3'")
    assert np.isnan(raw.table.x[3])


def test_a_comma_that_may_be_either_is_refused_until_settled(tmp_path):
    text = "time\tx\ty\n0\t1,234\t5,678\n1\t1,235\t5,679\n"
    with pytest.raises(InputError, match=r"line 2.*input\.decimal"):
        read_text(tmp_path, text)
    assert read(tmp_path, decimal=",").table.x[0] == 1.234
    assert read(tmp_path, decimal=".").table.x[0] == 1234


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,x,y\n0,1,5,2,5\n1,1,6,2,6\n", "line 2: more cells"),
        ('time,x,y,note\n0,1,2,"oops\n1,1,2,a\n2,1,2,b\n3,1,2,c\n', "line 2: a quotation mark"),
        ("time,x,y,x,y\n0,1,2,3,4\n", "two columns"),
        ("time,x (yd),y (yd)\n0,1,2\n", r"input\.unit"),
        ("time,x (m),y (cm)\n0,1,2\n", r"input\.unit"),
        ("frame,id,x1,y1,x2,y2\n0,a,1,2,3,4\n", "numbered pairs"),
        ("id,x,y\na,1,2\n", r"input\.columns\.time"),
        ("time;lon;lat\n0;15.764.680;-22.379.572\n", "not a number"),
        ("time,lon,lat\n0,15°45'52,22°22'46\n", "not a number"),
        ("time,lon,lat\n0,15 45.8,22 22.7\n", "not a number"),
        ("time,id,x,y\n0,a,1,2\n" + "1,,1,2\n" * 5, "'id' is empty in 5"),
        ("time,id,x,y\n" + "".join(f"{n},{n},1,2\n" for n in range(30)), "differs in every row"),
    ],
)
def test_what_cannot_be_told_is_refused(text, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path, text)


def test_blocks_and_the_slow_parser_agree_with_pandas(tmp_path, monkeypatch):
    table = herd(seconds=100).drop(columns="state").assign(note=['a, "b"', "", "c\nd", "e"] * 100)
    table.loc[100:, "note"] = "plain"
    table.to_csv(tmp_path / "t.csv", index=False)
    expected = (
        pd.read_csv(tmp_path / "t.csv", dtype={"id": str})[["time", "id", "x", "y"]].to_numpy().tolist()
    )
    monkeypatch.setattr(text_module, "_BLOCK", 301)
    assert read(tmp_path).table[["time", "id", "x", "y"]].to_numpy().tolist() == expected
    monkeypatch.setattr(text_module._TextFile, "_regular", lambda *_: None)
    assert read(tmp_path).table[["time", "id", "x", "y"]].to_numpy().tolist() == expected
