"""From a table's first rows to its layout: the header, the rows of units, and what its format implies."""

import re
from collections.abc import Sequence
from dataclasses import replace

from stopgo.readers.formats import (
    animalta,
    ethovision,
    idtracker,
    loggers,
    movebank,
    sleap,
    trackmate,
    trackpy,
    trackr,
    trex,
)
from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import LENGTHS, Layout, check_layout, find_header, find_layout, known_unit
from stopgo.readers.tables.untracked import refuse_untracked

_DIALECTS = (movebank, loggers, trackr, trex, animalta, trackmate, ethovision, idtracker, sleap, trackpy)
_EXTRA_ROWS = 3  # of names and units below the header; TrackMate writes the most


def understand(sheet: Sheet, stem: str, settings: InputSettings) -> tuple[Layout, int]:
    """The layout, and the first row of data."""
    number = header_row(sheet.head, *find_header(sheet.head, settings))
    layout = find_layout(sheet.head[number], settings)
    layout.format = sheet.format
    first = take_units(layout, sheet.head, number)
    _units_in_names(layout)
    for dialect in _DIALECTS:
        dialect.adapt(layout, sheet, stem, settings)
    refuse_untracked(layout, sheet, first, settings)
    check_layout(layout, settings.columns, sheet.place)
    return layout, first


def header_row(head: Sequence[Sequence[str]], best: int, score: int) -> int:
    """The `best` row; or the fullest, to name its columns in a refusal, if none is like a header."""
    return best if score else max(range(len(head)), key=lambda row: sum(map(bool, head[row])))


def take_units(layout: Layout, head: Sequence[Sequence[str]], number: int) -> int:
    """Apply a row of units from just above the header or from the rows below; return the first of data."""
    positions = {column for pair in layout.pairs.values() for column in pair}
    units: Sequence[str] = ()
    first = number + 1
    if number and positions and all(known_unit(_cell(head[number - 1], i)) for i in positions):
        units = head[number - 1]
    below = [(at, row) for at, row in enumerate(head[first:], first) if any(row)]
    for at, row in below[:_EXTRA_ROWS]:
        if any(re.match(r"[-+.]*\d+($|[^/])", cell) for cell in row):
            break
        if any(map(known_unit, row)):
            units, first = row, at + 1
    for i, header in enumerate(layout.headers):
        text = _cell(units, i).strip(" ()[]-")
        # A unit of position that is not known must not pass for metres.
        layout.headers[i] = replace(header, unit=known_unit(text) or (i in positions and text) or header.unit)
    if "time" in layout.roles and layout.headers[layout.roles["time"]].unit == "frames":
        layout.roles.setdefault("frame", layout.roles.pop("time"))
    return first


def _cell(row: Sequence[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _units_in_names(layout: Layout) -> None:
    """In `pixel_x` or `x_px_smooth`, what looks like a name gives the unit."""
    for pairs in (layout.pairs, *(places.pairs for places in layout.other_places)):
        for name, pair in pairs.items():
            words = [word for word in re.split(r"[\W_]+", name) if len(word) > 1 and word.lower() != "in"]
            unit = next((unit for unit in map(known_unit, words) if unit in (*LENGTHS, "px")), None)
            for i in pair if unit == "px" or len(pairs) == 1 else ():
                layout.headers[i] = replace(layout.headers[i], unit=layout.headers[i].unit or unit)
