"""A log of behaviour through the chain: in memory, as the workflow's jobs, and from Python."""

import json
import re
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stopgo
from stopgo.analysis.outcome import NO_PATH
from stopgo.chain.memory import InMemory
from stopgo.chain.steps import STEPS
from stopgo.errors import InputError
from stopgo.files import read_json
from stopgo.influence.herd import log_observer
from stopgo.settings import Settings, load_settings
from stopgo.stages.__main__ import _declared
from stopgo.stages.catalogue import Listed
from stopgo.stages.job import Job
from stopgo.stages.steps import run_stage
from stopgo.synthetic import HerdModel, generate_herds, read_herd
from tests.workflow.runs import SNAKEMAKE, call, planned

ODD = "=up $(touch oops)/{part}"  # a name that must reach no path and no shell
HERD = HerdModel(
    behaviour="lying",
    start={"rate": 1 / 4000, "rule": "everyone", "strength": 6},
    stop={"rate": 1 / 1000},
    design={"sizes": [5], "duration": 100_000},
)


@pytest.fixture(scope="module")
def barn(tmp_path_factory):
    folder = tmp_path_factory.mktemp("log") / "barn {x}"
    folder.mkdir()
    log = generate_herds(HERD, seed=1).astype({"behaviour": "str"}).replace("not lying", ODD)
    log.to_csv(folder / "log.csv", index=False)
    settings = {
        "influence": {"behaviours": ["lying", ODD]},
        "checks": {"replicates": 20, "permutations": 99},
        "input": {"simulated": True},
    }
    (folder / "study.yaml").write_text(json.dumps(settings))
    return folder


@pytest.fixture(scope="module")
def analysis(barn):
    return stopgo.analyse(barn, cores=1)


def test_the_stages_that_need_a_path_are_left_out_in_one_line(analysis):
    results = analysis.results
    assert {results.fetch(step.makes).reason for step in STEPS.values() if step.on_path} == {NO_PATH}
    assert len(re.findall(r"\bpath\b", " ".join([analysis.summary(), *analysis.warnings]))) == 1
    assert not [text for text in analysis.warnings if "walk" in text or "States" in text]
    assert analysis.tracks.empty and {"s", "speed", "moving"} <= set(analysis.tracks)
    assert results.travel.empty and results.states.reason is None


def test_switches_are_the_edges_of_bouts_but_not_of_what_was_seen():
    rows = [("a", "lying", 0, 30), ("a", "feeding", 30, 50), ("a", "out of sight", 50, 60)]
    rows += [("a", "lying", 60, 90), ("b", "feeding", 0, 45), ("b", "lying", 45, 90)]
    study = InMemory("log", pd.DataFrame(rows, columns=["id", "behaviour", "start", "end"]), Settings())
    assert study.switches.drop(columns="group").to_numpy().tolist() == [
        [30, "a", False, "lying"],
        [30, "a", True, "feeding"],
        [45, "b", False, "feeding"],
        [45, "b", True, "lying"],
    ]


