"""Text in columns of fixed width, whose names and values may hold single spaces."""

import re
from collections.abc import Sequence
from statistics import median

_CELL = re.compile(r"\S+(?: \S+)*")
Spans = tuple[tuple[int, int], ...]


def header_spans(lines: Sequence[str], header: int) -> Spans | None:
    """Where each name stands in that line, if wide gaps part the rows below as they part the header."""
    spans = tuple(found.span() for found in _CELL.finditer(lines[header]))
    rows = [line for line in lines[header + 1 :] if line.strip()]
    if len(spans) < 3 or not rows or any("\t" in line or '"' in line for line in lines[header:]):
        return None
    counts = [len(_CELL.findall(line)) for line in rows]
    spaced = any(len(line.split()) != len(spans) for line in [lines[header], *rows])
    fits = max(counts) <= len(spans) and (median(counts) == len(spans) or _keep_their_places(rows, spans))
    return spans if spaced and fits else None


def _keep_their_places(rows: Sequence[str], spans: Spans) -> bool:
    """Whether every cell starts or ends where a name does, as in a table with blank cells."""
    starts, ends = (set(own) for own in zip(*spans, strict=True))
    return all(cell.start() in starts or cell.end() in ends for row in rows for cell in _CELL.finditer(row))


def split_aligned(line: str, spans: Spans) -> list[str]:
    """The cells of a line. Where some are blank, each of the rest goes to the name that it stands under."""
    cells = _CELL.findall(line)
    if len(cells) >= len(spans) or not cells:
        return cells
    row = [""] * len(spans)
    for cell in _CELL.finditer(line):
        overlaps = [min(end, cell.end()) - max(start, cell.start()) for start, end in spans]
        column = overlaps.index(max(overlaps))
        row[column] = f"{row[column]} {cell[0]}".strip()
    return row
