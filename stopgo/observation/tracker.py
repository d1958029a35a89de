"""The study's own way of seeing, for either simulator: its noise, its gaps, and its cut into states."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from stopgo.compiled import kernel
from stopgo.observation.noise import make_errors
from stopgo.record.group import UNKNOWN, Group, Switches
from stopgo.record.positions import Positions
from stopgo.tracks.gait import Gait
from stopgo.tracks.states import segment


class Tracker:
    """Tracks simulated animals as those of these real `stretches` were tracked.

    One series of errors, `bank` frames long, is made for each frame rate, and an animal takes a random
    piece of it. That is several times faster than making errors afresh.
    """

    def __init__(
        self, stretches: Iterable[Group], gait: Gait, noise: pd.DataFrame, bank: int, rng: np.random.Generator
    ) -> None:
        self.gait = gait
        intervals = sorted({_rounded(stretch.interval) for stretch in stretches})
        self._banks = {interval: make_errors(noise, (bank,), interval, rng) for interval in intervals}

    def track(
        self, real: Group, x: np.ndarray, y: np.ndarray | None, walking: np.ndarray, rng: np.random.Generator
    ) -> Group:
        """From the truth, as frames by animals with the untracked last. Without `y`, the path is `x`."""
        (frames, tracked), bank = real.state.shape, self._banks[_rounded(real.interval)]
        along, across = rng.integers(bank.shape[1] - frames, size=(2, tracked))
        unseen = real.state == UNKNOWN
        seen_x = _blurred(np.ascontiguousarray(x), bank[0], along, unseen)
        seen_y = _blurred(
            np.zeros(x.shape) if y is None else np.ascontiguousarray(y), bank[1], across, unseen
        )
        scored = np.where(unseen, np.nan, walking[:, :tracked]) if self.gait.scored else None
        cuts, whole = self.gait.cuts(real.name, real.ids), np.array([[0, frames]])
        state, frame, column, entered = segment(seen_x, seen_y, whole, real.interval, self.gait, scored, cuts)
        switches = Switches(np.interp(frame, np.arange(frames), real.time), column, entered)
        positions = Positions.of(real.time, x=seen_x, y=seen_y, s=seen_x)
        return replace(real, state=state, switches=switches, positions=positions)


def beginning(real: Group, places: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The first `places` and states. One that was not yet seen, or never is, begins between two that were."""
    for place, state in zip(places, real.state, strict=True):
        walking, seen = state == 1, np.flatnonzero((state != UNKNOWN) & np.isfinite(place))
        if len(seen):
            break
    if len(seen) == real.size:
        return place, walking
    one, other = rng.choice(seen, (2, real.size))
    one[seen] = other[seen] = seen
    return place[one] + rng.random(real.size) * (place[other] - place[one]), walking[one]


@kernel
def _blurred(true: np.ndarray, errors: np.ndarray, firsts: np.ndarray, unseen: np.ndarray) -> np.ndarray:
    """Each animal's errors run on from its own first one."""
    seen = np.empty(unseen.shape)
    for frame in range(len(seen)):
        for k in range(len(firsts)):
            seen[frame, k] = np.nan if unseen[frame, k] else true[frame, k] + errors[firsts[k] + frame]
    return seen


def _rounded(interval: float) -> float:
    return float(f"{interval:.2g}")
