"""IceTag and IceQube exports: how long a cow stood and lay in each epoch, to bouts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.fixes import Entry, LogPart
from stopgo.readers.logs.rows import some_rows
from stopgo.readers.logs.when import clock_lengths
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.cells import Cells
from stopgo.readers.tables.headers import Layout
from stopgo.readers.tables.identity import joint_codes

FORMAT = "IceTag"
_POSTURES = ("standing", "lying")


def adapt(layout: Layout, banner: Sequence[Sequence[str]], settings: InputSettings) -> None:
    """The banner names the time zone as Windows does, which is only shown."""
    said = {row[0].rstrip(": ").lower(): next(filter(None, row[1:]), "") for row in banner if row}
    known = layout.has("motionindex") or layout.has("lyingbouts") or "icetag id" in said
    if not (known and layout.has(*_POSTURES) and layout.timed):
        return
    layout.format = FORMAT
    for role in ("behaviour", "count", "start", "end", "duration"):
        layout.settle(role, None)
    if said.get("file time zone") and not settings.time_zone:
        layout.notes.append(f"its zone is '{said['file time zone']}'; input.time_zone names one")


def as_bouts(part: LogPart, cells: Cells, layout: Layout) -> LogPart:
    """An epoch with both postures holds a switch, and its seconds of each say when."""
    standing, lying = (clock_lengths(cells, layout.find(key) or 0) for key in _POSTURES)
    if (column := layout.find("active")) is not None:  # older exports part it from standing
        standing = standing + clock_lengths(cells, column)
    column = layout.find("lyingbouts")
    downs = np.full(len(lying), np.nan) if column is None else cells.numbers(column)
    owners = [own for own in (part.group, part.id) if own is not None]
    animals = joint_codes(owners, len(lying))
    usable = np.isfinite(part.time) & (standing + lying > 0)
    for own in owners:
        usable &= own.codes >= 0
    rows = np.flatnonzero(usable)
    rows = rows[np.lexsort((part.time[rows], animals[rows]))]
    steps = np.where(np.diff(animals[rows]) == 0, np.diff(part.time[rows]), np.inf)
    rows, steps = rows[np.append(True, steps > 0)[: len(rows)]], steps[steps > 0]
    if not np.isfinite(steps).any():
        raise InputError(f"{part.place}: fewer than two rows have a time and a posture. Export it again.")
    epoch = float(np.median(steps[np.isfinite(steps)]))
    share = lying[rows] / (standing + lying)[rows]
    before, after = _lying_at_edges(share, downs[rows], steps < 1.5 * epoch)

    # Three pieces to an epoch, some of no length. A bout within one epoch is put in its middle.
    own = np.where(before, share, 1 - share) * epoch
    lead = np.where(before == after, own / 2, own)
    edges = part.time[rows, None] + np.column_stack(
        [0 * own, lead, lead + epoch - own, 0 * own + epoch]
    ).round(3)
    start, end = edges[:, :-1].ravel(), edges[:, 1:].ravel()
    lies, source = np.column_stack([before, ~before, before]).ravel(), np.repeat(rows, 3)
    start, end, lies, source = (values[end > start] for values in (start, end, lies, source))
    new = np.append(True, (lies[1:] != lies[:-1]) | (start[1:] != end[:-1]) | (np.diff(animals[source]) != 0))
    if crowded := int((downs[rows] > 1).sum()):
        part.warnings.append(
            f"{part.place}: {crowded:,} epochs of {epoch:g} s each hold several bouts of lying, which cannot "
            "be timed and were taken as one. Export shorter epochs."
        )
    part.notes.append(f"switches are timed from the standing and lying within each epoch of {epoch:g} s")
    return replace(
        some_rows(part, source[new]),
        rows=len(rows),
        time=start[new],
        end=end[np.append(new[1:], True)],
        behaviour=pd.Categorical.from_codes(lies[new].astype(np.int8), list(_POSTURES)),
        entry=np.full(int(new.sum()), Entry.bout, np.int8),
    )


def _lying_at_edges(
    share: np.ndarray, downs: np.ndarray, follows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Whether the cow lies as each epoch starts, and as it ends. `downs` counts its bouts begun in each."""
    mixed = (share > 0) & (share < 1)
    at = np.arange(len(share))
    last_whole = np.maximum.accumulate(np.where(mixed, 0, at))
    by_turns = (share[last_whole] > 0.5) ^ ((at - last_whole) % 2 == 0)  # if each mixed epoch has one switch
    lay_throughout = np.append(False, (share[:-1] == 1) & follows)
    counted = (downs == 0) | lay_throughout
    before = np.where(mixed, np.where(np.isnan(downs), by_turns, counted), share == 1)
    carried_on = before & ~((share == 1) & (downs > 0))  # else it lay down just as the epoch began
    after = np.where(np.append(follows, False), np.append(carried_on[1:], False), ~before)
    return before, np.where(mixed, after, before)
