"""Loggers that fall silent at rest: their gaps begin and end in one place.

Gaps are named if they take over a tenth of the time, and end elsewhere at most a quarter as often as spans of
the same lengths just before them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stopgo.cleaning.track import Track

_ONE_PLACE = 1.5  # times a long step between two fixes in a row
_LONG = 0.9  # the centile of such a step
_MUCH = 0.1  # of the animals' time must lie in these gaps
_FEWEST = 8  # gaps that the animal would have walked out of, had they come at any time
_RARER = 4  # times fewer than that end elsewhere
_ALL_AT_ONCE = 0.9  # share of the gaps in which nobody is recorded: the group was not watched


class Silences(NamedTuple):
    """Of so many `gaps`, those that end `elsewhere`, and how many would if they came at any time.

    The rest take up `silent` of the animals' `seconds`. In those that are `shared`, nobody is recorded.
    """

    gaps: int = 0
    elsewhere: int = 0
    expected: int = 0
    shared: int = 0
    silent: float = 0.0
    seconds: float = 0.0

    @property
    def at_rest(self) -> bool:
        """Whether the gaps come when the animals rest, and take up much of the time."""
        return (
            self.silent > _MUCH * self.seconds
            and self.expected >= max(_FEWEST, _RARER * self.elsewhere)
            and self.shared < _ALL_AT_ONCE * self.gaps
        )


def find_silences(tracks: Sequence[Track], max_gap: float, bridge: bool) -> Silences:
    """Of gaps longer than `max_gap`. With `bridge`, those that end where they began are marked as rests."""
    gaps = [np.flatnonzero(np.diff(track.time) > max_gap) for track in tracks]
    seconds = sum(float(track.time[-1] - track.time[0]) for track in tracks)
    if not any(map(len, gaps)):
        return Silences(seconds=seconds)
    steps = np.concatenate(
        [
            np.delete(own.steps(), rows)[:: len(own) // 20_000 + 1]
            for own, rows in zip(tracks, gaps, strict=True)
        ]
    )
    radius = _ONE_PLACE * float(np.quantile(steps, _LONG)) if len(steps) else 0.0
    elsewhere, expected, silent, middles = 0, 0, 0.0, []
    for track, rows in zip(tracks, gaps, strict=True):
        begin, length = track.time[rows], track.time[rows + 1] - track.time[rows]
        rests = abs(track.places(rows + 1) - track.places(rows)) <= radius
        # As long a time that ends where the gap begins, or else one that follows it.
        other = np.where(begin - length >= track.time[0], begin - length, begin + length)
        moves = [
            np.diff(np.interp([other, other + length], track.time, own), axis=0) for own in (track.x, track.y)
        ]
        expected += int((np.hypot(*moves) > radius).sum())
        elsewhere += int((~rests).sum())
        silent += float(length[rests].sum())
        middles.append(begin + length / 2)
        if bridge:
            track.rests = begin[rests]
            track.faults["rest"] += int(rests.sum())
    middle = np.concatenate(middles)
    return Silences(len(middle), elsewhere, expected, _unwatched(tracks, gaps, middle), silent, seconds)


def _unwatched(tracks: Sequence[Track], gaps: Sequence[np.ndarray], times: np.ndarray) -> int:
    """At how many of these times every animal is in a gap that began and ends with the others'."""
    begins, ends = (
        np.concatenate([track.time[rows + k] for track, rows in zip(tracks, gaps, strict=True)])
        for k in (0, 1)
    )
    everyone = np.sort(np.concatenate([track.time for track in tracks]))
    after = np.searchsorted(everyone, times).clip(1)
    return int((everyone[after] - everyone[after - 1] > 0.8 * (ends - begins)).sum()) * (len(tracks) > 1)
