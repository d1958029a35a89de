"""A third axis is used where the animals move along it, and climbing is never passed off as a stop."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from stopgo.errors import InputError
from tests.readers.herd import assert_same_herd, herd, read, tidy, warned

HERD = herd(seconds=600)
RNG = np.random.default_rng(1000)
NOISE = RNG.normal(0, 1, len(HERD))
DRIFT = RNG.normal(0, 1, (600, 4)).cumsum(axis=0).ravel()
UPRIGHT = HERD.assign(y=0.5 + 0.02 * NOISE, z=HERD.y)


def notes(result):
    return " ".join(result.quality["files"][0]["notes"])


@pytest.mark.parametrize(
    "table",
    [
        UPRIGHT,
        HERD.assign(x=0.0, z=HERD.x),
        UPRIGHT.rename(columns={axis: f"pos_{axis}" for axis in "xyz"}),
        UPRIGHT.assign(z=100 * HERD.y).rename(columns={"x": "x_m", "y": "y_m", "z": "z_cm"}),
    ],
)
def test_z_takes_the_place_of_a_flat_axis(table):
    result = tidy(table)
    assert_same_herd(result, HERD)
    assert "z takes the place" in notes(result) and result.quality["warnings"] == []


@pytest.mark.parametrize(
    "z", [1.0, np.nan, "high", 0.05 * NOISE, 40 * NOISE, 0.3 * HERD.x, 0.3 * HERD.x + 2 * NOISE, 0.2 * DRIFT]
)
def test_a_height_changes_nothing(z):
    result = tidy(HERD.assign(z=z))
    assert_same_herd(result, HERD)
    assert result.quality["warnings"] == []
    assert "z is not used" in notes(result) or z is np.nan or z == "high"


def test_a_steep_plane_keeps_its_distances():
    turned = Rotation.from_euler("xz", [60, 30], degrees=True).apply(np.c_[HERD.x, HERD.y, 0.02 * NOISE])
    table = tidy(HERD.assign(**dict(zip("xyz", turned.T, strict=True)))).table
    found, true = (np.hypot(own.x - own.x[0], own.y - own.y[0]) for own in (table, HERD))
    np.testing.assert_allclose(found, true, atol=0.01)


def swimmers(rate, seed=1000):
    """Fish that dart for 4 s in any direction, and hover for as long."""
    rng = np.random.default_rng(seed)
    table = herd(seconds=600, interval=1 / rate)
    bout = (table.time // 4).astype(int).to_numpy().reshape(-1, 4)
    headings = rng.normal(0, 1, (150, 4, 3))
    headings /= np.linalg.norm(headings, axis=2, keepdims=True)
    steps = headings[bout[:, 0]] * (bout % 2)[..., None] * 0.1 / rate
    xyz = (steps.cumsum(axis=0) + rng.normal(0, 0.002, steps.shape)).reshape(-1, 3)
    return table.assign(**dict(zip("xyz", xyz.T, strict=True)), state=(bout % 2).ravel())


@pytest.mark.parametrize("rate", [2, 60])
def test_movement_in_three_dimensions_is_refused_until_the_user_decides(rate):
    table = swimmers(rate)
    with pytest.raises(InputError, match=r"three dimensions.*input\.columns\.state.*input\.columns\.z"):
        read(table)
    assert warned(read(table, columns={"state": "state"}), "distances are in one plane")
    from_above = read(table, columns={"z": "none"})
    assert from_above.warnings == [] and list(from_above.table.y) == list(table.y)


def test_axes_that_the_user_names_are_kept():
    assert list(read(UPRIGHT, columns={"x": "x", "y": "y"}).table.y) == list(UPRIGHT.y)
    assert warned(read(UPRIGHT, columns={"x": "x", "y": "y"}), "three dimensions")
    assert_same_herd(tidy(UPRIGHT, columns={"x": "x", "y": "z"}), HERD)


def test_files_of_one_study_share_their_plane(tmp_path):
    for name, own in UPRIGHT.groupby("id"):
        own.assign(z=own.z.mask(own.time == 7)).to_csv(tmp_path / f"{name}.csv", index=False)
    table = read(tmp_path).table.sort_values(["time", "id"], ignore_index=True)
    np.testing.assert_array_equal(table.y, HERD.y.mask(HERD.time == 7))
    assert list(table.fault > 0) == list(HERD.time == 7)
