"""The first screen's answers on who prompts whom."""

from collections.abc import Iterable, Iterator, Mapping

from stopgo.analysis.outcome import Answer, NoEstimate
from stopgo.analysis.results import Results
from stopgo.analysis.results.prompting import InfluenceFit
from stopgo.influence.clear import clear_weights
from stopgo.influence.results import HEIGHTS, Finding, Prompting, above
from stopgo.influence.terms import RULES
from stopgo.narration import effects, terms
from stopgo.narration.rungs import RUNGS
from stopgo.narration.vocabulary import Switch, both, named
from stopgo.words import capital, interval, listed, percent, quoted

Kinds = Mapping[Switch, Finding]
_QUESTION = "Do they imitate each other?"
_HEADLINES = {
    "none": ("No sign of it.", "none"),
    "slow": ("Not shown: they switch at the same times, which need not be imitation.", "none"),
    "fast": ("When {}: either they do, or they share a sudden cue.", "mixed"),
    "selective": ("Yes, when {}.", "yes"),
}


def followed(influence: InfluenceFit | NoEstimate) -> dict[Switch, Prompting]:
    """The kinds of switch for which a slow cue and the place are ruled out."""
    kinds = named(influence)
    return {kind: own for kind, own in kinds.items() if above(own.evidence, "slow") and not own.holding}


def prompt_answers(results: Results) -> Iterator[Answer]:
    """Whether, whom and how strongly they follow, and what changes that."""
    yield imitation(results)
    if kinds := followed(results.influence):
        yield whom(kinds, results.quality.sizes == [2])
        yield _strength(kinds)
    yield from further(named(results.influence), terms.QUESTIONS)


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
    """The highest rung of evidence, and what it leaves open."""
    if isinstance(influence := results.influence, NoEstimate):
        return Answer(_QUESTION, "These data cannot tell.", influence.reason, "none", "influence")
    kinds = named(influence)
    best = max(kinds.values(), key=_height).evidence
    top = [kind for kind, own in kinds.items() if own.evidence == best]
    headline, tone = _HEADLINES[best]
    detail = f"The evidence for {listed(kind.many for kind in top)} is “{best}”. {RUNGS[best].shows}"
    detail += f" {RUNGS[best].leaves}"
    if beyond := allowed_for(kinds):
        detail += f" The tests allow for {listed(beyond)}."
    for kind in (kind for kind in both(None) if kind not in top):
        if own := kinds.get(kind):
            words = RUNGS[own.evidence].headline
            detail += f" For {kind.many} it is “{own.evidence}”: {words[0].lower()}{words[1:]}."
        else:
            detail += f" There are too few {kind.many} to tell."
    return Answer(_QUESTION, headline.format(listed(kind.doing for kind in top)), detail, tone, "influence")


def allowed_for(kinds: Kinds) -> list[str]:
    """The rivals to imitation that were fitted, beyond memory and habits."""
    beyond = ["the daily routine"] * any(own.routine for own in kinds.values())
    beyond += ["the noted cues"] * any(own.cues for own in kinds.values())
    return beyond + ["spacing"] * any(row.found for own in kinds.values() for row in own.spacing)


def whom(kinds: Kinds, pairs: bool) -> Answer:
    """The rule of each kind of switch, and whether it is settled."""
    rules = RULES | {"everyone": "its partner, wherever that is"} if pairs else RULES
    heeded = {kind: rules[str(own.rule)] for kind, own in kinds.items()}
    if len(set(heeded.values())) == 1:
        headline = f"An animal follows {next(iter(heeded.values()))}, when {listed(k.doing for k in kinds)}."
    else:
        headline = f"An animal follows {', and '.join(f'{w} when {k.doing}' for k, w in heeded.items())}."
    details = []
    if names := clear_weights(kinds.values()):
        headline = f"{headline.replace(' alike', '')[:-1]}, but weighs them by {listed(quoted(names))}."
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
    tone = "plain" if stated else "mixed" if unsettled else "yes"
    return Answer("Whom do they follow?", headline, " ".join(details), tone, "whom")


def _strength(kinds: Kinds) -> Answer:
    sentences = [*(how_much(kind, own) for kind, own in kinds.items()), *terms.counts_in_short(kinds)]
    return Answer(
        "How strongly?", "", " ".join([*sentences, "Intervals are 95\u00a0%."]), "plain", "influence"
    )


def how_much(kind: Switch, own: Finding) -> str:
    """The strength, and the share that is prompted."""
    assert own.strength
    text = capital(f"{kind.who} is {times_as_likely(kind, own)}")
    share = f"{kind.noun}s are put down to the others"
    return text + (f"; {percent(own.prompted.median)} of {share}." if own.prompted else ".")


def times_as_likely(kind: Switch, own: Finding, others: str = "all who count") -> str:
    """The strength, as the end of a sentence."""
    assert own.strength
    when = f"have just {kind.fresh} as when none has" if own.fades else f"are {kind.state} as when none is"
    return f"{interval(own.strength)} times as likely to {kind.acting} when {others} {when}"


def _built_in(kinds: Kinds, question: str, most: int | None) -> Answer | None:
    (words, section), each = terms.QUESTIONS[question], []
    clear_first = sorted(kinds.items(), key=lambda item: not terms.clear(words, item[1]))
    for kind, own in clear_first if most else kinds.items():
        said = list(words(kind, own))
        if said and words is terms.holding and own.holding:
            said.append(how_much(kind, own))
        elif said and words in terms.OF_THE_OTHERS and not above(own.rung, "slow"):
            said.append(f"For {kind.many}, that holds only if the others are the cause, which is not shown.")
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


def _height(own: Finding) -> int:
    return HEIGHTS.index(own.evidence)
