"""Columns that go with a pair of positions: its third axis, and its tracker's rating."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from stopgo.errors import InputError
from stopgo.readers.fixes import Part
from stopgo.readers.ratings import cut_unlikely, judge_ratings
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.cells import Cells
from stopgo.readers.tables.headers import Layout, suffixed
from stopgo.readers.tables.identity import joint_codes

_RATINGS = ("likelihood", "confidence", "conf")
_OF_FILMS = ("score", "pointscore", "confidencescore")  # elsewhere, a score may be of anything
_BESIDE_A_NAME = "likelihood|confidence|conf|score|probability|prob|p"


class Companions(NamedTuple):
    """Each by the column of its x."""

    heights: dict[int, int]
    ratings: dict[int, int]


def find_companions(layout: Layout, settings: InputSettings) -> Companions:
    """From the names alone. Degrees have neither: a collar's `z` is its accelerometer's."""
    if layout.geographic:
        return Companions({}, {})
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
    return Companions(
        *(
            {x: own[name] or 0 for name, (x, _) in layout.pairs.items() if own.get(name) not in taken}
            for own in (heights, ratings)
        )
    )


def _whole(raw: str) -> str:
    """As a key, for `pos_z`, whose z would otherwise be taken for a time zone."""
    return "".join(filter(str.isalnum, raw.casefold()))


def numbers_or_none(cells: Cells, column: int | None) -> np.ndarray | None:
    """A column that the user did not ask for must not stop the study if it holds something else."""
    if column is None:
        return None
    count = len(cells.warnings)
    try:
        return cells.numbers(column)
    except InputError:
        return None
    finally:
        del cells.warnings[count:]


def stacked(columns: Iterable[np.ndarray | None], keep: np.ndarray) -> np.ndarray | None:
    """The kept rows of each animal's column, end to end; or None if no animal has a value."""
    columns = list(columns)
    if all(own is None for own in columns):
        return None
    values = np.concatenate([np.full(keep.sum(), np.nan) if own is None else own[keep] for own in columns])
    return values if np.isfinite(values).any() else None


def apply_ratings(part: Part, rating: np.ndarray, is_likelihood: bool, settings: InputSettings) -> None:
    """Flag the points that their tracker doubts."""
    if is_likelihood:
        rated = cut_unlikely(rating, settings)
    else:
        who = joint_codes([own for own in (part.scene, part.group, part.id) if own is not None], len(rating))
        rated = judge_ratings(rating, (part.x, part.y), (part.time, who), settings)
    part.flagged = rated.flagged if part.flagged is None else part.flagged | rated.flagged
    part.flag_reason = rated.reason or part.flag_reason
    part.notes += rated.notes
    part.warnings += rated.warnings
