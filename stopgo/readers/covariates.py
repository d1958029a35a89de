"""Covariates, from columns of the tracks or a side table, as the times at which each animal's changes."""

import difflib
import re
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.formats.detect import damage_explained
from stopgo.readers.formats.sources import unpack
from stopgo.readers.formats.text import text_sheet
from stopgo.readers.settings import InputSettings
from stopgo.readers.study import read_study
from stopgo.readers.tables.headers import named, parse_header

COLUMNS = {"covariate": "str", "group": "str", "id": "str", "time": float, "level": "str", "number": float}
_KEYS = ("group", "id", "time")
_LINE = "line of the table"
_MISSING = ("NA", "N/A", "#N/A", "n/a", "NaN", "nan", "NULL", "null", "?", "-")  # but "none" can be a diet
_HAS_OFFSET = r":\d\d(?:\.\d+)?\s*(?:Z|[+-]\d\d:?\d*)$"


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
        rows, known = raw.table, [*headers, *raw.headers]
        zero = _zeros(fixes)
        if raw.clock == "clock":  # counted from the group's first fix
            zero = rows[rows["fault"] == 0].groupby("group")["time"].min()
        time = rows["time"] - zero.reindex(rows["group"].cat.categories).to_numpy()[rows["group"].cat.codes]
        for name in rest:
            if f"carried {name}" not in rows:
                close = difflib.get_close_matches(name, known, n=1)
                listed = ", ".join(f"'{header[:30]}'" for header in known[:25])
                hint = f"Did you mean '{close[0]}'?" if close else f"The columns are {listed or 'unnamed'}."
                raise InputError(
                    f"{raw.source}: no column '{name}', which influence.covariates names. {hint} "
                    "A covariate can also come from a file named as influence.table."
                )
            found[name] = rows[["group", "id"]].assign(time=time, level=rows[f"carried {name}"])
    typed = [_typed(_changes(found[name]).assign(covariate=name), name in categories) for name in names]
    return pd.concat(
        [no_covariates(), *(own[list(COLUMNS)].astype(COLUMNS) for own in typed)], ignore_index=True
    )


def _zeros(fixes: pd.DataFrame) -> pd.Series:
    """For each group, the seconds since 1970 at which its clock reads 0; or 0 if times are not dates."""
    first = fixes.drop_duplicates("group").set_index("group")
    if "timestamp" not in first:
        return pd.Series(0.0, first.index.astype("str"))
    return (_since_1970(first["timestamp"]) - first["time"]).set_axis(first.index.astype("str"))


def _since_1970(stamps: pd.Series) -> pd.Series:
    return (stamps - pd.Timestamp(0, tz="UTC")).dt.total_seconds()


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


def _typed(rows: pd.DataFrame, is_category: bool) -> pd.DataFrame:
    level = rows["level"].mask(rows["level"].isin(_MISSING))
    number = pd.to_numeric(level.str.replace(",", "."), errors="coerce").astype(float)
    words = rows[level.notna() & ~np.isfinite(number)]
    if not is_category and 0 < words["level"].nunique() < number[np.isfinite(number)].nunique():
        row = words.iloc[0]
        raise InputError(
            f"The covariate '{row['covariate']}' is mostly numbers, but is '{row['level'][:30]}' for "
            f"'{row['id']}' of group '{row['group']}'. Write that as a plain number or leave it empty; or, "
            "if the numbers are only labels, list the covariate under influence.categories."
        )
    if is_category or len(words):
        return rows.assign(level=level, number=np.nan)
    return rows.assign(level=None, number=number)


def _from_table(
    path: Path, fixes: pd.DataFrame, names: Sequence[str], settings: InputSettings
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Each covariate that the table holds, for every animal; and the table's headers."""
    if not path.is_file():
        raise InputError(f"{path}: no such file, which influence.table names. Check the path.")
    with damage_explained(str(path), structure=True):
        sources = unpack(path, PurePosixPath(path.name), ())
        if len(sources) != 1 or sources[0].start(4) in (b"PAR1", b"PK\x03\x04"):
            raise InputError(f"{path}: influence.table must be one table of text. Save it as CSV.")
        sheet = text_sheet(sources[0], settings.encoding, lambda head: max(map(_as_header, head)))
        top = next((at for at, row in enumerate(sheet.head) if _as_header(row)), 0)
        headers = [parse_header(name) for name in sheet.head[top]]
        columns = {name: at for name in (*_KEYS, *names) if (at := named(headers, name)) is not None}
        if not (keys := [key for key in _KEYS if key in columns]):
            raise InputError(f"{path}: no column 'group', 'id' or 'time' says whom a row is for. Add one.")
        cells = sheet.load(top + 1, sheet.head[top], sorted({*columns.values()}))
    rows = pd.DataFrame({name: cells.labels(at) for name, at in columns.items()}, cells.lines).astype("str")
    rows = rows.dropna(how="all")
    for fault, bad in ("is empty", rows[keys].isna().any(axis=1)), ("is repeated", rows.duplicated(keys)):
        if bad.any():
            raise InputError(
                f"{path}, line {bad.idxmax()}: its {' or '.join(keys)} {fault}. Give each row its own."
            )
    animals = fixes[["group", "id"]].drop_duplicates().astype("str")
    who = [key for key in keys if key != "time"]
    rows = rows.reset_index(names=_LINE)
    rows = animals.merge(rows, on=who) if who else animals.merge(rows, how="cross")
    if rows.empty:
        group, animal = animals.iloc[0]
        raise InputError(
            f"{path}: no row is for an animal of the tracks, such as '{animal}' of group '{group}'. "
            "Spell the names as `stopgo check` shows them."
        )
    if "time" in keys and headers[columns["time"]].unit not in (None, "s"):
        raise InputError(
            f"{path}: the column '{headers[columns['time']].raw}' is not in seconds. Convert it."
        )
    time = _times(rows, fixes, settings, path) if "time" in keys else 0.0
    found = {
        name: rows[["group", "id"]].assign(time=time, level=rows[name]) for name in names if name in columns
    }
    return found, sheet.head[top]


def _as_header(row: list[str]) -> int:
    """How much a row is like the header: 0 unless it names a key and something else."""
    headers = [parse_header(cell) for cell in row if cell]
    return 2 * sum(named(headers, key) is not None for key in _KEYS) * (len(headers) > 1)


def _times(rows: pd.DataFrame, fixes: pd.DataFrame, settings: InputSettings, path: Path) -> pd.Series:
    """Seconds as in the clean tracks, or dates if the tracks have them."""
    text = rows["time"]
    seconds = pd.to_numeric(text.str.replace(",", "."), errors="coerce").astype(float)
    if "timestamp" in fixes and seconds.isna().all():
        stamps = pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True)
        local = stamps.dt.tz_localize(None).dt.tz_localize(settings.time_zone or "UTC", "NaT", "NaT")
        seconds = _since_1970(stamps).where(text.str.contains(re.compile(_HAS_OFFSET)), _since_1970(local))
        seconds -= rows["group"].map(_zeros(fixes))
    if not (good := np.isfinite(seconds)).all():
        row = rows[~good].iloc[0]
        dates = ", or every time like 2024-05-31 14:30:00" if "timestamp" in fixes else ""
        line = row[_LINE]
        raise InputError(
            f"{path}, line {line}: the time '{row['time']}' is not understood. Write seconds, as in "
            f"tracks.parquet{dates}."
        )
    return seconds
