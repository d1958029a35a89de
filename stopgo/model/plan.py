"""A run of the individual-based model, checked and laid out for the compiled loop."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stopgo.errors import InputError, NotEstimable
from stopgo.model import thinning
from stopgo.model.checks import Seed, generator, group_size, positive
from stopgo.model.parameters import Changes, Parameters, phases
from stopgo.model.rates import start_rate, stop_rate
from stopgo.model.rules import rule_named
from stopgo.progress import check_cancelled

Start = tuple[ArrayLike, ArrayLike]
MOST_PROPOSALS = 3e8  # for one group: some seconds of computing
_BATCH_PROPOSALS = 5e6


class Batch(NamedTuple):
    """Groups at each of a plan's times: positions (m) and states, as (group, time, animal)."""

    positions: np.ndarray
    moving: np.ndarray
    switches: int
    switch_times: np.ndarray
    switchers: np.ndarray


class Plan:
    """What all replicates of a run share. `times` holds `observe`, the changes and the end, in order."""

    def __init__(
        self,
        parameters: Parameters,
        size: int,
        duration: float,
        rule: str,
        start: Start | None,
        changes: Changes,
        observe: ArrayLike = (),
    ) -> None:
        self.size, self.duration, self.v = group_size(size), positive("duration", duration), parameters.v
        self.rule = rule_named(rule)
        self.positions, self.moving = _initial_state(start, self.size)
        ends, values = zip(*phases(parameters, changes, self.duration), strict=True)
        self.times = np.array(sorted({*ends, *times_within(observe, self.duration).tolist()}))
        self.phase_at = np.searchsorted(ends, self.times)
        self.tables = np.array([thinning_table(p, self.size) for p in values])
        self.most_proposals = self.duration / float(self.tables[:, :, thinning.WAIT].min())

    @property
    def batch_size(self) -> int:
        """Groups per random stream. It bounds a batch's time and memory, and ignores the thread count."""
        return max(1, int(_BATCH_PROPOSALS / (self.most_proposals + 100 * self.size * len(self.times))))

    def run(self, seed: Seed, stream: int, groups: int, record: int = 0) -> Batch:
        """Simulate `groups` groups on one random stream, keeping the first `record` switches."""
        check_cancelled()
        shape = (groups, len(self.times), self.size)
        positions, moving = np.empty(shape), np.empty(shape, bool)
        switch_times, switchers = np.empty(record), np.empty(record, np.int32)
        switches = thinning.run_groups(
            generator(seed, stream),
            self.tables,
            int(self.rule.starts),
            int(self.rule.stops),
            self.times,
            self.phase_at,
            self.positions / self.v,
            self.moving,
            MOST_PROPOSALS / self.duration,
            thinning.workspace(self.size),
            positions,
            moving,
            switch_times,
            switchers,
        )
        if switches == thinning.GAVE_UP:
            fastest = self.tables[:, :, : thinning.CEILING].max()
            raise NotEstimable(
                f"a group of {self.size} would take over {MOST_PROPOSALS:.0e} steps to simulate for "
                f"{self.duration:g} s, with rates of up to {fastest:.3g} /s. "
                "Check the rates and exponents, or shorten the duration."
            )
        positions *= self.v
        return Batch(positions, moving, switches, switch_times, switchers)


def times_within(times: ArrayLike, duration: float) -> np.ndarray:
    """`times` as a flat array, if all lie in the run."""
    times = np.asarray(times, dtype=float)
    if times.ndim != 1 or (times.size and not 0 <= times.min() <= times.max() <= duration):
        raise InputError(f"times must be a list of seconds from 0 to the duration, {duration:g} s.")
    return times


@lru_cache(maxsize=8)
def thinning_table(parameters: Parameters, size: int) -> np.ndarray:
    """What the loop looks up, for counts from 0 to `size`. Columns in pairs are for starts, then stops.

    By stimulus: the rates, and their running maxima, which bound them for any exponents. By walkers: the
    mean wait for a proposal, the chance that it is of a stop, and the scales from a draw to an animal.
    """
    count, rates = np.arange(size + 1), np.zeros((2, size + 1))
    rates[:, :size] = start_rate(parameters, count[:size], size), stop_rate(parameters, count[:size], size)
    if not rates.max() < 1e200:
        raise NotEstimable(f"the rates overflow in a group of {size}. Check the exponents beta and gamma.")
    ceilings = np.maximum.accumulate(rates, axis=1)
    start, stop = ceilings[0], ceilings[1, ::-1]
    total = (size - count) * start + count * stop
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        scales = np.nan_to_num([total / start, -total / stop])
        return np.column_stack([*rates, *ceilings, 1 / total, count * stop / total, *scales])


def _initial_state(start: Start | None, size: int) -> tuple[np.ndarray, np.ndarray]:
    if start is None:
        return np.zeros(size), np.zeros(size, bool)
    try:
        positions, moving = (np.array(np.broadcast_to(part, size), dtype=float) for part in start)
    except (TypeError, ValueError):
        raise InputError(f"'start' must be (positions, moving), each one value or {size}.") from None
    if not np.isfinite(positions).all() or not ((moving == 0) | (moving == 1)).all():
        raise InputError("'start' needs finite positions, and states that are true or false.")
    return positions, moving == 1
