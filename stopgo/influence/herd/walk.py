"""The compiled loop. It knows no rate: it looks up tables that `tables.py` makes from the terms.

Switches come in continuous time, by thinning: candidates arrive at a rate that no animal exceeds, and each
is taken with the chance that its true rate bears to that. Headings, and the terms on the rate, change
only from step to step.
"""

from typing import NamedTuple

import numpy as np

from stopgo.compiled import helper, kernel

ROLES = ("rate", "weight", "prompting")
_RATE, _WEIGHT, _PROMPTING = range(len(ROLES))
# As in `View`: first those of the animal, and then those of a neighbour.
MEASURES: tuple[str, ...] = ("time", "others", "apart", "behind", "off_centre", "animal")
_TIME, _OTHERS, _APART, _BEHIND, _OFF_CENTRE, _ANIMAL = range(len(MEASURES))
MEASURES += ("source", "distance", "beyond", "rank", "ahead", "left", "ahead_of_own", "since", "bearing")
_SOURCE, _DISTANCE, _BEYOND, _RANK, _AHEAD, _LEFT, _AHEAD_OF_OWN, _SINCE, _BEARING = range(
    _ANIMAL + 1, len(MEASURES)
)
_MOST_HASTE = 1.5  # a follower's pace over its partner's, and the converse: it must still be seen to walk
MOST_SWITCHES = 30_000_000  # of one run: each takes about 50 bytes
_LONG_AGO = 1e9  # seconds: when the animals last switched, as a run begins


class Tables(NamedTuple):
    """Row 0 of each array is for starts, and row 1 for stops."""

    memory: np.ndarray  # evenly in the log of age, between the two `ages`
    ages: np.ndarray
    response: np.ndarray  # evenly in the share
    # These five only save time: they say when the neighbours not yet seen cannot matter.
    falloff: np.ndarray  # of weight, evenly in the distance beyond the nearest, up to `farthest`
    farthest: np.ndarray  # 0 where distance sets no bound
    nearest: np.ndarray  # how many count; 0 for all
    ranked: np.ndarray  # how many of the least distances must be known
    heaviest: np.ndarray  # the most that an animal's own weight can be; 0 where that bounds nothing
    habits: np.ndarray
    gains: np.ndarray  # strength less 1
    ceilings: np.ndarray  # each animal's highest rate, with the slow term and the terms on the rate at 1
    slow: np.ndarray  # by frame


class Factors(NamedTuple):
    """A table for each term: those of starts in each of the `ROLES`, and then those of stops."""

    first: np.ndarray  # where the terms of each kind and role begin
    measure: np.ndarray  # of its rows and of its columns; -1 if it has one column
    scale: np.ndarray  # the root of that of each axis; 0 where the measure is a count
    begins: np.ndarray  # where it begins in `values`
    shape: np.ndarray
    values: np.ndarray


class Steering(NamedTuple):
    """As in `Movement`. The arena is where no place reaches further than `walls` along the `normals`."""

    speeds: np.ndarray
    cohesion: float
    straying: float
    straying_time: float
    bending: float
    agility: float
    normals: np.ndarray
    walls: np.ndarray
    partners: np.ndarray
    gap: float


