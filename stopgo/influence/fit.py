"""The likelihood of the switches, its maximum, and how sure that is."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from scipy.special import stdtrit

from stopgo.errors import NotEstimable
from stopgo.estimate import Estimate
from stopgo.influence.columns import Columns
from stopgo.influence.risk import AtRisk, Moments
from stopgo.influence.skyline import Band, Skyline, gram
from stopgo.influence.terms import Response, Term, Whom
from stopgo.influence.terms.built_in import BuiltIn
from stopgo.influence.terms.response import social_factor
from stopgo.influence.terms.share import IN_THE_SHARE, acting_on, pull, rate_factor, share
from stopgo.influence.unknowns import Unknowns
from stopgo.progress import check_cancelled

TOLERANCE = 0.005  # of log-likelihood still to gain: a tenth of a standard error
MOST_STEPS = 100  # far more than a fit needs: it only ends one that cannot settle
LONGEST_STEP = 2.0  # in logs: far from the maximum, a whole step can overflow
# Spreads, and each animal's weight, are refined in rounds. No study knows either to 3 %.
MOST_ROUNDS, SETTLED = 12, 0.03
_WIDEST = 3.0  # of the log of the strength: no animals differ twentyfold in it as a rule
# Of the log of a parameter, to find a slope. Weights are of single precision, so theirs must be coarse.
_NUDGE, _COARSE_NUDGE = 1e-6, 0.01

UNSETTLED = (
    "The fit of who prompts whom did not settle. A longer record, or fewer covariates and terms, would help."
)

T = TypeVar("T", bound=Term)


@dataclass(frozen=True)
class Model:
    """A model to fit. Without a `rule` the others play no part. `free` has the parameters to fit, by key."""

    unknowns: Unknowns
    rate_columns: Columns
    strength_columns: Columns
    spreads: dict[str, float]
    rule: Whom | None = None
    added: tuple[Term, ...] = ()
    response: Response = field(default_factory=Response)
    free: frozenset[str] = frozenset()

    @classmethod
    def alone(cls, unknowns: Unknowns, without: Collection[str] = ()) -> "Model":
        """Memory, habits, covariates and the named terms, `without` the linear terms of these names."""
        columns = unknowns.rate_columns(unknowns.risk, without), unknowns.strength_columns(unknowns.risk)
        return cls(unknowns, *columns, unknowns.first_spreads, added=unknowns.added).freeing(*unknowns.added)

    def freeing(self, *terms: Term) -> "Model":
        """With the parameters of these terms fitted too."""
        return replace(self, free=self.free | {own.key for term in terms for own in term.parameters()})

    def adding(self, *terms: Term) -> "Model":
        """With these terms too, and their parameters fitted."""
        return replace(self, added=(*self.added, *terms)).freeing(*terms)

    def lacking(self, *terms: Term) -> "Model":
        """Without these of its added terms."""
        return replace(self, added=tuple(own for own in self.added if not any(own is t for t in terms)))

    @cached_property
    def terms(self) -> list[Term]:
        """Those that bear on the rate, at their first guesses."""
        return [self.rule, *self.added, self.response] if self.rule else acting_on("rate", self.added)

    @cached_property
    def fitted(self) -> list[tuple[int, str]]:
        """For each parameter that is fitted, which of the `terms` has it, and its key."""
        every = [(k, own.key) for k, term in enumerate(self.terms) for own in term.parameters()]
        return [(k, key) for k, key in every if key in self.free]

    @cached_property
    def prior(self) -> Band:
        return self.unknowns.prior(self.spreads)

    @cached_property
    def outline(self) -> np.ndarray:
        """Of its `Skyline`."""
        return self.unknowns.outline([*self.rate_columns.terms, *self.strength_columns.terms])

    @cached_property
    def share(self) -> np.ndarray:
        """At the first guesses."""
        risk = self.unknowns.risk
        return share(self.terms, risk.view) if self.rule else np.zeros(len(risk.at))

    def fit(
        self, start: "Fit | None" = None, use: np.ndarray | None = None, tolerance: float = TOLERANCE
    ) -> "Fit":
        """Maximise the penalised likelihood of the moments to `use`, by Fisher's scoring."""
        values = np.zeros(self.unknowns.size)
        if start:
            values = start.values.copy()
            for key in {key for _, key in start.model.fitted} - {key for _, key in self.fitted}:
                values[self.unknowns.places[key]] = 0
        fit = Fit(self, values, np.ones(len(self.rate_columns.index)) if use is None else use.astype(float))
        for _ in range(MOST_STEPS):
            check_cancelled()
            slope = fit.gradient.total(fit.residual, len(values)) - self.prior.times(fit.values)
            step = fit.information.solve(slope)
            if slope @ step / 2 < tolerance:
                return fit
            step *= min(1, LONGEST_STEP / np.abs(step).max())
            for _ in range(MOST_STEPS):
                trial = replace(fit, values=fit.values + step)
                if trial.objective > fit.objective:
                    break
                step /= 2
            else:
                if np.isfinite(step).all():  # rounding hides what is left to gain
                    return fit
                break
            fit = trial
        raise NotEstimable(UNSETTLED)

    def fit_spreads(self, start: "Fit | None" = None) -> "Fit":
        """Fit the spreads of the random terms as well, by Fellner and Schall's update."""
        fit = self.fit(start)
        for _ in range(MOST_ROUNDS):
            old, model = fit.model, fit.model.respread(fit.values, fit.information)
            fit = model.fit(fit)
            if model.spread_like(old):
                break
        return fit

    def respread(self, values: np.ndarray, information: Skyline) -> "Model":
        """One round of that update."""
        informed, squares, spreads = (
            1 - information.owed_to(self.prior),
            values * self.prior.times(values),
            {},
        )
        for name, guess in self.unknowns.first_spreads.items():
            own = self.unknowns.places[name]
            # The first guess counts as one animal or group, so that a few cannot give a spread of 0.
            variance = (squares[own].sum() * self.spreads[name] ** 2 + guess**2) / (informed[own].sum() + 1)
            spreads[name] = float(np.sqrt(variance))
        if any(
            spreads.get(own.name, 0) > _WIDEST for own in self.unknowns.linear if own.acts_on == "strength"
        ):
            raise NotEstimable(
                f"The {self.unknowns.risk.plural} give no strength: it runs away, as when a few that all "
                "made together carry the fit. Leave those out if a vehicle or a handler caused them."
            )
        return replace(self, spreads=spreads)

    def spread_like(self, other: "Model") -> bool:
        return max(abs(np.log(own / other.spreads[name])) for name, own in self.spreads.items()) < SETTLED


