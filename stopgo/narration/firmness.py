"""How firm a verdict is: what limits it, the first test that it missed, the sham, and the other cuts."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeVar

from stopgo.influence.passing import ENOUGH
from stopgo.influence.results import HEIGHTS, AtCut, Finding, RungTest, above
from stopgo.narration.rungs import RULES_OUT, clear_size, hinted, next_rung
from stopgo.narration.vocabulary import Kinds, Switch
from stopgo.words import capital, count, listed, number, p_value, span

Key = TypeVar("Key")
Misses = Mapping[Switch, RungTest]
_NEARLY_ALL, _FEWEST_HERDS = 0.9, 4  # a real herd that misses what so many pass is unlike them
_AS_WELL = 0.75  # of the real z, as for a sham that sets a ceiling
_WIDE = 2.0  # a strength that moves by less between cuts is left off the first screen
_WHY_STRICT = {
    "slow": "since two kinds of switch are tested, and no test is exact for real animals",
    "fast": "since even a slow cue changes a little within a short block of time",
}
_LIKE_A_SHAM = (
    "Animals that cannot have seen each other pass the test that would rule out {} too, so it counts for "
    "nothing here: something acts on them all at the same time or place."
)
SHAMS = {
    "days": "slid apart by whole days",
    "groups": "drawn from different groups",
    "rotated": "rotated in time against each other",
}


def limits(kinds: Kinds) -> list[str]:
    """Why these data can show no more, each reason once."""
    return list(
        dict.fromkeys(
            _LIKE_A_SHAM.format(RULES_OUT[next_rung(own.ceiling.rung)])
            if own.ceiling.cause == "sham"
            else own.ceiling.reason
            for own in kinds.values()
            if own.ceiling
        )
    )


def in_short(kinds: Kinds) -> list[str]:
    """For the first screen. A test that was missed by far, with nothing else to show, needs no word."""
    telling = {kind: own for kind, own in kinds.items() if own.rung != "none" or hinted(own.own_tests)}
    return [*misses(telling, short=True), *_sham_reaches(telling), *cuts(kinds, short=True)]


def in_full(kinds: Kinds) -> list[str]:
    """All of it, with the reasons."""
    return [*limits(kinds), *misses(kinds), *sham(kinds), *cuts(kinds)]


def first_missed(own: Finding) -> RungTest | None:
    """None if all passed, or if the next could not be made or cannot count."""
    test = next((test for test in own.own_tests if not test.passed), None)
    return test if test and test.p is not None and not test.void else None


def misses(kinds: Kinds, short: bool = False) -> Iterator[str]:
    """The first test that each kind missed, and what to make of that."""
    missed = {kind: test for kind, own in kinds.items() if (test := first_missed(own))}
    # Under these rules all who might switch see the same, so the last test has nothing to find.
    alike = [k for k in missed if missed[k].rung == "selective" and kinds[k].rule in ("everyone", "leader")]
    if alike:
        why = ", since they then see the same" * (not short)
        yield f"For {_named(alike)}, no record could show more if all follow everyone, or one leader{why}."
    if untestable := [
        kind for kind, own in kinds.items() if own.rung == own.reachable == "fast" and not kind.behaviour
    ]:
        yield (
            f"For {_named(untestable)}, such tracks cannot rule out the sudden cue, since all who might "
            "switch see the same."
        )
    rest = {kind: test for kind, test in missed.items() if kind not in alike}
    for (rung, level), tests in _grouped(rest, lambda test: (test.rung, test.level)).items():
        got = listed(
            f"{kind.many} give {p_value(test.p)}{' for holding back' * kinds[kind].holding}"
            for kind, test in tests.items()
        )
        why = f", {_WHY_STRICT.get(rung, _WHY_STRICT['slow'])}" * (not short)
        needs = f"needs a p of {number(level)} or less{why}" if level else "is missed"
        yield f"The test that would rule out {RULES_OUT[rung]} {needs}: {got}."
        # A longer record would not help where the sham keeps up, and a fit that has no clear effect
        # simulates herds that pass only by chance.
        faked = [kind for kind, test in tests.items() if _sham_as_well(kinds[kind], test)]
        hopeful = {
            kind: test for kind, test in tests.items() if clear_size(kinds[kind]) and kind not in faked
        }
        yield from _by_power(hopeful, named=len(hopeful) < len(tests))
        if faked:
            yield f"For {_named(faked)}, animals that cannot have seen each other do about as well in it."
        if later := [kind for kind, test in tests.items() if passes_later(kinds[kind], test)]:
            who = "Both" if len(later) == 2 == len(tests) else capital(_named(later))
            why = ", since it can be fooled by what this one rules out" * (not short)
            yield f"{who} pass a later test, which cannot count alone{why}."


def sham(kinds: Kinds) -> Iterator[str]:
    """What the same analysis makes of animals that cannot have seen each other."""
    shams = {kind: own.sham for kind, own in kinds.items() if own.sham and own.limit != "none"}
    if not shams:
        return
    how = listed(dict.fromkeys(SHAMS[own.kind] for own in shams.values()))
    yield f"As a control (the sham), the animals were {how}, so that none can have seen another."
    yield from _sham_reaches(kinds)
    if quiet := [kind for kind in shams if _sham_rung(kinds[kind]) == "none"]:
        yield f"For {_named(quiet)}, the control does not pass the first test."


def cuts(kinds: Kinds, short: bool = False) -> Iterator[str]:
    """Whether the answer holds at other thresholds and smoothings."""
    tried = {kind: own for kind, own in kinds.items() if len(own.cuts) > 1 and own.limit != "none"}
    if not tried:
        return
    others = count(max(len(own.cuts) for own in tried.values()) - 1, "other way")
    found: dict[str, list[tuple[int, Switch]]] = {}
    for kind, own in tried.items():
        for what, how_many in _changes(own).items():
            found.setdefault(what, []).append((how_many, kind))
    changes = [
        f"{how_many} {'' if k else 'give' + 's' * (how_many == 1) + f' {what} '}for {kind.many}"
        for what, each in found.items()
        for k, (how_many, kind) in enumerate(each)
    ]
    seen = {kind: [cut.strength.median for cut in own.cuts if cut.strength] for kind, own in tried.items()}
    seen = {kind: each for kind, each in seen.items() if len(each) > 1 and tried[kind].rung != "none"}
    ranges = [
        f"{number(min(each), 2)} to {number(max(each), 2)} for {kind.many}" for kind, each in seen.items()
    ]
    telling = not short or changes or any(max(each) > _WIDE * min(each) for each in seen.values())
    strength = f"; the observed strength runs from {' and '.join(ranges)}" if ranges and telling else ""
    if changes:
        yield f"Of {others} to tell walking from standing, {listed(changes)}{strength}."
    else:
        yield f"The answer is the same with {others} to tell walking from standing{strength}."


def close_call(kinds: Kinds) -> bool:
    """Whether a test was only just missed, or another cut changes an answer."""
    # Short of the last test, the answer would only have been firmer still.
    missed = [test for test in map(first_missed, kinds.values()) if test and test.rung != "selective"]
    return any(hinted([test]) for test in missed) or any(map(_changes, kinds.values()))


def _changes(own: Finding) -> dict[str, int]:
    """How many of the other cuts give each kind of different answer."""

    def height(cut: AtCut | Finding) -> int:
        return HEIGHTS.index(str(cut.holds_back if own.holding else cut.evidence))

    others = [cut for cut in own.cuts if not cut.used]
    # A large study's cuts are of a sample, and are set against the study's own cut of that sample.
    usual = height(next((cut for cut in own.cuts if cut.used and cut.evidence), own))
    steps = [height(cut) - usual for cut in others if cut.evidence]
    counts = {
        "a weaker answer": sum(step < 0 for step in steps),
        "a firmer answer": sum(step > 0 for step in steps),
        "no answer": len(others) - len(steps),
    }
    return {what: how_many for what, how_many in counts.items() if how_many}


def _by_power(missed: Misses, named: bool) -> Iterator[str]:
    def reading(test: RungTest) -> str:
        if test.power is None or not test.herds:
            return "unknown"
        if test.power < ENOUGH:
            return "few"
        return "nearly all" if test.power >= _NEARLY_ALL and test.herds >= _FEWEST_HERDS else "most"

    for how_many, tests in _grouped(missed, reading).items():
        if how_many == "unknown":
            continue
        shares = listed(passing_herds(test.power, test.herds) for test in tests.values())
        whose = f"For {_named(tests)}, " * (named or len(tests) < len(missed))
        herds = f"{shares} herds simulated from the fit pass it"
        if how_many == "few":
            only = "only " * all(test.power for test in tests.values())
            yield capital(f"{whose}{only}{herds}, so the miss says little.")
            if hours := [test.hours for test in tests.values() if test.hours]:
                which = f" for {_named(k for k in tests if tests[k].hours)}" * (len(hours) < len(tests))
                yield f"A record of about {length(max(hours))} in all would settle it{which}."
        else:
            meaning = ", so the miss counts against the fitted strength" * (how_many == "nearly all")
            yield capital(f"{whose}as many as {herds}{meaning}.")


def length(hours: float) -> str:
    """Of a record that is only foretold, and so is not given to the minute."""
    return f"{number(hours, 2)}\u00a0h" if 1 <= hours < 72 else span(3600 * hours)


def passing_herds(power: float | None, herds: int | None) -> str:
    """`5 of 10`."""
    return f"{round(power * herds)} of {herds}" if power is not None and herds else ""


def _sham_as_well(own: Finding, test: RungTest) -> bool:
    """Whether the sham comes as near to passing a test that was only just missed."""
    shams = (own.sham.holding_tests if own.holding else own.sham.tests) if own.sham else []
    sham = next((each for each in shams if each.rung == test.rung), None)
    return bool(sham and sham.z and test.z and hinted([test]) and sham.z / test.z > _AS_WELL)


def passes_later(own: Finding, missed: RungTest) -> bool:
    """Whether a test above the one that was `missed` passed."""
    return any(test.passed and above(test.rung, missed.rung) for test in own.own_tests)


def _sham_rung(own: Finding) -> str:
    """In the direction that the finding is about."""
    return "none" if not own.sham else own.sham.holds_back if own.holding else own.sham.evidence


def _sham_reaches(kinds: Kinds) -> Iterator[str]:
    # A sham that sets the ceiling is told there.
    if alike := [
        kind
        for kind, own in kinds.items()
        if _sham_rung(own) != "none"
        and not (own.ceiling and own.ceiling.cause == "sham")
        and own.limit != "none"
    ]:
        yield (
            f"For {_named(alike)}, animals that cannot have seen each other pass the first test, so a shared "
            "routine or the course of a trial could give that much."
        )


def _named(kinds: Iterable[Switch]) -> str:
    return listed((kind.many for kind in kinds), 4)


def _grouped(each: Misses, key: Callable[[RungTest], Key]) -> dict[Key, dict[Switch, RungTest]]:
    groups: dict[Key, dict[Switch, RungTest]] = {}
    for kind, test in each.items():
        groups.setdefault(key(test), {})[kind] = test
    return groups
