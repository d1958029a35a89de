"""Times that are numbers: seconds, frames, epoch values, and numbers that only look like seconds."""

from dataclasses import dataclass

import numpy as np

from stopgo.errors import InputError
from stopgo.readers.fixes import Clock
from stopgo.readers.tables.cells import Cells
from stopgo.readers.times.stamps import SERIAL_1970

SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_EPOCH_RANGE = (6e8, 4e9)  # 1989 to 2096, in seconds
_SAMPLE = 100_000  # fixes that are enough to show how the times advance


@dataclass(frozen=True)
class Times:
    """Seconds for each row, NaN where unreadable, and how they were understood."""

    seconds: np.ndarray
    clock: Clock
    note: str
    zone_assumed: bool = False
    date_order: str | None = None


def frame_times(frames: np.ndarray, rate: float | None, place: str) -> np.ndarray:
    """Seconds from frame numbers and frames per second."""
    if rate is None:
        raise InputError(
            f"{place}: time is in frames, and the file gives no frame rate. "
            "Set input.frame_rate in study.yaml, in frames per second."
        )
    return np.asarray(frames, float) / rate


def numeric_times(
    cells: Cells, column: int, unit: str | None, has_date: bool, animals: np.ndarray | None = None
) -> Times:
    """Seconds from a column of numbers in `unit`, which their size settles if they are epoch values."""
    values = cells.numbers(column)
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        return Times(values, "number", "no times")
    middle = float(np.median(values[known], overwrite_input=True))
    where = cells.where(column, known[0])
    if unit not in SECONDS:
        unit = next((u for u in SECONDS if _EPOCH_RANGE[0] < middle * SECONDS[u] < _EPOCH_RANGE[1]), None)
        if unit not in ("ns", "us", "ms", "s"):
            if animals is not None:  # one animal's steps, since collars need not fix at the same instants
                known = known[_of_the_commonest(animals[known])]
            _refuse_disguised(np.unique(values[known])[:_SAMPLE], middle, has_date, where)
            unit = "s"
    if unit == "d" and 20_000 < middle < 80_000:
        return Times(np.round((values - SERIAL_1970) * 86400, 3), "date", "a spreadsheet's days")
    seconds = values / round(1 / SECONDS[unit]) if SECONDS[unit] < 1 else values * SECONDS[unit]
    if SECONDS[unit] > 1:
        seconds = np.round(seconds, 3)
    if _EPOCH_RANGE[0] < middle * SECONDS[unit] < _EPOCH_RANGE[1]:
        return Times(seconds, "epoch", f"{unit} since 1970")
    return Times(seconds, "number", "seconds" if unit == "s" else f"numbers, in {unit}")


def _of_the_commonest(animals: np.ndarray) -> np.ndarray:
    if animals.min() >= 0 and animals.max() < len(animals):  # then counting is quicker than sorting
        return animals == np.bincount(animals).argmax()
    codes, counts = np.unique(animals, return_counts=True)
    return animals == codes[counts.argmax()]


def _refuse_disguised(values: np.ndarray, middle: float, has_date: bool, where: str) -> None:
    """Refuse numbers that only look like seconds. `values` are distinct and sorted."""
    steps = np.diff(values)
    if middle > 1e11:
        raise InputError(
            f"{where} is too large for seconds, and is no epoch value. Set input.time_unit, or, if the "
            "digits are a date and time, input.time_format, such as '%Y%m%d%H%M%S'."
        )
    if not len(steps):
        return
    if np.median(steps) < 9e-4 or (20_000 < middle < 80_000 and np.median(steps) < 0.005):
        raise InputError(
            f"{where} advances by {np.median(steps):.2g} a row, which looks like days, as a spreadsheet "
            "stores times. Set input.time_unit in study.yaml: d for days, s if they are seconds."
        )
    sixties = (values % 100 < 60).all() and (values % 10_000 < 6000).all() and values[-1] < 240_000
    minutes = np.diff(values // 100) > 0
    if sixties and minutes.any() and np.median(steps) < 30 and (has_date or minutes.sum() > 1):
        mended = steps[minutes] - 40
        if np.median(mended) <= 2 * np.median(steps):
            raise InputError(
                f"{where} jumps from 59 to 100, like a clock time without colons. Set input.time_format to "
                "'%H%M%S' in study.yaml, or input.time_unit to s if they are seconds."
            )
