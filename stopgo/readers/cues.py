"""The table of noted cues: when each came, and whether an animal was made to switch."""

from pathlib import Path

import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.settings import InputSettings
from stopgo.readers.side.keys import LINE, find_keys, keyed_rows, open_side, refuse_empty
from stopgo.readers.side.roster import Roster
from stopgo.readers.side.spelling import one_spelling, without_missing
from stopgo.readers.side.table import FrameText
from stopgo.readers.side.times import side_times
from stopgo.readers.tables.headers import named

COLUMNS = {"kind": "str", "group": "str", "id": "str", "time": float, "line": int}
_KEYS = ("time", "group", "id")


def no_cues() -> pd.DataFrame:
    """The table, without rows."""
    return pd.DataFrame(columns=list(COLUMNS)).astype(COLUMNS)


def point_cues(points: pd.DataFrame, settings: InputSettings) -> pd.DataFrame:
    """The point events of a log that are named as cues, which all perceive. They have no line in a table."""
    wanted = settings.are_cues(points["kind"].astype("str"))
    rows = points.loc[wanted, ["kind", "group", "time"]].drop_duplicates().assign(line=0)
    return rows.reindex(columns=list(COLUMNS)).astype(COLUMNS)


def read_cues(
    path: Path | FrameText, fixes: pd.DataFrame | Roster, settings: InputSettings | None = None
) -> pd.DataFrame:
    """Each with its `time` on the clock of the clean `fixes`. Without a group, a row is for every group."""
    settings, roster = settings or InputSettings(), Roster.of(fixes)
    table = open_side(path, "cues", settings, _KEYS, ["kind"])
    keys = find_keys(table, _KEYS, roster, settings, always_timed=True)
    if "time" not in keys or table.rows.empty:
        raise InputError(f"{table.place}: influence.cues needs a column 'time', and a row for each cue.")
    rows = keyed_rows(table, keys, roster)
    refuse_empty(table, rows, [key for key in keys if key != "id"])
    if (kind := named(table.headers, "kind")) is not None:
        table.refuse_namesakes([kind])
        rows["kind"] = one_spelling(without_missing(table.rows[kind])).to_numpy()
    if "group" not in rows:
        rows = rows.merge(roster.animals[["group"]].drop_duplicates(), how="cross")
    time = side_times(table, keys["time"], rows, roster, settings)
    rows = rows.assign(time=roster.shifted(rows, time) if "id" in rows else time, line=rows[LINE])
    return rows.reindex(columns=list(COLUMNS)).astype(COLUMNS).fillna({"kind": "cue"})
