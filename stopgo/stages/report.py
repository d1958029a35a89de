"""Stages that draw the figures and write the pages."""

import sys
from pathlib import Path
from urllib.parse import quote

import stopgo.report
from stopgo.settings import Settings
from stopgo.stages.job import Job
from stopgo.stages.layout import COMPARISON, COMPARISON_FILES


def data_figures(job: Job) -> None:
    """The figures that need no simulation."""
    stopgo.report.write_figures(job, "data", job.path("data_figures"))


def model_figures(job: Job) -> None:
    """The figures of the fitted model."""
    stopgo.report.write_figures(job, "model", job.path("model_figures"))


def report(job: Job) -> None:
    """The page and its tables."""
    figures = [job.path("data_figures"), job.path("model_figures")]
    stopgo.report.write_report(job, figures, job.path("tables"), job.path("report"))


def compare(names: list[str]) -> None:
    """The page of several studies. It belongs to none of them, so it is run as this module."""
    jobs = [Job(name, Settings()) for name in names]
    links = [quote(job.path("report").relative_to(Path(COMPARISON).parent).as_posix()) for job in jobs]
    stopgo.report.write_comparison(jobs, links, Path(COMPARISON_FILES), Path(COMPARISON))


if __name__ == "__main__":
    compare(sys.argv[1:])
