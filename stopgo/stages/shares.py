"""A large study's groups, shared among jobs. `abscissa` and `states` join the shares.

There is a job for each 250 MB of tracks, about 9 million fixes; `STOPGO_MEGABYTES_PER_JOB` changes that. Over
that size, starts and stops are fitted as two jobs. Elsewhere, a log has three jobs for each behaviour, which
a dry run cannot yet count; `checks.replicates` has one for each 250; and `simulation.replicates` one for each
100,000.
"""

import pandas as pd

from stopgo.analysis import stored
from stopgo.analysis.data import movement
from stopgo.analysis.outcome import NO_PATH, NoEstimate, attempt
from stopgo.files import read_json
from stopgo.stages.job import Job
from stopgo.tracks import Gait, fit_gait

_STATE_SHARES = ("states_share", "switches_share", "travel_share")


def abscissa_share(job: Job) -> None:
    """The paths of some of the groups, and each fix's place on them."""
    fixes, _ = _own_fixes(job)
    places, paths = movement.places_on_paths(fixes, job.settings.abscissa) if len(fixes) else (fixes, fixes)
    job.save(abscissa_share=places, paths_share=paths)


def abscissa(job: Job) -> None:
    job.save(abscissa=_gather(job, "abscissa_share"), paths=_gather(job, "paths_share"))


def gait_fit(job: Job) -> None:
    """One threshold and smoothing for all the shares."""
    if job.quality.log:
        job.save(gait_fit=NoEstimate(NO_PATH))
    else:
        job.save(gait_fit=attempt(fit_gait, movement.placed_fixes(job), job.settings.states))


def states_share(job: Job) -> None:
    """States, switches and distance for some of the groups."""
    fixes, rows = _own_fixes(job)
    tables = (fixes, fixes, fixes)
    if len(fixes):
        tables = movement.classify(fixes.assign(s=job.abscissa["s"].to_numpy()[rows]), _shared_gait(job))
    job.save(**dict(zip(_STATE_SHARES, tables, strict=True)))


def states(job: Job) -> None:
    added, switches, travel = (_gather(job, name) for name in _STATE_SHARES)
    fixes, gait = movement.placed_fixes(job), _shared_gait(job)
    tracks, switches, travel, found = movement.assemble(
        fixes, gait, (added, switches, travel), job.settings.states
    )
    job.save(tracks=tracks, switches=switches, travel=travel, gait=found)


def _shared_gait(job: Job) -> Gait | NoEstimate:
    return stored.load(Gait | NoEstimate, read_json(job.path("gait_fit")))


def _own_fixes(job: Job) -> tuple[pd.DataFrame, slice]:
    """The groups that begin in this job's stretch of the table, if any, and their rows."""
    if job.quality.log:  # whose positions have no path, and no states to cut
        return pd.DataFrame(), slice(0)
    groups = pd.read_parquet(job.path("fixes"), columns=["group"])["group"]
    firsts = groups.drop_duplicates()
    own = firsts[firsts.index * job.shares // len(groups) == job.part]
    if own.empty:
        return pd.DataFrame(), slice(0)
    fixes = pd.read_parquet(job.path("fixes"), filters=[("group", "in", own.tolist())])
    return fixes, slice(own.index[0], own.index[0] + len(fixes))


def _gather(job: Job, name: str) -> pd.DataFrame:
    tables = [pd.read_parquet(job.path(name, part)) for part in range(job.shares)]
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)
