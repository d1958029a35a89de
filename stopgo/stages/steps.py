"""What a job does: load a step's inputs, call it, and save what it makes."""

import importlib
import re
import shutil
from pathlib import Path

from stopgo.chain.steps import STEPS, warnings_after
from stopgo.files import write_json
from stopgo.stages.job import Job
from stopgo.stages.layout import FILES

# These join the work of several jobs. The other steps need no stage of their own.
_JOINED = {
    "abscissa": "shares",
    "states": "shares",
    "influence": "influence",
    "checks": "replicates",
    "herd_checks": "replicates",
    "simulation": "replicates",
}


def run_stage(job: Job, stage: str) -> None:
    """Run a step of the chain, or `module.function` of this package. Warnings go to the log."""
    if stage in STEPS and STEPS[stage].left_out(job):
        _run_step(job, stage)
    elif stage in _JOINED and (_JOINED[stage] != "shares" or (job.shares > 1 and not job.quality.log)):
        _call(job, f"{_JOINED[stage]}.{stage}")
    elif stage in STEPS:
        _run_step(job, stage)
    else:
        _call(job, stage)
    for warning in warnings_after(stage, job):
        print(f"{job.name}: warning: {warning}")


def _call(job: Job, stage: str) -> None:
    module, name = stage.split(".")
    getattr(importlib.import_module(f"stopgo.stages.{module}"), name)(job)


def _run_step(job: Job, step: str) -> None:
    made = STEPS[step].run(job)
    if step == "read":
        _forget_results(job)
        write_json(job.path("source"), str(job.source))
    job.save(**made)
    if step == "parameters":
        from stopgo.analysis.paper.feed import write_feed

        write_feed(job, job.path("parameters"))


def _forget_results(job: Job) -> None:
    """What came of the earlier tracks must not lie beside the new ones, should this run stop short."""
    for pattern in FILES.values():
        if "{study}" in pattern:
            folder, _, within = pattern.partition("{study}/")
            for path in Path(folder, job.name).glob(re.sub(r"{\w+}", "*", within)):
                if path.is_dir():
                    shutil.rmtree(path)
                else:
                    path.unlink()
