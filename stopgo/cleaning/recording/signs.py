"""Signs that the frame moves, and not the animals.

In a jolt, all positions change their velocity at one instant and by one amount, to within the noise. Animals
that set off together do so one after another, and each at its own pace. Above all, one that is already
walking does not gain the speed of those that join it, as it does when the camera moves.

When they are carried, most animals move as one rigid body, while another walks its own way among them.

In a shift, they go from one standstill to another, and keep their places in the group all the way.

Animals do each of these now and then by chance. But they often miss it narrowly, and a camera does not.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stopgo.cleaning.recording.rigid import Agreement, agreement
from stopgo.cleaning.recording.scales import Places, Scale, scale_at
from stopgo.cleaning.track import runs

TOLERANCE = 2.5  # times the noise, which 96 % of the animals at rest keep within
_LARGE, _TELLING = 4, 5  # times the noise: the least motion that is noted, and that is evidence
_WALKING = 0.4  # of a brisk pace
_SHARP = 10  # times the noise in one frame: all then change within a quarter of a frame of each other
_SMOOTHEST = 2  # times the lag at which walking shows; over longer ones few animals keep still
_PERSISTENT = 1.4  # times as far in twice the time: walks then last longer than a few fixes
_FAR = 10  # times the noise: the least shift
_MANY = 6  # so many animals hardly ever change as one by chance
_MOST = 400  # moments that are examined for each sign


class Sign(NamedTuple):
    """How often a sign was `seen`, and how often it was `missed` by less than the tolerance again."""

    seen: int
    missed: int

    @property
    def excess(self) -> int:
        """Beyond what animals give: they miss at least half as often as they hit."""
        return self.seen - 2 * self.missed


def scales_of_jolts(places: Places, clear: Scale) -> list[Scale]:
    """From one frame, for a knock or a shake, to beyond the `clear` lag, for a gentle pan."""
    lags = [2**k for k in range(8) if 2**k <= _SMOOTHEST * clear.lag]
    return [scale for lag in lags if (scale := scale_at(places, lag, shared=True))]


def signs(places: Places, clear: Scale) -> Iterator[tuple[str, Sign]]:
    """Each by name. There are none if the fixes are too sparse to tell a walk from noise."""
    longer = scale_at(places, _SMOOTHEST * clear.lag, shared=True)
    if not longer or longer.pace < _PERSISTENT * clear.pace:
        return
    # If they hardly ever rest, the noise over a long lag is the wavering of their walk, and a march is rigid
    # to within that. Only sudden changes then tell of a camera.
    rest = longer.noise < longer.change_noise or not longer.measured
    for scale in scales_of_jolts(places, clear):
        if rest or scale.lag <= clear.lag:
            yield f"jolts over {scale.lag}", _jolted(places, scale)
    if rest:
        yield "carried", _carried(places, longer)
    if clear.measured:
        yield "shifts", _shifted(places, clear, longer)


def jolts(places: Places, scale: Scale) -> np.ndarray:
    """The rows of all jolts at one lag, whether or not animals could have made them."""
    if not len(rows := _peaks(places, scale)):
        return rows
    here = places.at[rows]
    change = places.later(scale.lag, rows) - 2 * here + places.later(-scale.lag, rows)
    # In a small group a walker must be among them, and its changes are more than noise.
    found = agreement(here, change, TOLERANCE * scale.change_noise * (1 if here.shape[1] >= _MANY else 1.5))
    return rows[_rigid_size(found, change) > _LARGE * scale.change_noise]


def quorum(known: np.ndarray) -> np.ndarray:
    """How many of so many animals must move as one: two in three, and all of a pair or a trio."""
    return np.where(known <= 3, np.maximum(known, 2), np.ceil(2 * known / 3))


def one_goes_its_own_way(found: Agreement, move: np.ndarray, scale: Scale) -> np.ndarray:
    """In which frames. One that stands, or that joins a march midway, goes a part of the others' way."""
    with np.errstate(all="ignore"):
        own = abs(move - found.fitted * (move / found.fitted).real.clip(0, 1))
    return np.asarray((own > _least_walk(scale)).any(axis=1))


