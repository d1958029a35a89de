"""From files or a data frame to clean positions on a common clock."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from stopgo.analysis import stored
from stopgo.analysis.outcome import Result
from stopgo.analysis.results import Study
from stopgo.cleaning.labels import FAULT_LABELS
from stopgo.files import file_hash
from stopgo.readers.files import study_files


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


def read(study: Study) -> tuple[pd.DataFrame, Quality]:
    """Read and clean the tracks, onto a common clock."""
    from stopgo.cleaning import clean_fixes
    from stopgo.readers import read_study

    clean = clean_fixes(read_study(study.source, study.settings.input), study.settings.cleaning)
    return clean.table, stored.load(Quality, clean.quality | {"inputs": _hashes(study)})


def _hashes(study: Study) -> dict[str, str]:
    if not isinstance(study.source, Path):
        from stopgo.readers.frames import frame_hash

        return {"the data frame": frame_hash(study.source)}
    root = study.source if study.source.is_dir() else study.source.parent
    paths = study_files(study.source, study.settings.input.ignore)
    return {path.relative_to(root).as_posix(): file_hash(path) for path in paths}
