"""Covariates, from columns of the tracks or a side table, as the times at which each animal's changes."""

import difflib
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.settings import InputSettings
from stopgo.readers.side import LINE, clock_zeros, open_side, typed
from stopgo.readers.study import read_study

COLUMNS = {"covariate": "str", "group": "str", "id": "str", "time": float, "level": "str", "number": float}
_KEYS = ("group", "id", "time")


class _Carrying(InputSettings):
    names: list[str]

    def carried(self) -> list[str]:
        return self.names


def no_covariates() -> pd.DataFrame:
    """The table, without rows."""
    return pd.DataFrame(columns=list(COLUMNS)).astype(COLUMNS)


def read_covariates(
    source: Path | pd.DataFrame,
    fixes: pd.DataFrame,
    names: Sequence[str],
    settings: InputSettings | None = None,
    table: Path | None = None,
    categories: Sequence[str] = (),
) -> pd.DataFrame:
    """From a `time` on the clock of the clean `fixes`, an animal has a `level` or a `number`, or neither.

    Names that the side `table` lacks are looked for in the tracks at `source`. Raises InputError for one
    that is in neither. A covariate whose every value is a number is one, unless it is among `categories`.
    """
    settings = settings or InputSettings()
    found, headers = _from_table(table, fixes, names, settings) if table else ({}, [])
    if rest := [name for name in names if name not in found]:
        raw = read_study(source, _Carrying(**dict(settings), names=rest))
        tables, known = [raw.log.table, raw.table] if raw.log else [raw.table], [*headers, *raw.headers]
        zero = clock_zeros(fixes)
        if raw.clock == "clock":  # counted from the group's first record
            usable = tables[0] if raw.log else raw.table[raw.table["fault"] == 0]
            zero = usable.groupby("group")["time"].min()
        for name in rest:
            if (rows := next((own for own in tables if f"carried {name}" in own), None)) is None:
                close = difflib.get_close_matches(name, known, n=1)
                listed = ", ".join(f"'{header[:30]}'" for header in known[:25])
                hint = f"Did you mean '{close[0]}'?" if close else f"The columns are {listed or 'unnamed'}."
                raise InputError(
                    f"{raw.source}: no column '{name}', which influence.covariates or sources names. {hint} "
                    "A covariate can also come from a file named as influence.table."
                )
            time = (
                rows["time"] - zero.reindex(rows["group"].cat.categories).to_numpy()[rows["group"].cat.codes]
            )
            found[name] = rows[["group", "id"]].assign(time=time, level=rows[f"carried {name}"])
            if raw.log:
                found[name] = _from_the_start(found[name])
    each = [typed(_changes(found[name]).assign(covariate=name), name in categories) for name in names]
    return pd.concat(
        [no_covariates(), *(own[list(COLUMNS)].astype(COLUMNS) for own in each)], ignore_index=True
    )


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
    path: Path, fixes: pd.DataFrame, names: Sequence[str], settings: InputSettings
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Each covariate that the table holds, for every animal; and the table's headers."""
    table = open_side(path, "table", settings, _KEYS, names)
    if not (keys := [key for key in _KEYS if key in table.rows]):
        raise InputError(f"{path}: no column 'group', 'id' or 'time' says whom a row is for. Add one.")
    table.check(keys)
    animals = fixes[["group", "id"]].drop_duplicates().astype("str")
    who = [key for key in keys if key != "time"]
    rows = table.rows.reset_index(names=LINE)
    rows = animals.merge(rows, on=who) if who else animals.merge(rows, how="cross")
    if rows.empty:
        group, animal = animals.iloc[0]
        raise InputError(
            f"{path}: no row is for an animal of the tracks, such as '{animal}' of group '{group}'. "
            "Spell the names as `stopgo check` shows them."
        )
    time = table.times(rows, fixes, settings) if "time" in keys else 0.0
    found = {
        name: rows[["group", "id"]].assign(time=time, level=rows[name])
        for name in names
        if name in table.rows
    }
    return found, table.headers
