"""What a user is told when something is wrong, and what is still done."""

import fcntl
import subprocess
import sys
from types import SimpleNamespace

import pytest

from stopgo.cli import main
from stopgo.stages.narrator import Narrator, explain
from tests.workflow.runs import SNAKEMAKE, STOPGO, call, contents, small_study

STAGE = [sys.executable, "-m", "stopgo.stages"]


def test_bad_studies_are_explained_last_and_cost_the_good_one_nothing(tmp_path):
    raw = tmp_path / "data/raw"
    small_study(raw / "good", duration=120)
    for name, file, text in [("typo", "study.yaml", "events: {qorum: 1}"), ("junk", "a.csv", "hello\n1\n")]:
        (raw / name).mkdir()
        (raw / name / file).write_text(text)
    (tmp_path / "config.yaml").write_text("studies: [typo, junk, absent, good]")
    causes = ["absent: no such file", "a.csv: no columns of x and y", "unknown setting 'events.qorum'"]
    plain = call(SNAKEMAKE, "until_events", "--cores", 1, cwd=tmp_path)
    assert len((tmp_path / "data/processed/good/events.csv").read_text().splitlines()) > 1
    ours = call(STOPGO, *raw.iterdir(), raw / "absent", "--out", ".", "--until", "events", cwd=tmp_path)
    assert ours.stdout == "data/processed/good/events.csv\n"
    for done in (plain, ours):
        assert done.returncode == 1
        assert "Traceback" not in done.stderr
        for cause, line in zip(causes, sorted(done.stderr.splitlines()[-3:]), strict=True):
            assert cause in line


@pytest.mark.long
def test_the_studies_that_finish_are_compared_without_one_that_fails(tmp_path):
    lone = "time,id,x,y\n" + "".join(f"{t},a,{t},0\n" for t in range(60))
    for name, text in [("north", lone), ("junk", "hello\n1\n"), ("south", lone)]:
        (tmp_path / f"{name}.csv").write_text(text)
    done = call(STOPGO, "north.csv", "junk.csv", "south.csv", "--out", "out", cwd=tmp_path)
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].startswith("junk: error")
    assert done.stdout.splitlines()[-1] == "out/results/comparison.html"
    page = (tmp_path / "out/results/comparison.html").read_text()
    assert "north/report.html" in page and "south/report.html" in page and "junk" not in page
    (tmp_path / "out/results/comparison.html").unlink()
    (tmp_path / "out/config.yaml").write_text(
        f"studies: [{', '.join(map(str, sorted(tmp_path.glob('*.csv'))))}]"
    )
    assert call(SNAKEMAKE, "--cores", 1, cwd=tmp_path / "out").returncode == 1
    assert (tmp_path / "out/results/comparison.html").read_text() == page


@pytest.mark.parametrize(
    ("file", "words", "place"),
    [("config.yaml", [], "config.yaml"), ("more.yaml", ["--configfile", "more.yaml"], "more.yaml")],
)
def test_snakemake_refuses_a_misspelt_key_in_a_file(tmp_path, file, words, place):
    (tmp_path / file).write_text("states:\n  treshold: 0.4\n")
    done = call(SNAKEMAKE, "--cores", 1, *words, cwd=tmp_path)
    assert done.returncode == 1
    assert done.stderr.endswith(f"{place}: unknown setting 'states.treshold' (did you mean 'threshold'?)\n")


def test_snakemake_refuses_a_misspelt_key_on_the_command_line(tmp_path):
    done = call(SNAKEMAKE, "--cores", 1, "--config", "sead=2", cwd=tmp_path)
    assert done.returncode == 1
    assert done.stderr.endswith("--config: unknown setting 'sead' (did you mean 'seed'?)\n")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["herd", "--out", "out", "--cores", "0"], "--cores is '0'"),
        (["herd", "--out", "herd/out"], "results and tracks would mix"),
        (["herd", "--out", "herd"], "results and tracks would mix"),
        (["herd", "--out", "herd/a.csv"], "is a file"),
        (["flock", "--out", "out"], "flock: no such file or folder"),
        (["herd", "--out", "out", "--profile", "slrum"], "--profile slrum: no such profile"),
    ],
)
def test_a_wrong_command_writes_nothing(tmp_path, monkeypatch, capsys, words, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "herd").mkdir()
    (tmp_path / "herd/a.csv").write_text("x")
    assert main(["run", *words]) == 1
    assert cause in capsys.readouterr().err
    assert list(contents(tmp_path)) == ["herd/a.csv"]


def test_a_bug_is_one_line_on_the_terminal_and_a_traceback_in_the_log(tmp_path):
    # The rule declares only one section, and the stage reads another.
    settings = '--settings={"cleaning": {}}'
    done = call(STAGE, "read", "--study=herd", settings, cwd=tmp_path)
    assert done.returncode == 1
    assert "Traceback" in done.stdout
    (tmp_path / "log").write_text(done.stdout)
    (line,) = explain("herd", "read", [str(tmp_path / "log")]).splitlines()
    assert "AttributeError" in line and "input" in line


@pytest.mark.parametrize(
    ("log", "cluster", "remark", "cause"),
    [
        ("", "slurmstepd: error: Exceeded job memory limit", "FAILED", "memory limit"),
        ("", "", None, "killed, perhaps for lack of memory"),
        ("herd: warning: few events\n", "", "SLURM status is: 'TIMEOUT'", "TIMEOUT"),
        ("Traceback:\n  File\nImportError: no numba\n", "", None, "ImportError: no numba"),
    ],
)
def test_a_job_that_died_without_a_word_is_explained_too(tmp_path, log, cluster, remark, cause):
    (tmp_path / "log").write_text(log)
    (tmp_path / "cluster").write_text(f"rule states:\n{cluster}\nShutting down.")
    logs = [str(tmp_path / name) for name in ("log", "cluster")]
    (line,) = explain("herd", "states", logs, remark).splitlines()
    assert "'states'" in line and cause in line


def test_a_run_waits_for_the_jobs_that_a_killed_one_left(tmp_path):
    (tmp_path / ".snakemake").mkdir()
    code = "from stopgo.stages.locks import claim_folder; claim_folder(print); print('claimed')"
    with (tmp_path / ".snakemake/stopgo-jobs.lock").open("w") as job:
        fcntl.flock(job, fcntl.LOCK_SH)
        run = subprocess.Popen([sys.executable, "-uc", code], cwd=tmp_path, stdout=subprocess.PIPE, text=True)
        assert run.stdout.readline().startswith("Waiting")
        with pytest.raises(subprocess.TimeoutExpired):
            run.wait(0.3)
    assert run.communicate()[0] == "claimed\n"


def test_a_name_that_a_cluster_would_run_as_a_command_is_refused(capsys):
    jobs = [SimpleNamespace(wildcards_dict={"study": "a $(touch oops)"})]
    with pytest.raises(SystemExit):
        Narrator().begin(SimpleNamespace(local_exec=False, dag=SimpleNamespace(needrun_jobs=lambda: jobs)))
    assert "cannot pass the $ in a $(touch oops)" in capsys.readouterr().err
