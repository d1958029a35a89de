"""Some of the rows of a part."""

from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from stopgo.readers.fixes import Part

P = TypeVar("P", bound=Part)


def some_rows(part: P, rows: np.ndarray) -> P:
    """The part with these rows, given as a mask or by their numbers."""
    if rows.dtype == bool and rows.all():
        return part
    taken: dict[str, Any] = {"carried": {name: own[rows] for name, own in part.carried.items()}}
    for name in (each.name for each in fields(part)):
        values = getattr(part, name)
        if isinstance(values, np.ndarray | pd.Categorical) and len(values) == len(part.time):
            taken[name] = values[rows]
    return replace(part, **taken)
