"""A study's results as plain mappings, for a script that has read them from their files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import pandas as pd

from stopgo.analysis.outcome import NoEstimate
from stopgo.analysis.results import PARTS, Results
from stopgo.influence.network import no_pairs

Step: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True)
class Findings(Results):
    """`steps` holds each step's result as JSON would, with its `reason` for having none.

    `tables` holds `tracks`, `cascades`, `rates` and `travel`. A set of figures needs only some of each.
    """

    name: str
    steps: Mapping[str, Step]
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    def fetch(self, name: str) -> Any:
        # A script may know only of the paper's model.
        if name in ("influence", "herd_checks", "sham", "cuts", "passes") and name not in self.steps:
            return NoEstimate("The results on who prompts whom were not given.")
        if name == "pairs" and name not in self.tables:
            return no_pairs().assign(kind="")
        return PARTS[name].load(self.steps[name]) if PARTS[name].kind else self.tables[name]

    def get(self, step: str) -> Step:
        """A step's result, or nothing if the data could not give one."""
        return {} if self.steps[step]["reason"] else self.steps[step]

    @property
    def settings(self) -> Step:
        """Those that the run used."""
        return self.steps["summary"]["provenance"]["settings"]
