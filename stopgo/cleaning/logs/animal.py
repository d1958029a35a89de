"""One animal's rows of a log on their way through cleaning, and what they come to."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from stopgo.cleaning.logs.spans import NEVER, Spans

UNSEEN = -1  # the label of a row that says nothing of what the animal did


@dataclass
class Animal:
    """Its `rows` of the log in order of time, each with a `label`; then its `bouts`, and when it was `seen`.

    `end` is None for scans. `faults` counts what was done to the rows, and `examples` has a row of each.
    """

    id: str
    rows: np.ndarray
    time: np.ndarray
    label: np.ndarray
    end: np.ndarray | None = None
    noted: np.ndarray = field(default_factory=lambda: np.empty(0))  # the times of its point events
    bouts: dict[str, Spans] = field(default_factory=dict)
    seen: Spans = NEVER
    faults: Counter[str] = field(default_factory=Counter)
    examples: dict[str, int] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    def count(self, marked: np.ndarray, fault: str) -> None:
        """Count the `marked` rows as `fault`."""
        if marked.any():
            self.faults[fault] += int(marked.sum())
            self.examples.setdefault(fault, int(self.rows[marked].min()))

    def drop(self, marked: np.ndarray, fault: str) -> None:
        """Count the `marked` rows, and remove them."""
        if marked.any():
            self.count(marked, fault)
            self.keep(~marked)

    def keep(self, rows: np.ndarray) -> None:
        """Keep these rows, given as a mask or in a new order."""
        self.rows, self.time, self.label = self.rows[rows], self.time[rows], self.label[rows]
        if self.end is not None:
            self.end = self.end[rows]

    def see_only(self, spans: Spans) -> None:
        """Make all else unknown."""
        self.seen = self.seen.within(spans)
        self.bouts = {name: own.within(self.seen) for name, own in self.bouts.items()}
