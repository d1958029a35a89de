"""`generate` and `power` for a herd with no space."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml

from stopgo.analysis.prompting.pilot import pilot_model
from stopgo.chain.memory import InMemory
from stopgo.cli import main
from stopgo.errors import InputError
from stopgo.influence.tables import influence_tables
from stopgo.settings import load_settings
from stopgo.synthetic import HerdModel, Plan, generate_herds, read_herd
from stopgo.synthetic.herd_file import write_herd

DAY = 86400
HOURS, FACTORS = [2, 8, 14, 20], [2.5, 1, 0.4, 1]
WRITTEN = {
    "behaviour": "lying",
    "start": {
        "rate": 1 / 3000,
        "rule": "everyone",
        "strength": 5,
        "routine": {"hours": HOURS, "factors": FACTORS},
    },
    "stop": {"rate": 1 / 900},
    "design": {"sizes": [6], "duration": 8 * DAY},
}


@pytest.fixture
def file(tmp_path):
    (tmp_path / "herd.yaml").write_text(yaml.safe_dump(WRITTEN), encoding="utf-8")
    return tmp_path / "herd.yaml"


def test_the_file_of_a_log_comes_back(file):
    model = read_herd(file)
    write_herd(file, model)
    assert read_herd(file) == model and model.design.recorded == "bouts"
    assert "walking" not in file.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "recorded"), [("", ("bouts", 1)), ("--recorded scans --interval 60", ("scans", 60))]
)
def test_a_generated_log_gives_back_its_strength_and_routine(file, tmp_path, words, recorded):
    assert main(["generate", str(tmp_path / "barn"), "--params", str(file), *words.split()]) == 0
    study = InMemory("barn", tmp_path / "barn", load_settings(tmp_path / "barn"))
    assert study.simulated and list(study.influence.behaviours) == ["lying"]
    found = pilot_model(study.about())
    assert (found.design.recorded, found.design.interval, found.design.sizes) == (*recorded, (6,))
    assert found.start.strength == pytest.approx(5, rel=0.3) and found.stop.strength is None
    hours, routine = np.arange(24), found.start.routine
    true = np.interp(hours, HOURS, np.log(FACTORS), period=24)
    assert np.std(np.log(routine.factor(hours * 3600.0)) - true) < 0.25 < np.std(true) / 2
    curve = influence_tables(study.influence)["influence_routine"].query("kind == 'start'")
    assert curve["hour"][curve["fitted"].idxmax()] == pytest.approx(2, abs=2.5)


def test_bouts_fill_the_record_and_a_treatment_multiplies_the_rate():
    model = HerdModel(behaviour="=fed", start={"rate": 0.05}, stop={"rate": 0.15})
    log = generate_herds(model, Plan(sizes=[5], groups=[4], collars=3, duration=20_000, effect=3))
    seconds, animals = log["end"] - log["start"], log.groupby(["group", "id"], observed=True)
    assert seconds.min() == 1 and seconds.groupby(animals.ngroup()).sum().tolist() == [20_000] * 12
    assert not (log["behaviour"] == animals["behaviour"].shift()).any()
    within = (seconds * (log["behaviour"] == "'=fed")).groupby(log["treatment"]).sum() / (6 * 20_000)
    assert within.to_dict() == pytest.approx({"control": 0.25, "treated": 0.5}, abs=0.02)


def test_months_of_bouts_are_not_counted_as_fixes():
    assert HerdModel(**WRITTEN | {"design": {"sizes": [200], "duration": 90 * DAY}}).design.interval == 1


def test_power_analyses_logs_and_finds_a_treatment(file, capsys):
    words = ["--sizes", "4", "--groups", "8", "--duration", "30000", "--effect", "4", "--studies", "1"]
    assert main(["power", "--params", str(file), *words, "--cores", "1", "--json"]) == 0
    (found,) = json.loads(capsys.readouterr().out)["designs"]
    assert found["effect"]["median"] == found["start"]["slow"]["median"] == 1
    assert found["start"]["selective"] is None and "routine" not in found["start"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--noise 0.1", "--noise needs space"),
        ("--grazing 0.1", "--grazing needs space"),
        ("--pen 20", "--pen needs space"),
        ("--recorded scans", "as --interval 60"),
    ],
)
def test_an_option_that_cannot_apply_is_refused_by_name(file, tmp_path, capsys, words, cause):
    assert main(["generate", str(tmp_path / "barn"), "--params", str(file), *words.split()]) != 0
    assert cause in capsys.readouterr().err and not (tmp_path / "barn").exists()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"stop": {"rate": 1, "rule": "near", "strength": 3, "reach": 2}}, "rule 'near' needs positions"),
        ({"stop": {"rate": 1, "rule": "ahead", "strength": 3}}, "rule 'ahead' needs positions"),
        ({"design": {"pen": 30}}, "'pen' needs space"),
        ({"behaviour": None}, "walking"),
        ({"behaviour": "a\nb"}, "on one line"),
        ({"walking": {"speeds": [1], "cohesion": 1}}, "either 'walking'"),
    ],
)
def test_a_file_that_needs_space_names_its_fault(file, change, cause):
    file.write_text(yaml.safe_dump(WRITTEN | change), encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        read_herd(file)


def test_a_plan_must_suit_its_herd():
    with pytest.raises(InputError, match="'noise' needs space"):
        generate_herds(HerdModel(**WRITTEN), Plan(noise={0: 0.1}))
    walkers = HerdModel(start={"rate": 1}, stop={"rate": 1}, walking={"speeds": [1], "cohesion": 1})
    with pytest.raises(InputError, match="'recorded' is for a log"):
        generate_herds(walkers, Plan(recorded="scans"))


def test_a_log_with_a_leader_and_few_collars_is_read_whole(tmp_path):
    start = {"rate": 0.01, "rule": "leader", "strength": 4}
    write_herd(tmp_path / "herd.yaml", HerdModel(behaviour="vigilant", start=start, stop={"rate": 0.05}))
    words = ["--params", str(tmp_path / "herd.yaml"), "--collars", "4", "--interval", "0.04", "--compress"]
    assert main(["generate", str(tmp_path / "flock"), *words]) == 0
    study = InMemory("flock", tmp_path / "flock", load_settings(tmp_path / "flock"))
    assert len(study.log) == len(pd.read_csv(tmp_path / "flock/log.csv.gz")) > 100
    assert study.settings.groups.size == {"n12-1": 12} and study.quality.warnings == []
