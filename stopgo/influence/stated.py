"""The rule and the terms that a user states, checked before anything is fitted to them."""

from collections.abc import Iterable
from dataclasses import Field
from difflib import get_close_matches
from numbers import Real
from typing import Any

import numpy as np

from stopgo.errors import InputError
from stopgo.influence.terms import OPTIONAL, RULES, Response, Term
from stopgo.influence.view import MEASURES, View
from stopgo.settings import KINDS, InfluenceSettings

_MOST_MEASURES = 2  # the simulator's table of a third would be too large, or too coarse


def check_model(settings: InfluenceSettings) -> None:
    """Raises InputError if a rule or a term is unknown, or wrongly written."""
    for kind in KINDS:
        if (rule := settings.rule_for(kind)) is not None and rule not in RULES:
            close = get_close_matches(rule.lower(), RULES, 1)
            hint = f"Did you mean '{close[0]}'?" if close else f"The rules are {', '.join(RULES)}."
            raise InputError(f"influence.rule: there is no rule '{rule}'. {hint}")
        make_terms(settings.terms_for(kind))


def make_terms(given: Iterable[Any]) -> tuple[Term, ...]:
    """Each may be a term, its class, or the name of a built-in one."""
    terms, taken = [], {*RULES, Response.name}
    for each in given:
        if isinstance(each, str) and each not in OPTIONAL:
            raise InputError(
                f"There is no built-in term '{each}'. A term of your own exists only in Python: give the "
                "term itself to analyse, refit or read_herd."
            )
        term = OPTIONAL[each] if isinstance(each, str) else each
        term = term() if isinstance(term, type) and issubclass(term, Term) else term
        if not isinstance(term, Term):
            raise InputError(f"{each!r} is not a term: make it a subclass of stopgo.Term.")
        if fault := "has a name that is already taken" if term.name in taken else _fault(term):
            raise InputError(f"The term '{term.name}' {fault}.")
        terms.append(term)
        taken.add(term.name)
    return tuple(terms)


def check_values(term: Term, view: View) -> None:
    """Raises InputError unless the term, at its first guess, gives a usable factor wherever it is needed."""
    on_rate = term.acts_on == "rate"
    factor, shape = np.asarray(term.value(view), float), view.others.shape if on_rate else view.present.shape
    if factor.shape != shape:
        raise InputError(f"The term '{term.name}' must give an array of the same shape as its measures.")
    usable = np.isfinite(factor) & (factor > 0 if on_rate else factor >= 0)
    if (wrong := ~usable if on_rate else ~usable & view.present).any():
        where = " and ".join(f"{name} is {getattr(view, name)[wrong][0]:.3g}" for name in term.measures)
        raise InputError(
            f"The term '{term.name}' gives {factor[wrong][0]:.3g} where {where}. A factor must be finite and "
            f"{'above 0' if on_rate else 'not below 0'}: change its form, or its first guess."
        )


def _fault(term: Term) -> str | None:
    if any(isinstance(value, Field) for value in vars(type(term)).values()):
        return "needs @dataclass(frozen=True) above its class, and a type on each parameter"
    if term.acts_on not in MEASURES:
        return "must set acts_on to 'rate' or to 'weight'"
    if not hasattr(term, "factor"):
        return "has no method 'factor'"
    known = MEASURES[term.acts_on]
    if not (0 < len(term.measures) <= _MOST_MEASURES and set(term.measures) <= set(known)):
        return (
            f"takes ({', '.join(term.measures)}), but a factor on the {term.acts_on} takes one or two of: "
            f"{', '.join(known)}"
        )
    for own in term.parameters():
        value = getattr(term, own.name)
        if not all(isinstance(each, Real) and 0 < float(each) < np.inf for each in (value, own.spread)):
            return f"has {own.name} = {value!r}, but a parameter and its spread must be numbers above 0"
    return None
