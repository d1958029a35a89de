"""Remove the bias of observation: find the herd whose simulated studies are fitted like the real one.

Each round simulates a study, sees and fits it as the real one was, and moves the herd by a share of the gap
between the two fits. The shares shrink, so that the later rounds are averaged (Robbins and Monro).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.estimate import Z_95, Estimate
from stopgo.influence import estimates
from stopgo.influence.covariates import Covariate, make_covariates
from stopgo.influence.fit import Fit
from stopgo.influence.herd.model import Herd
from stopgo.influence.herd.movement import formation, measure_movement, nearer
from stopgo.influence.herd.observer import HerdObserver
from stopgo.influence.herd.shifts import STRENGTH, Shifts, shifted
from stopgo.influence.results import REACH, Influence, Prompting, Uncorrected
from stopgo.influence.risk import Scales, time_at_risk
from stopgo.influence.scene import Scene, scene_of
from stopgo.progress import progress
from stopgo.record.record import Record

_STEERING_ROUNDS = 16  # they need no fit, so they can be more than those of the correction
# The first rounds close most of the gap. The rest are averaged, and leave a third of a standard error.
_APPROACH, _AVERAGED, _FIRST_GAIN = 3, 9, 0.7
_LEAST_SLOPE = 0.5  # with less, a step would more than double the noise of one simulated study
_MODEL_DOUBT = 0.25  # of a correction, as a standard error: the simulated herd is not the real one
# A mean gap has not closed if it is beyond so many standard errors, and also large enough to matter, in logs.
_LEFT_OVER, _SMALL_GAP = 4.0, 0.1


@dataclass(frozen=True)
class Corrected:
    """The `herd`, and the findings on starts and stops.

    `errors` has, for each kind, a row for each simulated study: how far its fit fell from the real one.
    """

    herd: Herd
    kinds: dict[str, Prompting]
    errors: dict[str, np.ndarray]


def apparent_herd(influence: Influence, observer: HerdObserver, seed: int = 1) -> Herd:
    """The laws as they were fitted, with the movement under which they keep the study's formation."""
    if not (influence.start and influence.stop):
        raise NotEstimable("A herd cannot be simulated unless both starts and stops could be fitted.")
    start, stop = influence.start.law, influence.stop.law
    both = start.slow_course is not None and stop.slow_course is not None
    correlation = _correlation(start.slow_course, stop.slow_course) if both else 0.0  # type: ignore[arg-type]
    herd = Herd(start, stop, measure_movement(observer.stretches, observer.gait), correlation)
    real, rng = formation(observer.stretches, observer.gait), np.random.default_rng([seed, 2])
    for gain in _gains(_STEERING_ROUNDS):
        simulated = formation(observer.observe(herd, rng).stretches, observer.gait, real.chord)
        herd = replace(herd, movement=nearer(herd.movement, simulated, real, gain))
    return herd


def correct_influence(
    influence: Influence,
    apparent: Herd,
    observer: HerdObserver,
    scales: Scales,
    covariates: pd.DataFrame | None = None,
    seed: int = 1,
) -> Corrected:
    """Raises NotEstimable when no herd, seen through `observer`, is fitted like the real one."""
    rng, real = np.random.default_rng([seed, 3]), formation(observer.stretches, observer.gait)
    animals = np.unique(np.concatenate([stretch.members for stretch in observer.stretches]))
    searches = {
        kind: _Search(own, kind == "stop", animals, scales, covariates)
        for kind, own in influence.kinds.items()
    }
    herd = apparent
    for gain in progress(_gains(_APPROACH + _AVERAGED), "Correcting who prompts whom"):
        seen = observer.observe(herd, rng)
        scene = scene_of(Record.joining(seen.stretches), observer.gait.smoothing)
        for search, prompted in zip(searches.values(), seen.prompted, strict=True):
            search.step(scene, prompted, gain, rng)
        movement = nearer(herd.movement, formation(seen.stretches, observer.gait, real.chord), real, gain / 2)
        herd = shifted(
            replace(apparent, movement=movement), {kind: own.shift for kind, own in searches.items()}
        )
    kinds = {kind: own.corrected() for kind, own in searches.items()}
    return Corrected(herd, kinds, {kind: own.errors() for kind, own in searches.items()})


