"""`herd.yaml`, and `generate` and `power` with it."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml

from stopgo.cli import main
from stopgo.errors import InputError
from stopgo.settings import load_settings
from stopgo.synthetic import HerdModel, Plan, generate_herds, read_herd
from stopgo.synthetic.herd_file import write_herd


def power(capsys, file, *words):
    assert main(["power", "--params", str(file), *words, "--json"]) == 0
    return json.loads(capsys.readouterr().out)["designs"]


def test_a_model_comes_back_from_its_file(model, tmp_path):
    write_herd(tmp_path / "herd.yaml", model)
    assert read_herd(tmp_path / "herd.yaml") == model


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"start": {"rate": 0.1, "rule": "near", "strength": 3}}, "either 'reach' or 'nearest'"),
        ({"start": {"rate": 0.1, "strength": 3}}, "both 'rule' and 'strength'"),
        ({"stop": {"rate": 0.1, "strenght": 3}}, "strenght"),
        ({"stop": {"rate": float("inf")}}, "stop.rate"),
        ({"stop": {"rate": 0.1, "spreads": {"slow": 1}}}, "needs the seconds"),
        ({"design": {"sizes": [4], "collars": 5}}, "5 collars"),
        ({"format_version": 2}, "this stopgo reads 1"),
    ],
)
def test_a_wrong_file_names_its_fault(written, tmp_path, change, cause):
    (tmp_path / "herd.yaml").write_text(yaml.safe_dump(written | change), encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        read_herd(tmp_path / "herd.yaml")


def test_a_generated_study_is_labelled_and_tells_its_size_and_treatment(herd_file, tmp_path):
    words = ["--groups", "4", "--collars", "5", "--duration", "100", "--interval", "2", "--effect", "2"]
    assert main(["generate", str(tmp_path / "study"), "--params", str(herd_file), *words]) == 0
    settings, fixes = load_settings(tmp_path / "study"), pd.read_csv(tmp_path / "study/tracks.csv")
    assert settings.input.simulated and list(settings.influence.covariates) == ["treatment"]
    assert settings.groups.size == dict.fromkeys(fixes["group"], 8)
    assert fixes.groupby(["treatment", "group", "id"]).size().tolist() == [51] * 20


def test_a_treatment_multiplies_the_rate_of_every_second_group():
    model = HerdModel(
        start={"rate": 0.05}, stop={"rate": 0.15}, walking={"speeds": [1], "cohesion": 0.01, "straying": 0}
    )
    fixes = generate_herds(model, Plan(sizes=[5], groups=[4], duration=5000, effect=3))
    steps = fixes.groupby(["group", "id"], observed=True)[["x", "y"]].diff()
    walking = np.hypot(steps["x"], steps["y"]).groupby(fixes["treatment"]).mean()
    assert walking.to_dict() == pytest.approx({"control": 0.25, "treated": 0.5}, abs=0.02)


@pytest.mark.long
def test_power_grows_with_the_hours_and_a_study_with_no_answer_fails(herd_file, capsys):
    short, long = power(capsys, herd_file, "--studies", "4", "--cores", "1", "--try", "duration=60,7200")
    assert (short["answered"], short["start"]["selective"]["median"]) == (0, 0) and short["reason"]
    assert long["start"]["selective"]["median"] >= 0.75
    assert short["start"]["selective"]["high"] == pytest.approx(1.96**2 / (4 + 1.96**2), abs=1e-3)  # Wilson


@pytest.mark.long
def test_a_large_effect_is_found_and_none_is_not(herd_file, capsys):
    design = ["--sizes", "4", "--groups", "8", "--duration", "900", "--studies", "4", "--cores", "1"]
    none, large = power(capsys, herd_file, *design, "--try", "effect=1,5")
    assert none["effect"]["median"] <= 0.25 and large["effect"]["median"] == 1


@pytest.mark.long
def test_the_table_is_the_same_on_two_cores(herd_file, capsys):
    words, printed = ["power", "--params", str(herd_file), "--duration", "1500", "--studies", "4"], []
    for cores in "12":
        assert main([*words, "--cores", cores]) == 0
        printed.append(capsys.readouterr().out)
    assert printed[0] == printed[1] and "selective" in printed[0]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--try hours=1,2", "give each of sizes"),
        ("--try collars=many", "collars"),
        ("--effect 2", "three groups or more"),
        ("--effect-on stop", "Give its factor too"),
        ("--noise-time 30", "give --noise too"),
    ],
)
def test_a_wrong_design_names_its_fault(herd_file, capsys, words, cause):
    assert main(["power", "--params", str(herd_file), *words.split()]) == 1
    assert cause in capsys.readouterr().err


def test_options_for_herds_are_not_ignored_under_the_papers_model(capsys):
    assert main(["power", "--collars", "3"]) == 1
    assert "--params herd.yaml" in capsys.readouterr().err
