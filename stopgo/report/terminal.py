"""Who prompts whom, in full, as `stopgo influence` prints it."""

import textwrap
from collections.abc import Iterable, Iterator

from stopgo.analysis.results import Study
from stopgo.analysis.results.reported import as_reported
from stopgo.cleaning.account import printable
from stopgo.influence.results import Finding, RungTest
from stopgo.narration import behaviours, effects, firmness, prompts, samples, standouts, terms
from stopgo.narration.logs import how_sure, what_was_logged
from stopgo.narration.rungs import HOLDING, RULES_OUT, SHAPES, clear_size, of_prompting
from stopgo.narration.vocabulary import Switch
from stopgo.report.brief import heading
from stopgo.words import estimate, number, p_is

_WIDTH = 100
_UNCHECKED = (
    "Figures are corrected for observation unless marked. That rests on simulated herds, and is set aside if "
    "they fail their checks, which --thorough makes."
)


def findings_in_full(study: Study, thorough: bool = False) -> str:
    """A paragraph for each kind of switch, of tracks or of each behaviour.

    Only if `thorough` does it call on the slow steps: the cuts, each test's power, and the herd's checks.
    """
    study = as_reported(study) if thorough else study
    logged, kinds = bool(study.quality.log), behaviours.every_kind(study)
    lines = [heading(study.name, study.simulated, logged)]
    if logged:
        lines += _wrapped([what_was_logged(study), *behaviours.untold(study, study.settings.influence)], "  ")
    if not study.influence:
        return "\n".join(
            [*lines, "Who prompts whom could not be estimated.", *_wrapped(prompts.fatal_faults(study), "  ")]
        )
    for kind, own in kinds.items():
        rung = HOLDING[own.holds_back] if own.holding else of_prompting(own)
        lines += ["", *_wrapped([f"{kind.title} ({own.switches:,}): {rung.headline}."])]
        lines += _wrapped(_lines(kind, own, study.quality.sizes == [2], thorough), "  ")
    fits = behaviours.told(study).values() if logged else [study.influence]
    notes = [standouts.sentence(kinds), samples.sampled(kinds), samples.repeated(fits)]
    notes += [_UNCHECKED] * (not thorough and any(own.uncorrected for own in kinds.values()))
    if logged and not prompts.cannot_tell(kinds):
        sure = how_sure(study, each_kind=False)
        notes.append(f"{sure.headline} {sure.detail}")
    elif not prompts.cannot_tell(kinds):
        notes.append("Brackets hold 95 % intervals.")
    return "\n".join([*lines, "", *_wrapped(notes)])


def _wrapped(texts: Iterable[str], indent: str = "") -> list[str]:
    return [
        textwrap.fill(
            printable(text), _WIDTH, initial_indent=indent, subsequent_indent=f"{indent}    "
        ).replace("\u00a0", " ")
        for text in texts
        if text
    ]


def _lines(kind: Switch, own: Finding, pairs: bool, checked: bool) -> Iterator[str]:
    if own.limit == "none":
        yield from firmness.limits({kind: own})
        return
    rung, logged = of_prompting(own), bool(kind.behaviour)
    if not (logged and own.holding and own.evidence == "none"):
        yield f"Evidence: {own.evidence}. {rung.shows} {rung.leaves}"
    yield from terms.holding(kind, own)
    yield from (_test(test) for test in own.own_tests if test.p is not None and not test.void)
    yield " ".join(firmness.in_full({kind: own}))
    if own.rung == "slow":
        yield "The figures below say what the others would do if they were the cause, which is not proven."
    if own.rule:
        doubt = "" if own.settled else " This is not settled: another rule predicts nearly as well."
        whom = f"{own.rule}, that is, {prompts.heeded(own, pairs)}."
        yield f"Stated rule: {whom}" if own.stated else f"Best rule: {whom}{doubt}"
        yield from _strength(kind, own, checked)
    if own.prompted and clear_size(own):
        yield f"Share of switches put down to the others: {estimate(own.prompted)}."
    if own.reach:
        yield f"Reach: {estimate(own.reach)} m."
    if own.nearest:
        yield f"Neighbours that count: the nearest {number(own.nearest)}."
    if own.leaders and len(own.leaders) == 1:
        yield f"Leader: {next(iter(own.leaders.values()))}."
    if own.shape:
        yield SHAPES[own.shape]
    for words in (
        terms.counts,
        *(words for words, _ in terms.QUESTIONS.values() if words is not terms.holding),
        terms.tested,
        terms.routine,
        terms.comes_from,
    ):
        yield from words(kind, own)
    for term in own.terms:
        value = f"{estimate(term.estimate)} {term.unit}".strip() if term.estimate else "no estimate"
        yield f"{term.key}: {value}."
    yield from effects.in_full(own)


def _test(test: RungTest) -> str:
    strength = f"; strength within it {estimate(test.strength)}" * bool(test.strength)
    herds = firmness.passing_herds(test.power, test.herds)
    result = f"{'passed' if test.passed else 'missed'}, {p_is(test.p or 0)} (level {number(test.level)})"
    power = herds and f"; {herds} simulated herds pass"
    return f"Test against {RULES_OUT[test.rung]} ({test.rung}): {result}{strength}{power}."


def _strength(kind: Switch, own: Finding, checked: bool) -> Iterator[str]:
    """A correction leads only once its herds have been checked."""
    seen = own.uncorrected and own.uncorrected.strength
    first = seen if seen and not checked else own.strength
    when = "have just switched" if own.fades else f"are {kind.state}"
    marked = " as observed" * bool(seen and (own.corrected or not checked))
    yield f"Strength{marked}: {estimate(first)} times the rate, when {prompts.those_heeded(own)} {when}."
    if own.corrected:
        yield (
            f"The correction for observation would give {estimate(own.corrected.strength)}, but its "
            "simulated herds fail their checks, so it is set aside."
        )
    elif seen and checked:
        yield f"Before the correction for observation, the strength was {estimate(seen)}."
    elif seen:
        yield f"Corrected for observation, but not checked: {estimate(own.strength)}."
    if not clear_size(own):
        yield "So with slow changes allowed for, the strength does not bear the evidence out."
