"""The one record, and its views."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stopgo.influence import find_influence
from stopgo.influence.scene import scene_of
from stopgo.record.positions import Positions
from stopgo.record.record import Record
from stopgo.record.tables import make_record
from tests.influence.herd import STRENGTH, found, herd


@pytest.fixture(scope="module")
def record():
    return make_record(*herd("near", 3, size=4, groups=3, frames=500))


def test_an_id_in_several_groups_is_one_animal_only_if_that_is_said(record):
    assert record.members["animal"].tolist() == list(range(12))
    assert Record(record.groups, same_animals=True).members["animal"].tolist() == [0, 1, 2, 3] * 3


def test_spells_fill_the_time_and_end_at_the_switches(record):
    spells = record.spells
    assert (spells["end"] - spells["begin"]).groupby(spells["member"]).sum().tolist() == pytest.approx(
        [499] * 12
    )
    assert spells["closed"].sum() == len(herd("near", 3, size=4, groups=3, frames=500)[1])


def test_stretches_join_into_the_group_that_they_were_cut_from(record):
    group = record.groups[1]
    [joined] = Record.joining([group.part(0, 200, np.array([0, 2])), group.part(300, 500)]).groups
    assert (joined.ids, joined.runs.tolist()) == (group.ids, [[0, 200], [200, 400]])
    assert np.array_equal(joined.place[200:], group.place[300:]) and np.isnan(joined.place[:200, 1]).all()
    time, column, _ = group.switches
    kept = (time > 300) | ((time <= 199) & (column % 2 == 0))
    assert np.array_equal(joined.switches, group.switches.only(kept))


def test_positions_have_their_own_clock():
    positions = Positions.of(np.array([0.0, 10, 20, 60]), x=np.array([[0.0], [1], [3], [9]]))
    seen = positions.at(np.array([-1.0, 5, 20, 30, 60, 61]), "x").ravel()
    assert seen == pytest.approx([np.nan, 0.5, 3, np.nan, 9, np.nan], nan_ok=True)


def test_sparser_positions_than_states_give_nearly_the_same_reach():
    [group] = make_record(*herd("near", 1)).groups
    every = np.r_[0 : len(group.time) - 1 : 10]
    sparse = Positions.of(group.time[every], x=group.matrix("x")[every], y=group.matrix("y")[every])
    start = find_influence(scene_of(Record([replace(group, positions=sparse)]), 1.0))[0].start
    assert start.reach.median == pytest.approx(found("near", 1)[0].start.reach.median, rel=0.05)


def test_without_positions_only_the_rules_that_need_none_are_tried():
    tracks, switches = herd("leader", 1)
    start = find_influence(scene_of(make_record(tracks.drop(columns=["x", "y"]), switches), 1.0))[0].start
    assert {score.rule for score in start.ranking} == {"everyone", "leader"}
    assert (start.evidence, start.leaders) == ("fast", {"g00": "a"})
    assert start.strength.median == pytest.approx(STRENGTH, rel=0.35)


def test_hiding_a_time_takes_its_switches_and_leaves_the_record_as_it_was(record):
    hidden = record.hiding(pd.DataFrame({"group": ["g01"], "start": 100, "end": 200}))
    counts = [[np.sum(abs(own.switches.time - 150) < 50) for own in each.groups] for each in (record, hidden)]
    assert min(counts[0]) > 0 and counts[1] == [counts[0][0], 0, counts[0][2]]
