"""The first screen's answers on who prompts whom."""

from collections.abc import Iterable, Iterator

from stopgo.analysis.outcome import Answer, NoEstimate
from stopgo.analysis.results import Results
from stopgo.analysis.results.prompting import InfluenceFit
from stopgo.influence.clear import clear_weights
from stopgo.influence.results import HEIGHTS, Finding, Prompting, above
from stopgo.influence.terms import RULES
from stopgo.narration import effects, firmness, standouts, terms
from stopgo.narration.rungs import clear_size, hinted, of_prompting
from stopgo.narration.vocabulary import Kinds, Switch, both, named
from stopgo.words import capital, interval, listed, p_is, percent, quoted

_QUESTION = "Do they imitate each other?"
_CANNOT_TELL = "These data cannot tell."
_HEADLINES = {
    "none": ("No sign of it.", "none"),
    "hint": ("No clear sign of it.", "none"),
    "slow": ("Not proven: they {do} at the same times, which need not be imitation.", "none"),
    "limited": ("They {do} at the same times, and these data cannot tell whether that is imitation.", "none"),
    "fast": ("When {doing}: either they do, or they share a sudden cue.", "mixed"),
    "selective": ("Yes, when {doing}.", "yes"),
}


def followed(influence: InfluenceFit | NoEstimate) -> dict[Switch, Prompting]:
    """The kinds of switch for which a slow cue and the place are ruled out."""
    kinds = named(influence)
    return {kind: own for kind, own in kinds.items() if above(own.evidence, "slow") and not own.holding}


def cannot_tell(kinds: Kinds) -> bool:
    """Whether a fault of the recording could have made any evidence at all."""
    return bool(kinds) and all(own.limit == "none" for own in kinds.values())


def fatal_faults(results: Results) -> list[str]:
    """Those of the recording that leave no evidence at all."""
    return [own.text for own in results.artefacts if own.ceiling == "none"]


def why_not(results: Results, lack: NoEstimate) -> str:
    """Why nothing could be fitted. Such a fault is the likelier cause than whatever the step then met."""
    return " ".join(fatal_faults(results)) or lack.reason


def prompt_answers(results: Results) -> Iterator[Answer]:
    """Whether, whom and how strongly they follow, how sure that is, and what changes it."""
    yield imitation(results)
    kinds, pairs = named(results.influence), results.quality.sizes == [2]
    if cannot_tell(kinds):
        return
    if following := followed(results.influence):
        yield whom(following, pairs)
    if prompted := {kind: own for kind, own in kinds.items() if own.evidence != "none" and not own.holding}:
        yield _strength(prompted, pairs)
    if said := firmness.in_short(kinds):
        headline, tone = ("It is a close call.", "mixed") if firmness.close_call(kinds) else ("", "plain")
        yield Answer("How sure is that?", headline, " ".join(said), tone, "influence")
    if standouts.standouts(prompted)[0]:
        yield from standing_out(kinds)
    yield from further(kinds, terms.QUESTIONS)


def standing_out(kinds: Kinds) -> Iterator[Answer]:
    """One, if there is any prompting for an animal to stand out in."""
    if said := standouts.sentence(kinds):
        yield Answer("Does any animal stand out?", "", said, "plain", "network")


def further(kinds: Kinds, questions: Iterable[str], most: int | None = None) -> Iterator[Answer]:
    """Only what was found or asked for, so that a plain herd gets a short answer.

    Each of the `questions` of the built-in terms is answered for at `most` so many kinds of switch.
    """
    yield from filter(None, (_built_in(kinds, question, most) for question in questions))
    if any(own.effects for own in kinds.values()):
        yield effects.answer(kinds)
    if any(own.terms for own in kinds.values()):
        yield _terms(kinds)


