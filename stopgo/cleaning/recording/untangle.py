"""The likeliest way to join the fixes of animals that touch, however often a tracker exchanged them.

For each pair, Viterbi's method finds the frames at which to exchange them. A path is likely if the animal
stays where it rests and keeps its velocity when it walks, and if few of the tracker's own links are broken.
"""

import numpy as np

from stopgo.cleaning.recording.scales import Places, Scale
from stopgo.compiled import helper, kernel

_SWITCH = 0.05  # chance in a frame that an animal starts or stops; the result hardly depends on it
_UNSTEADY = 0.25  # share by which a walker's velocity changes from frame to frame
_SWEEPS = 8  # over all pairs, since mending one pair may free a third animal
_FURTHER = 1.5  # times the reach of a touch, within which pairs are tried


def untangle(places: Places, step: Scale, reach: float, sure: float) -> np.ndarray:
    """For each frame and animal, the column that holds its position.

    `sure` exchanges were seen within `reach` metres, which gives a first chance of one at each touch.
    """
    at = places.at.T.copy()
    source = np.repeat(np.arange(len(at), dtype=np.int32)[:, None], at.shape[1], axis=1)
    linked = np.append(np.diff(places.frames) == 1, False)
    touches, exchanges = max(_touches(at, reach), 1), max(sure, 1)
    for _ in range(_SWEEPS):
        chance = min(exchanges / touches, 0.4)
        penalty = np.log((1 - chance) / chance) / 2  # for each of the two links
        if not _sweep(at, source, linked, _FURTHER * reach, step.noise**2, step.pace**2 / 2, penalty):
            break
        exchanges = max(np.count_nonzero(np.diff(source)) / 2, 1)
    return source.T


@kernel
def _touches(at: np.ndarray, reach: float) -> int:
    count = 0
    for a in range(len(at)):
        for b in range(a):
            for t in range(at.shape[1]):
                count += _squared(at[a, t] - at[b, t]) < reach**2
    return count


@kernel
def _sweep(
    at: np.ndarray,
    source: np.ndarray,
    linked: np.ndarray,
    reach: float,
    noise: float,
    pace: float,
    penalty: float,
) -> int:
    """Mend each pair once, in place, and return the number of exchanges. `noise` and `pace` are variances."""
    frames, changes = at.shape[1], 0
    # Whether the link from each frame to the next may be crossed, and if so whether the one before was.
    free, earlier = np.zeros(frames, np.bool_), np.zeros((frames, 2), np.int8)
    cost, onward = np.zeros(2), np.zeros(2)
    for a in range(len(at)):
        for b in range(a):
            for t in range(frames - 1):
                now, then = _squared(at[a, t] - at[b, t]), _squared(at[a, t + 1] - at[b, t + 1])
                free[t] = linked[t] and min(now, then) < reach**2 and np.isfinite(now + then)
            if not free.any():
                continue
            cost[0], cost[1] = 0.0, np.inf
            for t in range(frames):
                earlier[t, 0] = 0
                if not (free[t] or cost[1] < np.inf):
                    continue
                onward[0], onward[1] = np.inf, np.inf
                for crossed in range(1 + free[t]):
                    for before in range(1 + (cost[1] < np.inf)):
                        total = cost[before]
                        for own, other in ((a, b), (b, a)):
                            last, ahead = (other if before else own), (other if crossed else own)
                            if free[t] and source[ahead, t + 1] != source[own, t]:
                                total += penalty
                            if t and linked[t - 1] and linked[t]:
                                here = at[own, t]
                                total += _cost(here - at[last, t - 1], at[ahead, t + 1] - here, noise, pace)
                        if total < onward[crossed]:
                            onward[crossed], earlier[t, crossed] = total, before
                cost[0], cost[1] = 0.0, onward[1] - onward[0]
            crossed = 0
            for t in range(frames - 1, -1, -1):
                free[t], crossed = crossed, earlier[t, crossed]
            traded = False
            for t in range(frames - 1):
                traded ^= free[t]
                changes += free[t]
                if traded:
                    at[a, t + 1], at[b, t + 1] = at[b, t + 1], at[a, t + 1]
                    source[a, t + 1], source[b, t + 1] = source[b, t + 1], source[a, t + 1]
    return changes


@helper
def _cost(last: complex, step: complex, noise: float, pace: float) -> float:
    """Less the log-likelihood of a `step` after the `last`; 0 if either is unknown."""
    if not np.isfinite(_squared(last) + _squared(step)):
        return 0.0
    rested = _density(last, noise, 10)
    rested /= rested + _density(last, pace, 2)
    rests, sets_off = _density(step, noise, 10), _density(step, pace, 2)
    goes_on = _density(step - last, 3 * noise + _UNSTEADY**2 * _squared(last), 4)
    after_rest = (1 - _SWITCH) * rests + _SWITCH * sets_off
    after_walk = (1 - 2 * _SWITCH) * goes_on + _SWITCH * (rests + sets_off)
    return -np.log(rested * after_rest + (1 - rested) * after_walk)


@helper
def _density(value: complex, variance: float, freedom: int) -> float:
    """Student's law in the plane, but for a constant."""
    return (1 + _squared(value) / (freedom * variance)) ** -(freedom // 2 + 1) / variance


@helper
def _squared(value: complex) -> float:
    return value.real**2 + value.imag**2
