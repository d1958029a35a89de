"""For one kind of switch: closing the gap between the real fit and simulated ones, and what that corrects."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.estimate import Z_95, Estimate
from stopgo.influence import estimates
from stopgo.influence.covariates import Covariate, make_covariates
from stopgo.influence.fit import Fit
from stopgo.influence.herd.shifts import STRENGTH, Shifts
from stopgo.influence.results import REACH, Prompting, Uncorrected
from stopgo.influence.risk import AtRisk, Scales, time_at_risk
from stopgo.influence.scene import Scene
from stopgo.influence.terms import Whom
from stopgo.influence.terms.built_in import BuiltIn
from stopgo.influence.terms.timing import with_true_curve

APPROACH = 3  # so many rounds close most of the gap, and only the rest are averaged
_LEAST_SLOPE = 0.5  # with less, a step would more than double the noise of one simulated study
_MODEL_DOUBT = 0.25  # of a correction, as a standard error: the simulated herd is not the real one
# A mean gap has not closed if it is beyond so many standard errors, and also large enough to matter, in logs.
_LEFT_OVER, _SMALL_GAP = 4.0, 0.1


class Ideal(NamedTuple):
    """A simulated study with every switch at its true time, and its true `slow` term by frame."""

    scene: Scene
    slow: np.ndarray


class Closing:
    """The `shift` of one kind's law at which simulated studies are fitted as the real one was `found`."""

    def __init__(
        self, found: Prompting, moving: bool, animals: np.ndarray, scales: Scales, table: pd.DataFrame | None
    ) -> None:
        self.found, self.moving, self.scales, self.table = found, moving, scales, table
        self.layout = Shifts(found.law)
        self.law = found.law.changed(lambda term: term.among(animals, len(animals), len(animals)))
        # What the frame rate could not show in the real study stays as it is.
        self.shown = {
            own.key for term in self.law.added if isinstance(term, BuiltIn) for own in term.parameters()
        }
        self.shown -= found.timing.unshown if found.timing else set()
        self.target, self.prompted = (
            self.layout.logs(found.law, animals),
            found.prompted.median if found.prompted else 0.0,
        )
        self.shift = np.zeros(len(self.layout.keys))
        self.last: Fit | None = None
        self.gaps: list[np.ndarray] = []  # the real fit's logs less each simulated one's
        self.truths: list[float] = []  # the real prompted share, with what each simulated fit missed

    def by_stand_in(self, rule: Whom, real: Scene, rng: np.random.Generator) -> None:
        """From now on, fit the real study and the simulated ones alike by this `rule`."""
        risk = time_at_risk(real, self.moving, self.scales, rng)
        self.law = replace(self.law, rule=rule.variants(risk)[0])
        self.shown |= {own.key for own in rule.parameters()}
        fit = self.last = self._fit(risk)
        self.target, self.prompted = self.layout.logs(estimates.law_of(fit)), max(0.0, fit.prompted)

    def step(
        self, scene: Scene, prompted: float, gain: float, rng: np.random.Generator, ideal: Ideal | None = None
    ) -> None:
        """Fit one simulated study with the real one's terms, knots and spreads, and move towards that.

        What the fit of its `ideal` misses is chance, and is taken out. A short simulation can then correct a
        long record, whose own error is far smaller.
        """
        if not (scene.spells["closed"] & (scene.spells["moving"] == self.moving)).any():
            raise NotEstimable(_failure("the simulated animals are never seen to switch"))
        risk = time_at_risk(scene, self.moving, self.scales, rng, whole=bool(ideal))
        fit = self.last = self._fit(risk)
        gap = self.target - self.layout.logs(estimates.law_of(fit))
        if ideal:
            if scene.scanned.any():
                risk = time_at_risk(ideal.scene, self.moving, self.scales, rng, whole=True)
            best = self._fit(
                replace(risk, seconds=risk.seconds * ideal.slow[risk.at.astype(np.int64)]), ["slow"]
            )
            gap += self.layout.logs(estimates.law_of(best)) - (self.target + self.shift)
            gap[self.layout.place(STRENGTH)] += self.found.lost_to_routine  # both fits lose that alike
            prompted = max(0.0, best.prompted)
        self.gaps.append(gap)
        self.truths.append(self.prompted + prompted - max(0.0, fit.prompted))
        self.shift = self.layout.bounded(self.shift + gain * self.gaps[-1] / self._slopes())

    def errors(self) -> np.ndarray:
        """How far each averaged round's fit fell from their mean, on the scale of the true logs."""
        gaps = np.array(self.gaps[APPROACH:])
        return (gaps - gaps.mean(axis=0)) / self._slopes()

    def corrected(self) -> Prompting:
        """Raises NotEstimable if the gap has not closed."""
        found = self._by_bases(self.found)
        moved = {
            key: self._moved(value, key) for key, value in found.parameters.items() if key in self.layout.keys
        }
        terms = [
            replace(own, estimate=moved[own.key], uncorrected=own.estimate) if own.key in moved else own
            for own in found.terms
        ]
        if not found.strength:
            return replace(found, terms=terms)
        animals = found.animals.copy()
        animals[["following", "following_low", "following_high"]] *= np.exp(
            self.shift[self.layout.place(STRENGTH)]
        )
        strength = self._moved(found.strength, STRENGTH)
        return replace(
            found,
            strength=strength,
            timing=found.timing and with_true_curve(found.timing, strength.median),
            counts=found.counts and found.counts.judged(),
            reach=moved.get(REACH),
            prompted=found.prompted and self._prompted(found.prompted),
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

    def _fit(self, risk: AtRisk, without: Collection[str] = ()) -> Fit:
        model = estimates.model_of(self.law, risk, self.scales, self._covariates(risk.scene), without)
        model = replace(model, free=frozenset(self.found.parameters) | self.shown)
        model = model.freeing(model.response) if self.found.curved else model
        # From the last round's values, to save steps.
        alike = self.last and len(self.last.values) == model.unknowns.size
        return model.fit(self.last if alike else None)

    def _moved(self, value: Estimate, key: str) -> Estimate:
        k = self.layout.place(key)
        gaps, shift = np.array(self.gaps[APPROACH:])[:, k], self.shift[k]
        error = gaps.std(ddof=1) / np.sqrt(len(gaps))
        if abs(shift) > 0.95 * self.layout.limits[k]:
            raise NotEstimable(_failure("it would change the estimates beyond recognition"))
        if abs(gaps.mean()) > max(_LEFT_OVER * error, _SMALL_GAP):
            raise NotEstimable(_failure("no herd gives simulated studies that are fitted like this one"))
        if key == STRENGTH and self.found.holding and value.median < 1:
            return _widened_evenly(value, shift, error)
        return _widened(value, shift, error, self._slopes()[k])

    def _by_bases(self, found: Prompting) -> Prompting:
        """Each estimate of a built-in term. What the search left of its gap widens its interval."""
        for basis in found.bases:
            weights = np.array([basis.weights.get(key, 0.0) for key in self.layout.keys])
            gaps, holder = np.array(self.gaps[APPROACH:]) @ weights, getattr(found, basis.field)
            row = holder if basis.row is None else holder[basis.row]
            error = np.hypot(gaps.std(ddof=1) / np.sqrt(len(gaps)), gaps.mean())
            row = replace(
                row, **{basis.name: _widened(getattr(row, basis.name), self.shift @ weights, error)}
            )
            rows = row if basis.row is None else [*holder[: basis.row], row, *holder[basis.row + 1 :]]
            changed: dict[str, Any] = {basis.field: rows}
            found = replace(found, **changed)
        return found

    def _prompted(self, share: Estimate) -> Estimate:
        hidden = np.array(self.truths[APPROACH:]) - share.median
        doubt = Z_95 * np.hypot(hidden.std(ddof=1) / np.sqrt(len(hidden)), _MODEL_DOUBT * hidden.mean())
        margins = np.array([share.median - share.low, share.high - share.median])
        low, high = np.hypot(margins / self._slopes()[self.layout.place(STRENGTH)], doubt)
        return Estimate(*np.clip(share.median + hidden.mean() + np.array([0, -low, high]), 0, 1).tolist())

    def _slopes(self) -> np.ndarray:
        """Of the fitted logs by the true. A strength of 1 is seen as 1, so its slope is the share seen."""
        slopes, k = np.ones(len(self.shift)), self.layout.place(STRENGTH)
        sign = -1 if self.found.holding else 1
        if self.found.strength and (seen := sign * np.log(self.found.strength.median)) > 0:
            slopes[k] = max(_LEAST_SLOPE, seen / (seen + max(0, sign * self.shift[k])))
        # Errors of position add to a reach as the sides of a right angle do, so a short one is hard to see.
        reach = self.layout.keys == REACH
        slopes[reach] = np.clip(np.exp(2 * self.shift[reach]), _LEAST_SLOPE, 1)
        return slopes

    def _covariates(self, scene: Scene) -> Sequence[Covariate]:
        if self.table is None or not self.found.effects:
            return ()
        fitted = self.table["covariate"].isin([effect.covariate for effect in self.found.effects])
        return make_covariates(scene, self.table[fitted])[0]


def _widened(value: Estimate, shift: float, error: float, slope: float = 1) -> Estimate:
    """Moved by `shift`, with the `error` of the simulations, and the doubt about the simulated herd."""
    with np.errstate(all="ignore"):  # per unit of a covariate whose whole range is minute
        margins = np.log(np.divide([value.median, value.high], [value.low, value.median]))
        low, high = np.hypot(np.hypot(margins, Z_95 * error) / slope, Z_95 * _MODEL_DOUBT * shift)
        return Estimate(*(value.median * np.exp(shift + np.array([0, -low, high]))).tolist())


def _widened_evenly(value: Estimate, shift: float, error: float) -> Estimate:
    """The same for a strength under 1, whose interval is even on the plain scale."""
    median = value.median * np.exp(shift)
    doubts = Z_95 * median * error, Z_95 * _MODEL_DOUBT * (median - value.median)
    margin = float(np.linalg.norm([value.high - value.median, *doubts]))
    return Estimate(float(median), max(0.0, median - margin), median + margin)


def _failure(cause: str) -> str:
    return f"The correction did not converge: {cause}."
