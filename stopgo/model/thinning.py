"""The compiled loop of the individual-based model: exact, by thinning.

Lengths are in seconds of walking. A stopped animal's key is its position and a walker's is the time
less its position, so that no key changes between switches. For either state, `time - key` is the key
after a switch, and the other state's keys below it are the animals that stimulate the switch: walkers
ahead, or stopped animals behind. Overtakings are thus accounted for without being events.

Each state's keys lie in blocks that are ordered among themselves and unordered within, so a count is a
short vector scan. Block `b` begins at `slots[b]` in `keys` and `animals`, holds keys from `edges[b - 1]`
to `edges[b]`, and has `before[b]` keys in the blocks before it.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types, uint64
from numba.extending import intrinsic

from stopgo.compiled import helper, kernel
from stopgo.model.rules import Heeds

GAVE_UP = -1
RATE, CEILING, WAIT, CHANCE, SCALE = 0, 2, 4, 5, 6  # columns of `plan.thinning_table`
BLOCK = 128
_LANES = 32
Array = np.ndarray


def workspace(size: int) -> tuple[Array, ...]:
    """keys, animals, edges, before, slots and blocks, the last four with an axis for stopped and walking."""
    most = 4 * size // BLOCK + 3  # Two neighbouring blocks that together fill half of one are merged.
    return (
        np.zeros(2 * most * BLOCK),
        np.zeros(2 * most * BLOCK, np.int32),
        np.zeros((2, most + _LANES)),
        np.zeros((2, most + _LANES + 1), np.int32),
        BLOCK * np.arange(2 * most, dtype=np.int64).reshape(2, most),
        np.zeros(2, np.int64),
    )


def _scan(context: Any, values: Any, first: Any, count: Any, limit: Any) -> Any:
    """How many of `count` values from `first` are below `limit`. Reads 32 values, whatever `count`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, first, count, limit = arguments
        vector, long = ir.VectorType(limit.type, _LANES), ir.IntType(64)
        address = builder.gep(context.make_array(values)(context, builder, array).data, [first])
        loaded = builder.load(builder.bitcast(address, vector.as_pointer()), align=4, typ=vector)
        single = builder.insert_element(vector(None), limit, long(0))
        limits = builder.shuffle_vector(single, single, ir.VectorType(ir.IntType(32), _LANES)(None))
        compare = builder.fcmp_ordered if values.dtype == types.float64 else builder.icmp_signed
        flags = builder.zext(builder.bitcast(compare("<", loaded, limits), ir.IntType(_LANES)), long)
        return builder.ctpop(builder.and_(flags, builder.sub(builder.shl(long(1), count), long(1))))

    return types.int64(values, types.int64, types.int64, values.dtype), emit


# The compiler's own vector loops end in scalar ones, whose branches cost more than the whole scan.
_lanes_below: Any = intrinsic(_scan)


@helper
def _below(values: Array, first: int, count: int, limit: float) -> int:
    total = 0
    while count > _LANES:
        total += _lanes_below(values, first, _LANES, limit)
        first, count = first + _LANES, count - _LANES
    return total + _lanes_below(values, first, count, limit)


@helper
def _swap(keys: Array, animals: Array, i: int, j: int) -> None:
    keys[i], keys[j], animals[i], animals[j] = keys[j], keys[i], animals[j], animals[i]


@helper
def _halve(keys: Array, animals: Array, low: int) -> None:
    """Put a full block's median in its middle, with no larger key before it and no smaller one after."""
    middle, high = low + BLOCK // 2, low + BLOCK - 1
    while low < high:
        pivot, i, j = keys[middle], low, high
        while i <= j:
            while keys[i] < pivot:
                i += 1
            while pivot < keys[j]:
                j -= 1
            if i <= j:
                _swap(keys, animals, i, j)
                i, j = i + 1, j - 1
        if j < middle:
            low = i
        if middle < i:
            high = j


@kernel
def _tidy(keys: Array, animals: Array, edges: Array, before: Array, slots: Array, blocks: int) -> int:
    """Merge sparse neighbours and split the one full block. Returns the new number of blocks."""
    last = full = 0
    for b in range(1, blocks):
        held, count = before[b] - before[last], before[b + 1] - before[b]
        if held + count <= BLOCK // 2:
            for i in range(count):
                _swap(keys, animals, slots[last] + held + i, slots[b] + i)
        else:
            last += 1
            slots[last], slots[b] = slots[b], slots[last]
            before[last], edges[last - 1] = before[b], edges[b - 1]
            if count == BLOCK:
                full = last
    before[last + 2] = before[blocks]
    old, new, half = slots[full], slots[last + 1], BLOCK // 2
    for b in range(last, full, -1):
        slots[b + 1], before[b + 1], edges[b] = slots[b], before[b], edges[b - 1]
    _halve(keys, animals, old)
    for i in range(half):
        _swap(keys, animals, new + i, old + half + i)
    slots[full + 1], before[full + 1], edges[full] = new, before[full] + half, keys[new]
    return last + 2


