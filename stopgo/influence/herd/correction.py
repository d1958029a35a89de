"""Remove the bias of observation: find the herd whose simulated studies are fitted like the real one.

Each round simulates a study, sees and fits it as the real one was, and moves the herd by a share of the gap
between the two fits. The shares shrink, so that the later rounds are averaged (Robbins and Monro).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.estimate import Estimate
from stopgo.influence import estimates
from stopgo.influence.covariates import Covariate, make_covariates
from stopgo.influence.design import RANDOM, Design
from stopgo.influence.fit import Fit, Model
from stopgo.influence.herd.model import Herd
from stopgo.influence.herd.movement import formation, measure_movement, nearer
from stopgo.influence.herd.observer import HerdObserver, scene_of
from stopgo.influence.results import Influence, Prompting, Uncorrected
from stopgo.influence.risk import Scales, time_at_risk
from stopgo.influence.scene import Scene
from stopgo.influence.terms import Law, Memory
from stopgo.progress import progress

_STEERING_ROUNDS = 16
# The first rounds close most of the gap. The rest are averaged, and leave a third of a standard error.
_APPROACH, _AVERAGED, _FIRST_GAIN = 3, 9, 0.7
_MOST_STRENGTH, _MOST_REACH = 5.0, 3.0  # a larger factor would owe more to the model than to the data
_MOST_MEMORY = 3.0  # nothing shows the rate of bouts too short to be seen, so it must not run away
_LEAST_SLOPE = 0.5
_MODEL_DOUBT = 0.25  # of a correction, as a standard error: the simulated herd is not the real one
_LEFT_OVER = 4.0  # standard errors of the mean gap, beyond which the rounds have not closed it
_Z = 1.96
STRENGTH, REACH, MEMORY = 0, 1, slice(2, None)  # in a vector of the logs of one law's terms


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
    herd = Herd(start, stop, measure_movement(observer.records, observer.gait), correlation)
    real, rng = formation(observer.records, observer.gait), np.random.default_rng([seed, 2])
    for gain in _gains(_STEERING_ROUNDS):
        simulated = formation(observer.observe(herd, rng).records, observer.gait, real.chord)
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
    rng, real = np.random.default_rng([seed, 3]), formation(observer.records, observer.gait)
    animals = np.unique(np.concatenate([record.animals for record in observer.records]))
    refits = {
        kind: _Refit(own, kind == "stop", animals, scales, covariates)
        for kind, own in influence.kinds.items()
    }
    shifts = {kind: np.zeros(2 + len(law.memory.ages)) for kind, law in apparent.laws.items()}
    gaps: dict[str, list[np.ndarray]] = {kind: [] for kind in shifts}
    hidden: dict[str, list[float]] = {kind: [] for kind in shifts}
    herd = apparent
    for gain in progress(_gains(_APPROACH + _AVERAGED), "Correcting who prompts whom"):
        seen = observer.observe(herd, rng)
        scene = scene_of(seen.records, observer.gait.smoothing)
        for (kind, refit), truly in zip(refits.items(), seen.prompted, strict=True):
            gap, prompted = refit(scene, rng)
            gaps[kind].append(gap)
            hidden[kind].append(truly - prompted)
            shifts[kind] = _bounded(shifts[kind] + gain * gap / _slopes(refit.found, shifts[kind]))
        movement = nearer(herd.movement, formation(seen.records, observer.gait, real.chord), real, gain / 2)
        herd = shifted(replace(apparent, movement=movement), shifts)
    errors = {kind: np.array(own[_APPROACH:]) for kind, own in gaps.items()}
    kinds = {
        kind: _corrected(own, shifts[kind], errors[kind], np.array(hidden[kind][_APPROACH:]))
        for kind, own in influence.kinds.items()
    }
    errors = {
        k: (own - own.mean(axis=0)) / _slopes(influence.kinds[k], shifts[k]) for k, own in errors.items()
    }
    return Corrected(herd, kinds, errors)


def shifted(herd: Herd, shifts: dict[str, np.ndarray]) -> Herd:
    """With the logs of each kind's strength, reach and memory moved."""

    def moved(law: Law, factor: np.ndarray) -> Law:
        rule = law.rule
        if rule and rule.reach:
            rule = replace(rule, reach=float(rule.reach * factor[REACH]))
        memory = Memory(law.memory.ages, law.memory.rates * factor[MEMORY])
        return replace(law, memory=memory, rule=rule, strengths=law.strengths * factor[STRENGTH])

    start, stop = (moved(law, np.exp(shifts[kind])) for kind, law in herd.laws.items())
    return replace(herd, start=start, stop=stop)


def redrawn(herd: Herd, errors: dict[str, np.ndarray], rng: np.random.Generator) -> Herd:
    """Another herd that the data allow: its terms are moved by a normal draw with the scatter of `errors`."""
    return shifted(
        herd, {k: rng.normal(0, (len(own) - 1) ** -0.5, len(own)) @ own for k, own in errors.items()}
    )


