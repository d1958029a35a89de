"""The fitted herd, run in the study's own groups and arenas, and tracked as the study was."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stopgo.influence.herd.model import Herd, Movement, Twins
from stopgo.influence.herd.movement import measure_movement
from stopgo.influence.herd.simulation import NORMALS, simulate_herd
from stopgo.influence.herd.trailing import find_trailing
from stopgo.observation.noise import even_noise, sds_by_memory
from stopgo.observation.stretches import FEWEST_WINDOWS, MOST_FIXES, sample_stretches, unbroken_stretches
from stopgo.observation.tracker import Tracker, beginning
from stopgo.record.group import UNKNOWN, Group
from stopgo.record.record import Record
from stopgo.tracks.gait import Gait

_SHOWN_FIXES, _SHOWN_FRAMES = 20_000, 1800  # of the herd that the page plays: to keep it small, and short
_CROSSINGS = 8  # animals that walk so many times the width of their range are taken to be fenced in


@dataclass(frozen=True)
class Sighting:
    """A simulated study as it was seen, and the true share of its starts and stops that was `prompted`.

    exact, slow: the same with every switch at its true time, and the true slow terms by kind and frame. They
        are given where only a sample of a log is repeated, since its chance errors must then be taken out.
    """

    stretches: list[Group]
    prompted: np.ndarray
    exact: list[Group] | None = None
    slow: np.ndarray | None = None


class Observer:
    """Repeats a study's `stretches` with any herd, each from its real first frame.

    They are a share, `repeated`, of `every` one. Without a `gait` the study is a log.
    """

    gait: Gait | None = None

    def __init__(self, every: list[Group], stretches: list[Group]) -> None:
        self.groups, self.stretches = self._describe(every), stretches
        self.repeated = sum(own.state.size for own in stretches) / sum(own.state.size for own in every)
        self.noise: dict[float, float] = {}

    @property
    def smoothing(self) -> float:
        return self.gait.smoothing if self.gait else 0.0

    def movement(self) -> Movement:
        """How the animals move, as far as that can be measured without simulating them."""
        raise NotImplementedError

    def repeat(
        self, real: Group, herd: Herd, rng: np.random.Generator, slow_seed: int | None = None
    ) -> tuple[Group, np.ndarray]:
        """One stretch, and the true counts of switches and of prompted switches, by kind."""
        raise NotImplementedError

    def observe(self, herd: Herd, rng: np.random.Generator) -> Sighting:
        """One simulated study, as this one's pipeline would have seen it."""
        stretches, counts = zip(*(self.repeat(real, herd, rng) for real in self.stretches), strict=True)
        switches, prompted = np.sum(counts, axis=0)
        return Sighting(list(stretches), prompted / np.maximum(switches, 1))

    def twins(self, herd: Herd, rng: np.random.Generator) -> Twins:
        """The beginning of the largest stretch, and its first simulation: none is picked for its looks."""
        real = max(self.stretches, key=lambda own: own.state.size)
        real = real.part(0, max(2, min(_SHOWN_FRAMES, _SHOWN_FIXES // len(real.ids))))
        shown = [
            np.array([own.place.real, own.place.imag, np.where(own.state == UNKNOWN, np.nan, own.state)])
            for own in (real, self.repeat(real, herd, rng)[0])
        ]
        return Twins(
            real.name,
            list(real.ids),
            float(real.time[0]),
            real.interval,
            shown[0],
            shown[1],
            tuple(real.members.tolist()),
        )

    def _pen(self, group: str) -> float:
        """The side of its square pen, if it has one."""
        return np.nan

    def _describe(self, stretches: list[Group]) -> pd.DataFrame:
        """A row for each group."""
        rows = [
            (
                own.name,
                own.size,
                len(own.ids),
                len(own.time) * own.interval,
                own.interval,
                self._pen(own.name),
            )
            for own in stretches
        ]
        how = {"size": "max", "tracked": "max", "duration": "sum", "interval": "first", "pen": "first"}
        return pd.DataFrame(rows, columns=["group", *how]).groupby("group").agg(how).reset_index(drop=True)


class HerdObserver(Observer):
    """In the study's own arenas, with its noise and its cut of speed."""

    gait: Gait

    def __init__(self, record: Record, gait: Gait, noise: pd.DataFrame, seed: int = 1) -> None:
        self.gait, every = gait, unbroken_stretches(record, gait)
        self._walls = {group.name: _walls(group, gait) for group in record.groups}
        super().__init__(every, sample_stretches(every, seed))
        self.trailing, rng = find_trailing(self.stretches, gait), np.random.default_rng([seed, 7])
        self.noise = sds_by_memory(noise)
        if self.trailing and self.noise:
            # What was measured at rest includes shuffling. Two errors cannot be more than the gap's scatter.
            share = min(1.0, self.trailing.scatter / np.sqrt(2 * sum(sd**2 for sd in self.noise.values())))
            self.noise = {memory: float(sd * share) for memory, sd in self.noise.items() if share}
        self._tracker = Tracker(self.stretches, gait, even_noise(self.noise), 2 * MOST_FIXES, rng)
        self._animals = len(record.members)

    def movement(self) -> Movement:
        movement = measure_movement(self.stretches, self.gait)
        if not self.trailing:
            return movement
        partners = (*self.trailing.partners, *[-1] * self._animals)[: self._animals]
        return replace(movement, partners=partners, gap=self.trailing.gap)

    def repeat(
        self, real: Group, herd: Herd, rng: np.random.Generator, slow_seed: int | None = None
    ) -> tuple[Group, np.ndarray]:
        place, walking = beginning(real, real.place, rng)
        herd, walls = herd.in_group(real.name).of(real.members, real.size, rng), self._walls[real.name]
        frames, course = len(real.time), _first_course(real)
        run = simulate_herd(
            herd, place, walking, frames, real.interval, rng, course, walls, slow_seed, real.time[0]
        )
        seen = self._tracker.track(real, run.place.real, run.place.imag, run.walking, rng)
        return seen, run.counts(len(real.ids))

    def _pen(self, group: str) -> float:
        """A square pen has the mean width of the real outline."""
        return np.nan if (walls := self._walls[group]) is None else walls.mean() * np.pi / 2


def _walls(group: Group, gait: Gait) -> np.ndarray | None:
    """The outline of all places visited, if the animals crossed it too often to have been free."""
    window = gait.window(group.interval)
    place, state = group.matrix("x")[::window] + 1j * group.matrix("y")[::window], group.state[::window]
    visited = place[state != UNKNOWN]
    if not len(visited):
        return None
    walls = np.array([(visited * np.conj(normal)).real.max() for normal in NORMALS])
    width = (walls + np.roll(walls, len(walls) // 2)).max()
    walked = np.nansum(np.abs(np.diff(place, axis=0))[state[1:] == 1]) / place.shape[1]
    return walls if walked > _CROSSINGS * width else None


def _first_course(real: Group) -> complex:
    """That of the first walking: as many steps as it takes to outweigh a stray one."""
    steps = np.diff(real.place, axis=0)[(real.state[1:] == 1) & (real.state[:-1] == 1)]
    course = steps[: FEWEST_WINDOWS * len(real.ids)].sum()
    return course / abs(course) if course else 1
