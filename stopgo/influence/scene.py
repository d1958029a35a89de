"""The record as flat arrays, from which any animal's view at any moment can be had.

A moment is a fractional frame, counted through all groups in turn: 7.5 is midway from frame 7 to frame 8.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from stopgo.compiled import helper, kernel
from stopgo.errors import NotEstimable
from stopgo.influence.view import View
from stopgo.record.group import UNKNOWN
from stopgo.record.record import Record
from stopgo.record.tables import make_record

SPACING_FRAMES = 200  # enough to measure how far apart a group keeps
_HEADING_WINDOWS = 3  # an animal's heading is that of its last few windows of walking
_BLUR = 6**-0.5  # in windows: the sd of the gap between two times, each known only to within one window


@dataclass(frozen=True)
class Scene:
    """`animals` has `group, id` and the group's `number`; its rows are those of `Record.members`.

    By group: `interval` (s), `size`, and where it begins in `first_frame`, `first_animal` and `first_fix`.
    `records` has the first frame of each unbroken record, and then the number of frames in all.
    By frame: `time`, `group` and `course`. By fix: `position`, `state` and `heading`.
    `switches` has `at, animal, moving`, in order. `spells` is as in `Record`, less those of no length.
    """

    animals: pd.DataFrame
    interval: np.ndarray
    size: np.ndarray
    first_frame: np.ndarray
    first_animal: np.ndarray
    first_fix: np.ndarray
    records: np.ndarray
    time: np.ndarray
    group: np.ndarray
    course: np.ndarray
    position: np.ndarray
    state: np.ndarray
    heading: np.ndarray
    switches: pd.DataFrame
    spells: pd.DataFrame
    smoothing: float
    identities: np.ndarray | None = None

    @property
    def individual(self) -> np.ndarray:
        """For each member, the number of the animal that it is, in whichever group."""
        return np.arange(len(self.animals)) if self.identities is None else self.identities

    @property
    def recurring(self) -> bool:
        """Whether any animal is in several groups."""
        return bool(self.individual.max() + 1 < len(self.animals))

    @property
    def window(self) -> float:
        """The seconds over which a state is judged."""
        return max(self.smoothing, float(np.median(self.interval)))

    def censored(self, spells: np.ndarray) -> "Scene":
        """The switches that end these rows of the `spells` still prompt others, but are no response."""
        closed = self.spells["closed"] & ~self.spells.index.isin(spells)
        return replace(self, spells=self.spells.assign(closed=closed))

    def group_of(self, animal: np.ndarray) -> np.ndarray:
        """The number of each animal's group."""
        return self.animals["number"].to_numpy()[animal]

    def seconds(self, at: np.ndarray) -> np.ndarray:
        """The time of each moment, on its group's clock."""
        frame = at.astype(np.int64)
        return self.time[frame] + (at - frame) * self.interval[self.group[frame]]

    def view(
        self, animal: np.ndarray, at: np.ndarray, moving: bool, placed: np.ndarray, others_placed: np.ndarray
    ) -> View:
        """What animals in the state `moving` saw just before the moments `at`.

        An animal's own position is that at the moment `placed`, and the others' at `others_placed`.
        """
        group = self.group_of(animal)
        shape = len(at), int(self.size.max())
        offset, present, other = np.zeros(shape, np.complex64), np.zeros(shape, bool), np.zeros(shape, bool)
        first, size = self.first_animal[group], self.size[group]
        zero = self.first_fix[group] - self.first_frame[group] * size  # so that fix = zero + frame × size
        when, who, entered = (np.array(self.switches[key]) for key in ("at", "animal", "moving"))
        moments, switches = np.column_stack([at, placed, others_placed]), (when, who, entered)
        _look(
            self.position, self.state, switches, animal - first, first, size, zero, moments, moving,
            (offset, present, other),
        )  # fmt: skip
        frame = placed.astype(np.int64)
        heading = self.heading[zero + frame * size + animal - first]
        lapse, blur = partial(self._since, other, group, at), _BLUR * self.window
        return View(
            offset, present, other, first, self.course[frame], heading, self.seconds(at), animal, lapse, blur
        )

    def _since(self, other: np.ndarray, group: np.ndarray, at: np.ndarray) -> np.ndarray:
        animal, begin, opened = (np.array(self.spells[key]) for key in ("animal", "begin", "opened"))
        bounds = np.searchsorted(animal, np.arange(len(self.animals) + 1))
        return _lapses(
            begin, opened, bounds, other, self.first_animal[group], np.array(at), self.interval[group]
        )


def make_scene(
    tracks: pd.DataFrame,
    switches: pd.DataFrame,
    smoothing: float,
    skip: pd.DataFrame | None = None,
    leave_out: Collection[str] = (),
    same_animals: bool = False,
) -> Scene:
    """`skip` (`group, start, end`) lists times to treat as unseen, and `leave_out` whole groups."""
    record = replace(make_record(tracks, switches, leave_out), same_animals=same_animals)
    return scene_of(record if skip is None else record.hiding(skip), smoothing)


