"""How speed was cut into stopped and walking."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stopgo.cleaning.artefacts import Artefact
from stopgo.tracks import Gait
from stopgo.tracks.sureness import Sureness


@dataclass(frozen=True)
class Histogram:
    """How many fixes have a speed between each two `edges` (m/s)."""

    edges: np.ndarray
    counts: np.ndarray


@dataclass(frozen=True)
class States:
    """The study's speeds, and its `gait` or else the `reason` why speed could not be cut into states.

    `no_pace` says why the paper's model cannot be used on these states, if it cannot. `noise` is what
    `measure_noise` gives, if there is a gait. A log has no gait and no `reason`, since its states are given.
    `artefacts` are those that only the states show. The text of each is also among the `warnings`.
    """

    reason: str | None
    warnings: list[str]
    gait: Gait | None
    histogram: Histogram
    moving_fraction: float | None
    starts: int
    sureness: Sureness | None = None
    no_pace: str | None = None
    noise: pd.DataFrame | None = None
    artefacts: list[Artefact] = field(default_factory=list)
