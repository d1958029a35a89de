"""One simulated group, with every switch kept."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stopgo.compiled import kernel
from stopgo.errors import NotEstimable
from stopgo.model.checks import Seed
from stopgo.model.parameters import Changes, Parameters
from stopgo.model.plan import Plan, Start, times_within
from stopgo.model.rules import PAPERS_RULE

MOST_SWITCHES = 10_000_000


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A simulated group. Switch `i` takes `animal[i]` to `state[i]` (True is walking) at `time[i]` s."""

    time: np.ndarray
    animal: np.ndarray
    state: np.ndarray
    initial_positions: np.ndarray
    initial_moving: np.ndarray
    duration: float
    v: float

    @property
    def size(self) -> int:
        """The number of animals."""
        return len(self.initial_positions)

    def sample(self, times: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Positions (m) and states at `times` (s, from 0 to the duration), each as (time, animal)."""
        times = np.ascontiguousarray(times_within(times, self.duration))
        if (times[1:] < times[:-1]).any():
            rising, back = np.unique(times, return_inverse=True)
            s, moving = self.sample(rising)
            return s[back], moving[back]
        s, moving = np.empty((len(times), self.size)), np.empty((len(times), self.size), bool)
        keys = np.where(self.initial_moving, -self.initial_positions, self.initial_positions) / self.v
        _replay(self.time, self.animal, times.copy(), keys, self.initial_moving.copy(), s, moving)
        s *= self.v
        return s, moving


def simulate_trajectory(
    parameters: Parameters,
    size: int,
    duration: float,
    seed: Seed,
    *,
    rule: str = PAPERS_RULE.name,
    start: Start | None = None,
    changes: Changes = (),
) -> Trajectory:
    """Simulate one group for `duration` seconds. The options are those of `simulate`.

    Raises NotEstimable when the group would switch too often to compute or to keep.
    """
    plan = Plan(parameters, size, duration, rule, start, changes)
    run = plan.run(seed, 0, 1, record=int(min(plan.most_proposals, 1e5)) + 64)
    if run.switches > MOST_SWITCHES:
        raise NotEstimable(
            f"the group switches {run.switches} times in {duration:g} s, and a trajectory keeps at most "
            f"{MOST_SWITCHES}. Check the rates and exponents, or shorten the duration."
        )
    if run.switches > len(run.switch_times):
        run = plan.run(seed, 0, 1, record=run.switches)
    codes = run.switchers[: run.switches]
    return Trajectory(
        time=run.switch_times[: run.switches].copy(),
        animal=(codes >> 1).astype(np.int64),
        state=(codes & 1).astype(bool),
        initial_positions=plan.positions,
        initial_moving=plan.moving,
        duration=plan.duration,
        v=plan.v,
    )


@kernel
def _replay(
    switch_times: np.ndarray,
    switchers: np.ndarray,
    times: np.ndarray,
    keys: np.ndarray,
    walking: np.ndarray,
    s: np.ndarray,
    moving: np.ndarray,
) -> None:
    """Fill `s` and `moving` at rising `times`, advancing `keys` (as in `thinning`) and `walking` in place."""
    done = 0
    for row, time in enumerate(times):
        while done < len(switch_times) and switch_times[done] <= time:
            animal = switchers[done]
            keys[animal], walking[animal] = switch_times[done] - keys[animal], not walking[animal]
            done += 1
        for animal in range(len(keys)):
            s[row, animal] = time - keys[animal] if walking[animal] else keys[animal]
            moving[row, animal] = walking[animal]
