"""The table of ties: what each pair of animals is to each other."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.settings import InputSettings
from stopgo.readers.side import LINE, open_side, typed

COLUMNS = {"covariate": "str", "group": "str", "from": "str", "to": "str", "time": float, "level": "str"}
COLUMNS |= {"number": float, "line": int}
_KEYS = ("group", "from", "to", "time")


def no_ties() -> pd.DataFrame:
    """The table, without rows."""
    return pd.DataFrame(columns=list(COLUMNS)).astype(COLUMNS)


def read_ties(
    path: Path, fixes: pd.DataFrame, settings: InputSettings | None = None, categories: Sequence[str] = ()
) -> pd.DataFrame:
    """From a `time` on the clock of the clean `fixes`, a pair has a `level` or a `number` of each tie.

    Without a group, a row is for each group that has the animal `to`. Rows that fit no animal are kept, so
    that they can be told of.
    """
    settings = settings or InputSettings()
    table = open_side(path, "ties", settings, _KEYS, None)
    keys, names = (
        [key for key in _KEYS if key in table.rows],
        [name for name in table.rows if name not in _KEYS],
    )
    if not ({"from", "to"} <= {*keys} and names and len(table.rows)):
        raise InputError(
            f"{path}: influence.ties needs the columns 'from' and 'to', one more for each tie, and a row for "
            "each pair. If it is a square matrix, make it long."
        )
    table.check(keys)
    rows = table.rows.reset_index(names=LINE)
    if "group" not in keys:
        groups = fixes[["group", "id"]].drop_duplicates().astype("str").rename(columns={"id": "to"})
        rows = rows.merge(groups, on="to", how="left").fillna({"group": ""})
    pairs = rows[["group", "from", "to"]].assign(
        time=table.times(rows, fixes, settings) if "time" in keys else 0.0, line=rows[LINE]
    )
    whose = "the pair from '{from}' to '{to}'"
    each = [
        typed(pairs.assign(covariate=name, level=rows[name]), name in categories, whose) for name in names
    ]
    return pd.concat([own[list(COLUMNS)].astype(COLUMNS) for own in each], ignore_index=True)
