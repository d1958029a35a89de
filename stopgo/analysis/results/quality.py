"""How the input was understood, and what cleaning changed."""

from dataclasses import dataclass, field
from typing import Any

from stopgo.analysis.outcome import Result
from stopgo.cleaning.labels import FAULT_LABELS


@dataclass(frozen=True)
class GroupQuality:
    """One group after cleaning. `faults` has each animal's `id` and a count for each of `FAULT_LABELS`."""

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

    def __post_init__(self) -> None:
        for animal in self.faults:  # an earlier version stored fewer kinds
            animal.update({key: 0 for key in FAULT_LABELS if key not in animal})


@dataclass(frozen=True)
class Quality(Result):
    """How the input was understood, and what cleaning changed. `inputs` has the SHA-256 of each file."""

    groups: list[GroupQuality] = field(default_factory=list)
    files: list[dict[str, Any]] = field(default_factory=list)
    left_out: list[dict[str, str]] = field(default_factory=list)
    simulated: bool = False
    control_residual: float | None = None
    inputs: dict[str, str] = field(default_factory=dict)

    @property
    def sizes(self) -> list[int]:
        """The numbers of animals in a group, from the least."""
        return sorted({len(group.animals) for group in self.groups})
