"""The compiled herd, against closed forms, its slow twin and the paper's exact simulator."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import cumulative_trapezoid

from stopgo.errors import NotEstimable
from stopgo.influence import Response, Rule, Term
from stopgo.influence.herd import Herd, Movement, simulate_herd, simulation
from stopgo.influence.terms.cues import Cued
from stopgo.influence.terms.number import Number
from stopgo.influence.terms.spacing import Spaced
from stopgo.influence.terms.timing import Fading
from stopgo.influence.terms.traits import Trait
from stopgo.model import SHEEP, simulate
from tests.herd.twin import law, plain_herds

STRAIGHT = Movement(np.array([1.0]))
WINDING = Movement(np.array([0.3, 0.6]), cohesion=0.15, straying=0.5, straying_time=4, bending=0.02)


def scattered(size, width=3.0):
    return np.random.default_rng(0).normal(0, width, (size, 2)) @ [1, 1j]


def run(herd, place, frames, interval=1.0, seed=1, **options):
    rng = np.random.default_rng(seed)
    return simulate_herd(herd, place, np.zeros(len(place), bool), frames, interval, rng, **options)


def term(acts_on, factor):
    return type("Own", (Term,), {"acts_on": acts_on, "factor": staticmethod(factor)})()


def gaps(ours, theirs):
    """Between the means over the first axis, in standard errors."""
    return abs(stats.ttest_ind(ours, theirs, equal_var=False).statistic)


@pytest.mark.parametrize("interval", [0.5, 20])
def test_animals_that_ignore_each_other_are_a_markov_chain_at_any_frame_rate(interval):
    herd = Herd(law(10, 0.1), law(10, 0.3), STRAIGHT)
    made = run(herd, scattered(10), int(20_000 / interval), interval)
    assert made.walking.mean() == pytest.approx(0.25, abs=0.012)
    assert made.switches.mean() / 20_000 == pytest.approx(0.075, rel=0.03)
    assert (made.place[-1] - made.place[0]).mean() == pytest.approx(5000, rel=0.04)
    assert not made.prompted.any()


def test_rests_last_as_the_memory_says():
    herd = Herd(law(1, 0.1, memory=[(1, 0.05), (5, 3), (30, 0.5)]), law(1, 0.2), STRAIGHT)
    changes = np.flatnonzero(np.diff(run(herd, [0j], 600_000, 0.05).walking[:, 0]))
    ages = np.linspace(0, 400, 40_000)
    ended = 1 - np.exp(-cumulative_trapezoid(herd.start.memory(ages), ages, initial=0))
    assert stats.kstest(np.diff(changes)[1::2] * 0.05, lambda age: np.interp(age, ages, ended)).pvalue > 0.001


def test_the_prompted_are_those_that_the_unprompted_rate_leaves_over():
    made = run(Herd(law(6, 0.02, Rule(), 9), law(6, 0.1), STRAIGHT), scattered(6), 40_000)
    unprompted = (made.switches - made.prompted)[0].sum()
    assert unprompted == pytest.approx(0.02 * (~made.walking).sum(), rel=0.07)
    assert made.prompted[0].sum() > unprompted


@pytest.mark.parametrize(
    ("rule", "options"),
    [
        (Rule("near", reach=1.5), {"memory": [(1, 0.2), (4, 3), (20, 1)]}),
        (Rule("near", nearest=2), {"response": Response(power=2)}),
        (Rule("ahead", side=1), {"habits": np.array([0.5, 1, 1, 2, 1])}),
        (Rule("behind", side=-1, own_heading=True), {}),
        (Rule("leader", sway=np.array([8.0, 1, 1, 1, 1])), {"habits": np.array([3, 1, 1, 1, 1])}),
        (Rule(), {"strength": 0.2}),
        (Rule(), {"added": (term("rate", lambda behind: 1.4**behind),)}),
        (Rule(), {"added": (term("rate", lambda apart, time: (1 + apart) * np.exp(-time / 15)),)}),
        (Rule(), {"added": (term("rate", lambda off_centre, others: others / (0.5 + off_centre)),)}),
        (Rule(), {"added": (term("weight", lambda bearing: np.exp(3 * np.sin(np.radians(bearing)))),)}),
        (Rule(), {"added": (term("weight", lambda distance, rank: distance**2 * (rank + 1)),)}),
        (Rule("near", reach=4.0), {"added": (term("weight", lambda ahead, left: np.exp(ahead - left / 2)),)}),
        (Rule(), {"strength": 30, "added": (Fading(1.55, 2.0, 0.05), Number(2, 1.7))}),
        (
            Rule(),
            {
                "added": (
                    Spaced("apart", (1, 3, 6), applies=(True, False) * 2 + (True,), factors=(0.2, 1, 4)),
                )
            },
        ),
        (
            Rule(),
            {
                "added": (
                    Trait("kin", "tie", tuple(map(tuple, np.eye(5, k=1))), ("no", "yes"), factors=(1, 30)),
                )
            },
        ),
        (Rule(), {"added": (Cued((0, 4, 8), (10,), every=20, factors=(1, 6, 1)),)}),
    ],
)
def test_every_rule_agrees_with_the_slow_twin(rule, options):
    herd = Herd(law(5, 0.04, rule, **{"strength": 8} | options), law(5, 0.08, rule, 4), WINDING)
    place = scattered(5)
    counts, ends = plain_herds(herd, place, 40, 0.1, 500, np.random.default_rng(1))
    runs = [run(herd, place, 161, 0.25, seed) for seed in range(1000)]
    ours, our_ends = np.array([own.switches for own in runs]), np.array([own.place[-1] for own in runs])
    assert gaps(ours, counts.swapaxes(0, 1)).max() < 4
    assert gaps(our_ends.real, ends.real).max() < 4
    assert gaps(our_ends.std(axis=1), ends.std(axis=1)) < 4


@pytest.mark.parametrize("size", [2, 4, 8])
def test_the_papers_terms_on_a_line_agree_with_the_exact_simulator(size):
    def paper(side, mu, alpha, beta, gamma):
        return law(
            size, mu, Rule(side=side), 1 + alpha * (size - 1) ** beta / mu, None, Response(beta, gamma)
        )

    start = paper(1, SHEEP.mu_A, SHEEP.alpha_A, SHEEP.beta_A, SHEEP.gamma_A)
    stop = paper(-1, SHEEP.spontaneous_stop(size), SHEEP.alpha_I, SHEEP.beta_I, SHEEP.gamma_I)
    runs = [run(Herd(start, stop, STRAIGHT), np.zeros(size), 61, 10.0, seed) for seed in range(800)]
    ends, exact = np.array([own.place[-1] for own in runs]), simulate(SHEEP, size, 600, 20_000, 1)
    assert not ends.imag.any()
    for ours, theirs in (
        (ends.real.mean(axis=1), exact.distance),
        (ends.real.var(axis=1), exact.spread**2),
        ([own.switches.sum() for own in runs], exact.switches / exact.replicates),
    ):
        assert np.mean(ours) == pytest.approx(theirs, abs=4 * stats.sem(ours))


@pytest.mark.parametrize(
    ("rule", "stop_strength", "response"),
    [
        (Rule("near", reach=1.0), 4, Response()),
        (Rule("near", reach=3.0, sway=np.geomspace(0.1, 30, 120)), 0.2, Response(power=2)),
        (Rule("near", nearest=3), 4, Response()),
    ],
)
def test_the_grid_changes_nothing_even_when_the_herd_outgrows_it(rule, stop_strength, response, monkeypatch):
    herd = Herd(
        law(120, 0.03, rule, 8),
        law(120, 0.05, rule, stop_strength, None, response),
        Movement(np.array([1.5]), straying=3.0, straying_time=50),
    )
    gridded = run(herd, scattered(120, 6), 300)
    monkeypatch.setattr(simulation, "_FEWEST_FOR_GRID", 1000)
    assert np.array_equal(gridded.place, run(herd, scattered(120, 6), 300).place)
    assert gridded.prompted.sum() > 500


def test_a_seed_fixes_the_herd_and_units_change_nothing():
    rule = Rule("near", reach=2.0)
    herd = Herd(law(5, 0.05, rule, 6, slow=0.5), law(5, 0.1), WINDING)
    small = replace(
        WINDING, speeds=WINDING.speeds / 64, cohesion=WINDING.cohesion * 64, bending=WINDING.bending * 64
    )
    tiny = Herd(replace(herd.start, rule=replace(rule, reach=2 / 64)), herd.stop, small)
    made = run(herd, scattered(5), 500)
    assert run(tiny, scattered(5) / 64, 500).place * 64 == pytest.approx(made.place)
    assert not np.array_equal(made.walking, run(herd, scattered(5), 500, seed=2).walking)


def test_walls_hold_the_herd_and_it_does_not_stick_to_them():
    herd = Herd(law(5, 0.2), law(5, 0.05), WINDING)
    distance = abs(run(herd, scattered(5, 1), 5000, walls=np.full(16, 10.0)).place)
    assert 9.9 < distance.max() < 10.25 and np.median(distance) < 9


def test_a_term_that_runs_away_is_refused_and_does_not_hang():
    added = (term("rate", lambda time: np.exp(time)),)
    with pytest.raises(NotEstimable, match="too high"):
        run(Herd(law(2, 0.1, added=added), law(2, 0.1), STRAIGHT), scattered(2), 2000)


def test_rates_too_high_to_compute_are_refused():
    with pytest.raises(NotEstimable, match="too high"):
        run(Herd(law(2, 1e6), law(2, 1e6), STRAIGHT), scattered(2), 10)