def test_the_jobs_read_only_what_they_declare_and_give_the_same_summary(
    analysis, barn, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    listed = Listed(barn, load_settings(barn))
    before = {
        "influence": ["influence.kind_share"] * 4 + ["influence.behaviour_share"] * 2,
        "herd_checks": ["replicates.herd_checks_share"] * 2,
    }
    for name, step in STEPS.items():
        settings = _declared(json.loads(listed.job(*step.settings.split())))
        stages = [*before.get(name, []), name]
        for number, stage in enumerate(stages):
            job = Job(barn.name, settings, barn, part=stages[:number].count(stage))
            run_stage(job, stage)
            assert set(job._loaded) <= {*step.needs.split(), *step.makes.split()} or name == "summary", stage
    assert read_json(job.path("summary")) == analysis.to_dict()
    pairs = pd.read_csv(job.path("pairs_table"))
    assert set(pairs["behaviour"]) == {"lying", f"'{ODD}"} and len(pairs) == len(analysis.pairs)
    assert read_herd(job.path("herd")).behaviour == "lying"
    assert not [path for path in tmp_path.rglob("*") if "oops" in str(path)]


def test_once_read_each_behaviour_has_its_own_jobs(barn, tmp_path):
    study = shutil.copytree(barn, tmp_path / "data/raw" / barn.name)
    (tmp_path / "config.yaml").write_text(json.dumps({"studies": [study.name]}))
    done = call(SNAKEMAKE, "--cores", 1, "--until", "read", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    rules = planned(tmp_path)
    counts = [rules.count(name) for name in ("read", "influence_kind", "influence_behaviour")]
    assert counts == [0, 4, 2] and rules.count("herd_checks_share") == 2


def test_a_large_log_is_not_shared_by_its_positions(barn, tmp_path, monkeypatch, analysis):
    monkeypatch.chdir(tmp_path)
    job = Job("barn", load_settings(barn), barn, shares=2)
    run_stage(job, "read")
    for stage in ("shares.abscissa_share", "abscissa", "shares.gait_fit", "shares.states_share", "states"):
        run_stage(replace(job, part=stage.endswith("share") * 1), stage)
    pd.testing.assert_frame_equal(job.switches, analysis.results.switches)


def test_each_question_is_put_to_one_behaviour(analysis, tmp_path):
    lying, up = (analysis.influence.behaviours[name] for name in ("lying", ODD))
    assert lying.start.strength.covers(6) and analysis.influence.start.strength == lying.start.strength
    assert up.stop.strength.covers(6) and up.start.strength is None  # ending the one is beginning the other
    switches = analysis.switches.groupby(["behaviour", "kind"]).size()
    assert analysis.at_risk("start")["switched"].sum() == switches["lying", "start"]
    times = [analysis.at_risk(*each).query("switched > 0")["time"] for each in (("stop", ODD), ("start",))]
    assert np.sort(times[0]) == pytest.approx(np.sort(times[1]))
    table = analysis.influence_tables["influence"].set_index(["behaviour", "kind"])
    assert table.loc[(ODD, "stop"), "strength"] == up.stop.strength.median
    analysis.write_herd(tmp_path / "up.yaml", behaviour=ODD)
    herd = read_herd(tmp_path / "up.yaml")
    assert (herd.behaviour, herd.walking, herd.design.recorded, herd.design.interval) == (
        ODD,
        None,
        "bouts",
        1,
    )
    assert herd.stop.strength == pytest.approx(up.stop.strength.median, rel=0.05)
    assert "SIMULATED log" in herd.notes[0]


def test_a_wrong_behaviour_is_refused_by_name(analysis, tmp_path):
    for ask in (
        lambda: analysis.at_risk("start", "lieing"),
        lambda: analysis.what_if(size=3, behaviour="lieing"),
        lambda: analysis.write_herd(tmp_path / "herd.yaml", "lieing"),
        lambda: analysis.refit(behaviours=["lieing"]),
    ):
        with pytest.raises(InputError, match=r"'lieing'.*Did you mean 'lying'"):
            ask()
    assert not list(tmp_path.iterdir())


def test_a_refit_of_another_behaviour_has_its_events_and_can_be_compared(analysis):
    other = analysis.refit(behaviours=[ODD], correct=False)
    assert (other.influence.behaviour, other.results.counts.behaviour) == (ODD, ODD)
    assert (other.events["kind"] != analysis.events["kind"]).all() and len(other.events)
    assert stopgo.compare(analysis, other)["behaviour"].unique().tolist() == [ODD]
    with pytest.raises(InputError, match="'lying', which was not asked about"):
        other.at_risk("start", "lying")


def test_what_if_says_when_only_a_share_is_simulated(analysis, monkeypatch, capsys):
    monkeypatch.setattr(log_observer, "_MOST_SWITCHES", 200)
    table = analysis.what_if(size=3, replicates=40, behaviour=ODD)
    assert table.attrs["repeated"] < 1 and "of the record is simulated" in capsys.readouterr().err
