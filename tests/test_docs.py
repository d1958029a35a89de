"""The manual says what the code does: its examples run, its reference is current, and it stays short."""

import contextlib
import importlib
import re
import runpy
import shlex
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from stopgo import Analysis
from stopgo.cli import COMMANDS, main
from stopgo.schema import Section
from stopgo.settings import Settings
from stopgo.synthetic import read_herd
from tests.tracks.gaits import pausers

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
BY_HAND = [page for page in PAGES if page.parent.name != "reference"]
NOTEBOOKS = {
    "example": ["tracks", "paper"],
    "sisters": ["hypotheses", "own-model", "planning"],
    "cows": ["logs"],
    "termites": ["writing"],
}


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(language, page):
    return re.findall(rf"```{language}\n(.*?)```", text_of(page), re.S)


def run_notebook(name):
    """Run its pages' Python in turn. tests/readers runs the cells on the goats, and that for NetworkX."""
    names = {}
    for page in NOTEBOOKS[name]:
        for cell in blocks("python", f"docs/guide/{page}.md"):
            if "data/raw/goats" not in cell and "networkx" not in cell:
                exec(cell, names)
    return names


def sections_of(page):
    """The text under each heading, by its anchor."""
    parts = re.split(r"^#+ (.*)", re.sub(r"```.*?```", "", text_of(page), flags=re.S), flags=re.M)
    anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in parts[1::2]]
    return dict(zip(anchors, parts[2::2], strict=True))


def test_the_reference_is_current():
    written = {page.name: text_of(page) for page in (DOCS / "reference").iterdir()}
    assert written == runpy.run_path(str(DOCS / "tools/reference.py"))["pages"](), "run make reference"


def test_every_setting_is_described():
    page = text_of("docs/reference/settings.md")

    def check(section):
        for name, field in type(section).model_fields.items():
            if isinstance(value := getattr(section, name), Section):
                check(value)
            else:
                assert field.description and f"{name}` | {field.description}" in page, name

    check(Settings())


@pytest.mark.parametrize(
    "package",
    ["tracks", "events", "inference", "synthetic", "analysis", "report", "influence", "influence.herd"],
)
def test_every_public_name_is_listed(package):
    module, page = importlib.import_module(f"stopgo.{package}"), text_of("docs/reference/api.md")
    assert [name for name in module.__all__ if f"# stopgo.{package}.{name}\n" not in page] == []


def test_every_member_of_an_analysis_is_listed():
    page = text_of("docs/reference/api.md")
    assert [name for name in vars(Analysis) if name[0] != "_" and f"# Analysis.{name}\n" not in page] == []


def test_the_manual_stays_short():
    words = {page: len(text_of(page).split()) for page in BY_HAND}
    assert sum(count for page, count in words.items() if page.parent.name == "guide") <= 9_000
    assert sum(words.values()) <= 24_000


def test_all_python_is_on_a_page_that_is_run():
    run = {DOCS / f"guide/{page}.md" for pages in NOTEBOOKS.values() for page in pages}
    assert {page for page in BY_HAND[1:] if blocks("python", page)} == run
    assert blocks("python", "README.md") == blocks("python", "docs/guide/tracks.md")[:1]


def test_the_commands_shown_have_those_options():
    lines = [line for page in BY_HAND for cell in blocks("sh", page) for line in cell.splitlines()]
    shown = [line.split() for line in lines if line.startswith("stopgo ")]
    assert shown
    for _, command, *words in shown:
        assert command in COMMANDS
        known = sections_of("docs/reference/commands.md")[f"stopgo-{command}"]
        assert [word for word in words if word[:2] == "--" and not re.search(f"`{word}[ `]", known)] == []


def test_each_figure_of_the_readme_is_in_the_section_that_it_cites():
    def numbers(text):
        return set(re.findall(r"\d+ (?:of|to) \d+|\d+(?:\.\d+)?", " ".join(text.split())))

    claims = re.findall(
        r"^- \[.*?\]\((.*?)#(.*?)\)(.*?)(?=^- |\Z)",
        sections_of("README.md")["how-well-it-works"],
        re.S | re.M,
    )
    assert len(claims) == 3
    for page, anchor, claim in claims:
        assert numbers(claim) and numbers(claim) - numbers(sections_of(page)[anchor]) == set()


