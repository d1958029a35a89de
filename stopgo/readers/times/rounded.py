"""Times that were rounded too coarsely for their frames, made exact from the frame numbers beside them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.tables.cells import Cells
from stopgo.readers.tables.headers import Layout
from stopgo.readers.times.numeric_times import Times

_FEWEST = 10  # frames
_UNEVEN = 0.02  # share of the steps; fewer odd ones are lost frames, and not rounding
_EXACT = 1e-7  # seconds
_SAMPLE = 1000
_FINE = 3.5  # units of rounding to a frame, from which on cleaning takes the rounding for jitter


def frames_to_load(layout: Layout, rows: Sequence[Sequence[str]]) -> int | None:
    """The column of frames, unless the first `rows` show times in even steps that rounding cannot spoil."""
    frame, time = layout.roles.get("frame"), layout.roles.get("time")
    if frame is None or time is None:
        return frame
    try:
        pairs = np.unique([(float(row[frame]), float(row[time])) for row in rows[:-1]], axis=0)
    except (ValueError, IndexError):
        return frame
    if len(pairs) < 4 or not np.isfinite(pairs).all() or (grain := _grain(pairs[:, 1])) == 1:
        return frame
    steps = np.diff(pairs[:, 1])
    return None if np.ptp(steps) < _EXACT and steps[0] > _FINE * (grain or 0) else frame


def from_frames(times: Times, cells: Cells, column: int, owners: Iterable[pd.Categorical]) -> Times | None:
    """The frames at the one rate that gives every time once rounded, if there is one and it mends any.

    `owners` say whose each row is.
    """
    if times.clock != "number" or column not in cells.columns:
        return None
    try:
        if _are_exact(times.seconds, cells, column) or (grain := _grain(times.seconds)) is None:
            return None
        frames = replace(cells, warnings=[]).numbers(column)
    except InputError:
        return None
    known = np.isfinite(times.seconds)
    frame, time = frames[known], times.seconds[known]
    if not np.isfinite(frame).all():
        return None
    codes, distinct = pd.factorize(frame)
    if len(distinct) < _FEWEST or (
        len(distinct) == len(frame) and any(len(own.categories) > 1 for own in owners)
    ):
        return None  # numbers that no two animals share count the rows
    at = np.empty(len(distinct))
    at[codes] = time
    order = np.argsort(distinct)
    steps = np.diff(at[order]) / np.diff(distinct[order])
    if np.mean(abs(steps - np.median(steps)) > _EXACT) < _UNEVEN:
        return None
    slope = np.polyfit(distinct - distinct.mean(), at, 1)[0]
    for rate in _round_rates(1 / slope) if slope > 0 else ():
        if np.ptp(at - distinct / rate) <= grain + _EXACT:
            miss = time - frame / rate
            if np.ptp(miss) > grain + _EXACT:
                return None
            start = 0 if abs(miss).max() <= grain + _EXACT else (miss.min() + miss.max()) / 2
            note = f"frames at {rate:g} a second, as the times show, which are rounded to {grain:g} s"
            return Times(np.where(known, start + frames / rate, np.nan), "number", note)
    return None


def _are_exact(seconds: np.ndarray, cells: Cells, column: int) -> bool:
    """Whether some of the rows keep step with their frames to the last digit, which spares reading all."""
    rows = np.random.default_rng(0).integers(len(seconds), size=_SAMPLE)
    some = replace(cells, columns={column: cells.columns[column].take(rows)}, warnings=[])
    frames, time = some.numbers(column), seconds[rows]
    known = np.isfinite(frames + time)
    frames, time = frames[known], time[known]
    if not len(frames) or not np.ptp(frames):
        return True
    return bool(np.ptp(time - frames * np.ptp(time) / np.ptp(frames)) < _EXACT)


def _grain(seconds: np.ndarray) -> float | None:
    """What the times are rounded to, unless that is too fine to matter."""
    for digits in range(4):
        if not (abs(seconds - seconds.round(digits)) > _EXACT).any():
            return 10.0**-digits
    return None


def _round_rates(rate: float) -> Iterator[float]:
    """Rates near this one, the roundest first. Television's are a thousandth short of a whole number."""
    if rate >= 1:
        yield from (round(rate), round(rate) / 1.001)
    yield from (float(f"{rate:.{digits}g}") for digits in range(2, 12))
