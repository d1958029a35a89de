"""Which rows of a table are fixes of some animal."""

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.tables.cells import Cells
from stopgo.readers.tables.headers import Layout


def data_rows(
    cells: Cells, layout: Layout, who: dict[str, pd.Categorical], timed: np.ndarray, seen: np.ndarray
) -> np.ndarray:
    """Rows that are fixes of some animal: not blank, not a header or banner again, not a total."""
    keep = timed | seen
    for what, present in (("time", timed), ("position", seen)):
        if not present.any() and (what == "time" or not keep.any()):
            raise InputError(
                f"{cells.place}: no row has a {what}. Export the file again, name the right column under "
                "input.columns in study.yaml, or list the file under input.ignore."
            )
    for role, labels in who.items():
        column = layout.roles[role]
        nobody = keep & (labels.codes < 0)
        if role == "id" and layout.unassigned:
            nobody |= keep & cells.among(column, layout.unassigned)
        if not (count := int(nobody.sum())):
            continue
        place = f"{cells.place}, {cells.counted} {cells.lines[nobody.argmax()]}"
        message = f"{place}: column '{cells.names[column]}' is empty in {count:,} of {int(keep.sum()):,} rows"
        if count == keep.sum() or (count > max(2, keep.sum() / 10) and not layout.unassigned):
            raise InputError(f"{message}. Fill it in, or set input.columns.{role} to another column or none.")
        cells.warnings.append(f"{message}, which were left out.")
        keep &= ~nobody
    if (
        "id" in who
        and keep.sum() > 20
        and len(np.unique(who["id"].codes[keep][:1000])) == min(keep.sum(), 1000)
    ):
        column = layout.roles["id"]
        if len(who["id"].categories) >= keep.sum():
            raise InputError(
                f"{cells.place}: column '{cells.names[column]}' differs in every row, so it is not the "
                "animal. Set input.columns.id in study.yaml to the right column, or to none if the file is "
                "one animal."
            )
    return keep


def superseded(scores: np.ndarray, moments: np.ndarray) -> np.ndarray:
    """Predictions that a person has corrected: a row with no score stands for the same animal and time."""
    by_hand = np.isnan(scores)
    return ~by_hand & np.isin(moments, moments[by_hand])


def one_row_of_the_absent(animals: np.ndarray, present: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """A row of each animal that has none among `kept`, so that it is not lost without a word."""
    rows = np.flatnonzero(present & ~np.isin(animals, animals[kept]))
    return rows[np.unique(animals[rows], return_index=True)[1]]
