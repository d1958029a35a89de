"""Which stretches of a study its simulations repeat. A large study is sampled."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.record.group import UNKNOWN, Group
from stopgo.record.record import Record
from stopgo.tracks.gait import Gait

# These two bound the time that a simulated study takes, whatever the size of the real one.
MOST_FIXES, _MOST_STRETCHES = 300_000, 60
FEWEST_PIECES = 6  # of a sample: enough to stand for all of a record, and few, since slow changes need length
_FEWEST_FRAMES = 200  # in a piece, however large the group, lest it show little but how it began
_GOLDEN = (5**0.5 - 1) / 2
FEWEST_WINDOWS = 10  # of smoothing; a shorter stretch shows little but how it began
_LEAST_SEEN = 0.6  # with less, animals come and go, and it would be wrong to simulate them all as there


def unbroken_stretches(record: Record, gait: Gait | None) -> list[Group]:
    """Each run of a group's clock, with the members that are ever seen in it, gaps and all."""
    found = []
    for group in record.groups:
        for first, last in group.runs:
            columns = np.flatnonzero((group.state[first:last] != UNKNOWN).any(axis=0))
            if len(columns) > 1 and last - first >= FEWEST_WINDOWS * (
                gait.window(group.interval) if gait else 1
            ):
                found.append(group.part(first, last, columns))
    if not found:
        raise NotEstimable("No unbroken record of two or more animals is long enough to simulate.")
    seen = sum(np.sum(own.state != UNKNOWN) for own in found) / sum(own.state.size for own in found)
    if seen < _LEAST_SEEN:
        raise NotEstimable(
            f"An animal is seen for only {seen:.0%} of its group's record, and a herd whose members come "
            "and go is not simulated."
        )
    return found


def sample_stretches(stretches: Sequence[Group], seed: int, room: int | None = None) -> list[Group]:
    """All, if there is `room` for their fixes. Otherwise pieces from all over the record, in order."""
    room = MOST_FIXES if room is None else room
    if len(stretches) <= _MOST_STRETCHES and sum(len(own.time) * own.size for own in stretches) <= room:
        return list(stretches)
    pieces = [(own, *ends) for own in stretches for ends in _cuts(own, room // FEWEST_PIECES)]
    # However many of these are taken, they lie evenly, and keep step with no daily rhythm.
    turns = (np.random.default_rng(seed).random() + np.arange(len(pieces)) * _GOLDEN) % 1
    chosen: list[int] = []
    for k in np.argsort(turns)[:_MOST_STRETCHES]:
        own, first, last = pieces[k]
        if (last - first) * own.size <= room or not chosen:
            chosen.append(k)
            room -= (last - first) * own.size
    return [own.part(first, last) for own, first, last in (pieces[k] for k in sorted(chosen))]


def _cuts(stretch: Group, most: int) -> Iterable[tuple[int, int]]:
    """The first frame, and the one past the last, of equal pieces that have at `most` so many fixes."""
    frames = len(stretch.time)
    count = -(-frames // max(_FEWEST_FRAMES, most // stretch.size))
    return pairwise(np.linspace(0, frames, count + 1).astype(int).tolist())