def imitation(results: Results) -> Answer:
    """The highest rung of evidence, what it leaves open, and anything that limits it."""
    if isinstance(influence := results.influence, NoEstimate):
        return Answer(_QUESTION, _CANNOT_TELL, why_not(results, influence), "none", "influence")
    kinds = named(influence)
    if cannot_tell(kinds):
        return Answer(_QUESTION, _CANNOT_TELL, " ".join(firmness.limits(kinds)), "none", "influence")
    best = max(kinds.values(), key=_height)
    top = {kind: own for kind, own in kinds.items() if _height(own) == _height(best)}
    limited = all(own.evidence == own.limit == "slow" for own in top.values())
    hint = best.evidence == "none" and hinted(best.tests)
    headline, tone = _HEADLINES["limited" if limited else "hint" if hint else best.evidence]
    headline = headline.format(do=listed(k.verb for k in top), doing=listed(k.doing for k in top))
    rung = of_prompting(best)
    said = [f"{rung.shows[:-1]}{largest_p(top)}.", *[rung.leaves] * (not limited)]
    for kind in (kind for kind in both(None) if kind not in top):
        if own := kinds.get(kind):
            words = of_prompting(own).headline
            said.append(f"For {kind.many}: {words[0].lower()}{words[1:]}.")
        else:
            said.append(f"Nothing can be told of {kind.many}: the cautions say why.")
    if reasons := firmness.limits(kinds):
        said += ["These data could not have proven it, whatever the animals do."] * (best.evidence == "none")
        said += reasons
    if beyond := allowed_for(kinds):
        said.append(f"The tests allow for {listed(beyond)}.")
    return Answer(_QUESTION, headline, " ".join(said), tone, "influence")


def largest_p(kinds: Kinds, holding: bool = False) -> str:
    """In brackets, of the highest test that each passed."""
    each = [
        test.p
        for own in kinds.values()
        for test in (own.holding_tests if holding else own.tests)
        if test.rung == (own.holds_back if holding else own.evidence) and test.p is not None
    ]
    if not each:
        return ""
    shown = p_is(max(each))
    return f" ({shown if len(set(map(p_is, each))) == 1 else shown.replace('=', '≤')})"


def allowed_for(kinds: Kinds) -> list[str]:
    """The rivals to imitation that were fitted, beyond memory and habits."""
    beyond = ["the daily routine"] * any(own.routine for own in kinds.values())
    beyond += ["the noted cues"] * any(own.cues for own in kinds.values())
    return beyond + ["spacing"] * any(row.found for own in kinds.values() for row in own.spacing)


def heeded(own: Finding, pairs: bool = False) -> str:
    """Whom its rule names. That all count alike is not said where anything shows that they do not."""
    if own.rule != "everyone":
        return RULES[str(own.rule)]
    if pairs:
        return "its partner, wherever that is"
    if own.stated:
        return RULES["everyone"]
    if own.rung == "selective" and not clear_weights([own]):
        return "some of the others more than the rest"
    uneven = clear_weights([own]) or any(row.trait == "followed" for row in standouts.among(own))
    return "all the others" if uneven else RULES["everyone"]


def whom(kinds: Kinds, pairs: bool) -> Answer:
    """The rule of each kind of switch, and whether it is settled."""
    rules = {kind: heeded(own, pairs) for kind, own in kinds.items()}
    if len(set(rules.values())) == 1:
        headline = f"an animal follows {next(iter(rules.values()))}, when {listed(k.doing for k in kinds)}."
    else:
        headline = f"an animal follows {', and '.join(f'{w} when {k.doing}' for k, w in rules.items())}."
    unproven = [kind.many for kind, own in kinds.items() if own.rung != "selective"]
    headline = capital("if they imitate, " * (len(unproven) == len(kinds)) + headline)
    details = [f"For {listed(unproven)}, that is if they imitate."] * (0 < len(unproven) < len(kinds))
    if names := clear_weights(kinds.values()):
        headline = f"{headline.replace(' alike', '')[:-1]}, but weighs them by {listed(quoted(names))}."
    elif any(own.stated and own.rule == "everyone" and own.rung == "selective" for own in kinds.values()):
        details.append("Yet the tests show that some of the others count more than the rest.")
    if reaches := [f"{interval(own.reach, ' m')} for {k.many}" for k, own in kinds.items() if own.reach]:
        details.append(f"A neighbour's weight falls to about a third over {' and '.join(reaches)}.")
    for kind, own in kinds.items():
        if own.nearest:
            details.append(f"For {kind.many}, the nearest {own.nearest} count.")
        if own.leaders and len(own.leaders) == 1:
            details.append(f"For {kind.many}, the leader is “{next(iter(own.leaders.values()))}”.")
    if stated := [kind.many for kind, own in kinds.items() if own.stated]:
        headline = f"Assumed, not found. {headline}" if len(stated) == len(kinds) else headline
        details.append(f"For {listed(stated)}, you stated the rule: it was not chosen from the data.")
    if unsettled := [kind.many for kind, own in kinds.items() if not own.settled and not own.stated]:
        headline = f"Not settled. {headline}" if len(unsettled) == len(kinds) else headline
        details.append(f"That is the best guess for {listed(unsettled)}; another rule does nearly as well.")
    tone = "plain" if stated else "mixed" if unsettled or unproven else "yes"
    return Answer("Whom do they follow?", headline, " ".join(details), tone, "whom")


