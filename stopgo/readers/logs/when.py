"""When each row of a log starts and ends."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from stopgo.errors import InputError
from stopgo.readers.logs.headers import has_bouts
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.cells import Cells, count_matching, distinct, is_text
from stopgo.readers.tables.headers import Layout
from stopgo.readers.times.column import read_times
from stopgo.readers.times.finest import clock_columns, read_finest
from stopgo.readers.times.numeric_times import SECONDS, Times, frame_times
from stopgo.readers.times.stamps import AmbiguousDates

_DAY = 86400
_SAMPLE = 10_000
_UNBROKEN = 6 * 3600  # seconds; a record with no longer gap runs on through midnight
_EDGES = ("start", "end", "duration", "date", "start_date", "end_date")
Timing = tuple[Times, np.ndarray | None, dict[str, int]]  # with the ends of bouts, and the columns used


def time_columns(layout: Layout, settings: InputSettings) -> list[int]:
    """Every column that the times may be read from."""
    if has_bouts(layout):
        return [layout.roles[role] for role in _EDGES if role in layout.roles]
    return clock_columns(layout, settings)


def read_timing(cells: Cells, layout: Layout, animals: np.ndarray, settings: InputSettings) -> Timing:
    """The time of each row, and the end of each bout. `animals` codes each row's animal."""
    timing = _in_some_order(cells, layout, animals, settings)
    times, end, columns = timing
    column = columns.get("start", columns.get("time"))
    unsaid = column is not None and not settings.time_unit and not layout.headers[column].unit
    if times.clock == "number" and column is not None and unsaid and _look_like_days(times.seconds, end):
        raise InputError(
            f"{cells.where(column, int(np.nanargmin(times.seconds)))} looks like days, as a spreadsheet "
            "stores times. Set input.time_unit in study.yaml: d for days, s if they are seconds."
        )
    return timing


def _look_like_days(start: np.ndarray, end: np.ndarray | None) -> bool:
    """A date of our times or a part of one day, in steps that no one would time in seconds."""
    known = start[:_SAMPLE][np.isfinite(start[:_SAMPLE])]
    steps = np.diff(np.unique(known))
    if not len(steps) or not (known.max() < 1 or (known.min() > 20_000 and known.max() < 80_000)):
        return False
    lengths = steps[:0] if end is None else (end - start)[end > start]
    too_brief = len(lengths) > 0 and np.median(lengths) < 0.1
    return bool(too_brief or (np.median(steps) < 0.5 and not np.allclose(known, known.round(3), 0, 1e-7)))


def _in_some_order(cells: Cells, layout: Layout, animals: np.ndarray, settings: InputSettings) -> Timing:
    """Where day and month could be swapped, a record that runs on through midnight settles it."""
    try:
        return _read(cells, layout, animals, settings)
    except AmbiguousDates as doubt:
        doubt.header = tuple(cells.names)
        unbroken = []
        for order in ("dmy", "mdy", "ymd"):
            own = replace(cells, columns=dict(cells.columns), warnings=[])
            try:
                times, *_ = _read(own, layout, animals, settings.model_copy(update={"date_order": order}))
            except InputError:
                continue
            if np.diff(np.unique(times.seconds[np.isfinite(times.seconds)])).max(initial=0) < _UNBROKEN:
                unbroken.append(order)
        if len(unbroken) != 1:
            raise
    layout.notes.append(f"dates are in the order {unbroken[0]}, the only one in which the record runs on")
    times, end, columns = _read(
        cells, layout, animals, settings.model_copy(update={"date_order": unbroken[0]})
    )
    return replace(times, date_order=unbroken[0]), end, columns


def _read(cells: Cells, layout: Layout, animals: np.ndarray, settings: InputSettings) -> Timing:
    roles = layout.roles
    if not has_bouts(layout):
        times, columns = read_finest(cells, layout, animals, settings)
        return times, None, columns
    columns = {role: roles[role] for role in _EDGES if role in roles}
    if "start" not in roles:
        last = _edge(cells, layout, "end", animals, settings)
        return replace(last, seconds=last.seconds - _lengths(cells, layout, settings)), last.seconds, columns
    first = _edge(cells, layout, "start", animals, settings)
    if "end" not in roles:
        lengths = _in_likely_unit(_lengths(cells, layout, settings), first.seconds, animals, layout, settings)
        return first, np.round(first.seconds + lengths, 9), columns
    columns.pop("duration", None)
    # Ends need not be in order, so they cannot show that the clocks went back.
    last = _edge(cells, layout, "end", animals if settings.time_zone else np.arange(len(animals)), settings)
    if first.clock == "date" and last.clock == "number":  # seconds within each date
        last = _edge(cells, layout, "end", animals, settings)
    end = last.seconds
    if first.clock == "date" and last.clock == "clock" and not settings.time_zone:
        end = first.seconds // _DAY * _DAY + end
    elif first.clock != last.clock and np.isfinite(end).any():
        raise InputError(
            f"{cells.place}: the columns {layout.listed([roles['start'], roles['end']])} are not written "
            "alike. Give both as dates and times, or both as numbers; if the second is how long a bout "
            "lasts, name it as input.columns.duration in study.yaml, and set input.columns.end to none."
        )
    one_date = "end_date" not in roles and roles.keys() & {"date", "start_date"}
    if last.clock == "clock" or (one_date and last.clock == "date"):  # a bout that runs past midnight
        back = first.seconds - end
        end = np.where((back > _DAY / 2) & (back < _DAY), end + _DAY, end)
    return first, end, columns


