"""The one chain of steps from tracks to answers. The workflow and `analyse` both follow this table.

It imports nothing heavy, since the Snakefile reads it.
"""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from stopgo.analysis.outcome import attempt
from stopgo.settings import Settings

if TYPE_CHECKING:
    from stopgo.analysis.results import Results, Study

# Long simulations are cut into shares, each with its own seeds, so that jobs can run them side by side.
REPLICATES_PER_JOB = 250
GROUPS_PER_JOB = 100_000  # simulated, of each size


@dataclass(frozen=True)
class Step:
    """The function `call` of this package reads the parts `needs` and the `settings`, and gives `makes`.

    Each is names with spaces between. A function that makes several parts returns them in that order.
    """

    call: str
    makes: str
    needs: str = ""
    settings: str = ""

    def load(self) -> Callable[["Study"], Any]:
        """Import the function."""
        module, name = self.call.split(".")
        return getattr(importlib.import_module(f"stopgo.analysis.{module}"), name)

    def run(self, study: "Study") -> dict[str, Any]:
        """What it makes, by name."""
        names = self.makes.split()
        if len(names) == 1:
            return {self.makes: attempt(self.load(), study)}
        return dict(zip(names, self.load()(study), strict=True))


_BOUTS = "quality gait tracks switches cascades"
_FOUND = "regression likelihood comparison checks sweep leaders calibration feed simulation density"

# Where there is a choice, a step runs before those below it.
STEPS = {
    "read": Step("reading.read", "fixes quality", settings="input cleaning"),
    "covariates": Step(
        "influence.gather_covariates",
        "covariates",
        "fixes",
        "input influence.covariates influence.categories influence.table",
    ),
    "abscissa": Step("movement.project", "abscissa paths", "fixes", "abscissa"),
    "states": Step("movement.find_states", "tracks switches travel gait", "fixes abscissa", "states"),
    "events": Step(
        "events.find_events",
        "events cascades latencies walks rates counts",
        "quality tracks switches",
        "events",
    ),
    "likelihood": Step("likelihood.fit_switches", "likelihood", _BOUTS, "seed groups likelihood"),
    "influence": Step(
        "influence.fit_influence",
        "influence pairs",
        f"{_BOUTS} covariates",
        "seed events.exclude groups influence",
    ),
    "regression": Step(
        "regression.regress", "regression", "gait cascades latencies walks", "seed regression"
    ),
    "calibration": Step(
        "calibration.calibrate_both",
        "calibration",
        "quality gait travel regression likelihood",
        "seed calibration",
    ),
    "parameters": Step(
        "feed.choose_feed",
        "feed",
        "quality gait regression likelihood calibration",
        "calibration simulation.source simulation.parameters_file",
    ),
    "checks": Step("checks.check", "checks", f"{_BOUTS} likelihood", "seed events groups checks.replicates"),
    "herd_checks": Step(
        "herd.check_herd", "herd_checks", f"{_BOUTS} influence", "seed events groups checks.replicates"
    ),
    "sweep": Step(
        "sweep.sweep",
        "sweep",
        "quality gait tracks cascades likelihood",
        "seed events likelihood checks.permutations",
    ),
    "simulation": Step(
        "simulation.simulate_groups", "simulation", "quality travel feed", "seed simulation.replicates"
    ),
    "density": Step("density.solve", "density", "quality travel feed"),
    "comparison": Step(
        "imitation.compare", "comparison", f"{_BOUTS} likelihood", "seed likelihood checks.permutations"
    ),
    "leaders": Step("leadership.find", "leaders", _BOUTS, "seed events checks.permutations"),
    "summary": Step(
        "summary.summarise",
        "summary",
        f"quality gait counts travel covariates influence herd_checks {_FOUND}",
        " ".join(Settings.model_fields),
    ),
}
MAKER = {part: name for name, step in STEPS.items() for part in step.makes.split()}


def parts(replicates: int, each: int = REPLICATES_PER_JOB) -> range:
    """The shares into which replicates are cut: by default, those of the fit checks."""
    return range(-(-replicates // each))


def numbers_in(part: int, replicates: int) -> range:
    """The replicates of one share of the fit checks."""
    return range(replicates)[part * REPLICATES_PER_JOB :][:REPLICATES_PER_JOB]


def warnings_after(step: str, results: "Results") -> list[str]:
    """What to tell the user once `step` is done: doubts about the data at once, and the rest at the end."""
    early: dict[str, Callable[[], list[str | None]]] = {
        "read": lambda: [*results.quality.warnings],
        "states": lambda: [results.states.reason, *results.states.warnings],
        "events": lambda: [*results.counts.warnings],
    }
    if step == "summary":
        said = {text for texts in early.values() for text in texts()}
        return [text for text in results.summary.warnings if text not in said]
    return list(filter(None, early[step]())) if step in early else []
