"""The worked examples in the manual do what it says."""

import re
from pathlib import Path
from types import SimpleNamespace

import pytest

import stopgo
from stopgo.cleaning import clean_fixes
from stopgo.cli import main
from stopgo.readers import read_study
from stopgo.settings import Settings, load_settings
from tests.readers.herd import herd
from tests.readers.writers import on_earth

DOCS = Path(__file__).parents[2] / "docs"
MANUAL, FORMATS = ((DOCS / name).read_text(encoding="utf-8") for name in ("your-data.md", "formats.md"))
EXAMPLES = dict(section.split("\n", 1) for section in FORMATS.split("\n### ")[1:])


@pytest.mark.parametrize("title", EXAMPLES)
def test_worked_example(title, tmp_path, capsys):
    blocks = dict(re.findall(r"\n`([^`\n]+)`(?: prints)?:\n\n```\w+\n(.*?)```", EXAMPLES[title], re.S))
    promised = blocks.pop("stopgo check").splitlines()
    for name, text in blocks.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert main(["check", str(tmp_path)]) == 0
    printed = capsys.readouterr().out.splitlines()
    assert [line for line in promised if line not in printed] == [], printed


@pytest.mark.parametrize("text", re.findall(r"```yaml\n(.*?)```", MANUAL + FORMATS, re.S))
def test_all_settings_shown_are_valid(text, tmp_path):
    (tmp_path / "study.yaml").write_text(text, encoding="utf-8")
    assert load_settings(tmp_path).model_fields_set


def test_the_python_examples_read_the_same_herd(tmp_path, monkeypatch):
    folder = tmp_path / "data" / "raw" / "goats"
    folder.mkdir(parents=True)
    for name, own in on_earth(herd()).rename(columns={"stamp": "time"}).groupby("id"):
        own.drop(columns="id").to_csv(folder / f"{name}.csv")
    animals = []

    def only_read(tracks, **sections):  # the rest of the analysis has tests of its own
        settings = Settings(**sections)
        fixes = clean_fixes(read_study(tracks, settings.input), settings.cleaning)
        animals.append(fixes.quality["groups"][0]["animals"])
        return SimpleNamespace(summary=str)

    monkeypatch.setattr(stopgo, "analyse", only_read, raising=False)
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in re.findall(r"```python\n(.*?)```", MANUAL, re.S):
        exec(cell, names)
    assert animals == [["1", "2", "3", "4"]] * MANUAL.count("stopgo.analyse(")
    assert len(names["fixes"].table) == len(names["tracks"])
