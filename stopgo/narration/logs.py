"""The answers on a log of behaviour: one for each behaviour that has something to tell."""

from collections.abc import Iterator
from dataclasses import replace

from stopgo.analysis.outcome import Answer
from stopgo.analysis.results import Results
from stopgo.analysis.results.prompting import InfluenceFit
from stopgo.influence.results import HEIGHTS, Finding
from stopgo.narration import behaviours, firmness, prompts, terms
from stopgo.narration.merging import merged
from stopgo.narration.rungs import HOLDING, RUNGS, hinted
from stopgo.narration.vocabulary import Kinds, both, named
from stopgo.words import count, listed, number, percent, quoted, span

# So that ten behaviours still fit on a screen. The table, and each one's section, have the rest.
_MOST_ANSWERS, _MOST_BUDGETS, _MOST_KINDS = 3, 4, 2
_MOST_LIMITS = 2
_PROMPTED = {
    "slow": "Not proven: they {do} it at the same times, which need not be imitation.",
    "limited": "They {do} it at the same times, and these data cannot tell whether that is imitation.",
    "fast": "Either the others prompt an animal to {do} it, or all share a sudden cue.",
    "selective": "Yes: the others prompt an animal to {do} it.",
}
_HELD_BACK = {
    "slow": "Not proven: they take turns to {do} it, which need not be because of each other.",
    "limited": "They take turns to {do} it, and these data cannot tell whether the others are the cause.",
    "fast": "Either the others hold an animal back from {doing} it, or a sudden cause acts on them in "
    "opposite ways.",
    "selective": "Yes: the others hold an animal back from {doing} it.",
}
_TONES = {"none": "none", "slow": "none", "fast": "mixed", "selective": "yes"}


def what_was_logged(results: Results) -> str:
    """How it was recorded, and the commonest behaviours."""
    log, groups = results.quality.log, results.quality.groups
    assert log
    scans = sorted({group.interval for group in groups if group.name in log.scanned})
    often = " to ".join(dict.fromkeys(span(seconds) for seconds in scans[:1] + scans[-1:]))
    said = [f"They were scanned every {often}."] * bool(scans)
    if log.cut:
        source = "taken from the data" if log.cut.chosen else "that you set"
        said.append(f"A count above {number(log.cut.above)} is activity, a cut {source}.")
    commonest = sorted(log.behaviours, key=lambda own: -own.share)
    shares = [f"“{own.name}” {percent(own.share)} ({count(own.bouts, 'bout')})" for own in commonest]
    return " ".join([*said, f"Of the time seen: {listed(shares, _MOST_BUDGETS)}."])


def log_answers(results: Results) -> Iterator[Answer]:
    """Each behaviour, the highest rung first; how sure that is; and whatever else was found or asked for."""
    if not results.influence:
        yield prompts.imitation(results)
        return
    kinds = behaviours.every_kind(results)
    if prompts.cannot_tell(kinds):
        reasons = " ".join(shown_limits(kinds))
        yield Answer(
            "Do the others affect any behaviour?", "These data cannot tell.", reasons, "none", "influence"
        )
        return
    told, section = behaviours.told(results), behaviours.sections(results)
    alone = [name for name, fit in told.items() if behaviours.height(fit) or len(told) == 1][:_MOST_ANSWERS]
    for name in alone:
        yield of_behaviour(told[name], section[name])
    if rest := {name: fit for name, fit in told.items() if name not in alone}:
        yield _of_the_rest(rest, bool(alone))
    yield how_sure(results)
    followed = {kind: own for name in alone for kind, own in prompts.followed(told[name]).items()}
    found = []
    # With no positions, that they follow everyone is hardly a finding.
    placed = results.quality.log and results.quality.log.positions
    if followed and (placed or any(own.rule != "everyone" or own.stated for own in followed.values())):
        found.append(prompts.whom(followed, results.quality.sizes == [2]))
    questions = [question for question, (words, _) in terms.QUESTIONS.items() if words is not terms.holding]
    # These span the behaviours, so they lead to the tables that do.
    found += prompts.standing_out(kinds)
    found += prompts.further(kinds, questions, _MOST_KINDS)
    yield from (replace(answer, section="influence") for answer in found)


