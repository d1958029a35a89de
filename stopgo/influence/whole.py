"""The fit to every switch of a study that is too large to view at once.

A sample chooses the rule and the terms. The whole record is then passed over in parts, each of which keeps
only what those terms make of the others, and how that changes with their parameters.

At most 200,000 moments are viewed at once, and 16 million sightings of one animal by another, or 5 million
with no positions. A larger study has 2 to 7 moments for each switch.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.influence.columns import Columns
from stopgo.influence.fit import LONGEST_STEP, MOST_ROUNDS, MOST_STEPS, UNSETTLED, Fit, Model
from stopgo.influence.risk import AtRisk, Moments
from stopgo.influence.skyline import Skyline
from stopgo.influence.terms.share import acting_on, rate_factor
from stopgo.progress import check_cancelled

_TOLERANCE = 0.05  # of log-likelihood still to gain. The last step is then taken without a pass to check it.
_ROUNDS_PER_PASS = 4  # of the update of the spreads, which costs far less than a pass
_MOST_KEPT = 2_000_000  # moments whose columns are kept from pass to pass, in about 300 MB
_STRAIGHT = 0.1  # in logs: a parameter that has moved further has its term worked out afresh

Use = Callable[[Moments], np.ndarray]


class _Local(NamedTuple):
    """The terms of one part at the values `about`, with the slopes of their logs.

    `model` is that on its moments, while there is room to keep its columns.
    """

    risk: AtRisk
    use: np.ndarray
    about: np.ndarray
    on_rate: np.ndarray | float
    rate_slopes: Columns
    drive: np.ndarray
    drive_slopes: Columns
    model: Model | None


@dataclass(frozen=True)
class _Part(Fit):
    """A fit that needs no view."""

    local: _Local

    @cached_property
    def unprompted(self) -> np.ndarray:
        local, logs = self.local, self.model.rate_columns.times(self.values)
        logs += local.rate_slopes.times(self.values - local.about)
        return self.model.unknowns.mean_rate * local.on_rate * np.exp(logs)

    @cached_property
    def drive(self) -> np.ndarray:
        local = self.local
        if not local.drive_slopes.index.size:
            return local.drive
        drive = local.drive * np.exp(local.drive_slopes.times(self.values - local.about))
        return np.where(self.strength < 1, np.minimum(drive, 1), drive)  # no rate can be held below 0

    def slopes(self, social: bool) -> Columns:
        own = self.local.drive_slopes
        return Columns(own.index, own.value * self.drive[:, None]) if social else self.local.rate_slopes


class _Sums(NamedTuple):
    """Over all parts. `scores` are the slopes of each span's log-likelihood by each unknown."""

    log_likelihood: float
    scores: np.ndarray
    gram: np.ndarray
    prompted: float


@dataclass(frozen=True)
class WholeFit(Fit):
    """Its values, and how sure they are, come from every switch. Its arrays are still those of the sample."""

    locals: Sequence[_Local]
    sums: _Sums

    def parts(self) -> Iterator[Fit]:
        return _parts(self.model, self.values, self.locals)

    def refitted(self, model: Model, use: Use | None = None) -> Fit:
        return fit_whole(model.fit(self), [own.risk for own in self.locals], use)

    def of_sample(self) -> Fit:
        return self.model.fit(self)

    @property
    def beyond_sample(self) -> float:
        return 1 / self.risk.kept

    @property
    def prompted(self) -> float:
        return self.sums.prompted

    @cached_property
    def information(self) -> Skyline:
        return Skyline(self.model.outline, self.sums.gram, self.model.prior)

    def scores_along(self, direction: np.ndarray) -> np.ndarray:
        return (self.sums.scores @ direction)[self.sums.scores.any(axis=1)]


