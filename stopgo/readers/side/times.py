"""The times of a side table, written in any way that the tracks' may be, on the clean tracks' clock.

`input.time_unit` does not apply to plain numbers. A time of day needs no date in a record of at most a day.
`cleaning.shift` moves rows of `table` and `cues` that have an `id` and a time, unless they are plainly on the
right clock; it never moves ties. A covariate that changes only outside the record is left out.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from stopgo.errors import InputError
from stopgo.readers.settings import Columns, InputSettings
from stopgo.readers.side.keys import LINE, candidates
from stopgo.readers.side.numbers import QuietCells, like_numbers
from stopgo.readers.side.roster import Roster
from stopgo.readers.side.table import SideTable
from stopgo.readers.tables.headers import Layout
from stopgo.readers.times.column import read_times
from stopgo.readers.times.numeric_times import SECONDS, Times
from stopgo.readers.times.stamps import AmbiguousDates

_DAY = 86400


def time_roles(table: SideTable, column: int, settings: InputSettings) -> dict[str, int]:
    """The `column` as a time or a frame, and a column of dates if it has only the time of day."""
    header, text = table.headers[column], table.rows[column].dropna()
    if header.unit == "frames" or column in candidates(table.headers, "frame", settings):
        return {"frame": column}
    dates = [at for at in candidates(table.headers, "date", settings) if at != column]
    undated = text.str.match(r"\d{1,2}:").all() or (settings.time_format and text.str.isdigit().all())
    return {"time": column} | ({"date": dates[0]} if dates and undated else {})


def side_times(
    table: SideTable, column: int, rows: pd.DataFrame, roster: Roster, settings: InputSettings
) -> np.ndarray:
    """For `rows` that have a group and a `LINE`. Plain numbers are seconds, as in the clean tracks.

    Where the times can be read in several ways, the first is taken unless only one other is in the record.
    """
    at, groups = table.rows.index.get_indexer(rows[LINE]), rows["group"]
    owners = rows.groupby([key for key in ("id", "from", "to") if key in rows] or "group").ngroup()
    animals = np.zeros(len(table.rows), np.int64)
    animals[at] = owners.fillna(-1)

    def read(own: InputSettings) -> tuple[np.ndarray, str]:
        times = _read(table, column, animals, own)
        return _on_clock(replace(times, seconds=times.seconds[at]), groups, roster, own, table), times.clock

    plain = settings.model_copy(update={"columns": Columns(), "time_unit": None, "time_format": None})
    seconds, refusal = np.full(len(rows), np.nan), None
    try:
        seconds = read(plain.model_copy(update={"time_unit": _unit(table, column)}))[0]
    except InputError as error:
        refusal = error
    if not (np.isfinite(seconds).all() and roster.within(groups, seconds)):
        others = []
        for own in _other_ways(plain, settings, isinstance(refusal, AmbiguousDates)):
            with suppress(InputError):
                other, clock = read(own)
                patterned = own.time_format and not np.isfinite(seconds).all()
                inside = clock != "number" and roster.within(groups, other)
                others += [other] if np.isfinite(other).all() and (inside or patterned) else []
        if others and all(np.array_equal(other, others[0]) for other in others):
            return others[0]
    if refusal:
        raise refusal
    if len(lost := at[~np.isfinite(seconds)]):
        dates = ", or every time like 2024-05-31 14:30:00" if roster.dated else ""
        raise InputError(
            f"{table.place}, {table.counted} {table.rows.index[lost.min()]}: the time "
            f"'{table.rows[column].iloc[lost.min()][:60]}' is not understood. Write seconds, as in "
            f"tracks.parquet{dates}."
        )
    return seconds


def _unit(table: SideTable, column: int) -> str:
    header = table.headers[column]
    if header.unit in (None, "frames", "utc", *SECONDS) or not like_numbers(table.rows[column]).any():
        return header.unit if header.unit in SECONDS else "s"
    raise InputError(f"{table.place}: the column '{header.raw}' is not in seconds. Convert it.")


def _other_ways(plain: InputSettings, settings: InputSettings, ambiguous: bool) -> Iterator[InputSettings]:
    """As epoch values or a spreadsheet's days, in the tracks' own pattern, or with day or month first."""
    changes: list[dict[str, str | None]] = [{}, {"time_unit": "d"}]
    changes += [{"time_format": settings.time_format}] * bool(settings.time_format)
    changes += [{"date_order": "dmy"}, {"date_order": "mdy"}] * ambiguous
    return (plain.model_copy(update=change) for change in changes)


def _read(table: SideTable, column: int, animals: np.ndarray, settings: InputSettings) -> Times:
    roles, text = time_roles(table, column, settings), table.rows[column].fillna("")
    numeric = like_numbers(text)
    if settings.time_format:
        own = pa.array(text, pa.string())
    elif 2 * numeric.sum() >= len(text):
        own = pa.array(table.numbers(column))
    elif "date" not in roles and text.str.fullmatch(r"\d+:\d\d([.,]\d+)?").all():
        return Times(np.full(len(text), np.nan), "number", "hours and minutes, or minutes and seconds")
    else:  # a date alone is its midnight
        own = pa.array(text.where(numeric | text.str.contains(":"), text + " 0:00"), pa.string())
    columns = {at: pa.array(table.rows[at].fillna(""), pa.string()) for at in roles.values()} | {column: own}
    cells = QuietCells(
        table.place,
        [header.raw for header in table.headers],
        {at: pa.chunked_array([values]) for at, values in columns.items()},
        table.rows.index.to_numpy(),
        counted=table.counted,
    )
    return read_times(cells, Layout(table.headers, roles, {}, False), animals, settings)


def _on_clock(
    times: Times, groups: pd.Series, roster: Roster, settings: InputSettings, table: SideTable
) -> np.ndarray:
    """A group that is not in the tracks has no clock. Its rows are told of later."""
    seconds = times.seconds
    if times.clock == "number" or not np.isfinite(seconds).any():
        return seconds
    if times.clock == "clock":
        return _by_time_of_day(seconds, groups, roster, settings, table)
    if times.clock == "date" and not roster.dated:
        raise InputError(
            f"{table.place}: its times have dates, and those of the tracks have none. Write seconds, as in "
            "tracks.parquet."
        )
    return seconds - np.nan_to_num(roster.clock("zero", groups))


def _by_time_of_day(
    seconds: np.ndarray, groups: pd.Series, roster: Roster, settings: InputSettings, table: SideTable
) -> np.ndarray:
    """Each on the day that puts it nearest to its group's record."""
    if roster.dated:
        middle = (roster.clocks["first"] + roster.clocks["last"]) / 2
        stamps = pd.to_datetime(roster.clocks["zero"] + middle, unit="s", utc=True)
        local = stamps.dt.tz_convert(settings.time_zone or "UTC").dt.tz_localize(None)
        zeros = (local - local.dt.normalize()).dt.total_seconds() - middle
    else:
        zeros = roster.day_zeros()
    if zeros is None or not (roster.clocks["last"] - roster.clocks["first"] <= _DAY).all():
        why = "the tracks have none" if zeros is None else "the record may cover several days"
        dates = ", or times like 2024-05-31 14:30:00" * roster.dated
        raise InputError(
            f"{table.place}: its times are times of day, and {why}. Write seconds, as in "
            f"tracks.parquet{dates}."
        )
    earliest = np.nan_to_num((roster.clock("first", groups) + roster.clock("last", groups) - _DAY) / 2)
    return np.round(earliest + (seconds - zeros.reindex(groups).fillna(0).to_numpy() - earliest) % _DAY, 6)
