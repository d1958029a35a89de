"""Every number that a user can give has bounds, and a refusal has one cause, in plain words."""

import argparse
import importlib
import json
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
import yaml

from stopgo.cli import COMMANDS, main
from stopgo.cli.ranges import RANGES
from stopgo.errors import InputError, NotEstimable
from stopgo.inference.synchrony import check_shuffles
from stopgo.influence.terms import Term, parameter
from stopgo.model import SHEEP, read_parameters
from stopgo.schema import validate
from stopgo.settings import Settings
from stopgo.synthetic import Design, HerdModel, generate_herds, read_herd
from tests.limits.extremes import HERD, LOG, PLAIN
from tests.limits.numbers import numbers_of, placed

JARGON = re.compile(r"constrained|Input should|function-|\[key\]|dict\[|tuple\[|validation|pydantic|;")
MARKS = {"input": {"control_points": [{"pixel": [0, 0], "ground": [0, 0]}]}}
MODELS = [(Settings, MARKS), (HerdModel, HERD | {"stop": HERD["start"]}), (Design, {})]
REQUIRED = {
    "generate": "nowhere",
    "regress": "nothing.csv",
    "run": "--out nowhere",
    "simulate": "--size 2 --duration 9 --replicates 1 --seed 1",
    "pde": "--size 2 --duration 9",
    "pulse": "--size 2",
}


def refusal(model, values):
    with pytest.raises(InputError) as caught:
        validate(model, values, "file")
    return str(caught.value).removeprefix("file: ")


@pytest.mark.parametrize(("model", "usual"), MODELS, ids=["settings", "herd", "design"])
def test_every_number_is_refused_beyond_its_bounds(model, usual):
    numbers = numbers_of(model)
    assert len(numbers) >= 8 and validate(model, usual, "file")
    assert [own.name for own in numbers if own.least is None or own.most is None] == []
    for own in numbers:
        beyond = [2 * own.most + 1, min(-1, 2 * own.least - 1), 10**400]
        for wrong in (*map(str, beyond), "1e300", "nan", "inf", "-inf", "many", float("nan"), 10**5000):
            said = refusal(model, placed(usual, own.path, wrong))
            assert own.name.rpartition(".")[2] in said and ": it must be " in said, said
            assert not JARGON.search(said) and len(said) < 200, said


@pytest.mark.parametrize("key", ["0", "nan", "1e300"])
def test_numbers_that_are_keys_have_bounds_too(key):
    said = refusal(HerdModel, placed(PLAIN, ("start", "memory", key), 1))
    assert said.startswith(f"'start.memory' has the key '{key}': it must be ")
    assert "has the key" in refusal(HerdModel, placed(PLAIN, ("design", "noise", "1e300"), 1))


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"influence": {"block": "1e10"}}, "'influence.block' is '1e10': it must be at most 1,000,000,000"),
        ({"groups": {"size": "0"}}, "'groups.size' is '0': it must be at least 1"),
        ({"groups": {"size": {"int": "2000"}}}, "'groups.size.int' is '2000': it must be at most 1,000"),
        ({"groups": {"size": "2.5"}}, "'groups.size' is '2.5': it must be a whole number, written in digits"),
        ({"cleaning": {"join": {"eat": "-1"}}}, "'cleaning.join.eat' is '-1': it must be at least 0"),
        ({"influence": {"correct": "maybe"}}, "'influence.correct' is 'maybe': it must be true or false"),
        ({"input": {"decimal": "x"}}, "'input.decimal' is 'x': it must be '.' or ','"),
        ({"seed": "-1", "sed": "1"}, "unknown setting 'sed' (did you mean 'seed'?)"),
    ],
)
def test_a_refusal_gives_one_cause(values, said):
    assert refusal(Settings, values) == said


@pytest.mark.parametrize(
    ("path", "value", "said"),
    [
        ("slow.interval", "1e-6", "'slow.interval' is '1e-6': it must be at least 0.0001"),
        ("walking.speeds", ["1e300"], "'walking.speeds' holds '1e300': it must be at most 1,000,000"),
        ("start.timing.dealy", "1", "unknown setting 'start.timing.dealy' (did you mean 'delay'?)"),
        ("start.imposed.every", "1e-6", "'start.imposed' would come over 1,000,000 times in 400 s"),
        ("design.duration", "1e9", "over 100,000,000 fixes"),
    ],
)
def test_so_does_that_of_a_herd(path, value, said):
    assert said in refusal(HerdModel, placed(HERD, path.split("."), value))


