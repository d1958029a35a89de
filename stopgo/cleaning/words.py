"""Names, instants and spans of time, as warnings give them."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stopgo.readers.fixes import Clock

_UNITS = (("years", 365.25 * 86400), ("weeks", 7 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60))
_SHOWN = 6


def listed(names: Sequence[str], quote: str = "'") -> str:
    """The first few names."""
    more = f" and {len(names) - _SHOWN} more" if len(names) > _SHOWN else ""
    return ", ".join(f"{quote}{name}{quote}" for name in names[:_SHOWN]) + more


def of_groups(doubts: Mapping[str, Sequence[str]]) -> list[str]:
    """A warning for each doubt, with the groups that it is about."""
    return [f"Group{'s' * (len(names) > 1)} {listed(names)}: {doubt}." for doubt, names in doubts.items()]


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
