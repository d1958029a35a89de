"""The first screen's answers on who prompts whom."""

from collections.abc import Iterator

from stopgo.analysis.outcome import Answer, NoEstimate
from stopgo.analysis.results import Results
from stopgo.influence.results import HEIGHTS, Finding, Influence, above
from stopgo.influence.terms import RULES
from stopgo.narration import terms
from stopgo.narration.rungs import RUNGS
from stopgo.words import interval, listed, percent, quoted

_QUESTION = "Do they imitate each other?"
_DOING = {"start": "starting", "stop": "stopping"}
_STRENGTH = {
    "start": "A standing animal is {} times as likely to set off when all who count {}",
    "stop": "A walker is {} times as likely to stop when all who count {}",
}
_PROMPT = {"start": ("are walking", "have just set off"), "stop": ("are standing", "have just stopped")}
_HEADLINES = {
    "none": ("No sign of it.", "none"),
    "slow": ("Not shown: they switch at the same times, which need not be imitation.", "none"),
    "fast": ("When {}: either they do, or they share a sudden cue.", "mixed"),
    "selective": ("Yes, when {}.", "yes"),
}
_MOST_EFFECTS = 2


def followed(influence: Influence | NoEstimate) -> dict[str, Finding]:
    """The kinds of switch for which a slow cue and the place are ruled out."""
    kinds = {} if isinstance(influence, NoEstimate) else influence.kinds
    return {kind: own for kind, own in kinds.items() if above(own.evidence, "slow") and not own.holding}


def prompt_answers(results: Results) -> Iterator[Answer]:
    """Whether, whom and how strongly they follow, and what changes that."""
    yield imitation(results)
    if kinds := followed(results.influence):
        yield _whom(kinds, results.quality.sizes == [2])
        yield _strength(kinds)
    if results.influence:
        yield from _built_in(results.influence)
    if results.influence and any(own.effects for own in results.influence.kinds.values()):
        yield _effects(results.influence)
    if results.influence and any(own.terms for own in results.influence.kinds.values()):
        yield _terms(results.influence)


def imitation(results: Results) -> Answer:
    """The highest rung of evidence, and what it leaves open."""
    if isinstance(influence := results.influence, NoEstimate):
        return Answer(_QUESTION, "These data cannot tell.", influence.reason, "none", "influence")
    kinds = influence.kinds
    best = max(kinds.values(), key=_height).evidence
    top = [kind for kind, own in kinds.items() if own.evidence == best]
    headline, tone = _HEADLINES[best]
    detail = f"The evidence for {listed(f'{kind}s' for kind in top)} is “{best}”. {RUNGS[best].shows}"
    detail += f" {RUNGS[best].leaves}"
    beyond = ["the noted cues"] * any(own.cues for own in kinds.values())
    beyond += ["spacing"] * any(row.found for own in kinds.values() for row in own.spacing)
    detail += f" The tests allow for {listed(beyond)}." * bool(beyond)
    for kind in (kind for kind in _DOING if kind not in top):
        if own := kinds.get(kind):
            words = RUNGS[own.evidence].headline
            detail += f" For {kind}s it is “{own.evidence}”: {words[0].lower()}{words[1:]}."
        else:
            detail += f" There are too few {kind}s to tell."
    return Answer(_QUESTION, headline.format(listed(_DOING[kind] for kind in top)), detail, tone, "influence")


def _whom(kinds: dict[str, Finding], pairs: bool) -> Answer:
    rules = RULES | {"everyone": "its partner, wherever that is"} if pairs else RULES
    whom = {kind: rules[str(own.rule)] for kind, own in kinds.items()}
    if len(set(whom.values())) == 1:
        headline = f"An animal follows {next(iter(whom.values()))}, when {listed(_DOING[k] for k in kinds)}."
    else:
        headline = f"An animal follows {', and '.join(f'{w} when {_DOING[k]}' for k, w in whom.items())}."
    details = []
    if names := {row.covariate for own in kinds.values() for row in own.weights if not row.ratio.covers(1)}:
        headline = (
            f"{headline.replace(' alike', '')[:-1]}, but weighs them by {listed(quoted(sorted(names)))}."
        )
    if reaches := [f"{interval(own.reach, ' m')} for {k}s" for k, own in kinds.items() if own.reach]:
        details.append(f"A neighbour's weight falls to about a third over {' and '.join(reaches)}.")
    for kind, own in kinds.items():
        if own.nearest:
            details.append(f"For {kind}s, the nearest {own.nearest} count.")
        if own.leaders and len(own.leaders) == 1:
            details.append(f"For {kind}s, the leader is “{next(iter(own.leaders.values()))}”.")
    if stated := [f"{kind}s" for kind, own in kinds.items() if own.stated]:
        headline = f"Assumed, not found. {headline}" if len(stated) == len(kinds) else headline
        details.append(f"For {listed(stated)}, you stated the rule: it was not chosen from the data.")
    if unsettled := [f"{kind}s" for kind, own in kinds.items() if not own.settled and not own.stated]:
        headline = f"Not settled. {headline}" if len(unsettled) == len(kinds) else headline
        details.append(f"That is the best guess for {listed(unsettled)}; another rule does nearly as well.")
    tone = "plain" if stated else "mixed" if unsettled else "yes"
    return Answer("Whom do they follow?", headline, " ".join(details), tone, "whom")


