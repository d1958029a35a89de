"""A study's results as plain mappings, for a script that has read them from their files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import pandas as pd

from stopgo.analysis.results import PARTS, Results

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
        return PARTS[name].load(self.steps[name]) if PARTS[name].kind else self.tables[name]

    def get(self, step: str) -> Step:
        """A step's result, or nothing if the data could not give one."""
        return {} if self.steps[step]["reason"] else self.steps[step]

    @property
    def settings(self) -> Step:
        """Those that the run used."""
        return self.steps["summary"]["provenance"]["settings"]