@kernel
def walk(
    tables: Tables,
    factors: Factors,
    steering: Steering,
    place: np.ndarray,
    walking: np.ndarray,
    course: complex,
    interval: float,
    steps: int,
    cells: int,
    cell: float,
    most: float,
    played: np.ndarray,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray, bool]:
    """Places and states by frame; each animal's switches and prompted switches by kind; the time, animal and
    kind of every switch, end to end; and whether it finished within the `most` candidates, and switches.

    There are `steps` in a frame. Neighbours are sought on a grid of `cells` by `cells`, each `cell` wide,
    which wraps around so that no herd can leave it. `place` and `walking` are changed. If there are places
    to be `played`, the animals are put at those in each frame.
    """
    frames, n, step = tables.slow.shape[1], len(place), interval / steps
    places, states = np.empty((frames, n), np.complex128), np.empty((frames, n), np.bool_)
    switches, prompted = np.zeros((2, n), np.int64), np.zeros((2, n), np.int64)
    timed = [0.0][:0]  # an empty list whose type is known
    velocity, heading = np.zeros(n, np.complex128), np.full(n, course)
    pace, stray, switched = np.empty(n), np.empty(n), np.full(n, -_LONG_AGO)
    first, following = np.empty(cells * cells, np.int64), np.empty(n, np.int64)
    found, apart, closest = np.empty(n, np.int64), np.empty(n), np.empty(n)
    running, slack = np.zeros((2, n + 1)), 0.0
    on_rate, seen = np.ones((2, n)), np.zeros(_BEARING + 1)
    varying = _count(factors, 0, _RATE) + _count(factors, 1, _RATE) > 0
    spaced, aimed = (factors.measure == _APART).any(), (factors.measure == _BEARING).any()
    for i in range(n):
        pace[i] = steering.speeds[int(rng.random() * len(steering.speeds))]
        stray[i] = steering.straying * rng.standard_normal()
        for kind in range(2):
            running[kind, i + 1] = running[kind, i] + tables.ceilings[kind, i]
    for speed in steering.speeds:
        slack = max(slack, 2 * speed * step)  # how far two may close in after the grid was filled
    free = np.count_nonzero(steering.partners < 0)
    slack *= 1 if free == n else _MOST_HASTE
    keep = np.exp(-step / steering.straying_time)
    jolt = steering.straying * np.sqrt(1 - keep**2)
    sharpest = _turn(min(steering.agility * step, np.pi))
    wait = rng.standard_exponential()  # to the next candidate, in expected candidates

    for frame in range(frames):
        for i in range(n):
            place[i] = played[frame, i] if len(played) else place[i]
            places[frame, i], states[frame, i] = place[i], walking[i]
        for part in range(steps if frame + 1 < frames else 0):
            centre, middle, covered = 0j, 0j, 0.0  # the middle is that of those who walk after nobody
            for i in range(n):
                centre += place[i] * (1 / n)
                middle += place[i] * ((steering.partners[i] < 0) / free)
                covered += pace[i] * walking[i] * step / n
            if covered > 0:
                course = course * _turn(np.sqrt(steering.bending * covered) * rng.standard_normal())
            for i in range(n):
                if walking[i]:
                    stray[i] = keep * stray[i] + jolt * rng.standard_normal()
                    aim, speed = _steered(steering, i, place, pace, course, middle, stray[i])
                    heading[i] = _towards(heading[i], aim, sharpest)
                    velocity[i] = speed * heading[i]
            _fill_grid(place, cells, cell, first, following)
            for i in range(n if varying else 0):
                seen[_ANIMAL] = i
                seen[_TIME], seen[_OTHERS], seen[_OFF_CENTRE] = frame, n - 1, abs(centre - place[i])
                seen[_BEHIND], seen[_APART] = (
                    _along(centre - place[i], course),
                    _apart(place, i) if spaced else 0,
                )
                for kind in range(2):
                    on_rate[kind, i] = _product(factors, kind, _RATE, seen)
                    running[kind, i + 1] = running[kind, i] + tables.ceilings[kind, i] * on_rate[kind, i]
            starting = running[0, n] * tables.slow[0, frame]
            total = starting + running[1, n] * tables.slow[1, frame]
            most -= total * step
            if not most > 0 or len(timed) > 3 * MOST_SWITCHES:
                return places, states, switches, prompted, np.array(timed), False

            begun, now = (frame * steps + part) * step, 0.0
            while wait < total * (step - now):
                now += wait / total
                wait, draw = rng.standard_exponential(), rng.random() * total
                kind = int(draw >= starting)
                draw = (draw - kind * starting) / tables.slow[kind, frame]
                i = _owner(running, kind, draw)
                if walking[i] != kind:
                    continue
                draw -= running[kind, i]  # what is left of it is uniform below this animal's ceiling
                young, old = tables.ages[kind, 0], tables.ages[kind, 1]
                age = (np.log(begun + now - switched[i]) - young) / (old - young)
                own = tables.habits[kind, i] * _at(tables.memory, kind, age) * on_rate[kind, i]
                gain = tables.gains[kind, i]
                if draw >= own * (1 + max(gain, 0.0)):
                    continue
                others_matter = draw >= own * (1 + min(gain, 0.0))
                if others_matter and not _taken(
                    tables, factors, kind, i, draw, own, place, velocity, now, walking, course, heading[i],
                    switched, begun + now, aimed, cells, cell, slack, first, following, found, apart, closest,
                    seen,
                ):  # fmt: skip
                    continue
                switches[kind, i] += 1
                prompted[kind, i] += draw >= own
                timed.extend((begun + now, float(i), float(kind)))
                walking[i], switched[i] = kind == 0, begun + now
                # `place` is where it would have been at the step's beginning, had it always moved so.
                place[i] += velocity[i] * now
                velocity[i] = 0j
                if walking[i]:
                    pace[i] = steering.speeds[int(rng.random() * len(steering.speeds))]
                    heading[i], speed = _steered(steering, i, place, pace, course, middle, stray[i])
                    velocity[i] = speed * heading[i]
                    place[i] -= velocity[i] * now
            wait -= total * (step - now)

            for i in range(n):
                place[i] += velocity[i] * step
                for k in range(len(steering.walls)):
                    normal = steering.normals[k]
                    beyond = _along(place[i], normal) - steering.walls[k]
                    if beyond > 0:
                        place[i] -= beyond * normal
                        course = _reflected(course, normal)
    return places, states, switches, prompted, np.array(timed), True


