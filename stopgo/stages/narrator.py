"""What the terminal shows of a run: the jobs' warnings as they finish, and the cause of each failure last."""

import atexit
import logging
import re
import sys
from pathlib import Path
from typing import Any

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from stopgo.chain.steps import STEPS
from stopgo.errors import StopgoError
from stopgo.stages.found import is_log
from stopgo.stages.locks import claim_folder

# Executors put the study's name and the working directory on a command line, without safe quoting.
_UNSAFE_ON_CLUSTERS = re.compile(r"""['"`$\\,%]""")
_FROM_SLURM = re.compile(r"(slurmstepd|srun)\S*: (error|fatal): ")
# For a log, these rules only write down that they were left out.
_ON_PATH = {"replicates", "simulation_share", *(name for name, step in STEPS.items() if step.on_path)}


class Narrator(logging.Handler):
    """Follows Snakemake's log records. When `calm`, Snakemake is silenced, and this announces each job."""

    def __init__(self) -> None:
        super().__init__()
        self.calm = False
        self.workflow: Any = None
        self.total = 0
        self.announced: set[int] = set()
        self.logs: set[str] = set()  # the studies that are known to be logs of behaviour
        self.jobs: dict[int, tuple[str, list[str]]] = {}
        self.failures: dict[int, str] = {}
        self.made: set[str] = set()  # by other means than their job

    def begin(self, workflow: Any) -> None:
        """For the Snakefile's `onstart`, which neither a dry run nor a job on a cluster reaches."""
        try:
            self.workflow = workflow
            if not workflow.local_exec:
                self._check_names()
            claim_folder(self.say)
        except StopgoError as error:
            print(f"stopgo: {error}", file=sys.stderr)
            sys.exit(1)
        jobs = list(workflow.dag.needrun_jobs())
        self.total = sum(bool(job.log) for job in jobs)
        studies = {job.wildcards_dict.get("study", "") for job in jobs}
        unread = {job.wildcards_dict["study"] for job in jobs if job.is_checkpoint}
        self.logs = set(filter(is_log, studies - unread))
        logger.addHandler(self)
        if not self.calm:
            atexit.register(self._conclude)

    def unfinished(self) -> set[str]:
        """The files that jobs have yet to make."""
        return {str(path) for job in self.workflow.dag.needrun_jobs() for path in job.output} - self.made

    def causes(self) -> list[str]:
        """Why jobs failed, each said once."""
        return list(dict.fromkeys(self.failures.values()))

    def emit(self, record: logging.LogRecord) -> None:
        facts = vars(record)
        event = facts.get("event")
        if event == LogEvent.JOB_INFO and facts["log"]:
            study = facts["wildcards"].get("study", facts["rule_name"])
            again = " (Trying again.)" * (facts["jobid"] in self.jobs)
            self.jobs[facts["jobid"]] = study, facts["log"]
            if self.calm and not (facts["rule_name"] in _ON_PATH and study in self.logs):
                self.announced.add(facts["jobid"])
                task = self.workflow.get_rule(facts["rule_name"]).docstring or facts["rule_name"]
                count = f"{len(self.announced)}/{self._expected()}"
                self.say(f"[{count}] {study}: {task.strip().splitlines()[0]}{again}")
        elif event == LogEvent.JOB_FINISHED and facts["job_id"] in self.jobs:
            self.failures.pop(facts["job_id"], None)  # a retry succeeded
            study, logs = self.jobs[facts["job_id"]]
            if Path(logs[0]).stem == "read" and is_log(study):
                self.logs.add(study)
            for line in _read(logs[0]).splitlines():
                if ": warning: " in line:
                    self.say(line)
        elif event == LogEvent.JOB_ERROR and facts["jobid"] in self.jobs:
            study, logs = self.jobs[facts["jobid"]][0], [str(log) for log in facts["log"]]
            self.failures[facts["jobid"]] = explain(study, facts["rule_name"], logs, facts["rule_msg"])

    def say(self, message: str) -> None:
        """On the real standard error, from the start of a line that may hold a job's progress bar."""
        stream = sys.__stderr__ or sys.stderr
        print("\r\033[K" * stream.isatty() + message, file=stream, flush=True)

    def _expected(self) -> int:
        """How many jobs will have been announced. That changes when a study turns out to be a log."""
        dag = self.workflow.dag
        waiting = [
            job
            for job in dag.needrun_jobs()
            if job.log and not (job.rule.name in _ON_PATH and job.wildcards_dict["study"] in self.logs)
        ]
        return len(self.announced | {dag.jobid(job) for job in waiting})

    def _conclude(self) -> None:
        for cause in self.causes():
            self.say(cause)

    def _check_names(self) -> None:
        names = {job.wildcards_dict.get("study", "") for job in self.workflow.dag.needrun_jobs()}
        for name in (*sorted(names), str(Path.cwd())):
            if found := _UNSAFE_ON_CLUSTERS.search(name):
                raise StopgoError(
                    f"Snakemake cannot pass the {found[0]} in {name} safely to a cluster. "
                    "Rename the folder, or run without the profile."
                )


def explain(study: str, rule: str, logs: list[str], remark: str | None = None) -> str:
    """Why a job failed, from its own log; or else from a cluster's, or the executor's `remark`."""
    text = _read(logs[0])
    _, marker, cause = text.rpartition(f"{study}: error: ")
    if marker:
        return marker + cause.strip()
    said = [line for line in text.splitlines() if line.strip() and ": warning: " not in line]
    said += [line for log in logs[1:] for line in _read(log).splitlines() if _FROM_SLURM.match(line)][:1]
    cause = (said[-1] if said else remark) or "It was killed, perhaps for lack of memory."
    places = " and ".join(str(Path(log).absolute()) for log in logs)
    return f"{study}: error: the step '{rule}' did not finish: {cause.strip()} (see {places})"


def _read(log: str) -> str:
    try:
        return Path(log).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""


NARRATOR = Narrator()