def _jolted(places: Places, scale: Scale) -> Sign:
    rows = _some(_peaks(places, scale))
    if not len(rows):
        return Sign(0, 0)
    here, noise = places.at[rows], scale.change_noise
    before, after = here - places.later(-scale.lag, rows), places.later(scale.lag, rows) - here
    own = [abs(move - agreement(here, move, TOLERANCE * scale.noise).fitted) for move in (before, after)]
    # Of a pair, either could be the one that walks, so one of them must be seen to stand.
    known = np.isfinite(after - before).sum(axis=1)
    standing = (np.minimum(abs(before), abs(after)) < TOLERANCE * scale.noise).any(axis=1)
    walking = (np.minimum(*own) > _least_walk(scale)) & (standing | (known > 3))[:, None]

    def telling(tolerance: float) -> tuple[np.ndarray, np.ndarray]:
        found = agreement(here, after - before, tolerance * noise)
        size = _rigid_size(found, after - before)
        sharp = (size > _SHARP * scale.lag * noise) & (known > 3) & scale.measured
        added = (size > _TELLING * noise) & (found.agree & walking).any(axis=1)
        many = (size > _LARGE * noise) & (found.agree.sum(axis=1) - 2 * found.turns >= _MANY) & scale.measured
        return size > 0, sharp | added | many

    (rigid, seen), (_, loosely) = telling(TOLERANCE), telling(2 * TOLERANCE)
    return Sign(int(seen.sum()), int((loosely & ~rigid).sum()))


def _carried(places: Places, scale: Scale) -> Sign:
    rows = np.arange(0, len(places.at), scale.lag)
    move = places.later(scale.lag, rows) - places.at[rows]
    known = np.isfinite(move).sum(axis=1)
    moved = (abs(move) > (_TELLING - TOLERANCE) * scale.noise).sum(axis=1)
    some = _some(np.flatnonzero((known > 3) & (moved >= quorum(known))))
    if not len(some):
        return Sign(0, 0)
    here, move = places.at[rows[some]], move[some]

    def telling(tolerance: float) -> tuple[np.ndarray, np.ndarray]:
        found = agreement(here, move, tolerance * scale.noise)
        size = _rigid_size(found, move)
        return size > 0, (size > _TELLING * scale.noise) & one_goes_its_own_way(found, move, scale)

    (rigid, seen), (_, loosely) = telling(TOLERANCE), telling(2 * TOLERANCE)
    return Sign(int(seen.sum()), int((loosely & ~rigid).sum()))


def _shifted(places: Places, clear: Scale, longer: Scale) -> Sign:
    move = abs(places.later(clear.lag) - places.at)
    known, moved = np.isfinite(move).sum(axis=1), (move > TOLERANCE * clear.noise).sum(axis=1)
    first, end = runs((moved == known) & (known > 1))
    last = end + clear.lag
    some = _some(np.flatnonzero((first > 0) & (last < len(move))))
    first, last = first[some] - 1, last[some]
    unbroken = places.frames[last] - places.frames[first] == last - first
    if not len(first := first[unbroken]):
        return Sign(0, 0)
    last, here = last[unbroken], places.at[first]
    halfway, whole = (places.at[rows] - here for rows in ((first + last) // 2, last))

    def rigid(tolerance: float) -> np.ndarray:
        found, before = (agreement(here, move, tolerance * longer.noise) for move in (whole, halfway))
        return _rigid_size(found._replace(agree=found.agree & before.agree), whole) > _FAR * longer.noise

    seen = rigid(TOLERANCE)
    return Sign(int(seen.sum()), int((rigid(2 * TOLERANCE) & ~seen).sum()))


def _least_walk(scale: Scale) -> float:
    return max(_WALKING * scale.pace, _TELLING * scale.noise)


def _some(rows: np.ndarray) -> np.ndarray:
    return rows[:: len(rows) // _MOST + 1]


def _rigid_size(found: Agreement, moves: np.ndarray) -> np.ndarray:
    """The root mean square of the motion that a quorum shares, or 0."""
    count = found.agree.sum(axis=1)
    size = np.sqrt(np.where(found.agree, abs(found.fitted) ** 2, 0).sum(axis=1) / np.maximum(count, 1))
    return size * (count >= quorum(np.isfinite(moves).sum(axis=1)))


def _peaks(places: Places, scale: Scale) -> np.ndarray:
    """The rows at which most animals change their velocity, and do so more than just before and after."""
    stride = max(1, scale.lag // 2)
    rows = np.arange(0, len(places.at), stride)
    change = abs(places.later(scale.lag, rows) - 2 * places.at[rows] + places.later(-scale.lag, rows))
    known = np.isfinite(change).sum(axis=1)
    large = (change > (_LARGE - 1) * scale.change_noise).sum(axis=1)
    size = np.nansum(change, axis=1) / np.maximum(known, 1) * (large >= np.maximum(2, 0.6 * known))
    reach = scale.lag // stride
    padded = np.pad(size, reach)
    highest = size > 0
    for k in range(1, reach + 1):
        highest &= (size > padded[reach - k : -reach - k]) & (size >= padded[reach + k :][: len(size)])
    return rows[highest]
