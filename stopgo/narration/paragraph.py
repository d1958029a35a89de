"""The results, in the words of a results section."""

from collections.abc import Iterator

from stopgo.analysis.results import Results
from stopgo.analysis.results.reported import as_reported
from stopgo.influence.results import Finding, above
from stopgo.narration import behaviours, firmness, prompts, standouts
from stopgo.narration.rungs import RULES_OUT, clear_size, hinted, next_rung
from stopgo.narration.vocabulary import Switch, named
from stopgo.words import interval, listed, number, p_is, span

_WITHIN = {
    "fast": "within each animal and block of {block}",
    "selective": "among the animals at risk at the same instant",
}
_LEFT_OPEN = {
    "slow": "So a slowly changing cause could explain it.",
    "fast": "So a slowly changing cause is ruled out, but not a sudden one that all shared.",
    "selective": "So the only other explanation is a cause that was both sudden and local.",
}


def for_a_paper(results: Results) -> Iterator[str]:
    """A result for each kind of switch, and then what bears on them all."""
    results = as_reported(results)
    if not results.influence:
        return
    fits = [*behaviours.told(results).values()] or [results.influence]
    kinds, pairs, unmoved, untold = behaviours.every_kind(results), results.quality.sizes == [2], [], []
    for fit in fits:
        for kind, own in named(fit).items():
            if own.limit == "none":
                untold.append(kind.many)
            elif own.rung != "none":
                yield " ".join(_result(kind, own, fit.block, pairs))
            elif hinted(own.tests) or hinted(own.holding_tests):
                yield _unclear(kind, own)
            else:
                unmoved.append(f"{kind.many} (n\u00a0=\u00a0{number(own.tested or own.used)})")
    if untold:
        yield f"The data could not tell whether the others prompted or held back {listed(untold, 20)}."
    if unmoved:
        yield f"We found no sign that the others prompted or held back {listed(unmoved, 20)}."
    if rest := [*firmness.limits(kinds), *firmness.cuts(kinds), *filter(None, [standouts.sentence(kinds)])]:
        yield " ".join(rest)


def _unclear(kind: Switch, own: Finding) -> str:
    holding = not hinted(own.tests)
    first = (own.holding_tests if holding else own.tests)[0]
    return (
        f"Whether the others {'held back' if holding else 'prompted'} {kind.many} was unclear: the overall "
        f"association did not reach the level of {number(first.level)} "
        f"(n\u00a0=\u00a0{number(own.tested or own.used)}, {p_is(first.p or 1)})."
    )


def _result(kind: Switch, own: Finding, block: float, pairs: bool) -> Iterator[str]:
    p = {test.rung: p_is(test.p) for test in own.own_tests if test.p is not None}
    within = {rung: text.format(block=span(block)) for rung, text in _WITHIN.items()}
    allowing = listed(["its time in the present state", "its own habits", *prompts.allowed_for({kind: own})])
    yield (
        f"An animal was {'less' if own.holding else 'more'} likely to {kind.do} while others were "
        f"{kind.state}, allowing for {allowing} "
        f"(n\u00a0=\u00a0{number(own.tested or own.used)} {kind.noun}s, {p['slow']})."
    )
    yield _size(kind, own, pairs)
    held = [f"{within[rung]} ({p[rung]})" for rung in within if not above(rung, own.rung) and rung in p]
    if held:
        yield f"The association held {listed(held)}."
    if missed := firmness.first_missed(own):
        herds = firmness.passing_herds(missed.power, missed.herds) if clear_size(own) else ""
        power = herds and f"; {herds} herds simulated from the fit reached it"
        level, how = number(missed.level), within[missed.rung]
        yield f"It did not reach the level of {level} {how} ({p[missed.rung]}{power})."
        if firmness.passes_later(own, missed):
            yield f"It held {within['selective']} ({p['selective']}), but that test does not count alone."
    elif own.rung != "selective":
        yield f"These data allowed no test against {RULES_OUT[next_rung(own.rung)]}."
    yield _LEFT_OPEN[own.rung]
    if own.sham and (sham := (own.sham.holding_tests if own.holding else own.sham.tests)[0]).p is not None:
        yield (
            f"With the animals {firmness.SHAMS[own.sham.kind]}, the overall association was "
            f"{'also found' if sham.passed else 'not found'} ({p_is(sham.p)})."
        )
    if above(own.rung, "slow") and not own.holding and not pairs:
        how = "We assumed" if own.stated else "The best rule was"
        unsettled = ", though another did nearly as well" * (not own.settled and not own.stated)
        yield f"{how} that an animal follows {prompts.heeded(own)}{unsettled}."


def _size(kind: Switch, own: Finding, pairs: bool) -> str:
    assert own.strength
    factor = interval(own.strength).replace("(", "(95\u00a0% interval ")
    counted = "all the others" if own.rule == "everyone" else f"all who counted under the rule “{own.rule}”"
    others, be = ("its partner", "was") if pairs else (counted, "were")
    when, none = (f"had just {kind.fresh}", "had") if own.fades else (f"{be} {kind.state}", "was")
    lacking = f"it {none} not" if pairs else f"none {none}"
    how = ", as observed" if own.corrected else ", corrected for observation" if own.uncorrected else ""
    doubt = "" if clear_size(own) else ", which does not bear the association out"
    return (
        f"With slow changes allowed for, the rate when {others} {when} was {factor} times that when "
        f"{lacking}{how}{doubt}."
    )
