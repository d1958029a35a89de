"""Who prompts whom, shared among jobs: one for each kind of switch, and in a log for each behaviour.

Behaviours are numbered in the order in which they are asked about, so that their names stay out of paths.
"""

from dataclasses import replace
from typing import Any

import pandas as pd

from stopgo.analysis import stored
from stopgo.analysis.data.behaviours import behaviours_of
from stopgo.analysis.outcome import NoEstimate, attempt
from stopgo.analysis.prompting.influence import Fitted, fit_behaviour, fit_kind, join_behaviours
from stopgo.analysis.results import Study
from stopgo.analysis.results.prompting import InfluenceFit
from stopgo.files import read_json
from stopgo.influence.network import no_pairs
from stopgo.influence.results import KindFound
from stopgo.settings import KINDS
from stopgo.stages.job import Job
from stopgo.stages.pairs import write_pairs


def kind_share(job: Job) -> None:
    """The starts or the stops, of tracks or of one behaviour."""
    number, kind = divmod(job.part, len(KINDS))
    found = attempt(fit_kind, _about(job, number), KINDS[kind])
    pairs = found.pairs if found else no_pairs()
    job.save(kind_share=replace(found, pairs=no_pairs()) if found else found, kind_pairs_share=pairs)


def behaviour_share(job: Job) -> None:
    """Both kinds of one behaviour, and the herd that corrects them."""
    fit, pairs = fit_behaviour(_about(job, job.part), _kinds(job, job.part))
    job.save(behaviour_share=fit, behaviour_pairs_share=pairs)


def influence(job: Job) -> None:
    if names := behaviours_of(job.quality, job.settings.influence):
        fit, pairs = join_behaviours({name: _fitted(job, number) for number, name in enumerate(names)})
    else:
        fit, pairs = fit_behaviour(job, _kinds(job, 0) if job.shares > 1 else ())
    job.save(influence=fit, pairs=pairs)
    write_pairs(job, job.path("pairs_table"))


def _about(job: Job, number: int) -> Study:
    names = behaviours_of(job.quality, job.settings.influence)
    return job.about(names[number]) if names else job


def _kinds(job: Job, number: int) -> list[KindFound | NoEstimate]:
    parts = range(number * len(KINDS), (number + 1) * len(KINDS))
    saved = (_saved(job, "kind", KindFound | NoEstimate, part) for part in parts)
    return [replace(found, pairs=pairs) if found else found for found, pairs in saved]


def _fitted(job: Job, number: int) -> Fitted:
    return _saved(job, "behaviour", InfluenceFit | NoEstimate, number)


def _saved(job: Job, name: str, kind: Any, part: int) -> tuple[Any, pd.DataFrame]:
    found = stored.load(kind, read_json(job.path(f"{name}_share", part)))
    return found, pd.read_parquet(job.path(f"{name}_pairs_share", part))
