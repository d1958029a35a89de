import pytest

from stopgo.inference import compare_models
from stopgo.model import SHEEP
from stopgo.synthetic import Design
from tests.helpers import exact_study, simulated


@pytest.mark.parametrize(
    ("parameters", "rule", "chosen"),
    [
        (SHEEP, "ahead_behind", "ahead_behind"),
        (SHEEP, "all", "all"),
        (SHEEP, "reversed", "reversed"),
        (SHEEP.replace(alpha_A=0.15, gamma_A=0, gamma_I=0), "ahead_behind", "no_inhibition"),
        (SHEEP.uncoupled(), "ahead_behind", "independent"),
        (SHEEP.uncoupled().replace(mu_I=0.03), "ahead_behind", "independent"),
    ],
)
def test_the_generating_rule_is_chosen(parameters, rule, chosen):
    comparison = compare_models(exact_study(parameters, rule))
    assert comparison.chosen == chosen
    assert comparison.imitation["found"].tolist() == [chosen != "independent"] * 2


def test_a_small_study_with_one_busy_group_still_shows_imitation():
    _, seen = simulated(SHEEP, Design(sizes=(2, 4, 6), groups=(2,), duration=600))
    assert compare_models(seen.bouts).imitation["found"].all()


def test_imitation_of_starts_alone_is_told_apart():
    assert compare_models(exact_study(SHEEP.replace(alpha_I=0, mu_I=0.1))).imitation["found"].tolist() == [
        True,
        False,
    ]
