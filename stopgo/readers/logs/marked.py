"""Logs with a row for each start and each stop, as BORIS and The Observer write them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stopgo.readers.fixes import Entry, LogPart
from stopgo.readers.logs.rows import some_rows
from stopgo.readers.tables.cells import among
from stopgo.readers.tables.identity import joint_codes

_WORDS = {
    "start": ("start", "state start", "begin", "onset"),
    "stop": ("stop", "state stop", "end", "offset"),
    "point": ("point", "point event", "state point"),
    "scan": ("scan",),
}


def marked(status: pd.Categorical, mark: str) -> np.ndarray:
    """The rows whose status is a `start`, a `stop`, a `point` or a `scan`."""
    return among(status, _WORDS[mark])


def holds_marks(status: pd.Categorical) -> bool:
    """Whether a column says of most rows that they are starts, stops or points."""
    return bool(np.mean(sum(marked(status, mark) for mark in _WORDS)) > 0.5)


def paired(part: LogPart, status: pd.Categorical, modifiers: list[pd.Categorical]) -> LogPart:
    """Each start with the stop that follows it, of the same animal, behaviour and modifiers."""
    count = len(part.time)
    threads = np.zeros(count, np.int64)
    for own in (part.group, part.scene, part.id, part.behaviour, *modifiers):
        if own is not None:
            threads = pd.factorize(threads * (len(own.categories) + 1) + joint_codes([own], count))[0]
    starts, stops = marked(status, "start"), marked(status, "stop")
    rows = np.flatnonzero((starts | stops) & np.isfinite(part.time))
    rows = rows[np.lexsort((part.time[rows], threads[rows]))]  # rows of one time keep their order
    closes = starts[rows[:-1]] & stops[rows[1:]] & (np.diff(threads[rows]) == 0)
    opening, closing = rows[:-1][closes], rows[1:][closes]
    end = np.where(stops, part.time, np.nan)
    end[opening] = part.time[closing]
    entry = np.select([starts | stops, marked(status, "scan")], [Entry.bout, Entry.scan], Entry.point)
    keep = np.ones(count, bool)
    keep[closing] = False
    bouts = replace(part, time=np.where(stops, np.nan, part.time), end=end, entry=entry.astype(np.int8))
    return replace(some_rows(bouts, keep), rows=count)
