"""Symmetric equations in which each group's unknowns meet only one another and a few that all share.

Row i is stored from column `first[i]` to the diagonal, so the cost grows in step with the number of groups.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stopgo.compiled import kernel


@dataclass(frozen=True)
class Band:
    """A symmetric matrix with only a `diagonal`, and the entries just `below` and above it."""

    diagonal: np.ndarray
    below: np.ndarray

    def times(self, vector: np.ndarray) -> np.ndarray:
        result = self.diagonal * vector
        result[1:] += self.below * vector[:-1]
        result[:-1] += self.below * vector[1:]
        return result


class Skyline:
    """The matrix `prior + Σ weight × g gᵀ`, factorised. Row r of g has `values[r]` at `columns[r]`."""

    def __init__(
        self,
        first: np.ndarray,
        columns: np.ndarray,
        values: np.ndarray,
        weight: np.ndarray,
        prior: Band,
    ) -> None:
        rows = np.arange(len(first))
        ends = np.cumsum(rows - first + 1)
        self._first, self._zero = first, ends - 1 - rows  # entry (i, j) is at zero[i] + j
        self._packed = np.zeros(ends[-1])
        self._packed[ends - 1] = prior.diagonal
        self._packed[ends[1:] - 2] += prior.below
        _accumulate(self._packed, self._zero, columns, values, weight)
        _factorise(self._packed, self._zero, first)

    def solve(self, right: np.ndarray) -> np.ndarray:
        solution = np.array(right, dtype=float)
        _substitute(self._packed, self._zero, self._first, solution)
        return solution

    def log_determinant(self) -> float:
        return 2 * float(np.log(self._packed[self._zero + np.arange(len(self._zero))]).sum())

    def inverse(self, i: np.ndarray, j: np.ndarray) -> np.ndarray:
        """Entries of the inverse, among those that are stored: within a group, or with a shared unknown."""
        return self._inverse[self._zero[np.maximum(i, j)] + np.minimum(i, j)]

    def owed_to(self, prior: Band) -> np.ndarray:
        """For each unknown, the share of what is known of it that comes from the prior."""
        every, linked = np.arange(len(self._first)), np.flatnonzero(prior.below)
        owed = self.inverse(every, every) * prior.diagonal
        between = self.inverse(linked, linked + 1) * prior.below[linked]
        owed[linked] += between
        owed[linked + 1] += between
        return owed

    @cached_property
    def _inverse(self) -> np.ndarray:
        return _invert(self._packed, self._zero, self._first)


@kernel
def _accumulate(
    packed: np.ndarray, zero: np.ndarray, columns: np.ndarray, values: np.ndarray, weight: np.ndarray
) -> None:
    for row in range(len(weight)):
        if weight[row]:
            for a in range(columns.shape[1]):
                i, scaled = columns[row, a], weight[row] * values[row, a]
                for b in range(a + 1):
                    j = columns[row, b]
                    packed[np.uint64(zero[max(i, j)] + min(i, j))] += scaled * values[row, b]


@kernel
def _factorise(packed: np.ndarray, zero: np.ndarray, first: np.ndarray) -> None:
    """Cholesky's factor, in place."""
    for i in range(len(first)):
        for j in range(first[i], i + 1):
            rest = packed[zero[i] + j]
            for k in range(max(first[i], first[j]), j):
                rest -= packed[np.uint64(zero[i] + k)] * packed[np.uint64(zero[j] + k)]
            packed[zero[i] + j] = np.sqrt(rest) if i == j else rest / packed[zero[j] + j]


@kernel
def _substitute(packed: np.ndarray, zero: np.ndarray, first: np.ndarray, x: np.ndarray) -> None:
    for i in range(len(first)):
        for j in range(first[i], i):
            x[i] -= packed[zero[i] + j] * x[j]
        x[i] /= packed[zero[i] + i]
    for i in range(len(first) - 1, -1, -1):
        x[i] /= packed[zero[i] + i]
        for j in range(first[i], i):
            x[j] -= packed[zero[i] + j] * x[i]


@kernel
def _invert(packed: np.ndarray, zero: np.ndarray, first: np.ndarray) -> np.ndarray:
    """The stored entries of the inverse, by Takahashi's recurrence from the last column back."""
    inverse = np.zeros(len(packed))
    rows, column, sums = np.empty(len(first), np.int64), np.empty(len(first)), np.empty(len(first))
    count = 0
    for j in range(len(first) - 1, -1, -1):
        before, count, pivot = count, 0, packed[zero[j] + j]
        for a in range(before):  # keep the rows that reach this column, which are in falling order
            if first[rows[a]] <= j:
                rows[count], column[count], sums[count] = rows[a], packed[zero[rows[a]] + j] / pivot, 0.0
                count += 1
        for a in range(count):
            sums[a] += column[a] * inverse[zero[rows[a]] + rows[a]]
            for b in range(a + 1, count):
                entry = inverse[zero[rows[a]] + rows[b]]
                sums[a] += column[b] * entry
                sums[b] += column[a] * entry
        inverse[zero[j] + j] = 1 / pivot**2
        for a in range(count):
            inverse[zero[rows[a]] + j] = -sums[a]
            inverse[zero[j] + j] += column[a] * sums[a]
        rows[count] = j
        count += 1
    return inverse
