"""Work that is shared among jobs adds up to the work of one."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stopgo.analysis.paper import simulation
from stopgo.analysis.results.fits import Feed
from stopgo.inference.predicting.predictions import _pool
from stopgo.model import SHEEP, Simulation, simulate
from stopgo.settings import Settings
from stopgo.stages import replicates
from stopgo.stages.job import Job
from stopgo.stages.steps import run_stage
from tests.workflow.runs import contents, small_study


@pytest.fixture
def job(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Job("herd", Settings(), small_study(tmp_path / "herd", duration=120))


@pytest.mark.parametrize(("shares", "still"), [(4, False), (15, False), (2, True)])
def test_shares_give_the_same_files_even_when_some_are_empty_or_nobody_walks(job, tmp_path, shares, still):
    if still:
        fixes = pd.read_csv(job.source / "tracks.csv")
        fixes[["x", "y"]] = np.random.default_rng(1).normal(0, 0.03, (len(fixes), 2))
        fixes.to_csv(job.source / "tracks.csv", index=False)
    for stage in ("read", "abscissa", "states"):
        run_stage(job, stage)
    assert bool(job.states.reason) == still
    whole = contents(tmp_path, "data/processed")
    run_stage(job, "read")
    for stage in ("shares.abscissa_share", "abscissa", "shares.gait_fit", "shares.states_share", "states"):
        for part in range(shares if stage.endswith("share") else 1):
            run_stage(replace(job, shares=shares, part=part), stage)
    shared = contents(tmp_path, "data/processed")
    assert [name for name in whole if shared[name] != whole[name]] == []


def test_numbers_and_names_pass_between_stages_unchanged(job):
    table = pd.DataFrame(
        {"group": ["007", "NA"] * 500, "start": np.random.default_rng(1).random(1000) * 1800}
    )
    job.save(events=table)
    pd.testing.assert_frame_equal(job.events, table, check_exact=True)


def summarise(distances, squares):
    n, spread = len(distances), np.sqrt(squares.mean())
    errors = [each.std(ddof=1) / np.sqrt(n) if n > 1 else np.nan for each in (distances, squares)]
    return Simulation(4, 1.0, n, distances.mean(), errors[0], 0, spread, errors[1] / (2 * spread), 0, 0, 0)


def test_pooled_runs_have_the_means_and_errors_of_all_their_groups():
    distances, squares = np.random.default_rng(1).gamma(2, size=(2, 41))
    pooled = _pool([summarise(distances[part], squares[part]) for part in np.split(np.arange(41), [30, 40])])
    whole = summarise(distances, squares)
    assert pooled._asdict() == pytest.approx({name: getattr(whole, name) for name in pooled._fields})


def test_each_share_of_a_simulation_is_new_and_all_are_counted(job, monkeypatch):
    for module in (simulation, replicates):
        monkeypatch.setattr(module, "GROUPS_PER_JOB", 1000)
    job = replace(job, settings=Settings(simulation={"replicates": 3001}))
    for stage in ("read", "abscissa", "states"):
        run_stage(job, stage)
    job.save(feed=Feed(SHEEP, [], ["gamma_A"], "file", "", {}))
    for share in (replace(job, part=part) for part in (1, 2, 3)):
        run_stage(share, "replicates.simulation_share")
    runs = [json.loads(job.path("simulation_share", part).read_text())["runs"] for part in (1, 2)]
    assert runs[0][0]["distance"] != runs[1][0]["distance"]
    run_stage(job, "simulation")
    for group, in_one in zip(job.simulation.groups, simulation.simulate_groups(job).groups, strict=True):
        assert group.distance == in_one.distance
        alone = simulate(SHEEP, group.size, group.duration, 3001, 7)
        assert group.replicates == 3001
        assert group.distance == pytest.approx(alone.distance, abs=4 * 2**0.5 * alone.distance_se)
        assert group.distance_se == pytest.approx(alone.distance_se, rel=0.1)


def test_starts_and_stops_as_two_jobs_give_the_fit_of_one(job, tmp_path):
    settings = Settings(influence={"correct": False, "look_for": []})
    job = replace(job, settings=settings, source=small_study(tmp_path / "longer"))
    for stage in ("read", "covariates", "abscissa", "states", "events", "sham", "influence"):
        run_stage(job, stage)
    assert job.influence.start.strength
    whole = contents(tmp_path, "results")
    for part in range(2):
        run_stage(replace(job, shares=2, part=part), "influence.kind_share")
    run_stage(replace(job, shares=2), "influence")
    assert contents(tmp_path, "results") == whole