def _strength(kinds: dict[str, Finding]) -> Answer:
    sentences = [*(_how_much(kind, own) for kind, own in kinds.items()), *terms.counts_in_short(kinds)]
    return Answer(
        "How strongly?", "", " ".join([*sentences, "Intervals are 95\u00a0%."]), "plain", "influence"
    )


def _how_much(kind: str, own: Finding) -> str:
    assert own.strength
    text = _STRENGTH[kind].format(interval(own.strength), _PROMPT[kind][own.fades])
    text += " as when none has" if own.fades else " as when none is"
    return text + (
        f"; {percent(own.prompted.median)} of {kind}s are put down to the others." if own.prompted else "."
    )


def _built_in(influence: Influence) -> Iterator[Answer]:
    """Only what was found or asked for, so that a plain herd gets a short answer."""
    for question, (words, section) in terms.QUESTIONS.items():
        sentences = []
        for kind, own in influence.kinds.items():
            said = list(words(kind, own))
            if said and words is terms.holding and own.holding:
                said.append(_how_much(kind, own))
            elif said and words in terms.OF_THE_OTHERS and not above(own.rung, "slow"):
                said.append(f"For {kind}s, that holds only if the others are the cause, which is not shown.")
            sentences += said
        if sentences:
            yield Answer(question, "", " ".join(sentences), "plain", section)


def _effects(influence: Influence) -> Answer:
    names = dict.fromkeys(e.covariate for own in influence.kinds.values() for e in own.effects)
    first = {e.covariate: e.level for own in influence.kinds.values() for e in reversed(own.effects)}
    clear: dict[tuple[str, str | None], list[str]] = {}
    for kind, own in influence.kinds.items():
        for effect in own.effects:
            for what, value in (("unprompted rate", effect.rate), ("strength", effect.strength_ratio)):
                if value and not value.low <= 1 <= value.high:
                    change = f"the {what} of {kind}s by {interval(value)}"
                    clear.setdefault((effect.covariate, effect.level), []).append(change)
    seen = {row.covariate for own in influence.kinds.values() for row in own.weights}
    unasked = " Whether it changes how much an animal is followed is another question: see influence.sources."
    unasked *= any(
        e.unit == "animal" and e.covariate not in seen
        for own in influence.kinds.values()
        for e in own.effects
    )
    if not clear:
        detail = (
            f"Every interval for the responding animal's own {listed(quoted(names))} allows no difference. "
            f"Small effects could be missed.{unasked}"
        )
        return Answer("What makes a difference?", "Nothing clearly does.", detail, "none", "effects")
    sentences = [
        (
            f"Each unit of the responding animal's “{name}”"
            if level is None
            else f"In the animal that responds, “{level}”, against “{first[name]}”,"
        )
        + f" multiplies {listed(changes)}."
        for (name, level), changes in list(clear.items())[:_MOST_EFFECTS]
    ]
    sentences += [f"The table has {len(clear) - _MOST_EFFECTS} more."] * (len(clear) > _MOST_EFFECTS)
    headline = f"{listed(quoted(dict.fromkeys(name for name, _ in clear)))}."
    return Answer("What makes a difference?", headline, " ".join(sentences) + unasked, "yes", "effects")


def _terms(influence: Influence) -> Answer:
    sentences = [
        f"For {kind}s, {term.parameter} of “{term.term}” "
        + (
            f"is {interval(term.estimate, f' {term.unit}'.rstrip())}."
            if term.estimate
            else "has no estimate."
        )
        for kind, own in influence.kinds.items()
        for term in own.terms
    ]
    return Answer("What do the added terms give?", "", " ".join(sentences), "plain", "influence")


def _height(own: Finding) -> int:
    return HEIGHTS.index(own.evidence)
