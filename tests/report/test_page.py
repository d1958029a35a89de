"""What a whole run's page, tables and figures hold."""

import csv
import re
import shutil
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import stopgo
from stopgo.files import read_json
from stopgo.inference import Estimate
from stopgo.report import write_figures, write_report
from stopgo.report.figures import SETS, movement, predictions
from stopgo.report.figures.style import styled
from stopgo.report.table import Table
from stopgo.words import estimate, number
from tests.report.runs import FORMULA, IDS, REASON, ROOT, findings_of, text_of


def read_table(results, name):
    return pd.read_csv(results / "tables" / f"{name}.csv", encoding="utf-8-sig")


def test_table_1_has_the_studys_estimates_and_the_papers_apart(results):
    table = read_table(results, "table1").set_index("parameter")
    for method in ("regression", "likelihood"):
        for name, value in read_json(results / "summary.json")["estimates"][method].items():
            saved = table.loc[name, [method, f"{method}_low", f"{method}_high"]]
            assert saved.tolist() == pytest.approx(list(value.values()))
            assert " ".join(estimate(Estimate(**value)).split()) in text_of(results, "paper")
    assert table.loc["beta_I", ["paper_sheep", "paper_sheep_low", "paper_sheep_high"]].tolist() == [
        0.48,
        0.31,
        0.65,
    ]
    assert "Regression Likelihood The paper's sheep" in text_of(results, "paper")


def test_the_first_screen_finds_the_imitation_that_was_simulated(results):
    top = text_of(results, "top")
    assert "SIMULATED" in top
    assert "11 groups of 2, 3 or 4 animals" in top
    assert "Yes, when starting" in top
    assert "follows those ahead of it when starting" in top
    assert "Left out: 1 group or animal and 1 event." in top
    size, low, high = re.search(
        r"group of (\d), a standing.*?interval: ([\d.]+) to ([\d.]+)\)", text_of(results)
    ).groups()
    assert float(low) < 1 + 0.3 / (int(size) - 1) ** 0.7 / 0.0055 < float(high)
    assert not re.search("mu_|alpha|beta|gamma|posterior|likelihood|regression|latenc", top)


def test_both_methods_predict_beside_the_observed_distances(results):
    table = read_table(results, "distances").set_index(["source", "size"])
    assert sorted(table.index) == [(method, n) for method in ("likelihood", "regression") for n in (2, 3, 4)]
    assert table.loc["likelihood", "observed"].tolist() == table.loc["regression", "observed"].tolist()
    fed = read_table(results, "predictions")
    assert table.loc["likelihood", "simulated"].tolist() == fed["simulated_distance"].tolist()
    assert (table.loc["regression", "simulated"] != table.loc["likelihood", "simulated"]).all()
    ratio = table["simulated"] / table["observed"]
    assert ratio["likelihood"].between(0.5, 2).all()
    assert not table.loc[ratio.between(1 / 1.5, 1.5), "misses"].any()
    assert table["pulse"].notna().any()
    assert "source: likelihood" in (results / "parameters.yaml").read_text(encoding="utf-8")


def test_the_page_names_the_setting_for_the_other_form_of_stopping(results, tmp_path):
    findings = findings_of(results)
    findings.steps["regression"]["stop_form"]["verdict"] = "mu_I"
    write_report(findings, [], tmp_path / "tables", tmp_path / "report.html")
    assert "likelihood: {spontaneous_stop: mu_I}" in text_of(tmp_path, "paper")


def test_faults_and_what_was_left_out_are_listed(results):
    faults = read_table(results, "faults").set_index("group")
    assert faults.loc[f"'{FORMULA}", ["id", "duplicate"]].tolist() == [f"'{IDS['a2']}", 7]
    assert faults.loc["n2-2", "long_gap"] == 1
    assert "exact duplicates: 7" in text_of(results, "quality")
    assert f"n3-4 all {REASON}" in text_of(results, "quality")
    (event,) = findings_of(results).settings["events"]["exclude"]
    assert re.search(f"{re.escape(event)} [\\d.]+ [\\d.]+ {re.escape(REASON)}", text_of(results, "events"))


def test_control_points_and_records_of_events_only_are_reported(results, tmp_path):
    findings = findings_of(results)
    findings.steps["quality"]["control_residual"] = 0.123
    for group in findings.steps["quality"]["groups"]:
        group["events_only"] = len(group["animals"]) == 3
    write_report(findings, [], tmp_path / "tables", tmp_path / "report.html")
    assert "Control points miss their places by 0.12 m" in text_of(tmp_path, "quality")
    assert "Records of 3 groups covered only events" in text_of(tmp_path, "methods")
    counts = read_table(tmp_path, "event-counts").set_index(["size", "kind"])
    assert np.isnan(counts.loc[(3, "stop"), "per_hour"])
    assert counts.loc[(4, "stop"), "per_hour"] == pytest.approx(counts.loc[(4, "stop"), "complete"] / (4 / 3))


