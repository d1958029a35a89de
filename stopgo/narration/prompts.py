"""The first screen's answers on who prompts whom."""

from collections.abc import Iterator

from stopgo.analysis.outcome import Answer, NoEstimate
from stopgo.analysis.results import Results
from stopgo.estimate import Estimate
from stopgo.influence.results import Finding, Influence
from stopgo.influence.terms import RULES
from stopgo.narration.rungs import RUNGS
from stopgo.words import digits_for, listed, number, percent, quoted

_QUESTION = "Do they imitate each other?"
_DOING = {"start": "starting", "stop": "stopping"}
_STRENGTH = {
    "start": "A standing animal is {} times as likely to set off when all who count are walking",
    "stop": "A walker is {} times as likely to stop when all who count are standing",
}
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
    return {kind: own for kind, own in kinds.items() if _height(own) >= list(RUNGS).index("fast")}


def prompt_answers(results: Results) -> Iterator[Answer]:
    """Whether, whom and how strongly they follow, and what changes that."""
    yield imitation(results)
    if kinds := followed(results.influence):
        yield _whom(kinds, results.quality.sizes == [2])
        yield _strength(kinds)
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
    if reaches := [f"{_interval(own.reach, ' m')} for {k}s" for k, own in kinds.items() if own.reach]:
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
    sentences = [
        f"{_STRENGTH[kind].format(_interval(own.strength))} as when none is; {percent(own.prompted.median)} "
        f"of {kind}s are put down to the others."
        for kind, own in kinds.items()
        if own.strength and own.prompted
    ]
    return Answer(
        "How strongly?", "", " ".join([*sentences, "Intervals are 95\u00a0%."]), "plain", "influence"
    )


def _effects(influence: Influence) -> Answer:
    names = dict.fromkeys(e.covariate for own in influence.kinds.values() for e in own.effects)
    first = {e.covariate: e.level for own in influence.kinds.values() for e in reversed(own.effects)}
    clear: dict[tuple[str, str | None], list[str]] = {}
    for kind, own in influence.kinds.items():
        for effect in own.effects:
            for what, value in (("unprompted rate", effect.rate), ("strength", effect.strength_ratio)):
                if value and not value.low <= 1 <= value.high:
                    change = f"the {what} of {kind}s by {_interval(value)}"
                    clear.setdefault((effect.covariate, effect.level), []).append(change)
    if not clear:
        detail = f"Every interval for {listed(names)} allows no difference. Small effects could be missed."
        return Answer("What makes a difference?", "Nothing clearly does.", detail, "none", "effects")
    sentences = [
        (f"Each unit of “{name}”" if level is None else f"“{level}”, against “{first[name]}”,")
        + f" multiplies {listed(changes)}."
        for (name, level), changes in list(clear.items())[:_MOST_EFFECTS]
    ]
    sentences += [f"The table has {len(clear) - _MOST_EFFECTS} more."] * (len(clear) > _MOST_EFFECTS)
    headline = f"{listed(quoted(dict.fromkeys(name for name, _ in clear)))}."
    return Answer("What makes a difference?", headline, " ".join(sentences), "yes", "effects")


def _terms(influence: Influence) -> Answer:
    sentences = [
        f"For {kind}s, {term.parameter} of “{term.term}” "
        + (
            f"is {_interval(term.estimate, f' {term.unit}'.rstrip())}."
            if term.estimate
            else "has no estimate."
        )
        for kind, own in influence.kinds.items()
        for term in own.terms
    ]
    return Answer("What do the added terms give?", "", " ".join(sentences), "plain", "influence")


def _interval(value: Estimate, unit: str = "") -> str:
    median, low, high = (number(each, digits_for(value)) for each in (value.median, value.low, value.high))
    return f"{median}{unit} ({low} to {high})"


def _height(own: Finding) -> int:
    return list(RUNGS).index(own.evidence)
