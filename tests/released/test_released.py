"""Main, held to what each release offered. `1/` was recorded at 07864e5, on a SIMULATED study."""

import importlib
import json
from pathlib import Path

import pandas as pd
import pytest

import stopgo
from stopgo.model import read_parameters
from stopgo.settings import Settings
from tests.released import record

RELEASE = Path(__file__).parent / "1"
# Another machine's linear algebra can give a sampler other draws. These parts involve none.
EXACT = ("format_version", "study", "simulated", "states", "distance", "events")


def recorded(name):
    return json.loads((RELEASE / f"{name}.json").read_text(encoding="utf-8"))


def leaves(values, path=()):
    if isinstance(values, dict | list) and values:
        for key, value in values.items() if isinstance(values, dict) else enumerate(values):
            yield from leaves(value, (*path, key))
    else:
        yield path, values


@pytest.mark.parametrize("module", recorded("names"))
def test_names_import_and_take_the_same_arguments(module):
    imported = importlib.import_module(module)
    for name, was in recorded("names")[module].items():
        now = record.described(getattr(imported, name))
        if "arguments" in was:
            named = [each for each in was["arguments"] if each[1] == "KEYWORD_ONLY"]
            placed = [each for each in was["arguments"] if each not in named]
            assert now["arguments"][: len(placed)] == placed, name
            assert [each for each in named if each not in now["arguments"]] == [], name
            added = [each for each in now["arguments"] if each not in was["arguments"]]
            assert [each for each in added if each[2] == "required"] == [], name
        assert set(was.get("members", ())) <= set(now.get("members", ())), name


def test_commands_keep_their_flags():
    commands = record.flags()
    for command, flags in recorded("flags").items():
        for flag, now in commands[command].items():
            assert not now["required"] or flags[flag]["required"], (command, flag)
        for flag, was in flags.items():
            now = commands[command][flag]
            assert was["required"] or now["default"] == was["default"], (command, flag)
            assert set(was["choices"]) <= set(now["choices"]), (command, flag)


def test_settings_keep_their_names_and_defaults():
    now = dict(leaves(Settings().model_dump(mode="json")))
    was = dict(leaves(recorded("settings")))
    assert {key: now[key] for key in was} == was


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    record.run(RELEASE / "study", folder)
    return folder


def test_a_run_writes_the_same_files_with_the_same_columns(out):
    now = record.layout(out)
    for file, columns in recorded("layout").items():
        assert [column for column in now[file] if column in columns] == columns, file


@pytest.mark.parametrize("name", record.KEPT)
def test_the_tables_hold_the_same_values(out, name):
    was, now = (pd.read_csv(folder / f"{name}.csv") for folder in (RELEASE, out / "data/processed/study"))
    pd.testing.assert_frame_equal(now[was.columns], was, rtol=1e-6)


def test_the_summary_keeps_its_keys_and_its_numbers(out):
    was, now = recorded("summary"), json.loads((out / "results/study/summary.json").read_text("utf-8"))
    values = dict(leaves(now))
    for path, value in leaves(was):
        if path[0] in EXACT:
            assert values[path] == (pytest.approx(value, rel=1e-6) if isinstance(value, float) else value), (
                path
            )
        elif path[0] != "warnings":
            assert path in values
    for method, estimates in was["estimates"].items():
        for name, estimate in estimates.items():
            width = estimate["high"] - estimate["low"]
            assert now["estimates"][method][name] == pytest.approx(estimate, abs=width / 5), (method, name)
    assert now["comparison"]["chosen"] == was["comparison"]["chosen"]
    assert now["parameters"]["source"] == was["parameters"]["source"] == "regression"


def test_its_parameters_file_opens_whole():
    assert (
        read_parameters(RELEASE / "parameters.yaml").as_dict()
        == recorded("summary")["parameters"]["parameters"]
    )


def test_analyse_gives_the_workflows_summary_and_page(out, tmp_path):
    analysis = stopgo.analyse(RELEASE / "study")
    assert analysis.to_dict() == json.loads((out / "results/study/summary.json").read_text("utf-8"))
    assert (
        analysis.report(tmp_path / "a.html").read_bytes() == (out / "results/study/report.html").read_bytes()
    )
