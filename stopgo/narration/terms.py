"""What each built-in term found, in sentences that the first screen, the terminal and the page all use."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping

from stopgo.influence.clear import clear_weights
from stopgo.influence.results import Finding
from stopgo.influence.terms.routine import DailyRoutine
from stopgo.influence.terms.spacing import Spacing
from stopgo.narration.rungs import HOLDING
from stopgo.narration.vocabulary import Switch
from stopgo.words import count, interval, listed, number, o_clock, p_is, percent, step

Words = Callable[[Switch, Finding], Iterator[str]]
_MOST_ROUTINES = 3  # groups whose hours fit in a sentence
_COUNTS = {
    "share": "it is the share of the others that counts, not their number",
    "number": "it is the number of the others that counts, not their share",
    "neither": "neither the share of the others nor their number alone counts",
    "unclear": "the data cannot tell whether the share of the others counts, or their number",
}


def holding(kind: Switch, own: Finding) -> Iterator[str]:
    if own.holds_back != "none":
        rung = HOLDING[own.holds_back]
        yield f"For {kind.many}: {rung.headline[0].lower()}{rung.headline[1:]}. {rung.shows} {rung.leaves}"


def timing(kind: Switch, own: Finding) -> Iterator[str]:
    if not (found := own.timing) or not (found.delay and found.fade):
        return
    begins = (
        f"begins after {interval(found.delay, ' s')}"
        if found.delay_shown
        else f"begins within {number(found.delay.high, 2)} s, too soon for {kind.frames} to show"
    )
    fades = (
        f"falls to about a third in {interval(found.fade, ' s')}"
        if found.fade_shown
        else f"fades within {number(found.fade.high, 2)} s, too fast to measure, so the strength "
        "at its peak is only a rough figure"
    )
    if found.kept and own.strength:
        lasting = 1 + (own.strength.median - 1) * found.kept.median / (1 + found.kept.median)
        yield f"For {kind.many}, a factor of about {number(lasting, 2)} lasts as long as the others' state."
    which = "A further" if found.kept else "The"
    yield f"{which} response to a neighbour's {kind.one} {begins}, and {fades}."


def spacing(kind: Switch, own: Finding) -> Iterator[str]:
    for row in (row for row in own.spacing if row.found):
        who = f"One whose own “{row.covariate}” is “{row.level}”" if row.covariate else "An animal"
        far, near = _place(row, row.far), _place(row, row.near, again=True)
        if row.ratio.covers(1):
            most, least = (
                row.curve["metres"][k] for k in (row.curve["fitted"].idxmax(), row.curve["fitted"].idxmin())
            )
            places = f"{_place(row, most)}, and least {_place(row, least, again=True)}"
            yield f"{who} {kind.does} most readily {places}."
        else:
            yield f"{who} is {interval(row.ratio)} times as likely to {kind.do} {far} as {near}."


def counts(kind: Switch, own: Finding) -> Iterator[str]:
    if found := own.counts:
        yield (
            f"For {kind.many}, {_COUNTS[found.what]}: at the same share, twice as many others add "
            f"{interval(found.doubling)} times as much."
            + f" The strength is that among {count(round(found.others), 'other')}."
            * found.found
        )


def counts_in_short(kinds: Mapping[Switch, Finding]) -> Iterator[str]:
    """For the first screen: only what the data could tell, and each thing once."""
    found = {kind: own.counts for kind, own in kinds.items() if own.counts}
    for what in dict.fromkeys(own.what for own in found.values() if own.what != "unclear"):
        yield f"For {listed(kind.many for kind, own in found.items() if own.what == what)}, {_COUNTS[what]}."
    if kept := {kind: own for kind, own in found.items() if own.found}:
        others = count(round(next(iter(kept.values())).others), "other")
        yield f"For {listed(kind.many for kind in kept)}, the strength is that among {others}."


def weights(kind: Switch, own: Finding) -> Iterator[str]:
    first = {(row.covariate, row.of): row.level for row in reversed(own.weights)}
    for row in own.weights:
        whose = f"the “{row.covariate}” of the {'animal that is seen' if row.of == 'source' else 'pair'}"
        if row.level is None:
            change = f"multiplies its weight by {interval(row.factor)}"
            yield f"For {kind.many}, each {step(row.sd)} of {whose} {change}."
        elif row.level != (reference := first[row.covariate, row.of]):
            yield (
                f"For {kind.many}, a neighbour weighs {interval(row.ratio)} times as much when {whose} is "
                f"“{row.level}” as when it is “{reference}”."
            )


def cues(kind: Switch, own: Finding) -> Iterator[str]:
    for row in own.cues:
        changes = [f"rises to {interval(row.peak)} times the usual"] * (row.peak.low > 1)
        changes += [f"falls to {interval(row.lowest)} of the usual"] * (row.lowest.high < 1)
        if row.found and changes:
            yield f"After “{row.kind}”, the rate of {kind.many} {', and also '.join(changes)}."
        else:
            yield f"After “{row.kind}”, there is no clear change in {kind.many}."


def experiment(kind: Switch, own: Finding) -> Iterator[str]:
    if not (found := own.experiment):
        return
    imposed = count(found.imposed, f"imposed {kind.one}", f"imposed {kind.many}")
    after = f"Within {number(found.seconds, 2)} s of the {imposed}"
    if not found.ratio or found.p is None:
        yield f"{after}, too few others could {kind.do}, or did, to give a figure."
        return
    rate = f"{interval(found.ratio)} times their usual rate"
    yield f"{after}, the others {kind.do} at {rate} ({p_is(found.p)})."
    yield (
        "That rules out a sudden cue that all share, as watching cannot, provided that the experimenter "
        "chose the moments blindly, and that the others could not perceive the signal."
        if found.passed
        else "That does not show that they follow; it takes about ten trials to show anything."
    )


def repeatability(kind: Switch, own: Finding) -> Iterator[str]:
    if not (found := own.repeatability):
        return
    for what, value in (
        ("how readily an animal follows", found.following),
        ("how much it is followed", found.followed),
    ):
        ends = value and f"{number(100 * value.low, 2)} to {percent(value.high)}"
        if value and value.low > 0:
            yield f"For {kind.many}, {what} is repeatable: {percent(value.median)} of its variance ({ends})."
        elif value:
            yield f"For {kind.many}, there is no sign that {what} is repeatable ({ends})."


def routine(kind: Switch, own: Finding) -> Iterator[str]:
    # A group's highest and lowest hour are each picked from many, so no ratio of the two is given.
    clear, groups = [row for row in own.routine if _has_peak(row)], len(own.routine)
    if groups and not clear:
        yield f"The rate of {kind.many} has no clear daily peak."
    elif len(clear) > _MOST_ROUTINES:
        [(hour, most)] = Counter(int(row.peak) for row in clear).most_common(1)
        yield (
            f"The rate of {kind.many} has a daily peak in {len(clear)} of {groups} groups, most often "
            f"between {o_clock(hour)} and {o_clock(hour + 1)} ({count(most, 'group')})."
        )
    elif clear:
        hours = "; ".join(
            f"highest at about {o_clock(row.peak)} and lowest at about {o_clock(row.trough)}"
            + f" in “{row.group}”" * (groups > 1)
            for row in clear
        )
        rest = f" There is no clear peak in {count(groups - len(clear), 'other group')}."
        yield f"Over the days seen, the rate of {kind.many} is {hours}.{rest * (groups > len(clear))}"


def _has_peak(row: DailyRoutine) -> bool:
    """Whether the observed intervals at its highest and its lowest hour lie apart."""
    by_hour = row.curve.set_index("hour")
    return bool(by_hour["low"][row.peak] > by_hour["high"][row.trough])


def comes_from(kind: Switch, own: Finding) -> Iterator[str]:
    if not own.comes_from:
        return
    usual, *rest = own.comes_from
    share = usual.switches / sum(row.switches for row in own.comes_from)
    yield f"Of the {kind.many}, {percent(share)} come from {origin(usual.behaviour)}."
    if ratios := [f"{interval(row.ratio)} from {origin(row.behaviour)}" for row in rest if row.ratio]:
        yield f"Against that, the unprompted rate is multiplied by {listed(ratios, 4)}."


def origin(behaviour: str | None) -> str:
    """What an animal was in before it began another behaviour."""
    return "no logged behaviour" if behaviour is None else f"“{behaviour}”"


def tested(kind: Switch, own: Finding) -> Iterator[str]:
    if own.tested is not None and own.tested < own.used:
        yield (
            f"The tests leave out {number(own.used - own.tested)} of the {number(own.used)} {kind.many}, "
            "which came just after a noted cue."
        )


# Each with the question that it answers, and the section of the report that has the rest.
QUESTIONS: dict[str, tuple[Words, str]] = {
    "Do they hold each other back?": (holding, "influence"),
    "How fast?": (timing, "timing"),
    "Does spacing matter?": (spacing, "timing"),
    "Who weighs most?": (weights, "whom"),
    "What do the noted cues do?": (cues, "cues"),
    "What does the experiment show?": (experiment, "cues"),
    "Is an animal the same in every group?": (repeatability, "network"),
}
OF_THE_OTHERS = (timing, weights, repeatability)  # these take the others for the cause


def clear(words: Words, own: Finding) -> bool:
    """Whether these words tell of an effect. Cues and weights are told even where they show none."""
    if words is cues:
        return any(row.found for row in own.cues)
    return words is not weights or bool(clear_weights([own]))


def _place(row: Spacing, metres: float, again: bool = False) -> str:
    size = (
        f"{number(1000 * abs(metres), 2)} mm" if row.far - row.near < 0.5 else f"{number(abs(metres), 2)} m"
    )
    if row.measure == "apart":
        return f"at {size}" + " from its nearest neighbour" * (not again)
    return f"at {size} {'behind' if metres > 0 else 'ahead of'} " + ("it" if again else "the group's centre")
