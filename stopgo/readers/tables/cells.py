"""Columns of a table as numbers, labels and flags, however people have typed them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from stopgo.errors import InputError
from stopgo.readers.files import composed

_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_GROUPED = r"^[-+]?[1-9]\d{{0,2}}([{0}]\d{{3}})+([{1}]\d*)?$"
_SPELLINGS = [
    ("[−–]", "-"),
    (r"[\s\x{a0}\x{202f}'’°]", ""),
    (r"^\(([\d.,]+)\)$", r"-\1"),
    (r"^([\d.,]+)[-SW]$", r"-\1"),
    (r"^[SW]([\d.,]+)$", r"-\1"),
    (r"^[NE]?([\d.,]+)[NE]?$", r"\1"),
]
TRUE = ("true", "t", "1", "1.0", "yes", "y", "vrai", "wahr", "verdadero")
FALSE = ("false", "f", "0", "0.0", "no", "n", "faux", "falsch", "falso")


@dataclass
class Cells:
    """The columns in use of one table, by position, with the line of the file that each row came from."""

    place: str
    names: Sequence[str]
    columns: dict[int, pa.ChunkedArray]
    lines: np.ndarray
    decimal: str | None = None  # the user's word
    likely_comma: bool = False  # the file shows decimal commas somewhere
    counted: str = "line"
    warnings: list[str] = field(default_factory=list)

    def where(self, column: int, row: int) -> str:
        """File, line, column and value, to start a message."""
        value = str(self.columns[column][int(row)].as_py())[:60]
        return f"{self.place}, {self.counted} {self.lines[row]}, column '{self.names[column]}': '{value}'"

    def text(self, column: int) -> pa.ChunkedArray:
        """The cells as trimmed text."""
        return pc.utf8_trim_whitespace(_as_text(self.columns[column]))

    def labels(self, column: int) -> pd.Categorical:
        """The cells as typed, less surrounding spaces; an empty cell is missing."""
        codes, values = distinct(_as_text(self.columns[column]))
        names = pd.Categorical([composed(v.strip()) or None for v in values.to_pylist()])
        return pd.Categorical.from_codes(names.codes[codes], names.categories.astype("str"))

    def among(self, column: int, words: Sequence[str]) -> np.ndarray:
        """Which cells are one of `words`, in any letter case."""
        return among(self.labels(column), words)

    def numbers(self, column: int) -> np.ndarray:
        """The cells as floats. A cell without a digit is missing, whatever its spelling."""
        cells = self.columns[column]
        if pa.types.is_temporal(cells.type):
            raise InputError(
                f"{self.where(column, 0)} is a date or a time, not a number. Name the right column under "
                "input.columns in study.yaml."
            )
        if not is_text(cells):
            return _finite(cells.cast(pa.float64(), safe=False))
        comma = self.decimal == "," or (self.decimal is None and self.likely_comma)
        mark = None
        values, failed = [], []
        for chunk in cells.cast(pa.string()).chunks:
            if not comma and (quick := _plain_numbers(chunk)) is not None:
                values.append(quick)
                failed.append(np.zeros(len(chunk), bool))
                continue
            mark = mark or self.decimal or self._decimal_mark(column)
            number, bad = _typed_numbers(chunk, mark)
            values.append(number)
            failed.append(bad)
        result = np.concatenate(values) if values else np.empty(0)
        if failed:
            self.unreadable(column, np.concatenate(failed), result, "a number", "Write plain decimal numbers")
        return result

    def unreadable(self, column: int, bad: np.ndarray, values: np.ndarray, what: str, remedy: str) -> None:
        """Warn of a few spoilt cells, and refuse a column in which they are more than slips."""
        count = int(bad.sum())
        if not count:
            return
        message = f"{self.where(column, int(bad.argmax()))} is not {what}"
        more = f", nor are {count - 1:,} more" if count > 1 else ""
        good = int(np.isfinite(values).sum())
        if not good or count > max(2, good / 10):
            raise InputError(f"{message}{more}. {remedy}.")
        self.warnings.append(f"{message}{more}; taken as missing.")

    def _decimal_mark(self, column: int) -> str:
        text = self.text(column)
        commas, points = (count_matching(text, rf"\d[{mark}]\d") for mark in ",.")
        if not commas and not (points and self.likely_comma):
            return "."
        # A mark is surely decimal where it cannot be separating thousands.
        sure_comma = commas - count_matching(text, _GROUPED.format(",", "."))
        sure_point = points - count_matching(text, _GROUPED.format(".", ","))
        if sure_comma or sure_point:
            return "," if sure_comma > sure_point else "."
        if self.likely_comma and not points:
            return ","
        if count_matching(text, r",\d{3}\.") or count_matching(text, r"\.\d{3},"):
            return "," if count_matching(text, r"\.\d{3},") else "."
        row = pc.index(pc.match_substring_regex(text, r"\d[,.]\d"), True).as_py()
        raise InputError(
            f"{self.where(column, row)} may have a decimal mark or a thousands separator. "
            "Set input.decimal to ',' or '.' (with the quotes) in study.yaml."
        )


def among(labels: pd.Categorical, words: Sequence[str]) -> np.ndarray:
    """Which labels are one of `words`, in any letter case."""
    wanted = {composed(word).casefold() for word in words}
    return np.array([*(name.casefold() in wanted for name in labels.categories), False])[labels.codes]


def is_text(cells: pa.ChunkedArray) -> bool:
    """Whether the cells still need parsing, unlike the typed columns of a Parquet file."""
    kinds = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_temporal)
    return not any(kind(cells.type) for kind in kinds)


def count_matching(text: pa.ChunkedArray | pa.Array, pattern: str) -> int:
    """How many cells contain `pattern`."""
    return pc.sum(pc.match_substring_regex(text, pattern)).as_py() or 0


def distinct(text: pa.ChunkedArray | pa.Array) -> tuple[np.ndarray, pa.Array]:
    """Codes into the distinct values, so that each is parsed once."""
    coded = pc.dictionary_encode(text)
    if isinstance(coded, pa.ChunkedArray):
        coded = coded.combine_chunks()
    return coded.indices.to_numpy(), coded.dictionary


def _as_text(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_timestamp(cells.type) and cells.type.tz:
        # Through pandas, since Arrow has no table of time zones on Windows.
        cells = pa.chunked_array([pa.array(cells.to_pandas().dt.tz_localize(None))])
    return cells.cast(pa.string()).fill_null("")


def _finite(numbers: pa.ChunkedArray | pa.Array) -> np.ndarray:
    values = numbers.to_numpy(zero_copy_only=False)
    return np.where(np.isfinite(values), values, np.nan)


def _plain_numbers(text: pa.Array) -> np.ndarray | None:
    steps: list[Callable[[pa.Array], pa.Array]] = [lambda cells: cells, _without_blanks]
    for step in steps:
        try:
            return _finite(step(text).cast(pa.float64()))
        except pa.ArrowInvalid:
            continue
    return None


def _without_blanks(text: pa.Array) -> pa.Array:
    text = pc.utf8_trim_whitespace(text)
    return pc.if_else(pc.is_in(text, pa.array(["", "NA"])), None, text)


def _typed_numbers(text: pa.Array, mark: str) -> tuple[np.ndarray, np.ndarray]:
    """Numbers as spreadsheets and loggers dress them, and which cells have digits but no number."""
    other = "." if mark == "," else ","
    text = text.fill_null("")
    bare = not count_matching(text, f"[{other}]")
    if bare and (quick := _plain_numbers(pc.replace_substring(text, mark, "."))) is not None:
        return quick, np.zeros(len(text), bool)
    text = pc.utf8_trim_whitespace(pc.utf8_normalize(text, "NFKC"))
    # Degrees and minutes must not run together into one number once their marks are gone.
    split = pc.match_substring_regex(text, r"\d\s*°\s*\d|\d[\s'’]+(\d{1,2}|\d{4,})(\D|$)|[.,]\d+[\s'’]+\d")
    for pattern, spelling in _SPELLINGS:
        text = pc.replace_substring_regex(text, pattern, spelling)
    grouped = pc.match_substring_regex(text, _GROUPED.format(other, mark))
    text = pc.replace_substring(pc.if_else(grouped, pc.replace_substring(text, other, ""), text), ",", ".")
    valid = pc.and_not(pc.match_substring_regex(text, _NUMBER), split)
    digits = pc.and_not(pc.match_substring_regex(text, r"\d"), pc.match_substring(text, "#"))  # not #DIV/0!
    bad = pc.and_not(digits, valid).to_numpy(zero_copy_only=False)
    return _finite(pc.if_else(valid, text, None).cast(pa.float64())), bad
