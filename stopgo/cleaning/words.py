"""Names, instants and spans of time, as warnings give them."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from stopgo.readers.fixes import Clock

_UNITS = (("years", 365.25 * 86400), ("weeks", 7 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60))
_SHOWN, _DETAILED = 6, 3


def listed(names: Sequence[str], quote: str = "'") -> str:
    """The first few names."""
    more = f" and {len(names) - _SHOWN} more" if len(names) > _SHOWN else ""
    return ", ".join(f"{quote}{name}{quote}" for name in names[:_SHOWN]) + more


class Doubt(NamedTuple):
    """What the user must be told of a group, as the end of a sentence. Those of one `kind` are merged.

    In the `text`, a semicolon parts what was seen from what to do about it.
    """

    kind: str
    text: str


def groups_named(names: Sequence[str], noun: str = "Group") -> str:
    """How a warning about these groups begins."""
    return f"{noun}{'s' * (len(names) > 1)} {listed(names)}"


def of_groups(doubts: Iterable[tuple[str, Doubt]], noun: str = "Group") -> list[str]:
    """From each group's name with a doubt, one warning for each kind, with the details of the first few."""
    kinds: dict[str, list[tuple[str, str]]] = {}
    for name, doubt in doubts:
        kinds.setdefault(doubt.kind, []).append((name, doubt.text))
    return [
        f"{groups_named(list(dict.fromkeys(name for name, _ in own)), noun)}: {_merged(own)}."
        for own in kinds.values()
    ]


def _merged(doubts: Sequence[tuple[str, str]]) -> str:
    """The details of the first few, and then what they all end with."""
    if len({text for _, text in doubts}) == 1:
        return doubts[0][1]
    several = len({name for name, _ in doubts}) > 1
    clauses = [text.split("; ") for _, text in doubts[:_DETAILED]]
    ending: list[str] = []
    while all(len(own) > 1 and own[-1] == clauses[0][-1] for own in clauses):
        ending.insert(0, clauses[0][-1])
        clauses = [own[:-1] for own in clauses]
    details = [
        f"in '{name}', " * several + "; ".join(own) for (name, _), own in zip(doubts, clauses, strict=False)
    ]
    more = [f"and {len(doubts) - _DETAILED:,} more like these"] * (len(doubts) > _DETAILED)
    return "; ".join([*details, *more, *ending])


def instant(time: float, clock: "Clock") -> str:
    """A time as the user's files have it, so that the row can be found."""
    import pandas as pd  # here, since `stopgo run` needs the other words and must start quickly

    if clock == "date":
        return f"{pd.Timestamp(round(time), unit='s'):%Y-%m-%d %H:%M:%S} UTC"
    if clock == "clock":
        return f"{pd.Timestamp(round(time), unit='s'):%H:%M:%S}"
    return f"time {round(time, 3):.13g} s"


def span(seconds: float) -> str:
    """A length of time, in the largest unit of which it has two."""
    name, size = next((unit for unit in _UNITS if abs(seconds) >= 2 * unit[1]), ("s", 1))
    return f"{abs(seconds) / size:.3g} {name}"
