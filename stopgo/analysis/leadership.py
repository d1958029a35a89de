"""Whether some animals lead."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from stopgo.analysis.outcome import Result
from stopgo.analysis.results import Study
from stopgo.inference.leaders import TRAITS, Leaders, find_leaders

_LEVEL = 0.05


@dataclass(frozen=True)
class Leadership(Leaders, Result):
    """The tests of who leads."""

    def differ(self, trait: str) -> Literal["yes", "perhaps", "no", "untested"]:
        """Whether animals differ in a trait, allowing for the number of traits that are tested."""
        p = self.overall[trait]
        if np.isnan(p):
            return "untested"
        return "yes" if p < _LEVEL / len(TRAITS) else "perhaps" if p < _LEVEL else "no"


def find(study: Study) -> Leadership:
    """Find who initiates, who is followed, and who follows first."""
    settings = study.settings
    found = find_leaders(study.bouts, settings.events.quorum, settings.checks.permutations, settings.seed)
    return Leadership(**vars(found))