@helper
def _turn(angle: float) -> complex:
    return complex(np.cos(angle), np.sin(angle))


@helper
def _along(vector: complex, direction: complex) -> float:
    return vector.real * direction.real + vector.imag * direction.imag


@helper
def _reflected(course: complex, normal: complex) -> complex:
    return course - 2 * max(0.0, _along(course, normal)) * normal


@helper
def _aim(course: complex, pull: complex, stray: float) -> complex:
    aim = course + pull
    length = np.sqrt(_along(aim, aim))
    return (aim * (1 / length) if length > 0 else course) * _turn(stray)


@helper
def _steered(
    steering: Steering,
    i: int,
    place: np.ndarray,
    pace: np.ndarray,
    course: complex,
    middle: complex,
    stray: float,
) -> tuple[complex, float]:
    """A walker's aim and speed. One that has a partner makes for it, at the pace that keeps the gap."""
    partner = steering.partners[i]
    if partner < 0:
        return _aim(course, steering.cohesion * (middle - place[i]), stray), pace[i]
    offset = place[partner] - place[i]
    distance = np.sqrt(_along(offset, offset))
    haste = min(max(distance / steering.gap, 1 / _MOST_HASTE), _MOST_HASTE)
    return offset * (1 / distance) if distance > 0 else course, pace[partner] * haste


@helper
def _towards(heading: complex, aim: complex, sharpest: complex) -> complex:
    turn = aim * heading.conjugate()
    if turn.real >= sharpest.real:
        return aim
    return heading * (sharpest if turn.imag > 0 else sharpest.conjugate())


@helper
def _at(table: np.ndarray, kind: int, through: float) -> float:
    """A row's value, `through` from 0 at its first entry to 1 at its last."""
    last = table.shape[1] - 1
    position = min(max(through, 0.0), 1.0) * last
    low = min(int(position), last - 1)
    return table[kind, low] + (position - low) * (table[kind, low + 1] - table[kind, low])


@helper
def _apart(place: np.ndarray, i: int) -> float:
    least = np.inf if len(place) > 1 else 0.0
    for j in range(len(place)):
        if j != i:
            least = min(least, _along(place[j] - place[i], place[j] - place[i]))
    return np.sqrt(least)


@helper
def _count(factors: Factors, kind: int, role: int) -> int:
    return factors.first[kind * len(ROLES) + role + 1] - factors.first[kind * len(ROLES) + role]


@helper
def _entry(measure: float, scale: float, count: int) -> float:
    """Where a measure falls among the entries of an axis, which are closest near 0 and reach to any size."""
    if scale == 0:
        return measure
    root = np.sqrt(abs(measure))
    return (1 + np.copysign(root / (scale + root), measure)) * (count - 1) * 0.5


@helper
def _product(factors: Factors, kind: int, role: int, seen: np.ndarray) -> float:
    """Of the terms in one role, at the measures that were `seen`: straight between entries."""
    product, first = 1.0, factors.first[kind * len(ROLES) + role]
    for k in range(first, first + _count(factors, kind, role)):
        down = _entry(seen[factors.measure[k, 0]], factors.scale[k, 0], factors.shape[k, 0])
        row, columns = int(down), factors.shape[k, 1]
        if columns == 1:
            product *= _between(factors.values, factors.begins[k] + row, down - row)
            continue
        across = _entry(seen[factors.measure[k, 1]], factors.scale[k, 1], columns)
        at, part = factors.begins[k] + row * columns + int(across), across - int(across)
        value = _between(factors.values, at, part)
        if down > row:
            value += (down - row) * (_between(factors.values, at + columns, part) - value)
        product *= value
    return product


@helper
def _between(values: np.ndarray, at: int, part: float) -> float:
    return values[at] + part * (values[at + 1] - values[at]) if part > 0 else values[at]


@helper
def _owner(running: np.ndarray, kind: int, draw: float) -> int:
    """The animal in whose part of the running total the draw falls."""
    low, left = 0, running.shape[1] - 1
    while left > 1:
        half = left // 2
        low += half * (running[kind, low + half] <= draw)
        left -= half
    return low