def fit_whole(start: Fit, risks: Sequence[AtRisk], use: Use | None = None, spreads: bool = False) -> WholeFit:
    """From the fit to a sample, that to the moments to `use` of all these `risks`; of its `spreads` too."""
    model, values, rounds = start.model, start.values, MOST_ROUNDS * spreads
    curved = [model.unknowns.places[key][0] for _, key in model.fitted]
    locals_ = _locals(model, values, risks, use)
    sums = _sum(model, values, locals_)
    for _ in range(MOST_STEPS):
        old = model
        model, step, gain = _step(model, values, sums, min(rounds, _ROUNDS_PER_PASS))
        rounds = max(0, rounds - _ROUNDS_PER_PASS)
        if gain < _TOLERANCE and model.spread_like(old):
            values = values + step
            return WholeFit(model, values, start.use, locals_, sums)
        before = _objective(model, values, sums)
        for _ in range(MOST_ROUNDS):
            sums = _sum(model, values + step, locals_)
            if _objective(model, values + step, sums) > before - _TOLERANCE:
                break
            step /= 2
        else:
            break
        values = values + step
        if np.abs(values - locals_[0].about)[curved].max(initial=0) > _STRAIGHT:
            locals_ = _locals(model, values, risks, use)
            sums = _sum(model, values, locals_)
    raise NotEstimable(UNSETTLED)


def _step(model: Model, values: np.ndarray, sums: _Sums, rounds: int) -> tuple[Model, np.ndarray, float]:
    """The spreads after so many `rounds`, and the step and its gain. Only a step needs another pass."""
    score = sums.scores.sum(axis=0)
    for left in range(rounds, -1, -1):
        information = Skyline(model.outline, sums.gram, model.prior)
        slope = score - model.prior.times(values)
        step = information.solve(slope)
        if not left or (better := model.respread(values + step, information)).spread_like(model):
            break
        model = better
    return model, step / max(1, np.abs(step).max() / LONGEST_STEP), float(slope @ step / 2)


def _objective(model: Model, values: np.ndarray, sums: _Sums) -> float:
    return sums.log_likelihood - float(model.prior.times(values) @ values) / 2


def _model_on(model: Model, risk: AtRisk) -> Model:
    """With its columns for these moments."""
    unknowns, risk = model.unknowns, replace(risk)  # a copy, so that what is worked out for it is let go
    rate, strength = (
        unknowns.columns(risk, own.terms) for own in (model.rate_columns, model.strength_columns)
    )
    return replace(model, rate_columns=rate, strength_columns=strength)


def _locals(model: Model, values: np.ndarray, risks: Sequence[AtRisk], use: Use | None) -> list[_Local]:
    kept = np.cumsum([len(risk.at) for risk in risks]) <= _MOST_KEPT
    return [_local(model, values, risk, use, keep) for risk, keep in zip(risks, kept, strict=True)]


def _local(model: Model, values: np.ndarray, risk: AtRisk, use: Use | None, keep: bool) -> _Local:
    check_cancelled()
    rows = len(risk.at)
    fit = Fit(replace(model, unknowns=model.unknowns.on(replace(risk))), values, np.ones(rows))
    on_rate = rate_factor(fit.terms, fit.risk.view) if acting_on("rate", fit.terms) else 1.0
    drive, slopes = (fit.drive if fit.rule else np.empty(0)), fit.slopes(social=True)
    if slopes.index.size:
        slopes = Columns(slopes.index, slopes.value / np.where(drive > 0, drive, np.inf)[:, None])
    used = use(fit.risk) if use else np.ones(rows, bool)
    own = _model_on(model, risk) if keep else None
    return _Local(risk, used, values, on_rate, fit.slopes(social=False), drive, slopes, own)


def _parts(model: Model, values: np.ndarray, locals_: Sequence[_Local]) -> Iterator[Fit]:
    for local in locals_:
        check_cancelled()
        own = local.model or _model_on(model, local.risk)
        own = replace(
            own, unknowns=model.unknowns.on(replace(local.risk))
        )  # so that no view outlives the pass
        yield _Part(own, values, local.use.astype(float), local)


def _sum(model: Model, values: np.ndarray, locals_: Sequence[_Local]) -> _Sums:
    spans = 1 + max(int(own.risk.span.max()) for own in locals_)
    log_likelihood, prompted, switches = 0.0, 0.0, 0
    scores, gram = np.zeros((spans, len(values))), np.zeros(1)
    for part in _parts(model, values, locals_):
        risk = part.risk
        log_likelihood += part.log_likelihood @ part.use
        scores += part.gradient.totals(part.residual, len(values), risk.span, spans)
        gram = gram + part.gram()
        prompted += np.sum(1 - 1 / part.factor[risk.switched])
        switches += int(risk.switched.sum())
    return _Sums(float(log_likelihood), scores, gram, float(prompted / switches))
