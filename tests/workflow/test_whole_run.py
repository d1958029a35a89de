"""One small study through every rule; then what a change reruns, and what a kill costs."""

import json
import os
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager, suppress

import pandas as pd
import pytest

from stopgo.model import SHEEP
from stopgo.model.parameters import write_parameters
from tests.workflow.runs import SNAKEMAKE, STOPGO, call, contents, planned, set_up, small_study

NAME = """-l'été "2" {part} $(touch oops) [a]"""
RAW = f"data/raw/{NAME}"
PAGES = {"data_figures", "model_figures", "study_report"}
PREDICTIONS = {"parameters", "simulation", "density"}
FITS = {"regression", "likelihood", "comparison", "sweep", "leaders", "replicates", "checks", "calibration"}
HERD_CHECKS = {"herd_checks_share", "herd_checks"}
AFTER_STATES = (
    {"events", "sham", "influence", "cuts", "passes", "summary"} | HERD_CHECKS | FITS | PREDICTIONS | PAGES
)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A project with its study in data/raw, analysed with `--out .`."""
    folder = tmp_path_factory.mktemp("project")
    small_study(folder / RAW)
    (folder / RAW / "tracks.csv").rename(folder / RAW / "tracks {day}.csv")
    (folder / "config.yaml").write_text(json.dumps({"studies": [NAME]}))
    (folder / "pandas.py").write_text("raise SystemExit('a file of the user was imported')")
    raw = contents(folder, "data/raw")
    done = call(STOPGO, RAW, "--out", ".", "--cores", 2, cwd=folder)
    assert done.returncode == 0, done.stderr
    assert contents(folder, "data/raw") == raw
    return folder, done


@pytest.fixture
def project(finished, tmp_path):
    return shutil.copytree(finished[0], tmp_path / "project")


def test_a_run_shows_its_stages_and_warnings_then_the_report(finished):
    folder, done = finished
    assert done.stdout == f"results/{NAME}/report.html\n"
    assert (folder / done.stdout.strip()).is_file()
    summary = json.loads((folder / "results" / NAME / "summary.json").read_text())
    assert summary["study"] == NAME
    assert summary["estimates"]["likelihood"]["mu_A"]["median"] == pytest.approx(SHEEP.mu_A, rel=0.5)
    stages = [line for line in done.stderr.splitlines() if line.startswith("[")]
    assert stages[-1].startswith(f"[{len(stages)}/{len(stages)}] {NAME}: ")
    said, answer = done.stderr.split(f"\n{NAME}\n")
    assert f"Do they imitate each other? {summary['answers'][1]['headline']}" in answer
    others = {line for line in said.splitlines() if not line.startswith(("[", " "))}
    assert others == {f"{NAME}: warning: {warning}" for warning in summary["warnings"]}
    assert not list(folder.rglob("oops"))


def test_an_unchanged_rerun_does_nothing_even_if_dates_changed(project):
    before = {path: path.stat().st_mtime_ns for path in (project / "results").rglob("*")}
    (project / RAW / "tracks {day}.csv").touch()
    (project / RAW / "README.md").write_text("Not tracks.")
    set_up(project / RAW, events={"quorum": 1})
    assert planned(project) == []
    done = call(STOPGO, "--out", ".", "--cores", 1, cwd=project)  # the studies of config.yaml
    assert (done.returncode, done.stdout) == (0, f"results/{NAME}/report.html\n")
    assert {path: path.stat().st_mtime_ns for path in before} == before


@pytest.mark.parametrize(
    ("change", "rules"),
    [
        ({"states": {"threshold": 0.4}}, {"states"} | AFTER_STATES),
        ({"events": {"quorum": 0.8}}, AFTER_STATES),
        ({"regression": {"min_events": 4}}, {"regression", "calibration", "summary"} | PREDICTIONS | PAGES),
        (
            {"checks": {"replicates": 21, "permutations": 99, "cuts": False}},
            {"replicates", "checks", "passes", "summary"} | HERD_CHECKS | PAGES,
        ),
        (
            {"simulation": {"replicates": 250_000}},
            {"simulation_share", "simulation", "summary", "model_figures", "study_report"},
        ),
    ],
)
def test_a_changed_setting_reruns_just_what_depends_on_it(project, change, rules):
    set_up(project / RAW, **change)
    assert set(planned(project)) == rules


def test_a_new_seed_leaves_the_tracks_and_events_alone(project):
    assert set(planned(project, "--config", "seed=2")) == AFTER_STATES - {"events"}


def test_a_file_swapped_for_one_of_the_same_size_and_date_reruns_it_all(project):
    path = project / RAW / "tracks {day}.csv"
    was = path.stat()
    path.write_bytes(path.read_bytes().replace(b"7", b"8"))
    os.utime(path, ns=(was.st_atime_ns, was.st_mtime_ns))
    assert set(planned(project)) == {"read", "covariates", "abscissa", "states"} | AFTER_STATES


@pytest.mark.long
def test_a_parameters_file_swapped_for_an_older_one_is_noticed(project):
    path = project / RAW / "own.yaml"
    write_parameters(path, SHEEP)
    set_up(project / RAW, simulation={"parameters_file": "own.yaml"})
    only = ("--allowed-rules", "all", "braced", "parameters")
    assert call(SNAKEMAKE, "--cores", 1, *only, cwd=project).returncode == 0
    assert "parameters" not in planned(project)
    write_parameters(path, SHEEP.replace(mu_A=0.001))
    os.utime(path, (0, 0))
    assert "parameters" in planned(project)


def test_new_tracks_leave_no_old_results_and_shared_jobs_give_the_same_tables(project):
    before = contents(project, "data/processed")
    (project / RAW / "tracks {day}.csv").rename(project / RAW / "again.csv")
    done = call(STOPGO, RAW, "--out", ".", "--until", "events", cwd=project, STOPGO_MEGABYTES_PER_JOB="0.3")
    assert done.stdout == f"data/processed/{NAME}/events.csv\n", done.stderr
    assert (project / "logs" / NAME / "states-1.log").is_file()
    assert contents(project, "results") == {}
    after = contents(project, "data/processed")
    later = {f"data/processed/{NAME}/{name}.parquet" for name in ("covariates", "ties", "cues", "pairs")}
    assert after.keys() == before.keys() - later
    assert [name for name in after if after[name] != before[name]] == [f"data/processed/{NAME}/quality.json"]


@contextmanager
def running(command, cwd, until):
    """A run in a process group of its own, which is killed after the file `until` has appeared."""
    with (cwd / "said").open("w+") as said:
        process = subprocess.Popen(command, cwd=cwd, stdout=said, stderr=said, start_new_session=True)
        try:
            while not until.exists():
                assert process.poll() is None, (cwd / "said").read_text()
                time.sleep(0.002)
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


@pytest.mark.long
def test_killed_runs_resume_on_one_core_to_the_same_bytes(finished, tmp_path):
    out = tmp_path / """-"out" {x} $HOME é'"""
    shutil.copytree(finished[0] / RAW, out / RAW)
    shutil.copy(finished[0] / "config.yaml", out)
    tables, results = out / "data/processed" / NAME, out / "results" / NAME
    ours = [*STOPGO, str(out / RAW), f"--out={out.name}", "--cores", "1"]
    plain = [*SNAKEMAKE, "--directory", str(out), "--cores", "1"]

    # Each of these files is the first of several that its job writes, so the job is cut off half done.
    with running(ours, tmp_path, tables / "fixes.parquet") as first:
        os.killpg(first.pid, signal.SIGSTOP)
        for command in (ours, plain):
            second = call(command, cwd=tmp_path)
            assert second.returncode == 1
            assert "another run is at work" in second.stderr.splitlines()[-1]
    with running(plain, tmp_path, tables / "tracks.parquet"):
        pass
    assert len(pd.read_parquet(tables / "tracks.parquet")) == len(pd.read_parquet(tables / "fixes.parquet"))
    with running(plain, tmp_path, results / "parameters.yaml"):
        pass
    read_at = (tables / "fixes.parquet").stat().st_mtime_ns
    with running(ours, tmp_path, out / "logs" / NAME / "data_figures.log") as last:
        last.kill()  # and not its job, which goes on
        done = call(ours, cwd=tmp_path)
    assert done.stdout == f"{out.name}/results/{NAME}/report.html\n", done.stderr
    assert (tables / "fixes.parquet").stat().st_mtime_ns == read_at

    expected, found = (contents(folder, "data/processed", "results") for folder in (finished[0], out))
    assert found.keys() == expected.keys()
    assert [name for name in found if found[name] != expected[name]] == []
