"""Everything that the chain finds about a study, by name and with its type, wherever it is kept."""

from __future__ import annotations

import importlib
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import pandas as pd

from stopgo.analysis import stored
from stopgo.analysis.outcome import NoEstimate, need

if TYPE_CHECKING:
    from pathlib import Path

    from stopgo.analysis.calibration import Calibrations
    from stopgo.analysis.checks import FitChecks
    from stopgo.analysis.density import Densities
    from stopgo.analysis.events import Counts
    from stopgo.analysis.feed import Feed
    from stopgo.analysis.herd import HerdChecks
    from stopgo.analysis.imitation import Imitation
    from stopgo.analysis.influence import InfluenceFit
    from stopgo.analysis.leadership import Leadership
    from stopgo.analysis.likelihood import LikelihoodFit
    from stopgo.analysis.movement import States
    from stopgo.analysis.reading import Quality
    from stopgo.analysis.regression import RegressionFit
    from stopgo.analysis.simulation import Simulations
    from stopgo.analysis.summary import Summary
    from stopgo.analysis.sweep import Sweep
    from stopgo.settings import Settings
    from stopgo.tracks import Bout, Gait

T = TypeVar("T")
PARTS: dict[str, Part[Any]] = {}


class Part(Generic[T]):
    """A table, or a result of the class `kind`. That is named and not imported, so a short job stays short.

    `name` is what the part is stored under, by default its attribute's. A `certain` one is never NoEstimate.
    """

    def __init__(self, kind: str | None = None, name: str = "", certain: bool = False) -> None:
        self.kind, self.name, self.certain = kind, name, certain

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = self.name or name
        PARTS[self.name] = self

    def __get__(self, results: Results | None, owner: type) -> T:
        return self if results is None else results.fetch(self.name)  # type: ignore[return-value]

    def load(self, values: Any) -> Any:
        """The result, from its stored form."""
        assert self.kind
        module, name = self.kind.split(".")
        kind = getattr(importlib.import_module(f"stopgo.analysis.{module}"), name)
        return stored.load(kind if self.certain else kind | NoEstimate, values)


class Results:
    """A study's tables and results. Where the data cannot give one, a `NoEstimate` says why."""

    name: str

    fixes: Part[pd.DataFrame] = Part()
    abscissa: Part[pd.DataFrame] = Part()
    paths: Part[pd.DataFrame] = Part()
    tracks: Part[pd.DataFrame] = Part()
    switches: Part[pd.DataFrame] = Part()
    travel: Part[pd.DataFrame] = Part()
    events: Part[pd.DataFrame] = Part()
    cascades: Part[pd.DataFrame] = Part()
    latencies: Part[pd.DataFrame] = Part()
    walks: Part[pd.DataFrame] = Part()
    rates: Part[pd.DataFrame] = Part()
    covariates: Part[pd.DataFrame] = Part()
    pairs: Part[pd.DataFrame] = Part()

    quality: Part[Quality] = Part("reading.Quality", certain=True)
    states: Part[States] = Part("movement.States", "gait", certain=True)
    counts: Part[Counts] = Part("events.Counts", certain=True)
    influence: Part[InfluenceFit | NoEstimate] = Part("influence.InfluenceFit")
    herd_checks: Part[HerdChecks | NoEstimate] = Part("herd.HerdChecks")
    regression: Part[RegressionFit | NoEstimate] = Part("regression.RegressionFit")
    likelihood: Part[LikelihoodFit | NoEstimate] = Part("likelihood.LikelihoodFit")
    comparison: Part[Imitation | NoEstimate] = Part("imitation.Imitation")
    checks: Part[FitChecks | NoEstimate] = Part("checks.FitChecks")
    sweep: Part[Sweep | NoEstimate] = Part("sweep.Sweep")
    leaders: Part[Leadership | NoEstimate] = Part("leadership.Leadership")
    calibration: Part[Calibrations | NoEstimate] = Part("calibration.Calibrations")
    feed: Part[Feed | NoEstimate] = Part("feed.Feed")
    simulation: Part[Simulations | NoEstimate] = Part("simulation.Simulations")
    density: Part[Densities | NoEstimate] = Part("density.Densities")
    summary: Part[Summary] = Part("summary.Summary", certain=True)

    def fetch(self, name: str) -> Any:
        """The part that is stored under `name`."""
        raise NotImplementedError

    @property
    def simulated(self) -> bool:
        """Whether the tracks themselves are simulated."""
        return self.quality.simulated

    @property
    def events_only(self) -> set[str]:
        """The groups that were recorded only around their events."""
        return {group.name for group in self.quality.groups if group.events_only}

    @property
    def gait(self) -> Gait | NoEstimate:
        """How speed was cut into states."""
        return self.states.gait or NoEstimate(str(self.states.reason))

    @property
    def paced_gait(self) -> Gait | NoEstimate:
        """The gait, if it suits the paper's model, which has one walking speed."""
        return NoEstimate(self.states.no_pace) if self.states.no_pace else self.gait

    @property
    def excluded(self) -> pd.DataFrame:
        """The events that the user left out."""
        return self.cascades[self.cascades["outcome"] == "excluded"]

    @property
    def continuous_travel(self) -> pd.DataFrame:
        """The distances of continuous records."""
        return self.travel[~self.travel["group"].isin(self.events_only)]


class Study(Results):
    """What a step is given: the results so far, the settings, and where the tracks are."""

    settings: Settings
    source: Path | pd.DataFrame
    threads: int

    @cached_property
    def bouts(self) -> list[Bout]:
        """The bouts of continuous records, without the events left out. Raises NotEstimable if no states."""
        from stopgo.analysis.movement import continuous_bouts

        need(self.gait)
        return continuous_bouts(self.tracks, self.switches, self.excluded, self.events_only)
