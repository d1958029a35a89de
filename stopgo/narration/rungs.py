"""What each level of evidence, and each shape of response, means in plain words."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Rung:
    """A level of evidence: a `headline`, what it `shows`, and what it `leaves` open."""

    headline: str
    shows: str
    leaves: str


_SUDDEN_CUE = "A sudden cue that all share could also cause this."
# From the lowest. A rung counts only if all below it were reached.
RUNGS = {
    "none": Rung(
        "No sign that the others prompt it",
        "Given its memory and habits, an animal was not found to switch more readily while others are in the "
        "other state.",
        "A weak influence could be hidden in a short record.",
    ),
    "slow": Rung(
        "They do it at the same times, which need not be imitation",
        "An animal switches more readily while others are in the other state.",
        "Imitation, a cue that changes slowly, or the place could each cause this.",
    ),
    "fast": Rung(
        "Imitation, or a sudden cue that all share",
        "Even within one animal and one short block of time, it switches just when others have.",
        f"{_SUDDEN_CUE} Tracks can show no more for a pair, or for animals that follow everyone or one "
        "leader, since all who might switch then see the same thing.",
    ),
    "selective": Rung(
        "They imitate particular neighbours",
        "Even within one instant, those whose own neighbours have switched go first.",
        "Only a cue that is both sudden and local could mimic this.",
    ),
}

# The same ladder, for others that make a switch less likely.
HOLDING = {
    "slow": Rung(
        "They take turns, which need not be because of each other",
        "An animal switches less readily while others are in the other state.",
        "Competing, taking turns, or the place could each cause this.",
    ),
    "fast": Rung(
        "The others hold it back",
        "Even within one animal and one short block of time, it holds back just when others have switched.",
        "A sudden cause that acts on them in opposite ways could also do this.",
    ),
    "selective": Rung(
        "Particular neighbours hold it back",
        "Even within one instant, those whose own neighbours have switched go last.",
        "Only a cause that is both sudden and local could mimic this.",
    ),
}


def rungs(logged: bool) -> dict[str, Rung]:
    """The ladder of prompting. How high a log can climb depends on what lies beside it, and is told apart."""
    return RUNGS | {"fast": replace(RUNGS["fast"], leaves=_SUDDEN_CUE)} if logged else RUNGS


SHAPES = {
    "linear": "The rate is taken to go in step with the share of others; no curve predicts clearly better.",
    "quorum": "A few others do little: it takes a quorum.",
    "saturating": "The first few others do the most.",
}
