"""Small studies taken through every stage in this process, which is much quicker than a job for each."""

import contextlib
import functools
import html
import re
from pathlib import Path

import yaml

from stopgo.files import read_json
from stopgo.model import SHEEP
from stopgo.report import Findings
from stopgo.settings import Settings, load_settings
from stopgo.stages.job import Job
from stopgo.stages.layout import READS
from stopgo.stages.steps import run_stage
from stopgo.synthetic import Design, generate_study

ROOT = Path(__file__).parents[2]
_ANALYSIS = """
    read abscissa states events regression leaders likelihood comparison sweep replicates.checks_share checks
    calibration parameters simulation density covariates sham influence replicates.herd_checks_share
    herd_checks cuts passes summary
"""
ANALYSIS = _ANALYSIS.split()
REPORT = ["report.data_figures", "report.model_figures", "report.report"]
QUICK = {
    "calibration": {"draws": 20},
    "checks": {"replicates": 20, "permutations": 199, "cuts": False},
    "simulation": {"replicates": 50},
}
STUDY = """=chèvres & "co" $x^$ 'a' <B>#1"""
MARKUP = '</script><img src=x onerror="alert(1)"> $a_b^$ é'
FORMULA = "=SUM(1,2)"
GROUPS = {"n4-1": MARKUP, "n2-1": FORMULA}
IDS = {"a1": "$\\nope{$", "a2": '@é "q"', "a3": "<i>+1</i>"}
REASON = "=1+1 <u>wind</u>"


def generated(parameters=SHEEP, seed=1, **design):
    study = generate_study(parameters, Design(**design), seed)
    return study.fixes.astype({"group": str, "id": str}), study.truth


def run(folder, name, fixes, stages=(*ANALYSIS, *REPORT), **settings):
    """Write a study under `folder`, analyse it there, and return the folder of its results."""
    source = Path(folder, "data/raw", name)
    source.mkdir(parents=True, exist_ok=True)
    fixes.to_csv(source / "tracks.csv", index=False, float_format="%.3f")
    (source / "study.yaml").write_text(yaml.safe_dump(settings), encoding="utf-8")
    loaded = load_settings(source, QUICK)
    with contextlib.chdir(folder):
        for stage in stages:
            run_stage(Job(name, loaded, source), stage)
    return Path(folder, "results", name)


def findings_of(results, kind=Findings):
    """What the report in `results` was made from, as mappings that a test may change."""
    job = Job(results.name, Settings())
    with contextlib.chdir(results.parents[1]):
        steps = {
            name: read_json(job.path(name)) for name in READS["report"] if job.path(name).suffix == ".json"
        }
        return kind(job.name, steps, {name: job.fetch(name) for name in READS["report"] if name not in steps})


class Settled(Findings):
    """Findings that no test changes any more, so that each part is loaded once."""

    @functools.cached_property
    def _parts(self):
        return {}

    def fetch(self, name):
        if name not in self._parts:
            self._parts[name] = super().fetch(name)
        return self._parts[name]


def text_of(results, section=None):
    """What a reader sees on the page, or in one section of it, with plain spaces."""
    page = (results / "report.html").read_text(encoding="utf-8")
    if section:
        page = re.search(rf'<(section|header) id="{section}">.*?</\1>', page, re.S)[0]
    page = re.sub(r"<(script|style).*?</\1>|<[^>]*>", " ", page, flags=re.S)
    return " ".join(html.unescape(page).split())
