"""What animals saw of the others, at chosen moments."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stopgo.compiled import kernel

# What a user's term may read, by what it acts on. The simulator's loop measures each of these too.
MEASURES = {
    "rate": ("time", "others", "apart", "behind", "off_centre"),
    "weight": ("distance", "beyond", "rank", "ahead", "left", "bearing"),
}
_WORTH_COMPILING = 20_000  # sightings
MAY_BE_UNKNOWN = {"apart", "behind", "off_centre", "bearing"}  # for one that is alone, or has not yet walked


@dataclass(frozen=True)
class View:
    """Arrays of moments by members of the group, padded to the largest group.

    offset: where the member stood from the animal, as x + iy in metres.
    present: whether it was seen. The animal itself is not present.
    other: whether it was present and in the other state than the animal.
    first: for each moment, the number of the group's first member among all animals.
    course, heading: for each moment, the direction of the group and of the animal; 0 until they have walked.
    time: of each moment, in seconds on its group's clock.
    animal: for each moment, the number of the one that looks.
    lapse: finds `since`, which few terms need.
    blur: the standard deviation (s) of the error in the time from one switch to another.
    """

    offset: np.ndarray
    present: np.ndarray
    other: np.ndarray
    first: np.ndarray
    course: np.ndarray
    heading: np.ndarray
    time: np.ndarray | None = None
    animal: np.ndarray | None = None
    lapse: Callable[[], np.ndarray] | None = None
    blur: float = 0.0

    def kept(self, key: object, find: Callable[[], Any]) -> Any:
        """What a term finds here whatever its parameters, found once for each object `key`."""
        if id(key) not in self._kept:
            self._kept[id(key)] = key, find()  # the key is held, so that its id is not used again
        return self._kept[id(key)][1]

    @cached_property
    def _kept(self) -> dict[int, tuple[object, Any]]:
        return {}

    @property
    def since(self) -> np.ndarray:
        """Seconds since each member in the other state entered it; infinite if that was not seen."""
        assert self.lapse
        return self.lapse()

    @cached_property
    def source(self) -> np.ndarray:
        """Each member's number among all animals; 0 where it is not present."""
        members = np.arange(self.present.shape[1], dtype=np.int32)
        return (self.first.astype(np.int32)[:, None] + members) * self.present

    @cached_property
    def others(self) -> np.ndarray:
        """How many were present."""
        return count_marked(self.present)

    @cached_property
    def unlike(self) -> np.ndarray:
        """How many of those were in the other state."""
        return count_marked(self.other)

    @cached_property
    def distance(self) -> np.ndarray:
        """In metres; infinite where not present."""
        return np.where(self.present, np.abs(self.offset), np.inf)

    @cached_property
    def beyond(self) -> np.ndarray:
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

    @cached_property
    def apart(self) -> np.ndarray:
        """Metres to the nearest."""
        return np.where(self.others > 0, self.distance.min(axis=1), np.nan).astype(float)

    @cached_property
    def behind(self) -> np.ndarray:
        """Metres behind the group's centre, along its course; negative in front."""
        return (self._centre * np.conj(self.course)).real

    @cached_property
    def off_centre(self) -> np.ndarray:
        """Metres from the group's centre."""
        return np.abs(self._centre)

    @property
    def ahead(self) -> np.ndarray:
        """Metres that each member is ahead, along the group's course."""
        return self.around(False).real

    @property
    def left(self) -> np.ndarray:
        return self.around(False).imag

    @property
    def ahead_of_own(self) -> np.ndarray:
        """Along the animal's own heading."""
        return self.around(True).real

    @cached_property
    def bearing(self) -> np.ndarray:
        """Degrees from the animal's own heading: 0 in front, 90 to the left, and -90 to the right."""
        return np.where(self.heading[:, None] == 0, np.nan, np.angle(self.around(True), deg=True))

    @property
    def _centre(self) -> np.ndarray:
        return np.where(self.others > 0, (self.offset * self.present).sum(axis=1) / (self.others + 1), np.nan)

    def around(self, own_heading: bool) -> np.ndarray:
        """The offsets, turned so that the real part is ahead and the imaginary part to the left."""
        return self.offset * np.conj(self.heading if own_heading else self.course)[:, None]


def looked_up(table: ArrayLike, places: np.ndarray) -> np.ndarray:
    """`table[places]` in single precision. It is several times faster, since the places are not widened."""
    flat = np.ascontiguousarray(places).ravel()
    if len(flat) < _WORTH_COMPILING:
        return np.asarray(table, np.float32)[places]
    return _take(np.array(table, np.float32), flat).reshape(places.shape)


@kernel
def _take(table: np.ndarray, places: np.ndarray) -> np.ndarray:
    values = np.empty(len(places), np.float32)
    for k in range(len(places)):
        values[k] = table[np.uint32(places[k])]
    return values


@kernel
def count_marked(marks: np.ndarray) -> np.ndarray:
    """Of each row; several times faster than `sum`."""
    counts = np.empty(len(marks), np.int64)
    for row in range(len(marks)):
        count, own = np.int32(0), marks[row]
        for j in range(len(own)):
            count += np.int32(own[j])
        counts[row] = count
    return counts
