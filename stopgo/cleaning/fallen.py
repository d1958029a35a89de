"""A collar that has fallen off: it lies still to the end of its record, while the group goes on.

The others must go three times farther away than usual (a lone partner, six), for a tenth of the record, taken
as 60 to 1000 fixes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from stopgo.cleaning.jumps import STRAY
from stopgo.cleaning.track import Track, middle, places_at, runs

_SAMPLES = 200  # instants at which the group is looked at
_COMPANIONS = 20  # are enough to say where the group is
_FAR = 3  # times the distance from the others within which the animal kept nine tenths of the time
_STILL = 10  # the others go this many times farther than the collar's own jitter
# A laggard at the end of a record is no collar: it must be far for a tenth of the record, within these.
_FEWEST, _PLENTY = 60, 1000  # fixes


@dataclass(frozen=True)
class Fallen:
    """Where (x + iy) a collar lies and since when, and how far the others went, in metres."""

    id: str
    time: float
    place: complex
    left_by: float
    usual: float


def drop_fallen(tracks: Sequence[Track], keep: Sequence[str]) -> list[Fallen]:
    """Drop each such collar's fixes from when it came to rest, except for the animals in `keep`."""
    found = []
    for track in tracks:
        if track.id not in keep and len(track) >= _FEWEST and len(tracks) > 1:
            fallen = _fallen(track, tracks)
            found += [fallen] if fallen else []
    # Animals that lie down side by side are a party at rest.
    found = [one for one in found if sum(abs(one.place - each.place) <= one.usual for each in found) == 1]
    since = {one.id: one.time for one in found}
    for track in tracks:
        if track.id in since:
            track.drop(track.time >= since[track.id], "fallen")
    return found


def _fallen(track: Track, group: Sequence[Track]) -> Fallen | None:
    needed = int(np.clip(len(track) // 10, _FEWEST, _PLENTY))
    end = track.places(slice(-needed, None))
    place = complex(np.median(end.real), np.median(end.imag))
    jitter = float(np.quantile(abs(end - place), 0.9))
    start = _rest_begins(track, place, jitter)
    if len(track) - start < needed:
        return None
    others = list(islice((other for other in group if other is not track and len(other)), _COMPANIONS))
    resting = np.unique(np.linspace(start, len(track) - 1, _SAMPLES).astype(int))
    centre = middle(places_at(others, track.time[resting]))
    away = abs(centre - place)
    if not (away > _STILL * jitter).any():
        return None
    usual = _usual_distance(track, others, start)
    # One animal's stroll moves the centre of two by half, and that of more hardly at all.
    times = _FAR * (2 if len(others) == 1 else 1)
    far = away > max(times * usual, _STILL * jitter)
    if far.mean() * (len(track) - start) < needed or far[far.argmax() :].mean() < 0.5:
        return None
    known = centre[np.isfinite(centre)]
    if abs(known - known[0]).max() < np.nanmax(away) / 3:  # it is this animal that left, and all now rest
        return None
    return Fallen(track.id, float(track.time[start]), place, float(np.nanmax(away)), usual)


def _rest_begins(track: Track, place: complex, jitter: float) -> int:
    """The first fix of the last stay at `place`. A few stray fixes do not end a stay."""
    squared = (track.x - place.real) ** 2 + (track.y - place.imag) ** 2
    starts, ends = runs(squared > (3 * jitter) ** 2)
    real = ends[(ends - starts > STRAY) | (starts == 0)]
    start = int(real[-1]) if len(real) else 0
    return start + int((squared[start:] <= jitter**2).argmax()) if start < len(track) else start


def _usual_distance(track: Track, others: Sequence[Track], start: int) -> float:
    """How far from the others the animal used to keep; if it never moved, how far apart they keep."""
    if start >= _FEWEST / 2:
        rows = np.unique(np.linspace(0, start - 1, _SAMPLES).astype(int))
        apart = abs(track.places(rows) - middle(places_at(others, track.time[rows])))
    elif len(others) > 1:
        places = places_at(others, np.linspace(track.time[0], track.time[-1], _SAMPLES))
        apart = 2 * abs(places - middle(places)[:, None])
    else:
        return np.inf
    apart = apart[np.isfinite(apart)]
    return float(np.quantile(apart, 0.9)) if len(apart) else np.inf
