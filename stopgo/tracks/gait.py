"""The smoothing, threshold and walking speed that a study's own speeds call for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.settings import StateSettings
from stopgo.tracks.apart import OwnCut, commonest, fit_apart, fit_usual
from stopgo.tracks.cut import Cut, choose_cut
from stopgo.tracks.speeds import SpeedSample

_ONE_PACE = 1.5  # animals fitted apart still walk at the study's speed, if within this factor of it


@dataclass(frozen=True)
class Gait(Cut):
    """How speed is cut into states: seconds and m/s.

    `two_modes` means that the speeds show both standing and walking, and `one_speed` that the animals walk
    at about one; `even`, that it is the very same in every walk. `scored` means that the user's own states
    are used. Those in `apart` have their own cut.
    """

    two_modes: bool = True
    scored: bool = False
    one_speed: bool = True
    even: bool = True
    apart: tuple[OwnCut, ...] = ()

    def cuts(self, group: str, ids: Sequence[str]) -> list[Cut]:
        """The cut for each of a group's animals."""
        own = {cut.id: cut for cut in self.apart if cut.group == group}
        return [own.get(animal) or own.get(None) or self for animal in ids]

    def varied(self, threshold: float = 1, smoothing: float = 1) -> Self:
        """The same with every threshold and smoothing multiplied by these factors."""
        apart = tuple(
            replace(cut, threshold=threshold * cut.threshold, smoothing=smoothing * cut.smoothing)
            for cut in self.apart
        )
        return replace(
            self, threshold=threshold * self.threshold, smoothing=smoothing * self.smoothing, apart=apart
        )


def fit_gait(fixes: pd.DataFrame, settings: StateSettings | None = None) -> Gait:
    """Take from the data whatever `settings` leaves open. Raises NotEstimable if the animals do not pause."""
    settings = settings or StateSettings()
    sample = SpeedSample(fixes)
    if "state" in fixes:
        return _scored_gait(fixes, sample, settings)
    by_hand = bool(settings.threshold or settings.walking_speed)
    try:
        usual, pauses = fit_usual(sample)
    except NotEstimable:
        if not by_hand:
            raise
        cut, pace = choose_cut(sample, None, settings)
        return Gait(**vars(cut), **vars(pace), two_modes=False)
    cut, pace = choose_cut(usual, pauses, settings)
    apart = () if by_hand else fit_apart(sample, cut, settings)
    if (common := commonest(sample, cut, apart)) is not cut:
        cut, apart = common, fit_apart(sample, common, settings)
    paces = np.array([own.walking_speed for own in apart]) / cut.walking_speed
    one_speed = pace.one_speed and bool(np.all(np.abs(np.log(paces)) < np.log(_ONE_PACE)))
    return Gait(**vars(cut), one_speed=one_speed, even=pace.even, apart=apart)


def _scored_gait(fixes: pd.DataFrame, sample: SpeedSample, settings: StateSettings) -> Gait:
    speeds = []
    for group, position in zip(sample.groups, sample.positions, strict=True):
        walking = group.matrix("state") == 1
        steady = walking[1:] & walking[:-1] & (np.diff(group.time) < 1.5 * group.interval)[:, None]
        speeds.append(np.abs(np.diff(position, axis=0))[steady] / group.interval)
    known = np.concatenate(speeds)
    known = known[np.isfinite(known)]
    walking_speed = settings.walking_speed or (float(np.median(known)) if len(known) else 0.0)
    if not walking_speed:
        raise NotEstimable(
            "The states given never have an animal walking and moving for two frames, so there is no walking "
            "speed. Check which value means walking, or give states.walking_speed."
        )
    return Gait(sample.interval, walking_speed / 2, walking_speed, 0.0, scored=True)