def test_the_pages_on_tracks_and_the_papers_method_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "tests/released/1/study", "data/raw/example")  # a smaller one stands in
    names = run_notebook("example")
    assert names["groups"].distance > 0
    assert all(Path(name).is_file() for name in ("report.html", "parameters.yaml"))
    assert names["comparison"].chosen == "ahead_behind"
    assert names["fit"].estimates["alpha_A"].covers(names["truth"].alpha_A)
    keys = re.findall(r"`(\w+)`", sections_of("docs/reference/summary.md")["summary"])
    assert set(names["analysis"].to_dict()) - set(keys) == set()


def test_the_real_study_runs_on_simulated_films_of_its_layout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = Path(re.search(r'Path\("(.*?)"', text_of("docs/guide/writing.md"))[1])
    folder.mkdir(parents=True)
    for pair in range(4):
        fixes = pausers(pair, rest=5, walk=10, spread=0.7, frames=600, size=2)
        film = fixes.pivot(index="time", columns="id", values=["x", "y"]).loc[np.repeat(np.arange(600.0), 6)]
        film = film.set_axis(["x0", "x1", "y0", "y1"], axis=1).reset_index(drop=True)
        film.to_csv(folder / f"170526_163_F_{pair}_tandem-position_set1.csv", index_label="position")
    names = run_notebook("termites")
    assert set(names["effects"]["level"]) == {"leader", "follower"}
    assert "What makes a difference?" in text_of(tmp_path / "termites.html")
    assert Path("speed.pdf").is_file()


def test_the_page_on_logs_runs_and_finds_what_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lying = run_notebook("cows")["lying"]
    assert (lying.start.evidence, lying.stop.evidence) == ("fast", "none") and lying.start.strength.covers(5)
    assert "An animal was more likely to begin “lying”" in text_of(tmp_path / "cows.html")


@pytest.fixture(scope="module")
def sisters(tmp_path_factory):
    page = "docs/guide/hypotheses.md"
    with contextlib.chdir(tmp_path_factory.mktemp("sisters")):
        Path("sisters.yaml").write_text(blocks("yaml", page)[0], encoding="utf-8")
        assert main(shlex.split(blocks("sh", page)[0])[1:]) == 0
        return SimpleNamespace(**run_notebook("sisters"))


def test_the_page_on_kin_finds_the_sisters_weight(sisters):
    [weight] = [own for own in sisters.analysis.influence.start.weights if own.level == "yes"]
    assert weight.ratio.low > 1 and weight.ratio.covers(10)
    assert sisters.larger["extrapolated"].all()


def test_the_page_on_ones_own_model_runs_and_statsmodels_gives_back_the_strength(sisters):
    assert sisters.waiting.influence.start.terms[0].estimate.median == pytest.approx(1.6, rel=0.15)
    observed = sisters.analysis.influence.start.uncorrected.strength.median
    assert sisters.strength == pytest.approx(observed, rel=0.05)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_r_gives_back_the_same_strength(sisters, tmp_path):
    sisters.risk.to_csv(tmp_path / "risk.csv", index=False)
    [recipe] = blocks("r", "docs/guide/own-model.md")
    done = subprocess.run(
        ["Rscript", "-"], input=recipe, cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert float(done.stdout.split()[-1]) == pytest.approx(sisters.strength, rel=0.01)


def test_the_herd_for_planning_is_valid(tmp_path):
    [text] = blocks("yaml", "docs/guide/planning.md")
    (tmp_path / "herd.yaml").write_text(text, encoding="utf-8")
    assert read_herd(tmp_path / "herd.yaml").start.strength == 12


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    broken = []
    for target, anchor in set(re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page))):
        path = page.parent / target if target else page
        if not path.exists() or (anchor and anchor not in sections_of(path)):
            broken.append(f"{target}#{anchor}")
    assert broken == []


def test_the_code_names_only_pages_that_exist():
    files = [ROOT / "config.yaml", *ROOT.glob("profiles/*/*.yaml"), *ROOT.glob("stopgo/**/*.py")]
    named = {page for file in files for page in re.findall(r"docs/[\w/-]+\.md", text_of(file))}
    assert named and [page for page in named if not (ROOT / page).is_file()] == []
