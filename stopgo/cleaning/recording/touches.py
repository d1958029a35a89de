"""Identities exchanged as two animals touch, so that one seems to start just as the other stops.

Between two frames, each animal's past is joined to a future. A join costs more the less the step fits the
velocities on either side, and the more those differ. Two animals are exchanged where that costs far less.
"""

from typing import NamedTuple

import numpy as np

from stopgo.cleaning.recording.scales import Places, Scale, clear_scale, scale_at
from stopgo.cleaning.resample import ranges

_CLEAR = 8  # times the noise that a walk must cover, to give a velocity
_UNSTEADY = 0.2  # share by which a walker's velocity changes from one window to the next
_ODD = 2.5  # times the noise: an animal whose join fits better than this needs no other
_IN_REACH = 2.5  # brisk steps: no join is longer
_NEIGHBOURS = 8  # odd animals on either side, along one axis, with which one is compared
GAINS = (6, 8, 16)  # in log-likelihood, above which exchanges are counted
_SURE = 8  # an exchange that gains less may be undone wrongly
_SHAM_LAGS = (-4, -3, 3, 4)  # windows by which one of the pair is delayed, to show what chance gives
_BEYOND_CHANCE = 3  # standard deviations, down to which the excess of exchanges is undone
_USUAL_TOUCH = 0.95  # centile of the distance at which exchanges were seen
_ROUNDS = 10
_TINY = np.finfo(float).tiny


class Noise(NamedTuple):
    """Over one frame, and over the window that gives a velocity."""

    step: Scale
    window: Scale


class _Joins(NamedTuple):
    """The places on either side of a join, and the velocities (per frame) before and after."""

    end: np.ndarray
    start: np.ndarray
    before: np.ndarray
    after: np.ndarray

    def of(self, *index: np.ndarray) -> "_Joins":
        return _Joins(*(each[index] for each in self))

    def on_to(self, other: "_Joins") -> "_Joins":
        return _Joins(self.end, other.start, self.before, other.after)


class Exchanges(NamedTuple):
    """Animals `a` and `b` might trade names after each of `rows`, at this `gain` in log-likelihood."""

    rows: np.ndarray
    a: np.ndarray
    b: np.ndarray
    gain: np.ndarray


class Retraced(NamedTuple):
    """For each frame and animal, the column that is the `source` of its position. For each animal, how many
    exchanges were `undone`, and whether it is `unsure` that it is the same one throughout. The `reach` of a
    touch is in metres."""

    source: np.ndarray
    undone: np.ndarray
    unsure: np.ndarray
    reach: float


def noise_of(places: Places) -> Noise | None:
    """None if the record is too short to tell."""
    step, window = scale_at(places, 1), clear_scale(places, _CLEAR)
    return Noise(step, window) if step and window else None


def count_exchanges(places: Places, noise: Noise) -> tuple[np.ndarray, np.ndarray]:
    """For each of the `GAINS`, how many exchanges gain more, and how many would by chance."""
    _, seen, chance = _survey(places, noise)
    return seen, chance


def retrace(places: Places, noise: Noise) -> Retraced:
    """Untangle the paths frame by frame, and then undo the exchanges that only show over a longer window."""
    from stopgo.cleaning.recording.untangle import untangle  # only a record with exchanges needs numba

    source = np.tile(np.arange(places.at.shape[1], dtype=np.int32), (len(places.at), 1))
    found, seen, chance = _survey(places, noise)
    reach = 0.0
    if excess := _excess(seen, chance):
        rows, a, b = (each[:excess] for each in found[:3])
        apart = np.minimum(*(abs(places.at[rows + k, a] - places.at[rows + k, b]) for k in (0, 1)))
        reach = max(float(np.quantile(apart, _USUAL_TOUCH)), _ODD * noise.step.noise)
        source = untangle(places, noise.step, reach, excess)
        _undo_excess(places, noise, source)
    sure = np.zeros(source.shape, bool)
    for animal in (found.a, found.b):
        sure[found.rows, animal] = found.gain > _SURE
    undone = np.diff(source, axis=0) != 0
    unsure = undone & ~np.take_along_axis(sure, source, 1)[:-1]
    return Retraced(source, undone.sum(axis=0), unsure.any(axis=0), reach)


def _excess(seen: np.ndarray, chance: np.ndarray) -> int:
    return int(np.where(seen - chance > _BEYOND_CHANCE * np.sqrt(chance), seen - chance, 0).max())


def _undo_excess(places: Places, noise: Noise, source: np.ndarray) -> None:
    """The likeliest exchanges, until no more are left than chance gives.

    One animal does sometimes start as its neighbour stops. To undo those too would pass for holding back.
    """
    for _ in range(_ROUNDS):
        found, seen, chance = _survey(places.rearranged(source), noise)
        if not (excess := _excess(seen, chance)):
            return
        best = np.argsort(found.rows[:excess], kind="stable")
        now, firsts = np.arange(source.shape[1]), found.rows[best] + 1
        for a, b, first, end in zip(found.a[best], found.b[best], firsts, [*firsts[1:], None], strict=True):
            now = np.where(now == a, b, np.where(now == b, a, now))
            source[first:end] = source[first:end, now]


