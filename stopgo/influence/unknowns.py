"""Which unknowns the model has, and which of them bear on each moment."""

from collections.abc import Collection, Mapping, Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from stopgo.influence.columns import Columns
from stopgo.influence.covariates import Covariate, covariate_columns
from stopgo.influence.risk import AtRisk, Moments, Scales, numbered
from stopgo.influence.skyline import Band
from stopgo.influence.terms import RULE_FORMS, Response, Term
from stopgo.influence.terms.effects import Effects
from stopgo.influence.terms.habits import habits
from stopgo.influence.terms.linear import later_of
from stopgo.influence.terms.memory import MemoryKnots
from stopgo.influence.terms.origin import Origin
from stopgo.influence.terms.response import Strength
from stopgo.influence.terms.routine import Routine
from stopgo.influence.terms.slow import Slow


class Unknowns:
    """One vector for every model of this time at risk, so that one fit can start from another.

    `places` says where each linear term's unknowns are, by its name, and each parameter's, by its key. Each
    group's own lie side by side, from its `first`. `spare` terms have places, but are in no model at first.
    `knots` of memory and `hours` of routine are by default those that suit this time at risk.
    """

    def __init__(
        self,
        risk: AtRisk,
        scales: Scales,
        covariates: Sequence[Covariate] = (),
        added: Sequence[Term] = (),
        knots: np.ndarray | None = None,
        spare: Sequence[Term] = (),
        hours: Mapping[str, Sequence[float]] | None = None,
    ) -> None:
        self.risk, self.covariates, self.added = risk, covariates, tuple(added)
        self.mean_rate = risk.switched.sum() / risk.seconds.sum()
        self.centre = np.average(covariate_columns(covariates, risk), axis=0, weights=risk.seconds)
        self.memory, self.slow = MemoryKnots(risk, knots), Slow(risk.scene, scales)
        effects = [Effects(covariates, self.centre, acts_on) for acts_on in ("rate", "strength")]
        self.routine, self.origin = Routine.of(risk, hours), Origin.of(risk)
        own = filter(None, [self.routine, self.origin])
        self.linear = [self.slow, *habits(risk.scene), *own, self.memory, Strength(), *effects]
        self.first_spreads = {term.name: term.spread for term in self.linear if term.random}
        by_group = [term for term in self.linear if np.ndim(term.count)]

        forms: list[Term | type[Term]] = [*RULE_FORMS, *added, Response, *spare]
        shared = {term.name: (int(term.count), term.spread) for term in self.linear if term not in by_group}
        shared |= {own.key: (1, own.spread) for form in forms for own in form.parameters()}
        self._spreads = {name: spread for name, (_, spread) in shared.items()}
        self._spreads |= {term.name: term.spread for term in by_group}
        each = np.sum([np.asarray(term.count) for term in by_group], axis=0)
        start, end = np.cumsum(each) - each, each.sum()
        self.first = np.r_[np.repeat(start, each), np.zeros(sum(n for n, _ in shared.values()), np.int64)]
        self.size, self.places, self._grouped = len(self.first), {}, int(end)
        for term in by_group:
            group, number = numbered(np.asarray(term.count))
            self.places[term.name], start = start[group] + number, start + term.count
        for name, (count, _) in shared.items():
            self.places[name], end = np.arange(end, end + count), end + count

    def outline(self, used: Collection[str]) -> np.ndarray:
        """The first unknown that each can meet, in a model of the linear terms that are `used`."""
        first, slow = self.first.copy(), self.places[self.slow.name]
        if self.slow.name not in used:
            each = np.bincount(first[: self._grouped])[np.unique(first[slow])]
            first[: self._grouped] += np.repeat(self.slow.count, each)
        # A knot of the slow term meets only the knot before it, so a long record costs little.
        first[slow], first[later_of(slow)] = slow, later_of(slow) - 1
        for term in self.linear:
            if term.acts_on == "strength" and term.name not in used:
                first[self.places[term.name]] = self.places[term.name]
        return first

    def on(self, risk: AtRisk) -> "Unknowns":
        """The same, for other moments of the same record."""
        other = copy(self)
        other.risk = risk
        return other

    def prior(self, spreads: dict[str, float]) -> Band:
        """The precision of the unknowns before the data, given the spreads of the random terms."""
        prior, spreads = Band(np.empty(self.size), np.zeros(self.size - 1)), self._spreads | spreads
        for name, spread in spreads.items():
            prior.diagonal[self.places[name]] = spread**-2
        for term in self.linear:
            prior = term.linked(prior, self.places[term.name], spreads[term.name])
        return prior

    def columns(self, moments: Moments, names: Collection[str]) -> Columns:
        """Of the linear terms that have these names."""
        terms = [term for term in self.linear if term.name in names]
        entries = [
            entry
            for term in terms
            if np.any(term.count)
            for entry in term.entries(self.places[term.name], moments)
        ]
        return replace(Columns.of(len(moments.at), *entries), terms=tuple(term.name for term in terms))

    def rate_columns(self, moments: Moments, without: Collection[str] = ()) -> Columns:
        """Of the log of the unprompted rate, over the mean rate."""
        return self.columns(
            moments, {term.name for term in self.linear if term.acts_on == "rate"} - {*without}
        )

    def strength_columns(self, moments: Moments, individual: bool = False) -> Columns:
        """Of the log of the strength. If `individual`, animals and groups each have their own."""
        own = [term for term in self.linear if term.acts_on == "strength" and (individual or not term.random)]
        return self.columns(moments, [term.name for term in own])
