"""The first screen says no more than the numbers bear."""

import numpy as np
import pytest

from stopgo.analysis.answers import answers, prompted_factor
from stopgo.analysis.cautions import cautions
from stopgo.analysis.imitation import clearly_worse
from tests.report.runs import findings_of


@pytest.fixture
def findings(results):
    return findings_of(results)


def said(findings, question):
    found = [answer for answer in answers(findings) if answer.question.startswith(question)]
    return " ".join(f"{answer.headline} {answer.detail}" for answer in found)


def warned(findings):
    return " ".join(caution.text for caution in cautions(findings))


@pytest.mark.parametrize(
    ("behind", "expected"),
    [
        ({"ahead_behind": 0, "no_inhibition": 5, "all": 30}, "As in the paper"),
        ({"ahead_behind": 0, "all": 19}, "cannot settle it. The paper's rule comes first"),
        ({"all": 0, "ahead_behind": 19}, "cannot settle it. The best guess is that they copy the others"),
        ({"all": 0, "ahead_behind": 21}, "Not as in the paper. The best rule is that they copy the others"),
        ({"all": 0, "reversed": 5, "ahead_behind": 21}, "which rule they do follow is not settled"),
    ],
)
def test_a_rule_wins_only_by_two_standard_errors(findings, behind, expected):
    rows = [{"model": name, "behind": gap, "se": 10 * bool(gap)} for name, gap in behind.items()]
    findings.steps["comparison"].update(ranking=rows, chosen=rows[0]["model"])
    assert expected in said(findings, "Whom")
    assert ("Position errors" in said(findings, "Whom")) == (rows[0]["model"] == "all")


@pytest.mark.parametrize(
    ("gains", "expected"),
    [
        ((9, 9), "Yes, when starting and stopping."),
        ((9, 2.5), "Probably, when starting and stopping."),
        ((1, 9), "For starts there is no clear sign."),
        ((1, 1), "No clear sign of it."),
    ],
)
def test_imitation_is_as_sure_as_its_weakest_evidence(findings, gains, expected):
    for row, gain in zip(findings.steps["comparison"]["imitation"], gains, strict=True):
        row.update(gain=gain, se=1, found=gain > 2)
    assert expected in said(findings, "Do they")
    assert ("set off" in said(findings, "How strongly")) == (gains[0] > 2)
    assert ("outside cue" in said(findings, "Do they")) == (max(gains) > 2)


@pytest.mark.parametrize(
    ("p_value", "headline"),
    [(0.01, "Yes"), (0.03, "Probably"), (0.05, "No clear sign"), (None, "No clear sign")],
)
def test_no_answer_outruns_the_time_shift_test(findings, p_value, headline):
    comparison = findings.steps["comparison"]
    comparison["synchrony"] = p_value and comparison["synchrony"] | {"p_value": p_value}
    assert said(findings, "Do they").startswith(headline)
    for question in ("How strongly", "Whom"):
        assert bool(said(findings, question)) == (headline != "No clear sign")


def test_a_gap_that_is_only_rounding_is_a_tie():
    assert not clearly_worse(behind=5e-15, se=1e-15)


def test_strength_follows_the_rate_law():
    draws = {"mu_I_star": [0.08], "alpha_I": [0.4], "beta_I": [1.0], "gamma_I": [2.0]}
    draws = {name: np.array(values) for name, values in draws.items()}
    assert prompted_factor(draws, "stop", 2, 4).median == pytest.approx((0.02 + 0.4 * 2 / 4) / 0.02)


def test_a_failed_check_is_named_and_tempers_the_rest(findings):
    checks = findings.steps["checks"]
    for row in checks["statistics"]:
        row["verdict"] = "fails" if row["name"] == "rest_duration" else "ok"
    checks["fits"] = False
    assert said(findings, "Does the model").startswith("No.")
    assert "1 of 12 checks: the length of rests." in said(findings, "Does the model")
    assert "rough" in said(findings, "How strongly")


def test_predictions_that_miss_the_distance_are_flagged(findings):
    simulation = findings.steps["simulation"]
    for seen, own in zip(simulation["observed"], simulation["groups"], strict=True):
        own["distance"] = 1.1 * seen["observed"]
    assert "miss the distance" not in warned(findings)
    simulation["groups"][1]["distance"] *= 5
    assert "miss the distance covered by groups of 3:" in warned(findings)


def test_a_conclusion_that_the_sweep_changes_is_flagged(findings):
    rows = findings.steps["sweep"]["table"]
    for row in rows:
        row.update(chosen="all", imitates_starts=True, imitates_stops=True)
    assert "can change the answer" not in warned(findings)
    rows[-1]["imitates_stops"] = False
    assert "can change the answer on imitation of stops." in warned(findings)


def test_an_uncorrected_fit_is_flagged(findings):
    assert "not corrected" not in warned(findings)
    findings.steps["likelihood"]["correction"]["applied"] = False
    assert "not corrected" in warned(findings)
