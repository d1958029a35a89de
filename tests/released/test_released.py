"""Main, held to what each release offered. `1/` was recorded at 07864e5 and `2/` at e8b5d49.

Both studies are SIMULATED: the first from the paper's model, and the second from who prompts whom.
"""

import importlib
import json
from pathlib import Path

import pandas as pd
import pytest

import stopgo
from stopgo.analysis.results import PARTS
from stopgo.files import read_yaml
from stopgo.model import read_parameters
from stopgo.settings import Settings
from stopgo.synthetic import generate_herds, read_herd
from tests.released import record

FIRST, SECOND = RELEASES = [Path(__file__).parent / number for number in "12"]
# Another machine's linear algebra can give a sampler other draws. These parts involve none.
EXACT = ("format_version", "study", "simulated", "states", "distance", "events")
RUN = pytest.mark.parametrize("release", [pytest.param(FIRST, marks=pytest.mark.long), SECOND], ids="12")


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def leaves(values, path=()):
    if isinstance(values, dict | list) and values:
        for key, value in values.items() if isinstance(values, dict) else enumerate(values):
            yield from leaves(value, (*path, key))
    else:
        yield path, values


def near(estimate, share):
    return pytest.approx(estimate, abs=share * (estimate["high"] - estimate["low"]))


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def outs(tmp_path_factory):
    """A run of today's workflow on each release's study, made when it is first asked for."""

    class Runs(dict):
        def __missing__(self, release):
            folder = tmp_path_factory.mktemp("released")
            record.run(release / "study", folder)
            return self.setdefault(release, folder)

    return Runs()


@pytest.fixture
def out(outs, release):
    return outs[release]


def test_names_import_and_take_the_same_arguments(release):
    for module, names in recorded(release, "names").items():
        imported = importlib.import_module(module)
        for name, was in names.items():
            now = record.described(getattr(imported, name))
            if "arguments" in was:
                named = [each for each in was["arguments"] if each[1] in ("KEYWORD_ONLY", "VAR_KEYWORD")]
                placed = [each for each in was["arguments"] if each not in named]
                assert now["arguments"][: len(placed)] == placed, name
                assert [each for each in named if each not in now["arguments"]] == [], name
                added = [each for each in now["arguments"] if each not in was["arguments"]]
                assert [each for each in added if each[2] == "required"] == [], name
            assert set(was.get("members", ())) <= set(now.get("members", ())), name


def test_commands_keep_their_flags(release):
    commands = record.flags()
    for command, flags in recorded(release, "flags").items():
        for flag, now in commands[command].items():
            assert not now["required"] or flags[flag]["required"], (command, flag)
        for flag, was in flags.items():
            now = commands[command][flag]
            assert was["required"] or now["default"] == was["default"], (command, flag)
            assert set(was["choices"]) <= set(now["choices"]), (command, flag)


def test_settings_keep_their_names_and_defaults(release):
    now = dict(leaves(Settings().model_dump(mode="json")))
    was = dict(leaves(recorded(release, "settings")))
    assert {key: now[key] for key in was} == was


@RUN
def test_a_run_writes_the_same_files_with_the_same_columns(out, release):
    now = record.layout(out)
    for file, columns in recorded(release, "layout").items():
        assert [column for column in now[file] if column in columns] == columns, file


@pytest.mark.parametrize("name", record.KEPT)
@RUN
def test_the_tables_hold_the_same_values(out, release, name):
    was, now = (pd.read_csv(folder / f"{name}.csv") for folder in (release, out / "data/processed/study"))
    pd.testing.assert_frame_equal(now[was.columns], was, rtol=1e-6)


