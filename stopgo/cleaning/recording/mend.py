"""Which groups have a fault of recording, and its mending. A study's short records are judged together.

Of over 600,000 positions, stretches from all over the record are
searched. A column of states moves with exchanged positions, and covariates stay with the id. Steadied
positions are relative to the camera's first frame, and may drift slowly from it.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from stopgo.cleaning.recording.leftovers import false_starts
from stopgo.cleaning.recording.scales import Places, clear_scale
from stopgo.cleaning.recording.signs import Sign, signs
from stopgo.cleaning.recording.silences import Silences
from stopgo.cleaning.recording.steady import steady
from stopgo.cleaning.recording.touches import GAINS, count_exchanges, noise_of, retrace
from stopgo.cleaning.resample import Grid
from stopgo.cleaning.settings import CleaningSettings

_SCREENED, _SCREENED_OF_GROUP = 600_000, 20_000  # positions that are looked at for a fault
_CLEAR = 12  # times the noise that a walk must cover, to tell who rests
_EXCESS, _EXCESS_OF_GROUP = 6, 10  # of a sign of common motion; one of many groups may be unlucky
# For a gain in log-likelihood, how many times chance must be exceeded: animals do respond to one that passes.
_EXCHANGES = {8: 1.6, 16: 1.5}
_NEVER = 0.25  # is still expected of what four shams never gave
_LEVEL = 1e-4


@dataclass
class Recording:
    """A group's positions, and what was wrong with them.

    leaps: the times of exchanges at a distance, on the files' clock.
    touches, unsure: as `undone` and `unsure` in `Retraced`; None if no exchange at a touch was undone.
    false_starts: the share of moves out of rest that exchanges still seem to make.
    moved, unknown: numbers of frames, as in `Steadied`, of so many `frames`; 0 without common motion.
    """

    grid: Grid
    leaps: list[float] = field(default_factory=list)
    silences: Silences = field(default_factory=Silences)
    touches: np.ndarray | None = None
    unsure: np.ndarray | None = None
    false_starts: float = 0.0
    moved: int = 0
    unknown: int = 0
    frames: int = 0


def mend(groups: Sequence[Recording], settings: CleaningSettings) -> None:
    """Common motion first, since it hides who rests."""
    groups = [group for group in groups if group.grid.x.shape[1] > 1]
    for group in _with_common_motion(groups) if settings.remove_common_motion else ():
        _steady(group)
    for group in _with_exchanges(groups) if settings.undo_swaps else ():
        _retrace(group)


def _samples(groups: Sequence[Recording]) -> list[Places]:
    share = _SCREENED / max(sum(group.grid.x.size for group in groups), 1)
    return [Places.of(own.grid, max(int(share * own.grid.x.size), _SCREENED_OF_GROUP)) for own in groups]


def _with_common_motion(groups: Sequence[Recording]) -> list[Recording]:
    found = []
    for places in _samples(groups):
        clear = clear_scale(places, _CLEAR, shared=True)
        found.append(dict(signs(places, clear)) if clear else {})
    in_all: dict[str, int] = defaultdict(int)
    for name, sign in (item for own in found for item in own.items()):
        in_all[name] += sign.excess

    def shows(name: str, sign: Sign) -> bool:
        return sign.excess >= _EXCESS_OF_GROUP or (in_all[name] >= _EXCESS and sign.seen > 0)

    return [
        group for group, own in zip(groups, found, strict=True) if any(shows(*item) for item in own.items())
    ]


def _steady(group: Recording) -> None:
    grid = group.grid
    clear = clear_scale(Places.of(grid, _SCREENED), _CLEAR, shared=True)
    if not clear:
        return
    found = steady(Places.of(grid), clear)
    at = found.factor[:, None] * (grid.x + 1j * grid.y) + found.offset[:, None]
    # States that come with the tracks owe nothing to the camera.
    unknown = found.unknown & (grid.state is None)
    group.moved, group.unknown, group.frames = int(found.moved.sum()), int(unknown.sum()), len(at)
    group.grid = replace(grid, x=at.real.copy(), y=at.imag.copy())
    if group.unknown < len(at) / 2:  # beyond that the rest is no fair sample, and nothing will be concluded
        group.grid = group.grid.at(~unknown)


def _with_exchanges(groups: Sequence[Recording]) -> list[Recording]:
    counts = np.zeros((len(groups), 2, len(GAINS)))
    for own, places in zip(counts, _samples(groups), strict=True):
        if noise := noise_of(places):
            own[:] = count_exchanges(places, noise)
    in_all = _beyond_chance(counts[:, 0].sum(axis=0), counts[:, 1].sum(axis=0), _LEVEL)
    return [
        group
        for group, (seen, chance) in zip(groups, counts, strict=True)
        if in_all or group.leaps or _beyond_chance(seen, chance, _LEVEL / len(groups))
    ]


def _beyond_chance(seen: np.ndarray, chance: np.ndarray, level: float) -> bool:
    from scipy.special import pdtrc  # here, since a log or a lone animal does without it

    for gain, times in _EXCHANGES.items():
        k = GAINS.index(gain)
        if seen[k] and pdtrc(seen[k] - 1, times * chance[k] + _NEVER) < level:
            return True
    return False


def _retrace(group: Recording) -> None:
    grid = group.grid
    places = Places.of(grid)
    if not (noise := noise_of(places)):
        return
    found = retrace(places, noise)
    if found.undone.any():
        group.touches, group.unsure = found.undone, found.unsure
        group.grid = grid.rearranged(found.source)
        group.false_starts = false_starts(places.rearranged(found.source), noise.window, found.reach)
