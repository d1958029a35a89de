"""Axy-Trek's text file of fixes, which has no header, and the logger's messages among its rows."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.formats.sources import Source
from stopgo.readers.formats.text import text_sheet
from stopgo.readers.tables.cells import Cells

_FIX = re.compile(
    r"^\d{2,4}[-/.]\d\d[-/.]\d{2,4}([,\t])\d\d:\d\d:\d\d(?:\t-?\d{1,3}\.\d{4,}){2}(?:\t[-\d.]+){5}\s*$", re.M
)
_AFTER_THE_TIME = ["latitude", "longitude", "altitude", "speed", "satellites", "hdop", "signal"]
_HEADER = re.compile(r"\blat|\blon", re.I)


def fixes_sheet(source: Source, encoding: str | None) -> Sheet | None:
    """The fixes as a table with a header, or None if this is another kind of file."""
    start = source.start(1 << 14).decode("latin-1")
    found = _FIX.search(start)
    if not found or _HEADER.search(start, 0, found.start()):
        return None
    # A header in any language has a name over each column, which a message has not.
    if any(line.count("\t") > 2 and line[:1].isalpha() for line in start[: found.start()].splitlines()):
        return None
    header = [*(["timestamp"] if found[1] == "," else ["date", "time"]), *_AFTER_THE_TIME]
    sheet = text_sheet(source, encoding, lambda head: 2 * max(map(len, head)) * _splits_at_tabs(head))

    def load(first: int, names: Sequence[str], used: Sequence[int]) -> Cells:
        last = len(header) - 1
        cells = sheet.load(0, header, sorted({*used, 0, last}))
        is_fix = pc.match_substring_regex(cells.text(last), r"^[-\d.]+$")
        columns: dict[int, pa.ChunkedArray] = {i: own.filter(is_fix) for i, own in cells.columns.items()}
        columns[0] = pc.replace_substring(columns[0], ",", " ")
        return replace(cells, names=names, columns=columns, lines=cells.lines[is_fix.to_numpy()])

    return replace(sheet, kind="Axy-Trek's text", head=[header], load=load)


def _splits_at_tabs(head: Sequence[Sequence[str]]) -> bool:
    return not any("\t" in cell for row in head for cell in row)
