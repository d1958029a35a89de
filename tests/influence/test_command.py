"""`stopgo influence`, from files to what is printed."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stopgo.cli import main
from stopgo.model import SHEEP
from stopgo.synthetic import Design, generate_study
from tests.helpers import fixes_of

SNAKEFILE = Path(__file__).resolve().parents[2] / "Snakefile"


def printed(capsys, *words):
    assert main(["influence", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.fixture(scope="module")
def sheep(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sheep")
    tracks = generate_study(SHEEP, Design(sizes=(4, 8), groups=(4, 2)), seed=1).fixes
    tracks = tracks.assign(id="=" + tracks["id"].astype(str), batch=pd.factorize(tracks["group"])[0] % 2)
    tracks.to_csv(folder / "tracks.csv", index=False)
    return folder


@pytest.mark.long
def test_the_papers_sheep_start_with_those_ahead_and_stop_with_those_behind(sheep, tmp_path, capsys):
    found = printed(capsys, sheep, "--covariate", "batch", "--pairs", tmp_path / "pairs.csv")
    start, stop = found["influence"]["start"], found["influence"]["stop"]
    assert (start["rule"], stop["rule"], start["evidence"], start["reach"]) == (
        "ahead",
        "behind",
        "selective",
        None,
    )
    assert [(effect["covariate"], effect["level"]) for effect in start["effects"]] == [("batch", None)]
    assert found["states"]["starts"] == start["switches"]
    pairs = pd.read_csv(tmp_path / "pairs.csv")
    assert list(pairs) == ["from", "to", "weight", "share", "group", "kind"]
    assert pairs["from"].str.startswith("'=").all()  # text, and no formula
    assert main(["influence", str(sheep)]) == 0
    assert "those ahead of it" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flag", "message"), [("--pairs", "part of the study"), ("--covariate", "no column")]
)
def test_a_wrong_argument_is_refused(sheep, capsys, flag, message):
    assert main(["influence", str(sheep), flag, str(sheep / "tracks.csv")]) == 1
    assert message in capsys.readouterr().err


def test_without_states_there_is_a_warning_and_no_answer(tmp_path, capsys):
    steps = np.random.default_rng(1).normal(size=(600, 3, 2)) @ [1, 1j]
    fixes_of(steps.cumsum(axis=0)).to_csv(tmp_path / "tracks.csv", index=False)
    found = printed(capsys, tmp_path)
    assert (found["states"], found["influence"]) == (None, None)
    assert found["warnings"]
    assert printed(capsys, tmp_path, "--thorough") == found


@pytest.mark.long
def test_a_termite_leader_waits_and_her_followers_response_fades(shared, tmp_path, capsys):
    tracks = pd.read_csv(shared / "data/termites-tandem/tracks.csv.gz")
    tracks[tracks["group"].isin(tracks["group"].unique()[:8])].to_csv(tmp_path / "tracks.csv", index=False)
    (tmp_path / "study.yaml").write_text("influence: {covariates: [role], correct: false}")
    influence = printed(capsys, tmp_path)["influence"]
    follower, leader = influence["stop"]["effects"]
    assert follower["strength"]["low"] > leader["strength"]["high"]
    assert (
        influence["stop"]["timing"]["shape"] != "lasting" and not influence["stop"]["timing"]["delay_shown"]
    )
    [waiting] = [row for row in influence["start"]["spacing"] if row["found"] and row["level"] == "leader"]
    far = [point for point in waiting["curve"] if point["metres"] > 0.015]
    assert waiting["measure"] == "apart" and far and all(point["fitted"] < 0.5 for point in far)


@pytest.mark.long
def test_the_workflow_reads_a_side_table_and_reruns_when_it_changes(sheep, tmp_path):
    study, out = tmp_path / "flock", tmp_path / "out"
    study.mkdir()
    shutil.copy(sheep / "tracks.csv", study)
    (study / "study.yaml").write_text("influence: {covariates: [diet], table: diets.csv}")
    groups = pd.read_csv(study / "tracks.csv")["group"].unique()
    out.mkdir()
    (out / "config.yaml").write_text(json.dumps({"studies": [study.as_posix()]}))
    command = [sys.executable, "-m", "snakemake", "-s", SNAKEFILE, "-c1", "results/flock/pairs.csv"]
    for diets in ["hay", "oats"], ["hay", "rye"]:
        pd.DataFrame({"group": groups, "diet": diets * 3}).to_csv(study / "diets.csv", index=False)
        done = subprocess.run(command, cwd=out, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        start = json.loads((out / "results/flock/steps/influence.json").read_text("utf-8"))["start"]
        assert [effect["level"] for effect in start["effects"]] == diets
