"""Any law as tables for the compiled loop. Each term gives its factor over the range of its measures."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from stopgo.influence.herd.walk import MEASURES, ROLES, Factors, Tables
from stopgo.influence.terms import Law, Term
from stopgo.influence.terms.response import response_table
from stopgo.influence.terms.share import acting_on, own_weights
from stopgo.influence.terms.term import ENTRIES

# By the number of measures: odd, so that 0 is an entry. From a hundredth of the herd's width to a hundred
# times it, entries are then under 3 % apart, or under 20 % for two measures.
_AXIS_ENTRIES = {1: 2049, 2: 257}
_DEGREES = 60.0  # the scale of an axis of bearings
_SIGNED = {"behind", "ahead", "left", "ahead_of_own", "bearing"}
_NEGLIGIBLE = np.exp(-8)  # of the nearest's weight; in an even crowd, all who weigh less add up to 0.3 %
_EVENLY = np.linspace(0, 1, ENTRIES)
_HUGE = 1e30  # stands for infinity, which cannot be interpolated


class Extent(NamedTuple):
    """What a run covers: the `time` of each frame, and the `width` of its herd, to within a factor of ten."""

    time: np.ndarray
    width: float
    interval: float = 1.0


def tabulate(laws: Sequence[Law], slow: np.ndarray, extent: Extent) -> tuple[Tables, Factors]:
    """For starts and for stops, given the course of each one's `slow` term."""
    rows = [_row(law, course, extent) for law, course in zip(laws, slow, strict=True)]
    by_role = [acting_on(role, law.terms) for law in laws for role in ROLES]
    terms = [term for own in by_role for term in own]
    measure, scale = np.full((len(terms), 2), -1), np.zeros((len(terms), 2))
    values, shape = [np.empty(0)], np.ones((len(terms), 2), np.int64)
    for k, term in enumerate(terms):
        axes = [
            _axis(name, len({*term.measures} - {"animal"}), len(laws[0].habits), extent)
            for name in term.measures
        ]
        measure[k, : len(axes)] = [MEASURES.index(name) for name in term.measures]
        scale[k, : len(axes)] = [own for _, own in axes]
        shape[k, : len(axes)] = [len(points) for points, _ in axes]
        grid = np.meshgrid(axes[0][0], axes[1][0], indexing="ij") if len(axes) > 1 else [axes[0][0]]
        values.append(_values(term, *grid).ravel())
    first, begins = np.cumsum([0, *map(len, by_role)]), np.cumsum([len(own) for own in values])
    factors = Factors(first, measure, np.sqrt(scale), begins, shape, np.concatenate(values))
    return Tables(*map(np.array, zip(*rows, strict=True))), factors


def _row(law: Law, slow: np.ndarray, extent: Extent) -> Tables:
    size = len(law.habits)
    others = max(1, size - 1)
    (ages, memory), response = law.memory.table, response_table(law.response, others)
    pull = math.prod(term.factor(others) for term in acting_on("pull", law.terms))
    gains = np.maximum((law.strengths - 1.0) * pull, -1) if law.rule else np.zeros(size)
    weighing = acting_on("weight", law.terms)
    read = {name for term in [*weighing, *acting_on("prompting", law.terms)] for name in term.measures}
    farthest, nearest = _farthest(weighing, extent), _nearest(weighing, others) if "rank" in read else 0
    ranked = nearest or (others if "rank" in read else int(bool(read & {"distance", "beyond"})))
    heaviest = 0.0
    if farthest and (np.diff(response) >= 0).all():  # if it can fall, no bound on the share bounds the rate
        heaviest = 1.01 * own_weights(weighing, np.arange(size)).max()  # with a margin for interpolation
    return Tables(
        memory=memory,
        ages=ages,
        response=response,
        falloff=_product(weighing, "beyond", farthest * _EVENLY),
        farthest=np.array(farthest),
        nearest=np.array(nearest, np.int64),
        ranked=np.array(ranked, np.int64),
        heaviest=np.array(heaviest),
        habits=law.habits.astype(float),
        gains=gains,
        ceilings=memory.max() * law.habits * (1 + np.maximum(gains, 0)),
        slow=slow,
    )


def _farthest(weighing: Sequence[Term], extent: Extent) -> float:
    """The metres beyond the nearest from which every weight is negligible; 0 if that cannot be known."""
    if {term.measures for term in weighing} - {("source",)} != {("beyond",)}:
        return 0.0
    beyond = _axis("beyond", 1, 0, extent)[0][_AXIS_ENTRIES[1] // 2 :]
    weight = _product(weighing, "beyond", beyond)
    negligible = weight < _NEGLIGIBLE * weight[0]
    return float(beyond[negligible.argmax()]) if (np.diff(weight) <= 0).all() else 0.0


def _nearest(weighing: Sequence[Term], others: int) -> int:
    """How many of the nearest have any weight; 0 if all may."""
    counting = np.flatnonzero(_product(weighing, "rank", np.arange(others))).max(initial=0) + 1
    return int(counting) if counting < others else 0


def _product(terms: Sequence[Term], measure: str, points: np.ndarray) -> np.ndarray:
    """Of those that read this measure alone."""
    own = (_values(term, points) for term in terms if term.measures == (measure,))
    return math.prod(own, start=np.ones(len(points)))


def _values(term: Term, *points: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):  # the ends of an axis lie far beyond any herd
        return np.minimum(np.fmax(term.factor(*points), 0.0, dtype=float), _HUGE)


def _axis(measure: str, axes: int, size: int, extent: Extent) -> tuple[np.ndarray, float]:
    """The points at which a measure is tabulated, and their scale, which is 0 if they are counted."""
    if measure == "time":
        return extent.time, 0.0
    if measure in ("animal", "source", "rank", "others"):
        return np.arange(size), 0.0
    scale = {"bearing": _DEGREES, "since": extent.interval}.get(measure, extent.width)
    return scale * _unit_axis(_AXIS_ENTRIES[axes], measure in _SIGNED), scale


@cache
def _unit_axis(count: int, signed: bool) -> np.ndarray:
    """The inverse of `walk._entry`, short of its ends, which would be at infinity."""
    through = np.linspace(-1, 1, count).clip(-1 + 1 / count, 1 - 1 / count)
    points = (through / (1 - np.abs(through))) ** 2
    return points * np.sign(through) if signed else points
