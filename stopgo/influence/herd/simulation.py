"""Simulate one group: tabulate its terms, and hand them to the compiled loop."""

from dataclasses import dataclass, field

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.influence.herd.model import Herd
from stopgo.influence.herd.tables import Extent, tabulate
from stopgo.influence.herd.walk import MOST_SWITCHES, Steering, Tables, walk
from stopgo.influence.terms.slow import fresh_courses
from stopgo.progress import check_cancelled
from stopgo.record.group import Switches

NORMALS = np.exp(2j * np.pi * np.arange(16) / 16)  # an arena has a wall square to each: a circle, within 2 %
_FEWEST_FOR_GRID = 50  # with fewer animals, a search outwards would reach most of them anyway
_LONGEST_STEP = 0.5  # of the distance at which the centre pulls as hard as the course, lest walkers overshoot
_MOST_STEPS = 10  # in a frame, which bounds the time that sparse fixes take
_MOST_CANDIDATES = 1000  # for each fix: no track could show so many switches


@dataclass(frozen=True)
class Run:
    """`place` (x + iy) and `walking` are frames by animals, and true: free of any error of observation.

    `switches` and `prompted` count each animal's starts (row 0) and stops (row 1). `timed` has every
    switch, in seconds from the first frame, and `slow` the factors of the slow terms by kind and frame.
    """

    place: np.ndarray
    walking: np.ndarray
    switches: np.ndarray
    prompted: np.ndarray
    timed: Switches = field(default_factory=Switches)
    slow: np.ndarray = field(default_factory=lambda: np.ones((2, 0)))

    def counts(self, tracked: int) -> np.ndarray:
        """Switches and prompted switches by kind, of the first so many animals."""
        return np.array([self.switches, self.prompted])[:, :, :tracked].sum(axis=2)


def simulate_herd(
    herd: Herd,
    place: np.ndarray,
    walking: np.ndarray,
    frames: int,
    interval: float,
    rng: np.random.Generator,
    course: complex = 1,
    walls: np.ndarray | None = None,
    slow_seed: int | None = None,
    begins: float = 0.0,
    played: np.ndarray | None = None,
) -> Run:
    """One group, whose laws have an entry for each animal, from a first `place`, state and `course`.

    `walls` says how far the arena reaches along each of the `NORMALS`. Runs with one `slow_seed` share their
    slow terms. The clock `begins` at so many seconds. Animals that do not move by themselves can have
    places `played`, as frames by animals. Raises NotEstimable if they would switch too often to compute.
    """
    check_cancelled()
    slow_rng = rng if slow_seed is None else np.random.default_rng(slow_seed)
    played = np.empty((0, len(place)), complex) if played is None else np.array(played, complex, order="C")
    place = played[0] if len(played) else place
    place, walking, movement = np.array(place, complex), np.array(walking, bool), herd.movement
    laws, spacing = list(herd.laws.values()), herd.start.slow_interval / interval
    spreads = [law.spreads.get("slow", 0) for law in laws]
    slow = fresh_courses(spreads, herd.slow_correlation, frames, spacing, slow_rng)
    width = max(float(np.median(np.abs(place - place.mean()))), float(np.mean(movement.speeds)) * interval)
    width = width or 1.0  # animals that stand on one point and cannot leave it
    tables, factors = tabulate(laws, slow, Extent(begins + np.arange(frames) * interval, width, interval))
    steering = Steering(
        np.array(movement.speeds, float),
        float(movement.cohesion),
        float(movement.straying),
        float(movement.straying_time),
        float(movement.bending),
        float(movement.agility),
        NORMALS,
        np.array([] if walls is None else walls, float),
        np.array(movement.partners or [-1] * len(place), np.int64),
        float(movement.gap),
    )
    tightness = max(movement.cohesion, 1 / movement.gap if movement.trailing else 0)
    stride = steering.speeds.mean() * interval * tightness
    steps = int(np.clip(np.ceil(stride / _LONGEST_STEP), 1, _MOST_STEPS))
    cells, cell = _grid(len(place), width, tables)
    most = float(_MOST_CANDIDATES * len(place) * frames)
    places, states, switches, prompted, timed, finished = walk(
        tables,
        factors,
        steering,
        place,
        walking,
        complex(course),
        float(interval),
        steps,
        cells,
        cell,
        most,
        played,
        rng,
    )
    if len(timed) > 3 * MOST_SWITCHES:
        raise NotEstimable(
            f"The rates are too high to simulate: a group switches over {MOST_SWITCHES:,} times."
        )
    if not finished:
        raise NotEstimable("The rates are too high to simulate: animals could switch many times in a frame.")
    time, animal, kind = timed.reshape(-1, 3).T
    return Run(places, states, switches, prompted, Switches(time, animal.astype(np.int64), kind == 0), slow)


def _grid(size: int, width: float, tables: Tables) -> tuple[int, float]:
    """An odd number of cells a side, and their width. Neither changes a rate; they only save time."""
    if size < _FEWEST_FOR_GRID:
        return 1, 1.0
    cell = max(4 * width / np.sqrt(size), tables.farthest.max() / 4)
    return 2 * int(np.sqrt(size)) + 1, float(cell)
