"""The first screen says no more than the numbers bear."""

import numpy as np
import pytest

from stopgo.analysis.results.verdicts import clearly_worse
from stopgo.narration.answers import answers, prompted_factor, within_paper
from stopgo.narration.cautions import paper_cautions
from tests.report.runs import findings_of


@pytest.fixture
def findings(results):
    findings = findings_of(results)
    # A herd that failed them would put the findings as observed in place of those that a test changes.
    findings.steps["herd_checks"] = {"reason": "Not checked.", "warnings": []}
    return findings


def said(findings, question, source=answers):
    found = [answer for answer in source(findings) if answer.question.startswith(question)]
    return " ".join(f"{answer.headline} {answer.detail}" for answer in found)


def warned(findings):
    return " ".join(caution.text for caution in paper_cautions(findings))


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
    assert expected in said(findings, "Whom", within_paper)
    assert ("Position errors" in said(findings, "Whom", within_paper)) == (rows[0]["model"] == "all")


@pytest.mark.parametrize(
    ("start", "stop", "headline", "rest"),
    [
        ("selective", "selective", "Yes, when starting and stopping.", "both sudden and local"),
        ("selective", "slow", "Yes, when starting.", "For stops: they do it at the same times"),
        (
            "none",
            "fast",
            "When stopping: either they do, or they share a sudden cue.",
            "For starts: no ",
        ),
        ("slow", "slow", "Not proven", "a cue that changes slowly"),
        ("none", "none", "No sign of it.", "weak influence"),
    ],
)
def test_the_verdict_is_the_rung_that_was_reached(findings, start, stop, headline, rest):
    for kind, evidence in (("start", start), ("stop", stop)):
        findings.steps["influence"][kind]["evidence"] = evidence
        for test in findings.steps["influence"][kind]["tests"] if evidence == "none" else ():
            test.update(p=0.5, passed=False)
    assert said(findings, "Do they").startswith(headline)
    assert rest in said(findings, "Do they")
    # Below `fast`, nothing may be said of following, even by the paper's model.
    follows = [evidence in ("fast", "selective") for evidence in (start, stop)]
    assert [
        f"{who} is " in said(findings, "How strongly") for who in ("standing animal", "walker")
    ] == follows
    assert bool(said(findings, "Whom")) == bool(within_paper(findings)) == any(follows)


def test_a_rule_that_is_not_settled_is_called_a_guess(findings):
    for kind, rule, settled in (("start", "ahead", True), ("stop", "behind", False)):
        findings.steps["influence"][kind].update(evidence="selective", rule=rule, settled=settled)
    assert "those ahead of it when starting, and those behind it when stopping" in said(findings, "Whom")
    assert "best guess for stops;" in said(findings, "Whom")


@pytest.mark.parametrize(
    ("low", "expected"),
    [
        (
            1.5,
            "“diet”. In the animal that responds, “fed”, against “fasted”, multiplies the unprompted rate of "
            "starts by 2 (1.5 to 3).",
        ),
        (0.9, "Nothing clearly does."),
    ],
)
def test_an_effect_is_claimed_only_if_its_interval_leaves_out_one(findings, low, expected):
    same = {"covariate": "diet", "strength": None, "strength_ratio": None, "unit": "group", "replicates": 6}
    findings.steps["influence"]["start"]["effects"] = [
        same | {"level": "fasted", "rate": {"median": 1, "low": 1, "high": 1}},
        same | {"level": "fed", "rate": {"median": 2, "low": low, "high": max(3, 4 / low)}},
    ]
    assert said(findings, "What makes").startswith(expected)


@pytest.mark.parametrize(("p_value", "given"), [(0.03, True), (0.05, False), (None, False)])
def test_the_papers_answers_do_not_outrun_the_time_shift_test(findings, p_value, given):
    comparison = findings.steps["comparison"]
    comparison["synchrony"] = p_value and comparison["synchrony"] | {"p_value": p_value}
    assert bool(within_paper(findings)) == given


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
    assert said(findings, "Does the paper's model").startswith("No.")
    assert "1 of 12 checks: the length of rests." in said(findings, "Does the paper's model")
    assert "rough" in said(findings, "How strongly", within_paper)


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
    assert "can change" not in warned(findings)
    rows[-1]["imitates_stops"] = False
    assert "can change whether the others help to predict stops." in warned(findings)


def test_an_uncorrected_fit_is_flagged(findings):
    assert "not corrected" not in warned(findings)
    findings.steps["likelihood"]["correction"]["applied"] = False
    assert "not corrected" in warned(findings)
