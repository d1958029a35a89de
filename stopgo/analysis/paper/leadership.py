"""Whether some animals lead."""

from stopgo.analysis.data.sizes import whole_record
from stopgo.analysis.outcome import attempt, need
from stopgo.analysis.paper.of_logs import too_few_events
from stopgo.analysis.results import Study
from stopgo.analysis.results.verdicts import Leadership
from stopgo.errors import NotEstimable
from stopgo.inference.leaders import find_leaders
from stopgo.record.bouts import bouts_of


def find(study: Study) -> Leadership:
    """Find who initiates, who is followed, and who follows first."""
    settings, behaviour = study.settings, study.counts.behaviour
    if behaviour:
        groups = whole_record(study.about(behaviour), settings).groups
        bouts = [bout for group in groups for bout in bouts_of(group, study.excluded)]
    else:
        bouts = study.bouts
    found = attempt(find_leaders, bouts, settings.events.quorum, settings.checks.permutations, settings.seed)
    if not found and behaviour:
        raise NotEstimable(too_few_events(behaviour))
    return Leadership(**vars(need(found)))
