"""Dates and clock times written as text. Each distinct piece is parsed once, which keeps it fast."""

import datetime as dt
import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stopgo.errors import InputError
from stopgo.readers.tables.cells import distinct

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_EPOCH = dt.date(1970, 1, 1).toordinal()
_ORDERS = ("dmy", "mdy", "ymd")
SERIAL_1970 = 25569  # 1 January 1970 as a spreadsheet counts days
_HEAD = re.compile(r"(?:(.*?)[\sT_,]+)?(\d{1,3})")
_TAIL = (
    r"(?i)^(?P<minute>[0-5]?\d)(?::(?P<second>[0-5]?\d(?:[.,]\d+)?|60))?\s*(?P<half>[ap]?)(?:\.?m\.?)?\s*"
    r"(?P<utc>z|utc|gmt)?\s*(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?$"
)


class AmbiguousDates(InputError):
    """Day and month could be either way round. Other files with the same `header` may settle it."""

    header: tuple[str, ...] = ()


@dataclass(frozen=True)
class Stamps:
    """Seconds since 1970, or since midnight if not `dated`; NaN where unreadable."""

    seconds: np.ndarray
    local: np.ndarray  # no offset was written, so the zone is still to be applied
    dated: bool
    order: str | None = None


def parse_stamps(text: pa.ChunkedArray, order: str | None, place: str) -> Stamps:
    """Parse `date hour:rest` cells, cut at the first colon because both halves repeat a great deal."""
    heads, tails = [], []
    for chunk in text.chunks:
        halves = pc.split_pattern(pc.if_else(pc.match_substring(chunk, ":"), chunk, ":"), ":", max_splits=1)
        heads.append(pc.list_element(halves, 0).dictionary_encode())
        tails.append(pc.list_element(halves, 1).dictionary_encode())
    head, head_values = distinct(pa.chunked_array(heads))
    tail, tail_values = distinct(pa.chunked_array(tails))
    del heads, tails

    found = [_HEAD.fullmatch(value) for value in head_values.to_pylist()]
    dates = [(match[1] or "") if match else "?" for match in found]
    hours = np.array([float(match[2]) if match else np.nan for match in found])
    weights = np.bincount(head, minlength=len(dates))
    dated = weights[[date not in ("", "?") for date in dates]].sum() > weights[[not d for d in dates]].sum()
    if dated:
        days, order = parse_dates(dates, weights, order, place)
    else:
        days, order = np.where([not date for date in dates], 0, np.nan), None

    fields = pc.extract_regex(tail_values, _TAIL)
    rest = 60 * _field(fields, "minute", np.nan) + _field(fields, "second", 0)
    offset = 3600 * _field(fields, "hours", 0) + 60 * _field(fields, "minutes", 0)
    rest -= np.where(_is(fields, "sign", "-"), -offset, offset)
    hour = hours[head]
    if dated:
        hour[(hour > 24) | ((hour == 24) & (rest != 0)[tail])] = np.nan
    morning, afternoon = _is(fields, "half", "a"), _is(fields, "half", "p")
    if morning.any() or afternoon.any():
        hour = np.where((morning | afternoon)[tail] & (hour <= 12), hour % 12 + 12 * afternoon[tail], hour)
    local = _is(fields, "utc", "") & _is(fields, "sign", "")
    return Stamps((86400 * days)[head] + 3600 * hour + rest[tail], local[tail], bool(dated), order)


def _field(fields: pa.StructArray, name: str, default: float) -> np.ndarray:
    text = pc.replace_substring(pc.struct_field(fields, name), ",", ".")
    numbers = pc.if_else(pc.equal(text, ""), None, text).cast(pa.float64())
    return numbers.fill_null(default).to_numpy().copy()


def _is(fields: pa.StructArray, name: str, value: str) -> np.ndarray:
    same = pc.equal(pc.utf8_lower(pc.struct_field(fields, name)), value)
    return same.fill_null(False).to_numpy(zero_copy_only=False)


def parse_dates(
    dates: list[str], weights: np.ndarray, order: str | None, place: str
) -> tuple[np.ndarray, str | None]:
    """Days since 1970, and the order of day and month if the dates themselves settle it."""
    readings = {key: np.array([_day(date, key) for date in dates], float) for key in _ORDERS}
    fits = {key: int(weights[np.isfinite(days)].sum()) for key, days in readings.items()}
    most = max(fits.values())
    best = [key for key in _ORDERS if fits[key] == most]

    def example(rows: np.ndarray) -> str:
        return f"{place}: the date '{dates[int(rows.argmax())]}'"

    if order is not None:
        if fits[order] < 0.99 * most:
            misfit = np.isnan(readings[order]) & np.isfinite(readings[best[0]])
            raise InputError(f"{example(misfit)} is not in the order {order}. Correct input.date_order.")
        return readings[order], None
    days = readings[best[0]]
    # One mistyped date must not decide for the whole file.
    rivals = [key for key in _ORDERS if fits[key] >= most - min(2, most // 10)]
    for rival in rivals:
        differ = np.isfinite(days) & np.isfinite(readings[rival]) & (days != readings[rival])
        if differ.any():
            raise AmbiguousDates(
                f"{example(differ)} may have the day or the month first. "
                f"Set input.date_order to {' or '.join(rivals)} in study.yaml."
            )
    for key in {"dmy", "mdy"} - {best[0]}:
        stray = np.isnan(days) & np.isfinite(readings[key])
        if weights[stray].sum() > max(2, most / 100):
            raise InputError(
                f"{example(stray)} has day and month the other way round from the rest, as happens in a "
                "spreadsheet. Export the dates again, as year-month-day."
            )
    return days, best[0] if len(rivals) == 1 else None


def _day(date: str, order: str) -> float:
    if re.fullmatch(r"[2-7]\d{4}(\.0*)?", date):
        return float(date) - SERIAL_1970
    if compact := re.fullmatch(r"(\d{4}|\d\d)(\d\d)(\d\d)", date):
        date = "-".join(compact.groups())
    numbers = re.findall(r"\d+", date)
    months = [
        _MONTHS.index(word[:3]) + 1 for word in re.findall("[a-z]+", date.lower()) if word[:3] in _MONTHS
    ]
    if len(months) == 1 and len(numbers) == 2:
        order = "ydm" if len(numbers[0]) == 4 else "dym"
        numbers.append(str(months[0]))
    elif len(numbers) != 3:
        return np.nan
    elif len(numbers[0]) == 4:
        order = "ymd"
    year, month, day = (numbers[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or max(len(month), len(day)) > 2:
        return np.nan
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        return dt.date(int(year) + century, int(month), int(day)).toordinal() - _EPOCH
    except ValueError:
        return np.nan
