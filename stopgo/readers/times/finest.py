"""Of several columns that give the time, the finest that agrees with the best named."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.cells import Cells
from stopgo.readers.tables.headers import Layout
from stopgo.readers.times.column import read_times, time_columns
from stopgo.readers.times.numeric_times import Times

_ZONE_STEP = 900  # seconds; time zones differ by multiples of it
Reading = tuple[Times, dict[str, int]]  # with the columns that it came from


def clock_columns(layout: Layout, settings: InputSettings) -> list[int]:
    """Every column that the time may be read from."""
    columns = [i for each in _layouts(layout, settings) for i in time_columns(each, settings).values()]
    return columns if (fractions := _fractions(layout)) is None else [*columns, fractions]


def read_finest(cells: Cells, layout: Layout, animals: np.ndarray, settings: InputSettings) -> Reading:
    """The time of every row. `animals` codes each row's animal."""
    readings: list[tuple[Reading, list[str]]] = []
    refusal = None
    for each in _layouts(layout, settings):
        own = replace(cells, columns=dict(cells.columns), warnings=[])
        try:
            times = read_times(own, each, animals, settings)
        except InputError as error:
            refusal = refusal or error
            continue
        # Only dates can stand in for a better named column that is in doubt; `fix time` may be a duration.
        if readings or not refusal or (times.clock in ("date", "epoch") and _instants(times) > 1):
            readings.append(((times, time_columns(each, settings)), own.warnings))
    if refusal and not readings:
        raise refusal
    if len(readings) > 1:  # a time that never advances, such as that of the download, is not the fix's
        readings = [each for each in readings if _advances(each[0][0], animals)] or readings
    (best, warnings), *others = readings
    for (times, columns), own_warnings in others:
        if finer := _finer(best[0], times):
            best, warnings = (finer, columns), own_warnings
        elif _contradicts(best[0], times):
            raise InputError(
                f"{cells.place}: the columns {layout.listed([best[1]['time']])} and "
                f"{layout.listed([columns['time']])} could each be the time, and they disagree. Name the "
                "right one as input.columns.time in study.yaml."
            )
    cells.warnings += warnings
    return _with_fractions(best, cells, _fractions(layout))


def _layouts(layout: Layout, settings: InputSettings) -> list[Layout]:
    """The layout with each column of times in turn, beside the date that goes with it."""
    if "time" not in time_columns(layout, settings):
        return [layout]
    layouts = []
    for column in layout.candidates("time"):
        roles = layout.roles | {"time": column}
        paired = layout.headers[column].key.replace("time", "date")
        for date in layout.candidates("date"):
            if layout.headers[date].key == paired:
                roles["date"] = date
        if layout.headers[column].unit != "frames":
            layouts.append(replace(layout, roles=roles))
    return layouts or [layout]


def _advances(times: Times, animals: np.ndarray) -> bool:
    return bool((pd.Series(times.seconds).groupby(animals).agg(["min", "max"]).diff(axis=1)["max"] > 0).any())


def _instants(times: Times) -> int:
    return len(np.unique(times.seconds[np.isfinite(times.seconds)]))


def _offset(coarse: Times, fine: Times) -> float | None:
    """What must be added to `fine` to put it on the clock of `coarse`, if the two keep step."""
    known = np.isfinite(coarse.seconds)
    gaps = (coarse.seconds - fine.seconds)[known]
    if not len(gaps) or np.isnan(gaps).mean() > 0.01:
        return None
    gaps = gaps[np.isfinite(gaps)]
    steps = np.diff(np.unique(coarse.seconds[known]))
    step = np.median(steps) if len(steps) else np.inf
    whole_zones = round(np.median(gaps) / _ZONE_STEP) * _ZONE_STEP
    # A time that was cut short is never later than the true one.
    offsets = [whole_zones] if fine.clock != "number" else [0] * (coarse.clock == "number")
    offsets += [float(np.quantile(gaps, 0.999, method="higher"))]
    return next((offset for offset in offsets if np.mean(abs(gaps - offset) <= step) >= 0.99), None)


def _has_fractions(times: Times) -> bool:
    return bool((times.seconds % 1 > 0).any())


def _finer(coarse: Times, fine: Times) -> Times | None:
    sharper = fine.clock != "number" and _has_fractions(fine) and not _has_fractions(coarse)
    if (sharper or _instants(fine) > _instants(coarse)) and (offset := _offset(coarse, fine)) is not None:
        return replace(coarse, seconds=fine.seconds + offset)
    return None


def _contradicts(best: Times, other: Times) -> bool:
    """Plain numbers that do not keep step with the dates beside them may be no time at all."""
    dated = best.clock == "number" and other.clock in ("date", "epoch")
    if not dated or 2 * _instants(other) < min(_instants(best), np.isfinite(best.seconds).sum() / 100) + 3:
        return False
    return _offset(other, best) is None and _offset(best, other) is None


def _fractions(layout: Layout) -> int | None:
    return layout.find("milliseconds", "millisecond", "millis", "msec")


def _with_fractions(reading: Reading, cells: Cells, column: int | None) -> Reading:
    """Some loggers write whole seconds in the stamp, and the rest in a column of its own."""
    times, columns = reading
    if column is None or column in columns.values() or times.clock == "number" or _has_fractions(times):
        return reading
    extra = np.nan_to_num(cells.numbers(column))
    if not extra.any() or extra.min() < 0 or extra.max() >= 1000:
        return reading
    return replace(times, seconds=times.seconds + extra / 1000), columns | {"milliseconds": column}
