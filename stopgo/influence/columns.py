"""Which unknowns bear on each moment, as a sparse matrix."""

from dataclasses import dataclass

import numpy as np

from stopgo.compiled import kernel


@dataclass(frozen=True)
class Columns:
    """A sparse matrix with the same number of entries in each row: their `index` and `value`.

    `terms` names the linear terms that it was made of, if it was, so that it can be made for other moments.
    """

    index: np.ndarray
    value: np.ndarray
    terms: tuple[str, ...] = ()

    @classmethod
    def of(cls, rows: int, *entries: tuple[np.ndarray | int, np.ndarray | float]) -> "Columns":
        index, value = np.empty((rows, len(entries)), np.int32), np.empty((rows, len(entries)))
        for k, entry in enumerate(entries):
            index[:, k], value[:, k] = entry
        return cls(index, value)

    def beside(self, *others: "Columns") -> "Columns":
        every = [self, *(own for own in others if own.index.size)]
        if len(every) == 1:
            return self
        return Columns(np.hstack([own.index for own in every]), np.hstack([own.value for own in every]))

    def times(self, vector: np.ndarray) -> np.ndarray:
        """A value for each row."""
        return _times(self.index, self.value, np.ascontiguousarray(vector))

    def total(self, weight: np.ndarray, size: int) -> np.ndarray:
        """The weighted sum of the rows."""
        return _total(self.index, self.value, np.ascontiguousarray(weight), size)

    def totals(self, weight: np.ndarray, size: int, lot: np.ndarray, lots: int) -> np.ndarray:
        """The same for each of so many `lots` of rows."""
        index = self.index + (lot * size).astype(np.int32)[:, None]
        return _total(index, self.value, np.ascontiguousarray(weight), size * lots).reshape(lots, size)


@kernel
def _times(index: np.ndarray, value: np.ndarray, vector: np.ndarray) -> np.ndarray:
    result = np.zeros(len(index))
    for row in range(len(index)):
        total = 0.0
        for k in range(index.shape[1]):
            total += value[row, k] * vector[np.uint32(index[row, k])]
        result[row] = total
    return result


@kernel
def _total(index: np.ndarray, value: np.ndarray, weight: np.ndarray, size: int) -> np.ndarray:
    result = np.zeros(size)
    for row in range(len(index)):
        for k in range(index.shape[1]):
            result[np.uint32(index[row, k])] += value[row, k] * weight[row]
    return result
