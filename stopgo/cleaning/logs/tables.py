"""The tables that a log of behaviour hands on."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

_COLUMNS = {
    "log": ("group", "id", "behaviour", "start", "end"),
    "seen": ("group", "id", "start", "end"),
    "points": ("group", "id", "kind", "time"),
    "fixes": ("group", "id", "time", "x", "y", "filled"),
}
_TEXT = ("group", "id", "behaviour", "kind")


def no_rows(name: str) -> pd.DataFrame:
    """The table `log`, `seen`, `points` or `fixes`, empty."""
    text = pd.Categorical([], pd.Index([], dtype="str"))
    kinds = {key: bool if key == "filled" else float for key in _COLUMNS[name]}
    return pd.DataFrame({key: text if key in _TEXT else np.empty(0, kind) for key, kind in kinds.items()})


def stacked(name: str, pieces: Sequence[tuple[Any, ...]]) -> pd.DataFrame:
    """The table, from pieces that each have one label for each column of text, and then arrays."""
    pieces = [piece for piece in pieces if len(piece[-1])]
    if not pieces:
        return no_rows(name)
    sizes = [len(piece[-1]) for piece in pieces]
    columns: dict[str, Any] = {}
    for key, values in zip(_COLUMNS[name], zip(*pieces, strict=True), strict=True):
        is_text = key in _TEXT
        columns[key] = (
            pd.Categorical(pd.array(values, "str")).repeat(sizes) if is_text else np.concatenate(values)
        )
    order = ["group", "time", "kind", "id"] if name == "points" else ["group", "id", "start"]
    return pd.DataFrame(columns).sort_values(order, kind="stable", ignore_index=True)
