"""The smoothing, threshold and walking speed that a study's own speeds call for.

Smoothing grows only while the noise on a speed is over a fifth of its room to the threshold, and the next
window removes a quarter of the crossings; or until a walker spans six steps of any rounding. The threshold is
lowered where steady slow walking below it would exceed 2 % of the time in the rarer state.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.settings import StateSettings
from stopgo.tracks.apart import commonest, fit_apart, fit_usual
from stopgo.tracks.cut import choose_cut, rough_cut
from stopgo.tracks.gait import Gait
from stopgo.tracks.pauses import travels
from stopgo.tracks.rides import VEHICLE, all_rides, ride_speed
from stopgo.tracks.scale import coarser
from stopgo.tracks.speeds import SpeedSample
from stopgo.tracks.supplied import supplied_gait
from stopgo.words import number

_ONE_PACE = 1.5  # animals fitted apart still walk at the study's speed, if within this factor of it
_CARRIED = 5.0  # times the animals' own walking speed, beyond which a rare fast spell is no gait of theirs


def fit_gait(fixes: pd.DataFrame, settings: StateSettings | None = None) -> Gait:
    """Take from the data whatever `settings` leaves open. Raises NotEstimable if the animals do not pause."""
    settings = settings or StateSettings()
    sample = SpeedSample(fixes)
    if "state" in fixes:
        return supplied_gait(sample, settings)
    return _without_rides(sample, settings) or _fit(sample, settings)


def _without_rides(sample: SpeedSample, settings: StateSettings) -> Gait | None:
    """The gait of the animals' own movement, if they were also carried far faster than that."""
    by_hand = max(2 * (settings.threshold or 0), settings.walking_speed or 0)
    if by_hand >= VEHICLE or not (speed := ride_speed(sample)):
        return None
    ridden = all_rides(sample, VEHICLE)
    if not any(own.any() for own in ridden):
        return None
    rest = sample.without(ridden)
    try:
        gait = _fit(rest, settings)
    except NotEstimable as error:
        # Where nothing else moves them, the fast spells may be all the travel that they do, as for a bird.
        if not travels(rest) or speed < _CARRIED * np.quantile(rest.speeds(rest.interval), 0.9):
            return None
        raise NotEstimable(
            f"Stretches at about {number(speed, 2)} m/s were taken for rides in a vehicle, and left out. "
            f"{error}"
        ) from error
    return replace(gait, riding=VEHICLE) if speed >= _CARRIED * gait.walking_speed else None


def _fit(sample: SpeedSample, settings: StateSettings) -> Gait:
    by_hand, shortest = bool(settings.threshold or settings.walking_speed), settings.shortest_bout or 0.0
    try:
        usual, pauses = fit_usual(sample)
    except NotEstimable:
        if not by_hand:
            raise
        cut, pace = choose_cut(sample, None, settings)
        return Gait(**vars(cut), **vars(pace), two_modes=False, shortest_bout=shortest)
    cut, pace = choose_cut(usual, pauses, settings)
    fine, flicker = Gait(**vars(cut), **vars(pace), shortest_bout=shortest), None
    apart = () if by_hand else fit_apart(sample, cut, settings)
    if not (by_hand or settings.smoothing) and (found := coarser(usual, replace(fine, apart=apart))):
        pauses, flicker = found
        # Held for all, or those fitted apart would each go back to the flicker.
        settings = settings.model_copy(update={"smoothing": pauses.frames * usual.interval})
        tried = rough_cut(usual, pauses)
        held = settings.model_copy(update={"threshold": tried.threshold})
        cut, pace = choose_cut(usual, pauses, held, finest=pauses.frames)
        if settings.hysteresis is None:
            cut = replace(cut, hysteresis=max(cut.hysteresis, tried.hysteresis))
        apart = fit_apart(sample, cut, settings)
    if (common := commonest(sample, cut, apart)) is not cut:
        cut, apart = common, fit_apart(sample, common, settings)
    paces = np.array([own.walking_speed for own in apart]) / cut.walking_speed
    one_speed = pace.one_speed and bool(np.all(np.abs(np.log(paces)) < np.log(_ONE_PACE)))
    return Gait(
        **vars(cut), one_speed=one_speed, even=pace.even, apart=apart, shortest_bout=shortest, flicker=flicker
    )
