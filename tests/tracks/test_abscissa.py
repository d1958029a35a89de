import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from stopgo.errors import InputError
from stopgo.settings import AbscissaSettings
from stopgo.tracks import classify_states, measure_travel, project_tracks
from tests.helpers import fixes_of

OFFSETS = np.array([-1.5, 0.25, 1.25])


def abscissa(places, **settings):
    return (
        project_tracks(fixes_of(places), AbscissaSettings(**settings))[0]["s"]
        .to_numpy()
        .reshape(places.shape)
    )


def jitter(shape, sd, seed=0):
    return np.random.default_rng(seed).normal(0, sd, (*shape, 2)) @ np.array([1, 1j])


def test_a_straight_walk_gives_distances_past_both_ends_of_the_path():
    true = np.arange(50.0)[:, None] + OFFSETS
    places = (true + 1j * np.array([0.5, -1, 0.5])) * np.exp(0.7j)
    np.testing.assert_allclose(abscissa(places), true, atol=1e-9)


def test_laps_of_one_circle_keep_counting_up():
    true = np.arange(0, 400, 0.5)[:, None] + OFFSETS
    np.testing.assert_allclose(
        abscissa(15 * np.exp(1j * true / 15))[10:-10], true[10:-10], rtol=0.005, atol=0.1
    )


def test_a_long_file_of_animals_does_not_cut_the_bend():
    true = np.arange(0, 300, 0.5)[:, None] + 4 * OFFSETS
    s = abscissa(10 * np.exp(1j * true / 10))
    assert (s[500] - s[100]).mean() == pytest.approx(200, rel=0.01)


def test_long_strides_round_a_small_arena_are_not_jitter():
    true = np.arange(0, 1000, 3.4)[:, None] + OFFSETS
    s = abscissa(7 * np.exp(1j * true / 7) + jitter(true.shape, 0.1))
    # Chords of two strides fall 4 % short of this circle.
    assert (s[-1] - s[0]).mean() == pytest.approx(0.96 * (true[-1, 0] - true[0, 0]), rel=0.02)


def test_matches_shapely_on_a_path_that_does_not_cross_itself():
    along = np.arange(0, 120, 0.5)[:, None] + OFFSETS
    fixes = fixes_of(along + 8j * np.sin(along / 12) + 1j * np.array([0.3, -0.3, 0]))
    tracks, path = project_tracks(fixes)
    line = shapely.LineString(path[["x", "y"]])
    twin = shapely.line_locate_point(line, shapely.points(tracks[["x", "y"]].to_numpy()))
    inside = (twin > 0) & (twin < line.length)
    np.testing.assert_allclose(tracks["s"][inside], twin[inside], atol=0.06)


def test_a_u_turn_adds_distance_and_the_last_becomes_first():
    centre = np.concatenate([np.arange(60.0), np.full(30, 60.0), np.arange(60.0, 19, -1)])
    s = abscissa(centre[:, None] + OFFSETS + jitter((len(centre), 3), 0.03))
    assert (s[-1] - s[0]).mean() == pytest.approx(100, rel=0.01)
    assert list(s[30].argsort()) == [0, 1, 2]
    assert list(s[-10].argsort()) == [2, 1, 0]


def test_grazing_jitter_adds_no_distance():
    centre = np.concatenate([np.zeros(800), np.arange(40.0), np.full(800, 40.0)])
    s = abscissa(centre[:, None] + OFFSETS + jitter((len(centre), 3), 0.15))
    assert (s[-1] - s[0]).mean() == pytest.approx(40, abs=0.6)


@pytest.mark.parametrize("noise", [0, 0.1])
def test_a_group_that_never_moves_goes_nowhere(noise):
    s = abscissa(np.tile(OFFSETS, (600, 1)) + jitter((600, 3), noise))
    assert np.isfinite(s).all()
    assert abs((s[-1] - s[0]).mean()) <= 3 * noise


def test_an_animal_dropping_out_does_not_move_the_others():
    true = np.arange(100.0)[:, None] + np.array([-6, 0, 6])
    places = true + 1j * np.array([0, 0, 9])
    places[30:60, 2] = places[80:, 0] = np.nan
    np.testing.assert_allclose(abscissa(places), np.where(np.isnan(places), np.nan, true), atol=1e-9)


def test_a_move_between_records_is_no_travel():
    fixes = fixes_of(np.arange(100.0)[:, None] + OFFSETS + 500j * (np.arange(100) >= 50)[:, None])
    fixes.loc[fixes["time"] >= 50, "time"] += 86400
    travel = measure_travel(classify_states(project_tracks(fixes)[0], None)[0])
    assert travel["distance"].tolist() == pytest.approx([49, 49])
    assert travel["duration"].tolist() == [49, 49]
    assert travel["spread"].tolist() == pytest.approx([OFFSETS.std()] * 2)


@given(st.floats(0, 6.28), st.complex_numbers(max_magnitude=1e5), st.floats(0.01, 100))
def test_rotating_shifting_and_scaling_change_only_the_unit(angle, shift, scale):
    along = np.arange(0, 80, 0.5)[:, None] + OFFSETS
    places = along + 8j * np.sin(along / 9) + jitter(along.shape, 0.03)
    np.testing.assert_allclose(
        abscissa(places * scale * np.exp(1j * angle) + shift) / scale, abscissa(places), atol=1e-5
    )


def test_a_table_with_missing_rows_is_refused():
    with pytest.raises(InputError, match="one row per frame"):
        project_tracks(fixes_of(np.zeros((5, 3))).drop(index=7))
