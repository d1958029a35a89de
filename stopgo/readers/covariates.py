"""Covariates, from columns of the tracks or a side table, as the times at which each animal's changes."""

import difflib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.fixes import RawFixes
from stopgo.readers.opening import open_sources
from stopgo.readers.settings import InputSettings
from stopgo.readers.side.keys import LINE, find_keys, keyed_rows, open_side, refuse_empty, refuse_repeated
from stopgo.readers.side.numbers import Marks
from stopgo.readers.side.roster import Roster
from stopgo.readers.side.table import FrameText, typed_columns
from stopgo.readers.side.times import side_times
from stopgo.readers.side.values import typed
from stopgo.readers.study import read_study
from stopgo.readers.tables.headers import named, parse_header

COLUMNS = {"covariate": "str", "group": "str", "id": "str", "time": float, "level": "str", "number": float}
_KEYS = ("group", "id", "time")


class _Carrying(InputSettings):
    names: list[str]

    def carried(self) -> list[str]:
        return self.names


class _Column(NamedTuple):
    """`rows` of `group, id, time, level`, with what their `place` shows of how to read them."""

    rows: pd.DataFrame
    is_category: bool
    marks: Marks
    place: str


def no_covariates() -> pd.DataFrame:
    """The table, without rows."""
    return pd.DataFrame(columns=list(COLUMNS)).astype(COLUMNS)


def read_covariates(
    source: Path | pd.DataFrame,
    fixes: pd.DataFrame | Roster,
    names: Sequence[str],
    settings: InputSettings | None = None,
    table: Path | FrameText | None = None,
    categories: Sequence[str] = (),
) -> pd.DataFrame:
    """From a `time` on the clock of the clean `fixes`, an animal has a `level` or a `number`, or neither.

    Names that the side `table` lacks are looked for in the tracks at `source`. Raises InputError for one
    that is in neither. A covariate whose every value is a number is one, unless it is among `categories`
    or its column is typed as a category.
    """
    settings, roster = settings or InputSettings(), Roster.of(fixes)
    found, headers = _from_table(table, roster, names, settings) if table else ({}, [])
    if rest := [name for name in names if name not in found]:
        found |= _from_tracks(source, roster, rest, settings, headers)
    each = [no_covariates()]
    for name in names:
        rows, is_category, marks, place = found[name]
        rows, whose = _changes(rows).assign(covariate=name), "'{id}' of group '{group}'"
        each.append(typed(rows, is_category or name in categories, marks, place, whose))
    return pd.concat([own[list(COLUMNS)].astype(COLUMNS) for own in each], ignore_index=True)


def day_zeros(raw: RawFixes, roster: Roster) -> pd.Series | None:
    """Of tracks that have clock times and no dates: the time of each group's first record."""
    if raw.clock != "clock":
        return None
    rows = raw.log.table if raw.log else raw.table[raw.table["fault"] == 0]
    zeros = (rows["time"] + roster.shifts(rows)).groupby(rows["group"]).min()
    return zeros.set_axis(zeros.index.astype("str"))


def _from_tracks(
    source: Path | pd.DataFrame, roster: Roster, names: list[str], settings: InputSettings, others: list[str]
) -> dict[str, _Column]:
    """`others` are the headers of the side table, for the message about a name that is nowhere."""
    raw = read_study(source, _Carrying(**dict(settings), names=names))
    tables, found = [raw.log.table, raw.table] if raw.log else [raw.table], {}
    zeros = roster.clocks["zero"].fillna(0) if raw.clock != "clock" else day_zeros(raw, roster)
    assert zeros is not None
    categories, numbers = _typed_in(source, settings)
    comma = any("semicolons" in file["format"] for file in raw.files)
    for name in names:
        if (rows := next((own for own in tables if f"carried {name}" in own), None)) is None:
            known = [*others, *raw.headers]
            close = difflib.get_close_matches(name, known, n=1)
            listed = ", ".join(f"'{header[:30]}'" for header in known[:25])
            hint = f"Did you mean '{close[0]}'?" if close else f"The columns are {listed or 'unnamed'}."
            raise InputError(
                f"{raw.source}: no column '{name}', which influence.covariates or sources names. {hint} "
                "A covariate can also come from a file named as influence.table."
            )
        zero = zeros.reindex(rows["group"].cat.categories).to_numpy()[rows["group"].cat.codes]
        time = rows["time"] + roster.shifts(rows) - zero
        rows = rows[["group", "id"]].assign(time=time, level=rows[f"carried {name}"])
        marks = Marks(settings.decimal, comma, _is_among(name, numbers))
        rows = _from_the_start(rows) if raw.log else rows
        found[name] = _Column(rows, _is_among(name, categories), marks, raw.source)
    return found