class _Search:
    """The `shift` of one kind's law at which simulated studies are fitted as the real one was `found`."""

    def __init__(
        self, found: Prompting, moving: bool, animals: np.ndarray, scales: Scales, table: pd.DataFrame | None
    ) -> None:
        self.found, self.moving, self.animals, self.scales, self.table = found, moving, animals, scales, table
        self.layout = Shifts(found.law)
        self.shift = np.zeros(len(self.layout.keys))
        self.last: Fit | None = None
        self.gaps: list[np.ndarray] = []  # the real fit's logs less each simulated one's
        self.hidden: list[float] = []  # the true prompted share less the fitted one

    def step(self, scene: Scene, prompted: float, gain: float, rng: np.random.Generator) -> None:
        """Fit one simulated study with the real one's terms, knots and spreads, and move towards that."""
        found, count = self.found, len(self.animals)
        if not (scene.spells["closed"] & (scene.spells["moving"] == self.moving)).any():
            raise NotEstimable(_failure("the simulated animals are never seen to switch"))
        risk = time_at_risk(scene, self.moving, self.scales, rng)
        law = found.law.changed(lambda term: term.among(self.animals, count, count))
        model = estimates.model_of(law, risk, self.scales, self._covariates(scene))
        model = replace(model, free=frozenset(found.parameters))
        model = model.freeing(model.response) if found.curved else model
        # From the last round's values, to save steps.
        alike = self.last and len(self.last.values) == model.unknowns.size
        fit = self.last = model.fit(self.last if alike else None)
        self.gaps.append(self.layout.logs(found.law, self.animals) - self.layout.logs(estimates.law_of(fit)))
        self.hidden.append(prompted - max(0.0, float(np.mean(1 - 1 / fit.factor[risk.switched]))))
        self.shift = self.layout.bounded(self.shift + gain * self.gaps[-1] / self._slopes())

    def errors(self) -> np.ndarray:
        """How far each averaged round's fit fell from their mean, on the scale of the true logs."""
        gaps = np.array(self.gaps[_APPROACH:])
        return (gaps - gaps.mean(axis=0)) / self._slopes()

    def corrected(self) -> Prompting:
        """Raises NotEstimable if the gap has not closed."""
        found = self.found
        moved = {
            key: self._moved(value, key) for key, value in found.parameters.items() if key in self.layout.keys
        }
        terms = [
            replace(own, estimate=moved[own.key], uncorrected=own.estimate) if own.key in moved else own
            for own in found.terms
        ]
        if not (found.strength and found.prompted):
            return replace(found, terms=terms)
        animals = found.animals.copy()
        animals[["following", "following_low", "following_high"]] *= np.exp(
            self.shift[self.layout.place(STRENGTH)]
        )
        return replace(
            found,
            strength=self._moved(found.strength, STRENGTH),
            reach=moved.get(REACH),
            prompted=self._prompted(found.prompted),
            uncorrected=Uncorrected(found.strength, found.reach, found.prompted),
            # A level has a strength of its own. A number has a factor on the strength, which stays.
            effects=[
                replace(e, strength=self._moved(e.strength, STRENGTH))
                if e.strength and e.level is not None
                else e
                for e in found.effects
            ],
            terms=terms,
            animals=animals,
        )

    def _moved(self, value: Estimate, key: str) -> Estimate:
        k = self.layout.place(key)
        gaps, shift = np.array(self.gaps[_APPROACH:])[:, k], self.shift[k]
        error = gaps.std(ddof=1) / np.sqrt(len(gaps))
        if abs(shift) > 0.95 * self.layout.limits[k]:
            raise NotEstimable(_failure("it would change the estimates beyond recognition"))
        if abs(gaps.mean()) > max(_LEFT_OVER * error, _SMALL_GAP):
            raise NotEstimable(_failure("no herd gives simulated studies that are fitted like this one"))
        margins = np.log([value.median / value.low, value.high / value.median])
        low, high = np.hypot(np.hypot(margins, Z_95 * error) / self._slopes()[k], Z_95 * _MODEL_DOUBT * shift)
        return Estimate(*(value.median * np.exp(shift + np.array([0, -low, high]))).tolist())

    def _prompted(self, share: Estimate) -> Estimate:
        hidden = np.array(self.hidden[_APPROACH:])
        doubt = Z_95 * np.hypot(hidden.std(ddof=1) / np.sqrt(len(hidden)), _MODEL_DOUBT * hidden.mean())
        margins = np.array([share.median - share.low, share.high - share.median])
        low, high = np.hypot(margins / self._slopes()[self.layout.place(STRENGTH)], doubt)
        return Estimate(*np.clip(share.median + hidden.mean() + np.array([0, -low, high]), 0, 1).tolist())

    def _slopes(self) -> np.ndarray:
        """Of the fitted logs by the true. A strength of 1 is seen as 1, so its slope is the share seen."""
        slopes, k = np.ones(len(self.shift)), self.layout.place(STRENGTH)
        if self.found.strength and (seen := np.log(self.found.strength.median)) > 0:
            slopes[k] = max(_LEAST_SLOPE, seen / (seen + max(0, self.shift[k])))
        return slopes

    def _covariates(self, scene: Scene) -> Sequence[Covariate]:
        if self.table is None or not self.found.effects:
            return ()
        fitted = self.table["covariate"].isin([effect.covariate for effect in self.found.effects])
        return make_covariates(scene, self.table[fitted])[0]


def _gains(rounds: int) -> list[float]:
    return [_FIRST_GAIN] * _APPROACH + [1 / (k + 1.5) for k in range(rounds - _APPROACH)]


def _correlation(one: np.ndarray, other: np.ndarray) -> float:
    size = np.sqrt((one @ one) * (other @ other))
    return float(np.clip(one @ other / size, -1, 1)) if size else 0.0


def _failure(cause: str) -> str:
    return f"The correction did not converge: {cause}."
