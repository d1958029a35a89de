"""Effects as a reader meets them, and the values that must not make one."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from stopgo.estimate import Estimate
from stopgo.influence import make_scene
from stopgo.influence.clear import p_of, passing
from stopgo.influence.covariates import estimable, make_covariates
from stopgo.influence.effects import Effect
from stopgo.influence.find import find_kind
from stopgo.influence.misfits import without_codes
from stopgo.influence.risk import find_scales, time_at_risk
from stopgo.narration import effects
from stopgo.narration.vocabulary import named, switch
from stopgo.report.figures.influence import effects as draw_effects
from stopgo.settings import InfluenceSettings
from stopgo.words import interval, number
from tests.influence.herd import herd, per_animal

TRACKS, SWITCHES = herd("everyone", 1, size=3, groups=10, frames=600, boost=2.5)
SCENE = make_scene(TRACKS, SWITCHES, 1.0)
MASSES = [38, 39, 40, 41, 42, 57, 59, 60, 61, 63]


def eager(animals):
    return animals["group"].str[1:].astype(int) % 2


@pytest.fixture(scope="module")
def influence():
    """The eager groups start 2.5 times as readily, and are two standard deviations longer."""
    table = per_animal(
        TRACKS, length=lambda a: 0.005 + 0.0002 * eager(a), role=lambda a: a["id"].replace("b", "c")
    )
    settings = InfluenceSettings(look_for=[], rule="everyone")
    start = find_kind(SCENE, "start", settings, table).found
    return SimpleNamespace(start=start, kinds={"start": start}, behaviour=None)


def test_a_number_in_tiny_units_is_told_per_standard_deviation(influence):
    length = influence.start.effects[0]
    assert length.sd == pytest.approx(0.0001) and length.rate_per_sd.covers(2.5**0.5)
    assert length.rate.median == np.inf  # per metre
    answer = effects.answer(named(influence))
    assert answer.headline == "“length”."
    assert answer.detail.startswith("Each standard deviation (0.0001) of the responding animal's “length”")
    assert interval(length.rate_per_sd) in answer.detail
    assert "–" not in next(effects.in_full(influence.start))


def test_each_level_has_its_own_sample_size(influence):
    assert [(e.level, e.replicates) for e in influence.start.effects] == [(None, 10), ("a", 10), ("c", 20)]


def test_the_figure_shows_the_strengths_and_factors_that_are_told(influence):
    axes = draw_effects(SimpleNamespace(influence=influence)).figure.axes
    own, on_strength, on_rate = ([line.get_xdata()[0] for line in ax.lines[1:]] for ax in axes)
    length, first, second = influence.start.effects
    assert own == [first.strength.median, second.strength.median]
    assert on_strength == [length.strength_per_sd.median, 1, second.strength_ratio.median]
    assert on_rate == [length.rate_per_sd.median, 1, second.rate.median]


def ratio_at(t, freedom=12):
    return Estimate(*np.exp(0.1 * (t + stats.t.ppf(0.975, freedom) * np.array([0, -1, 1]))))


def test_p_is_that_of_students_t_and_holm_steps_down():
    assert p_of(ratio_at(-2.5), 12) == pytest.approx(2 * stats.t.sf(2.5, 12))
    assert p_of(Estimate(1, 1, 1), 12) is None
    assert passing({"a": 0.016, "b": 0.01, "c": 0.03, "d": 0.04}) == ["b", "a"]


def test_an_effect_is_headlined_alone_but_not_as_one_of_many():
    one = Effect("mass", None, ratio_at(2.5), None, None, "animal", 14, 2.0, ratio_at(2.5), None, 12)
    idle = replace(one, covariate="age", rate_per_sd=ratio_at(0))
    start, stop = (SimpleNamespace(effects=[own], weights=[]) for own in (one, idle))
    assert effects.answer({switch("start"): start}).headline == "“mass”."
    among = effects.answer({switch("start"): start, switch("stop"): stop})
    assert among.headline == "Nothing clearly does." and "1 has an interval that leaves out 1" in among.detail


def test_a_levels_strength_is_told_beside_that_of_the_first():
    one = Estimate(1, 1, 1)
    follower = Effect("role", "follower", one, Estimate(16, 11, 23), one, "animal", 37, freedom=72)
    leader = replace(
        follower, level="leader", strength=Estimate(6.4, 4, 9), strength_ratio=Estimate(0.4, 0.3, 0.53)
    )
    answer = effects.answer({switch("start"): SimpleNamespace(effects=[follower, leader], weights=[])})
    assert "starts by 0.4 (0.3 to 0.53). Its strength is 6.4 against 16 for starts." in answer.detail


def test_extreme_numbers_are_well_formed():
    assert [number(1.02e-67, 2), number(2.5e12, 2), number(1e-9, 2, True)] == ["1e−67", "2.5e+12", "1.0e−9"]
    assert interval(Estimate(3, 0.5, np.inf)) == "3 (0.5 or more)"


@pytest.mark.parametrize(
    ("rest", "value", "said"),
    [
        (MASSES, -99, "code"),
        (MASSES, -1, "code"),
        (MASSES, 999.9, "code"),
        ([200, 500, 900], -99, "code"),
        ([0, 1], -9999, "code"),
        ([-4, 2, 11], -999, "code"),
        (MASSES, 410, "rests on that one value"),
        (MASSES, 99, None),
        (MASSES, 0, None),
        ([820, 900, 1150], 999, None),
        ([0, 1], -1, None),
        ([-80, -20, 40], -99, None),
    ],
)
def test_a_code_for_missing_is_named_and_a_real_value_is_kept(rest, value, said):
    rows = pd.DataFrame({"id": [*"x" * len(rest), "odd"], "number": [*rest, float(value)], "level": None})
    warnings = []
    kept = without_codes(rows, "The mass", "'{id}'", warnings)["number"]
    assert list(kept.dropna()) == rest + [value] * (said != "code")
    assert [f"is {value} for 'odd'" in text and said in text for text in warnings] == [True] * bool(said)


def timed(*rows):
    animals = TRACKS[["group", "id"]].drop_duplicates()
    return animals.merge(pd.DataFrame(rows, columns=["time", "number"]), how="cross").assign(
        covariate="heat", level=None
    )


@pytest.mark.parametrize("times", [(7200, 8400), (0, 300_000), (-8400, -7200)])
def test_a_table_on_another_clock_is_left_out_with_both_spans(times):
    known, [said] = make_covariates(SCENE, timed((times[0], 1.0), (times[1], 2.0)))
    said = said.replace("−", "-")
    assert not known and f"rows run from {times[0]} to {times[1]} s, and the record from 0 to 599 s" in said


def test_weighings_before_and_after_are_in_order_and_only_the_first_gives_the_spread():
    table = timed((-500, 40.0), (9000, 90.0))
    [known], said = make_covariates(SCENE, table.assign(number=table["number"] + 4 * eager(table)))
    assert not said and known.scale == pytest.approx(2)


def test_left_out_is_said_only_of_the_kind_that_it_was_left_out_of():
    """One animal has another value only in the midst of a walk, when it cannot start."""
    walk = SCENE.spells.query("moving and end - begin > 20").iloc[0]
    begin, end = SCENE.seconds(np.array([walk["begin"], walk["end"]], float))
    own = SCENE.animals.loc[[walk["animal"]] * 2, ["group", "id"]]
    brief = own.assign(time=[begin + 3, end - 3], number=[2.0, 1.0], covariate="heat")
    known, _ = make_covariates(
        SCENE, pd.concat([timed((0, 1.0)), brief, timed((0, 1.0)).assign(covariate="flat")])
    )
    rng, scales = np.random.default_rng(1), find_scales(SCENE)
    (_, of_starts), (kept, of_stops) = (
        estimable(known, time_at_risk(SCENE, moving, scales, rng)) for moving in (False, True)
    )
    assert of_starts[0].endswith("left out for starts.") and [own.name for own in kept] == ["heat"]
    assert of_stops == of_starts[1:] and of_stops[0].endswith("is left out.")
