"""What all side tables share: how one is opened, how its times are read, and what a value is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.formats.detect import damage_explained
from stopgo.readers.formats.sources import unpack
from stopgo.readers.formats.text import text_sheet
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import named, parse_header

LINE = "line of the table"
MISSING = ("NA", "N/A", "#N/A", "n/a", "NaN", "nan", "NULL", "null", "?", "-")  # but "none" can be a diet
_HAS_OFFSET = r":\d\d(?:\.\d+)?\s*(?:Z|[+-]\d\d:?\d*)$"


@dataclass(frozen=True)
class SideTable:
    """`rows` are text, indexed by their lines, under the names that were asked for."""

    path: Path
    rows: pd.DataFrame
    headers: list[str]

    def check(self, keys: list[str], may_repeat: bool = False) -> None:
        """Raises InputError if one of these columns has an empty cell, or together they repeat."""
        for key in keys:
            if (empty := self.rows[key].isna()).any():
                raise InputError(f"{self.path}, line {empty.idxmax()}: its {key} is empty. Fill it in.")
        if not may_repeat and (again := self.rows.duplicated(keys)).any():
            raise InputError(
                f"{self.path}, line {again.idxmax()}: its {' or '.join(keys)} is repeated. Give each row "
                "its own."
            )

    def times(self, rows: pd.DataFrame, fixes: pd.DataFrame, settings: InputSettings) -> pd.Series:
        """Of `rows` that have a group and a `LINE`: seconds as in the clean tracks, or else dates."""
        text = rows["time"]
        seconds = pd.to_numeric(text.str.replace(",", "."), errors="coerce").astype(float)
        if "timestamp" in fixes and seconds.isna().all():
            stamps = pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True)
            local = stamps.dt.tz_localize(None).dt.tz_localize(settings.time_zone or "UTC", "NaT", "NaT")
            seconds = _since_1970(stamps).where(
                text.str.contains(re.compile(_HAS_OFFSET)), _since_1970(local)
            )
            seconds -= rows["group"].map(clock_zeros(fixes)).astype(float).fillna(0)
        if not (good := np.isfinite(seconds)).all():
            row = rows[~good].iloc[0]
            dates = ", or every time like 2024-05-31 14:30:00" if "timestamp" in fixes else ""
            raise InputError(
                f"{self.path}, line {row[LINE]}: the time '{row['time']}' is not understood. Write "
                f"seconds, as in tracks.parquet{dates}."
            )
        return seconds


def open_side(
    path: Path, setting: str, settings: InputSettings, keys: Sequence[str], names: Sequence[str] | None = ()
) -> SideTable:
    """The columns `keys` and `names` that the table of a `setting` has. With no `names`, all the rest."""

    def as_header(row: list[str]) -> int:
        """0 unless it names a key and, if more is wanted, something else."""
        headers = [parse_header(cell) for cell in row if cell]
        return 2 * sum(named(headers, key) is not None for key in keys) * (len(headers) > 1 or names == ())

    if not path.is_file():
        raise InputError(f"{path}: no such file, which influence.{setting} names. Check the path.")
    with damage_explained(str(path), structure=True):
        sources = unpack(path, PurePosixPath(path.name), ())
        if len(sources) != 1 or sources[0].start(4) in (b"PAR1", b"PK\x03\x04"):
            raise InputError(f"{path}: influence.{setting} must be one table of text. Save it as CSV.")
        sheet = text_sheet(sources[0], settings.encoding, lambda head: max(map(as_header, head)))
        top = next((at for at, row in enumerate(sheet.head) if as_header(row)), 0)
        headers = [parse_header(name) for name in sheet.head[top]]
        columns = {name: at for name in (*keys, *(names or ())) if (at := named(headers, name)) is not None}
        for at, name in enumerate(own.strip() for own in sheet.head[top]):
            if name and (columns.get(name, at) != at):
                raise InputError(f"{path}: two columns are named '{name}'. Rename one.")
            if name and names is None and at not in columns.values():
                columns[name] = at
        if "time" in columns and headers[columns["time"]].unit not in (None, "s"):
            raise InputError(
                f"{path}: the column '{headers[columns['time']].raw}' is not in seconds. Convert it."
            )
        if not columns:
            return SideTable(path, pd.DataFrame(), sheet.head[top])
        cells = sheet.load(top + 1, sheet.head[top], sorted({*columns.values()}))
    rows = pd.DataFrame({name: cells.labels(at) for name, at in columns.items()}, cells.lines).astype("str")
    return SideTable(path, rows.dropna(how="all"), sheet.head[top])


def clock_zeros(fixes: pd.DataFrame) -> pd.Series:
    """For each group, the seconds since 1970 at which its clock reads 0; or 0 if times are not dates."""
    first = fixes.drop_duplicates("group").set_index("group")
    if "timestamp" not in first:
        return pd.Series(0.0, first.index.astype("str"))
    return (_since_1970(first["timestamp"]) - first["time"]).set_axis(first.index.astype("str"))


def typed(rows: pd.DataFrame, is_category: bool, whose: str = "'{id}' of group '{group}'") -> pd.DataFrame:
    """With each `level` as a `number` instead, if all are numbers. `whose` names a row by its columns."""
    level = rows["level"].mask(rows["level"].isin(MISSING))
    number = pd.to_numeric(level.str.replace(",", "."), errors="coerce").astype(float)
    words = rows[level.notna() & ~np.isfinite(number)]
    if not is_category and 0 < words["level"].nunique() < number[np.isfinite(number)].nunique():
        row = words.iloc[0]
        raise InputError(
            f"The covariate '{row['covariate']}' is mostly numbers, but is '{row['level'][:30]}' for "
            f"{whose.format_map(row)}. Write that as a plain number or leave it empty; or, "
            "if the numbers are only labels, list the covariate under influence.categories."
        )
    if is_category or len(words):
        return rows.assign(level=level, number=np.nan)
    return rows.assign(level=None, number=number)


def _since_1970(stamps: pd.Series) -> pd.Series:
    return (stamps - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
