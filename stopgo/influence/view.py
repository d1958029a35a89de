"""What animals saw of the others, at chosen moments."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True)
class View:
    """Arrays of moments by members of the group, padded to the largest group.

    offset: where the member stood from the animal, as x + iy in metres.
    present: whether it was seen. The animal itself is not present.
    other: whether it was present and in the other state than the animal.
    first: for each moment, the number of the group's first member among all animals.
    course, heading: for each moment, the direction of the group and of the animal; 0 until they have walked.
    """

    offset: np.ndarray
    present: np.ndarray
    other: np.ndarray
    first: np.ndarray
    course: np.ndarray
    heading: np.ndarray

    @cached_property
    def who(self) -> np.ndarray:
        """Each member's number among all animals; 0 where it is not present."""
        members = np.arange(self.present.shape[1], dtype=np.int32)
        return (self.first.astype(np.int32)[:, None] + members) * self.present

    @cached_property
    def others(self) -> np.ndarray:
        """How many were present."""
        return self.present.sum(axis=1)

    @cached_property
    def distance(self) -> np.ndarray:
        """In metres; infinite where not present."""
        return np.where(self.present, np.abs(self.offset), np.inf)

    @cached_property
    def beyond_nearest(self) -> np.ndarray:
        """Distance less that of the nearest, so that the weights of a straggler do not all round to 0."""
        nearest = np.where(self.others > 0, self.distance.min(axis=1), 0)
        return np.where(self.present, self.distance - nearest[:, None], 0)

    @cached_property
    def rank(self) -> np.ndarray:
        """0 for the nearest."""
        rank: np.ndarray = np.empty(self.present.shape, np.int16)
        order = np.argsort(self.distance, axis=1, kind="stable")
        np.put_along_axis(rank, order, np.arange(rank.shape[1], dtype=np.int16), axis=1)
        return rank

    def around(self, own_heading: bool) -> np.ndarray:
        """The offsets, turned so that the real part is ahead and the imaginary part to the left."""
        return self.offset * np.conj(self.heading if own_heading else self.course)[:, None]
