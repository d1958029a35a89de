"""What the user must be told about the states."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stopgo.analysis.data.state_artefacts import FEW, member_name
from stopgo.analysis.outcome import NoEstimate, attempt
from stopgo.settings import StateSettings
from stopgo.tracks import Gait, fit_gait
from stopgo.tracks.apart import OwnCut, fit_apart
from stopgo.tracks.speeds import SpeedSample
from stopgo.tracks.sureness import Sureness, measure_sureness
from stopgo.words import count, listed, number, percent, span

# Beyond these, more than about 3 % of the states of simulated herds were wrong.
_DOUBT = 0.10
_BLURRED = 0.08
BRIEF = 4  # windows; where bouts are shorter, many are missed, and `blurred` cannot count those
_LOST = 0.10
_OWN_DOUBT = 0.25  # one animal is named if it has this much, and thrice the usual
_UNEVEN = "The animals stop and go, but do not walk at about one speed, as the paper's model assumes"


def lack_of_pace(gait: Gait, settings: StateSettings) -> str | None:
    """Why the paper's model cannot be used on these states. A speed set by hand overrules that."""
    if gait.one_speed or settings.threshold or settings.walking_speed:
        return None
    return (
        f"{_UNEVEN}, so its rates and predictions are not given. The states and events stand. To fit it all "
        f"the same, set states.walking_speed; the median is {number(gait.walking_speed, 2)} m/s."
    )


@dataclass(frozen=True)
class Outlook:
    """Whether states can be `found`, and whether they suit the paper's model; and that in `words`."""

    found: bool
    one_speed: bool
    words: str


def outlook(fixes: pd.DataFrame, settings: StateSettings) -> Outlook:
    """What the analysis will make of these fixes, without cutting them into states."""
    gait = attempt(fit_gait, fixes, settings)
    if isinstance(gait, NoEstimate):
        return Outlook(False, False, f"States cannot be found. {gait.reason}")
    words = [
        "States are supplied with the data."
        if gait.scored
        else f"States {'can be found' if gait.two_modes else 'rest on the speed that was set by hand'}: "
        f"walking is faster than {number(gait.threshold, 2)} m/s over {span(gait.smoothing)}.",
        "Rides in a vehicle are left out." if gait.riding else None,
        f"The states of {count(len(gait.contrary), 'animal')} contradict the movement, and are left out."
        if gait.contrary
        else None,
        f"Fitted apart: {_unlike(gait.apart)}." if gait.apart else None,
        lack_of_pace(gait, settings),
    ]
    return Outlook(gait.two_modes, gait.one_speed, " ".join(filter(None, words)))


def judge_states(
    sample: SpeedSample, gait: Gait, settings: StateSettings
) -> tuple[Sureness | None, list[str]]:
    """How sure the states are, and the warnings. The user's own states have no threshold to doubt."""
    if gait.scored:
        return None, []
    sureness = measure_sureness(sample, gait)
    return sureness, list(_warnings(sample, gait, sureness, settings))


def _warnings(sample: SpeedSample, gait: Gait, sureness: Sureness, settings: StateSettings) -> Iterator[str]:
    """The gravest first."""
    if not gait.two_modes:
        yield (
            "Speed does not have two modes. The states rest on the threshold or walking speed that was set "
            "by hand, and may only cut a continuum in two: do not trust any rate without checking events "
            "by eye."
        )
    if sureness.lost > _LOST:
        yield (
            f"Smoothing over {span(gait.smoothing)} loses {percent(sureness.lost)} of the walks and rests "
            f"that are plain over {span(sureness.shortest)}, which the noise allows. Set states.smoothing to "
            f"{sureness.shortest:.3g} to keep them."
        )
    if gait.two_modes:
        yield from _of_animals(sample, gait, sureness, settings)
        yield from _of_all(gait, sureness)
        if not (gait.one_speed or lack_of_pace(gait, settings)):
            yield f"{_UNEVEN}. It is fitted because a speed was set by hand: do not rely on its predictions."


def _of_animals(
    sample: SpeedSample, gait: Gait, sureness: Sureness, settings: StateSettings
) -> Iterator[str]:
    limit = max(_OWN_DOUBT, 3 * float(np.median([animal.doubt for animal in sureness.animals] or [0])))
    if unsure := [
        member_name(own.group, own.id) for own in sureness.animals if own.aimless or own.doubt > limit
    ]:
        yield (
            f"The cut does not suit {listed(unsure, FEW)}: speed hovers at the threshold, or passes it by "
            "noise alone. Check the traces in the report, and leave out any whose states are wrong."
        )
    if gait.apart:
        yield (
            f"Unlike the rest, and so given their own threshold and smoothing: {_unlike(gait.apart)}. "
            "A different cut can itself change how often an animal seems to start."
        )
    by_hand = settings.threshold or settings.walking_speed
    if by_hand and (unlike := fit_apart(sample, gait, StateSettings())):
        yield (
            f"The speed that was set by hand is used for all, but does not suit {_unlike(unlike)}. "
            "Without it, each would get its own."
        )


def _of_all(gait: Gait, sureness: Sureness) -> Iterator[str]:
    if sureness.doubt > _DOUBT:
        fewest, most = sorted(sureness.starts[1:-1])[::2]
        yield (
            f"The states are unsure: {percent(sureness.doubt)} of them change with a threshold 30 % lower or "
            f"40 % higher, which gives {fewest:.2f} to {most:.2f} times as many starts. Check the traces in "
            "the report."
        )
    elif sureness.blurred > _BLURRED or sureness.briefer < BRIEF:
        yield (
            f"Walks or rests are short: on average {number(sureness.briefer, 2)} times the "
            f"{span(gait.smoothing)} over which speed is measured. Brief bouts are missed, and states "
            "near a switch are unsure. More frequent or more precise fixes would help."
        )


def _unlike(cuts: Sequence[OwnCut]) -> str:
    return listed((f"{member_name(cut.group, cut.id)} ({cut.why})" for cut in cuts), FEW)
