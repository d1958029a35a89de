"""Where only a sample of a long record was used."""

from collections.abc import Iterable

from stopgo.analysis.results.prompting import InfluenceFit
from stopgo.narration.vocabulary import Kinds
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
    share = share_repeated(fits)
    return share and f"The checks of fit, any correction and what_if simulate only {share}."


def share_repeated(fits: Iterable[InfluenceFit]) -> str:
    """How much of the record they repeat, if not all."""
    herds = [fit.fitted for fit in fits if fit.fitted and fit.fitted.repeated < 1]
    if not herds:
        return ""
    shares, stretches = sorted(own.repeated for own in herds), {own.stretches for own in herds}
    share = " to ".join(dict.fromkeys([percent(shares[0]), percent(shares[-1])]))
    pieces = count(min(stretches), "stretch", "stretches") if len(stretches) == 1 else "stretches"
    return f"{share} of the record, in {pieces} from all over it"
