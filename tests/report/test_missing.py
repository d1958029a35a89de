"""A study that cannot give everything still gets a page, which says why."""

import re

import numpy as np
import pytest

from stopgo.files import read_json
from stopgo.model import SHEEP, write_parameters
from stopgo.report import write_report
from tests.report.runs import ANALYSIS, findings_of, generated, run, text_of


def test_a_group_that_never_moves_gets_its_tracks_and_no_estimates(motionless):
    page = text_of(motionless)
    assert "No: standing and walking cannot be told apart." in text_of(motionless, "top")
    assert findings_of(motionless).steps["gait"]["reason"] in text_of(motionless, "states")
    assert "Fig 1." in page
    assert "so no rates were estimated" in text_of(motionless, "methods")
    assert not re.search(r"Table 1|SIMULATED|0\.0055|\b(nan|None)\b", page)
    assert "SIMULATED" not in (motionless / "figures/data/speed.svg").read_text(encoding="utf-8")


def test_a_lone_animal_has_no_one_to_imitate(tmp_path):
    fixes, _ = generated(sizes=(2,), groups=(1,))
    results = run(tmp_path, "lone", fixes[fixes["id"] == "a1"])
    assert "These data cannot tell. No group has a continuous record of two" in text_of(results, "top")
    assert "Nothing was simulated" in text_of(results, "predictions")
    assert "Table 1" not in text_of(results)


def test_a_short_record_with_scored_states_and_a_parameters_file(tmp_path):
    fixes, truth = generated(sizes=(5,), groups=(1,), duration=400, seed=2)
    write_parameters(tmp_path / "own.yaml", SHEEP.replace(alpha_A=0.123))
    results = run(
        tmp_path,
        "short",
        fixes.assign(state=np.where(truth["moving"], "on", "off")),
        input={"columns": {"state": "state"}, "walking": ["on"], "stopped": ["off"]},
        events={"quorum": 0.8},
        likelihood={"min_switches": 500},
        simulation={"parameters_file": str(tmp_path / "own.yaml")},
    )
    assert "These data cannot tell." in text_of(results, "top")
    assert "a parameters file, not estimates from this study" in text_of(results)
    assert "supplied with the data" in text_of(results, "states")
    assert "at least 80 % of the group" in text_of(results, "methods")
    assert "emcee" not in text_of(results, "methods")
    assert text_of(results, "likelihood").count("needs 500 starts") == 1
    assert "for the reason given above" in text_of(results, "rules")
    assert "0.123" in text_of(results, "predictions")
    assert "Fig 4." in text_of(results, "predictions")


def test_independent_animals_are_not_said_to_imitate(tmp_path):
    fixes, _ = generated(SHEEP.uncoupled(), sizes=(3,), groups=(4,))
    run(tmp_path, "apart", fixes, ANALYSIS, likelihood={"correct": False})
    results = tmp_path / "results/apart"
    write_report(findings_of(results), [], results / "tables", results / "report.html")
    assert "No sign of it." in text_of(results, "top")
    assert not re.search("How strongly|Whom do they follow", text_of(results, "top"))
    at_prior = read_json(results / "summary.json")["likelihood"]["at_prior"]
    assert text_of(results, "likelihood").count("left at its prior") == len(at_prior) > 0
    assert "were not corrected" in text_of(results, "methods")


@pytest.mark.parametrize(
    ("step", "section"),
    [
        ("regression", "paper"),
        ("likelihood", "likelihood"),
        ("calibration", "calibration"),
        ("comparison", "rules"),
        ("checks", "fit"),
        ("sweep", "fit"),
        ("leaders", "leaders"),
        ("feed", "predictions"),
        ("simulation", "predictions"),
        ("density", "predictions"),
    ],
)
def test_any_one_step_may_be_missing(results, tmp_path, step, section):
    findings = findings_of(results)
    for name in (step, "simulation", "density") if step == "feed" else (step,):
        findings.steps[name] = {"reason": "Not this time.", "warnings": []}
    write_report(findings, [], tmp_path / "tables", tmp_path / "report.html")
    assert "Not this time." in text_of(tmp_path, section)
    assert text_of(tmp_path).count("Not this time.") == 1