def _strength(kinds: Kinds, pairs: bool) -> Answer:
    firm = {kind: own for kind, own in kinds.items() if above(own.rung, "slow")}
    sentences = [*sizes(kinds, pairs), "Intervals are 95\u00a0%.", *terms.counts_in_short(firm)]
    if not standouts.standouts(kinds)[0]:  # any that do have an answer of their own
        sentences.append(standouts.sentence(kinds))
    return Answer("How strongly?", "", " ".join(sentences).strip(), "plain", "influence")


def sizes(kinds: Kinds, pairs: bool = False) -> Iterator[str]:
    """The strength of each, and the share that is prompted. Below `fast` it is not told as a fact."""
    supposed = "If the others were the cause, "
    for kind, own in sorted(kinds.items(), key=lambda item: not above(item[1].rung, "slow")):
        assert own.strength
        if not clear_size(own):
            doubt = "could mean no effect" if own.strength.covers(1) else "points the other way"
            yield (
                f"With slow changes allowed for, the others multiply the rate of {kind.many} by "
                f"{interval(own.strength)}, which {doubt}."
            )
        elif above(own.rung, "slow"):
            share = (
                own.prompted
                and f"; {percent(own.prompted.median)} of {kind.noun}s are put down to the others"
            )
            yield capital(f"{kind.who} is {_times_as_likely(kind, own, pairs)}{share or ''}.")
        else:
            yield capital(f"{supposed}{kind.who} would be {_times_as_likely(kind, own, pairs)}.")
            supposed = ""


def those_heeded(own: Finding) -> str:
    """Who must have switched for the strength to hold."""
    return "all the others" if own.rule == "everyone" else "all that it heeds"


def _times_as_likely(kind: Switch, own: Finding, pairs: bool) -> str:
    assert own.strength
    if pairs:
        when = (
            f"has just {kind.fresh} as when it has not" if own.fades else f"is {kind.state} as when it is not"
        )
    else:
        when = (
            f"have just {kind.fresh} as when none has" if own.fades else f"are {kind.state} as when none is"
        )
    others = "its partner" if pairs else those_heeded(own)
    return f"{interval(own.strength)} times as likely to {kind.acting} when {others} {when}"


def _built_in(kinds: Kinds, question: str, most: int | None) -> Answer | None:
    (words, section), each = terms.QUESTIONS[question], []
    clear_first = sorted(kinds.items(), key=lambda item: not terms.clear(words, item[1]))
    for kind, own in clear_first if most else kinds.items():
        said = list(words(kind, own))
        if said and words is terms.holding and own.holding:
            said += sizes({kind: own})
        elif said and words in terms.OF_THE_OTHERS and not above(own.rung, "slow"):
            said.append(f"For {kind.many}, that holds only if the others are the cause, which is not proven.")
        each += [" ".join(said)] * bool(said)
    if most:  # where nothing is clear, one will do as an example
        shown = min(most, max(1, sum(terms.clear(words, own) for own in kinds.values())))
        each[shown:] = ["The report has the rest."] * (len(each) > shown)
    return Answer(question, "", " ".join(each), "plain", section) if each else None


def _terms(kinds: Kinds) -> Answer:
    sentences = [
        f"For {kind.many}, {term.parameter} of “{term.term}” "
        + (
            f"is {interval(term.estimate, f' {term.unit}'.rstrip())}."
            if term.estimate
            else "has no estimate."
        )
        for kind, own in kinds.items()
        for term in own.terms
    ]
    return Answer("What do the added terms give?", "", " ".join(sentences), "plain", "influence")


def _height(own: Finding) -> tuple[int, bool]:
    return HEIGHTS.index(own.evidence), hinted(own.tests) or own.evidence != "none"
