"""The table of ties: what each pair of animals is to each other."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.settings import InputSettings
from stopgo.readers.side.keys import LINE, find_keys, keyed_rows, open_side, refuse_empty, refuse_repeated
from stopgo.readers.side.roster import Roster
from stopgo.readers.side.table import FrameText
from stopgo.readers.side.times import side_times, time_roles
from stopgo.readers.side.values import typed

COLUMNS = {"covariate": "str", "group": "str", "from": "str", "to": "str", "time": float, "level": "str"}
COLUMNS |= {"number": float, "line": int}
_KEYS = ("group", "from", "to", "time")


def no_ties() -> pd.DataFrame:
    """The table, without rows."""
    return pd.DataFrame(columns=list(COLUMNS)).astype(COLUMNS)


def read_ties(
    path: Path | FrameText,
    fixes: pd.DataFrame | Roster,
    settings: InputSettings | None = None,
    categories: Sequence[str] = (),
) -> pd.DataFrame:
    """From a `time` on the clock of the clean `fixes`, a pair has a `level` or a `number` of each tie.

    Without a group, a row is for each group that has the animal `to`. Rows that fit no animal are kept, so
    that they can be told of. A pair has no one collar, so its times are never shifted.
    """
    settings, roster = settings or InputSettings(), Roster.of(fixes)
    table = open_side(path, "ties", settings, _KEYS, ())
    keys = find_keys(table, _KEYS, roster, settings)
    used = [*keys.values(), *(time_roles(table, keys["time"], settings).values() if "time" in keys else ())]
    names = {own.raw.strip(): at for at, own in enumerate(table.headers) if own.raw and at not in used}
    if not ({"from", "to"} <= {*keys} and names and len(table.rows)):
        raise InputError(
            f"{table.place}: influence.ties needs the columns 'from' and 'to', one more for each tie, and a "
            "row for each pair. If it is a square matrix, make it long."
        )
    table.refuse_namesakes(names.values())
    rows = keyed_rows(table, keys, roster)
    refuse_empty(table, rows, keys)
    if "group" not in keys:
        rows = rows.merge(roster.animals.rename(columns={"id": "to"}), on="to", how="left")
        rows = rows.fillna({"group": ""})
    time = side_times(table, keys["time"], rows, roster, settings) if "time" in keys else 0.0
    rows = rows.assign(time=time, line=rows[LINE])
    refuse_repeated(table, rows, _KEYS, keys)
    each = [
        typed(
            rows.assign(covariate=name, level=table.rows.loc[rows[LINE], at].to_numpy()),
            name in (*categories, *table.categories),
            table.marks,
            table.place,
            "the pair from '{from}' to '{to}'",
        )
        for name, at in names.items()
    ]
    return pd.concat([own[list(COLUMNS)].astype(COLUMNS) for own in each], ignore_index=True)