def of_behaviour(fit: InfluenceFit, section: str = "influence") -> Answer:
    """Whether beginning and ending it are prompted or held back, and how strongly."""
    kinds, question = named(fit), f"Do the others affect “{fit.behaviour}”?"
    if prompts.cannot_tell(kinds):
        return Answer(question, "These data cannot tell.", "", "none", section)
    best = HEIGHTS[behaviours.height(fit)]
    top = {kind: own for kind, own in kinds.items() if own.rung == best != "none"}
    headline = " ".join(_verdicts(top)) or f"{_no_sign(kinds)} of prompting, or of holding back."
    said = list(prompts.sizes(top))
    for kind in (kind for kind in both(fit.behaviour) if kind not in top):
        if not (own := kinds.get(kind)):
            said.append(f"Nothing can be told of {kind.noun}s: the warnings say why.")
        elif own.rung == "none":
            sign = _no_sign({kind: own}).lower()
            said += [f"For {kind.noun}s there is {sign} of prompting, or of holding back."] * bool(top)
        else:
            said += [*_verdicts({kind: own}), *(prompts.sizes({kind: own}) if own.rung != "slow" else ())]
    said += terms.counts_in_short(prompts.followed(fit))
    return Answer(question, headline, " ".join(said), _TONES[best], section)


def shown_limits(kinds: Kinds) -> list[str]:
    """Why these data can show no more, as far as the first screen has room."""
    return merged(firmness.limits(kinds), 1)[:_MOST_LIMITS]


def how_sure(results: Results, each_kind: bool = True) -> Answer:
    """What such data can rule out, and what the tests allow for; and, for `each_kind` of switch of the first
    behaviour, how firm its verdict is."""
    kinds, told = behaviours.every_kind(results), behaviours.told(results)
    log, reached = results.quality.log, {own.rung for own in kinds.values()}
    assert log
    said = []
    if all(own.limit == "slow" for own in kinds.values()):
        headline = "At best, these data can rule out chance, but no cue that the animals share."
    elif any(own.reachable == "selective" for own in kinds.values()):
        headline = "Data of this kind can rule out both a slow cue and a sudden one that all share."
    else:
        headline = "Data of this kind can rule out a slow cue, but not a sudden one that all share."
        said = ["That needs animals that see different things"]
        said[0] += "." if log.positions else ": give positions, or ties (influence.ties)."
    if each_kind:
        said = [*shown_limits(kinds), *said, *firmness.in_short(named(next(iter(told.values()))))]
    said.append(f"The tests allow for {listed(['memory', 'habits', *prompts.allowed_for(kinds)])}.")
    routines, groups = {row.group for own in kinds.values() for row in own.routine}, results.quality.groups
    if 0 < len(routines) < len(groups):
        said.append(f"Only {len(routines)} of the {len(groups)} groups were seen long enough for a routine.")
    said += [RUNGS["none"].leaves] * ("none" in reached)
    if sum(bool(behaviours.height(fit)) for fit in told.values()) > 1:
        said.append("To end one behaviour is often to begin another, so one effect can show twice.")
    said += ["Intervals are 95\u00a0%."] * (reached != {"none"})
    return Answer("How sure can this be?", headline, " ".join(said), "plain", "influence")


def _no_sign(kinds: Kinds) -> str:
    hint = any(hinted(own.tests) or hinted(own.holding_tests) for own in kinds.values())
    return "No clear sign" if hint else "No sign"


def _verdicts(kinds: Kinds) -> Iterator[str]:
    """Kinds of switch with the same verdict share a sentence."""
    texts = {kind: _verdict(own) for kind, own in kinds.items()}
    for text in dict.fromkeys(texts.values()):
        alike = [kind for kind in texts if texts[kind] == text]
        yield text.format(do=listed(kind.verb for kind in alike), doing=listed(kind.gerund for kind in alike))


def _verdict(own: Finding) -> str:
    return (_HELD_BACK if own.holding else _PROMPTED)[
        "limited" if own.rung == own.limit == "slow" else own.rung
    ]


def _of_the_rest(rest: dict[str, InfluenceFit], after_others: bool) -> Answer:
    """Those with no sign of anything, and any beyond the most that get an answer of their own."""
    found: dict[tuple[str, bool], list[str]] = {}
    for fit in rest.values():
        for kind, own in named(fit).items():
            if own.rung != "none":
                found.setdefault((own.rung, own.holding), []).append(kind.doing)
    said = [
        f"{(HOLDING if holding else RUNGS)[rung].headline}: {listed(doing, 6)}."
        for (rung, holding), doing in sorted(found.items(), key=lambda item: -HEIGHTS.index(item[0][0]))
    ]
    untold = [name for name, fit in rest.items() if prompts.cannot_tell(named(fit))]
    said += [f"These data cannot tell for {listed(quoted(untold), 10)}."] * bool(untold)
    quiet = [name for name, fit in rest.items() if not behaviours.height(fit) and name not in untold]
    sign = _no_sign({kind: own for name in quiet for kind, own in named(rest[name]).items()})
    no_sign = f"{sign} of prompting, or of holding back, in {listed(quoted(quiet), 10)}." * bool(quiet)
    question = "And the other behaviours?" if after_others else "Do the others affect any behaviour?"
    if said:
        return Answer(question, "", " ".join([*said, no_sign]).strip(), "plain", "influence")
    return Answer(question, no_sign, "", "none", "influence")
