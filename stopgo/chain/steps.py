"""The one chain of steps from tracks to answers. The workflow and `analyse` both follow this table.

It imports nothing heavy, since the Snakefile reads it.
"""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from stopgo.analysis.outcome import NO_PATH, NoEstimate, attempt
from stopgo.narration.merging import merged
from stopgo.settings import SIDE_TABLES, Settings

if TYPE_CHECKING:
    from stopgo.analysis.results import Results, Study


@dataclass(frozen=True)
class Step:
    """The function `call` reads the parts `needs` and the `settings`, and gives `makes`.

    Each is names with spaces between. A function that makes several parts returns them in that order.
    One that is `on_path` is left out for a log of behaviour.
    """

    call: str
    makes: str
    needs: str = ""
    settings: str = ""
    on_path: bool = False

    def left_out(self, results: "Results") -> bool:
        """Whether this study has no use for it."""
        return self.on_path and results.quality.log is not None

    def load(self) -> Callable[["Study"], Any]:
        """Import the function."""
        module, name = self.call.rsplit(".", 1)
        return getattr(importlib.import_module(f"stopgo.{module}"), name)

    def run(self, study: "Study") -> dict[str, Any]:
        """What it makes, by name."""
        if self.left_out(study):
            return {self.makes: NoEstimate(NO_PATH)}
        names = self.makes.split()
        if len(names) == 1:
            return {self.makes: attempt(self.load(), study)}
        return dict(zip(names, self.load()(study), strict=True))


_BOUTS = "quality gait tracks switches cascades"
_RECORD = f"{_BOUTS} fixes log seen"  # of tracks, or of a log and any positions beside it
_SIDE = "covariates ties cues"
_FOUND = "regression likelihood comparison checks sweep leaders calibration feed simulation density"

# Where there is a choice, a step runs before those below it.
STEPS = {
    "read": Step("analysis.data.reading.read", "fixes quality log seen points", settings="input cleaning"),
    "covariates": Step(
        "analysis.data.covariates.gather_covariates",
        _SIDE,
        "fixes quality points",
        "input cleaning.shift "
        + " ".join(f"influence.{key}" for key in ("covariates", "sources", "categories", *SIDE_TABLES)),
    ),
    "abscissa": Step("analysis.data.movement.project", "abscissa paths", "fixes quality", "abscissa"),
    "states": Step(
        "analysis.data.movement.find_states",
        "tracks switches travel gait",
        "fixes abscissa quality log seen",
        "states",
    ),
    "events": Step(
        "analysis.data.events.find_events",
        "events cascades latencies walks rates counts",
        "quality tracks switches fixes log seen",
        "events influence.behaviours influence.min_switches",
    ),
    "likelihood": Step(
        "analysis.paper.likelihood.fit_switches", "likelihood", _BOUTS, "seed groups likelihood", on_path=True
    ),
    "sham": Step(
        "analysis.prompting.sham.run_sham",
        "sham",
        f"{_RECORD} cues",
        "seed events.exclude groups "
        + " ".join(
            f"influence.{key}" for key in ("behaviours", "min_switches", "block", "routine", "same_animals")
        ),
    ),
    "influence": Step(
        "analysis.prompting.influence.fit_influence",
        "influence pairs",
        f"{_RECORD} {_SIDE} sham",
        "seed events.exclude groups influence",
    ),
    "regression": Step(
        "analysis.paper.regression.regress",
        "regression",
        "gait counts cascades latencies walks",
        "seed regression events.quorum",
    ),
    "calibration": Step(
        "analysis.paper.calibration.calibrate_both",
        "calibration",
        "quality gait travel regression likelihood",
        "seed calibration",
        on_path=True,
    ),
    "parameters": Step(
        "analysis.paper.feed.choose_feed",
        "feed",
        "quality gait regression likelihood calibration",
        "calibration simulation.source simulation.parameters_file",
        on_path=True,
    ),
    "checks": Step(
        "analysis.paper.checks.check",
        "checks",
        f"{_BOUTS} likelihood",
        "seed events groups checks.replicates",
        on_path=True,
    ),
    "herd_checks": Step(
        "analysis.prompting.herd.check_herd",
        "herd_checks",
        f"{_RECORD} influence",
        "seed events groups checks.replicates",
    ),
    "cuts": Step(
        "analysis.prompting.cuts.try_cuts",
        "cuts",
        f"{_BOUTS} covariates cues influence",
        "seed events.exclude groups influence checks.cuts",
        on_path=True,
    ),
    "passes": Step(
        "analysis.prompting.passing.find_passes",
        "passes",
        f"{_RECORD} covariates influence",
        "seed events.exclude groups influence.block influence.same_animals checks.replicates",
    ),
    "sweep": Step(
        "analysis.paper.sweep.sweep",
        "sweep",
        "quality gait tracks cascades likelihood",
        "seed events likelihood checks.permutations",
        on_path=True,
    ),
    "simulation": Step(
        "analysis.paper.simulation.simulate_groups",
        "simulation",
        "quality travel feed",
        "seed simulation.replicates",
        on_path=True,
    ),
    "density": Step("analysis.paper.density.solve", "density", "quality travel feed", on_path=True),
    "comparison": Step(
        "analysis.paper.imitation.compare",
        "comparison",
        f"{_BOUTS} likelihood",
        "seed likelihood checks.permutations",
        on_path=True,
    ),
    "leaders": Step(
        "analysis.paper.leadership.find", "leaders", f"{_RECORD} counts", "seed events checks.permutations"
    ),
    "summary": Step(
        "narration.summary.summarise",
        "summary",
        f"quality gait counts travel {_SIDE} sham influence cuts passes herd_checks {_FOUND}",
        " ".join(Settings.model_fields),
    ),
}
MAKER = {part: name for name, step in STEPS.items() for part in step.makes.split()}


def warnings_after(step: str, results: "Results") -> list[str]:
    """What to tell the user once `step` is done: doubts about the data at once, and the rest at the end."""
    early: dict[str, Callable[[], list[str | None]]] = {
        "read": lambda: [*merged(results.quality.warnings)],
        "states": lambda: [results.states.reason, *merged(results.states.warnings)],
        "events": lambda: [*merged(results.counts.warnings)],
    }
    if step == "summary":
        said = {text for texts in early.values() for text in texts()}
        return [text for text in results.summary.warnings if text not in said]
    return list(filter(None, early[step]())) if step in early else []
