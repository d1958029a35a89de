"""The rules of imitation, each defined once: whom an animal heeds, and the words for that."""

from dataclasses import dataclass
from enum import IntEnum

from stopgo.errors import InputError


class Heeds(IntEnum):
    """Which of the animals in the other state stimulate a switch."""

    AS_SHEEP = 0  # walkers ahead of one that stands; stopped animals behind a walker
    EVERYONE = 1
    THE_REST = 2  # those whom sheep do not heed


@dataclass(frozen=True)
class Rule:
    """`label` heads it in a table, `supposes` follows "Animals…", and `in_short` follows "they".

    A rule that is not `inhibited` has no gamma, and one that does not `imitate` has no stimulus at all.
    """

    name: str
    label: str
    supposes: str
    in_short: str
    starts: Heeds
    stops: Heeds
    inhibited: bool = True
    imitates: bool = True

    @property
    def needs_order(self) -> bool:
        """Whether it matters who is ahead, so that errors of position handicap the rule."""
        return (self.starts, self.stops) != (Heeds.EVERYONE, Heeds.EVERYONE)


PAPERS_RULE = Rule(
    name="ahead_behind",
    label="Ahead/behind",
    supposes="follow walkers ahead, wait for those behind (the paper's rule)",
    in_short="follow walkers ahead and wait for those behind",
    starts=Heeds.AS_SHEEP,
    stops=Heeds.AS_SHEEP,
)

RULES = (
    PAPERS_RULE,
    Rule(
        name="all",
        label="All others",
        supposes="copy the others, wherever they stand",
        in_short="copy the others wherever they stand",
        starts=Heeds.EVERYONE,
        stops=Heeds.EVERYONE,
    ),
    Rule(
        name="reversed",
        label="Reversed",
        supposes="follow walkers behind, stop with those ahead",
        in_short="follow walkers behind and stop for those ahead",
        starts=Heeds.THE_REST,
        stops=Heeds.THE_REST,
    ),
)
"""Those that can be simulated, counted and compared. A new one needs only an entry here."""

INDEPENDENT = Rule(
    name="independent",
    label="Independent",
    supposes="ignore the others",
    in_short="ignore the others",
    starts=Heeds.EVERYONE,
    stops=Heeds.EVERYONE,
    inhibited=False,
    imitates=False,
)
UNINHIBITED = Rule(
    name="no_inhibition",
    label="No inhibition",
    supposes="as in the paper, but the rest do not hold them back",
    in_short=PAPERS_RULE.in_short,
    starts=PAPERS_RULE.starts,
    stops=PAPERS_RULE.stops,
    inhibited=False,
)

MODELS = {rule.name: rule for rule in (INDEPENDENT, UNINHIBITED, *RULES)}
"""What the comparison ranks: the rules, and two special cases of them."""

AS_IN_THE_PAPER = (PAPERS_RULE.name, UNINHIBITED.name)
RULE_NAMES = tuple(rule.name for rule in RULES)


def rule_named(name: str) -> Rule:
    """The rule that a user asked to simulate."""
    if name not in RULE_NAMES:
        raise InputError(f"'rule' is {name!r}: choose from {', '.join(RULE_NAMES)}.")
    return MODELS[name]
