"""A table of rates or latencies per cell, as people who score video keep it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.settings import InputSettings
from stopgo.readers.side.spelling import one_spelling
from stopgo.readers.side.table import SideTable, open_table
from stopgo.readers.tables.headers import Header
from stopgo.readers.times.numeric_times import SECONDS

_KEYS = ("w", "r", "rate", "latency", "kind")
_PER_SECOND = ("1/s", "/s", "s-1", "s^-1", "per s", "hz")
_WANTED = "a header of W, R and either rate or latency"


def read_latencies(path: str | Path) -> pd.DataFrame:
    """`kind, W, R` and one of `rate` (1/s) or `latency` (s). `kind` is empty where the file has none."""
    path = Path(path)
    if not path.is_file():
        raise InputError(f"{path}: no such file. Give a table with columns W, R and rate or latency.")
    table = open_table(path, lambda headers: bool(_columns(headers)), InputSettings(), _WANTED)
    if not (columns := _columns(table.headers)):
        raise InputError(
            f"{path}: expected one table with {_WANTED}. W counts the animals that had already switched, and "
            "R those that had not."
        )
    try:
        return _validated(table, columns)
    except InputError as error:  # this table has no study.yaml
        cause, setting, _ = str(error).partition("Set input.decimal")
        raise InputError(
            cause + "Write it with a decimal point, and no other mark." * bool(setting)
        ) from None


def _columns(headers: Sequence[Header]) -> dict[str, int]:
    """The position of each known column, or nothing if this row is not the header."""
    keys = [header.key for header in headers]
    columns = {key: keys.index(key) for key in _KEYS if keys.count(key) == 1}
    if "rate" in columns:
        columns.pop("latency", None)
    return columns if {"w", "r"} <= set(columns) and {"rate", "latency"} & set(columns) else {}


def _factor(header: Header, measure: str, place: str) -> float:
    """What turns the column into seconds, or into a rate per second."""
    unit = header.raw.lower().partition(measure)[2].strip(" _()[]") or header.unit
    if measure == "latency" and header.unit in SECONDS:
        return SECONDS[header.unit]
    if unit and (measure == "latency" or unit.lower() not in _PER_SECOND):
        raise InputError(f"{place}: {measure} is in '{unit}'. Convert it to {'1/' * (measure == 'rate')}s.")
    return 1.0


def _validated(table: SideTable, columns: dict[str, int]) -> pd.DataFrame:
    measure = "rate" if "rate" in columns else "latency"
    factor = _factor(table.headers[columns[measure]], measure, table.place)
    used = table.rows[list(columns.values())].notna().any(axis=1).to_numpy()
    w, r, value = (table.numbers(columns[key]) for key in ("w", "r", measure))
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
            raise InputError(f"{table.where(columns[key], int(np.argmax(used & ~right)))} must be {demand}.")
    if not used.any():
        raise InputError(f"{table.place}: there are no rows under the header.")
    kind = one_spelling(table.rows[columns["kind"]]).fillna("").to_numpy() if "kind" in columns else ""
    rows = pd.DataFrame({"kind": kind, "W": w, "R": r, measure: factor * value})
    return rows[used].astype({"W": int, "R": int}).reset_index(drop=True)
