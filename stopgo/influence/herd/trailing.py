"""Animals that walk after a partner, as in a tandem pair or a file: who does, and how closely."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stopgo.influence.herd.movement import MEDIAN_DEVIATION, unit, walking_steps
from stopgo.influence.scene import SPACING_FRAMES
from stopgo.observation.stretches import FEWEST_WINDOWS
from stopgo.record.group import Group
from stopgo.tracks.gait import Gait

# The mean, over all its steps, of the cosine between its way and its partner, taken as 0 whenever another is
# nearer. Neighbours in a herd stay far below this, and a follower is near 1.
_STEADY = 0.6


class Trailing(NamedTuple):
    """`partners` and `gap` are as in `Movement`. `scatter` is the standard deviation of the gap (m)."""

    partners: tuple[int, ...]
    gap: float
    scatter: float


def find_trailing(stretches: Sequence[Group], gait: Gait) -> Trailing | None:
    """A partner is the one that an animal steadily heads for, and that is also its nearest."""
    seen: dict[int, list[np.ndarray]] = defaultdict(list)
    for stretch in stretches:
        window, heading = gait.window(stretch.interval), unit(walking_steps(stretch, gait))
        for k, member in enumerate(stretch.members.tolist()):
            steps = np.flatnonzero(heading[:, k])
            steps = steps[:: 1 + len(steps) // SPACING_FRAMES]
            offset = stretch.place[steps * window] - stretch.place[steps * window, k, None]
            offset[:, k] = np.nan
            nearest = np.nan_to_num(np.abs(offset), nan=np.inf).argmin(axis=1)
            towards = np.nan_to_num(offset[np.arange(len(steps)), nearest])
            cosine = (unit(towards) * np.conj(heading[steps, k])).real
            seen[member].append(np.array([stretch.members[nearest], cosine, np.abs(towards)]))
    partners, gaps = [-1] * (max(seen) + 1), []
    for member, own in seen.items():
        nearest, cosine, gap = np.hstack(own)
        if len(gap) >= FEWEST_WINDOWS:
            steady = np.bincount(nearest.astype(int), cosine) / len(gap)
            if steady.max() > _STEADY and not _leads_to(partners, partner := int(steady.argmax()), member):
                partners[member] = partner
                gaps.append(gap[nearest == partner])
    if not gaps:
        return None
    scatter = np.median(np.concatenate([np.abs(own - np.median(own)) for own in gaps])) / MEDIAN_DEVIATION
    return Trailing(tuple(partners), float(np.median(np.concatenate(gaps))), float(scatter))


def _leads_to(partners: list[int], animal: int, other: int) -> bool:
    """A ring of followers would have nobody to lead it."""
    while animal not in (other, -1):
        animal = partners[animal]
    return animal == other
