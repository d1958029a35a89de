"""Stretches of time, and what can be done with sets of them."""

from typing import NamedTuple

import numpy as np


class Spans(NamedTuple):
    """In order, and neither overlapping nor touching."""

    start: np.ndarray
    end: np.ndarray

    @property
    def lengths(self) -> np.ndarray:
        """In seconds."""
        return self.end - self.start

    def gaps(self) -> "Spans":
        """The time between them."""
        return Spans(self.end[:-1], self.start[1:])

    def only(self, rows: np.ndarray) -> "Spans":
        """Some of them."""
        return Spans(self.start[rows], self.end[rows])

    def within(self, other: "Spans") -> "Spans":
        """The time that is in both."""
        first = np.searchsorted(other.end, self.start, "right")
        counts = np.searchsorted(other.start, self.end, "left") - first
        own = np.repeat(np.arange(len(first)), counts)
        theirs = np.arange(len(own)) + np.repeat(first - (np.cumsum(counts) - counts), counts)
        return Spans(
            np.maximum(self.start[own], other.start[theirs]), np.minimum(self.end[own], other.end[theirs])
        )

    def without(self, other: "Spans") -> "Spans":
        """The time that is not in the other."""
        return self.within(Spans(np.append(-np.inf, other.end), np.append(other.start, np.inf)))

    def hold(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """Which of these lie wholly within one of them."""
        at = np.searchsorted(self.start, start, "right") - 1
        return end <= np.append(self.end, -np.inf)[at]

    def meet(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """Which of these share some time with them."""
        return np.searchsorted(self.start, end) > np.searchsorted(self.end, start, "right")


NEVER = Spans(np.empty(0), np.empty(0))


def union(start: np.ndarray, end: np.ndarray) -> Spans:
    """The time that any of these covers."""
    real = end > start
    return merged(start[real], end[real])


def merged(start: np.ndarray, end: np.ndarray) -> Spans:
    """As `union`, but instants are kept."""
    if not len(start):
        return NEVER
    order = np.argsort(start, kind="stable")
    start, reach = start[order], np.maximum.accumulate(end[order])
    apart = start[1:] > reach[:-1]
    return Spans(start[np.append(True, apart)], reach[np.append(apart, True)])


def runs_of(time: np.ndarray, longest: float) -> Spans:
    """From the first to the last of each run of sorted times that are at most `longest` apart."""
    apart = np.diff(time) > longest
    return Spans(time[np.append(True, apart)], time[np.append(apart, True)])


def together(*spans: Spans) -> Spans:
    """The time that is in any."""
    return union(
        np.concatenate([[], *(own.start for own in spans)]), np.concatenate([[], *(own.end for own in spans)])
    )
