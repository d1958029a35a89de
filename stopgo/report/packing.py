"""What keeps the data in the page small. `inflate`, in templates/inflate.js, undoes `deflated`."""

import base64
import zlib

import numpy as np

from stopgo.record.group import Group

UNKNOWN, UNSEEN = 2, 3  # beside 0 for standing and 1 for walking


def deflated(raw: bytes) -> str:
    """As text that is safe anywhere in a page."""
    return base64.b64encode(zlib.compress(raw)).decode()


def state_codes(x: np.ndarray, moving: np.ndarray) -> np.ndarray:
    """A byte for each fix."""
    return np.where(np.isfinite(x), np.nan_to_num(moving, nan=UNKNOWN), UNSEEN).astype(np.uint8)


def frames_each(groups: list[Group], most_fixes: int) -> int:
    """The most frames that any group may keep, so that short records stay whole beside long ones."""
    lengths, sizes = np.array([(len(group.time), len(group.ids)) for group in groups]).T
    frames = int(lengths.max())
    while frames > 2 and np.minimum(lengths, frames) @ sizes > most_fixes:
        frames = int(0.9 * frames)
    return frames


def evenly(length: int, most: int) -> np.ndarray:
    """At most so many places among `length`, from the first to the last."""
    return np.linspace(0, length - 1, min(length, most)).round().astype(int)
