"""The user's own states, scored from video or fitted by a hidden Markov model."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.fixes import Part
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.cells import FALSE, TRUE, Cells, among
from stopgo.readers.tables.headers import Header
from stopgo.readers.tables.identity import joint_codes

_WALKING = (*TRUE, "walking", "walk", "moving", "move", "active")
_STOPPED = (*FALSE, "stopped", "stop", "still", "stationary", "resting", "rest", "inactive")
BLANK = ("na", "n/a", "nan", "null", "#n/a", "<na>")
MISSING = (*BLANK, "?", "-", ".", "unknown")
STATE_KEYS = ("state", "states", "moving", "walking", "behaviour", "behavior", "viterbi")
_UNSEEN = re.compile(
    r"outof(sight|view|frame|range|shot|camera)|oos|oov|no[tn](visible|seen|observed|observable|inview|insight)"
    r"|un(seen|observed|observable|scorable)|invisible|off(camera|screen)|no(data|signal)|missing(data)?"
)
_MANY_BLANK = 0.3  # share of the rows; fewer blanks are lapses
_FEW_REPEATS = 0.1  # share of the written states that repeat the one before, where only changes are written
_MOSTLY_BLANK = 0.45  # share of rows with no position; one in every second row is already too few


def means_unseen(label: str) -> bool:
    """Whether this is a usual way to write that an animal could not be seen."""
    return bool(_UNSEEN.fullmatch(re.sub(r"[\W_]", "", label.casefold())))


def spellings(words: Sequence[str]) -> list[str]:
    """With `1` also as `1.0`, which a blank cell turns it into."""
    return [*words, *(f"{word}.0" for word in words)]


def state_words(settings: InputSettings) -> tuple[list[str], list[str]]:
    """The values that mean walking, and those that mean stopped."""
    told = settings.walking or settings.stopped
    walking, stopped = (settings.walking, settings.stopped) if told else (_WALKING, _STOPPED)
    return spellings(walking), spellings(stopped)


def read_states(
    cells: Cells,
    column: int,
    settings: InputSettings,
    animals: np.ndarray | None = None,
    time: np.ndarray | None = None,
    notes: list[str] | None = None,
) -> np.ndarray:
    """1 for walking, 0 for stopped and NaN for unknown. A value that is in no list is refused.

    Given each row's animal and time, states that are written only where they change are filled down.
    """
    labels = cells.labels(column)
    # Animals that vanish together would seem to imitate, if that were taken for a state.
    unseen = [word for word in (*settings.walking, *settings.stopped) if means_unseen(word)]
    unknown = among(labels, [*spellings(settings.unknown), *unseen])
    walking, stopped = (among(labels, words) & ~unknown for words in state_words(settings))
    other = ~(walking | stopped | unknown | among(labels, [*MISSING, "none"])) & (labels.codes >= 0)
    other &= ~among(labels, [cells.names[column]])  # the header again, in files joined end to end
    if other.any():
        raise InputError(
            f"{cells.where(column, int(other.argmax()))} is neither walking nor stopped. List every value "
            f"({', '.join(labels.categories[:12])}) under input.walking or input.stopped in study.yaml, or "
            "under input.unknown if the animal was not seen. To ask about each behaviour in turn, name the "
            "column as input.columns.behaviour instead."
        )
    cells.warnings += [
        f"'{word}' is listed as a state, but was taken as unknown, since an animal that is not seen may be "
        "doing anything. List it under input.unknown."
        for word in unseen
    ]
    states = np.select([walking, stopped], [1, 0], np.nan).astype(np.float32)
    if animals is None or time is None:
        return states
    blank = ((labels.codes < 0) | among(labels, BLANK)) & ~unknown
    if (source := rows_to_repeat(labels.codes, blank, animals, time, settings)) is not None:
        if notes is not None and FILLED_DOWN not in notes:
            notes.append(FILLED_DOWN)
        return states[source]
    if blank.mean() > 0.5 and not blank.all() and settings.rows is None:
        cells.warnings.append(
            "In one file or more, most states are blank, and so unknown. If a blank means that nothing "
            "changed, set input.rows to changes."
        )
    return states


FILLED_DOWN = "states are written only where they change, and were filled down; input.rows: scans undoes that"


def rows_to_repeat(
    codes: np.ndarray, blank: np.ndarray, animals: np.ndarray, time: np.ndarray, settings: InputSettings
) -> np.ndarray | None:
    """If a blank means no change, the row that each takes its state from: its animal's last written."""
    told = settings.rows == "changes"
    if settings.rows == "scans" or not blank.any() or (blank.mean() < _MANY_BLANK and not told):
        return None
    order = np.lexsort((time, animals))
    written = order[~blank[order]]
    repeats = (np.diff(codes[written]) == 0)[np.diff(animals[written]) == 0]
    if not told and (not len(repeats) or repeats.mean() > _FEW_REPEATS):
        return None
    own = ~blank[order] | np.append(True, np.diff(animals[order]) != 0)
    source = np.empty(len(order), np.intp)
    source[order] = order[np.maximum.accumulate(np.where(own, np.arange(len(order)), 0))]
    return source


def outpace_positions(part: Part, settings: InputSettings) -> bool:
    """Whether positions come steadily in only some of the rows, and not merely with long outages."""
    placed = np.isfinite(part.x + part.y)
    if settings.read_as == "tracks" or not placed.any() or 1 - placed.mean() < _MOSTLY_BLANK:
        return False
    return usual_step(part, placed) > 1.9 * usual_step(part, np.ones(len(placed), bool))


def usual_step(part: Part, rows: np.ndarray) -> float:
    """The median time from one of these rows of an animal to its next; NaN if there is none."""
    rows = rows & np.isfinite(part.time)
    owners = [own for own in (part.group, part.scene, part.id) if isinstance(own, pd.Categorical)]
    animals, time = joint_codes(owners, len(rows))[rows], part.time[rows]
    order = np.lexsort((time, animals))
    steps = np.diff(time[order])[np.diff(animals[order]) == 0]
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else np.nan


def unused_states(headers: Sequence[Header]) -> list[str]:
    """A note for a column that looks like states, which are used only when asked for."""
    return [
        f"column '{header.raw}' is not used; input.columns.state would take the states from it"
        for header in headers
        if header.key in STATE_KEYS
    ]
