import numpy as np
import pytest
from pyproj import Geod

from stopgo.errors import InputError
from stopgo.readers.fixes import Fault
from stopgo.readers.settings import ControlPoint
from stopgo.readers.space.homography import fit_homography
from tests.readers.herd import herd, read, read_text, warned
from tests.readers.writers import filmed, on_earth

SQUARE = [(0, 0), (80, 0), (80, 80), (0, 80)]


def marks(pixels, grounds):
    return [ControlPoint(pixel=pixel, ground=ground) for pixel, ground in zip(pixels, grounds, strict=True)]


@pytest.mark.parametrize(("lon", "lat"), [(15, -22), (179.999, -17), (-0.001, 51), (11, 79), (37, -0.001)])
def test_distances_are_geodesic_anywhere(lon, lat, tmp_path):
    lon2, lat2, _ = Geod(ellps="WGS84").fwd(lon, lat, 50, 3000)
    table = read_text(tmp_path, f"t,lon,lat\n0,{lon},{lat}\n1,{lon2},{lat2}\n").table
    assert np.hypot(table.x.diff()[1], table.y.diff()[1]) == pytest.approx(3000, abs=0.01)


def test_utm_and_units(tmp_path):
    text = "t,x,y\n0,500000,7500000\n1,500000,7500999.6\n"  # the grid's scale is 0.9996 on its meridian
    assert read_text(tmp_path, text, crs="32733").table.y.diff()[1] == pytest.approx(1000, abs=0.001)
    assert read(tmp_path, unit="ft").table.x[0] == pytest.approx(152400)
    for crs, cause in (("EPSG:27700", "outside"), ("EPSG:1", "not a system"), ("EPSG:4326", "outside")):
        with pytest.raises(InputError, match=cause):
            read(tmp_path, crs=crs)


def test_hemispheres_as_letters(tmp_path):
    signed = read_text(tmp_path, "t,lon,lat\n0,-0.001,-0.002\n1,0.001,0.002\n").table
    for text in (
        "t,lon,lat\n0,0.001W,0.002S\n1,E 0.001,0.002°N\n",
        "t,lon,E/W,lat,N/S\n0,0.001,W,0.002,S\n1,0.001,E,0.002,N\n",
    ):
        assert read_text(tmp_path, text).table.equals(signed)


@pytest.mark.parametrize(
    "row", ["578000,7524000", "43.6,-116.2", "1545.8808,2222.7743", "15764680,-22379572"]
)
def test_what_cannot_be_degrees_is_refused(row, tmp_path):
    with pytest.raises(InputError, match="cannot be degrees"):
        read_text(tmp_path, f"t,lon,lat\n0,{row}\n")


def test_single_bad_coordinates_are_faults(tmp_path):
    rows = ["15,-22"] * 4 + ["0,0", "15,0", "15,99"]
    raw = read_text(tmp_path, "t,lon,lat\n" + "".join(f"{n},{row}\n" for n, row in enumerate(rows)))
    assert list(raw.table.fault[3:]) == [0, Fault.at_zero, Fault.at_zero, Fault.impossible]


def test_degrees_called_x_and_y_are_not_taken_for_metres(tmp_path):
    table = herd(seconds=100)
    on_earth(table).set_axis(["time", "id", "x", "y"], axis=1).to_csv(tmp_path / "t.csv")
    with pytest.raises(InputError, match=r"looks like degrees.*input\.crs"):
        read(tmp_path)
    assert np.ptp(read(tmp_path, crs="EPSG:4326").table.y) == pytest.approx(np.ptp(table.y), abs=0.01)
    table[table.time < 20].assign(y=table.y - 50).to_csv(tmp_path / "t.csv")  # standing still, in metres
    assert not read(tmp_path).table.fault.any()


def test_four_marks_give_the_view_and_the_diagonals_cross_at_the_centre():
    view = fit_homography(marks([(0, 100), (100, 100), (75, 50), (25, 50)], SQUARE), "here")
    assert np.ravel(view(np.array([50.0]), np.array([200 / 3]))) == pytest.approx([40, 40])
    assert view.residual < 1e-9
    assert np.isnan(view(np.array([50.0]), np.array([-1.0]))).all()  # the horizon is at y = 0


def test_the_residual_is_the_miss_on_the_ground():
    rng = np.random.default_rng(0)
    ground = rng.uniform(0, 80, (400, 2))
    points = marks(np.transpose(filmed(*ground.T)), ground + rng.normal(0, 0.1, ground.shape))
    assert fit_homography(points, "here").residual == pytest.approx(0.1 * np.sqrt(2), rel=0.08)


@pytest.mark.parametrize(
    ("pixels", "cause"),
    [
        ([(0, 0), (5, 5), (9, 9), (0, 7)], "one line"),
        ([(0, 0), (9, 0), (0, 9), (9, 9)], "no camera"),
        ([(0, 0), (9, 0), (9, 9)], "at least 4"),
    ],
)
def test_marks_that_fix_no_view(pixels, cause):
    with pytest.raises(InputError, match=cause):
        fit_homography(marks(pixels, SQUARE[: len(pixels)]), "here")


def test_each_group_has_its_own_camera_and_a_bad_mark_is_reported(tmp_path):
    points = [
        {"pixel": (zoom * x, zoom * y), "ground": (x, y), "groups": group}
        for group, zoom in (("a*", 2), ("b", 4))
        for x, y in SQUARE
    ]
    raw = read_text(tmp_path, "group,t,x,y\na1,0,40,40\nb,0,40,40\n", control_points=points)
    assert list(raw.table.x) == pytest.approx([20, 10])
    raw = read(tmp_path, control_points=[*points, {"pixel": (80, 80), "ground": (30, 20), "groups": "b"}])
    assert raw.control_residual > 1
    assert warned(raw, "miss their places")
