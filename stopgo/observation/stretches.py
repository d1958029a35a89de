"""Which stretches of a study its simulations repeat. A large study is sampled."""

from collections.abc import Sequence

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.record.group import UNKNOWN, Group
from stopgo.record.record import Record
from stopgo.tracks.gait import Gait

# These two bound the time that a simulated study takes, whatever the size of the real one.
MOST_FIXES, _MOST_STRETCHES = 300_000, 60
FEWEST_WINDOWS = 10  # of smoothing; a shorter stretch shows little but how it began
_LEAST_SEEN = 0.6  # with less, animals come and go, and it would be wrong to simulate them all as there


def unbroken_stretches(record: Record, gait: Gait) -> list[Group]:
    """Each run of a group's clock, with the members that are ever seen in it, gaps and all."""
    found = []
    for group in record.groups:
        for first, last in group.runs:
            columns = np.flatnonzero((group.state[first:last] != UNKNOWN).any(axis=0))
            if len(columns) > 1 and last - first >= FEWEST_WINDOWS * gait.window(group.interval):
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


def sample_stretches(stretches: Sequence[Group], seed: int) -> list[Group]:
    """Whole ones while there is room, since slow changes need length. One is cut only to fill half of it."""
    chosen, room = {}, MOST_FIXES
    for k in np.random.default_rng(seed).permutation(len(stretches))[:_MOST_STRETCHES]:
        own = stretches[k]
        frames = room // own.size
        if frames >= len(own.time) or room > MOST_FIXES / 2:
            chosen[k] = own.part(0, max(frames, 2))
            room -= len(chosen[k].time) * own.size
    return [chosen[k] for k in sorted(chosen)]
