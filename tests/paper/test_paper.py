import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from stopgo import model
from stopgo.model import SHEEP
from stopgo.paper import PARTS, SUMMARY, gap, presence, walks
from stopgo.paper.__main__ import main
from stopgo.paper.part import Part

FIGURES = ["2", "3b", "3d", "4", "5ab", "5c", "6", "7", "S1", "S2", "S3"]
DRAFT = ["--effort", "0.02"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gap, "SIZES", (*gap.PAPER_SIZES, 200, 500))
        assert main(["--out", str(folder), *DRAFT]) == 0
    return folder


@pytest.fixture
def copy(folder, tmp_path):
    return shutil.copytree(folder, tmp_path / "copy")


@pytest.mark.long
def test_every_figure_and_movie_is_on_a_page_that_needs_no_network(folder):
    page = (folder / "index.html").read_text(encoding="utf-8")
    links = {link for link in re.findall(r'href="([^"]+)"', page) if not link.startswith("#")}
    assert all((folder / link).stat().st_size > 100 for link in links)
    wanted = {f"fig{number}.{kind}" for number in FIGURES for kind in ("pdf", "svg", "csv")}
    wanted |= {f"movieS{number}.{kind}" for number in range(2, 8) for kind in ("gif", "csv")}
    assert wanted <= {link.split("/")[-1] for link in links}
    assert set(re.findall(r'src="([^:"]*)', page)) == {"data"}
    assert "This is a draft" in page and "is assumed" in page
    for path in folder.glob("*/*.gif"):
        with Image.open(path) as movie:
            assert movie.n_frames > 1


def test_verdicts_follow_what_is_known_independently(folder):
    claims = pd.read_csv(folder / "claims.csv")
    assert not claims.measured.str.contains(r"\bnan\b").any()
    for words, verdict in [
        ("travels as a pulse, at constant speed", "holds"),
        ("is a sech²", "holds"),
        ("near N = 8000", "holds"),
        ("one single pulse", "does not hold"),
        ("integrates to", "does not hold"),
        ("For N = 100, individuals travel", "does not hold"),
        ("fits the observed sheep", "cannot be tested"),
    ]:
        assert claims.verdict[claims.claim.str.contains(words, regex=False)].tolist() == [verdict]


def test_figs_6_and_7_differ_in_the_stopping_rate(folder):
    six, seven = (pd.read_csv(folder / f"sensitivity/fig{number}.csv") for number in (6, 7))
    assert six["a: equal"].to_numpy() == pytest.approx(0.2)
    assert seven["a: equal"].to_numpy() == pytest.approx(0.02 / (0.02 + 0.08 / seven["size"].to_numpy()))


def test_a_part_is_the_same_on_two_cores(folder, tmp_path):
    assert main(["presence", "--out", str(tmp_path), "--cores", "2", *DRAFT]) == 0
    for path in (folder / "presence").iterdir():
        assert (tmp_path / "presence" / path.name).read_bytes() == path.read_bytes(), path.name


def test_the_page_refuses_missing_or_mismatched_parts(copy, capsys):
    summary = copy / "gap" / SUMMARY
    summary.write_text(json.dumps(json.loads(summary.read_bytes()) | {"settings": {"seed": 2}}))
    assert main(["page", "--out", str(copy)]) == 1
    assert "differ in seed" in capsys.readouterr().err
    with pytest.raises(ZeroDivisionError), Part(copy / "gap", "A part that fails"):
        raise ZeroDivisionError
    assert main(["page", "--out", str(copy)]) == 1
    assert "no results for gap" in capsys.readouterr().err


def test_collective_departures_are_counted_on_paper():
    # An aborted start; a departure; a walker that stops and resumes; a collective stop.
    states = np.array([1, 0, 1, 1, 0, 1, 0, 0], bool)
    animals = np.array([0, 0, 0, 1, 1, 1, 0, 1])
    walk = model.Trajectory(np.arange(1.0, 9), animals, states, np.zeros(2), np.zeros(2, bool), 10, 1)
    assert walks.collective_departures(walk) == (1, pytest.approx(0.6))


def test_resampled_groups_shrink_about_their_own_centre():
    (pulse,) = model.steady_pulses(SHEEP, 4)
    drawn = presence.resample(pulse, 4, 250_000, np.random.SeedSequence(1))
    assert drawn.sd == pytest.approx(pulse.sd * np.sqrt(3 / 4), rel=0.005)
    assert drawn.skew == pytest.approx(pulse.skew * (4 - 2) / np.sqrt(4 * 3), abs=0.02)


def test_the_gap_for_a_pair_is_the_exact_one(tmp_path):
    row, pair = gap.compare(Part(tmp_path, "Pair"), SHEEP, [2], 20_000).iloc[0], model.stationary_pair(SHEEP)
    assert abs(row.speed - pair.speed) < 4 * row.speed_se < 0.02 * pair.speed
    assert abs(row.spread - pair.spread) < 4 * row.spread_se < 0.03 * pair.spread


def test_the_power_law_is_recovered():
    sizes = np.array([100.0, 300, 1000, 3000])
    assert gap.power_law(sizes, -0.2 * (sizes / 100) ** -0.7, np.full(4, 1e-3))[:2] == pytest.approx(
        (-0.2, 0.7)
    )


def test_the_workflow_plans_every_part_and_shows_why_a_step_fails(tmp_path):
    def snakemake(*words):
        command = [sys.executable, "-m", "snakemake", "--snakefile", Path(__file__).parents[2] / "Snakefile"]
        return subprocess.run(
            [*command, "--cores", "2", *words], cwd=tmp_path, capture_output=True, text=True
        )

    planned = snakemake("--dry-run", "paper")
    assert all(f"results/paper/{name}" in planned.stdout + planned.stderr for name in (*PARTS, "index.html"))
    for name in PARTS:
        (tmp_path / "results/paper" / name).mkdir(parents=True)
    failed = snakemake("paper")
    assert failed.returncode and "Compute those parts first" in failed.stderr
    assert "Compute those parts first" in (tmp_path / "logs/paper/page.log").read_text()


@pytest.mark.parametrize(
    "flag", [["--effort", "nan"], ["--effort", "1e9"], ["--cores", "0"], ["--seed", "-1"]]
)
def test_a_flag_out_of_range_is_refused(flag, tmp_path, capsys):
    with pytest.raises(SystemExit):
        main(["--out", str(tmp_path), *flag])
    assert f"{flag[0]} is" in capsys.readouterr().err and not list(tmp_path.iterdir())
