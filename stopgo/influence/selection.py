"""Which of the terms that are looked for earn a place: those that predict held-out time clearly better."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from stopgo.errors import NotEstimable
from stopgo.influence.choice import Tried, hold_out
from stopgo.influence.fit import Fit
from stopgo.influence.terms.built_in import BuiltIn

Variant = tuple[BuiltIn, ...]
_WORTH_HOLDING_OUT = 3.0  # a term that gains less on the data that it was fitted to cannot win on others
_ROUGHLY = 0.2  # of log-likelihood still to gain
_RIVAL = 0.4  # of the best variant's gain: one with less is not held out, however much simpler


@dataclass(frozen=True)
class Trial:
    """A fit with some new `terms`. It is held out only if that could change anything."""

    fit: Fit
    terms: Variant = ()

    @cached_property
    def tried(self) -> Tried:
        return hold_out(self.fit)

    def promises(self, other: "Trial") -> bool:
        return self.fit.objective > other.fit.objective + _WORTH_HOLDING_OUT

    def displaces(self, other: "Trial", clearly: bool = False) -> bool:
        """As one rule does another; or, if it must do so `clearly`, as a rule is settled."""
        try:
            wins = Tried.beats if clearly else Tried.displaces
            return self.promises(other) and wins(self.tried, other.tried)
        except NotEstimable:  # a fold is too small for it
            return False

    def lacking(self, term: BuiltIn) -> "Trial":
        return Trial(self.fit.model.lacking(term).fit(self.fit))


def select(start: Fit, variants: Sequence[Variant]) -> tuple[Fit, list[BuiltIn]]:
    """Add the best of what is left for as long as it earns its place, then drop what no longer does."""
    now, kept, left = Trial(start), list[BuiltIn](), list(variants)
    trials = _trials(now, left)
    while trials:
        # One class at a time, the most promising first, lest another stand in for it.
        top = max(trials, key=lambda own: own.fit.objective)
        best, form = now, type(top.terms[0])
        # A second of one class would tell much the same story again.
        clearly = form.recasts or any(type(own) is form for own in kept)
        least = now.fit.objective + _RIVAL * (top.fit.objective - now.fit.objective)
        for trial in trials:
            rival = type(trial.terms[0]) is form and trial.fit.objective > least
            if rival and trial.displaces(best) and trial.displaces(now, clearly):
                best = trial
        if best is now:
            left = [own for own in left if type(own[0]) is not form]
            trials = [own for own in trials if type(own.terms[0]) is not form]
        else:
            left = [own for own in left if not best.terms[0].rules_out(own[0], start.risk)]
            now, kept, trials = best, [*kept, *best.terms], _trials(best, left)
    for k, term in enumerate(kept):
        if plainer := term.plainer(now.fit.as_fitted(term), now.fit):
            now, kept[k] = Trial(now.fit.model.lacking(term).adding(plainer).fit(now.fit)), plainer
    for term in kept[:] if len(kept) > 1 else ():
        without = now.lacking(term)
        if not (now.fit.as_fitted(term).matters(now.fit) and now.displaces(without)):
            now, kept = without, [own for own in kept if own is not term]
    return now.fit, kept


def _trials(now: Trial, variants: Sequence[Variant]) -> list[Trial]:
    """Those that promise anything."""
    trials = []
    for variant in variants:
        terms = tuple(own.guessed(now.fit) for own in variant)
        with suppress(NotEstimable):
            # Most come to nothing, and would creep along a ridge for many steps to gain a trifle.
            rough = now.fit.model.adding(*terms).fit(now.fit, tolerance=_ROUGHLY)
            if rough.objective < now.fit.objective + _WORTH_HOLDING_OUT / 2:
                continue
            trial = Trial(rough.model.fit(rough), terms)
            if trial.promises(now) and any(trial.fit.as_fitted(own).matters(trial.fit) for own in terms):
                trials.append(trial)
    return trials
