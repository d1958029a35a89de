"""Columns that go with a pair of positions: its third axis, and its tracker's rating."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from stopgo.errors import InputError
from stopgo.readers.fixes import Part
from stopgo.readers.ratings import cut_unlikely, is_low, judge_ratings
from stopgo.readers.settings import InputSettings
from stopgo.readers.space.metres import METRES
from stopgo.readers.tables.cells import Cells
from stopgo.readers.tables.headers import Layout, suffixed
from stopgo.readers.tables.identity import joint_codes

_RATINGS = ("likelihood", "confidence", "conf")
_OF_FILMS = ("score", "pointscore", "confidencescore")  # elsewhere, a score may be of anything
_BESIDE_A_NAME = "likelihood|confidence|conf|score|probability|prob|p"
Beside = tuple[dict[int, int], dict[int, int]]  # the columns of heights and of ratings, by that of their x


def find_companions(layout: Layout, settings: InputSettings) -> Beside:
    """From the names alone. Degrees have neither: a collar's `z` is its accelerometer's."""
    if layout.geographic:
        return {}, {}
    heights: dict[str, int | None] = {**suffixed(layout.headers, "z")}
    ratings: dict[str, int | None] = {**suffixed(layout.headers, _BESIDE_A_NAME)}
    if "" in layout.pairs:
        key = layout.headers[layout.pairs[""][0]].key
        twin = key.replace("x", "z") if "x" in key else "z" if settings.columns.x else ""
        alike = [
            i for i, header in enumerate(layout.headers) if twin and twin in (header.key, _whole(header.raw))
        ]
        unit = layout.headers[layout.pairs[""][0]].unit
        heights[""] = min(alike, key=lambda i: layout.headers[i].unit != unit, default=None)
    if len(layout.pairs) == 1:
        [name] = layout.pairs
        filmed = layout.format == "SLEAP" or layout.roles.keys() & {"frame", "body_part"}
        ratings.setdefault(name, layout.find(*_RATINGS, *(_OF_FILMS if filmed else ())))
        heights[name] = layout.roles.get("z", heights.get(name))
    if settings.columns.z and "z" not in layout.roles:
        heights = {}
    taken = {i for pair in layout.pairs.values() for i in pair} | {layout.roles.get("state"), None}

    def by_x(named: dict[str, int | None]) -> dict[int, int]:
        return {x: named[name] or 0 for name, (x, _) in layout.pairs.items() if named.get(name) not in taken}

    return by_x(heights), by_x(ratings)


def _whole(raw: str) -> str:
    """As a key, for `pos_z`, whose z would otherwise be taken for a time zone."""
    return "".join(filter(str.isalnum, raw.casefold()))


@dataclass
class Companions:
    """The values of those columns, for whichever pairs `layout` holds at the time."""

    cells: Cells
    layout: Layout
    settings: InputSettings
    height_columns: dict[int, int]
    rating_columns: dict[int, int]
    _ratings: dict[int, np.ndarray | None] = field(default_factory=dict)

    def low(self, name: str) -> np.ndarray | bool:
        """The rows in which the pair of that name is rated low."""
        rating = self._rating(self.layout.pairs[name][0])
        return False if rating is None else is_low(rating, self.settings)

    def heights(self, keep: np.ndarray) -> np.ndarray | None:
        """The third axis in the rows that are kept, for one pair after another."""
        return _stacked((self._height(x) for x, _ in self.layout.pairs.values()), keep)

    def flag(self, part: Part, keep: np.ndarray, in_rows: bool) -> None:
        """Flag the points that their tracker doubts. `in_rows` says that each body part had its own row."""
        rating = _stacked((self._rating(x) for x, _ in self.layout.pairs.values()), keep)
        if rating is None:
            return
        keys = {self.layout.headers[column].key for column in self.rating_columns.values()}
        if in_rows and keys <= {"likelihood", "confidence"}:
            rated = cut_unlikely(rating, self.settings)
        else:
            who = joint_codes(
                [own for own in (part.scene, part.group, part.id) if own is not None], len(rating)
            )
            rated = judge_ratings(rating, (part.x, part.y), (part.time, who), self.settings)
        part.flagged = rated.flagged if part.flagged is None else part.flagged | rated.flagged
        part.flag_reason = rated.reason or part.flag_reason
        part.notes += rated.notes
        part.warnings += rated.warnings

    def _rating(self, x: int) -> np.ndarray | None:
        if x not in self._ratings:
            self._ratings[x] = rating = self._numbers(self.rating_columns.get(x))
            if rating is not None:
                rating /= 100 if self.layout.headers[self.rating_columns[x]].unit == "%" else 1
                rating[self._by_hand] = np.nan
        return self._ratings[x]

    @cached_property
    def _by_hand(self) -> np.ndarray:
        """The rows of points that a person has placed, which need no rating."""
        score = self._numbers(self.layout.score)
        return np.empty(0, int) if score is None else np.flatnonzero(np.isnan(score))

    def _height(self, x: int) -> np.ndarray | None:
        if (z := self._numbers(self.height_columns.get(x))) is None:
            return None
        units = [self.layout.headers[column].unit or "" for column in (self.height_columns[x], x)]
        return z * (METRES[units[0]] / METRES[units[1]]) if set(units) <= METRES.keys() else z

    def _numbers(self, column: int | None) -> np.ndarray | None:
        """A column that the user did not ask for must not stop the study if it holds something else."""
        try:
            return None if column is None else replace(self.cells, warnings=[]).numbers(column)
        except InputError:
            return None


def _stacked(columns: Iterable[np.ndarray | None], keep: np.ndarray) -> np.ndarray | None:
    """The kept rows of each column, end to end; or None if none has a value."""
    columns = list(columns)
    if all(own is None for own in columns):
        return None
    values = np.concatenate([np.full(keep.sum(), np.nan) if own is None else own[keep] for own in columns])
    return values if np.isfinite(values).any() else None
