"""Whether a cut is at the scale of walks and rests, or at that of sway, strides and a tracker's jitter.

Real bouts come in all lengths, so a longer window loses some and leaves the rest as hard to resolve as
before. Flicker lies on a scale of its own: a longer window removes it, and leaves bouts that are plain.

Windows of up to 5 s are tried, and the first is taken at which the starts have fallen by a third and levelled
off, or else to a fifth. Setting `states.smoothing`, `threshold` or `walking_speed` turns this off.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from stopgo.tracks.cut import rough_cut
from stopgo.tracks.gait import Flicker, Gait
from stopgo.tracks.middles import Middle, middles
from stopgo.tracks.pauses import Pauses, part_speeds
from stopgo.tracks.speeds import WINDOWS, SpeedSample

_MOST_FIXES = 300_000
_MOST_GROUPS = 12
_FEWEST = 10  # walks, and rests
_UNEVEN = 6.0  # the bout that a moment is usually in, over the median bout; 2.9 if bouts have no memory
# A herd's spells of travel are a scale of their own too. So bouts that do lead somewhere are passed over
# only if they are as brief as a stride.
_STRIDE = 1.0  # s
_STRIDES = 5.0  # s: the longest window that is tried on those
_CYCLES = 16  # bouts: the same, on those that lead nowhere
_RESOLVED = 2.0  # windows in the median walk, and in the median rest
_LEVEL = 0.85  # share of the starts that outlast a window twice as long, once their number has levelled off
_MANY = 1.5  # times the starts that are left then
_FAR_TOO_MANY = 5.0  # the same, where it falls on
_UNDONE = 0.4  # share of a walk's step by which the animal's usual place has changed
_AROUND = (6, 24)  # lengths of the walk, before it and after, over which that place is taken
_ON_THE_SPOT = 0.05  # a step, over the spread of the animal's positions, or its group's if it is brief


@dataclass(frozen=True)
class Bouts:
    """The lengths (s) of whole `walks` and `rests`.

    For each walk, the share of its step that is `kept`, and that `step` over the spread of the positions.
    """

    walks: np.ndarray
    rests: np.ndarray
    kept: np.ndarray
    step: np.ndarray

    @property
    def enough(self) -> bool:
        return min(len(self.walks), len(self.rests)) >= _FEWEST

    @property
    def briefer(self) -> float:
        """The median walk or the median rest (s), whichever is less."""
        return float(min(np.median(self.walks), np.median(self.rests)))

    @property
    def uneven(self) -> bool:
        """Whether many bouts are far briefer than those that fill the time."""
        return any(own @ own > _UNEVEN * own.sum() * np.median(own) for own in (self.walks, self.rests))

    @property
    def lead_nowhere(self) -> bool:
        """Whether most walks are tiny, and at once undone. Pacing up and down a cage is not tiny."""
        return self.enough and bool(np.mean((self.kept < _UNDONE) & (self.step < _ON_THE_SPOT)) > 0.5)


def some_groups(sample: SpeedSample) -> SpeedSample:
    """Enough of a study to tell its scale."""
    return sample.part(range(0, len(sample.groups), -(-len(sample.groups) // _MOST_GROUPS)))


def measure_bouts(sample: SpeedSample, gait: Gait) -> Bouts:
    """Those that this `gait` gives."""
    return _bouts(list(middles(sample, _MOST_FIXES)), gait)


def coarser(sample: SpeedSample, fine: Gait) -> tuple[Pauses, Flicker] | None:
    """The window at which the bouts are plain, if most of what `fine` gives is flicker."""
    sample = some_groups(sample)
    stretches = list(middles(sample, _MOST_FIXES))
    first = _bouts(stretches, fine)
    if first.lead_nowhere:
        longest = max(_STRIDES, _CYCLES * first.briefer)
    elif first.enough and first.uneven and first.briefer < _STRIDE:
        longest = _STRIDES
    else:
        return None
    tried = []
    for frames in WINDOWS[1::2]:
        if fine.window(sample.interval) < frames <= longest / sample.interval:
            between = part_speeds(sample, frames)
            tried += (
                [] if isinstance(between, str) else [_try(sample, stretches, Pauses(frames, between), fine)]
            )
    level, falling = [], []
    for own, longer in zip_longest(tried, tried[1:]):
        times = len(first.walks) / max(own.starts, 1)
        if own.plain and times >= _MANY and longer and longer.starts >= _LEVEL * own.starts:
            level.append((own.pauses, Flicker(fine.smoothing, times)))
        elif own.plain and times >= (_MANY if first.lead_nowhere else _FAR_TOO_MANY):
            falling.append((own.pauses, Flicker(fine.smoothing, times)))
    return next(iter(level + falling), None)


class _Tried(NamedTuple):
    pauses: Pauses
    starts: int
    plain: bool


def _try(sample: SpeedSample, stretches: Sequence[Middle], pauses: Pauses, fine: Gait) -> _Tried:
    cut = rough_cut(sample, pauses)
    bouts = _bouts(stretches, Gait(**vars(cut), shortest_bout=fine.shortest_bout))
    plain = bouts.enough and bouts.briefer >= _RESOLVED * cut.smoothing and not bouts.lead_nowhere
    return _Tried(pauses, len(bouts.walks), plain)


def _bouts(stretches: Sequence[Middle], gait: Gait) -> Bouts:
    return Bouts(*map(np.concatenate, zip(*(_of_group(stretch, gait) for stretch in stretches), strict=True)))


def _of_group(stretch: Middle, gait: Gait) -> tuple[np.ndarray, ...]:
    trial, place = stretch.cut(gait), stretch.x + 1j * stretch.y
    order = np.argsort(trial.animal, kind="stable")
    frame, animal, entered = trial.frame[order], trial.animal[order], trial.entered[order]
    whole = (np.diff(animal) == 0) & (entered[1:] != entered[:-1])
    seconds, walk = np.diff(frame) * stretch.group.interval, whole & entered[:-1]
    begin, end, who = (
        np.floor(frame[:-1][walk]).astype(int),
        np.ceil(frame[1:][walk]).astype(int),
        animal[:-1][walk],
    )
    seen = np.isfinite(place)
    sums, counts = (np.cumsum(each, axis=0) for each in (np.where(seen, place, 0), seen))

    def usual_place(first: np.ndarray, last: np.ndarray) -> np.ndarray:
        first, last = np.maximum(first, 0), np.minimum(last, len(place) - 1)
        return (sums[last, who] - sums[first, who]) / (counts[last, who] - counts[first, who])

    step = np.abs(place[end, who] - place[begin, who])
    with np.errstate(invalid="ignore", divide="ignore"):
        spans = [times * (end - begin) for times in _AROUND]
        left = [np.abs(usual_place(end, end + span) - usual_place(begin - span, begin)) for span in spans]
        # An animal in a well of its own also ends up where it was, but its walks fill its range.
        own = np.sqrt(
            np.sum(np.where(seen, np.abs(place - sums[-1] / counts[-1]) ** 2, 0), axis=0) / counts[-1]
        )
        spread = np.where(seconds[walk] < _STRIDE, np.std(place[seen]) if walk.any() else 1, own[who])
        return seconds[walk], seconds[whole & ~walk], np.fmin(*left) / step, step / spread
