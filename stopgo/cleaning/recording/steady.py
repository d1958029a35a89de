"""Taking out the motion that all positions share, by holding the resting animals still."""

from typing import NamedTuple

import numpy as np

from stopgo.cleaning.recording.rigid import Agreement, agreement, fit_motion
from stopgo.cleaning.recording.scales import Places, Scale
from stopgo.cleaning.recording.signs import TOLERANCE, jolts, one_goes_its_own_way, quorum, scales_of_jolts

_KEPT = 0.6  # share of the resting animals that are the same from one frame to the next
_LASTING = 3  # windows for which walkers do not keep formation by chance
_RESTLESS = 0.3  # a frame that moves for this share of the time is not taken as still when nothing shows it


class Steadied(NamedTuple):
    """In each frame, a position z becomes `factor * z + offset`. It `moved` in some, and in others it may
    have, but too few animals rest to tell how: those are `unknown`."""

    factor: np.ndarray
    offset: np.ndarray
    moved: np.ndarray
    unknown: np.ndarray


def steady(places: Places, clear: Scale) -> Steadied:
    """Who rests is told over the `clear` lag, and the motion is then measured on them, step by step."""
    before = (clear.lag - 1) // 2
    begin, end = places.later(-before), places.later(clear.lag - before)
    move, tolerance = end - begin, TOLERANCE * clear.noise
    found, still = agreement(begin, move, tolerance), abs(move) <= tolerance
    moving = 2 * (found.agree & (abs(found.fitted) > tolerance)).sum(axis=1) > found.agree.sum(axis=1)
    jolted = np.zeros(len(move), bool)
    for scale in scales_of_jolts(places, clear):
        near = jolts(places, scale)[:, None] + np.arange(-scale.lag, scale.lag)
        jolted[near.clip(0, len(move) - 1)] = True
    held = _held(found, move, moving, jolted | one_goes_its_own_way(found, move, clear), clear.lag)
    moved = held & moving

    step = places.later(1) - places.at
    resting = np.where(held[:, None], found.agree, still & (still.sum(axis=1) > 2)[:, None]) & np.isfinite(
        step
    )
    shift, turn, centre = (
        each[:, 0] for each in fit_motion(places.at + step / 2, step, resting, held & found.turns)
    )
    factor = np.cumprod(np.append(1, (1 - turn / 2) / (1 + turn / 2))[:-1])
    offset = np.cumsum(np.append(0, -factor * (shift - turn * centre) / (1 + turn / 2))[:-1])

    lost = ~held
    if (held & (moving | jolted)).sum() < _RESTLESS * held.sum():
        lost &= still.sum(axis=1) < 2
        beside = np.convolve(moved, [1, 1, 1])[1:-1] > 0
        stretch = np.cumsum(np.diff(lost, prepend=False) | (np.diff(places.frames, prepend=0) > 1))
        lost &= np.bincount(stretch, beside | jolted)[stretch] > 0
    return Steadied(factor, offset, moved, lost)


def _held(
    found: Agreement, move: np.ndarray, moving: np.ndarray, telling: np.ndarray, lag: int
) -> np.ndarray:
    """The frames in which those that move as one are at rest, and no party of walkers.

    They must be traced, through much the same animals, to a frame in which they stand still, or in which
    something `telling` shows that they are carried.
    """
    count, known = found.agree.sum(axis=1), np.isfinite(move).sum(axis=1)
    enough = count >= np.maximum(np.where(known > 3, 3, 2), moving * known / 2)
    common = (found.agree[1:] & found.agree[:-1]).sum(axis=1)
    linked = enough[1:] & enough[:-1] & (common >= _KEPT * np.maximum(count[1:], count[:-1]))
    chain = np.cumsum(np.append(False, ~linked))
    lasting = np.bincount(chain)[chain] >= _LASTING * lag
    anchors = ~moving | (lasting & telling & (count >= quorum(known)))
    return np.asarray(enough & (np.bincount(chain, anchors)[chain] > 0))
