"""Symmetric equations in which each group's unknowns meet only one another and a few that all share.

Row i is stored from column `first[i]` to the diagonal, so the cost grows in step with the number of groups.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stopgo.compiled import helper, kernel
from stopgo.influence.columns import Columns


@dataclass(frozen=True)
class Band:
    """A symmetric matrix with only a `diagonal`, and the entries just `below` and above it.

    To that is added g gᵀ for each row g of the `sums`, which holds that sum of the unknowns near 0.
    """

    diagonal: np.ndarray
    below: np.ndarray
    sums: Columns | None = None

    def times(self, vector: np.ndarray) -> np.ndarray:
        result = self.diagonal * vector
        result[1:] += self.below * vector[:-1]
        result[:-1] += self.below * vector[1:]
        return result + self.sums.total(self.sums.times(vector), len(vector)) if self.sums else result


def gram(first: np.ndarray, rows: Columns, weight: np.ndarray) -> np.ndarray:
    """`Σ weight × g gᵀ` over the `rows` g, packed as a `Skyline` stores it. Several can be added up."""
    zero = _zeros(first)
    packed = np.zeros(zero[-1] + len(first))
    _accumulate(packed, zero, rows.index, rows.value, weight)
    return packed


def _zeros(first: np.ndarray) -> np.ndarray:
    """Entry (i, j) is at zero[i] + j."""
    rows = np.arange(len(first))
    return np.cumsum(rows - first + 1) - 1 - rows


class Skyline:
    """The sum of a `prior` and of what `gram` gave, factorised."""

    def __init__(self, first: np.ndarray, packed: np.ndarray, prior: Band) -> None:
        self._first, self._zero, self._packed = first, _zeros(first), packed.copy()
        diagonal = self._zero + np.arange(len(first))
        self._packed[diagonal] += prior.diagonal
        self._packed[diagonal[1:] - 1] += prior.below
        if prior.sums:
            self._packed += gram(first, prior.sums, np.ones(len(prior.sums.index)))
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


@helper
def _dot(packed: np.ndarray, one: int, other: int, count: int) -> float:
    """Of two runs of entries. Four sums side by side do not wait for each other."""
    a = b = c = d = 0.0
    for k in range(0, count - 3, 4):
        a += packed[np.uint64(one + k)] * packed[np.uint64(other + k)]
        b += packed[np.uint64(one + k + 1)] * packed[np.uint64(other + k + 1)]
        c += packed[np.uint64(one + k + 2)] * packed[np.uint64(other + k + 2)]
        d += packed[np.uint64(one + k + 3)] * packed[np.uint64(other + k + 3)]
    for k in range(count - count % 4, count):
        a += packed[np.uint64(one + k)] * packed[np.uint64(other + k)]
    return (a + b) + (c + d)


@kernel
def _factorise(packed: np.ndarray, zero: np.ndarray, first: np.ndarray) -> None:
    """Cholesky's factor, in place."""
    for i in range(len(first)):
        for j in range(first[i], i + 1):
            low = max(first[i], first[j])
            rest = packed[zero[i] + j] - _dot(packed, zero[i] + low, zero[j] + low, j - low)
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
            begins, own = zero[rows[a]], column[a]
            total = own * inverse[begins + rows[a]]
            for b in range(np.uint64(a + 1), np.uint64(count)):
                entry = inverse[np.uint64(begins + rows[b])]
                total += column[b] * entry
                sums[b] += own * entry
            sums[a] += total
        inverse[zero[j] + j] = 1 / pivot**2
        for a in range(count):
            inverse[zero[rows[a]] + j] = -sums[a]
            inverse[zero[j] + j] += column[a] * sums[a]
        rows[count] = j
        count += 1
    return inverse
