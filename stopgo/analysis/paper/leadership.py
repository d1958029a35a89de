"""Whether some animals lead."""

from stopgo.analysis.results import Study
from stopgo.analysis.results.verdicts import Leadership
from stopgo.inference.leaders import find_leaders


def find(study: Study) -> Leadership:
    """Find who initiates, who is followed, and who follows first."""
    settings = study.settings
    found = find_leaders(study.bouts, settings.events.quorum, settings.checks.permutations, settings.seed)
    return Leadership(**vars(found))
