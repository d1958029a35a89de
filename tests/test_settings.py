"""Settings: their layers, their types, and what is refused."""

import json
from pathlib import Path

import pytest

from stopgo.errors import InputError
from stopgo.schema import Section
from stopgo.settings import Settings, load_settings
from stopgo.stages.catalogue import Listed, load_config, load_studies

SECTIONS = [name for name, value in Settings() if isinstance(value, Section)]


def settings_of(folder, text):
    (folder / "study.yaml").write_text(text)
    return load_settings(folder)


def test_the_shipped_config_changes_no_default():
    root = Path(__file__).parents[1]
    (example,) = load_studies(load_config([root / "config.yaml"], {}), root).values()
    assert example.fault is None
    assert example.settings == load_settings(example.source)


def test_each_layer_overrides_the_one_before_key_by_key(tmp_path):
    texts = {
        "config.yaml": "studies: [a, b]\nseed: 2\nstates: {threshold: 0.1, smoothing: 1, hysteresis: 0.1}",
        "more.yaml": "studies: [herd]\nstates: {threshold: 0.2, smoothing: 2, walking_speed: 2}",
        "data/raw/herd/study.yaml": "states: {threshold: 0.4}",
    }
    (tmp_path / "data/raw/herd").mkdir(parents=True)
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    files = [tmp_path / "config.yaml", tmp_path / "more.yaml"]
    studies = load_studies(load_config(files, {"states": {"threshold": 0.3, "smoothing": 3}}), tmp_path)
    assert list(studies) == ["herd"]
    states = {"threshold": 0.4, "smoothing": 3, "walking_speed": 2, "hysteresis": 0.1}
    assert studies["herd"].settings == Settings(seed=2, states=states)


def test_values_are_read_as_typed(tmp_path):
    settings = settings_of(tmp_path, "seed: 010\nstates: {threshold: 1e-1}\ncleaning: {start: 12:30:00}")
    assert (settings.seed, settings.states.threshold, settings.cleaning.start) == (10, 0.1, "12:30:00")


@pytest.mark.parametrize("text", ["", "# nothing\n", "events:\n  # quorum: 0.8\n"])
def test_commented_lines_leave_the_defaults(tmp_path, text):
    assert settings_of(tmp_path, text) == Settings()


@pytest.mark.parametrize("section", SECTIONS)
def test_a_misspelt_key_is_refused_by_name_in_every_section(tmp_path, section):
    key = next(iter(type(getattr(Settings(), section)).model_fields))
    with pytest.raises(InputError, match=rf"study.yaml: unknown setting '{section}.{key}x' .*'{key}'"):
        settings_of(tmp_path, f"{section}:\n  {key}x: 1")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("evnts: {quorum: 1}", "'evnts' .did you mean 'events'"),
        ("studies: [a]", "unknown setting 'studies'"),
        ("events: {quorum: 80}", "'events.quorum' is '80'"),
        ("events: 0.8", "'events' must hold"),
        ("seed: -1", "'seed' is '-1'"),
        ("states: {threshold: nan}", "'states.threshold' is 'nan'"),
        ("states: {threshold: 2, walking_speed: 1}", "threshold must be below walking_speed"),
        ("simulation: {source: file}", "needs parameters_file"),
        ("seed: 1\nseed: 2", "line 2: 'seed' is given twice"),
    ],
)
def test_a_wrong_value_is_refused_with_its_place(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"study.yaml.*{cause}"):
        settings_of(tmp_path, text)


def test_a_job_is_told_only_what_its_rule_names_and_loses_nothing_on_the_way(tmp_path):
    settings = settings_of(tmp_path, "cleaning: {start: 07:30:00}\nchecks: {replicates: 30}")
    study = Listed(tmp_path, settings)
    assert json.loads(study.job("seed", "checks.replicates")) == {"seed": 1, "checks": {"replicates": 30}}
    assert Settings.model_validate_json(study.job(*Settings.model_fields)) == settings
