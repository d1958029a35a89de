"""Symmetric equations in which each group's unknowns meet only one another and a few that all share.

Row i is stored from column `first[i]` to the diagonal, so the cost grows in step with the number of groups.
"""

from dataclasses import dataclass

import numpy as np

from stopgo.compiled import kernel

_COLUMNS_AT_ONCE = 256


@dataclass(frozen=True)
class Band:
    """A symmetric matrix with only a `diagonal`, and the entries just `below` and above it."""

    diagonal: np.ndarray
    below: np.ndarray

    def times(self, vectors: np.ndarray) -> np.ndarray:
        """For one vector, or one in each row."""
        result = self.diagonal * vectors
        result[..., 1:] += self.below * vectors[..., :-1]
        result[..., :-1] += self.below * vectors[..., 1:]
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
        """For one right-hand side, or one in each column."""
        solution = np.array(right.reshape(len(right), -1), dtype=float, order="C")
        _substitute(self._packed, self._zero, self._first, solution)
        return solution.reshape(right.shape)

    def owed_to(self, prior: Band) -> np.ndarray:
        """For each unknown, the share of what is known of it that comes from the prior."""
        size, pieces = len(self._first), []
        for start in range(0, size, _COLUMNS_AT_ONCE):
            columns = prior.times(np.eye(min(_COLUMNS_AT_ONCE, size - start), size, start)).T
            pieces.append(self.solve(columns).diagonal(-start).copy())
        return np.concatenate(pieces)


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
            entry = packed[zero[i] + j]
            for c in range(x.shape[1]):
                x[i, c] -= entry * x[j, c]
        for c in range(x.shape[1]):
            x[i, c] /= packed[zero[i] + i]
    for i in range(len(first) - 1, -1, -1):
        for c in range(x.shape[1]):
            x[i, c] /= packed[zero[i] + i]
        for j in range(first[i], i):
            entry = packed[zero[i] + j]
            for c in range(x.shape[1]):
                x[j, c] -= entry * x[i, c]
