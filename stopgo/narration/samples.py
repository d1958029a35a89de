"""Where only a sample of a long record was used."""

from collections.abc import Iterable

from stopgo.analysis.results.prompting import InfluenceFit
from stopgo.narration.prompts import Kinds
from stopgo.words import count, number, percent


def sampled(kinds: Kinds) -> str:
    """One line, or none if every switch served for everything."""
    large = [own for own in kinds.values() if own.sampled]
    if not large:
        return ""
    sample, every = sum(own.sampled or 0 for own in large), sum(own.used for own in large)
    return (
        f"A sample from all over the record ({number(sample)} of {number(every)} switches) chose the rule "
        "and the terms, and gave the pairs and most pictures; the estimates, the tests and the routine use "
        "every switch."
    )


def repeated(fits: Iterable[InfluenceFit]) -> str:
    """One line, or none if simulated studies repeat the whole record."""
    herds = [fit.fitted for fit in fits if fit.fitted and fit.fitted.repeated < 1]
    if not herds:
        return ""
    least = min(herds, key=lambda own: own.repeated)
    some = "as little as " * (len({percent(own.repeated) for own in herds}) > 1)
    return (
        f"The checks of fit, the correction and what_if simulate {some}{percent(least.repeated)} of the "
        f"record, in {count(least.stretches, 'stretch', 'stretches')} from all over it."
    )
