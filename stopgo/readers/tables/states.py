"""The user's own states, scored from video or fitted by a hidden Markov model."""

from collections.abc import Sequence

import numpy as np

from stopgo.errors import InputError
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.cells import FALSE, TRUE, Cells
from stopgo.readers.tables.headers import Header

_WALKING = (*TRUE, "walking", "walk", "moving", "move", "active")
_STOPPED = (*FALSE, "stopped", "stop", "still", "stationary", "resting", "rest", "inactive")
_MISSING = ("na", "n/a", "nan", "null", "none", "#n/a", "?", "-", ".", "unknown")


def read_states(cells: Cells, column: int, settings: InputSettings) -> np.ndarray:
    """1 for walking, 0 for stopped and NaN for unknown. A value that is in neither list is refused."""
    told = settings.walking or settings.stopped
    walking, stopped = (
        cells.among(column, [*words, *(f"{word}.0" for word in words)])
        for words in ((settings.walking, settings.stopped) if told else (_WALKING, _STOPPED))
    )
    labels = cells.labels(column)
    other = ~(walking | stopped | cells.among(column, _MISSING)) & (labels.codes >= 0)
    other &= ~cells.among(column, [cells.names[column]])  # the header again, in files joined end to end
    if other.any():
        raise InputError(
            f"{cells.where(column, int(other.argmax()))} is neither walking nor stopped. List every value "
            f"({', '.join(labels.categories[:12])}) under input.walking or input.stopped in study.yaml."
        )
    return np.select([walking, stopped], [1, 0], np.nan).astype(np.float32)


def unused_states(headers: Sequence[Header]) -> list[str]:
    """A note for a column that looks like states, which are used only when asked for."""
    keys = ("state", "states", "moving", "walking", "behaviour", "behavior", "viterbi")
    return [
        f"column '{header.raw}' is not used; input.columns.state would take the states from it"
        for header in headers
        if header.key in keys
    ]
