"""Long simulations, shared among jobs. `checks`, `herd_checks` and `simulation` join the batches."""

import numpy as np

from stopgo.analysis import stored
from stopgo.analysis.batches import GROUPS_PER_JOB, parts
from stopgo.analysis.outcome import NoEstimate, attempt, need
from stopgo.analysis.paper.checks import judge_batches, replicate_batch
from stopgo.analysis.paper.simulation import simulate_batch, simulate_groups
from stopgo.analysis.prompting import herd
from stopgo.analysis.results import Study
from stopgo.analysis.results.predictions import Batch, Simulations
from stopgo.analysis.results.verdicts import FitChecks
from stopgo.files import read_json, replacing
from stopgo.stages.job import Job


def checks_share(job: Job) -> None:
    """One batch of the studies that the fit is checked against."""
    _save_batch(job, "replicates", replicate_batch(job, job.part) if job.likelihood else None)


def checks(job: Job) -> None:
    def joined() -> FitChecks:
        need(job.likelihood)
        return judge_batches(_saved_batches(job, "replicates"))

    job.save(checks=attempt(joined))


def herd_checks_share(job: Job) -> None:
    """One batch of the herds that who prompts whom is checked against. A log's go behaviour by behaviour."""
    number, part = divmod(job.part, len(parts(job.settings.checks.replicates)))
    names = _behaviours(job)
    own = job.about(names[number]) if names else job
    fitted = own.influence and own.influence.fitted
    _save_batch(job, "herd_replicates", herd.replicate_batch(own, part) if fitted else None)


def herd_checks(job: Job) -> None:
    def batches_of(own: Study) -> list[np.ndarray]:
        number = _behaviours(job).index(own.behaviour) if own.behaviour else 0
        return _saved_batches(job, "herd_replicates", number)

    from stopgo.analysis.prompting.pilot import write_pilot

    job.save(herd_checks=attempt(herd.judge_study, job, batches_of))
    write_pilot(job.about(), job.path("herd"))


def simulation_share(job: Job) -> None:
    """Further groups, when there are too many for `simulation` alone."""
    job.save(simulation_share=attempt(simulate_batch, job, job.part))


def simulation(job: Job) -> None:
    def joined() -> Simulations:
        numbers = parts(job.settings.simulation.replicates, GROUPS_PER_JOB)[1:]
        saved = (read_json(job.path("simulation_share", part)) for part in numbers)
        return simulate_groups(job, [need(stored.load(Batch | NoEstimate, each)) for each in saved])

    job.save(simulation=attempt(joined))


def _save_batch(job: Job, name: str, rows: np.ndarray | None) -> None:
    """With no fit there are no rows, but the workflow still expects the file."""
    with replacing(job.path(name)) as partial:
        np.save(partial, np.empty((0, 0)) if rows is None else rows)


def _behaviours(job: Job) -> list[str]:
    return list(job.influence.behaviours) if job.influence else []


def _saved_batches(job: Job, name: str, behaviour: int = 0) -> list[np.ndarray]:
    each = parts(job.settings.checks.replicates)
    return [np.load(job.path(name, behaviour * len(each) + part)) for part in each]
