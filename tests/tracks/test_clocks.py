"""Clocks that are seconds apart, and what must not be taken for them."""

import re

import numpy as np
import pytest

from stopgo.chain.memory import InMemory
from stopgo.record.group import Switches
from stopgo.settings import Settings
from stopgo.tracks.clocks import find_offsets
from tests.tracks.followers import in_file, in_order, responders, set_late, tracked


@pytest.fixture(scope="module")
def equals():
    return responders()


@pytest.mark.parametrize("late", [[0, 3, 0, -2, 0], [0, 0, 0, 0, 18]])
def test_each_offset_is_found(equals, late):
    assert find_offsets(set_late(equals, late), 5, 1.0) == pytest.approx(late, abs=0.6)


def test_the_unit_of_time_does_not_matter(equals):
    wrong = set_late(equals, [0, 3, 0, -2, 0])
    slow = Switches(64 * wrong.time, wrong.column, wrong.entered)
    assert find_offsets(slow, 5, 64.0) == pytest.approx(64 * find_offsets(wrong, 5, 1.0))


def test_right_clocks_a_leader_and_a_file_are_not_named(equals):
    assert find_offsets(equals, 5, 1.0) is None
    assert find_offsets(responders(sways=(20, 1, 1, 1), seconds=6000), 4, 1.0) is None
    for size, delay in (2, 8.0), (4, 3.0):
        assert find_offsets(in_file(size=size, delay=delay), size, 1.0) is None


def test_an_animal_that_is_late_only_to_start_has_no_wrong_clock(equals):
    time = (
        equals.time
        + 2.0 * (equals.entered & (equals.column == 0))
        - 2.0 * (equals.entered & (equals.column == 1))
    )
    assert find_offsets(in_order(time, equals.column, equals.entered), 5, 1.0) is None


def test_the_shift_that_is_advised_mends_the_clock(equals):
    fixes = tracked(set_late(equals, [0, 0, 4, 0, 0]))
    states = InMemory("study", fixes, Settings()).states
    (found,) = states.artefacts
    assert (found.kind, found.groups, found.ceiling) == ("clocks", ["g"], None)
    assert found.animals == sorted(set(fixes["id"])) and found.text in states.warnings
    shift = {name: float(by) for name, by in re.findall(r"'(a\d+)': (-?\d+(?:\.\d+)?)", found.text)}
    assert shift["a02"] == pytest.approx(-4, abs=0.6)
    assert InMemory("study", fixes, Settings(cleaning={"shift": shift})).states.artefacts == []


def test_too_few_switches_say_nothing():
    few = Switches(np.arange(8.0), np.arange(8) % 2, np.arange(8) % 4 < 2)
    assert find_offsets(few, 2, 1.0) is None
