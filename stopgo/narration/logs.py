"""The answers on a log of behaviour: one for each behaviour that has something to tell."""

from collections.abc import Iterator
from dataclasses import replace

from stopgo.analysis.outcome import Answer
from stopgo.analysis.results import Results
from stopgo.analysis.results.prompting import InfluenceFit
from stopgo.influence.results import HEIGHTS, Finding, above
from stopgo.narration import behaviours, prompts, terms
from stopgo.narration.rungs import HOLDING, rungs
from stopgo.narration.vocabulary import Switch, both, named
from stopgo.words import capital, count, interval, listed, number, p_is, percent, quoted, span

# So that ten behaviours still fit on a screen. The table, and each one's section, have the rest.
_MOST_ANSWERS, _MOST_BUDGETS, _MOST_KINDS = 3, 4, 2
_PROMPTED = {
    "slow": "Not shown: they {do} it at the same times, which need not be imitation.",
    "fast": "Either the others prompt an animal to {do} it, or all share a sudden cue.",
    "selective": "Yes: particular others prompt an animal to {do} it.",
}
_HELD_BACK = {
    "slow": "Not shown: they take turns to {do} it, which need not be because of each other.",
    "fast": "Either the others hold an animal back from {doing} it, or a sudden cause acts on them in "
    "opposite ways.",
    "selective": "Yes: particular others hold an animal back from {doing} it.",
}
_TONES = {"none": "none", "slow": "none", "fast": "mixed", "selective": "yes"}
_FOR_A_PAPER = {
    "slow": "was not shown within short blocks of time, so a slowly changing cause could explain it.",
    "fast": "held within each animal and block of {block} ({p}), which rules out a slowly changing "
    "cause, but not a sudden one that all shared.",
    "selective": "held among the animals at risk at the same instant ({p}), which leaves only a cause "
    "that was both sudden and local as another explanation.",
}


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
    told, section = behaviours.told(results), behaviours.sections(results)
    alone = [name for name, fit in told.items() if behaviours.height(fit) or len(told) == 1][:_MOST_ANSWERS]
    for name in alone:
        yield of_behaviour(told[name], section[name])
    if rest := {name: fit for name, fit in told.items() if name not in alone}:
        yield _of_the_rest(rest, bool(alone))
    yield how_sure(results)
    kinds = behaviours.every_kind(results)
    followed = {kind: own for name in alone for kind, own in prompts.followed(told[name]).items()}
    found = []
    # With no positions, that they follow everyone is hardly a finding.
    placed = results.quality.log and results.quality.log.positions
    if followed and (placed or any(own.rule != "everyone" or own.stated for own in followed.values())):
        found.append(prompts.whom(followed, results.quality.sizes == [2]))
    questions = [question for question, (words, _) in terms.QUESTIONS.items() if words is not terms.holding]
    # These span the behaviours, so they lead to the tables that do.
    found += prompts.further(kinds, questions, _MOST_KINDS)
    yield from (replace(answer, section="influence") for answer in found)


def of_behaviour(fit: InfluenceFit, section: str = "influence") -> Answer:
    """Whether beginning and ending it are prompted or held back, and how strongly."""
    kinds = named(fit)
    best = HEIGHTS[behaviours.height(fit)]
    top = {kind: own for kind, own in kinds.items() if own.rung == best != "none"}
    headline = " ".join(_verdicts(top)) or "No sign of prompting, or of holding back."
    said = [_figures(kind, own) for kind, own in top.items()]
    if len(said) > 1:  # the same evidence need not be named twice
        said[1] = said[1].removeprefix(said[0].partition(": ")[0] + ": ")
    for kind in (kind for kind in both(fit.behaviour) if kind not in top):
        if not (own := kinds.get(kind)):
            said.append(f"There are too few {kind.noun}s to tell.")
        elif own.rung == "none":
            said += [f"For {kind.noun}s there is no sign of prompting, or of holding back."] * bool(top)
        else:
            said += [verdict.removeprefix("Not shown: ") for verdict in _verdicts({kind: own})]
            said.append(_figures(kind, own) if above(own.rung, "slow") else f"That is “{own.rung}”.")
    said += terms.counts_in_short(prompts.followed(fit))
    question = f"Do the others affect “{fit.behaviour}”?"
    return Answer(question, headline, " ".join(map(capital, said)), _TONES[best], section)