def test_methods_and_provenance_are_the_runs_own(results):
    methods, summary = text_of(results, "methods"), read_json(results / "summary.json")
    threshold = number(summary["states"]["threshold"])
    for fact in (
        "simulated tracks of 11 groups",
        f"{threshold} m/s",
        "199 permutations",
        "seed 7",
        "1 event",
    ):
        assert fact in methods
    assert f"stopgo {stopgo.__version__}" in methods
    assert "e0206817" in methods
    assert summary["provenance"]["inputs"]["tracks.csv"] in text_of(results, "provenance")
    assert all(warning in text_of(results, "provenance") for warning in summary["warnings"])


def test_every_table_is_a_labelled_csv_without_formulas(results):
    shown = re.findall(r'id="table-([\w-]+)"', (results / "report.html").read_text(encoding="utf-8"))
    assert sorted(shown) == sorted(path.stem for path in (results / "tables").iterdir())
    assert len(shown) > 20
    for name in shown:
        with (results / "tables" / f"{name}.csv").open(encoding="utf-8-sig", newline="") as stream:
            for row in csv.DictReader(stream):
                assert "SIMULATED" in row["tracks"]
                assert not any(re.match(r"[=+@]|-\D", cell) for cell in row.values())


@pytest.mark.parametrize("text", ["=1+1", "+1", "-a", "@a", "\t=1", " =1", "\r=1"])
def test_text_is_made_inert_and_numbers_are_not(text):
    saved = Table("", [{"name": text, "other": "a\n=1", "value": -0.5, "none": None}], {}).csv(False)
    assert list(csv.reader(saved.splitlines(keepends=True)))[1:] == [[f"'{text}", "a\n=1", "-0.5", ""]]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ((0.9, 0.5, 1.24), "0.90 [0.50, 1.2]"),
        ((0.502, 0.491, 0.513), "0.502 [0.491, 0.513]"),
        ((-0.46, -1.66, 3.7e-5), "−0.46 [−1.7, 0.000037]"),
        ((712.3, 99.9, 1021.4), "712 [100, 1,021]"),
        ((0.0055, None, None), "0.0055"),
        ((None, 1.0, 2.0), "–"),
    ],
)
def test_estimates_are_rounded_to_what_their_intervals_bear(value, text):
    assert estimate(Estimate(*value)).replace("\xa0", " ") == text


def test_every_figure_is_a_stamped_svg_and_a_pdf_with_a_caption(results):
    captions = (ROOT / "workflow/report/figure.rst").read_text(encoding="utf-8")
    of_logs_and_days = {
        "log",
        "time-budget",
        "activity",
        "herd-bouts",
        "influence-origin",
        "influence-routine",
    }
    assert [name for name in of_logs_and_days if f'"{name}":' not in captions] == []
    for which, figures in SETS.items():
        for name in figures.keys() - of_logs_and_days:
            assert f'"{name}":' in captions
            if name in ("influence-effects", "influence-cues"):  # this study has no covariate or cue
                continue
            stem = results / "figures" / which / name
            words = "".join(ElementTree.parse(stem.with_suffix(".svg")).getroot().itertext())
            assert "SIMULATED tracks" in words
            assert stem.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
            assert f'id="figure-{name}"' in (results / "report.html").read_text(encoding="utf-8")
    assert "Computed from the model" in (results / "figures/model/fig4-pulse.svg").read_text(encoding="utf-8")


def test_names_stay_text_in_figures(results):
    texts = list(ElementTree.parse(results / "figures/data/fig1-coordination.svg").getroot().itertext())
    assert set(IDS.values()) <= set(texts)


def test_figures_draw_the_studys_own_threshold_and_distances(results):
    findings = findings_of(results)
    with styled():
        speed, travel = movement.speed(findings).figure, predictions.travel(findings).figure
    assert speed.axes[0].lines[0].get_xdata()[0] == findings.steps["gait"]["gait"]["threshold"]
    drawn = [line.get_ydata()[-1] for line in travel.axes[2].lines]
    observed = findings.tables["travel"].groupby("size")["distance"].sum() / [4, 3, 4]
    np.testing.assert_allclose(drawn, observed, rtol=0.005)


def test_the_same_findings_give_the_same_bytes(results, tmp_path):
    findings = findings_of(results)
    shutil.copytree(results / "figures/model", tmp_path / "figures/model")
    write_figures(findings, "data", tmp_path / "figures/data")
    write_report(
        findings, sorted((tmp_path / "figures").iterdir()), tmp_path / "tables", tmp_path / "report.html"
    )
    # The page holds every figure and table.
    assert (tmp_path / "report.html").read_bytes() == (results / "report.html").read_bytes()
