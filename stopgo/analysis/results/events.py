"""How many collective departures and stops had each outcome."""

from dataclasses import dataclass

from stopgo.analysis.outcome import Result


@dataclass(frozen=True)
class EventCount:
    """How many cascades of one `kind`, in groups of one `size`, had each outcome."""

    size: int
    kind: str
    complete: int
    aborted: int
    censored: int
    excluded: int
    clean: int


@dataclass(frozen=True)
class Exclusion:
    """An event that the user left out, with the `name` and `reason` that they gave."""

    group: str
    size: int
    kind: str
    start: float
    end: float
    initiator: str
    clean: bool
    name: str
    outcome: str
    reason: str


@dataclass(frozen=True)
class Counts(Result):
    """The outcomes of all cascades, and the events that were left out.

    In a log they are those of one `behaviour`: a departure is the group beginning it, and a stop ending it.
    """

    by_size: list[EventCount]
    excluded: list[Exclusion]
    behaviour: str | None = None