def how_sure(results: Results) -> Answer:
    """Which rungs such data can reach, and what the tests allow for."""
    kinds = behaviours.every_kind(results)
    log, reached = results.quality.log, {own.rung for own in kinds.values()}
    assert log
    if any(own.reachable == "selective" for own in kinds.values()):
        headline, said = "Such data can reach every rung: “slow”, “fast” and “selective”.", []
    else:
        headline = "Such data can reach “slow” and “fast”, but not “selective”."
        said = ["That rung would rule out a sudden cue, and needs animals that see different things"]
        said[0] += "." if log.positions else ": give positions, or ties (influence.ties)."
    said.append(f"The tests allow for {listed(['memory', 'habits', *prompts.allowed_for(kinds)])}.")
    routines, groups = {row.group for own in kinds.values() for row in own.routine}, results.quality.groups
    if 0 < len(routines) < len(groups):
        said.append(f"Only {len(routines)} of the {len(groups)} groups were seen long enough for a routine.")
    said += [rungs(True)["none"].leaves] * ("none" in reached)
    if sum(bool(behaviours.height(fit)) for fit in behaviours.told(results).values()) > 1:
        said.append("To end one behaviour is often to begin another, so one effect can show twice.")
    said += ["Intervals are 95\u00a0%."] * (reached != {"none"})
    return Answer("How sure can this be?", headline, " ".join(said), "plain", "influence")


def for_a_paper(results: Results) -> Iterator[str]:
    """A result for each kind of switch, in the words of a results section."""
    unmoved = []
    for fit in behaviours.told(results).values():
        for kind, own in named(fit).items():
            if own.rung == "none":
                unmoved.append(f"{kind.many} (n\u00a0=\u00a0{number(own.tested or own.used)})")
            else:
                yield _result(kind, own, fit.block)
    if unmoved:
        yield f"We found no sign that the others prompted or held back {listed(unmoved, 20)}."


def _result(kind: Switch, own: Finding, block: float) -> str:
    tests = own.holding_tests if own.holding else own.tests
    p = {test.rung: p_is(test.p) for test in tests if test.p is not None}
    allowing = listed(["its time in the present state", "its own habits", *prompts.allowed_for({kind: own})])
    text = (
        f"An animal was {'less' if own.holding else 'more'} likely to {kind.do} while others were "
        f"{kind.state}, allowing for {allowing} "
        f"(n\u00a0=\u00a0{number(own.tested or own.used)} {kind.noun}s, {p['slow']})."
    )
    if own.strength and above(own.rung, "slow"):
        when, none = (f"had just {kind.fresh}", "had") if own.fades else (f"were {kind.state}", "was")
        factor = interval(own.strength).replace("(", "(95\u00a0% interval ")
        text += f" The rate when {_others(own)} {when} was {factor} times that when none {none}."
    return f"{text} The association {_FOR_A_PAPER[own.rung].format(block=span(block), p=p[own.rung])}"


def _others(own: Finding) -> str:
    return "all the others" if own.rule == "everyone" else "all who count"


def _verdicts(kinds: prompts.Kinds) -> Iterator[str]:
    """Kinds of switch with the same verdict share a sentence."""
    texts = {kind: (_HELD_BACK if own.holding else _PROMPTED)[own.rung] for kind, own in kinds.items()}
    for text in dict.fromkeys(texts.values()):
        alike = [kind for kind in texts if texts[kind] == text]
        yield text.format(do=listed(kind.verb for kind in alike), doing=listed(kind.gerund for kind in alike))


def _figures(kind: Switch, own: Finding) -> str:
    assert own.strength
    evidence = f"The evidence{' of holding back' * own.holding} is “{own.rung}”"
    if not (own.strength.high < 1 if own.holding else own.strength.low > 1):
        doubt = "could mean no effect" if own.strength.covers(1) else "points the other way"
        return (
            f"{evidence}, but with slow changes allowed for, the strength for {kind.noun}s is "
            f"{interval(own.strength)}, which {doubt}."
        )
    if own.rung == "slow":
        likely = prompts.times_as_likely(kind, own, "all")
        return f"{evidence}: if the others were the cause, {kind.who} would be {likely}."
    text = prompts.how_much(kind, own).replace("all who count", _others(own))
    return f"{evidence}: {text[0].lower()}{text[1:]}"


def _of_the_rest(rest: dict[str, InfluenceFit], after_others: bool) -> Answer:
    """Those with no sign of anything, and any beyond the most that get an answer of their own."""
    found: dict[tuple[str, bool], list[str]] = {}
    for fit in rest.values():
        for kind, own in named(fit).items():
            if own.rung != "none":
                found.setdefault((own.rung, own.holding), []).append(kind.doing)
    said = [
        f"{(HOLDING if holding else rungs(True))[rung].headline} (“{rung}”): {listed(doing, 6)}."
        for (rung, holding), doing in sorted(found.items(), key=lambda item: -HEIGHTS.index(item[0][0]))
    ]
    quiet = listed(quoted(name for name, fit in rest.items() if not behaviours.height(fit)), 10)
    no_sign = quiet and f"No sign of prompting, or of holding back, in {quiet}."
    question = "And the other behaviours?" if after_others else "Do the others affect any behaviour?"
    if said:
        return Answer(question, "", " ".join([*said, no_sign]).strip(), "plain", "influence")
    return Answer(question, no_sign, "", "none", "influence")