def test_what_is_too_large_only_together_is_refused_before_it_is_made(tmp_path, capsys):
    (tmp_path / "herd.yaml").write_text(yaml.safe_dump(PLAIN | {"slow": {"interval": 0.001}}))
    for command in ["generate", str(tmp_path / "a")], ["power"]:
        assert main([*command, "--params", str(tmp_path / "herd.yaml"), "--duration", "1e6"]) == 1
        assert "Make it at least 0.1 s" in capsys.readouterr().err
    assert main(["generate", str(tmp_path / "b"), "--pen", "1e-9"]) == 1
    assert "Widen the pen" in capsys.readouterr().err
    with pytest.raises(NotEstimable, match=r"checks\.permutations to 30,000"):
        check_shuffles(100_000, 1000)
    busy = LOG | {"start": {"rate": 1}, "stop": {"rate": 1}, "design": {"duration": 1e8}}
    with pytest.raises(InputError, match=r"would switch about 1\.2e\+09 times"):
        generate_herds(HerdModel(**busy))


@pytest.mark.parametrize("wrong", ["nan", "0", "1e300", "wide"])
def test_a_term_of_ones_own_has_bounds(tmp_path, wrong):
    @dataclass(frozen=True)
    class Lonely(Term):
        acts_on = "rate"
        scale: float = parameter(1.0)

        def factor(self, apart):
            return 1 + apart / self.scale

    values = placed(PLAIN, ("start", "terms"), {"lonely": {"scale": wrong}})
    (tmp_path / "herd.yaml").write_text(yaml.safe_dump(values))
    with pytest.raises(InputError, match=r"in 'lonely', 'scale' is .*: it must be") as caught:
        read_herd(tmp_path / "herd.yaml", [Lonely])
    assert not JARGON.search(str(caught.value))


@pytest.mark.parametrize("name", SHEEP.as_dict())
def test_every_parameter_of_the_paper_has_bounds(tmp_path, capsys, name):
    for wrong in "1e300", "-1e300", "nan", "inf":
        (tmp_path / "p.yaml").write_text(yaml.safe_dump(SHEEP.as_dict() | {name: wrong}))
        with pytest.raises(InputError, match=f"p.yaml: '{name}' is "):
            read_parameters(tmp_path / "p.yaml")
        assert main(["pulse", "--size", "2", "--set", f"{name}={wrong}"]) == 1
        assert f"'{name}' is " in capsys.readouterr().err


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_that_takes_a_number_has_bounds(command, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("herd.yaml").write_text(yaml.safe_dump(PLAIN))
    parser = argparse.ArgumentParser()
    importlib.import_module(f"stopgo.cli.{command}").add_arguments(parser)
    for action in parser._actions:
        assert action.type in (None, Path, int, float), action.dest
        if action.choices or not (action.type in (int, float) or action.metavar in ("N", "X")):
            continue
        assert action.type is None or action.dest in RANGES, action.dest
        flag, herd = action.option_strings[-1], action.dest in ("collars", "effect")
        words = [command, *REQUIRED.get(command, "").split(), *["--params", "herd.yaml"] * herd]
        for wrong in ["1" + "0" * 40, "-2" + "0" * 9, *["nan", "inf"] * (action.type is not int)]:
            assert main([*words, flag, *[wrong] * (4 if action.nargs == 4 else 1)]) == 1
            said = capsys.readouterr().err.splitlines()[-1]
            assert action.dest in said.replace("-", "_") and not JARGON.search(said), said
    assert list(Path().iterdir()) == [Path("herd.yaml")]


@pytest.mark.parametrize(
    ("speed", "frame", "duration"), [(25, 1 / 30, 60), (0.002, 1 / 1000, 2), (0.5, 3600, 3e7)], ids=str
)
def test_termites_in_millimetres_and_a_year_of_collars_are_within_bounds(speed, frame, duration):
    law, walking = {"rate": 0.05 / frame}, {"speeds": [speed], "cohesion": 0.01 / (speed * frame)}
    design = {"sizes": [2], "interval": frame, "duration": duration}
    fixes = generate_herds(HerdModel(start=law, stop=law, walking=walking, design=design))
    steps = fixes.groupby("id", observed=True)[["x", "y"]].diff()
    assert np.hypot(steps["x"], steps["y"]).max() == pytest.approx(speed * frame)


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_any_values_within_the_bounds_run_or_are_refused_under_a_cap_on_memory():
    one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-m", "tests.limits.extremes", "1", "4"],
        capture_output=True,
        text=True,
        cwd=Path(__file__).parents[2],
        env=os.environ | one_thread,
    )
    assert done.returncode == 0, done.stderr
    outcomes = [json.loads(line) for line in done.stdout.splitlines()]
    assert [own for own in outcomes if own[1] == "crashed"] == []
    assert sum(own[1] == "ran" for own in outcomes) > len(outcomes) / 2 > 60
