"""What the final fit says of each built-in term, whether or not the term earned a place in it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from stopgo.errors import NotEstimable
from stopgo.influence.fit import Fit
from stopgo.influence.results import Basis
from stopgo.influence.selection import Trial, Variant
from stopgo.influence.terms.cues import Cued
from stopgo.influence.terms.number import Number
from stopgo.influence.terms.spacing import Spaced
from stopgo.influence.terms.timing import Fading, timing_found, with_true_curve
from stopgo.influence.terms.traits import Trait
from stopgo.influence.weighing import weights_found

Row = tuple[Any, dict[str, dict[str, float]]]  # a finding, and the parameters behind each of its estimates


def read_terms(fit: Fit, variants: Sequence[Variant], warnings: list[str]) -> dict[str, Any]:
    """Fields of `Prompting`."""
    spare = [term for terms in variants for term in terms]
    lists: dict[str, list[Row]] = {"spacing": list(_spacing(fit, variants)), "cues": list(_cues(fit))}
    single: dict[str, Row] = {}
    if fit.rule:
        lists["weights"] = weights_found(fit, warnings)
        if any(isinstance(term, Fading) for term in spare):
            timing, made_of = timing_found(fit)
            single["timing"] = with_true_curve(timing, fit.ratio({"strength": 1}).median), made_of
        if sized := [term for term in spare if isinstance(term, Number)]:
            with suppress(NotEstimable):
                lacking = [term for term in sized if not _has(fit, term)]
                counts, made_of = sized[0].finding(fit.model.adding(*lacking).fit(fit), _has(fit, sized[0]))
                single["counts"] = counts, {} if lacking else made_of
    elif any(isinstance(term, Trait) for term in fit.model.added):
        warnings.append(
            f"Too little shows that the others' states count for {fit.risk.plural}, so nothing "
            "shows who weighs most."
        )
    rows = [(field, k, own) for field, each in lists.items() for k, (_, own) in enumerate(each)]
    bases = [
        Basis(field, row, name, weights)
        for field, row, made_of in [*rows, *((field, None, own) for field, (_, own) in single.items())]
        for name, weights in made_of.items()
    ]
    found = {field: [row for row, _ in each] for field, each in lists.items()}
    return found | {field: row for field, (row, _) in single.items()} | {"bases": bases} | _own_terms(fit)


def _own_terms(fit: Fit) -> dict[str, Any]:
    routine, origin = fit.model.unknowns.routine, fit.model.unknowns.origin
    return {
        "routine": routine.findings(fit.logs(routine.name), fit.parts()) if routine else [],
        "comes_from": origin.findings(fit, fit.parts()) if origin else [],
    }


def _spacing(fit: Fit, variants: Sequence[Variant]) -> Iterator[Row]:
    """For each measure, the curves of the variant that was kept, or else the one for all animals."""
    spaced = [terms for terms in variants if isinstance(terms[0], Spaced)]
    for slot in dict.fromkeys(terms[0].slot for terms in spaced):
        own = [terms for terms in spaced if terms[0].slot == slot]
        yield from _whether_kept(
            fit, next((terms for terms in own if any(_has(fit, t) for t in terms)), own[0])
        )


def _whether_kept(fit: Fit, terms: Sequence[Any]) -> Iterator[Row]:
    """One that was not kept is added for a moment. Its estimates stay as observed."""
    for term in terms:
        if _has(fit, term):
            yield fit.as_fitted(term).finding(fit, True)
            continue
        try:
            more = fit.model.adding(term).fit(fit)
        except NotEstimable:
            continue
        yield more.as_fitted(term).finding(more, False)[0], {}


def _cues(fit: Fit) -> Iterator[Row]:
    for term in fit.model.added:
        if isinstance(term, Cued):
            whole = Trial(fit.of_sample())
            yield fit.as_fitted(term).finding(fit, whole.displaces(whole.lacking(term)))


def _has(fit: Fit, term: object) -> bool:
    return any(own is term for own in fit.model.added)
