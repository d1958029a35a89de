"""The verdict on imitation is held to the time-shift test."""

import numpy as np
import pytest

from stopgo.analysis.paper.imitation import judge_imitation
from stopgo.inference import compare_models
from tests.helpers import bout_of, exact_study


def moody(seed, size=6, duration=3000):
    """Animals that ignore each other. Each has its own pace, and walks and rests of fairly even length."""
    rng, switches = np.random.default_rng(seed), []
    for animal, rest in enumerate(np.geomspace(10, 150, size)):
        times = np.cumsum(rng.gamma(4, [rest / 4, 2.0], (400, 2)))
        switches += [(time, animal) for time in times[times < duration]]
    return bout_of(sorted(switches), (0,) * size, duration, np.arange(size) * 0.1, f"g{seed}")


def test_animals_with_a_pace_of_their_own_fool_the_ranking_and_not_the_verdict():
    studies = [[moody(10 * seed + k) for k in range(4)] for seed in range(6)]
    verdicts = [judge_imitation(bouts, 30, (0, 0), 199, 1) for bouts in studies]
    assert all(compare_models(bouts).imitation["found"].any() for bouts in studies)
    assert sum(bool(verdict.kinds) for verdict in verdicts) <= 1
    for verdict in verdicts:
        assert verdict.overruled == (verdict.synchrony.p_value >= 0.05) == (verdict.chosen == "independent")
        assert verdict.imitation["found"].any() != verdict.overruled
        assert any("time-shift test" in warning for warning in verdict.warnings) == verdict.overruled


@pytest.mark.parametrize("rule", ["ahead_behind", "all"])
def test_true_imitation_passes_both(rule):
    verdict = judge_imitation(exact_study(rule=rule), 30, (0, 0), 199, 1)
    assert (verdict.chosen, verdict.kinds) == (rule, ["start", "stop"])
    assert bool(verdict.warnings) == (rule == "all")
