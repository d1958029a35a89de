import numpy as np
import pytest

from stopgo.errors import NotEstimable
from stopgo.inference import find_leaders
from tests.helpers import bout_of


def led_by(first):
    """Twenty departures and stops of four animals, in the order that `first` gives."""
    rng = np.random.default_rng(5)
    switches = [(20 * k + at + j, a) for k in range(20) for at in (1, 10) for j, a in enumerate(first(rng))]
    return bout_of(switches, (0,) * 4, duration=400)


def test_a_fixed_leader_and_a_fixed_order_are_found():
    leaders = find_leaders([led_by(lambda rng: [2, 0, 1, 3])], permutations=199)
    animals = leaders.animals.set_index("id")
    assert animals["initiations"].to_dict() == {"a": 0, "b": 0, "c": 20, "d": 0}
    assert animals["expected"].tolist() == [5] * 4
    assert animals["order"].dropna().to_dict() == {"a": 0, "b": 0.5, "d": 1}
    assert leaders.overall["initiation"] == leaders.overall["order"] == 1 / 200
    assert np.isnan(leaders.overall["success"])


def test_animals_that_are_all_alike_have_no_leader():
    leaders = find_leaders([led_by(lambda rng: rng.permutation(4))])
    assert min(leaders.overall["initiation"], leaders.overall["order"]) > 0.05
    with pytest.raises(NotEstimable, match="quorum"):
        find_leaders([bout_of([], (0, 0))])


def test_an_animal_that_is_never_followed_is_found():
    alone, followed = [(1, 0), (2, 0)], [(4, 1), (5, 0), (6, 0), (7, 1)]
    switches = [(10 * k + time, animal) for k in range(10) for time, animal in alone + followed]
    leaders = find_leaders([bout_of(switches, (0, 0))])
    assert leaders.animals["successes"].tolist() == [0, 10]
    assert leaders.overall["success"] < 0.01
