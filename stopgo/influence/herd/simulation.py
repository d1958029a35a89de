"""Simulate one group: tabulate its terms, and hand them to the compiled loop."""

from dataclasses import dataclass

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.influence.design import SLOW_CORRELATION
from stopgo.influence.herd.model import Herd
from stopgo.influence.herd.walk import Steering, Tables, blur, walk
from stopgo.influence.terms import Rule

NORMALS = np.exp(2j * np.pi * np.arange(16) / 16)  # an arena has a wall square to each of these
_ENTRIES = 256
_REACHES = 8  # beyond the nearest neighbour; in an even crowd, those further off weigh 0.3 % together
_FEWEST_FOR_GRID = 50
_LONGEST_STEP = 0.5  # of the distance at which the centre pulls as hard as the course, lest walkers overshoot
_MOST_STEPS = 10  # in a frame
_MOST_CANDIDATES = 1000  # for each fix


@dataclass(frozen=True)
class Run:
    """`place` (x + iy) and `walking` are frames by animals, and true: free of any error of observation.

    `switches` and `prompted` count each animal's starts (row 0) and stops (row 1).
    """

    place: np.ndarray
    walking: np.ndarray
    switches: np.ndarray
    prompted: np.ndarray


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
) -> Run:
    """One group, whose laws have an entry for each animal, from a first `place`, state and `course`.

    `walls` says how far the arena reaches along each of the `NORMALS`. Runs with one `slow_seed` share their
    slow terms. Raises NotEstimable if the animals would switch too often to compute.
    """
    slow_rng = rng if slow_seed is None else np.random.default_rng(slow_seed)
    tables, movement = _tabulate(herd, frames, interval, slow_rng), herd.movement
    if not tables.ceilings.mean(axis=1) @ tables.slow.mean(axis=1) * interval < _MOST_CANDIDATES:
        raise NotEstimable("The rates are too high to simulate: animals could switch many times in a frame.")
    steering = Steering(
        np.array(movement.speeds, float),
        float(movement.cohesion),
        float(movement.straying),
        float(movement.straying_time),
        float(movement.bending),
        float(movement.agility),
        NORMALS,
        np.array([] if walls is None else walls, float),
    )
    stride = steering.speeds.mean() * interval * movement.cohesion
    steps = int(np.clip(np.ceil(stride / _LONGEST_STEP), 1, _MOST_STEPS))
    place, walking = np.array(place, complex), np.array(walking, bool)
    cells, cell = _grid(place, tables)
    return Run(
        *walk(tables, steering, place, walking, complex(course), float(interval), steps, cells, cell, rng)
    )


def with_noise(place: np.ndarray, noise: np.ndarray, interval: float, rng: np.random.Generator) -> np.ndarray:
    """As recorded. A row of `noise` is an error's correlation time (s) and its size on each axis (m)."""
    memory, sd = noise[noise[:, 1] > 0].T
    with np.errstate(divide="ignore"):
        keep = np.exp(-interval / memory)
    seen = np.array(place, complex, order="C")
    blur(seen, keep, sd.copy(), rng)
    return seen


def _tabulate(herd: Herd, frames: int, interval: float, rng: np.random.Generator) -> Tables:
    rows = []
    for law, slow in zip(herd.laws.values(), _slow_terms(herd, frames, interval, rng), strict=True):
        rule, size = law.rule or Rule(), len(law.habits)
        others = max(1, size - 1)
        ages = np.log([law.memory.ages[0], 2 * law.memory.ages[-1]])
        memory = law.memory(np.exp(np.linspace(ages[0], ages[1], _ENTRIES)))
        # Every whole number of animals falls on an entry, so that a law of counts is exact.
        response = law.response(np.linspace(0, 1, others * -(-_ENTRIES // others) + 1), others)
        farthest = _REACHES * float(rule.reach or 0)
        counting = int(rule.by_rank(np.arange(others)).sum())
        gains = law.strengths - 1.0 if law.rule else np.zeros(size)
        sway = np.ones(size) if rule.sway is None else rule.sway.astype(float)
        rows.append(
            Tables(
                memory=memory,
                ages=ages,
                response=response,
                by_distance=rule.by_distance(np.linspace(0, farthest, _ENTRIES)),
                farthest=np.array(farthest),
                nearest=np.array(counting if counting < others else 0, np.int64),
                by_side=rule.by_side(np.array([-1.0, 0.0, 1.0])),
                own_heading=np.array(rule.own_heading),
                sway=sway,
                heaviest=np.array(sway.max() * (np.diff(response) >= 0).all()),
                habits=law.habits.astype(float),
                gains=gains,
                ceilings=memory.max() * law.habits * (1 + np.maximum(gains, 0)),
                slow=slow,
            )
        )
    return Tables(*map(np.array, zip(*rows, strict=True)))


def _slow_terms(herd: Herd, frames: int, interval: float, rng: np.random.Generator) -> list[np.ndarray]:
    """A fresh course of each slow term, by frame."""
    spacing = herd.start.slow_interval / interval
    knots = rng.standard_normal((int(frames / spacing) + 2, 2))
    knots[:, 1] = herd.slow_correlation * knots[:, 0] + np.sqrt(1 - herd.slow_correlation**2) * knots[:, 1]
    for k in range(1, len(knots)):
        knots[k] = SLOW_CORRELATION * knots[k - 1] + np.sqrt(1 - SLOW_CORRELATION**2) * knots[k]
    return [
        np.exp(law.spreads.get("slow", 0) * np.interp(np.arange(frames) / spacing, np.arange(len(own)), own))
        for law, own in zip(herd.laws.values(), knots.T, strict=True)
    ]


def _grid(place: np.ndarray, tables: Tables) -> tuple[int, float]:
    """An odd number of cells a side, and their width. Neither changes a rate; they only save time."""
    across = 4 * float(np.median(np.abs(place - place.mean())))
    cell = max(across / np.sqrt(len(place)), tables.farthest.max() / 4)
    if len(place) < _FEWEST_FOR_GRID or not cell:
        return 1, 1.0
    return 2 * int(np.sqrt(len(place))) + 1, float(cell)