def _edge(cells: Cells, layout: Layout, edge: str, animals: np.ndarray, settings: InputSettings) -> Times:
    column = layout.roles[edge]
    roles = {"frame" if layout.headers[column].unit == "frames" else "time": column}
    for role in ("date", "start_date", f"{edge}_date"):
        if role in layout.roles:
            roles["date"] = layout.roles[role]
    return read_times(cells, replace(layout, roles=roles), animals, settings)


def _lengths(cells: Cells, layout: Layout, settings: InputSettings) -> np.ndarray:
    """Durations in seconds."""
    column = layout.roles["duration"]
    values = cells.columns[column]
    if pa.types.is_duration(values.type):
        return values.to_pandas().dt.total_seconds().to_numpy()
    unit = settings.duration_unit or layout.headers[column].unit
    if (is_text(values) or pa.types.is_time(values.type)) and count_matching(cells.text(column), ":"):
        short = pc.match_substring_regex(cells.text(column), r"^\d+:\d\d$").to_numpy()
        if short.any() and unit not in ("s", "min", "h"):
            raise InputError(
                f"{cells.where(column, int(short.argmax()))} may be minutes and seconds, or hours and "
                "minutes. Set input.duration_unit in study.yaml to that of the first number: min or h."
            )
        return clock_lengths(cells, column) * np.where(short & (unit == "h"), 60, 1)
    if unit is None and "start" in layout.roles:
        unit = settings.time_unit or layout.headers[layout.roles["start"]].unit
        unit = None if unit == "utc" else unit
    if unit == "frames":
        return frame_times(cells.numbers(column), settings.frame_rate, cells.place)
    if unit is not None and unit not in SECONDS:
        raise InputError(
            f"{cells.place}: the unit of the column {layout.listed([column])} is not known. Set "
            "input.duration_unit in study.yaml."
        )
    return cells.numbers(column) * SECONDS[unit or "s"]


def clock_lengths(cells: Cells, column: int) -> np.ndarray:
    """Seconds from `1:02:03.5`, `2:03.5`, `3.5`, or `0 days 01:02:03` as pandas writes it."""
    codes, values = distinct(cells.text(column))
    written = values.to_pandas().str.replace(",", ".")
    fields = written.str.extract(r"^(?:(\d+) days?\.? )?(?:(?:(\d+):)?(\d+):)?(\d+\.?\d*)$").astype(float)
    seconds = (fields.fillna(0) @ [_DAY, 3600, 60, 1]).where(fields[3].notna()).to_numpy()[codes]
    spoilt = np.isnan(seconds) & written.str.contains(r"\d").to_numpy(bool)[codes]
    cells.unreadable(column, spoilt, seconds, "a duration", "Write seconds, or hours:minutes:seconds")
    return seconds


def _in_likely_unit(
    lengths: np.ndarray, start: np.ndarray, animals: np.ndarray, layout: Layout, settings: InputSettings
) -> np.ndarray:
    """Durations with no unit are not seconds if, in another, most bouts end just as the next starts."""
    if settings.duration_unit or layout.headers[layout.roles["duration"]].unit:
        return lengths
    order = np.lexsort((start, animals))
    until_next = -pd.Series(start[order]).groupby(animals[order]).diff(-1).to_numpy()
    known = (until_next > 0) & (lengths[order] > 0)
    ratios = until_next[known] / lengths[order][known]
    for unit in ("min", "h", "ms") if len(ratios) > 2 else ():
        if np.mean(abs(ratios / SECONDS[unit] - 1) < 0.05) > 0.5:
            layout.notes.append(f"durations are taken to be in {unit}, since bouts then follow on")
            return lengths * SECONDS[unit]
    layout.notes.append("durations with no unit are in that of the times, or s; input.duration_unit sets it")
    return lengths
