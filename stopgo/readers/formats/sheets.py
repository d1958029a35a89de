"""One shape for every table, and the tables of workbooks and Parquet files."""

import datetime as dt
import warnings
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from stopgo.errors import InputError
from stopgo.readers.formats.sources import Source
from stopgo.readers.limits import check_fixes
from stopgo.readers.tables.cells import Cells

HEAD_ROWS = 200


@dataclass(frozen=True)
class Sheet:
    """A table whose first rows are known. `load(first, names, used)` reads columns from row `first` on."""

    place: str
    kind: str
    head: list[list[str]]
    load: Callable[[int, Sequence[str], Sequence[int]], Cells]
    name: str | None = None
    rows: float = 0  # an estimate, for the limits
    format: str = "table"  # where the shape of the rows has already shown it


def parquet_sheet(source: Source) -> Sheet:
    """A Parquet file, whose columns keep their types."""
    import pyarrow.parquet as pq

    with source.seekable() as stream:
        file = pq.ParquetFile(stream)
        header, rows = file.schema_arrow.names, file.metadata.num_rows

    def load(first: int, names: Sequence[str], used: Sequence[int]) -> Cells:
        with source.seekable() as stream:
            table = pq.ParquetFile(stream).read([header[i] for i in used], use_threads=False)
        return Cells(
            source.place, names, {i: table[header[i]] for i in used}, np.arange(1, rows + 1), counted="row"
        )

    return Sheet(source.place, "Parquet", [header], load, rows=rows)


def workbook_sheets(source: Source, only: str | None) -> Generator[Sheet, None, None]:
    """The visible sheets of an Excel workbook, or the one named. Each is to be loaded before the next."""
    import openpyxl

    with source.seekable() as stream, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are not read
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        titles = [sheet.title for sheet in book.worksheets]
        if only is not None and only not in titles:
            raise InputError(f"{source.place}: no sheet '{only}'. Set input.sheet to one of {titles}.")
        for sheet in book.worksheets:
            if sheet.title == only or (only is None and sheet.sheet_state == "visible"):
                sheet.reset_dimensions()  # some programs store a wrong size, which would cut rows off
                place = f"{source.place}, sheet '{sheet.title}'"
                head = [[_text(cell) for cell in row] for row in islice(sheet.values, HEAD_ROWS)]
                if any(map(any, head)):
                    yield Sheet(place, "Excel", head, partial(_load, sheet, place), sheet.title)


def _load(sheet: Any, place: str, first: int, names: Sequence[str], used: Sequence[int]) -> Cells:
    columns: dict[int, list[str]] = {i: [] for i in used}
    count = 0
    for count, row in enumerate(islice(sheet.values, first, None), 1):
        check_fixes(count * len(used) / 5, place)
        for i, column in columns.items():
            column.append(_text(row[i]) if i < len(row) else "")
    arrays = {i: pa.chunked_array([column], pa.string()) for i, column in columns.items()}
    return Cells(place, names, arrays, np.arange(count) + first + 1, counted="row")


def _text(cell: Any) -> str:
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(cell, dt.datetime) and cell.year <= 1900:  # a clock time, on the spreadsheet's day zero
        return str(cell.time())
    return "" if cell is None else str(cell)
