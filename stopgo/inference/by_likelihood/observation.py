"""The paper's model, run on a straight path and tracked as the study was.

All walk at exactly `v`. Of a larger study, a million fixes or 150 bouts from all over it are simulated.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from stopgo.model import Parameters, simulate_trajectory
from stopgo.observation.noise import measure_noise as measure_noise
from stopgo.observation.stretches import FEWEST_PIECES
from stopgo.observation.tracker import Tracker, beginning
from stopgo.record.bouts import Bout, bouts_of
from stopgo.record.group import Group
from stopgo.tracks.gait import Gait

# These two bound the time that the correction takes, which needs more fixes than the checks.
_MOST_FIXES, _MOST_BOUTS = 1_000_000, 150
_BANK = 2**21  # frames of errors: several times what a simulated study uses


class Observer:
    """Repeats a study's bouts under any parameters, each from its observed first frame.

    A large study is represented by part of it: `bouts`, which is `share` of its fixes. `sizes` has the true
    size of groups that are not all tracked: the rest are simulated, and not seen. If `stretches` are given,
    those are repeated instead, gaps and all.
    """

    def __init__(
        self,
        bouts: Sequence[Bout],
        gait: Gait,
        noise: pd.DataFrame,
        seed: int = 1,
        sizes: Mapping[str, int] | None = None,
        stretches: Sequence[Group] = (),
    ) -> None:
        rng = np.random.default_rng(seed)
        self.gait, self.sizes = gait, sizes or {}
        self.stretches = list(stretches) or self._pieces(bouts, rng)
        self.bouts = [bout for stretch in self.stretches for bout in bouts_of(stretch)]
        self.share = sum(bout.s.size for bout in self.bouts) / sum(bout.s.size for bout in bouts)
        self._tracker = Tracker(self.stretches, gait, noise, _BANK, rng)

    def observe(self, parameters: Parameters, rng: np.random.Generator) -> list[Bout]:
        """One simulated study, as this one's pipeline would have seen it."""
        return [bout for stretch in self.repeat(parameters, rng) for bout in bouts_of(stretch)]

    def repeat(self, parameters: Parameters, rng: np.random.Generator) -> list[Group]:
        """The same, before it is cut into bouts."""
        seen = []
        for real in self.stretches:
            time = np.arange(len(real.time)) * real.interval
            s, moving = beginning(real, real.matrix("s"), rng)
            seed, start = int(rng.integers(2**62)), (s - s.mean(), moving)
            s, moving = simulate_trajectory(parameters, real.size, time[-1], seed, start=start).sample(time)
            seen.append(self._tracker.track(real, s, None, moving, rng))
        return seen

    def _pieces(self, bouts: Sequence[Bout], rng: np.random.Generator) -> list[Group]:
        """The same share of each bout, so that every size of group is still there, from all over it."""
        chosen = [bout for bout in bouts if len(bout.time) > self._window(bout)]
        if len(chosen) > _MOST_BOUTS:
            weights = np.array([bout.s.size for bout in chosen], dtype=float)
            picks = rng.choice(len(chosen), _MOST_BOUTS, replace=False, p=weights / weights.sum())
            chosen = [chosen[k] for k in np.sort(picks)]
        fixes, pieces = max(1, sum(bout.s.size for bout in chosen)), []
        part = min(1.0, _MOST_FIXES / fixes)
        for bout in chosen:
            group, frames = bout.as_group(self.sizes.get(bout.group, 0)), len(bout.time)
            count = max(1, round(FEWEST_PIECES * bout.s.size / fixes)) if part < 1 else 1
            length = max(int(part * frames / count), self._window(bout) + 1)
            firsts = (
                rng.integers(max(1, frames // count - length), size=count) if part < 1 else np.zeros(1, int)
            )
            firsts += np.arange(count) * (frames // count)
            pieces += [group.part(first, first + length) for first in firsts]
        return pieces

    def _window(self, bout: Bout) -> int:
        return max(cut.window(bout.interval) for cut in self.gait.cuts(bout.group, bout.ids))
