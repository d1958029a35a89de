"""The small studies that go wrong, against the outcomes that come with them."""

import numpy as np
import pytest

from stopgo.cleaning import clean_fixes
from stopgo.errors import InputError
from stopgo.readers import read_study
from stopgo.settings import load_settings
from tests.readers.herd import faults, tidy, warned


@pytest.fixture
def check(shared):
    def checked(name, **more):
        folder = shared / "data" / "troubles" / name
        settings = load_settings(folder)
        return clean_fixes(read_study(folder, settings.input.model_copy(update=more)), settings.cleaning)

    return checked


def steps(result):
    return np.hypot(*(result.table.groupby("id")[axis].diff().dropna().to_numpy() for axis in "xy"))


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("movebank-acceleration", {}),
        ("trackmate", {}),
        ("two-utm-zones", {"crs": "EPSG:32631"}),
        ("animalta-head-tail", {}),
        ("ethovision", {}),
        ("keypoint-rows", {}),
        ("dlc-low-likelihood", {"min_likelihood": 0.3}),
    ],
)
def test_as_clean(check, name, more):
    result = check(name, **more)
    (group,) = result.quality["groups"]
    assert [group[key] for key in ("fixes", "interval", "duration", "bouts")] == [960, 1, 239, 1]
    assert (len(group["animals"]), result.quality["warnings"]) == (4, [])
    # The zones' own coordinates miss each other by a metre, where each animal crosses.
    assert (abs(steps(result) - steps(check("clean"))) > 0.05).sum() == (4 if "crs" in more else 0)


@pytest.mark.parametrize(
    ("name", "animals", "fixes", "interval", "words"),
    [
        ("axy-trek", 2, 60, 1, None),
        ("columbus", 2, 60, 1, None),
        ("i-gotu", 2, 60, 1, None),
        ("nmea", 2, 60, 1, None),
        ("trex-default-csv", 2, 100, 0.04, None),
        ("sleap-corrections", 2, 400, 0.1, None),
        ("vectronic", 3, 90, 60, "too sparse"),
        ("sleap-one-animal", 1, 50, 0.04, "only one animal"),
        ("idtracker5-folder", 3, 150, 0.04, "frame rate"),
        ("mistyped-id", 4, 960, 1, "'ewe11' has only 1 fix"),
        ("dlc-empty-individual", 3, 720, 1, "'ewe3'"),
        (
            "week-rollover",
            3,
            720,
            1,
            "'ewe3' is never recorded with the others, and is left out: it starts 19.6",
        ),
        ("no-fix-rows", 2, 80, 1, "no fix"),
        ("dropped-collar", 4, 2640, 1, "'ewe3' lies still from 2024-05-14 07:08:00"),
        ("rounded-degrees", 4, 960, 1, "rounded to about 10 m"),
    ],
)
def test_one_group(check, name, animals, fixes, interval, words):
    result = check(name)
    (group,) = result.quality["groups"]
    assert (len(group["animals"]), group["fixes"], group["interval"]) == (animals, fixes, interval)
    assert warned(result, words) if words else result.quality["warnings"] == []


def test_the_rest(check):
    assert [len(group["animals"]) for group in check("dlc-two-films").quality["groups"]] == [1, 1]
    assert [own["flagged"] for own in faults(check("no-fix-rows")).values()] == [20, 20]
    assert check("trex-default-csv").table.x.agg(["min", "max"]).tolist() == pytest.approx([0.1, 0.198])
    for name, cause in [
        ("idtracker6-csv", r"input\.scale"),
        ("two-utm-zones", "31 and 32"),
        ("dlc-low-likelihood", r"0\.35.*input\.min_likelihood"),
    ]:
        with pytest.raises(InputError, match=cause):
            check(name)


def test_no_net_catches_termites_in_tandem(shared):
    assert tidy(shared / "data/termites-tandem").quality["warnings"] == []
