"""A change of code reruns the jobs that use it, and rewording an answer reruns no fit."""

import re
from pathlib import Path

import grimp
import pytest

import stopgo
from stopgo.chain.steps import STEPS
from stopgo.stages.code import CODE, code_files

PACKAGE = Path(stopgo.__file__).parent
RULES = "".join(
    path.read_text("utf-8") for path in (Path(__file__).parents[2] / "workflow/rules").glob("*.smk")
)
JOBS = dict(re.findall(r'stage="(\w+)",[^:]*?code=code_hash\("(\w+)"\)', RULES))


def modules_of(job):
    names = (path.relative_to(PACKAGE.parent).with_suffix("").parts for path in code_files(job))
    return {".".join(parts).removesuffix(".__init__") for parts in names}


@pytest.fixture(scope="module")
def graph():
    return grimp.build_graph("stopgo", exclude_type_checking_imports=True, cache_dir=None)


@pytest.mark.parametrize("step", STEPS)
def test_a_step_is_rerun_for_all_the_code_that_it_imports(graph, step):
    module = "stopgo." + STEPS[step].call.rpartition(".")[0]
    # Reading reaches every later step through its files.
    followed = modules_of(JOBS[step]) | modules_of("reading")
    used = graph.find_upstream_modules(module) | {module}
    if step in ("read", "covariates"):  # they never ask a study for its bouts
        used = {name for name in used if not name.startswith("stopgo.record")}
    assert used - followed == set()


def test_the_words_rerun_only_the_summary_and_the_pages():
    assert [job for job in CODE if "stopgo.narration.answers" in modules_of(job)] == ["words", "pages"]
    assert [step for step in STEPS if JOBS[step] == "words"] == ["summary"]
