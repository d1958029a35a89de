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

    from stopgo.analysis.results.events import Counts
    from stopgo.analysis.results.fits import Calibrations, Feed, LikelihoodFit, RegressionFit
    from stopgo.analysis.results.predictions import Densities, Simulations
    from stopgo.analysis.results.prompting import Cuts, HerdChecks, InfluenceFit, Passes, Shams
    from stopgo.analysis.results.quality import Quality
    from stopgo.analysis.results.states import States
    from stopgo.analysis.results.summary import Summary
    from stopgo.analysis.results.verdicts import FitChecks, Imitation, Leadership, Sweep
    from stopgo.cleaning.artefacts import Artefact
    from stopgo.record.bouts import Bout
    from stopgo.settings import Settings
    from stopgo.tracks import Gait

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
        kind = getattr(importlib.import_module(f"{__name__}.{module}"), name)
        return stored.load(kind if self.certain else kind | NoEstimate, values)


class Results:
    """A study's tables and results. Where the data cannot give one, a `NoEstimate` says why."""

    name: str
    behaviour: str | None = None  # in a log, the one that `about` has picked

    fixes: Part[pd.DataFrame] = Part()
    log: Part[pd.DataFrame] = Part()
    seen: Part[pd.DataFrame] = Part()
    points: Part[pd.DataFrame] = Part()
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
    ties: Part[pd.DataFrame] = Part()
    cues: Part[pd.DataFrame] = Part()
    pairs: Part[pd.DataFrame] = Part()

    quality: Part[Quality] = Part("quality.Quality", certain=True)
    states: Part[States] = Part("states.States", "gait", certain=True)
    counts: Part[Counts] = Part("events.Counts", certain=True)
    influence: Part[InfluenceFit | NoEstimate] = Part("prompting.InfluenceFit")
    sham: Part[Shams | NoEstimate] = Part("prompting.Shams")
    cuts: Part[Cuts | NoEstimate] = Part("prompting.Cuts")
    passes: Part[Passes | NoEstimate] = Part("prompting.Passes")
    herd_checks: Part[HerdChecks | NoEstimate] = Part("prompting.HerdChecks")
    regression: Part[RegressionFit | NoEstimate] = Part("fits.RegressionFit")
    likelihood: Part[LikelihoodFit | NoEstimate] = Part("fits.LikelihoodFit")
    comparison: Part[Imitation | NoEstimate] = Part("verdicts.Imitation")
    checks: Part[FitChecks | NoEstimate] = Part("verdicts.FitChecks")
    sweep: Part[Sweep | NoEstimate] = Part("verdicts.Sweep")
    leaders: Part[Leadership | NoEstimate] = Part("verdicts.Leadership")
    calibration: Part[Calibrations | NoEstimate] = Part("fits.Calibrations")
    feed: Part[Feed | NoEstimate] = Part("fits.Feed")
    simulation: Part[Simulations | NoEstimate] = Part("predictions.Simulations")
    density: Part[Densities | NoEstimate] = Part("predictions.Densities")
    summary: Part[Summary] = Part("summary.Summary", certain=True)

    def fetch(self, name: str) -> Any:
        """The part that is stored under `name`."""
        raise NotImplementedError

    def about(self, behaviour: str | None = None) -> Study:
        """With `influence`, `herd_checks` and `pairs` those of one behaviour; by default, of the main one."""
        return _About(self, behaviour or (self.influence.behaviour if self.influence else None))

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
        return self.states.gait or NoEstimate(str(self.states.reason or self.states.no_pace))

    @property
    def paced_gait(self) -> Gait | NoEstimate:
        """The gait, if it suits the paper's model, which has one walking speed."""
        return NoEstimate(self.states.no_pace) if self.states.no_pace else self.gait

    @property
    def noise(self) -> pd.DataFrame:
        """The errors of position. Raises NotEstimable if there are no states to measure them in."""
        need(self.gait)
        assert self.states.noise is not None
        return self.states.noise

    @property
    def artefacts(self) -> list[Artefact]:
        """The faults of the recording that could pass for behaviour."""
        return [*self.quality.artefacts, *self.states.artefacts]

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
        from stopgo.record.bouts import continuous_bouts

        need(self.gait)
        return continuous_bouts(self.tracks, self.switches, self.excluded, self.events_only)


class _About(Study):
    def __init__(self, whole: Results, behaviour: str | None) -> None:
        self._whole: Results = whole._whole if isinstance(whole, _About) else whole
        self.behaviour = behaviour

    def __getattr__(self, name: str) -> Any:
        return getattr(self._whole, name)

    def fetch(self, name: str) -> Any:
        part = self._whole.fetch(name)
        if self.behaviour and name in ("influence", "herd_checks"):
            return part and part.behaviours[self.behaviour]
        if self.behaviour and name == "pairs":
            return part[part["behaviour"] == self.behaviour].reset_index(drop=True)
        return part