@helper
def _fill_grid(place: np.ndarray, cells: int, cell: float, first: np.ndarray, following: np.ndarray) -> None:
    """Each cell's animals as a chain, from its `first` through each one's `following` to -1."""
    if cells > 1:
        for k in range(len(first)):
            first[k] = -1
        for i in range(len(place)):
            k = (
                int(np.floor(place[i].real / cell)) % cells * cells
                + int(np.floor(place[i].imag / cell)) % cells
            )
            following[i], first[k] = first[k], i


@helper
def _taken(
    tables: Tables,
    factors: Factors,
    kind: int,
    i: int,
    draw: float,
    own: float,
    place: np.ndarray,
    velocity: np.ndarray,
    now: float,
    walking: np.ndarray,
    course: complex,
    heading: complex,
    switched: np.ndarray,
    clock: float,
    aimed: bool,
    cells: int,
    cell: float,
    slack: float,
    first: np.ndarray,
    following: np.ndarray,
    found: np.ndarray,
    apart: np.ndarray,
    closest: np.ndarray,
    seen: np.ndarray,
) -> bool:
    """Whether the draw is below the animal's rate. It looks outwards until the rest cannot change that.

    `found`, `apart` and `closest` are room for the others, their distances, and the least of those, and
    `seen` for the measures of one. Its bearing is slow to find, and is left out unless a term is `aimed`.
    """
    here, count, weighed, prompting, whole = place[i] + velocity[i] * now, 0, 0, 0.0, 0.0
    farthest, nearest, gain = tables.farthest[kind], tables.nearest[kind], tables.gains[kind, i]
    ranked, gridded = tables.ranked[kind], (farthest > 0 or nearest > 0) and cells > 1
    alike = _count(factors, kind, _WEIGHT) + _count(factors, kind, _PROMPTING) == 0
    for k in range(ranked):
        closest[k] = np.inf
    column, row = int(np.floor(place[i].real / cell)), int(np.floor(place[i].imag / cell))
    for ring in range(cells // 2 + 1 if gridded else 1):
        before = count
        if gridded:
            for across in range(-ring, ring + 1):
                for up in range(-ring, ring + 1, 1 if abs(across) == ring else 2 * ring):
                    j = first[(column + across) % cells * cells + (row + up) % cells]
                    while j >= 0:
                        found[count] = j
                        count, j = count + (j != i), following[j]
        else:
            for j in range(len(place)):
                found[count] = j
                count += j != i
        for k in range(before, count if ranked else 0):
            offset = place[found[k]] + velocity[found[k]] * now - here
            distance = apart[k] = np.sqrt(_along(offset, offset))
            for rank in range(ranked):
                closest[rank], distance = min(closest[rank], distance), max(closest[rank], distance)
        clear = ring * cell - slack  # nobody unseen is nearer
        complete = count == len(place) - 1 or clear > (
            closest[nearest - 1] if nearest else closest[0] + farthest
        )
        if not complete and (nearest or clear < closest[0] or not tables.heaviest[kind]):
            continue
        for k in range(weighed, count):
            j, weight, prompts = found[k], 1.0, 1.0
            if (nearest and apart[k] > closest[nearest - 1]) or 0 < farthest < apart[k] - closest[0]:
                continue
            if not alike:
                offset, rank = place[j] + velocity[j] * now - here, 0
                while rank < ranked - 1 and closest[rank] < apart[k]:
                    rank += 1
                seen[_ANIMAL], seen[_SOURCE], seen[_RANK], seen[_SINCE] = i, j, rank, clock - switched[j]
                seen[_DISTANCE], seen[_BEYOND] = apart[k], apart[k] - closest[0]
                seen[_AHEAD], seen[_LEFT] = _along(offset, course), _along(offset, 1j * course)
                seen[_AHEAD_OF_OWN] = _along(offset, heading)
                if aimed:
                    seen[_BEARING] = np.degrees(np.arctan2(_along(offset, 1j * heading), seen[_AHEAD_OF_OWN]))
                weight = _product(factors, kind, _WEIGHT, seen)
                if walking[j] != walking[i]:
                    prompts = _product(factors, kind, _PROMPTING, seen)
            whole += weight
            prompting += weight * prompts * (walking[j] != walking[i])
        if complete:
            break
        weighed, unseen = count, (len(place) - 1 - count) * tables.heaviest[kind]
        unseen *= _at(tables.falloff, kind, (clear - closest[0]) / farthest)
        least = 1 + gain * _at(tables.response, kind, prompting / (whole + unseen))
        most = 1 + gain * _at(tables.response, kind, (prompting + unseen) / (whole + unseen))
        if (draw < own * least) == (draw < own * most):
            return draw < own * least
    return draw < own * (1 + gain * _at(tables.response, kind, prompting / whole if whole > 0 else 0.0))
