"""A table's times in seconds, from numbers, frames, epoch values, dates and clock times."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from stopgo.errors import InputError
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.cells import Cells, count_matching, distinct, is_text
from stopgo.readers.tables.headers import CALENDAR, Layout
from stopgo.readers.times.numeric_times import Times, frame_times, numeric_times
from stopgo.readers.times.stamps import Stamps, parse_stamps
from stopgo.readers.times.zones import to_utc

_SET_FORMAT = "Give its pattern as input.time_format in study.yaml, such as '%d.%m.%Y %H.%M.%S'"


def time_columns(layout: Layout, settings: InputSettings) -> dict[str, int]:
    """The columns that the time is read from."""
    roles = layout.roles
    by_frame = settings.columns.frame or (settings.frame_rate and not settings.columns.time)
    if "frame" in roles and (by_frame or "time" not in roles):
        return {"frame": roles["frame"]}
    if "time" not in roles and layout.has(*CALENDAR):
        return {key: layout.find(key) or 0 for key in CALENDAR}
    return {role: roles[role] for role in ("time", "date") if role in roles}


def read_times(cells: Cells, layout: Layout, animals: np.ndarray, settings: InputSettings) -> Times:
    """Read the time of every row. `animals` codes each row's animal, for the hour that repeats."""
    columns = time_columns(layout, settings)
    if "frame" in columns:
        seconds = frame_times(cells.numbers(columns["frame"]), settings.frame_rate, cells.place)
        return Times(seconds, "number", f"frames at {settings.frame_rate:g} a second")
    column = columns.get("time", next(iter(columns.values())))
    date = columns.get("date") if "time" in columns else None
    header = layout.headers[column]
    if "year" in columns:
        fields = pd.DataFrame({key: cells.numbers(i) for key, i in columns.items()})
        stamps = _from_pandas(pd.to_datetime(fields, errors="coerce"), local=True)
    elif pa.types.is_timestamp(cells.columns[column].type):
        typed = cells.columns[column]
        stamps = _from_pandas(typed.cast(pa.timestamp(typed.type.unit)).to_pandas(), typed.type.tz is None)
    elif pa.types.is_duration(cells.columns[column].type):
        seconds = cells.columns[column].to_pandas().dt.total_seconds().to_numpy()
        if date is None or not _starts_anew_each_day(seconds, cells.labels(date), animals):
            return Times(seconds, "number", "durations")
        stamps = _on_days(seconds, cells, date, settings)
    elif settings.time_format or not _holds_numbers(cells.columns[column]):
        stamps = _from_text(cells, column, date, settings)
    else:
        times = numeric_times(cells, column, settings.time_unit or header.unit, date is not None, animals)
        if times.clock == "date":
            stamps = Stamps(times.seconds, np.ones(len(animals), bool), True)
        elif date is not None and _starts_anew_each_day(times.seconds, cells.labels(date), animals):
            stamps = _on_days(times.seconds, cells, date, settings)
        else:
            return times
    if not stamps.dated:
        return Times(stamps.seconds, "clock", "clock times without a date")
    utc = layout.utc or header.unit == "utc" or header.key.startswith(("utc", "gmt"))
    local = stamps.local & np.isfinite(stamps.seconds)
    if utc or not local.any():
        return Times(stamps.seconds, "date", "dates and times, in UTC or with offsets", False, stamps.order)
    seconds = to_utc(np.where(local, stamps.seconds, np.nan), animals, settings, partial(cells.where, column))
    if settings.time_zone is None and (~local & np.isfinite(stamps.seconds)).any():
        cells.warnings.append(
            f"{cells.where(column, int(local.argmax()))} has no offset, unlike other rows, and was taken as "
            "UTC. If it is local time, set input.time_zone."
        )
    note = f"dates and times, taken as {settings.time_zone or 'UTC'}"
    return Times(np.where(local, seconds, stamps.seconds), "date", note, not settings.time_zone, stamps.order)


def _starts_anew_each_day(seconds: np.ndarray, days: pd.Categorical, animals: np.ndarray) -> bool:
    """Whether numbers beside a date count within the day, so that the date is needed to order them."""
    if len(days.categories) < 2 or not np.nanmax(seconds, initial=0) <= 86400:
        return False
    return bool(
        (pd.Series(days)[np.isfinite(seconds)].groupby(animals[np.isfinite(seconds)]).nunique() > 1).any()
    )


def _days(cells: Cells, date: int) -> pa.ChunkedArray:
    codes, days = distinct(cells.text(date))
    days = pc.replace_substring_regex(days, r"[ T]0?0:00(:00(\.0+)?)?Z?$", "")  # a spreadsheet's midnight
    return pa.chunked_array([days.take(codes)])


