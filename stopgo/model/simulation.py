"""Many simulated groups, summarised as they are made."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from stopgo.bounds import MOST_COUNT
from stopgo.errors import InputError
from stopgo.model.checks import Seed, finite, whole, within
from stopgo.model.parameters import Changes, Parameters
from stopgo.model.plan import Batch, Plan, Start
from stopgo.model.rules import PAPERS_RULE
from stopgo.progress import Threads, progress, result_of

T = TypeVar("T")


@dataclass(frozen=True)
class Simulation:
    """Means over simulated groups. A standard error (`_se`) is NaN when there is one replicate."""

    size: int
    duration: float
    replicates: int
    distance: float
    """How far the group's centre moved after the burn-in (m)."""
    distance_se: float
    distance_sd: float
    """The standard deviation of that distance between groups (m)."""
    spread: float
    """The root of the mean squared distance to the group's centre, at the end (m)."""
    spread_se: float
    moving_fraction: float
    """The share of time spent walking after the burn-in."""
    moving_fraction_se: float
    switches: int
    """Starts and stops in all groups together, burn-in included."""


def simulate(
    parameters: Parameters,
    size: int,
    duration: float,
    replicates: int,
    seed: Seed,
    *,
    threads: int = 1,
    rule: str = PAPERS_RULE.name,
    start: Start | None = None,
    changes: Changes = (),
    burn_in: float = 0.0,
) -> Simulation:
    """Simulate `replicates` groups of `size` for `duration` seconds, exactly.

    `rule` names who stimulates, from `stopgo.model.rules`; by default walkers ahead and stopped animals
    behind, as in the paper. `start` is (positions in m, moving); by default all stand at 0.
    `changes` lists (time, parameters) that take over during the run. The first `burn_in` seconds are
    left out of the distance. The result does not depend on `threads`.

    Raises NotEstimable when the rates are too high to simulate.
    """
    if finite("burn_in", burn_in) and not 0 < burn_in < finite("duration", duration):
        raise InputError(f"'burn_in' is {burn_in!r}: it must be from 0 to less than the duration.")
    plan = Plan(parameters, size, duration, rule, start, changes, [burn_in] if burn_in else [])
    first = int(np.searchsorted(plan.times, burn_in))

    def summarise(batch: Batch) -> tuple[int, np.ndarray, np.ndarray, int]:
        origin, end = batch.positions[:, first] if burn_in else plan.positions, batch.positions[:, -1]
        centre = np.einsum("ga->g", end) / size
        offset = end - centre[:, None]
        values = np.array([np.einsum("ga->g", end - origin), np.einsum("ga,ga->g", offset, offset)]) / size
        mean = values.mean(axis=1)
        return len(end), mean, np.square(values - mean[:, None]).sum(axis=1), batch.switches

    # Chan's update of the means and the sums of squares, in the order of the batches.
    count, mean, squares, switches = 0, np.zeros(2), np.zeros(2), 0
    for more, batch_mean, batch_squares, batch_switches in _batches(
        plan, replicates, seed, threads, summarise
    ):
        shift, share = batch_mean - mean, more / (count + more)
        mean, squares = mean + shift * share, squares + batch_squares + shift**2 * count * share
        count, switches = count + more, switches + batch_switches
    distance_sd, variance_sd = (math.sqrt(each / (count - 1)) if count > 1 else math.nan for each in squares)
    distance, spread, root = float(mean[0]), math.sqrt(mean[1]), math.sqrt(count)
    reach = plan.v * (plan.duration - burn_in)
    return Simulation(
        size=plan.size,
        duration=plan.duration,
        replicates=count,
        distance=distance,
        distance_se=distance_sd / root,
        distance_sd=distance_sd,
        spread=spread,
        spread_se=variance_sd / root / (2 * spread or 1),
        moving_fraction=distance / reach,
        moving_fraction_se=distance_sd / root / reach,
        switches=switches,
    )


def simulate_positions(
    parameters: Parameters,
    size: int,
    times: ArrayLike,
    replicates: int,
    seed: Seed,
    *,
    threads: int = 1,
    rule: str = PAPERS_RULE.name,
    start: Start | None = None,
    changes: Changes = (),
) -> Iterable[tuple[np.ndarray, np.ndarray]]:
    """Yield positions (m) and states at `times` (s), each as (group, time, animal), a batch at a time.

    This is for statistics of your own, in bounded memory. The options are those of `simulate`.
    """
    times = np.asarray(times, dtype=float)
    plan = Plan(parameters, size, float(times.max(initial=0)), rule, start, changes, times)
    at = np.searchsorted(plan.times, times)
    return _batches(plan, replicates, seed, threads, lambda made: (made.positions[:, at], made.moving[:, at]))


def _batches(
    plan: Plan, replicates: int, seed: Seed, threads: int, reduce: Callable[[Batch], T]
) -> Iterable[T]:
    """Yield `reduce` of each batch of groups, in an order and on streams that ignore `threads`."""
    replicates, threads, each = whole("replicates", replicates), whole("threads", threads), plan.batch_size
    count = -(-within("replicates", replicates, 1, MOST_COUNT) // each)

    def work(stream: int) -> T:
        return reduce(plan.run(seed, stream, min(each, replicates - stream * each)))

    results = map(work, range(count)) if min(threads, count) == 1 else _in_order(work, count, threads)
    # Setting up a bar costs as much as a small run.
    return progress(results, "Simulating", count) if count > 4 else results


def _in_order(work: Callable[[int], T], count: int, threads: int) -> Iterator[T]:
    """Like a pool's `map`, which would queue every task at once and so grow with `count`."""
    queued: deque[Future[T]] = deque()
    with Threads(threads) as pool:
        for index in range(count):
            queued.append(pool.submit(work, index))
            if len(queued) > 4 * threads:
                yield result_of(queued.popleft())
        while queued:
            yield result_of(queued.popleft())
