"""The columns that say whom a row is for, under any of the names that they may have in the tracks."""

from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.settings import InputSettings
from stopgo.readers.side.roster import Roster
from stopgo.readers.side.spelling import as_in_tracks, without_missing
from stopgo.readers.side.table import FrameText, SideTable, open_table
from stopgo.readers.tables.headers import ID_RANKS, Header, find_layout, named

LINE = "line of the table"
_CLOCKS = ("time", "date", "frame")
_ENDS = {"from": ("source", "sender", "fromid", "idfrom"), "to": ("target", "receiver", "toid", "idto")}
_PLAIN = InputSettings()


def open_side(
    given: Path | FrameText, setting: str, settings: InputSettings, keys: Sequence[str], names: Sequence[str]
) -> SideTable:
    """The table of a `setting`, whose header has some of the `keys`, and perhaps the columns `names`."""

    def score(headers: list[Header]) -> int:
        if sum(bool(own.raw) for own in headers) < 2 and setting != "cues":
            return 0
        found = sum(bool(candidates(headers, key, settings)) for key in keys)
        return found and found + sum(named(headers, name) is not None for name in names)

    if isinstance(given, Path) and not given.is_file():
        raise InputError(f"{given}: no such file, which influence.{setting} names. Check the path.")
    return open_table(given, score, settings, f"the columns of influence.{setting}")


def candidates(headers: Sequence[Header], key: str, settings: InputSettings) -> list[int]:
    """The columns that may hold `key`: under that name, the one that the settings give, or a usual one."""
    own = getattr(settings.columns, key, None)
    names = [key, *_ENDS.get(key, ()), *([own] if own and own.lower() != "none" else [])]
    found = [at for name in names if (at := named(headers, name)) is not None]
    if key in ("group", "id", *_CLOCKS) and any(header.key for header in headers):
        found += find_layout([header.raw for header in headers], _PLAIN).candidates(key)
    if key == "time":
        found += [at for other in _CLOCKS[1:] for at in candidates(headers, other, settings)]
    return list(dict.fromkeys(found))


def find_keys(
    table: SideTable,
    keys: Sequence[str],
    roster: Roster,
    settings: InputSettings,
    taken: Collection[int] = (),
    always_timed: bool = False,
) -> dict[str, int]:
    """The column of each of the `keys` that the table has. Those that are `taken` hold covariates.

    Under another name than the key's own, a column must earn its place: a `herd` may be where an animal was
    born, and a `date` when it was weighed.
    """
    found: dict[str, int] = {}
    for key in sorted(keys, key=lambda key: (key == "time", key == "group")):
        plain = named(table.headers, key)
        options = candidates(table.headers, key, settings)
        options = [at for at in options if at == plain or at not in {*taken, *found.values()}]
        if not options:
            continue
        if key == "time":
            repeats = not found or table.rows.duplicated(list(found.values())).any()
            if plain is not None or always_timed or repeats:
                found[key] = options[0]
            continue
        names = set(_names(roster, key))
        known = {
            at: len(names & set(as_in_tracks(table.rows[at].drop_duplicates(), names))) for at in options
        }
        best = max(options, key=known.__getitem__)
        if known[best] or best == plain or _is_sure(table.headers[best], key, roster, always_timed):
            found[key] = best
    table.refuse_namesakes(found.values())
    return {key: found[key] for key in keys if key in found}


def keyed_rows(table: SideTable, keys: dict[str, int], roster: Roster) -> pd.DataFrame:
    """Each row's `LINE` and keys, with names spelt as in the tracks. The index is its position."""
    rows = pd.DataFrame({key: table.rows[at] for key, at in keys.items()})
    for key in keys.keys() - {"time"}:
        names = _names(roster, key)
        rows[key] = as_in_tracks(rows[key].where(rows[key].isin(names), without_missing(rows[key])), names)
    return rows.reset_index(names=LINE)


def refuse_empty(table: SideTable, rows: pd.DataFrame, keys: Collection[str]) -> None:
    """Raises InputError if one of these columns has an empty cell."""
    for key in keys:
        if len(empty := rows[rows[key].isna()]):
            line = f"{table.counted} {empty[LINE].iloc[0]}"
            raise InputError(f"{table.place}, {line}: its {key} is empty. Fill it in.")


def refuse_repeated(
    table: SideTable, rows: pd.DataFrame, keys: Sequence[str], named_as: Collection[str]
) -> None:
    """Raises InputError if two rows are alike in all these columns."""
    if len(again := rows[rows.duplicated(list(keys))]):
        raise InputError(
            f"{table.place}, {table.counted} {again[LINE].min()}: its {' or '.join(named_as)} is repeated. "
            "Give each row its own."
        )


def _names(roster: Roster, key: str) -> list[str]:
    return list(roster.animals["group" if key == "group" else "id"].unique())


def _is_sure(header: Header, key: str, roster: Roster, of_cues: bool) -> bool:
    """Whether a column that names nobody in the tracks is misspelt, and not about something else."""
    if key == "group":
        return of_cues and len(roster.clocks) > 1
    return key != "id" or not of_cues or header.key in ID_RANKS[0].split()
