"""The table of noted cues: when each came, and whether an animal was made to switch."""

from pathlib import Path

import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.settings import InputSettings
from stopgo.readers.side import LINE, MISSING, open_side

COLUMNS = {"kind": "str", "group": "str", "id": "str", "time": float, "line": int}


def no_cues() -> pd.DataFrame:
    """The table, without rows."""
    return pd.DataFrame(columns=list(COLUMNS)).astype(COLUMNS)


def point_cues(points: pd.DataFrame, settings: InputSettings) -> pd.DataFrame:
    """The point events of a log that are named as cues, which all perceive. They have no line in a table."""
    named = settings.are_cues(points["kind"].astype("str"))
    rows = points.loc[named, ["kind", "group", "time"]].drop_duplicates().assign(line=0)
    return rows.reindex(columns=list(COLUMNS)).astype(COLUMNS)


def read_cues(path: Path, fixes: pd.DataFrame, settings: InputSettings | None = None) -> pd.DataFrame:
    """Each with its `time` on the clock of the clean `fixes`. Without a group, a row is for every group."""
    settings = settings or InputSettings()
    table = open_side(path, "cues", settings, ("time", "group", "kind", "id"))
    if "time" not in table.rows or table.rows.empty:
        raise InputError(f"{path}: influence.cues needs a column 'time', and a row for each cue.")
    table.check([key for key in ("time", "group") if key in table.rows], may_repeat=True)
    rows = table.rows.reset_index(names=LINE)
    if "group" not in rows:
        rows = rows.merge(fixes[["group"]].drop_duplicates().astype("str"), how="cross")
    rows = rows.assign(time=table.times(rows, fixes, settings), line=rows[LINE])
    rows = rows.reindex(columns=list(COLUMNS)).astype(COLUMNS)
    return rows.assign(kind=rows["kind"].fillna("cue"), id=rows["id"].mask(rows["id"].isin(MISSING)))
