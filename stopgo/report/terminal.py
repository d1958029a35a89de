"""Who prompts whom, in full, as `stopgo influence` prints it."""

import textwrap
from collections.abc import Iterable, Iterator

from stopgo.analysis.results import Study
from stopgo.cleaning.account import printable
from stopgo.estimate import Estimate
from stopgo.influence.results import Finding
from stopgo.influence.terms import RULES
from stopgo.narration import behaviours, effects, samples, terms
from stopgo.narration.logs import how_sure, what_was_logged
from stopgo.narration.rungs import HOLDING, RUNGS, SHAPES, rungs
from stopgo.narration.vocabulary import Switch
from stopgo.report.brief import heading
from stopgo.words import estimate, number

_WIDTH = 100


def findings_in_full(study: Study) -> str:
    """A paragraph for each kind of switch, of tracks or of each behaviour."""
    logged, kinds = bool(study.quality.log), behaviours.every_kind(study)
    lines = [heading(study.name, study.simulated, logged)]
    if logged:
        lines += _wrapped([what_was_logged(study), *behaviours.untold(study, study.settings.influence)], "  ")
    if not study.influence:
        return "\n".join([*lines, "Who prompts whom could not be estimated."])
    for kind, own in kinds.items():
        rung = HOLDING[own.holds_back] if own.holding else RUNGS[own.evidence]
        lines += ["", *_wrapped([f"{kind.title} ({own.switches:,}): {rung.headline}."])]
        lines += _wrapped(_lines(kind, own), "  ")
    fits = behaviours.told(study).values() if logged else [study.influence]
    notes = [samples.sampled(kinds), samples.repeated(fits), "Brackets hold 95 % intervals."]
    if logged:
        sure = how_sure(study)
        notes[-1] = f"{sure.headline} {sure.detail}"
    return "\n".join([*lines, "", *_wrapped(notes)])


def _wrapped(texts: Iterable[str], indent: str = "") -> list[str]:
    return [
        textwrap.fill(printable(text), _WIDTH, initial_indent=indent, subsequent_indent=f"{indent}    ")
        for text in texts
        if text
    ]


def _lines(kind: Switch, own: Finding) -> Iterator[str]:
    def shown(value: Estimate | None) -> str:
        return estimate(value).replace("\u00a0", " ")

    rung, logged = rungs(bool(kind.behaviour))[own.evidence], bool(kind.behaviour)
    if not (logged and own.holding and own.evidence == "none"):
        yield f"Evidence: {own.evidence}. {rung.shows} {rung.leaves}"
    yield from terms.holding(kind, own)
    if own.rung == "slow":
        yield "The figures below say what the others would do if they were the cause, which is not shown."
    if own.rule:
        doubt = "" if own.settled else " This is not settled: another rule predicts nearly as well."
        whom = f"{own.rule}, that is, {RULES[own.rule]}."
        yield f"Stated rule: {whom}" if own.stated else f"Best rule: {whom}{doubt}"
        when = "have just switched" if own.fades else f"are {kind.state if logged else 'in the other state'}"
        yield f"Strength: {shown(own.strength)} times the rate, when all who count {when}."
    if own.prompted:
        yield f"Share of switches put down to the others: {shown(own.prompted)}."
    if own.uncorrected:
        yield f"Before the correction for observation, the strength was {shown(own.uncorrected.strength)}."
    if own.reach:
        yield f"Reach: {shown(own.reach)} m."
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
        yield from (text.replace("\u00a0", " ") for text in words(kind, own))
    for term in own.terms:
        value = f"{shown(term.estimate)} {term.unit}".strip() if term.estimate else "no estimate"
        yield f"{term.key}: {value}."
    yield from effects.in_full(own)
