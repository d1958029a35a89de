"""Numbers in a column that may hold words instead, with the marks that the tracks may have."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from stopgo.errors import InputError
from stopgo.readers.tables.cells import Cells

# Letters make a label, though the S2 of a position would be a latitude.
_NUMBER = r"[-+−–]?(?:\d+(?:[.,\s'’]\d{3})*(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
_EITHER_WAY = r"[-+−–]?[1-9]\d{0,2}[.,]\d{3}"
_FAR_SMALLER = 30  # times: about midway, in logs, between a reading that is alike and one 1,000 times less


@dataclass(frozen=True)
class Marks:
    """What is known of the decimal mark, where a column leaves it open.

    decimal: the user's word. likely_comma: the file shows decimal commas, or has semicolons.
    exact: the numbers of a data frame or of Parquet were never text, so a point is a decimal one.
    """

    decimal: str | None = None
    likely_comma: bool = False
    exact: bool = False


class QuietCells(Cells):
    """What cannot be read is left blank. In a side table every row counts, so its reader refuses that."""

    def unreadable(self, column: int, bad: np.ndarray, values: np.ndarray, what: str, remedy: str) -> None:
        pass


def read_numbers(labels: pd.Series, marks: Marks, where: Callable[[int], str]) -> np.ndarray:
    """NaN for whatever is no number. `where` names the cell at a position, to start a message."""
    codes, distinct = pd.factorize(labels)
    text = _numbers_only(pd.Series(distinct, dtype="str"))
    mark = _decimal_mark(text, marks, lambda at: where(int(np.argmax(codes == at))))
    column = pa.chunked_array([pa.array(text.fillna("")).cast(pa.string())], pa.string())
    cells = QuietCells("", [""], {0: column}, np.arange(len(text)), mark)
    return np.append(cells.numbers(0), np.nan)[codes]


def like_numbers(labels: pd.Series) -> pd.Series:
    """Which are written as numbers, whatever their marks mean."""
    return _numbers_only(labels).notna()


def _numbers_only(text: pd.Series) -> pd.Series:
    if text.str.contains("[^ -~]").any():
        text = text.str.normalize("NFKC")
    if (minus := text.str.fullmatch(r"\([\d.,]+\)|[\d.,]+-")).any():  # as a spreadsheet may write it
        text = text.mask(minus, "-" + text.str.strip("()-"))
    return text.where(text.str.fullmatch(_NUMBER))


def _decimal_mark(text: pd.Series, marks: Marks, where: Callable[[int], str]) -> str:
    """A column's own numbers come first, since a side table is seldom written by what wrote the tracks."""
    marked, doubtful = text.str.contains("[.,]"), text.str.fullmatch(_EITHER_WAY)
    sure = text[marked & ~doubtful]
    if len(sure):
        points = sure.str.contains(r"^[^.]*\.[^.,]*$|,.*,\d{3}$")  # one point, and last; or several commas
        return "." if 2 * points.sum() >= len(sure) else ","
    if not doubtful.any():
        return "."
    used = {mark for mark in ".," if text[doubtful].str.contains(mark, regex=False).any()}
    if marks.exact and used == {"."}:
        return "."
    if marks.decimal:
        return marks.decimal
    likely = "," if marks.likely_comma else "."
    whole = pd.to_numeric(text[~marked], errors="coerce").abs()
    small = text[doubtful].str.extract(r"(\d+)")[0].astype(float).median() + 0.5
    if used == {likely} and not whole.median() > _FAR_SMALLER * small:
        return likely
    raise InputError(
        f"{where(int(doubtful.to_numpy().argmax()))} may have a decimal mark or a thousands separator. "
        "Set input.decimal to ',' or '.' (with the quotes) in study.yaml."
    )
