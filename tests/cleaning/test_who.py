"""No animal is lost or counted twice without a word, and the advice that is given mends it."""

import re

import numpy as np
import pandas as pd
import pytest

from stopgo.errors import InputError
from tests.readers.herd import assert_same_herd, herd, tidy, warned
from tests.readers.writers import on_earth

HERD = herd().drop(columns="state")
ROLLOVER = 1024 * 7 * 86400


def dated(table, animals="", off=0):
    table = on_earth(table.assign(time=table.time + off * table.id.isin(list(animals))))
    return table.rename(columns={"stamp": "time"})


def animals(result):
    return result.quality["groups"][0]["animals"]


@pytest.mark.parametrize(
    ("off", "words"),
    [(7200, "2 hours after"), (-21 * 86400, "3 weeks before"), (-ROLLOVER, "19.6 years before")],
)
@pytest.mark.parametrize("size", [4, 30])
def test_an_animal_on_another_clock(off, words, size):
    table = dated(herd(animals=size, seconds=200), "3", off)
    result = tidy(table, {"start": "10"})
    assert (len(animals(result)), result.quality["groups"][0]["duration"]) == (size - 1, 189)
    (warning,) = result.quality["warnings"]
    assert "'3' is never recorded with the others" in warning and words in warning
    assert f"{abs(off)} s" in warning


@pytest.mark.parametrize(("group", "off"), [("1234", "3"), ("1234", "34"), ("13", "3")])
def test_the_shift_that_is_advised_mends_a_rollover(group, off):
    true = HERD[HERD.id.isin(list(group))]
    table = dated(true, off, -ROLLOVER)
    warning = tidy(table).quality["warnings"][0]
    named, shift = re.findall(r"'(\d)'", warning)[: len(off)], re.search(r"shift of (-?\d+) s", warning)[1]
    assert named == list(off)
    result = tidy(table, {"shift": dict.fromkeys(named, shift)})
    assert_same_herd(result, true)
    assert result.quality["warnings"] == []


def test_a_collar_in_local_time_that_still_overlaps():
    true = herd(seconds=9000, interval=1.5).drop(columns="state")
    true["x"] += 0.01 * true.time  # so that the path does not come round again
    assert tidy(dated(true)).quality["warnings"] == []
    result = tidy(dated(true, "2", 3600))
    assert warned(result, "'2' follows the path of the others 60 minutes late")
    assert warned(result, "-3600 s under cleaning.shift")
    assert_same_herd(tidy(dated(true, "2", 3600), {"shift": {"all/2": -3600}}), true, 0.02)


def test_a_shift_for_nobody_is_refused():
    with pytest.raises(InputError, match=r"cleaning\.shift names 'ewe3'.*'1', '2'"):
        tidy(HERD, {"shift": {"ewe3": 60}})


def test_an_animal_seen_only_while_the_others_are_not():
    result = tidy(HERD[HERD.time.between(100, 200) == (HERD.id == "3")])
    assert warned(result, "ever recorded together with '3'")


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (HERD.assign(x=HERD.x.where(HERD.id != "3")), "rows with no position"),
        (HERD.assign(time=HERD.time.where(HERD.id != "3")), "no readable time"),
        (HERD.assign(fix=np.where(HERD.id == "3", "No fix", "3D")), "'fix' marks them as no fix"),
        (HERD[(HERD.id != "3") | (HERD.time == 50)], "lone fixes"),
    ],
)
def test_an_empty_animal_is_named_with_the_reason(table, cause):
    result = tidy(table)
    assert animals(result) == ["1", "2", "4"]
    assert any("no usable fix of '3'" in each and cause in each for each in result.quality["warnings"])


def with_double(change):
    own = HERD[HERD.id == "2"]
    place = change((own.x + 1j * own.y).to_numpy())
    return pd.concat([HERD, own.assign(id="double", x=place.real, y=place.imag)])


JITTER = np.random.default_rng(0).normal(0, 0.02, (400, 2)) @ [1, 1j]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda z: z, "'2' and 'double' have the same track"),
        (lambda z: pd.Series(z.real).rolling(3, 1, True).median().to_numpy() + 1j * z.imag, "the same track"),
        (lambda z: z + 0.3j, "'2' and 'double' (0.3 m) stay a fixed short way apart"),
        (lambda z: z + 0.4j + JITTER, "'2' and 'double' (0.4 m) stay"),
        (lambda z: z + 0.5j * np.exp(1j * np.angle(z - 90 - 85j)), "'2' and 'double' (0.5 m) stay"),
    ],
)
def test_one_animal_taken_for_two(change, words):
    table = with_double(change)
    assert warned(tidy(table), words)
    result = tidy(table, leave_out_animals={"double": "a copy"})
    assert_same_herd(result, HERD)
    assert result.quality["warnings"] == []


def test_a_follower_in_tandem_is_an_animal():
    time = np.arange(3000) / 30
    walked = 0.02 * np.cumsum(np.sin(time / 2) > -0.8) / 30
    behind = np.interp(time - 0.05, time, walked) - 0.005 + 0.0003 * np.sin(3 * time)
    paths = [0.04 * np.exp(25j * s) for s in (walked, behind)]
    pair = [pd.DataFrame({"time": time, "id": i, "x": z.real, "y": z.imag}) for i, z in enumerate(paths)]
    assert tidy(pd.concat(pair)).quality["warnings"] == []


def test_one_film_under_two_names():
    other = herd(seed=1).drop(columns="state")
    table = pd.concat([HERD.assign(group="a"), other.assign(group="b"), HERD.round(2).assign(group="c")])
    (warning,) = tidy(table).quality["warnings"]
    assert "'a' and 'c' have the same tracks" in warning
    assert tidy(table, leave_out={"c": "a copy"}).quality["warnings"] == []


@pytest.mark.parametrize(
    ("prefix", "slip"), [("ewe", "ewe22"), ("ewe", "Ewe 2"), ("ewe", "ew2"), ("ewe", "wee2"), ("", "02")]
)
def test_a_slip_in_an_id(prefix, slip):
    table = HERD.assign(id=prefix + HERD.id)
    table.loc[(HERD.id == "2") & HERD.time.isin([50, 51, 200]), "id"] = slip
    assert warned(tidy(table), f"'{slip}' has only 3 fixes, and may be a slip for '{prefix}2'")
    result = tidy(table, leave_out_animals={slip: "a slip"})
    assert (result.quality["warnings"], result.quality["groups"][0]["bouts"]) == ([], 1)


def test_a_brief_visitor_is_no_slip():
    table = HERD.replace({"id": {"3": "ram"}})
    assert not warned(tidy(table[(table.id != "ram") | (table.time < 5)]), "slip")


@pytest.mark.parametrize(
    ("table", "size"),
    [
        (dated(HERD).round({"lon": 4, "lat": 4}), "10"),
        (HERD.assign(x=HERD.x // 5 * 5, y=HERD.y // 5 * 5), "5"),
    ],
)
def test_coarse_rounding_is_named(table, size):
    (warning,) = tidy(table).quality["warnings"]
    assert f"rounded to about {size} m" in warning