def scene_of(record: Record, smoothing: float) -> Scene:
    """A group without positions has all its members at one point, where no rule of place tells them apart."""
    groups = record.groups
    if not any(len(group.ids) > 1 for group in groups):
        raise NotEstimable(
            "No group has a continuous record of two or more animals, so nothing shows who prompts whom."
        )
    frames, size = np.array([group.state.shape for group in groups]).T
    first_frame, first_animal, first_fix = (np.r_[0, np.cumsum(n)] for n in (frames, size, size * frames))
    position, heading = np.zeros(first_fix[-1], complex), np.zeros(first_fix[-1], np.complex64)
    course = np.zeros(first_frame[-1], np.complex64)
    for number, group in enumerate(groups):
        if group.positions:
            fixes = slice(*first_fix[number : number + 2])
            place, facing = (own[fixes].reshape(group.state.shape) for own in (position, heading))
            place.real, place.imag = group.matrix("x"), group.matrix("y")
            joined = np.ones(len(place), bool)  # to the frame before
            joined[group.runs[:, 0]] = False
            keep = np.exp(-1 / (_HEADING_WINDOWS * max(1.0, smoothing / group.interval)))
            own_course = course[slice(*first_frame[number : number + 2])]
            _directions(place, group.state, joined, _spacing(place), keep, own_course, facing)
    spells = record.spells.rename(columns={"member": "animal"})
    opened = spells[spells["opened"]].sort_values("begin", kind="stable", ignore_index=True)
    runs = [first + group.runs[:, 0] for first, group in zip(first_frame[:-1], groups, strict=True)]
    return Scene(
        animals=record.members[["group", "id", "number"]],
        interval=np.array([group.interval for group in groups]),
        size=size,
        first_frame=first_frame,
        first_animal=first_animal,
        first_fix=first_fix,
        records=np.concatenate([*runs, first_frame[-1:]]),
        time=np.concatenate([group.time for group in groups]),
        group=np.repeat(np.arange(len(groups)), frames),
        course=course,
        position=position,
        state=np.concatenate([group.state.ravel() for group in groups]),
        heading=heading,
        switches=opened.rename(columns={"begin": "at"})[["at", "animal", "moving"]],
        spells=spells[spells["end"] > spells["begin"]].reset_index(drop=True),
        smoothing=smoothing,
        identities=record.members["animal"].to_numpy(),
    )


def _spacing(place: np.ndarray) -> float:
    """The usual distance from one side of the group to the other."""
    some = place[:: max(1, len(place) // SPACING_FRAMES)]
    seen = np.isfinite(some)
    apart = np.abs(some - (np.nansum(some, axis=1) / seen.sum(axis=1).clip(1))[:, None])[seen]
    return 2 * float(np.median(apart[apart > 0])) if apart.any() else np.inf


@helper
def _length(step: complex) -> float:
    """Several times faster than `abs`."""
    return np.sqrt(step.real**2 + step.imag**2)


@kernel
def _directions(
    place: np.ndarray,
    state: np.ndarray,
    joined: np.ndarray,
    spacing: float,
    keep: float,
    course: np.ndarray,
    heading: np.ndarray,
) -> None:
    """Directions of past walking. The course fades as the group covers its own width, and not in a rest."""
    whole, own, facing = 0j, np.zeros(place.shape[1], np.complex128), np.zeros(place.shape[1], np.complex128)
    for frame in range(len(place)):
        if not joined[frame]:
            whole, own[:], facing[:] = 0j, 0j, 0j
            continue
        steps, covered, seen = 0j, 0.0, 0
        for animal in range(place.shape[1]):
            if state[frame, animal] != UNKNOWN and state[frame - 1, animal] != UNKNOWN:
                seen += 1
                if state[frame, animal] == 1:
                    step = place[frame, animal] - place[frame - 1, animal]
                    own[animal] = keep * own[animal] + step
                    if own[animal] != 0:
                        facing[animal] = own[animal] * (1 / _length(own[animal]))
                    steps, covered = steps + step, covered + _length(step)
            heading[frame, animal] = facing[animal]
        if seen:
            whole = whole * np.exp(-covered / seen / spacing) + steps / seen
        if whole != 0:
            course[frame] = whole / abs(whole)


@helper
def _place(position: np.ndarray, zero: int, size: int, at: float) -> complex:
    fix, part = zero + int(at) * size, at % 1
    return position[fix] + part * (position[fix + size] - position[fix]) if part else position[fix]


@kernel
def _look(
    position: np.ndarray,
    state: np.ndarray,
    switches: tuple[np.ndarray, np.ndarray, np.ndarray],
    member: np.ndarray,
    first: np.ndarray,
    size: np.ndarray,
    zero: np.ndarray,
    moments: np.ndarray,
    moving: bool,
    out: tuple[np.ndarray, np.ndarray, np.ndarray],
) -> None:
    when, who, entered = switches
    offset, present, other = out
    at, placed, others_placed = moments[:, 0], moments[:, 1], moments[:, 2]
    for row in range(len(at)):
        # The frame strictly before, so that two who switch at once do not prompt each other.
        frame, n, me = int(np.ceil(at[row])) - 1, size[row], member[row]
        now, here = zero[row] + frame * n, _place(position, zero[row] + me, n, placed[row])
        for j in range(n):
            apart = _place(position, zero[row] + j, n, others_placed[row]) - here
            if j != me and state[now + j] != UNKNOWN and np.isfinite(apart.real + apart.imag):
                offset[row, j], present[row, j], other[row, j] = apart, True, state[now + j] != moving
        k = np.searchsorted(when, frame)
        while k < len(when) and when[k] < at[row]:
            j = who[k] - first[row]
            if 0 <= j < n:
                other[row, j] = present[row, j] and entered[k] != moving
            k += 1


@kernel
def _lapses(
    begin: np.ndarray,
    opened: np.ndarray,
    bounds: np.ndarray,
    other: np.ndarray,
    first: np.ndarray,
    at: np.ndarray,
    interval: np.ndarray,
) -> np.ndarray:
    """`bounds` says where each animal's spells begin."""
    since = np.full(other.shape, np.inf, np.float32)
    for row in range(len(at)):
        for j in range(other.shape[1]):
            if other[row, j]:
                low, high = bounds[first[row] + j], bounds[first[row] + j + 1]
                k = low + np.searchsorted(begin[low:high], at[row]) - 1
                if k >= low and opened[k]:
                    since[row, j] = (at[row] - begin[k]) * interval[row]
    return since