def _on_days(seconds: np.ndarray, cells: Cells, date: int, settings: InputSettings) -> Stamps:
    day = parse_stamps(
        pc.binary_join_element_wise(_days(cells, date), "0:00", " "), settings.date_order, cells.place
    )
    return replace(day, seconds=day.seconds + seconds)


def _sample(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    rows = np.linspace(0, len(cells) - 1, min(len(cells), 500)).astype(int)
    return pa.chunked_array([pa.array([cells[i].as_py() for i in rows.tolist()], cells.type)]).cast(
        pa.string()
    )


def _holds_numbers(cells: pa.ChunkedArray) -> bool:
    if not is_text(cells):
        return not pa.types.is_temporal(cells.type)
    sample = _sample(cells)
    return 2 * count_matching(sample, r"\d[-/:T]\d|\d[ -]\pL{3}") <= count_matching(sample, r"\d")


def _from_pandas(moments: pd.Series, local: bool) -> Stamps:
    seconds = (moments.dt.as_unit("us") - pd.Timestamp(0).as_unit("us")).dt.total_seconds().to_numpy()
    return Stamps(seconds, np.full(len(seconds), local), True)


def _from_text(cells: Cells, column: int, date: int | None, settings: InputSettings) -> Stamps:
    text = cells.text(column)
    pattern = settings.time_format
    own_date = re.search("%[dj]", pattern) if pattern else count_matching(_sample(text), r"\d[\sT_]+\d+:")
    if date is not None and pattern and not own_date:  # the pattern is for the clock alone
        return _checked(
            cells, column, text, _on_days(_from_pattern(text, pattern).seconds, cells, date, settings)
        )
    if date is not None and (pattern or not own_date):
        text = pc.binary_join_element_wise(_days(cells, date), text, " ")
    if pattern:
        return _checked(cells, column, text, _from_pattern(text, pattern))
    stamps = parse_stamps(text, settings.date_order, cells.place)
    sample = _sample(text)
    if not stamps.dated and 2 * count_matching(sample, r"^\d+:\d\d([.,]\d+)?$") > count_matching(
        sample, r"\d"
    ):
        row = pc.index(pc.match_substring(text, ":"), True).as_py()
        raise InputError(
            f"{cells.where(column, row)} may be minutes and seconds, or hours and minutes, or a stamp that a "
            "spreadsheet cut short. Export full times again; or, if nothing is lost, set input.time_format "
            "to '%M:%S', '%M:%S.%f' or '%H:%M' in study.yaml."
        )
    if date is not None and not np.isfinite(stamps.seconds).any():
        cells.columns[column] = text  # so that the refusal shows the date too
    return _checked(cells, column, text, stamps)


def _checked(cells: Cells, column: int, text: pa.ChunkedArray, stamps: Stamps) -> Stamps:
    lost = np.isnan(stamps.seconds)
    if lost.any():
        rows = np.flatnonzero(lost)
        written = text.filter(lost)
        if stamps.dated and not lost.all():  # R and spreadsheets write midnight as a bare date
            noon = pc.binary_join_element_wise(written, "0:00", " ")
            iso = pc.match_substring_regex(written, r"^\d{4}-\d\d-\d\d$").to_numpy()
            if iso.any() and count_matching(cells.text(column).filter(lost), "-") >= iso.sum():
                stamps.seconds[rows[iso]] = parse_stamps(noon.filter(iso), None, cells.place).seconds
                stamps.local[rows[iso]] = stamps.local[~lost].mean() > 0.5
        lost[rows] = np.isnan(stamps.seconds[rows])
        lost[rows] &= pc.match_substring_regex(cells.text(column).take(rows), r"\d").to_numpy()
        cells.unreadable(column, lost, stamps.seconds, "a date and time that stopgo can read", _SET_FORMAT)
    return stamps


def _from_pattern(text: pa.ChunkedArray, pattern: str) -> Stamps:
    codes, values = distinct(text)
    written = values.to_pandas()
    if pattern.startswith("%H%M%S"):  # a number has lost the hour's leading zero
        written = written.str.replace(r"^\d+", lambda digits: digits[0].zfill(6), regex=True)
    try:
        moments = pd.to_datetime(written, format=pattern, errors="coerce", utc=True).dt.tz_localize(None)
    except (ValueError, re.error) as error:
        raise InputError(f"input.time_format '{pattern}' is not a pattern of times: {error}.") from None
    seconds = _from_pandas(moments, True).seconds[codes]
    dated = bool(re.search("%[dj]", pattern))
    return Stamps(seconds if dated else seconds % 86400, np.full(len(codes), "%z" not in pattern), dated)
