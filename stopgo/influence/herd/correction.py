"""Remove the bias of observation: find the herd whose simulated studies are fitted like the real one.

Each round simulates a study, sees and fits it as the real one was, and moves the herd by a share of the gap
between the two fits. The shares shrink, so that the later rounds are averaged (Robbins and Monro).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.influence.herd.closing import APPROACH, Closing, Ideal
from stopgo.influence.herd.model import Herd
from stopgo.influence.herd.movement import formation, nearer
from stopgo.influence.herd.observer import Observer
from stopgo.influence.herd.shifts import shifted
from stopgo.influence.noted import without_imposed
from stopgo.influence.results import Influence, Prompting
from stopgo.influence.risk import Scales
from stopgo.influence.scene import Scene, scene_of
from stopgo.influence.terms import Whom
from stopgo.progress import progress
from stopgo.record.group import Group
from stopgo.record.record import Record

_STEERING_ROUNDS = 16  # they need no fit, so they can be more than those of the correction
_AVERAGED, _FIRST_GAIN = 9, 0.7  # so many rounds leave a third of a standard error


@dataclass(frozen=True)
class Corrected:
    """The `herd`, and the findings on starts and stops.

    `errors` has, for each kind, a row for each simulated study: how far its fit fell from the real one.
    """

    herd: Herd
    kinds: dict[str, Prompting]
    errors: dict[str, np.ndarray]


def apparent_herd(influence: Influence, observer: Observer, seed: int = 1) -> Herd:
    """The laws as they were fitted, with the movement under which they keep the study's formation."""
    if not (influence.start and influence.stop):
        raise NotEstimable("A herd cannot be simulated unless both starts and stops could be fitted.")
    start, stop = influence.start.law, influence.stop.law
    both = start.slow_course is not None and stop.slow_course is not None
    correlation = _correlation(start.slow_course, stop.slow_course) if both else 0.0  # type: ignore[arg-type]
    herd = Herd(start, stop, observer.movement(), correlation)
    if not observer.gait:
        return herd
    real, rng = formation(observer.stretches, observer.gait), np.random.default_rng([seed, 2])
    for gain in _gains(_STEERING_ROUNDS):
        simulated = formation(observer.observe(herd, rng).stretches, observer.gait, real.chord)
        herd = replace(herd, movement=nearer(herd.movement, simulated, real, gain))
    return herd


def correct_influence(
    influence: Influence,
    apparent: Herd,
    observer: Observer,
    scales: Scales,
    covariates: pd.DataFrame | None = None,
    seed: int = 1,
    same_animals: bool = False,
) -> Corrected:
    """Raises NotEstimable when no herd, seen through `observer`, is fitted like the real one."""
    rng, gait, movement = np.random.default_rng([seed, 3]), observer.gait, apparent.movement
    real = formation(observer.stretches, gait) if gait else None
    animals = np.unique(np.concatenate([stretch.members for stretch in observer.stretches]))
    searches = {
        kind: Closing(own, kind == "stop", animals, scales, covariates)
        for kind, own in influence.kinds.items()
    }
    herd, named = apparent, [term for own in searches.values() for term in own.law.added]

    def scene_from(stretches: Sequence[Group]) -> Scene:
        record = replace(Record.joining(stretches), same_animals=same_animals)
        return without_imposed(scene_of(record, observer.smoothing), named, scales)

    for search in searches.values():
        if isinstance(rule := search.law.rule, Whom) and (stand_in := rule.stand_in()):
            search.by_stand_in(stand_in, scene_from(observer.stretches), rng)
    for gain in progress(_gains(APPROACH + _AVERAGED), "Correcting who prompts whom"):
        seen = observer.observe(herd, rng)
        scene = scene_from(seen.stretches)
        exact = scene_from(seen.exact) if seen.exact else None
        for k, search in enumerate(searches.values()):
            ideal = Ideal(exact, seen.slow[k]) if exact and seen.slow is not None else None
            search.step(scene, seen.prompted[k], gain, rng, ideal)
        if gait and real:
            movement = nearer(movement, formation(seen.stretches, gait, real.chord), real, gain / 2)
        herd = shifted(
            replace(apparent, movement=movement), {kind: own.shift for kind, own in searches.items()}
        )
    kinds = {kind: own.corrected() for kind, own in searches.items()}
    return Corrected(herd, kinds, {kind: own.errors() for kind, own in searches.items()})


def _gains(rounds: int) -> list[float]:
    return [_FIRST_GAIN] * APPROACH + [1 / (k + 1.5) for k in range(rounds - APPROACH)]


def _correlation(one: np.ndarray, other: np.ndarray) -> float:
    size = np.sqrt((one @ one) * (other @ other))
    return float(np.clip(one @ other / size, -1, 1)) if size else 0.0
