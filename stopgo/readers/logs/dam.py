"""TriKinetics DAM monitor files: no header, ten columns about the reading, then a count for 32 channels.

The animals are `ch01` to `ch32`. A reading whose status is not 1 is unknown. Of several kinds of row, those
of `CT` are read, or else `MT`.
"""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.fixes import Entry, LogPart
from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.limits import check_fixes
from stopgo.readers.logs.when import read_timing
from stopgo.readers.members import no_label, same_label
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.cells import Cells
from stopgo.readers.tables.headers import Layout, parse_header
from stopgo.readers.tables.loading import load_columns

_ABOUT = ("index", "date", "time", "status", "extras", "monitor", "tube", "data type", "unused", "light")
_CHANNELS = [f"ch{number:02}" for number in range(1, 33)]
_DATE, _TIME, _STATUS, _KIND = (_ABOUT.index(name) for name in ("date", "time", "status", "data type"))
_TITLE_ROWS = 20
_ACTIVITY = ("ct", "mt")  # beam counts, else moves between beams; other rows hold positions


def _is_reading(row: Sequence[str]) -> bool:
    return (
        len(row) >= len(_ABOUT) + len(_CHANNELS)
        and not any(row[len(_ABOUT) + len(_CHANNELS) :])
        and bool(re.fullmatch(r"\d\d?:\d\d(:\d\d)?", row[_TIME]))
        and all(re.fullmatch(r"\d+(\.0*)?", cell) for cell in (row[_STATUS], *row[len(_ABOUT) :]) if cell)
    )


def first_reading(head: Sequence[Sequence[str]]) -> int | None:
    """The row at which a monitor's readings start, perhaps below a title; None if this is no monitor."""
    for at, row in enumerate(head[:_TITLE_ROWS]):
        if _is_reading(row):
            return at
        if len(row) >= len(_CHANNELS) and any(re.fullmatch(r"(?i)time", cell) for cell in row):
            return None  # a header of the user's own
    return None


def read_monitor(sheet: Sheet, first: int, stem: str, settings: InputSettings) -> LogPart:
    """A monitor is a group, and a channel an animal. A reading whose status is not 1 is unknown."""
    names = [*_ABOUT, *_CHANNELS]
    layout = Layout([parse_header(name) for name in names], {"date": _DATE, "time": _TIME}, {}, False)
    check_fixes(sheet.rows * len(_CHANNELS), sheet.place, "counts")
    channels = range(len(_ABOUT), len(names))
    cells = load_columns(sheet, first, layout, settings, [_DATE, _TIME, _STATUS, _KIND, *channels])
    times, _, _ = read_timing(cells, layout, cells.labels(_KIND).codes, settings)
    keep = _activity_rows(cells, layout) & (cells.labels(_STATUS).codes >= 0)
    valid = (cells.numbers(_STATUS) == 1)[keep]
    if not valid.any():
        raise InputError(f"{sheet.place}: no reading has the status 1, so the monitor recorded nothing.")
    if not valid.all():
        layout.notes.append(f"{int((~valid).sum()):,} readings whose status is not 1 are unknown")
    size = len(valid) * len(_CHANNELS)
    return LogPart(
        sheet.place,
        f"TriKinetics DAM ({sheet.kind})",
        np.tile(times.seconds[keep], len(_CHANNELS)),
        clock=times.clock,
        zone_assumed=times.zone_assumed,
        date_order=times.date_order,
        header=tuple(names),
        id=pd.Categorical(_CHANNELS).repeat(len(valid)),
        scene=same_label(stem, size),
        notes=[f"time: {times.note}", *layout.notes],
        warnings=cells.warnings,
        entry=np.full(size, Entry.scan, np.int8),
        behaviour=no_label(size),
        lines=np.tile(cells.lines[keep], len(_CHANNELS)),
        counted=cells.counted,
        count=np.concatenate([np.where(valid, cells.numbers(i)[keep], np.nan) for i in channels]),
    )


def _activity_rows(cells: Cells, layout: Layout) -> np.ndarray:
    """Newer monitors write several kinds of row for each reading."""
    kinds = cells.labels(_KIND).categories
    if not kinds.str.contains("[A-Za-z]").any():
        return np.ones(len(cells.lines), bool)
    for kind in _ACTIVITY:
        if (rows := cells.among(_KIND, [kind])).any():
            layout.notes.append(f"of the kinds of row {', '.join(kinds)}, those of {kind.upper()} are read")
            return rows
    raise InputError(
        f"{cells.place}: its rows are of the kinds {', '.join(kinds[:12])}, and none holds counts (CT) or "
        "moves (MT). Export one of those."
    )
