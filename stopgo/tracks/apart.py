"""Groups and animals whose noise or pace is so unlike the rest that they need a cut of their own."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.settings import StateSettings
from stopgo.tracks.cut import Cut, choose_cut, standing_noise
from stopgo.tracks.pauses import Pauses, find_pauses
from stopgo.tracks.speeds import SpeedSample

_UNLIKE = 1.4  # a factor in standing or walking speed that earns a closer look
_FEW = 0.02  # as does spending less than this share of the time in one state
_NOISY = 2.5  # a threshold within this many standard deviations of the noise makes false starts
_FAR = 1.7  # a factor between thresholds at which walking, or shuffling, falls on the wrong side


@dataclass(frozen=True)
class OwnCut(Cut):
    """The cut of one animal, or of a whole group if `id` is None, and in a word `why` it has its own."""

    group: str
    id: str | None
    why: str


def fit_usual(sample: SpeedSample) -> tuple[SpeedSample, Pauses]:
    """The sample that sets the study's cut, and its pauses.

    That is all of it, unless its groups or animals are so unlike that together they hide what each shows.
    """
    try:
        return sample, find_pauses(sample)
    except NotEstimable:
        groups = range(len(sample.groups))
        if len(groups) > 1:
            parts = [sample.part([k]) for k in groups]
        else:
            parts = [sample.part([0], [a]) for a in range(len(sample.groups[0].ids))]
        parts = parts[:: max(1, len(parts) // 8)]
        found = []
        for part in parts if len(parts) > 1 else []:
            with suppress(NotEstimable):
                found.append((part, find_pauses(part)))
        if 2 * len(found) <= len(parts):
            raise
        return sorted(found, key=lambda pair: pair[1].between)[len(found) // 2]


def fit_apart(sample: SpeedSample, usual: Cut, settings: StateSettings) -> tuple[OwnCut, ...]:
    """Those for whom `usual` is plainly wrong, and whose own tracks show what is right."""
    apart = []
    levels = _levels(sample.speeds(usual.smoothing), usual)
    for k, group in enumerate(sample.groups):
        cut, shared = usual, levels
        speeds = np.abs(sample.of_group(k, usual.smoothing))
        odd = len(sample.groups) > 1 and _unlike(_levels(speeds, usual), levels)
        if odd and (own := _own_cut(sample.part([k]), usual, settings, group.name, None)):
            apart.append(cut := own)
            speeds = np.abs(sample.of_group(k, own.smoothing))
            shared = _levels(speeds, own)
        for a, animal in enumerate(group.ids):
            odd = len(group.ids) > 1 and _unlike(_levels(speeds[:, a], cut), shared)
            if odd and (own := _own_cut(sample.part([k], [a]), cut, settings, group.name, animal)):
                apart.append(own)
    return tuple(apart)


def commonest(sample: SpeedSample, usual: Cut, apart: tuple[OwnCut, ...]) -> Cut:
    """`usual`, unless most animals are in `apart`: then the middle one of their cuts."""
    own = {(cut.group, cut.id): cut for cut in apart}
    cuts = [
        own.get((group.name, a)) or own.get((group.name, None)) for group in sample.groups for a in group.ids
    ]
    others = sorted(filter(None, cuts), key=lambda cut: cut.threshold)
    if 2 * len(others) <= len(cuts):
        return usual
    cut = others[len(others) // 2]
    return Cut(cut.smoothing, cut.threshold, cut.walking_speed, cut.hysteresis)


def _levels(speeds: np.ndarray, cut: Cut) -> np.ndarray:
    """Median speed standing and walking; NaN for a state that is hardly seen."""
    sides = speeds[speeds <= cut.threshold], speeds[speeds > cut.threshold]
    few = _FEW * sum(map(len, sides))
    medians = np.array([np.median(side) if len(side) > few else np.nan for side in sides])
    return np.maximum(medians, cut.threshold / 5)  # below that, noise does no harm however it differs


def _unlike(levels: np.ndarray, usual: np.ndarray) -> bool:
    alike = np.abs(np.log(levels / usual)) < np.log(_UNLIKE)
    return not np.all(alike | (np.isnan(levels) & np.isnan(usual)))


def _own_cut(
    part: SpeedSample, usual: Cut, settings: StateSettings, group: str, animal: str | None
) -> OwnCut | None:
    try:
        own, _ = choose_cut(part, find_pauses(part), settings)
    except NotEstimable:
        return None
    frames = usual.window(part.interval)
    # Noise is measured below its own threshold, and taken to fall as the window grows.
    noise = standing_noise(part, own.window(part.interval), own.threshold)
    noise *= max(1.0, own.window(part.interval) / frames)
    if own.walking_speed < 1.3 * usual.threshold and _FAR * own.threshold < usual.threshold:
        why = "slower"
    elif own.threshold > _FAR * usual.threshold and own.walking_speed > _FAR * usual.walking_speed:
        why = "faster"
    elif usual.threshold < _NOISY * noise and (
        own.smoothing > usual.smoothing or own.threshold > usual.threshold
    ):
        why = "noisier"
    elif 3 * own.smoothing <= usual.smoothing:
        why = "less noisy"
    else:
        return None
    return OwnCut(**vars(own), group=group, id=animal, why=why)
