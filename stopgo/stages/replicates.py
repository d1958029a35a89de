"""Long simulations, shared among jobs. `checks`, `herd_checks` and `simulation` join the shares."""

import numpy as np

from stopgo.analysis import herd, stored
from stopgo.analysis.chain import GROUPS_PER_JOB, parts
from stopgo.analysis.checks import FitChecks, judge_shares, replicate_share
from stopgo.analysis.outcome import NoEstimate, attempt, need
from stopgo.analysis.simulation import Share, Simulations, simulate_groups, simulate_share
from stopgo.files import read_json, replacing
from stopgo.stages.job import Job


def checks_share(job: Job) -> None:
    """One share of the studies that the fit is checked against."""
    _save_share(job, "replicates", replicate_share(job, job.part) if job.likelihood else None)


def checks(job: Job) -> None:
    def joined() -> FitChecks:
        need(job.likelihood)
        return judge_shares(_saved_shares(job, "replicates"))

    job.save(checks=attempt(joined))


def herd_checks_share(job: Job) -> None:
    """One share of the herds that who prompts whom is checked against."""
    fitted = job.influence and job.influence.fitted
    _save_share(job, "herd_replicates", herd.replicate_share(job, job.part) if fitted else None)


def herd_checks(job: Job) -> None:
    def joined() -> herd.HerdChecks:
        need(need(job.influence).fitted)
        return herd.judge_shares(_saved_shares(job, "herd_replicates"))

    from stopgo.analysis.pilot import write_pilot

    job.save(herd_checks=attempt(joined))
    write_pilot(job, job.path("herd"))


def simulation_share(job: Job) -> None:
    """Further groups, when there are too many for `simulation` alone."""
    job.save(simulation_share=attempt(simulate_share, job, job.part))


def simulation(job: Job) -> None:
    def joined() -> Simulations:
        numbers = parts(job.settings.simulation.replicates, GROUPS_PER_JOB)[1:]
        saved = (read_json(job.path("simulation_share", part)) for part in numbers)
        return simulate_groups(job, [need(stored.load(Share | NoEstimate, each)) for each in saved])

    job.save(simulation=attempt(joined))


def _save_share(job: Job, name: str, rows: np.ndarray | None) -> None:
    """With no fit there are no rows, but the workflow still expects the file."""
    with replacing(job.path(name)) as partial:
        np.save(partial, np.empty((0, 0)) if rows is None else rows)


def _saved_shares(job: Job, name: str) -> list[np.ndarray]:
    return [np.load(job.path(name, part)) for part in parts(job.settings.checks.replicates)]
