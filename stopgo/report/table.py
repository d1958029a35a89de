"""One table, as the page shows it and as a spreadsheet takes it."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

from stopgo.estimate import Estimate
from stopgo.report.packing import deflated
from stopgo.report.sorting import orders
from stopgo.words import NOTHING, SIMULATED, absent, estimate, number

Row: TypeAlias = Mapping[str, Any]
_MOST_ROWS = 300
_FEWEST_SORTED = 9  # rows; fewer are taken in at a glance
_LARGEST_PACKED, _MOST_PACKED = 800_000, 60_000  # of a CSV file in the page: its bytes there, and its rows
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")


@dataclass(frozen=True)
class Table:
    """`rows` go to the CSV in full. `columns` maps the page's headings to keys, or functions of a row."""

    title: str
    rows: list[dict[str, Any]]
    columns: Mapping[str, str | Callable[[Row], str]]
    note: str = ""
    modelled: bool = False
    words: tuple[str, ...] = ()
    """Headings of columns that hold words, not numbers."""
    most: int = _MOST_ROWS
    """How many rows the page shows."""

    @property
    def hidden(self) -> int:
        """How many rows are only in the CSV."""
        return max(0, len(self.rows) - self.most)

    def cells(self) -> Iterator[dict[str, str]]:
        """The text of each row on the page, by heading."""
        return map(self._cells, self.rows[: self.most])

    def _cells(self, row: Row) -> dict[str, str]:
        return {heading: _text(_value(row, column)) for heading, column in self.columns.items()}

    def sorting(self) -> str | None:
        """For the page of a long table, deflated: each column's two `orders`, and the `extra` rows in them.

        An order lists only as many rows as the page shows, so this is small however long the table is.
        """
        if len(self.rows) < _FEWEST_SORTED:
            return None
        each = []
        for heading, column in self.columns.items():
            both = orders([_value(row, column) for row in self.rows], heading in self.words)
            each.append([order[: self.most] for order in both])
        beyond = sorted({row for both in each for order in both for row in order if row >= self.most})
        extra = {row: list(self._cells(self.rows[row]).values()) for row in beyond}
        return deflated(json.dumps({"orders": each, "extra": extra}, separators=(",", ":")).encode())

    def text(self) -> str:
        """Its headings and cells in aligned columns."""
        lines = [list(self.columns), *([*row.values()] for row in self.cells())]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)

    def frame(self, simulated: bool) -> pd.DataFrame:
        """All its rows, labelled if the tracks are `simulated` or the values come from the model."""
        frame = pd.DataFrame(self.rows, dtype=object)
        if simulated:
            frame["tracks"] = SIMULATED
        if self.modelled:
            frame["note"] = "includes simulations of the model"
        return frame

    def csv(self, simulated: bool) -> str:
        """With a byte-order mark, for Excel's accents, and no text that a spreadsheet would run."""
        # With both line ends as the terminator, a name that holds either is quoted.
        return "\ufeff" + self.frame(simulated).map(inert).to_csv(index=False, lineterminator="\r\n")

    def packed(self, simulated: bool) -> str | None:
        """The whole CSV, deflated, unless even that is too large for the page."""
        if len(self.rows) > _MOST_PACKED:
            return None
        text = deflated(self.csv(simulated).encode())
        return text if len(text) <= _LARGEST_PACKED else None


def spread(prefix: str, value: Estimate | None) -> dict[str, float | None]:
    """An estimate as three columns."""
    values = (value.median, value.low, value.high) if value else (None, None, None)
    return {f"{prefix}{end}": None if absent(each) else each for end, each in zip(_ENDS, values, strict=True)}


def gathered(prefix: str, otherwise: str = NOTHING) -> Callable[[Row], str]:
    """The column that shows what `spread` laid out."""

    def show(row: Row) -> str:
        text = estimate(Estimate(*(row[f"{prefix}{end}"] for end in _ENDS)))
        return otherwise if text == NOTHING else text

    return show


_ENDS = ("", "_low", "_high")


def _value(row: Row, column: str | Callable[[Row], str]) -> Any:
    return row.get(column) if isinstance(column, str) else column(row)


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else number(value)


def inert(value: Any) -> str:
    """A cell of a CSV file that no spreadsheet would run."""
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    return "" if absent(value) else f"{value:.10g}" if isinstance(value, float) else str(value)