def _typed_in(source: Path | pd.DataFrame, settings: InputSettings) -> tuple[list[str], list[str]]:
    """The columns that a data frame or Parquet types as categories, and as numbers."""
    if isinstance(source, pd.DataFrame):
        kinds = [(str(name), kind) for name, kind in source.dtypes.items()]
        categories = [name for name, kind in kinds if isinstance(kind, pd.CategoricalDtype)]
        return categories, [name for name, kind in kinds if kind.kind == "f"]
    each = [typed_columns(own) for own in open_sources(Path(source), settings) if own.start(4) == b"PAR1"]
    return [name for own, _ in each for name in own], [name for _, own in each for name in own]


def _is_among(name: str, columns: Sequence[str]) -> bool:
    return named([parse_header(own) for own in columns], name) is not None


def _from_the_start(rows: pd.DataFrame) -> pd.DataFrame:
    """In a log, an animal may be watched before its first row, and its first value holds then too."""
    rows = _changes(rows[rows["id"].notna()])
    start = rows.groupby("group")["time"].transform("min").clip(upper=0)
    return rows.assign(time=rows["time"].where(rows.duplicated(["group", "id"]), start))


def _changes(rows: pd.DataFrame) -> pd.DataFrame:
    """Only the rows that say something new."""
    rows = rows[rows["time"].notna()].astype(dict.fromkeys(("group", "id", "level"), "category"))
    group, animal, level = (rows[key].cat.codes.to_numpy() for key in ("group", "id", "level"))
    order = np.lexsort((level, rows["time"], animal, group))
    new = np.ones(len(order), bool)
    new[1:] = np.any([np.diff(codes[order]) != 0 for codes in (group, animal, level)], axis=0)
    changes = rows.iloc[order[new]].astype({"group": "str", "id": "str", "level": "str"})
    # So that a covariate that is blank throughout is still there to be warned of.
    return changes if len(changes) else pd.DataFrame({"group": [""], "id": "", "time": 0.0, "level": "NA"})


def _from_table(
    given: Path | FrameText, roster: Roster, names: Sequence[str], settings: InputSettings
) -> tuple[dict[str, _Column], list[str]]:
    """Each covariate that the table holds, for every animal; and the table's headers."""
    table = open_side(given, "table", settings, _KEYS, names)
    columns = {name: at for name in names if (at := named(table.headers, name)) is not None}
    table.refuse_namesakes(columns.values())
    if not (keys := find_keys(table, _KEYS, roster, settings, columns.values())):
        raise InputError(f"{table.place}: no column 'group', 'id' or 'time' says whom a row is for. Add one.")
    rows, who = keyed_rows(table, keys, roster), [key for key in keys if key != "time"]
    refuse_empty(table, rows, keys)
    rows = roster.animals.merge(rows, on=who) if who else roster.animals.merge(rows, how="cross")
    if rows.empty:
        group, animal = roster.animals.iloc[0]
        raise InputError(
            f"{table.place}: no row is for an animal of the tracks, such as '{animal}' of group '{group}'. "
            "Spell the names as `stopgo check` shows them."
        )
    time = side_times(table, keys["time"], rows, roster, settings) if "time" in keys else np.zeros(len(rows))
    rows["time"] = roster.shifted(rows, time) if {"id", "time"} <= {*keys} else time
    refuse_repeated(table, rows, _KEYS, keys)
    found = {
        name: _Column(
            rows[list(_KEYS)].assign(level=table.rows.loc[rows[LINE], at].to_numpy()),
            table.headers[at].raw in table.categories,
            table.marks,
            table.place,
        )
        for name, at in columns.items()
    }
    return found, [header.raw for header in table.headers]
