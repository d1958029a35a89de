"""How sure the states are: how they move with the threshold, and which plain bouts the window loses."""

from dataclasses import dataclass, replace

import numpy as np

from stopgo.record.group import UNKNOWN
from stopgo.tracks.cut import Cut, frames_for
from stopgo.tracks.gait import Gait
from stopgo.tracks.middles import middles
from stopgo.tracks.pauses import ONWARD, onward
from stopgo.tracks.speeds import SpeedSample

FACTORS = (0.5, 0.7, 1.0, 1.4, 2.0)  # on the threshold; the inner ones define doubt
_MOST_FIXES = 1_000_000
_PLAIN = 4.0  # a bout is plain over a window whose noise is this many times below the threshold
_PLAIN_MARGIN = 0.3
_FEWEST_STEPS = 50


@dataclass(frozen=True)
class AnimalDoubt:
    """The share of one animal's frames that are in `doubt`, and whether its fast steps are `aimless`."""

    group: str
    id: str
    doubt: float
    aimless: bool


@dataclass(frozen=True)
class Sureness:
    """Shares of frames, but for `lost`, the share of plain bouts that smoothing hides.

    A frame is in `doubt` if a threshold of 0.7 or 1.4 times the one used changes its state, and `blurred`
    if its window holds a switch. `starts` and `moving` are at each of `factors` times the threshold, with
    the starts as multiples of their number at the one used. `shortest` is the least smoothing (s) that the
    noise allows.
    """

    doubt: float
    blurred: float
    lost: float
    shortest: float
    factors: tuple[float, ...]
    starts: tuple[float, ...]
    moving: tuple[float, ...]
    animals: tuple[AnimalDoubt, ...]

    @property
    def briefer(self) -> float:
        """The mean length, in windows, of walks or of rests, whichever is less."""
        walking = self.moving[self.factors.index(1.0)]
        return 2 * min(walking, 1 - walking) / self.blurred if self.blurred else np.inf


def measure_sureness(sample: SpeedSample, gait: Gait) -> Sureness:
    """A large study is judged by the middle of each group's record."""
    quiet = frames_for(sample, gait.threshold, _PLAIN, gait.window(sample.interval)) * sample.interval
    shortest = gait.smoothing if gait.flicker else min(gait.smoothing, quiet)
    used = FACTORS.index(1.0)
    starts, walking = np.zeros(len(FACTORS)), np.zeros(len(FACTORS))
    frames = doubtful = blurred = plain = lost = 0
    animals = []
    for index, stretch in enumerate(middles(sample, _MOST_FIXES)):
        group = stretch.group
        trials = [stretch.cut(gait.varied(threshold=factor)) for factor in FACTORS]
        starts += [trial.entered.sum() for trial in trials]
        walking += [np.sum(trial.state == 1) for trial in trials]
        state, animal = trials[used].state, trials[used].animal
        known = np.sum(state != UNKNOWN, axis=0)
        differ = np.sum((trials[used - 1].state != state) | (trials[used + 1].state != state), axis=0)
        cuts = gait.cuts(group.name, group.ids)
        aimless = _aimless(sample, index, cuts)
        animals += [
            AnimalDoubt(group.name, group.ids[a], float(differ[a] / known[a]), aimless[a])
            for a in np.flatnonzero(known)
        ]
        frames, doubtful = frames + known.sum(), doubtful + differ.sum()
        blurred += np.array([cut.window(group.interval) for cut in cuts])[animal].sum()
        if shortest < gait.smoothing:
            sharp = replace(gait, smoothing=shortest, hysteresis=_PLAIN_MARGIN)
            seen, missed = _lost(stretch.cut(sharp).state, state, 2 * sharp.window(group.interval))
            plain, lost = plain + seen, lost + missed
    frames = max(frames, 1)
    return Sureness(
        doubt=float(doubtful / frames),
        blurred=float(min(1.0, blurred / frames)),
        lost=lost / max(plain, 1),
        shortest=shortest,
        factors=FACTORS,
        starts=tuple((starts / max(starts[used], 1)).tolist()),
        moving=tuple((walking / frames).tolist()),
        animals=tuple(animals),
    )


def _aimless(sample: SpeedSample, index: int, cuts: list[Cut]) -> list[bool]:
    """For each animal of a group, whether its steps above the threshold have no bearing, as noise has not."""
    steps = {s: [sample.of_group(index, s, shift) for shift in (0, 1)] for s in {c.smoothing for c in cuts}}
    found = []
    for animal, cut in enumerate(cuts):
        first, second = (step[:, animal] for step in steps[cut.smoothing])
        fast = (np.abs(first) > cut.threshold) & (np.abs(second) > cut.threshold)
        found.append(bool(fast.sum() >= _FEWEST_STEPS and onward(first[fast], second[fast]) < ONWARD / 2))
    return found


def _lost(sharp: np.ndarray, smooth: np.ndarray, least: int) -> tuple[int, int]:
    """The bouts of `sharp` that last `least` frames, and those of which `smooth` shows no frame."""
    sharp, smooth = (np.vstack([s, np.full(s.shape[1], UNKNOWN)]).ravel(order="F") for s in (sharp, smooth))
    firsts = np.flatnonzero(np.diff(sharp, prepend=UNKNOWN - 1))
    plain = (np.diff(firsts, append=len(sharp)) >= least) & (sharp[firsts] != UNKNOWN)
    shown = np.logical_or.reduceat(smooth == sharp, firsts)
    return int(plain.sum()), int(np.sum(plain & ~shown))
