"""The compiled loops behind a `Scene`: where each animal is heading, and what it sees at any moment."""

import numpy as np

from stopgo.compiled import helper, kernel
from stopgo.record.group import UNKNOWN


@helper
def _length(step: complex) -> float:
    """Several times faster than `abs`."""
    return np.sqrt(step.real**2 + step.imag**2)


@kernel
def directions(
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


@kernel
def look(
    state: np.ndarray,
    switches: tuple[np.ndarray, ...],
    first: np.ndarray,
    member: np.ndarray,
    size: np.ndarray,
    zero: np.ndarray,
    at: np.ndarray,
    moving: bool,
    present: np.ndarray,
    other: np.ndarray,
) -> None:
    """Fill in who is `present`, and in the `other` state."""
    when, who, entered = switches
    wanted = np.int8(not moving)
    for row in range(len(at)):
        # The frame strictly before, so that two who switch at once do not prompt each other.
        frame, n = int(np.ceil(at[row])) - 1, size[row]
        states, seen, unlike = state[zero[row] + frame * n :], present[row], other[row]
        for j in range(n):
            seen[j], unlike[j] = states[j] != UNKNOWN, states[j] == wanted
        seen[member[row]] = unlike[member[row]] = False
        k = np.searchsorted(when, frame)
        while k < len(when) and when[k] < at[row]:
            j = who[k] - first[row]
            if 0 <= j < n:
                unlike[j] = seen[j] and entered[k] != moving
            k += 1


@helper
def _place(position: np.ndarray, zero: int, size: int, at: float) -> complex:
    fix, part = zero + int(at) * size, at % 1
    return position[fix] + part * (position[fix + size] - position[fix]) if part else position[fix]


@kernel
def locate(
    position: np.ndarray,
    member: np.ndarray,
    size: np.ndarray,
    zero: np.ndarray,
    moments: np.ndarray,
    logged: bool,
    offset: np.ndarray,
    present: np.ndarray,
    other: np.ndarray,
) -> None:
    """Fill in each `offset`. One with no position is not seen; but in a log it is, at the mean distance."""
    for row in range(len(member)):
        n, total, located, lost = size[row], 0.0, 0, False
        here = _place(position, zero[row] + member[row], n, moments[row, 0])
        for j in range(n):
            if present[row, j]:
                apart = _place(position, zero[row] + j, n, moments[row, 1]) - here
                if np.isfinite(apart.real + apart.imag):
                    offset[row, j], located = apart, located + 1
                    total += _length(apart) if logged else 0.0
                elif logged:
                    offset[row, j], lost = np.nan, True
                else:
                    present[row, j] = other[row, j] = False
        for j in range(n if lost else 0):
            if np.isnan(offset[row, j].real):
                offset[row, j] = total / max(located, 1)


@kernel
def lapses(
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
