"""The study's own way of seeing: simulate groups, add its noise, and cut speed into states as it does."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stopgo.model import Parameters, simulate_trajectory
from stopgo.synthetic.field import wander
from stopgo.tracks.bouts import Bout
from stopgo.tracks.gait import Gait
from stopgo.tracks.groups import Group, split_groups
from stopgo.tracks.states import segment

_MOST_FIXES = 1_000_000
_MOST_BOUTS = 150
_BANK = 2**21
_LAGS = 2 ** np.arange(13)


def measure_noise(tracks: pd.DataFrame, gait: Gait) -> pd.DataFrame:
    """How positions wander while animals stand: Gaussian components, each with a correlation time
    `memory` (s) and a standard deviation `along` the path and `across` it (m).

    Error and grazing are not told apart; both blur states and order. The components are fitted to the
    mean squared displacement within long stops.
    """
    from scipy.optimize import nnls

    groups = list(split_groups(tracks))
    lags = _LAGS * min(group.interval for group in groups)
    squares, pairs = np.zeros((len(lags), 2)), np.zeros(len(lags))
    for group in groups:
        rows = slice(0, max(2 * _LAGS[-1], _MOST_FIXES // len(group.ids)))
        place, s = (group.matrix("x") + 1j * group.matrix("y"))[rows], group.matrix("s")[rows]
        still = _standing(place, group.matrix("moving")[rows], group, gait)
        spell = np.cumsum(~still, axis=0)
        for k, lag in enumerate(np.round(lags / group.interval).astype(int)):
            if 0 < lag < len(place):
                same = still[:-lag] & (spell[lag:] == spell[:-lag])
                total = np.abs((place[lag:] - place[:-lag])[same]) ** 2
                along = np.minimum((s[lag:] - s[:-lag])[same] ** 2, total).sum()
                squares[k] += along, total.sum() - along
                pairs[k] += same.sum()
    known = (pairs > 50 * _LAGS) & (squares > 0).any(axis=1)
    lags, variograms = lags[known], squares[known] / pairs[known, None] / 2
    # A memory as long as the longest lag would be a guess at how far the wandering goes.
    memories = np.concatenate([[0.0], lags[1:-1]])
    shapes = np.column_stack([np.ones(len(lags)), 1 - np.exp(-lags[:, None] / memories[1:])])
    noise = pd.DataFrame({"memory": memories, "along": 0.0, "across": 0.0})
    for name, variogram in zip(("along", "across"), variograms.T, strict=True):
        if len(lags) and variogram.all():
            noise[name] = np.sqrt(nnls(shapes / variogram[:, None], np.ones(len(lags)))[0])
    return noise[(noise["memory"] == 0) | (noise["along"] + noise["across"] > 0)].reset_index(drop=True)


def _standing(place: np.ndarray, moving: np.ndarray, group: Group, gait: Gait) -> np.ndarray:
    """The frames that lie well inside a stop."""
    from scipy.ndimage import minimum_filter1d

    cut = max(gait.cuts(group.name, group.ids), key=lambda own: (own.smoothing, own.threshold))
    window = cut.window(group.interval)
    still = (moving == 0) & np.isfinite(place)
    still[group.records[group.records[:, 0] < len(still), 0]] = False
    # A walk too short to be detected is no noise: the simulations make their own.
    spans, resting = np.abs(place[window:] - place[:-window]), still[window:] & still[:-window]
    if resting.any():
        limit = max(3.3 * np.median(spans[resting]), 0.3 * cut.threshold * window * group.interval)
        still[window:] &= ~(spans > limit)
    return minimum_filter1d(still, 2 * window + 3, axis=0)


class Observer:
    """Repeats a study's bouts under any parameters, each from its observed first frame, on a straight path.

    A large study is represented by part of it: `bouts`, which is `share` of its fixes. `sizes` has the true
    size of groups that are not all tracked: the rest are simulated, and not seen.
    """

    def __init__(
        self,
        bouts: Sequence[Bout],
        gait: Gait,
        noise: pd.DataFrame,
        seed: int = 1,
        sizes: Mapping[str, int] | None = None,
    ) -> None:
        rng = np.random.default_rng(seed)
        self.gait, self.sizes = gait, sizes or {}
        chosen = [bout for bout in bouts if len(bout.time) > _window(gait, bout)]
        if len(chosen) > _MOST_BOUTS:
            weights = np.array([bout.s.size for bout in chosen], dtype=float)
            picks = rng.choice(len(chosen), _MOST_BOUTS, replace=False, p=weights / weights.sum())
            chosen = [chosen[k] for k in np.sort(picks)]
        part = min(1.0, _MOST_FIXES / max(1, sum(bout.s.size for bout in chosen)))
        self.bouts = [
            _head(bout, max(int(part * len(bout.time)), _window(gait, bout) + 1)) for bout in chosen
        ]
        self.share = sum(bout.s.size for bout in self.bouts) / sum(bout.s.size for bout in bouts)
        # One long series of noise for each frame rate; a simulated animal takes a random stretch of it.
        self._banks = {}
        for interval in sorted({_rounded(bout.interval) for bout in self.bouts}):
            bank = np.zeros((2, _BANK))
            for memory, *sds in noise[["memory", "along", "across"]].to_numpy():
                for axis in np.flatnonzero(sds):
                    bank[axis] += sds[axis] * wander(rng, (_BANK,), memory / interval)
            self._banks[interval] = bank

    def observe(self, parameters: Parameters, rng: np.random.Generator) -> list[Bout]:
        """One simulated study, as this one's pipeline would have seen it."""
        return [self._repeat(bout, parameters, rng) for bout in self.bouts]

    def _repeat(self, bout: Bout, parameters: Parameters, rng: np.random.Generator) -> Bout:
        frames, interval = len(bout.time), bout.interval
        time = np.arange(frames) * interval
        start = bout.s[0] - bout.s[0].mean(), bout.moving[0]
        size = max(bout.size, self.sizes.get(bout.group, 0))
        if size > bout.size:
            untracked = rng.uniform(start[0].min(), start[0].max(), size - bout.size)
            start = np.r_[start[0], untracked], np.r_[start[1], rng.choice(start[1], len(untracked))]
        run = simulate_trajectory(parameters, size, time[-1], int(rng.integers(2**62)), start=start)
        s, moving = (np.ascontiguousarray(own[:, : bout.size]) for own in run.sample(time))
        picks = rng.integers(_BANK - frames, size=(2, 1, bout.size)) + np.arange(frames)[:, None]
        bank = self._banks[_rounded(interval)]
        along, across = bank[0][picks[0]], bank[1][picks[1]]
        s += along
        scored = moving.astype(float) if self.gait.scored else None
        state, frame, animal, entered = segment(
            s,
            across,
            np.array([[0, frames]]),
            interval,
            self.gait,
            scored,
            self.gait.cuts(bout.group, bout.ids),
        )
        return replace(
            bout,
            time=time,
            s=s,
            moving=state == 1,
            switch_time=frame * interval,
            switch_animal=animal,
            switch_moving=entered,
        )


def _window(gait: Gait, bout: Bout) -> int:
    return max(cut.window(bout.interval) for cut in gait.cuts(bout.group, bout.ids))


def _rounded(interval: float) -> float:
    return float(f"{interval:.2g}")


def _head(bout: Bout, frames: int) -> Bout:
    last = np.searchsorted(bout.switch_time, bout.time[frames - 1], side="right")
    by_frame = {name: getattr(bout, name)[:frames] for name in ("time", "s", "moving")}
    by_switch = {
        name: getattr(bout, name)[:last] for name in ("switch_time", "switch_animal", "switch_moving")
    }
    return replace(bout, **by_frame, **by_switch)
