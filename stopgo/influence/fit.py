"""The likelihood of the switches, its maximum, and how sure that is."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from stopgo.errors import NotEstimable
from stopgo.estimate import Estimate
from stopgo.influence.design import RANDOM, Columns, Design
from stopgo.influence.skyline import Band, Skyline
from stopgo.influence.terms import Response, Rule, social_factor

_TOLERANCE = 0.005  # of log-likelihood still to gain: a tenth of a standard error
_MOST_STEPS, _MOST_HALVINGS = 100, 20
_LONGEST_STEP = 2.0  # in logs
_SPREAD_ROUNDS, _SPREAD_TOLERANCE = 12, 0.03
_NUDGE = 0.01  # of the log of the reach, to find a slope


@dataclass(frozen=True)
class Model:
    """A model to fit. Without a `rule` the others play no part. `free` may name `reach` and `power`."""

    design: Design
    rate_columns: Columns
    strength_columns: Columns
    spreads: dict[str, float]
    rule: Rule | None = None
    free: tuple[str, ...] = ()

    @classmethod
    def alone(cls, design: Design, slow: bool = True) -> "Model":
        """Memory, habits and covariates."""
        risk = design.risk
        return cls(design, design.rate_columns(risk, slow), design.strength_columns(risk), dict(RANDOM))

    @cached_property
    def prior(self) -> Band:
        return self.design.prior(self.spreads)

    @cached_property
    def share(self) -> np.ndarray:
        """Under the rule as given."""
        risk = self.design.risk
        return self.rule.share(risk.view) if self.rule else np.zeros(len(risk.at))

    @cached_property
    def index(self) -> np.ndarray:
        """The unknowns that bear on each moment."""
        if not self.rule:
            return self.rate_columns.index
        shape = [np.full((len(self.share), 1), self.design.unknowns[name][0], np.int32) for name in self.free]
        return np.hstack([self.rate_columns.index, self.strength_columns.index, *shape])

    def fit(self, start: "Fit | None" = None, use: np.ndarray | None = None) -> "Fit":
        """Maximise the penalised likelihood of the moments to `use`, by Fisher's scoring."""
        values = np.zeros(self.design.size)
        if start:
            values = start.values.copy()
            for name in {"reach", "power"} - {*self.free}:
                values[self.design.unknowns[name]] = 0
        fit = Fit(self, values, np.ones(len(self.share)) if use is None else use.astype(float))
        for _ in range(_MOST_STEPS):
            slope = fit.gradient.total(fit.residual, len(values)) - self.prior.times(fit.values)
            step = fit.information.solve(slope)
            if slope @ step / 2 < _TOLERANCE:
                return fit
            step *= min(1, _LONGEST_STEP / np.abs(step).max())
            for _ in range(_MOST_HALVINGS):
                trial = replace(fit, values=fit.values + step)
                if trial.objective > fit.objective:
                    break
                step /= 2
            else:
                if np.isfinite(step).all():  # rounding hides what is left to gain
                    return fit
                break
            fit = trial
        raise NotEstimable(
            "The fit of who prompts whom did not settle. A longer record, or fewer covariates, would help."
        )

    def fit_spreads(self, start: "Fit | None" = None) -> "Fit":
        """Fit the spreads of the random terms as well, by Fellner and Schall's update."""
        fit = self.fit(start)
        for _ in range(_SPREAD_ROUNDS):
            old, spreads = fit.model.spreads, {}
            informed = 1 - fit.information.owed_to(fit.model.prior)
            squares = fit.values * fit.model.prior.times(fit.values)
            for name, guess in RANDOM.items():
                own = self.design.unknowns[name]
                # The first guess counts as one animal or group, so that a few cannot give a spread of 0.
                variance = (squares[own].sum() * old[name] ** 2 + guess**2) / (informed[own].sum() + 1)
                spreads[name] = float(np.sqrt(variance))
            fit = replace(fit.model, spreads=spreads).fit(fit)
            if max(abs(np.log(spreads[name] / old[name])) for name in old) < _SPREAD_TOLERANCE:
                break
        return fit