@RUN
def test_the_summary_keeps_its_keys_and_its_numbers(out, release):
    was, now = recorded(release, "summary"), recorded(out / "results/study", "summary")
    values = dict(leaves(now))
    for path, value in leaves(was):
        if path[0] in EXACT:
            assert values[path] == (pytest.approx(value, rel=1e-6) if isinstance(value, float) else value), (
                path
            )
        elif path[0] not in ("warnings", "cautions"):
            assert path in values
    for method, estimates in was["estimates"].items():
        for name, estimate in (estimates or {}).items():
            assert now["estimates"][method][name] == (estimate and near(estimate, 1 / 5)), (method, name)
    assert now["comparison"]["chosen"] == was["comparison"]["chosen"]
    assert now["parameters"]["source"] == was["parameters"]["source"]


@pytest.mark.parametrize("kind", ["start", "stop"])
def test_who_prompts_whom_is_found_as_it_was(outs, kind):
    was, now = (recorded(at, "summary")["influence"][kind] for at in (SECOND, outs[SECOND] / "results/study"))
    # These come from the real switches alone, and the rest from simulated herds as well.
    observed = (
        "evidence",
        "rule",
        "settled",
        "shape",
        "power",
        "switches",
        "tests",
        "ranking",
        "uncorrected",
    )
    values = dict(leaves(now))
    for end in "low", "high":  # that interval left out the chance in the cascades and the animals
        old, new = was["uncorrected"]["prompted"].pop(end), now["uncorrected"]["prompted"]
        assert 1 <= (new[end] - new["median"]) / (old - new["median"]) < 3
    for path, value in leaves({key: was[key] for key in observed}):
        assert values[path] == (
            pytest.approx(value, rel=1e-3, abs=1e-3) if isinstance(value, float) else value
        )
    for name in "strength", "reach", "prompted":
        assert now[name] == (was[name] and near(was[name], 1 / 3)), name
    for old, new in zip(was["effects"], now["effects"], strict=True):
        for name in "rate", "strength_ratio":
            assert new[name] == pytest.approx(old[name], rel=1e-3)


def test_the_pairs_and_the_herd_file_are_as_they_were(outs):
    results = outs[SECOND] / "results/study"
    was, now = (pd.read_csv(folder / "pairs.csv") for folder in (SECOND, results))
    pd.testing.assert_frame_equal(now[was.columns], was, rtol=1e-3)
    was, now = (read_yaml(folder / "herd.yaml") for folder in (SECOND, results))
    for kind in "start", "stop":
        assert now[kind].keys() == was[kind].keys() and now[kind]["spreads"] == was[kind]["spreads"]
    # The noise no longer takes in steady drift.
    for memory, sd in was["design"].pop("noise").items():
        assert float(now["design"]["noise"][memory]) == pytest.approx(float(sd), rel=0.1)
    assert was["design"].items() <= now["design"].items() and now["walking"].keys() == was["walking"].keys()


def test_its_parameters_file_opens_whole(release):
    handed_on = recorded(release, "summary")["parameters"]["parameters"]
    assert read_parameters(release / "parameters.yaml").as_dict() == handed_on


def test_its_herd_file_opens_whole_and_can_be_simulated():
    model, was = read_herd(SECOND / "herd.yaml"), read_yaml(SECOND / "herd.yaml")
    assert (model.start.rule, model.start.reach) == ("near", float(was["start"]["reach"]))
    assert generate_herds(model).groupby("group", observed=True)["id"].nunique().tolist() == [5] * 4


def test_its_stored_fit_opens_whole():
    was = recorded(SECOND, "influence")
    fit = PARTS["influence"].load(was)
    assert fit.start.law.rule.reach == was["start"]["law"]["rule"]["reach"] > 0
    assert fit.fitted.herd.stop.strengths.tolist() == was["fitted"]["herd"]["stop"]["strengths"]


def test_analyse_gives_the_workflows_summary_and_page(outs, tmp_path):
    analysis, out = stopgo.analyse(SECOND / "study"), outs[SECOND]
    assert analysis.to_dict() == recorded(out / "results/study", "summary")
    assert (
        analysis.report(tmp_path / "a.html").read_bytes() == (out / "results/study/report.html").read_bytes()
    )
