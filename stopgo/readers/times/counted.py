"""Frames are not seconds: a column called `time` that only counts the pictures of a film.

It is in doubt if the table shows signs of a film and, as seconds, no animal would keep up 0.3 m/s. Pixels
with body parts or confidence, and movement's rows, are then refused until `frame_rate` or `time_unit` is set.
One sign alone gives a warning.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.fixes import Counted
from stopgo.readers.settings import InputSettings
from stopgo.readers.stretches import in_stretches
from stopgo.readers.tables.cells import Cells
from stopgo.readers.tables.headers import Layout
from stopgo.readers.times.finest import Reading
from stopgo.readers.times.numeric_times import Times, frame_times

_SLOW = 0.3  # m/s. Frames taken for seconds slow a gallop to this; hoofed animals walk faster.
_FRAMES = 4000  # of each group, so that some walking is among them
_SAY_SECONDS = ("seconds", "secs", "sec")


def judge_count(
    reading: Reading, cells: Cells, layout: Layout, posed: bool, settings: InputSettings
) -> tuple[Reading, Counted | None]:
    """Whole numbers beside positions from a film are frames if a rate is given, and otherwise in doubt.

    `posed` says that the table has a tracker's body parts or ratings.
    """
    times, column = reading[0], reading[1].get("time")
    if column is None or times.note != "seconds" or layout.format not in ("table", "movement"):
        return reading, None
    header, of_movement = layout.headers[column], layout.format == "movement"
    units = {layout.unit, *(layout.headers[i].unit for pair in layout.pairs.values() for i in pair)}
    pixels = bool(settings.scale or settings.control_points) or ("px" in units and not settings.unit)
    said = settings.time_unit or header.unit or header.key in _SAY_SECONDS
    frame = layout.roles.get("frame")
    if said or layout.geographic or not (pixels or posed or of_movement or frame is not None):
        return reading, None
    if (np.floor(times.seconds) < times.seconds).any():
        return reading, None
    if frame is not None and not np.array_equal(_frames(cells, frame), times.seconds, equal_nan=True):
        return reading, None  # the frames have a column of their own
    if not settings.frame_rate:
        return reading, Counted(cells.place, header.raw, of_movement or (pixels and posed), of_movement)
    if of_movement or 1 in np.diff(np.unique(times.seconds)):
        seconds = frame_times(times.seconds, settings.frame_rate, cells.place)
        return (
            Times(seconds, "number", f"frames at {settings.frame_rate:g} a second"),
            {"frame": column},
        ), None
    return reading, None


def _frames(cells: Cells, column: int) -> np.ndarray:
    if column not in cells.columns:
        return np.empty(0)
    try:
        return replace(cells, warnings=[]).numbers(column)
    except InputError:  # the names of pictures, say
        return np.empty(0)


def count_doubts(counts: Sequence[Counted], table: pd.DataFrame) -> list[str]:
    """Refuse, or warn of, times in doubt that would make the animals creep. `table` is in metres."""
    if not counts:
        return []
    own = max(counts, key=lambda count: count.likely)
    speed = _top_speed(table)
    doubt = f"{own.place}: the column '{own.column}' holds whole numbers beside positions from a film"
    remedy = (
        "If they count frames, give the frame rate as input.frame_rate in study.yaml; input.time_unit: s "
        "confirms seconds."
    )
    if not speed < _SLOW:
        return [f"{doubt}, and they were taken as seconds. {remedy}"] if own.usual else []
    doubt += f", and as seconds they would have no animal go faster than {speed:.2g} m/s"
    if own.likely:
        raise InputError(f"{doubt}. {remedy}")
    return [f"{doubt}. They were taken as seconds. {remedy}"]


def _top_speed(table: pd.DataFrame) -> float:
    """Kept up for three steps, which a stray point is not. NaN if no track is that long."""
    time, x, y = (table[key].to_numpy() for key in ("time", "x", "y"))
    speeds = [np.empty(0)]
    for _, rows in in_stretches(table, _FRAMES):
        waits = np.diff(time[rows])
        waits[(waits <= 0) | (np.diff(table["id"].array.codes[rows]) != 0)] = np.nan
        speed = np.hypot(np.diff(x[rows]), np.diff(y[rows])) / waits
        speeds.append(np.minimum(np.minimum(speed[:-2], speed[1:-1]), speed[2:]))
    known = np.concatenate(speeds)
    known = known[np.isfinite(known)]
    return float(np.quantile(known, 0.995)) if len(known) else np.nan