def _survey(places: Places, noise: Noise) -> tuple[Exchanges, np.ndarray, np.ndarray]:
    """The exchanges from the likeliest on, and the counts of `count_exchanges`."""
    joins, lag = _joins(places, noise), noise.window.lag
    rows, animal = _odd(joins, noise)
    odd = joins.of(rows, animal)

    def exchanges(delay: int) -> Exchanges:
        """With the later animal of each pair so many frames off."""
        first, second = _near_pairs(rows, odd.end.real, delay)
        tried = animal[first] < animal[second]
        first, second = first[tried], second[tried]
        tried = abs(odd.start[second] - odd.end[first]) < _IN_REACH * noise.step.pace
        first, second = first[tried], second[tried]
        gains = _gain(odd.of(first), odd.of(second), noise)
        return _best(Exchanges(rows[first], animal[first], animal[second], gains), lag)

    found, *shams = (exchanges(k * lag) for k in (0, *_SHAM_LAGS))
    seen, *chance = ((each.gain[:, None] > GAINS).sum(axis=0) for each in (found, *shams))
    return found, seen, np.mean(chance, axis=0)


def _joins(places: Places, noise: Noise) -> _Joins:
    lag, start = noise.window.lag, places.later(1)
    return _Joins(
        places.at, start, (places.at - places.later(-lag)) / lag, (places.later(lag + 1) - start) / lag
    )


def _misfits(joins: _Joins, noise: Noise) -> list[tuple[np.ndarray, np.ndarray]]:
    """Of the step and of the velocity, each squared and with its variance."""
    turn = joins.after - joins.before
    turned, off = _squared(turn), joins.start - joins.end - joins.before
    # A switch within the step puts it anywhere between the two velocities.
    off -= turn * ((off * turn.conj()).real / np.maximum(turned, _TINY)).clip(0, 1)
    speeds = _squared(joins.before), _squared(joins.after)
    lag = noise.window.lag
    return [
        (_squared(off), noise.step.noise**2 * (1 + 1 / lag) + _UNSTEADY**2 * np.maximum(*speeds) / 2),
        (turned, 2 * (noise.window.noise / lag) ** 2 + _UNSTEADY**2 * np.minimum(*speeds)),
    ]


def _squared(values: np.ndarray) -> np.ndarray:
    return values.real**2 + values.imag**2


def _surprise(misfit: np.ndarray | float) -> np.ndarray:
    """Of a square over its variance, by Student's law (3 degrees of freedom): animals do start and stop."""
    return np.asarray(2.5 * np.log1p(misfit / 3))


def _cost(joins: _Joins, noise: Noise) -> np.ndarray:
    """Less the log-likelihood."""
    step, velocity = (np.log(usual) + _surprise(own / usual) for own, usual in _misfits(joins, noise))
    return np.asarray(step + velocity)


def _odd(joins: _Joins, noise: Noise) -> tuple[np.ndarray, ...]:
    """The rows and animals whose own join fits badly."""
    step, velocity = (own / usual for own, usual in _misfits(joins, noise))
    return np.nonzero(np.maximum(step, velocity) > _ODD**2)


def _gain(one: _Joins, other: _Joins, noise: Noise) -> np.ndarray:
    kept = _cost(one, noise) + _cost(other, noise)
    return np.asarray(kept - _cost(one.on_to(other), noise) - _cost(other.on_to(one), noise))


def _near_pairs(rows: np.ndarray, x: np.ndarray, delay: int) -> tuple[np.ndarray, np.ndarray]:
    """Each entry with those `delay` rows on that come nearest to it along one axis."""
    rank = np.argsort(np.argsort(x))
    order = np.argsort(rows * len(x) + rank)
    place = np.searchsorted((rows * len(x) + rank)[order], (rows + delay) * len(x) + rank)
    low = np.maximum(np.searchsorted(rows, rows + delay), place - _NEIGHBOURS)
    high = np.minimum(np.searchsorted(rows, rows + delay, "right"), place + _NEIGHBOURS + 1)
    return np.repeat(np.arange(len(x)), high - low), order[ranges(low, high - 1)]


def _best(found: Exchanges, lag: int) -> Exchanges:
    """From the likeliest on, those that gain more than any other of either animal at about that time."""
    taken: set[tuple[int, int]] = set()
    best = []
    worth = np.flatnonzero(found.gain > GAINS[0])
    worth = worth[np.argsort(-found.gain[worth], kind="stable")]
    for k, row, a, b in zip(worth.tolist(), *(each[worth].tolist() for each in found[:3]), strict=True):
        if (row, a) not in taken and (row, b) not in taken:
            best.append(k)
            taken.update((near, own) for near in range(row - lag, row + lag + 1) for own in (a, b))
    return Exchanges(*(each[np.array(best, int)] for each in found))