class _Refit:
    """Fits simulated studies with the rule, knots and spreads that were `found` in the real one."""

    def __init__(
        self, found: Prompting, moving: bool, animals: np.ndarray, scales: Scales, table: pd.DataFrame | None
    ) -> None:
        self.found, self.moving, self.animals, self.scales, self.table = found, moving, animals, scales, table
        self.last: Fit | None = None

    def __call__(self, scene: Scene, rng: np.random.Generator) -> tuple[np.ndarray, float]:
        """The real fit's logs less this one's, and this one's prompted share."""
        law, rule = self.found.law, self.found.law.rule
        if not (scene.spells["closed"] & (scene.spells["moving"] == self.moving)).any():
            raise NotEstimable(_failure("the simulated animals are never seen to switch"))
        risk = time_at_risk(scene, self.moving, self.scales, rng)
        design = Design(risk, self.scales, self._covariates(scene), law.memory.ages)
        if rule and rule.sway is not None:
            rule = replace(rule, sway=rule.sway[self.animals])
        free = ("reach",) * bool(rule and rule.reach) + ("power",) * (law.response.power != 1)
        columns = design.rate_columns(risk), design.strength_columns(risk, individual=True)
        model = Model(design, *columns, RANDOM | law.spreads, rule, free)
        # From the last round's values, to save steps.
        fit = self.last = model.fit(self.last if self.last and len(self.last.values) == design.size else None)
        prompted = max(0.0, float(np.mean(1 - 1 / fit.factor[risk.switched])))  # as it is reported
        return _logs(law, self.animals) - _logs(estimates.law_of(fit), slice(None)), prompted

    def _covariates(self, scene: Scene) -> Sequence[Covariate]:
        if self.table is None or not self.found.effects:
            return ()
        fitted = self.table["covariate"].isin([effect.covariate for effect in self.found.effects])
        return make_covariates(scene, self.table[fitted])[0]


def _logs(law: Law, animals: np.ndarray | slice) -> np.ndarray:
    reach = law.rule.reach if law.rule else None
    memory = np.log(law.memory.rates) + np.log(law.habits[animals]).mean()
    return np.r_[np.log(law.strengths[animals]).mean(), np.log(reach or 1), memory]


def _gains(rounds: int) -> list[float]:
    return [_FIRST_GAIN] * _APPROACH + [1 / (k + 1.5) for k in range(rounds - _APPROACH)]


def _slopes(found: Prompting, shift: np.ndarray) -> np.ndarray:
    """Of the fitted logs by the true. A strength of 1 is seen as 1, so its slope is the share seen."""
    slopes = np.ones(len(shift))
    if found.strength and (seen := np.log(found.strength.median)) > 0:
        slopes[STRENGTH] = max(_LEAST_SLOPE, seen / (seen + max(0, shift[STRENGTH])))
    return slopes


def _limits(length: int) -> np.ndarray:
    return np.log(np.r_[_MOST_STRENGTH, _MOST_REACH, np.full(length - 2, _MOST_MEMORY)])


def _bounded(shift: np.ndarray) -> np.ndarray:
    limits = _limits(len(shift))
    # The unprompted rate falls as the strength rises, and that does not count against its limit.
    middle = np.r_[0, 0, np.full(len(shift) - 2, -np.clip(shift[STRENGTH], 0, limits[STRENGTH]) / 2)]
    return np.clip(shift, middle - limits, middle + limits)


def _corrected(found: Prompting, shift: np.ndarray, gaps: np.ndarray, hidden: np.ndarray) -> Prompting:
    if not (found.strength and found.prompted):
        return found
    errors, slopes = gaps.std(axis=0, ddof=1) / np.sqrt(len(gaps)), _slopes(found, shift)
    for term in (STRENGTH, REACH):
        if abs(shift[term]) > 0.95 * _limits(len(shift))[term]:
            raise NotEstimable(_failure("it would change the estimates beyond recognition"))
        if abs(gaps[:, term].mean()) > max(_LEFT_OVER * errors[term], 0.1):
            raise NotEstimable(_failure("no herd gives simulated studies that are fitted like this one"))

    def moved(value: Estimate, term: int) -> Estimate:
        margins = np.log([value.median / value.low, value.high / value.median])
        margins = np.hypot(margins, _Z * errors[term]) / slopes[term]
        low, high = np.hypot(margins, _Z * _MODEL_DOUBT * shift[term])
        return Estimate(*(value.median * np.exp(shift[term] + np.array([0, -low, high]))).tolist())

    share, added = found.prompted, hidden.mean()
    doubt = _Z * np.hypot(hidden.std(ddof=1) / np.sqrt(len(hidden)), _MODEL_DOUBT * added)
    low, high = np.hypot(
        np.array([share.median - share.low, share.high - share.median]) / slopes[STRENGTH], doubt
    )
    animals = found.animals.copy()
    animals[["following", "following_low", "following_high"]] *= np.exp(shift[STRENGTH])
    return replace(
        found,
        strength=moved(found.strength, STRENGTH),
        reach=moved(found.reach, REACH) if found.reach else None,
        prompted=Estimate(*np.clip(share.median + added + np.array([0, -low, high]), 0, 1).tolist()),
        uncorrected=Uncorrected(found.strength, found.reach, found.prompted),
        # A level has a strength of its own. A number has a factor on the strength, which stays.
        effects=[
            replace(e, strength=moved(e.strength, STRENGTH)) if e.strength and e.level is not None else e
            for e in found.effects
        ],
        animals=animals,
    )


def _correlation(one: np.ndarray, other: np.ndarray) -> float:
    size = np.sqrt((one @ one) * (other @ other))
    return float(np.clip(one @ other / size, -1, 1)) if size else 0.0


def _failure(cause: str) -> str:
    return f"The correction did not converge: {cause}."
