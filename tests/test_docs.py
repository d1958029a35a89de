"""The manual says what the code does. `python -m tests.test_docs` rewrites the table of settings."""

import importlib
import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from stopgo import Analysis
from stopgo.schema import Section
from stopgo.settings import Settings
from tests.tracks.gaits import pausers

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
HEADING = "## Every setting\n"


def rows(section, prefix=""):
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if isinstance(value, Section):
            yield from rows(value, f"{prefix}{name}.")
        else:
            assert field.description, f"{prefix}{name} needs a description"
            yield f"| `{prefix}{name}` | `{json.dumps(value)}` | {field.description} |\n"


def settings_page():
    introduction = (DOCS / "settings.md").read_text(encoding="utf-8").partition(HEADING)[0]
    header = "| key | default | meaning |\n| --- | --- | --- |\n"
    return f"{introduction}{HEADING}\n{header}{''.join(rows(Settings()))}"


def test_the_settings_page_lists_every_setting():
    assert (DOCS / "settings.md").read_text(encoding="utf-8") == settings_page(), (
        "run python -m tests.test_docs"
    )


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def run_cells(*pages):
    """Run the Python of these pages as one notebook, and return its names."""
    names = {}
    for page in pages:
        for cell in re.findall(r"```python\n(.*?)```", text_of(page), re.S):
            exec(cell, names)
    return names


def test_the_api_page_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = run_cells("docs/api.md")
    assert names["comparison"].chosen == "ahead_behind"
    assert names["fit"].estimates["alpha_A"].covers(names["truth"].alpha_A)
    keys = re.findall(r"`(\w+)", text_of("docs/outputs.md").partition("### summary.json")[2])
    assert set(names["analysis"].to_dict()) - set(keys) == set()


def test_the_tutorial_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "tests/released/1/study", "data/raw/example")  # a smaller one stands in
    names = run_cells("docs/tutorial.md", "docs/model.md")
    assert names["groups"].distance > 0
    assert all(Path(name).is_file() for name in ("report.html", "speed.pdf", "parameters.yaml"))


def test_the_real_study_runs_on_simulated_films_of_its_layout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = Path(re.search(r'Path\("(.*?)"', text_of("docs/termites.md"))[1])
    folder.mkdir(parents=True)
    for pair in range(4):
        fixes = pausers(pair, rest=5, walk=10, spread=0.7, frames=600, size=2)
        film = fixes.pivot(index="time", columns="id", values=["x", "y"]).loc[np.repeat(np.arange(600.0), 6)]
        film = film.set_axis(["x0", "x1", "y0", "y1"], axis=1).reset_index(drop=True)
        film.to_csv(folder / f"170526_163_F_{pair}_tandem-position_set1.csv", index_label="position")
    names = run_cells("docs/termites.md")
    assert set(names["effects"]["level"]) == {"leader", "follower"}
    assert "What makes a difference?" in text_of(tmp_path / "termites.html")


def test_the_tutorial_on_logs_runs_and_finds_what_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lying = run_cells("docs/logs.md")["lying"]
    assert (lying.start.evidence, lying.stop.evidence) == ("fast", "none") and lying.start.strength.covers(5)
    assert "An animal was more likely to begin “lying”" in text_of(tmp_path / "cows.html")


@pytest.fixture(scope="module")
def own_model():
    return run_cells("docs/your-model.md")


def test_the_page_on_ones_own_model_runs_and_statsmodels_gives_back_the_strength(own_model):
    assert own_model["waiting"].influence.start.terms[0].estimate.median == pytest.approx(1.6, rel=0.15)
    observed = own_model["analysis"].influence.start.uncorrected.strength.median
    assert own_model["strength"] == pytest.approx(observed, rel=0.05)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_r_gives_back_the_same_strength(own_model, tmp_path):
    own_model["analysis"].at_risk("start").to_csv(tmp_path / "risk.csv", index=False)
    [recipe] = re.findall(r"```r\n(.*?)```", text_of("docs/your-model.md"), re.S)
    done = subprocess.run(
        ["Rscript", "-"], input=recipe, cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert float(done.stdout.split()[-1]) == pytest.approx(own_model["strength"], rel=0.01)


def test_the_readme_shows_only_python_that_the_tutorial_runs():
    cells = re.findall(r"```python\n(.*?)```", text_of("README.md"), re.S)
    lines = {line.partition("  #")[0] for cell in cells for line in cell.splitlines()}
    assert lines and lines <= set((text_of("docs/tutorial.md") + text_of("docs/termites.md")).splitlines())


@pytest.mark.parametrize(
    "package",
    ["tracks", "events", "inference", "synthetic", "analysis", "report", "influence", "influence.herd"],
)
def test_every_public_name_is_listed(package):
    module, page = importlib.import_module(f"stopgo.{package}"), text_of("docs/api.md")
    assert [name for name in module.__all__ if not (getattr(module, name) and f"`{name}" in page)] == []


def test_every_member_of_an_analysis_is_listed():
    page = text_of("docs/api.md")
    assert [name for name in vars(Analysis) if not name.startswith("_") and f"`{name}" not in page] == []


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(DOCS.glob("*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        headings = (
            re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            if anchor and path.is_file()
            else []
        )
        anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
        if not path.exists() or (anchor and anchor not in anchors):
            broken.append(f"{target}#{anchor}")
    assert broken == []


if __name__ == "__main__":
    (DOCS / "settings.md").write_text(settings_page(), encoding="utf-8")
