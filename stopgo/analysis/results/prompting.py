"""Who prompts whom, the herd that simulates it, and whether that is like the real one."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from stopgo.analysis.outcome import Correction, NoEstimate, Result
from stopgo.influence.herd.model import Herd, Twins
from stopgo.influence.results import AtCut, Finding, Influence, Passing, Prompting, Sham


@dataclass(frozen=True)
class FittedHerd:
    """The `herd`, and `twins`: a stretch of the real one beside its simulation.

    `errors` are those of `Corrected`, or None if the laws are as they were observed. `groups` has a row
    for each: its `size`, how many were `tracked`, its `duration` and `interval`, and the side of its `pen`.
    `noise` is what simulated fixes were given. A simulated study repeats the share `repeated` of the record,
    in so many `stretches` from all over it.
    """

    herd: Herd
    groups: pd.DataFrame
    twins: Twins
    errors: dict[str, np.ndarray] | None
    noise: pd.DataFrame | None = None
    repeated: float = 1.0
    stretches: int = 1


@dataclass(frozen=True)
class HerdChecks(Result):
    """The study beside `replicates` simulated herds. `statistics` is as for the paper's model.

    For a log, these are the checks of one behaviour, as in `InfluenceFit`, and `behaviours` has those of all.
    """

    fits: bool
    replicates: int
    statistics: pd.DataFrame
    behaviours: dict[str, "HerdChecks | NoEstimate"] = field(default_factory=dict)

    def labels(self, verdict: str) -> list[str]:
        """Of the statistics that have this verdict."""
        own = self.statistics.loc[self.statistics["verdict"] == verdict, "label"]
        return [label[0].lower() + label[1:] for label in own]


@dataclass(frozen=True)
class InfluenceFit(Result, Influence):
    """The influence model, as a step's result, with the herd that was `fitted` to simulate it.

    For a log, it is that of one `behaviour`: the first that could be fitted. `behaviours` has all that were
    asked about, and the `warnings` are of all.

    observed: each kind's findings before the correction, if one was made.
    threats: which of `THREATS` a warning is, by its text. Any other is a detail.
    """

    correction: Correction
    fitted: FittedHerd | NoEstimate
    behaviour: str | None = None
    behaviours: dict[str, "InfluenceFit | NoEstimate"] = field(default_factory=dict)
    observed: dict[str, Finding] = field(default_factory=dict, repr=False)
    threats: dict[str, str] = field(default_factory=dict, repr=False)


@dataclass(frozen=True)
class Shams(Result):
    """By behaviour, which for tracks is "", and by kind of switch. One that could not be made is left out."""

    found: dict[str, dict[str, Sham]]


@dataclass(frozen=True)
class Cuts(Result):
    """By kind of switch, the study's own cut first. Each was tried on this `share` of the record."""

    found: dict[str, list[AtCut]]
    share: float = 1.0


@dataclass(frozen=True)
class Passes(Result):
    """By behaviour, which for tracks is "", by kind of switch, and by rung."""

    found: dict[str, dict[str, dict[str, Passing]]]


def with_trials(fit: InfluenceFit, cuts: Cuts | NoEstimate, passes: Passes | NoEstimate) -> InfluenceFit:
    """With what the later steps add to its findings."""

    def tried(kind: str, own: Prompting | None) -> Prompting | None:
        if not own:
            return None
        rungs = passes.found.get(fit.behaviour or "", {}).get(kind, {}) if passes else {}
        tests = [
            replace(test, **vars(rungs[test.rung])) if test.rung in rungs and not test.void else test
            for test in own.own_tests
        ]
        own = replace(own, holding_tests=tests) if own.holding else replace(own, tests=tests)
        return replace(own, cuts=cuts.found.get(kind, []) if cuts else [])

    each = {name: own and with_trials(own, cuts, passes) for name, own in fit.behaviours.items()}
    return replace(fit, start=tried("start", fit.start), stop=tried("stop", fit.stop), behaviours=each)


@dataclass(frozen=True)
class CheckFigures:
    """Whether a model `fits`, and the `statistics` of the study beside those of simulated ones."""

    fits: bool
    statistics: pd.DataFrame


@dataclass(frozen=True)
class BehaviourFigures:
    """Of beginning a behaviour, and of ending it. Simulated studies `repeated` that share of the record."""

    start: Finding | None
    stop: Finding | None
    block: float
    correction: Correction
    checks: CheckFigures | None = None
    repeated: float | None = None


@dataclass(frozen=True)
class InfluenceFigures(BehaviourFigures):
    """`influence` in `summary.json`. A behaviour of a log that could not be fitted is None.

    `block` is in seconds. A kind with too few switches is None.
    """

    behaviour: str | None = None
    behaviours: dict[str, BehaviourFigures | None] = field(default_factory=dict)
