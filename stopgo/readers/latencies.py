"""A table of rates or latencies per cell, as people who score video keep it."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.formats.detect import damage_explained
from stopgo.readers.formats.sheets import Sheet, parquet_sheet, workbook_sheets
from stopgo.readers.formats.sources import unpack
from stopgo.readers.formats.text import text_sheet
from stopgo.readers.tables.cells import Cells
from stopgo.readers.tables.headers import parse_header

_KEYS = ("w", "r", "rate", "latency", "kind")
_UNITS = {"latency": ("s", "sec", "secs", "seconds"), "rate": ("1/s", "/s", "s-1", "s^-1", "per s", "hz")}


def read_latencies(path: str | Path) -> pd.DataFrame:
    """`kind, W, R` and one of `rate` (1/s) or `latency` (s). `kind` is empty where the file has none."""
    path = Path(path)
    if not path.is_file():
        raise InputError(f"{path}: no such file. Give a table with columns W, R and rate or latency.")
    with damage_explained(str(path), structure=True):
        sources = unpack(path, PurePosixPath(path.name), ())
        if len(sources) != 1:
            raise InputError(f"{path}: holds {len(sources)} files. Unpack it and name one.")
        start = sources[0].start(4)
        if start == b"PAR1":
            found = _tables([parquet_sheet(sources[0])])
        elif start == b"PK\x03\x04":
            with closing(workbook_sheets(sources[0], None)) as sheets:
                found = _tables(sheets)
        else:
            found = _tables([text_sheet(sources[0], None, lambda head: int(any(map(_columns, head))))])
        if len(found) != 1:
            raise InputError(
                f"{path}: expected one table with a header of W, R and either rate or latency. W counts the "
                "animals that had already switched, and R those that had not."
            )
        return _validated(*found[0])


def _tables(sheets: Iterable[Sheet]) -> list[tuple[Cells, dict[str, int]]]:
    """The cells and columns of each sheet that has the header, loaded while its workbook is open."""
    found = []
    for sheet in sheets:
        for row, names in enumerate(sheet.head):
            if columns := _columns(names):
                found.append((sheet.load(row + 1, names, sorted(columns.values())), columns))
                break
    return found


def _columns(names: Sequence[str]) -> dict[str, int]:
    """The position of each known column, or nothing if this row is not the header."""
    keys = [parse_header(name).key for name in names]
    columns = {key: keys.index(key) for key in _KEYS if keys.count(key) == 1}
    if "rate" in columns:
        columns.pop("latency", None)
    return columns if {"w", "r"} <= set(columns) and {"rate", "latency"} & set(columns) else {}


def _validated(cells: Cells, columns: dict[str, int]) -> pd.DataFrame:
    measure = "rate" if "rate" in columns else "latency"
    unit = cells.names[columns[measure]].lower().partition(measure)[2].strip(" _()[]")
    if unit and unit not in _UNITS[measure]:
        raise InputError(f"{cells.place}: {measure} is in '{unit}'. Convert it to {_UNITS[measure][0]}.")
    used = np.any([cells.text(column).to_numpy() != "" for column in columns.values()], axis=0)
    w, r, value = (cells.numbers(columns[key]) for key in ("w", "r", measure))
    demands = [
        (
            "w",
            (w >= 1) & (w % 1 == 0),
            "a whole number from 1; the initiator has no latency, so drop its row",
        ),
        ("r", (r >= 1) & (r % 1 == 0), "a whole number from 1, as it includes the animal that switches"),
        (
            measure,
            value > 0 if measure == "rate" else value >= 0,
            "a positive number; correct it or drop the row",
        ),
    ]
    for key, right, demand in demands:
        if (used & ~right).any():
            raise InputError(f"{cells.where(columns[key], int(np.argmax(used & ~right)))} must be {demand}.")
    if not used.any():
        raise InputError(f"{cells.place}: there are no rows under the header.")
    kind = cells.text(columns["kind"]).to_numpy() if "kind" in columns else ""
    table = pd.DataFrame({"kind": kind, "W": w, "R": r, measure: value})[used].astype({"W": int, "R": int})
    return table.reset_index(drop=True)