@dataclass(frozen=True)
class Fit:
    """A model at certain `values` of its unknowns. Arrays have an entry for each moment at risk."""

    model: Model
    values: np.ndarray
    use: np.ndarray

    def term(self, name: str) -> np.ndarray:
        """The values of one term's unknowns."""
        return self.values[self.model.design.unknowns[name]]

    @cached_property
    def rule(self) -> Rule | None:
        """With its reach as fitted."""
        rule = self.model.rule
        if rule and rule.reach and "reach" in self.model.free:
            return replace(rule, reach=float(rule.reach * np.exp(self.term("reach")[0])))
        return rule

    @cached_property
    def response(self) -> Response:
        return Response(float(np.exp(self.term("power")[0])))

    @cached_property
    def share(self) -> np.ndarray:
        if self.rule and "reach" in self.model.free:
            return self.rule.share(self.model.design.risk.view)
        return self.model.share

    @cached_property
    def drive(self) -> np.ndarray:
        return self.response(self.share)

    @cached_property
    def unprompted(self) -> np.ndarray:
        return self.model.design.mean_rate * np.exp(self.model.rate_columns.times(self.values))

    @cached_property
    def strength(self) -> np.ndarray:
        return np.exp(self.model.strength_columns.times(self.values))

    @cached_property
    def factor(self) -> np.ndarray:
        """The rate over the unprompted rate."""
        return social_factor(self.strength, self.drive) if self.rule else np.ones(len(self.use))

    @cached_property
    def expected(self) -> np.ndarray:
        """The switches expected in the time that each moment stands for."""
        return self.unprompted * self.factor * self.model.design.risk.seconds

    @cached_property
    def residual(self) -> np.ndarray:
        return (self.model.design.risk.switched - self.expected) * self.use

    @cached_property
    def log_likelihood(self) -> np.ndarray:
        """Of each moment, used or not."""
        switched, each = self.model.design.risk.switched, -self.expected
        each[switched] = np.log(self.unprompted[switched] * self.factor[switched])
        return each

    @cached_property
    def objective(self) -> float:
        return float(self.log_likelihood @ self.use - self.model.prior.times(self.values) @ self.values / 2)

    @cached_property
    def gradient(self) -> Columns:
        """Of the log of the rate, by the unknowns."""
        model = self.model
        if not self.rule:
            return model.rate_columns
        social = model.strength_columns.value * (self.strength * self.drive / self.factor)[:, None]
        shape = [((self.strength - 1) / self.factor * self._slope(name))[:, None] for name in model.free]
        return Columns(model.index, np.hstack([model.rate_columns.value, social, *shape]))

    @cached_property
    def information(self) -> Skyline:
        gradient, model = self.gradient, self.model
        return Skyline(
            model.design.first, gradient.index, gradient.value, self.expected * self.use, model.prior
        )

    def standard_error(self, contrast: np.ndarray) -> float:
        """Of `contrast @ values`: the model's own, or that from the scatter among spans if it is larger."""
        direction = self.information.solve(contrast)
        by_span = np.bincount(self.model.design.risk.span, self.residual * self.gradient.times(direction))
        scatter = by_span.var() * len(by_span) ** 2 / max(1, len(by_span) - 1)
        return float(np.sqrt(max(contrast @ direction, scatter)))

    def margin(self, contrast: np.ndarray, freedom: float = np.inf) -> float:
        """Half the width of the 95 % interval, given the degrees of `freedom` of the replicates."""
        freedom = min(freedom, max(1, self.model.design.risk.span.max()))
        return float(stdtrit(freedom, 0.975)) * self.standard_error(contrast)

    def ratio(
        self, weights: dict[str, np.ndarray | float], freedom: float = np.inf, unit: float = 1
    ) -> Estimate:
        """`unit` times the exponential of a weighted sum of terms."""
        contrast = np.zeros(len(self.values))
        for name, weight in weights.items():
            contrast[self.model.design.unknowns[name]] = weight
        logs = contrast @ self.values + self.margin(contrast, freedom) * np.array([0, -1, 1])
        with np.errstate(over="ignore"):  # per unit of a covariate whose whole range is minute
            return Estimate(*(unit * np.exp(logs)).tolist())

    def _slope(self, name: str) -> np.ndarray:
        """Of the drive, by the log of the reach or of the power."""
        if name == "power":
            return self.drive * np.log(np.where(self.drive > 0, self.drive, 1))
        assert self.rule and self.rule.reach
        further = replace(self.rule, reach=self.rule.reach * np.exp(_NUDGE))
        return (self.response(further.share(self.model.design.risk.view)) - self.drive) / _NUDGE
