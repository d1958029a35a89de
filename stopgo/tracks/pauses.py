"""Whether animals pause: whether they have a standing state and a walking one, both told from the noise."""

from dataclasses import dataclass

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.tracks.speeds import WINDOWS, SpeedSample
from stopgo.tracks.valley import valleys

_FEWEST = 50  # speeds
_STILL = 0.02  # of the fast speeds: all below it are alike, whether exactly zero or not
_ROUNDING = 0.6  # noise of this many grid steps hides the comb that rounded coordinates make
ONWARD = 0.2  # least mean cosine between a walker's steps: jitter gives -0.5, and drift 0
_STRAIGHT = 0.7  # share of its speed that travel keeps over a window four times as long; drift keeps half
_CREEP = 0.15  # of the walking speed: slower travel, such as grazing, is standing
_DASHES = 3  # fast moves are dashes, and not the gait, if slow travel covers this many times their distance

_REASONS = {
    "few": "there are too few consecutive fixes to tell",
    "still": "the positions hardly ever change",
    "noise": "the positions jitter or drift, and no stretch of walking stands out from that",
    "cruise": "the animals seem to keep moving, faster or slower, and no standing state stands out. "
    "Positions that drift smoothly, as those of some GPS collars do, would look the same",
    "jumps": "the fast steps lead nowhere, as errors of position do, or last only a frame",
    "gears": "there are slower and faster spells, but the animals travel on through the slower ones",
}


@dataclass(frozen=True)
class Pauses:
    """The fewest `frames` over which standing and walking part, and the speed (m/s) `between` them."""

    frames: int
    between: float


def find_pauses(sample: SpeedSample) -> Pauses:
    """Raises NotEstimable, with the reason, if no window shows both states."""
    faults = []
    for frames in WINDOWS:
        between = part_speeds(sample, frames)
        if not isinstance(between, str):
            return Pauses(frames, between)
        faults.append(between)
        # A longer window would only fold the turns of slow travel into what looks like drift.
        if between in ("few", "still", "plain gears"):
            break
    fault = next((fault for fault in faults[:4] if fault), None) or ("cruise" if travels(sample) else "noise")
    fault = fault.removeprefix("plain ")
    raise NotEstimable(
        f"Speed does not have two modes, one standing and one walking, at any smoothing: {_REASONS[fault]}. "
        "So there are no states, and no rates. If the animals do stop and go, more precise or more frequent "
        "fixes, or a longer record, may show it; or supply states scored by eye, or set states.threshold and "
        "check the states in the report."
    )


def part_speeds(sample: SpeedSample, frames: int) -> float | str:
    """The speed (m/s) between standing and walking over this window; else the fault, if one is plain."""
    seconds = frames * sample.interval
    velocity = sample.velocities(seconds)
    velocity = velocity[np.isfinite(velocity)]
    if len(velocity) < _FEWEST:
        return "few"
    speeds = np.sort(np.abs(velocity))[: int(0.999 * len(velocity))]
    if not speeds[-1]:
        return "still"
    fast = speeds[np.searchsorted(np.cumsum(speeds), speeds.sum() / 2)]  # half the distance is faster
    blur = np.hypot(_STILL * fast, _ROUNDING * sample.quantum / seconds)
    # Added to sorted speeds, so that the order and the bearing of the tracks do not matter.
    jitter = np.random.default_rng(0).normal(0, blur, (2, len(speeds)))
    faults = []
    for valley in valleys(np.hypot(speeds + jitter[0], jitter[1]), sample.independent(frames)):
        faults.append(_fault(sample, seconds, valley.speed))
        if not faults[-1]:
            return valley.speed
    return faults[0] if faults else ""


def _fault(sample: SpeedSample, seconds: float, cut: float) -> str:
    """Why the speeds above and below `cut` are not walking and standing; empty if they are."""
    steps = [sample.velocities(seconds, shift) for shift in range(8)]
    speeds = np.abs(steps[0])
    fast = speeds > cut
    twice = fast & (np.abs(steps[1]) > cut)
    if twice.sum() < max(5, 0.1 * fast.sum()):
        return "jumps"
    if onward(steps[0][twice], steps[1][twice]) < ONWARD:
        return "jumps"
    slow = np.logical_and.accumulate([np.abs(step) < cut for step in steps])
    for length in (8, 4):
        spell = slow[length - 1]
        if spell.sum() >= max(5, 0.1 * slow[0].sum()):
            short, long = (
                np.abs(np.mean([s[spell] for s in steps[:n]], axis=0)) for n in (length // 4, length)
            )
            creep = float(np.median(long))
            straight = creep > _STRAIGHT * np.median(short)
            dashes = creep * slow[0].sum() > _DASHES * speeds[fast].sum()
            if not (straight and (creep > _CREEP * np.median(speeds[fast]) or dashes)):
                return ""
            return "plain gears" if onward(steps[0][spell], steps[1][spell]) > _STRAIGHT else "gears"
    # Spells too short to have a direction must at least be slow.
    return "gears" if np.median(speeds[slow[0]]) > 2 * _CREEP * np.median(speeds[fast]) else ""


def onward(first: np.ndarray, second: np.ndarray) -> float:
    """The mean cosine between pairs of steps. A step of no length has no bearing, and counts as 0."""
    turns = second * first.conj()
    return float((np.cos(np.angle(turns)) * (turns != 0)).mean())


def travels(sample: SpeedSample) -> bool:
    """Travel keeps its speed over a longer window, once that has cancelled the jitter. Noise never does."""
    for frames in (1, 4, 16):
        short, long = (sample.speeds(n * frames * sample.interval) for n in (1, 4))
        if len(long) and long.mean() > _STRAIGHT * short.mean():
            return True
    return False
