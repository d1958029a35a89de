"""Whether exchanges at a touch are left, where the positions err too much for them to be undone.

Two animals that rest side by side then seem to hop far more often than one that rests alone.
"""

import numpy as np

from stopgo.cleaning.recording.scales import Places, Scale

_RESTING, _MOVING = 0.25, 0.35  # of a brisk pace
_FURTHER = 1.5  # times the reach of a touch, which is only roughly known
_PAIRS = 5_000_000  # distances that are measured at most
_SURE = 3  # standard deviations


def false_starts(places: Places, window: Scale, reach: float) -> float:
    """The share of the moves out of rest that are hops due to a resting neighbour; 0 if it may be chance."""
    count = places.at.shape[1]
    rows = np.arange(0, len(places.at), max(window.lag, len(places.at) * count**2 // _PAIRS))
    here = places.at[rows]
    before, after = abs(here - places.later(-window.lag, rows)), abs(places.later(window.lag, rows) - here)
    rests, moves = (before < _RESTING * window.pace) & np.isfinite(after), after > _MOVING * window.pace
    touching = (abs(here[:, :, None] - here[:, None]) < _FURTHER * reach) & ~np.eye(count, dtype=bool)
    beside, alone = rests & (touching & rests[:, None]).any(axis=2), rests & ~touching.any(axis=2)
    if not beside.any() or not alone.any():
        return 0.0
    onward = abs(places.later(2 * window.lag, rows) - places.later(window.lag, rows))
    hops = moves & (onward < _RESTING * window.pace)
    seen, expected = hops[beside].sum(), hops[alone].mean() * beside.sum()
    if seen - expected <= _SURE * np.sqrt((expected + 1) * (1 + beside.sum() / alone.sum())):
        return 0.0
    return float((seen - expected) / moves[rests].sum())
