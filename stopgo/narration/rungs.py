"""What each level of evidence, and each shape of response, means in plain words."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from stopgo.influence.results import HEIGHTS, Finding, RungTest


@dataclass(frozen=True)
class Rung:
    """A level of evidence: a `headline`, what it `shows`, and what it `leaves` open."""

    headline: str
    shows: str
    leaves: str


# From the lowest. A rung counts only if all below it were reached.
RUNGS = {
    "none": Rung(
        "No sign that the others prompt it",
        "Given its own memory and habits, an animal was not found to switch more readily once others have.",
        "A weak influence could be hidden in a short record.",
    ),
    "slow": Rung(
        "They do it at the same times, which need not be imitation",
        "An animal switches more readily once others have.",
        "Imitation, a cue that changes slowly, or the place could each cause this.",
    ),
    "fast": Rung(
        "Imitation, or a sudden cue that all share",
        "Even within a short block of time, an animal switches just when others have.",
        "A sudden cue that all share could also cause this.",
    ),
    "selective": Rung(
        "They imitate each other",
        "Even at one instant, those whose own companions have switched go first.",
        "Only a cue that is both sudden and local could mimic this.",
    ),
}

# The same ladder, for others that make a switch less likely.
HOLDING = {
    "slow": Rung(
        "They take turns, which need not be because of each other",
        "An animal switches less readily once others have.",
        "Competing, taking turns, or the place could each cause this.",
    ),
    "fast": Rung(
        "The others hold it back, or a sudden cause does",
        "Even within a short block of time, an animal holds back just when others have switched.",
        "A sudden cause that acts on them in opposite ways could also do this.",
    ),
    "selective": Rung(
        "The others hold it back",
        "Even at one instant, those whose own companions have switched go last.",
        "Only a cause that is both sudden and local could mimic this.",
    ),
}

# What each rung's test rules out.
RULES_OUT = {"slow": "chance", "fast": "a slowly changing cue", "selective": "a sudden cue that all share"}
_HINT = 0.05  # a reader who saw a p as low as this would not take it for no sign
_CANNOT_TELL = Rung("These data cannot tell", "", "")
_HINTED = Rung(
    "No clear sign that the others prompt it",
    "An animal may switch more readily once others have, but chance is not ruled out.",
    "A longer record could show it.",
)


def next_rung(rung: str) -> str:
    """The one above."""
    return HEIGHTS[HEIGHTS.index(rung) + 1]


def hinted(tests: Sequence[RungTest]) -> bool:
    """Whether the first of these tests was at most narrowly missed, or a later one passed."""
    first = tests[0] if tests and not tests[0].void else None
    return bool(first and first.p is not None and (first.p <= _HINT or any(test.passed for test in tests)))


def clear_size(own: Finding) -> bool:
    """Whether the strength lies on the side of 1 that the evidence is about."""
    return bool(own.strength and (own.strength.high < 1 if own.holding else own.strength.low > 1))


def of_prompting(own: Finding) -> Rung:
    """The words for its evidence, which allow for a ceiling and for a near miss."""
    if own.limit == "none":
        return _CANNOT_TELL
    if own.evidence == "none" and hinted(own.tests):
        return _HINTED
    if own.evidence == own.limit == "slow":
        return replace(RUNGS["slow"], headline="They do it at the same times, and these data cannot tell why")
    return RUNGS[own.evidence]


SHAPES = {
    "linear": "The rate is taken to go in step with the share of others; no curve predicts clearly better.",
    "quorum": "A few others do little: it takes a quorum.",
    "saturating": "The first few others do the most.",
}
