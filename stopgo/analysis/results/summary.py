"""The keys of `summary.json`."""

from dataclasses import dataclass, field

import pandas as pd

from stopgo.analysis.outcome import Answer, Caution, Correction
from stopgo.analysis.results.events import EventCount
from stopgo.analysis.results.fits import Estimates
from stopgo.analysis.results.predictions import Distance
from stopgo.analysis.results.prompting import CheckFigures, InfluenceFigures
from stopgo.estimate import Estimate
from stopgo.inference.synchrony import Synchrony
from stopgo.settings import Settings
from stopgo.tracks import Gait
from stopgo.tracks.sureness import Sureness

NOT_THE_ANSWER = (
    "In the paper's model, “imitation” means only that the others help to predict a switch, as they would "
    "under a shared cue. Whether the animals imitate is answered under who prompts whom."
)


@dataclass(frozen=True)
class LikelihoodNotes:
    """Whether the likelihood was corrected, and the parameters that were left `at_prior`."""

    correction: Correction
    at_prior: list[str]


@dataclass(frozen=True, kw_only=True)
class StateFigures(Gait):
    moving_fraction: float | None
    starts: int
    sureness: Sureness | None = None


@dataclass(frozen=True)
class Verdict:
    """The `chosen` rule within the paper's model. `synchrony` is the time-shift test."""

    chosen: str
    ranking: pd.DataFrame
    imitation: pd.DataFrame
    synchrony: Synchrony | None
    note: str = NOT_THE_ANSWER


@dataclass(frozen=True)
class HandedOn:
    """The `parameters` that fed the simulations, their `source`, and a `note` on it."""

    source: str
    note: str
    parameters: dict[str, float]


@dataclass(frozen=True)
class Provenance:
    """What it takes to repeat the analysis. `inputs` has the SHA-256 of each."""

    versions: dict[str, str]
    settings: Settings
    seed: int
    inputs: dict[str, str]


@dataclass(frozen=True, kw_only=True)
class Summary:
    """A field for each key of `summary.json`. None stands for what the data could not give.

    answers, cautions: those of the first screen. `paper_cautions` are on the paper's model.
    influence: who prompts whom. `estimates`, `comparison` and `checks` are of the paper's model.
    calibrated_mu_A: from distance, with the `regression`'s and with the `likelihood`'s other parameters.
    distance: metres along the path, by group.
    parameters, predictions: those that fed the simulations, and the distances that they give.
    warnings: sentences, which say why anything is missing. Four or more of one kind are told as one.
    """

    format_version: int
    study: str
    simulated: bool
    answers: list[Answer] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)
    paper_cautions: list[Caution] = field(default_factory=list)
    influence: InfluenceFigures | None = None
    estimates: Estimates
    likelihood: LikelihoodNotes | None
    calibrated_mu_A: dict[str, Estimate | None]
    states: StateFigures | None
    distance: dict[str, float]
    events: list[EventCount]
    comparison: Verdict | None
    checks: CheckFigures | None
    parameters: HandedOn | None
    predictions: list[Distance] = field(default_factory=list)
    warnings: list[str]
    provenance: Provenance
