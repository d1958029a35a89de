"""The covariates of the responding animal, in words."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from stopgo.analysis.outcome import Answer
from stopgo.estimate import Estimate
from stopgo.influence.clear import LEVEL, effect_tests, passing
from stopgo.influence.effects import Effect
from stopgo.influence.results import Finding
from stopgo.narration.vocabulary import Switch
from stopgo.words import count, estimate, interval, listed, number, quoted, step

_QUESTION = "What makes a difference?"
_MOST_EFFECTS = 2
_WHAT = {"rate": "unprompted rate", "strength": "strength"}


class _Change(NamedTuple):
    """A clear `effect` on `what` of a `kind` of switch, against the `first` level."""

    kind: Switch
    what: str
    effect: Effect
    first: Effect


def answer(kinds: Mapping[Switch, Finding]) -> Answer:
    """For the first screen: only what is clear among all the effects that were fitted."""
    tests = effect_tests(kinds)
    passed = passing(tests)
    # By covariate and level, the surest first; and within each, in the order of the tests.
    changes = {_name(kinds[kind].effects[row]): list[_Change]() for kind, row, _ in passed}
    for kind, row, what in (test for test in tests if test in passed):
        effect = kinds[kind].effects[row]
        first = next(own for own in kinds[kind].effects if own.covariate == effect.covariate)
        changes[_name(effect)].append(_Change(kind, what, effect, first))
    seen = {row.covariate for own in kinds.values() for row in own.weights}
    unasked = " Whether it changes how much an animal is followed is another question: see influence.sources."
    unasked *= any(
        e.unit == "animal" and e.covariate not in seen for own in kinds.values() for e in own.effects
    )
    if not changes:
        names = listed(quoted(dict.fromkeys(e.covariate for own in kinds.values() for e in own.effects)))
        detail = f"Every interval for the responding animal's own {names} allows no difference."
        if alone := sum(p <= LEVEL for p in tests.values()):
            detail = (
                f"Of {len(tests)} effects of the responding animal's own {names}, "
                f"{count(alone, 'has an interval that leaves', 'have intervals that leave')} out 1. Among so "
                "many, that could be chance."
            )
        detail += f" Small effects could be missed.{unasked}"
        return Answer(_QUESTION, "Nothing clearly does.", detail, "none", "effects")
    sentences = [_told(own) for own in changes.values()]
    if (more := len(sentences) - _MOST_EFFECTS) > 0:
        sentences[_MOST_EFFECTS:] = [f"The table has {more} more."]
    sentences += [f"That allows for having looked at {len(tests)} effects."] * (len(tests) > 1)
    headline = f"{listed(quoted(dict.fromkeys(name for name, _ in changes)))}."
    return Answer(_QUESTION, headline, " ".join(sentences) + unasked, "yes", "effects")


def in_full(own: Finding) -> Iterator[str]:
    """A line for each, for the terminal."""

    def shown(value: Estimate | None) -> str:
        return estimate(value).replace("\u00a0", " ")

    for effect in own.effects:
        rate = "1 (the reference)" if effect.rate.low == effect.rate.high == 1 else None
        name, strength = f"{effect.covariate} = {effect.level}", shown(effect.strength)
        if effect.level is None:
            name = f"{effect.covariate}, per {step(effect.sd)}"
            strength = f"× {shown(effect.factors['strength'])}"
        yield (
            f"Its own {name}: unprompted rate × {rate or shown(effect.factors['rate'])}"
            + f", strength {strength}" * bool(effect.strength)
            + f"; from {count(effect.replicates, effect.unit)}."
        )


def _name(effect: Effect) -> tuple[str, str | None]:
    return effect.covariate, effect.level


def _told(changes: list[_Change]) -> str:
    """Those of one number, or of one level."""
    factors = listed(
        f"the {_WHAT[own.what]} of {own.kind.many} by {interval(factor)}"
        for own in changes
        if (factor := own.effect.factors[own.what])
    )
    _, _, effect, first = changes[0]
    if effect.level is None:
        return f"Each {step(effect.sd)} of the responding animal's “{effect.covariate}” multiplies {factors}."
    text = f"In the animal that responds, “{effect.level}”, against “{first.level}”, multiplies {factors}."
    strengths = listed(
        f"{number(own.strength.median, 2)} against {number(other.strength.median, 2)} for {kind.many}"
        for kind, what, own, other in changes
        if what == "strength" and own.strength and other.strength
    )
    return text + f" Its strength is {strengths}." * bool(strengths)
