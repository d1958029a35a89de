"""Opening a side table, which may be text, a workbook, Parquet or a data frame."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd
import pyarrow as pa

from stopgo.errors import InputError
from stopgo.readers.formats.detect import damage_explained
from stopgo.readers.formats.sheets import Sheet, parquet_sheet, workbook_sheets
from stopgo.readers.formats.sources import Source, unpack
from stopgo.readers.formats.text import text_sheet
from stopgo.readers.settings import InputSettings
from stopgo.readers.side.numbers import Marks, like_numbers, read_numbers
from stopgo.readers.tables.cells import Cells
from stopgo.readers.tables.headers import Header, known_unit, parse_header

Score = Callable[[list[Header]], int]  # how much a row is like the header: 0 for not at all
_OTHER_UNITS = ("kg", "g", "mg", "years", "yr", "y", "months", "weeks", "%", "°c", "1/s", "hz")
_PREAMBLE = 20  # rows; a line that is like a header has no true one further below it
_TOTALS = ("total", "totals", "grand total", "sum", "mean", "average")


@dataclass(frozen=True)
class FrameText:
    """A data frame as CSV, what messages call it, and its columns that are typed as `categories`."""

    place: str
    text: str
    categories: Sequence[str] = ()


@dataclass(frozen=True)
class SideTable:
    """`rows` are text, indexed by their lines, with a column for the position of each of the `headers`.

    `categories` names the columns that the file itself types as such.
    """

    place: str
    counted: str
    headers: list[Header]
    rows: pd.DataFrame
    marks: Marks
    categories: Sequence[str] = ()

    def where(self, column: int, row: int) -> str:
        """File, line, column and value, to start a message."""
        value = self.rows[column].fillna("").iloc[row][:60]
        line = f"{self.counted} {self.rows.index[row]}"
        return f"{self.place}, {line}, column '{self.headers[column].raw}': '{value}'"

    def numbers(self, column: int) -> np.ndarray:
        """NaN for whatever is no number."""
        return read_numbers(self.rows[column], self.marks, lambda row: self.where(column, row))

    def refuse_namesakes(self, used: Iterable[int]) -> None:
        """Raises InputError if another column has the name of one of these, and other values."""
        for column in used:
            own = self.headers[column]
            for at, other in enumerate(self.headers):
                if other.raw == own.raw and not self.rows[at].equals(self.rows[column]):
                    raise InputError(f"{self.place}: two columns are named '{own.raw}'. Rename one.")


def open_table(given: Path | FrameText, score: Score, settings: InputSettings, wanted: str) -> SideTable:
    """The table under the row that has the best `score`. `wanted` says what its header should have."""

    def scores(head: Sequence[list[str]]) -> list[int]:
        each: list[int] = []
        for row in head:
            each.append(score([parse_header(cell) for cell in row]))
            if any(each[:-_PREAMBLE]) and not any(each[-_PREAMBLE:]):
                break
        return each

    found = []
    with _sheets(given, settings, lambda head: 2 * max(scores(head))) as (sheets, categories):
        for sheet in sheets:
            own = scores(sheet.head)
            found.append((max(own), _loaded(sheet, int(np.argmax(own)), settings, categories)))
    best = [table for each, table in found if each == max(each for each, _ in found)]
    if len(best) != 1:
        raise InputError(
            f"{given}: expected one table with {wanted}, but {len(best)} of its sheets could be it. Save the "
            "right one in a file of its own."
        )
    return best[0]


def typed_columns(source: Source) -> tuple[list[str], list[str]]:
    """The columns of a Parquet file that are typed as categories, and those that are typed as numbers."""
    import pyarrow.parquet as pq

    with source.seekable() as stream:
        schema = pq.ParquetFile(stream).schema_arrow
    # Parquet keeps the type only for categories of text. Of the others, pandas leaves a note.
    notes = (schema.pandas_metadata or {}).get("columns", [])
    categories = [own["field_name"] for own in notes if own["pandas_type"] == "categorical"]
    categories += [own.name for own in schema if pa.types.is_dictionary(own.type)]
    return categories, [own.name for own in schema if pa.types.is_floating(own.type)]


@contextmanager
def _sheets(
    given: Path | FrameText, settings: InputSettings, score: Callable[[list[list[str]]], int]
) -> Iterator[tuple[Iterable[Sheet], list[str]]]:
    """Each is to be loaded before the next. With them come the columns that are typed as categories."""
    if isinstance(given, FrameText):
        yield [_frame_sheet(given)], list(given.categories)
        return
    with damage_explained(str(given), structure=True):
        sources = unpack(given, PurePosixPath(given.name), ())
        if len(sources) != 1:
            raise InputError(f"{given}: holds {len(sources)} files. Unpack it and name one.")
        start = sources[0].start(4)
        if start == b"PAR1":
            yield [parquet_sheet(sources[0])], typed_columns(sources[0])[0]
        elif start == b"PK\x03\x04" and "xl/workbook.xml" in sources[0].members():
            with closing(workbook_sheets(sources[0], None)) as sheets:
                yield sheets, []
        elif start in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{given}: an old, locked or OpenDocument spreadsheet. Save it as .xlsx or CSV.")
        else:
            yield [text_sheet(sources[0], settings.encoding, score)], []


def _frame_sheet(given: FrameText) -> Sheet:
    header, *rows = [*csv.reader(io.StringIO(given.text, newline=""))] or [[]]

    def load(first: int, names: Sequence[str], used: Sequence[int]) -> Cells:
        columns = {i: pa.chunked_array([[row[i] for row in rows]], pa.string()) for i in used}
        return Cells(given.place, names, columns, np.arange(len(rows)) + 2)

    return Sheet(given.place, "pandas", [header], load)


def _loaded(sheet: Sheet, top: int, settings: InputSettings, categories: Sequence[str]) -> SideTable:
    names = sheet.head[top] or [""]
    cells = sheet.load(top + 1, names, range(len(names)))
    # A few such rows of the tracks are left out. Here each may be all that is known of an animal.
    if overlong := [text for text in cells.warnings if "more cells than" in text]:
        raise InputError(
            f"{overlong[0].rpartition(';')[0]}. Name every column, and put quotes around a number that has a "
            "comma."
        )
    rows = pd.DataFrame({at: _text(cells, at) for at in range(len(names))}, cells.lines).astype("str")
    rows = rows[~(rows.fillna("") == pd.Series(names)).all(axis=1)].dropna(how="all")  # the header again
    rows = rows[rows[0] != "```"]  # copied from a page with its fence
    headers = [parse_header(name) for name in names]
    if len(rows) and _holds_units(rows):
        first, rows = rows.iloc[0].fillna("").str.strip(" ()[]-"), rows.iloc[1:]
        headers = [
            Header(own.raw, own.bare, own.key, known_unit(unit) or unit or own.unit)
            for own, unit in zip(headers, first, strict=True)
        ]
    if len(rows) > 1 and _is_total(rows):
        rows = rows.iloc[:-1]
    comma = cells.likely_comma or sheet.kind.endswith("semicolons")
    marks = Marks(settings.decimal, comma, not sheet.kind.startswith("text"))
    return SideTable(cells.place, cells.counted, headers, rows, marks, categories)


def _text(cells: Cells, column: int) -> pd.Categorical | np.ndarray:
    kind = cells.columns[column].type
    if pa.types.is_timestamp(kind) and kind.tz:  # its labels would lose the zone
        return cells.columns[column].to_pandas().astype("str").to_numpy()
    return np.full(len(cells.lines), None) if pa.types.is_nested(kind) else cells.labels(column)


def _holds_units(rows: pd.DataFrame) -> bool:
    """Whether the first row has only blanks, brackets, and units that stand above numbers."""

    def is_unit(cell: str, below: pd.Series) -> bool:
        known = known_unit(cell) or cell.casefold() in _OTHER_UNITS
        return bool(re.fullmatch(r"[(\[]\D.*[)\]]|-+", cell) or (known and like_numbers(below).any()))

    return all(is_unit(cell, rows[at].iloc[1:]) for at, cell in rows.iloc[0].dropna().items())


def _is_total(rows: pd.DataFrame) -> bool:
    """Whether the last row begins with such a word, which no other does, and has only numbers after it."""
    last = rows.iloc[-1].dropna()
    alone = (rows[last.index[0]] == last.iloc[0]).sum() == 1
    numbers = not last.iloc[1:].str.contains("[A-Za-z]").any()
    return bool(last.iloc[0].casefold().rstrip(":") in _TOTALS and alone and numbers)
