"""The record as flat arrays, from which any animal's view at any moment can be had.

A moment is a fractional frame, counted through all groups in turn: 7.5 is midway from frame 7 to frame 8.
"""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.influence.sight import directions, lapses, locate, look
from stopgo.influence.view import View
from stopgo.record.day import Offsets, local_time
from stopgo.record.origins import Origins
from stopgo.record.record import Record
from stopgo.record.tables import make_record

SPACING_FRAMES = 200  # enough to measure how far apart a group keeps
_HEADING_WINDOWS = 3  # an animal's heading is that of its last few windows of walking
_FINEST = 20  # windows in a frame of a log: however finely it is timed, no response is sought below that
_BLUR = 6**-0.5  # in windows: the sd of the gap between two times, each known only to within one window


@dataclass(frozen=True)
class Scene:
    """`animals` has `group, id` and the group's `number`; its rows are those of `Record.members`.

    By group: `interval` (s), `size`, and where it begins in `first_frame`, `first_animal` and `first_fix`.
    `records` has the first frame of each unbroken record, and then the number of frames in all.
    By frame: `time`, `group` and `course`. By fix: `position`, `state` and `heading`.
    `switches` has `at, animal, moving`, in order. `spells` is as in `Record`, less those of no length.
    `grain`, `scanned` and `offsets` are those of each `Group`. Without positions there are no fixes' arrays
    but `state`, and a log has no headings.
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
    grain: np.ndarray = field(default_factory=lambda: np.zeros(1))
    scanned: np.ndarray = field(default_factory=lambda: np.zeros(1, bool))
    offsets: tuple[Offsets, ...] = ()
    origins: Origins | None = None

    def __post_init__(self) -> None:
        """What is not given for each group is as for tracks with no dates."""
        for name in "grain", "scanned":
            object.__setattr__(self, name, np.resize(getattr(self, name), len(self.size)))
        object.__setattr__(self, "offsets", self.offsets or ((),) * len(self.size))

    @property
    def logged(self) -> bool:
        """Whether the states come from a log of behaviour."""
        return bool(self.grain.any())

    @property
    def placed(self) -> bool:
        """Whether there are positions to say who is near."""
        return bool(len(self.position))

    @property
    def tracked(self) -> bool:
        """Whether they also show where each animal is heading, and how it keeps its place."""
        return self.placed and not self.logged

    def plural(self, kind: str) -> str:
        """What a warning calls the switches of this kind."""
        return {"start": "beginnings", "stop": "endings"}[kind] if self.logged else f"{kind}s"

    def timed(self, group: np.ndarray) -> np.ndarray:
        """Whether the switches of these groups have times of their own, which owe nothing to the frames."""
        return ((self.grain > 0) & ~self.scanned)[group]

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
        finest = np.maximum(self.grain, self.interval / _FINEST) if self.logged else self.interval
        return max(self.smoothing, float(np.median(finest)))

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

    def local(self, at: np.ndarray) -> np.ndarray:
        """The same in seconds since a local midnight."""
        return self.seconds(at) + self._to_local[at.astype(np.int64)]

    @cached_property
    def _to_local(self) -> np.ndarray:
        clocks = np.split(self.time, self.first_frame[1:-1])
        local = [local_time(time, offsets) for time, offsets in zip(clocks, self.offsets, strict=True)]
        return np.concatenate(local) - self.time

    @cached_property
    def _switches(self) -> tuple[np.ndarray, ...]:
        return tuple(np.array(self.switches[key]) for key in ("at", "animal", "moving"))

    def view(
        self, animal: np.ndarray, at: np.ndarray, moving: bool, placed: np.ndarray, others_placed: np.ndarray
    ) -> View:
        """What animals in the state `moving` saw just before the moments `at`.

        An animal's own position is that at the moment `placed`, and the others' at `others_placed`.
        """
        group = self.group_of(animal)
        shape = len(at), int(self.size.max())
        present, other = np.zeros(shape, bool), np.zeros(shape, bool)
        first, size = self.first_animal[group], self.size[group]
        zero = self.first_fix[group] - self.first_frame[group] * size  # so that fix = zero + frame × size
        rows, at = (animal - first, size, zero), np.array(at, float)
        look(self.state, self._switches, first, *rows, at, moving, present, other)
        offset, heading = np.broadcast_to(np.complex64(0), shape), np.zeros(len(at), np.complex64)
        frame = placed.astype(np.int64)
        if self.placed:
            offset, moments = np.zeros(shape, np.complex64), np.column_stack([placed, others_placed])
            moments = np.floor(moments) if self.logged else moments  # the next frame may have a later fix
            locate(self.position, *rows, moments, self.logged, offset, present, other)
        if self.tracked:
            heading = self.heading[zero + frame * size + animal - first]
        lapse, blur = partial(self._since, other, group, at), _BLUR * self.window
        return View(
            offset, present, other, first, self.course[frame], heading, self.seconds(at), animal, lapse, blur
        )

    def _since(self, other: np.ndarray, group: np.ndarray, at: np.ndarray) -> np.ndarray:
        animal, begin, opened = (np.array(self.spells[key]) for key in ("animal", "begin", "opened"))
        bounds = np.searchsorted(animal, np.arange(len(self.animals) + 1))
        return lapses(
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
    fixes_placed = first_fix[-1] * any(group.positions for group in groups)
    position = np.zeros(fixes_placed, complex)
    heading = np.zeros(0 if groups[0].logged else fixes_placed, np.complex64)
    course = np.zeros(first_frame[-1], np.complex64)
    for number, group in enumerate(groups):
        if not group.positions:
            continue
        fixes = slice(*first_fix[number : number + 2])
        place = position[fixes].reshape(group.state.shape)
        place.real, place.imag = group.matrix("x"), group.matrix("y")
        if not group.logged:
            facing = heading[fixes].reshape(group.state.shape)
            joined = np.ones(len(place), bool)  # to the frame before
            joined[group.runs[:, 0]] = False
            keep = np.exp(-1 / (_HEADING_WINDOWS * max(1.0, smoothing / group.interval)))
            own_course = course[slice(*first_frame[number : number + 2])]
            directions(place, group.state, joined, _spacing(place), keep, own_course, facing)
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
        grain=np.array([group.grain for group in groups]),
        scanned=np.array([group.scanned for group in groups]),
        offsets=tuple(group.offsets for group in groups),
        origins=record.origins,
    )


def _spacing(place: np.ndarray) -> float:
    """The usual distance from one side of the group to the other."""
    some = place[:: max(1, len(place) // SPACING_FRAMES)]
    seen = np.isfinite(some)
    apart = np.abs(some - (np.nansum(some, axis=1) / seen.sum(axis=1).clip(1))[:, None])[seen]
    return 2 * float(np.median(apart[apart > 0])) if apart.any() else np.inf