@dataclass(frozen=True)
class Fit:
    """A model at certain `values` of its unknowns. Arrays have an entry for each moment at risk."""

    model: Model
    values: np.ndarray
    use: np.ndarray

    @property
    def risk(self) -> AtRisk:
        return self.model.unknowns.risk

    def parts(self) -> Iterator["Fit"]:
        """Together they hold every switch. There are several only if this fit's own moments are a sample."""
        yield self

    def refitted(self, model: Model, use: Callable[[Moments], np.ndarray] | None = None) -> "Fit":
        """Another model of the same switches, or of those at the moments to `use`."""
        return model.fit(self, use(self.risk) if use else None)

    def of_sample(self) -> "Fit":
        """As fitted to its own moments, which others of those moments can be set beside."""
        return self

    @property
    def beyond_sample(self) -> float:
        """How many times its own moments the `information` rests on."""
        return 1.0

    def logs(self, name: str) -> np.ndarray:
        """The values of one linear term's unknowns, or of one parameter's."""
        return self.values[self.model.unknowns.places[name]]

    def as_fitted(self, term: T) -> T:
        """One of the model's terms, with its parameters as they are now."""
        return term.shifted({key: self.logs(key)[0] for _, key in self.model.fitted})

    @cached_property
    def terms(self) -> list[Term]:
        return [self.as_fitted(term) for term in self.model.terms]

    @cached_property
    def rule(self) -> Whom | None:
        return self.as_fitted(self.model.rule) if self.model.rule else None

    @cached_property
    def response(self) -> Response:
        return self.as_fitted(self.model.response)

    @cached_property
    def share(self) -> np.ndarray:
        reweighed = any(self.terms[k].acts_on in IN_THE_SHARE for k, _ in self.model.fitted)
        return share(self.terms, self.risk.view) if reweighed else self.model.share

    @cached_property
    def drive(self) -> np.ndarray:
        return self.response(self.share) * pull(self.terms, self.risk.view)

    @cached_property
    def unprompted(self) -> np.ndarray:
        return self.unprompted_at(self.risk, self.model.rate_columns)

    def unprompted_at(self, moments: Moments, columns: Columns) -> np.ndarray:
        """The unprompted rate at any moments, given their rate `columns`."""
        rate = self.model.unknowns.mean_rate * np.exp(columns.times(self.values))
        return rate * rate_factor(self.terms, moments.view) if acting_on("rate", self.terms) else rate

    @cached_property
    def strength(self) -> np.ndarray:
        return np.exp(self.model.strength_columns.times(self.values))

    @cached_property
    def factor(self) -> np.ndarray:
        """The rate over the unprompted rate."""
        return social_factor(self.strength, self.drive) if self.rule else np.ones(len(self.use))

    @property
    def prompted(self) -> float:
        """The mean, over the switches, of the part of the rate that the others added."""
        return float(np.mean(1 - 1 / self.factor[self.risk.switched]))

    @cached_property
    def expected(self) -> np.ndarray:
        """The switches expected in the time that each moment stands for."""
        return self.unprompted * self.factor * self.risk.seconds

    @cached_property
    def residual(self) -> np.ndarray:
        return (self.risk.switched - self.expected) * self.use

    @cached_property
    def log_likelihood(self) -> np.ndarray:
        """Of each moment, used or not."""
        switched, each = self.risk.switched, -self.expected
        with np.errstate(divide="ignore", invalid="ignore"):  # a step that overshoots is halved
            each[switched] = np.log(self.unprompted[switched] * self.factor[switched])
        return each

    @cached_property
    def objective(self) -> float:
        return float(self.log_likelihood @ self.use - self.model.prior.times(self.values) @ self.values / 2)

    @property
    def log_marginal(self) -> float:
        """The log-likelihood averaged over the prior, by Laplace's method, less a constant of that prior."""
        return self.objective - self.information.log_determinant() / 2

    @cached_property
    def gradient(self) -> Columns:
        """Of the log of the rate, by the unknowns."""
        own = self.model.rate_columns.beside(self.slopes(social=False))
        return own.beside(self.social_gradient()) if self.rule else own

    def social_gradient(self) -> Columns:
        """The part of it that is the others'."""
        columns = self.model.strength_columns
        by_strength = columns.value * (self.strength * self.drive / self.factor)[:, None]
        by_terms = self.slopes(social=True)
        by_terms = Columns(by_terms.index, by_terms.value * ((self.strength - 1) / self.factor)[:, None])
        return Columns(columns.index, by_strength).beside(by_terms)

    @cached_property
    def information(self) -> Skyline:
        return Skyline(self.model.outline, self.gram(), self.model.prior)

    def gram(self) -> np.ndarray:
        """What its own moments add to the information."""
        return gram(self.model.outline, self.gradient, self.expected * self.use)

    def scores_along(self, direction: np.ndarray) -> np.ndarray:
        """The slope of each span's log-likelihood, in that direction of the unknowns."""
        return np.bincount(self.risk.span, self.residual * self.gradient.times(direction))

    def standard_error(self, contrast: np.ndarray) -> float:
        """Of `contrast @ values`: the model's own, or that from the scatter among spans if it is larger."""
        direction = self.information.solve(contrast)
        by_span = self.scores_along(direction)
        scatter = by_span.var() * len(by_span) ** 2 / max(1, len(by_span) - 1)
        return float(np.sqrt(max(contrast @ direction, scatter)))

    def margin(self, contrast: np.ndarray, freedom: float = np.inf) -> float:
        """Half the width of the 95 % interval, given the degrees of `freedom` of the replicates."""
        freedom = min(freedom, max(1, self.risk.span.max()))
        return float(stdtrit(freedom, 0.975)) * self.standard_error(contrast)

    def contrast(self, weights: Mapping[str, np.ndarray | float]) -> np.ndarray:
        """Those of some terms and parameters, as a weight for every unknown."""
        contrast = np.zeros(len(self.values))
        for name, weight in weights.items():
            contrast[self.model.unknowns.places[name]] = weight
        return contrast

    def ratio(
        self, weights: Mapping[str, np.ndarray | float], freedom: float = np.inf, unit: float = 1
    ) -> Estimate:
        """`unit` times the exponential of a weighted sum of terms."""
        contrast = self.contrast(weights)
        logs = contrast @ self.values + self.margin(contrast, freedom) * np.array([0, -1, 1])
        with np.errstate(over="ignore"):  # per unit of a covariate whose whole range is minute
            return Estimate(*(unit * np.exp(logs)).tolist())

    def slopes(self, social: bool) -> Columns:
        """By the log of each fitted parameter: those of the `drive`, or of the log of the unprompted rate."""
        places, entries = self.model.unknowns.places, []
        for k, term in enumerate(self.terms):
            keys = [key for own, key in self.model.fitted if own == k and (term.acts_on != "rate") == social]
            if keys and isinstance(term, BuiltIn) and (known := term.slopes(self.risk.view)):
                own_places = np.array([places[key][0] for key in keys])
                entries += [(own_places[index], value) for index, value in known]
            else:
                entries += [(places[key][0], self._slope(k, key)) for key in keys]
        return Columns.of(len(self.use), *entries)

    def _slope(self, k: int, key: str) -> np.ndarray:
        term, view = self.terms[k], self.risk.view
        nudge = _COARSE_NUDGE if term.acts_on in IN_THE_SHARE else _NUDGE
        nudged = term.shifted({key: nudge})
        if term.acts_on == "rate":
            return np.log(nudged.value(view) / term.value(view)) / nudge
        terms = [*self.terms[:k], nudged, *self.terms[k + 1 :]]
        own = share(terms, view) if term.acts_on in IN_THE_SHARE else self.share
        drive = terms[-1].factor(own) * pull(terms, view)  # the last is the response
        return (drive - self.drive) / nudge
