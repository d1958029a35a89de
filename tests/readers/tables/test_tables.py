"""Files as people save them give the same fixes as clean ones."""

import numpy as np
import pytest

from stopgo.errors import InputError
from tests.readers.herd import read, read_text


@pytest.mark.parametrize(
    ("header", "ids"),
    [
        ("x1,y1,x02,y02", ["1", "02"]),
        ("X_Ann (m),Y_Ann (m),X_Bo (m),Y_Bo (m)", ["Ann", "Bo"]),
        ("ewe 1.x,ewe 1.y,ewe 2.x,ewe 2.y", ["ewe 1", "ewe 2"]),
        ("x_c,y_c,x_d,y_d", ["c", "d"]),
        ("x_f,y_f,x_m,y_m", ["f", "m"]),
        ("x_a_m,y_a_m,x_b_m,y_b_m", ["a", "b"]),
    ],
)
def test_wide_headers(header, ids, tmp_path):
    table = read_text(tmp_path, f"t,{header}\n0,1,2,3,4\n").table
    assert table[["id", "x", "y"]].to_numpy().tolist() == [[ids[0], 1, 2], [ids[1], 3, 4]]


@pytest.mark.parametrize(
    ("rows", "frames"),
    [("1,1,2,2\n\n1,1,nan,nan\n", [0, 1]), ("1,1,2,2\n,,,\n1,1,,\n1,1,2,2\n", [0, 1, 2, 3])],
)
def test_an_empty_row_is_a_frame_only_where_missing_is_written_as_empty(rows, frames, tmp_path):
    table = read_text(tmp_path, "x1,y1,x2,y2\n" + rows, frame_rate=1, scale=1).table
    assert list(table.time[table.id == "1"]) == frames


def test_columns_can_be_named(tmp_path):
    text = "Zeit,Tier,id,Ost,Nord,Herde\n5,a,9,1,2,h\n"
    columns = {"time": "zeit", "id": "Tier", "x": "Ost", "y": "Nord", "group": "Herde"}
    assert read_text(tmp_path, text, columns=columns).table.iloc[0].tolist() == ["h", "a", 5, 1, 2, 0]
    assert read(tmp_path, columns=columns | {"id": "none"}).table.id[0] == "tracks"
    with pytest.raises(InputError, match=r"no column 'Animal'.*'Tier'"):
        read(tmp_path, columns=columns | {"id": "Animal"})


def test_own_states(tmp_path):
    text = "time,x,y,state\n0,1,1,1\n1,1,1,2\n2,1,1,NA\n3,1,1,3.0\n"
    assert "state" not in read_text(tmp_path, text).table
    with pytest.raises(InputError, match=r"line 3.*input\.walking"):
        read(tmp_path, columns={"state": "state"})
    states = read(tmp_path, columns={"state": "state"}, walking=["2", "3"], stopped="1").table.state
    np.testing.assert_array_equal(states, [0, 1, np.nan, 1])
    wide = read_text(tmp_path, "t,x1,y1,s1,x2,y2,s2\n0,1,1,Walk,2,2,stop\n", columns={"state": "s"})
    assert list(wide.table.state) == [1, 0]
