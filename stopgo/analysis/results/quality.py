"""How the input was understood, and what cleaning changed."""

from dataclasses import dataclass, field
from typing import Any

from stopgo.analysis.outcome import Result
from stopgo.cleaning.artefacts import Artefact
from stopgo.cleaning.labels import FAULT_LABELS


@dataclass(frozen=True)
class GroupQuality:
    """One group after cleaning. `faults` has each animal's `id` and a count for each of `FAULT_LABELS`.

    In a log, the counts are those of `LOG_FAULT_LABELS`, and `interval` is
    the time between two scans, or the grain to which bouts were timed.
    zero: the seconds since 1970 (UTC) at which the group's clock reads 0, if the input has dates.
    """

    name: str
    animals: list[str]
    fixes: int
    rows: int
    interval: float
    duration: float
    bouts: int
    events_only: bool
    max_gap: float
    max_speed: float | None
    faults: list[dict[str, Any]]
    zero: float | None = None

    def __post_init__(self) -> None:
        for animal in self.faults:  # an earlier version stored fewer kinds
            animal.update({key: 0 for key in FAULT_LABELS if key not in animal})


@dataclass(frozen=True)
class BehaviourCount:
    """A behaviour's number of `bouts`, their `median` length (s), and its `share` of the time seen."""

    name: str
    bouts: int
    median: float
    share: float


@dataclass(frozen=True)
class CountCut:
    """An animal is active when its count is `above` this, which was `chosen` from the data or else set.

    `scans[i]` scans have a count from `edges[i]` up to, but not including, `edges[i + 1]`.
    """

    above: float
    chosen: bool
    edges: list[float]
    scans: list[int]


@dataclass(frozen=True)
class LogQuality:
    """What a log holds. `scanned` names the groups that were seen only at intervals.

    positions: whether any lie beside it; `position_groups` then says how they were cleaned.
    between_bouts: whether time in no bout is "unknown", or "out" of every behaviour; None for scans.
    points: how many point events there are of each kind.
    notes: sentences on how the log was understood.
    """

    behaviours: list[BehaviourCount]
    scanned: list[str]
    positions: bool = False
    position_groups: list[GroupQuality] = field(default_factory=list)
    between_bouts: str | None = None
    cut: CountCut | None = None
    points: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Quality(Result):
    """How the input was understood, and what cleaning changed. `inputs` has the SHA-256 of each file.

    log: None unless the states come from a log of behaviour.
    time_zone: that of the animals' day, if the settings give it.
    artefacts: those that the positions show. The text of each is also among the warnings.
    """

    groups: list[GroupQuality] = field(default_factory=list)
    files: list[dict[str, Any]] = field(default_factory=list)
    left_out: list[dict[str, str]] = field(default_factory=list)
    simulated: bool = False
    control_residual: float | None = None
    inputs: dict[str, str] = field(default_factory=dict)
    log: LogQuality | None = None
    time_zone: str | None = None
    artefacts: list[Artefact] = field(default_factory=list)

    @property
    def sizes(self) -> list[int]:
        """The numbers of animals in a group, from the least."""
        return sorted({len(group.animals) for group in self.groups})
