"""The analysis on tracks that stopgo did not make."""

import pandas as pd
import pytest

from stopgo.analysis.prompting.influence import fit_kind
from stopgo.chain.memory import InMemory
from stopgo.cleaning import clean_fixes
from stopgo.errors import NotEstimable
from stopgo.events import extract_events
from stopgo.inference import compare_models
from stopgo.readers import read_study
from stopgo.settings import EventSettings, Settings
from stopgo.tracks import classify_states, fit_gait, measure_travel
from tests.helpers import accuracy, analyse, assert_accurate


def fixes(shared, name):
    return clean_fixes(read_study(shared / "data" / name)).table


def test_the_independent_synthetic_sheep(shared):
    seen = analyse(fixes(shared, "synthetic-sheep"))
    truth = (
        pd.read_csv(shared / f"reference/synthetic-sheep-{name}") for name in ("states.csv.gz", "events.csv")
    )
    assert_accurate(accuracy(seen.tracks, seen.found.events, *truth))


def test_the_goats(shared):
    seen = analyse(fixes(shared, "goats"))
    assert 0.3 < seen.gait.threshold < 0.5
    assert 0.2 < seen.tracks["moving"].mean() < 0.3
    assert measure_travel(seen.tracks)["distance"].sum() == pytest.approx(620, rel=0.05)
    assert len(extract_events(seen.bouts, EventSettings(quorum=0.8)).events) > len(seen.found.events) > 0
    assert compare_models(seen.bouts).imitation["found"].all()


def parts(table):
    """The first and second half of the record, and of the animals."""
    for column in (table["time"], pd.Series(pd.factorize(table["id"])[0])):
        for _, part in table.groupby(column > column.median()):
            yield part.astype({"id": str}).reset_index(drop=True)


def test_any_half_of_the_goats_gives_the_same_threshold(shared):
    goats = fixes(shared, "goats")
    thresholds = [fit_gait(part).threshold for part in parts(goats)]
    assert thresholds == pytest.approx([fit_gait(goats).threshold] * 4, rel=0.15)


def test_the_baboons_have_one_mode(shared):
    baboons = fixes(shared, "baboons")
    for part in (baboons, *parts(baboons)):
        with pytest.raises(NotEstimable, match="two modes"):
            fit_gait(part)


@pytest.mark.parametrize(
    ("name", "starts", "moving"),
    [("termites-tandem", (5000, 10000), (0.81, 0.93)), ("termites-alone", (12400, 14400), (0.52, 0.69))],
)
def test_the_termites_states_are_near_those_of_plain_cuts(shared, name, starts, moving):
    """The ranges are those of single steps cut at 3, 5 and 9 mm/s. Up to a quarter of such starts flicker."""
    table = fixes(shared, name)
    gait = fit_gait(table)
    tracks, switches = classify_states(table, gait)
    assert gait.smoothing == pytest.approx(0.2)
    assert 0.75 * starts[0] < switches["moving"].sum() < starts[1]
    assert moving[0] < tracks["moving"].mean() < moving[1]


def test_the_locusts_pause_but_have_no_one_speed(shared):
    gait = fit_gait(fixes(shared, "locusts"))
    assert gait.two_modes
    assert not gait.one_speed


def test_rides_in_one_vehicle_give_no_strength(shared):
    rides_as_walks = Settings(states={"threshold": 2.77})
    found = fit_kind(InMemory("collars", shared / "data/livestock-5min", rides_as_walks), "start")
    assert found.found is None and "it runs away" in found.lack


def test_flies_alone_in_their_tubes_show_their_routine_and_no_prompting(shared):
    study = InMemory("flies", shared / "data/flies-in-tubes", Settings()).about("active")
    for kind in "start", "stop":
        found = fit_kind(study, kind).found
        assert found.rung in ("none", "slow") and len(found.routine) == 1
