"""Every switch and all time at risk, reduced to counts and exposures per stimulus."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stopgo.compiled import helper, kernel
from stopgo.model.rules import Heeds
from stopgo.record.bouts import Bout

KINDS = ("start", "stop")  # indexed by the state that is left
_BLOCKS = 12
_WAYS = len(Heeds)


@dataclass(frozen=True)
class Tally:
    """`count` and `exposure` (animal seconds) are indexed by block, who is heeded, kind and cell.

    A cell is a group `size` and a `stimulus`. A block is a group, or a stretch of one where groups are
    few; `group` numbers the group of each block.
    """

    size: np.ndarray
    stimulus: np.ndarray
    count: np.ndarray
    exposure: np.ndarray
    group: np.ndarray

    @property
    def switches(self) -> np.ndarray:
        """How many there were, by kind and block."""
        return self.count[:, Heeds.AS_SHEEP].sum(axis=2).T


def tally_switches(bouts: Sequence[Bout]) -> Tally:
    """Count the switches, and the time at risk, for each way of `Heeds`."""
    sizes = np.unique([bout.size for bout in bouts]).astype(int)
    offsets = dict(zip(sizes.tolist(), np.cumsum(sizes) - sizes, strict=True))
    frames: dict[str, int] = {}
    for bout in bouts:
        frames[bout.group] = frames.get(bout.group, 0) + len(bout.time)
    pieces = 1 if len(frames) >= 10 else math.ceil(_BLOCKS / max(1, len(frames)))
    count, exposure = np.zeros((2, len(frames) * pieces, len(Heeds), 2, sizes.sum()))
    number, done = {name: k for k, name in enumerate(frames)}, dict.fromkeys(frames, 0)
    for bout in bouts:
        place = done[bout.group] + np.arange(len(bout.time))
        done[bout.group] += len(bout.time)
        block = number[bout.group] * pieces + place * pieces // frames[bout.group]
        _scan(bout, block, offsets[bout.size], count, exposure, np.zeros((2, bout.size)))
    stimulus = np.concatenate([np.arange(size) for size in (0, *sizes)])
    return Tally(sizes.repeat(sizes), stimulus, count, exposure, np.arange(len(frames)).repeat(pieces))


def rescaled_waits(bout: Bout, rates: np.ndarray) -> np.ndarray:
    """For each switch, the animal's rate summed since its last one; `rates` is indexed by kind and stimulus.

    If the rates are right, and switches are seen exactly, these are exponential with mean 1.
    """
    count, exposure = np.zeros((2, 1, len(Heeds), 2, bout.size))
    return _scan(bout, np.zeros(len(bout.time), np.int64), 0, count, exposure, rates)


def _scan(
    bout: Bout, block: np.ndarray, offset: int, count: np.ndarray, exposure: np.ndarray, rates: np.ndarray
) -> np.ndarray:
    state = bout.moving[0].astype(np.int64)
    switches = np.array(bout.switch_time), np.array(bout.switch_animal)
    return _accumulate(
        np.array(bout.time), bout.s, state, *switches, block, int(offset), count, exposure, rates
    )


@kernel
def _accumulate(
    time: np.ndarray,
    s: np.ndarray,
    state: np.ndarray,
    when: np.ndarray,
    who: np.ndarray,
    block: np.ndarray,
    offset: int,
    count: np.ndarray,
    exposure: np.ndarray,
    rates: np.ndarray,
) -> np.ndarray:
    size, walkers, j = len(state), 0, 0
    order, prompts = np.arange(size), np.zeros((_WAYS, size), np.int64)
    place, walked, hazard, waits = np.empty(size), np.empty(size), np.zeros(size), np.empty(len(when))
    for animal in range(size):
        walkers += state[animal]
    for k in range(len(time) - 1):
        now, end, last = time[k], time[k + 1], j
        while last < len(when) and when[last] <= end:
            last += 1
        if last == j and (walkers == 0 or walkers == size):
            for heeds in range(_WAYS):
                exposure[block[k], heeds, state[0], offset] += size * (end - now)
            for animal in range(size):
                hazard[animal] += rates[state[0], 0] * (end - now)
            continue
        # An animal that switches within the frame covers the frame's distance while it walks.
        for animal in range(size):
            place[animal], walked[animal] = s[k, animal], state[animal] * (end - now)
        for m in range(j, last):
            flips = state[who[m]]
            for earlier in range(j, m):
                flips += who[earlier] == who[m]
            walked[who[m]] += (end - when[m]) * (1 - 2 * (flips % 2))
        while now < end or j < last:
            switching = j < last and when[j] <= now + 0.5001 * (end - time[k])
            until = when[j] if switching else min(end, now + 0.5001 * (end - time[k]))
            # Time at risk is credited to the order at mid-step, and a switch to the order at its instant.
            for half in range(2):
                for animal in range(size):
                    share = state[animal] / walked[animal] if walked[animal] > 0 else 1 / (end - time[k])
                    place[animal] += (s[k + 1, animal] - s[k, animal]) * share * (until - now) / 2
                if half == 0 or switching:
                    _stimuli(place, state, walkers, order, prompts)
                for animal in range(size if half == 0 else 0):
                    hazard[animal] += rates[state[animal], prompts[Heeds.AS_SHEEP.value, animal]] * (
                        until - now
                    )
                    for heeds in range(_WAYS):
                        exposure[block[k], heeds, state[animal], offset + prompts[heeds, animal]] += (
                            until - now
                        )
            now = until
            if switching:
                animal = who[j]
                for heeds in range(_WAYS):
                    count[block[k], heeds, state[animal], offset + prompts[heeds, animal]] += 1
                waits[j], hazard[animal] = hazard[animal], 0.0
                walkers += 1 - 2 * state[animal]
                state[animal] = 1 - state[animal]
                j += 1
    return waits


@helper
def _stimuli(
    place: np.ndarray, state: np.ndarray, walkers: int, order: np.ndarray, prompts: np.ndarray
) -> None:
    """Each animal's stimulus for each way of `Heeds`. The order barely changes: insertion is fast."""
    for i in range(1, len(order)):
        animal, j = order[i], i
        while j > 0 and place[order[j - 1]] > place[animal]:
            order[j] = order[j - 1]
            j -= 1
        order[j] = animal
    walkers_behind = 0
    for rank in range(len(order)):
        animal = order[rank]
        opposite = len(order) - walkers if state[animal] else walkers
        prompting = rank - walkers_behind if state[animal] else walkers - walkers_behind
        prompts[Heeds.AS_SHEEP.value, animal] = prompting
        prompts[Heeds.EVERYONE.value, animal] = opposite
        prompts[Heeds.THE_REST.value, animal] = opposite - prompting
        walkers_behind += state[animal]