@helper
def _insert(space: tuple[Array, ...], state: int, b: int, key: float, animal: int) -> None:
    keys, animals, edges, before, slots, blocks = space
    count = before[state, uint64(b + 1)] - before[state, uint64(b)]
    place = uint64(slots[state, uint64(b)] + count)
    keys[place], animals[place] = key, animal
    for later in range(b + 1, blocks[state] + 1):
        before[state, uint64(later)] += 1
    if count + 1 == BLOCK:
        blocks[state] = _tidy(keys, animals, edges[state], before[state], slots[state], blocks[state])


@kernel
def run_groups(
    rng: np.random.Generator,
    tables: Array,
    starts_heed: int,
    stops_heed: int,
    times: Array,
    phase_at: Array,
    start: Array,
    walking: Array,
    pace: float,
    space: tuple[Array, ...],
    positions: Array,
    moving: Array,
    switch_times: Array,
    switchers: Array,
) -> int:
    """Fill `positions` and `moving` (group, time, animal), and return the number of switches.

    `tables` holds `plan.thinning_table` for each phase. The first switches are recorded, as many as
    `switch_times` holds. Returns GAVE_UP when a group needs well over `pace` proposals a second.
    """
    keys, animals, edges, before, slots, blocks = space
    size, switches = len(start), 0
    single = size < BLOCK  # No block can fill, so none has to be looked for or kept count of.
    unlike_sheep = starts_heed != Heeds.AS_SHEEP or stops_heed != Heeds.AS_SHEEP
    for group in range(len(positions)):
        for state in range(2):
            blocks[state], before[state, 1] = 1, 0
        walkers = 0
        for animal in range(size):
            state = 1 if walking[animal] else 0
            key = -start[animal] if state else start[animal]
            _insert(space, state, _below(edges[state], 0, blocks[state] - 1, key), key, animal)
            walkers += state
        time, proposals = 0.0, -5e6 - 100.0 * size
        for stop in range(len(times)):
            table, end = tables[phase_at[stop]], times[stop]
            while True:
                now = table[uint64(walkers)]
                time += rng.standard_exponential() * now[WAIT]
                draw = rng.random() - now[CHANCE]
                if not time < end:
                    break
                proposals += 1
                if proposals > pace * time:
                    return GAVE_UP
                # The draw's sign picks the state, its whole part the animal, and its fraction decides.
                state = 1 if draw < 0 else 0
                other = 1 - state
                opposite = size - walkers if state else walkers
                draw = max(draw * now[SCALE], draw * now[SCALE + 1])
                index = min(int(draw), size - opposite - 1)
                if single:
                    b = target = 0
                    place = uint64(slots[state, 0] + index)
                    key = time - keys[place]
                    stimulus = _below(keys, slots[other, 0], opposite, key)
                else:
                    b = _below(before[state], 1, blocks[state] - 1, index + 1)
                    place = uint64(slots[state, uint64(b)] + index - before[state, uint64(b)])
                    key = time - keys[place]
                    target = _below(edges[other], 0, blocks[other] - 1, key)
                    first, past = before[other, uint64(target)], before[other, uint64(target + 1)]
                    stimulus = first + _below(keys, slots[other, uint64(target)], past - first, key)
                if unlike_sheep and (heeds := stops_heed if state else starts_heed) != Heeds.AS_SHEEP:
                    stimulus = opposite if heeds == Heeds.EVERYONE else opposite - stimulus
                ceiling = table[uint64(opposite), CEILING + state]
                if (draw - index) * ceiling >= table[uint64(stimulus), RATE + state]:
                    continue
                animal = animals[place]
                if single:
                    tail = uint64(slots[state, 0] + size - opposite - 1)
                    free = uint64(slots[other, 0] + opposite)
                    keys[place], animals[place] = keys[tail], animals[tail]
                    keys[free], animals[free] = key, animal
                else:
                    for later in range(b + 1, blocks[state] + 1):
                        before[state, uint64(later)] -= 1
                    tail = uint64(slots[state, b] + before[state, b + 1] - before[state, b])
                    keys[place], animals[place] = keys[tail], animals[tail]
                    _insert(space, other, target, key, animal)
                walkers += other - state
                if switches < len(switch_times):
                    switch_times[switches], switchers[switches] = time, 2 * animal + other
                switches += 1
            time = end  # Waiting times have no memory, so the one that overshot can be dropped.
            for state in range(2):
                before[state, blocks[state]] = walkers if state else size - walkers
                for b in range(blocks[state]):
                    for i in range(before[state, b + 1] - before[state, b]):
                        key, animal = keys[slots[state, b] + i], animals[slots[state, b] + i]
                        positions[group, stop, animal] = time - key if state else key
                        moving[group, stop, animal] = state == 1
    return switches
