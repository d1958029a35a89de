"""Times that were rounded too coarsely for their frames, made exact from the frame numbers beside them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.tables.cells import Cells
from stopgo.readers.times.numeric_times import Times

_FEWEST = 10  # frames
_UNEVEN = 0.02  # share of the steps; fewer odd ones are lost frames, and not rounding
_EXACT = 1e-7  # seconds
_SAMPLE = 1000


def from_frames(times: Times, cells: Cells, column: int, owners: np.ndarray) -> Times | None:
    """The frames at the one rate that gives every time once rounded, if there is one and it mends any.

    `owners` codes each row's animal and body part.
    """
    if times.clock != "number" or (grain := _grain(times.seconds)) is None:
        return None
    try:
        frames = replace(cells, warnings=[]).numbers(column)
    except InputError:
        return None
    known = np.isfinite(times.seconds)
    frame, time = frames[known], times.seconds[known]
    if not np.isfinite(frame).all():
        return None
    codes, distinct = pd.factorize(frame)
    if len(distinct) < _FEWEST or (len(distinct) == len(frame) and np.ptp(owners[known]) > 0):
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


def _grain(seconds: np.ndarray) -> float | None:
    """What the times are rounded to, unless that is too fine to matter."""
    for digits in range(4):
        tried = (seconds[:_SAMPLE], seconds)
        if not any((abs(own - own.round(digits)) > _EXACT).any() for own in tried):
            return 10.0**-digits
    return None


def _round_rates(rate: float) -> Iterator[float]:
    """Rates near this one, the roundest first. Television's are a thousandth short of a whole number."""
    if rate >= 1:
        yield from (round(rate), round(rate) / 1.001)
    yield from (float(f"{rate:.{digits}g}") for digits in range(2, 12))
