"""Lost fixes and fallen collars are no stops, and a real stop stays one. Records joined end to end."""

import numpy as np
import pandas as pd
import pytest

from tests.readers.herd import faults, herd, tidy, warned
from tests.readers.writers import on_earth

HERD = herd(seconds=700).drop(columns="state")
# Sheep, and insects filmed at 30 Hz: metres and seconds for each of the herd's.
SCALES = pytest.mark.parametrize(("metres", "seconds"), [(1, 1), (0.0005, 1 / 30)])


def scaled(table, metres, seconds):
    return table.assign(x=table.x * metres, y=table.y * metres, time=table.time * seconds)


def held(table, animals, first, last, jitter=0.0):
    """The animals' positions at `first`, kept until `last`."""
    table = table.copy()
    for animal in animals:
        rows = table.index[(table.id == animal) & table.time.between(first, last)]
        noise = np.random.default_rng(1).normal(0, jitter, (len(rows), 2))
        table.loc[rows, ["x", "y"]] = table.loc[rows[0], ["x", "y"]].to_numpy(float) + noise
    return table


def unknown(result, animal):
    own = result.table[result.table.id == animal]
    return own.time[own.x.isna()].to_numpy()


@SCALES
@pytest.mark.parametrize("decimals", [3, 1, 0])
@pytest.mark.parametrize(("first", "last"), [(93, 103), (70, 135), (95, 290)])
def test_a_position_repeated_while_the_fix_is_lost(first, last, decimals, metres, seconds):
    table = scaled(held(HERD.round(decimals), "3", first, last), metres, seconds)
    result = tidy(table, {"max_gap": 5 * seconds}, unit="m")
    lost = np.rint(unknown(result, "3") / seconds)
    assert set(range(first + 1, last + 1)) <= set(lost)
    # Once rounded, the rest that the loss interrupts cannot be told from it.
    assert lost.max() == last and lost.min() > first - (40 if decimals < 3 else 1)
    assert list(faults(result)) == ["3"]
    assert warned(result, f"lost, for '3' from time {round(lost.min() * seconds, 3):g} s")


def test_a_short_loss_is_bridged():
    result = tidy(held(HERD, "3", 95, 98))
    assert faults(result) == {"3": {"repeated": 3, "filled": 3}}
    assert np.hypot(result.table.x - HERD.x, result.table.y - HERD.y).max() < 0.15


def test_a_loss_that_all_share_is_no_seam():
    result = tidy(held(HERD, "1234", 80, 130))
    assert [own["repeated"] for own in faults(result).values()] == [50] * 4
    assert not result.table.time.between(81, 130).any()


def test_a_long_repeat_among_noisy_rests_needs_no_leap():
    assert faults(tidy(held(HERD, "2", 665, 699))) == {"2": {"repeated": 34, "early_end": 34}}


@SCALES
@pytest.mark.parametrize(("noise", "decimals"), [(0, 6), (0, 1), (0.02, 1), (0.02, 2), (0.003, 2), (0.1, 0)])
def test_animals_that_truly_stand_still_lose_nothing(noise, decimals, metres, seconds):
    result = tidy(scaled(herd(seconds=700, noise=noise).round(decimals), metres, seconds), unit="m")
    assert (faults(result), result.quality["warnings"]) == ({}, [])


def test_neither_a_hop_nor_a_stray_fix_undoes_the_stop_before_it():
    table = herd(seconds=700, noise=0).round(1)
    table.loc[(table.id == "1") & (table.time > 130), "x"] += 5
    table.loc[(table.id == "2") & (table.time == 190), "x"] += 300
    assert faults(tidy(table)) == {"2": {"jump": 1, "filled": 1}}


@SCALES
@pytest.mark.parametrize("jitter", [0.02, 0.5])
@pytest.mark.parametrize("animals", ["34", "1234"])
def test_a_collar_that_falls_off(animals, jitter, metres, seconds):
    table = held(HERD[HERD.id.isin(list(animals))], "3", 340, 700, jitter)
    result = tidy(scaled(table, metres, seconds), unit="m")
    lost = np.rint(unknown(result, "3") / seconds)
    assert 338 <= lost[0] <= 343 and len(lost) == 700 - lost[0]
    assert list(faults(result)) == ["3"]
    assert warned(result, f"'3' lies still from time {round(lost[0] * seconds, 3):g} s")


def test_two_collars_fall_at_different_times():
    table = held(held(herd(animals=6, seconds=700), "2", 220, 700, 0.02), "5", 400, 700, 0.02)
    result = tidy(on_earth(table).rename(columns={"stamp": "time"}))
    assert warned(result, "'2' lies still from 2015-09-20 07:03:4")
    assert warned(result, "'5' lies still from 2015-09-20 07:06:4")


@pytest.mark.parametrize(
    "table",
    [
        held(HERD, "1234", 300, 700, 0.02),  # all rest to the end
        held(HERD[HERD.time < 660], "3", 615, 700, 0.02),  # one has not yet followed
        held(herd(animals=6, seconds=700), "12", 300, 700, 0.02),  # two lie down together
        HERD.assign(time=HERD.time + 200 * ((HERD.id == "3") & (HERD.time > 300))),
    ],
)
def test_a_rest_is_no_fallen_collar(table):
    assert not warned(tidy(table), "lies still")


@pytest.mark.parametrize(("gone", "fallen"), [(8, False), (30, True)])
def test_a_partner_that_strolls_off_is_not_the_group_leaving(gone, fallen):
    table = HERD[HERD.id.isin(["1", "2"])].copy()
    partner, noise = table.id == "2", np.random.default_rng(0).normal(0, 0.02, (2, len(table)))
    table["x"] = noise[0] + np.minimum(table.time, 300) / 2 + partner * np.clip(table.time - 400, 0, gone)
    table["y"] = noise[1] + 2 * partner
    assert bool(warned(tidy(table), "'1' lies still")) == fallen


@pytest.mark.parametrize("name", ["3", "all/3", "*"])
def test_stillness_can_be_vouched_for(name):
    table = held(held(HERD, "3", 93, 97), "3", 340, 700, 0.02)
    assert {"repeated", "fallen"} <= set(faults(tidy(table))["3"])
    result = tidy(table, {"keep_still": [name]})
    np.testing.assert_array_equal(result.table.x, table.x)


def joined(table, seams, leap=60):
    """Records that start again elsewhere at each seam, and back near the first place at the next."""
    away = np.searchsorted(seams, table.time, "right") % 2
    return table.assign(x=table.x + leap * away, y=table.y + table.id.astype(int) * away)


@SCALES
@pytest.mark.parametrize("leap", [15, 500])
def test_a_stretch_between_two_seams_is_a_bout(leap, metres, seconds):
    table = joined(HERD, [100, 120], leap)
    result = tidy(scaled(table, metres, seconds), unit="m")
    assert result.quality["groups"][0]["bouts"] == 3
    np.testing.assert_allclose(result.table.x, table.x[~table.time.isin([100, 120])] * metres)
    assert faults(result) == {animal: {"seam": 2, "long_gap": 2} for animal in "1234"}
    assert warned(result, f"leap at once at time {round(100 * seconds, 3):g} s")


@pytest.mark.parametrize(
    ("offsets", "cleaning"), [([0, 0.3, 0.5, 0.8], {}), (None, {"interval": 5}), (None, {"max_gap": 60})]
)
def test_no_step_crosses_a_seam(offsets, cleaning):
    result = tidy(joined(herd(offsets=offsets), [102, 132], 500), cleaning)
    x = result.table.pivot(index="time", columns="id", values="x")
    following = np.diff(x.index) < 1.5 * result.quality["groups"][0]["interval"]
    assert np.nanmax(abs(np.diff(x, axis=0))[following]) < 6
    assert (x.loc[110:125] > 400).all(axis=None)


def test_a_walk_between_two_sparse_fixes_is_no_seam():
    table = herd(seconds=700, interval=10).assign(x=lambda t: t.id.astype(int))
    table["y"] = np.random.default_rng(0).normal(0, 0.15, len(table)) + 6 * (table.time // 150)
    assert faults(tidy(table)) == {}


def test_a_jolt_or_a_swap_is_no_seam():
    assert faults(tidy(joined(HERD, [100, 102])))["1"] == {"jump": 2, "filled": 2}
    pair = pd.concat([HERD[HERD.id == "1"], HERD[HERD.id == "2"].assign(y=lambda t: t.y + 50)])
    swapped = pair.assign(id=pair.id.where(~pair.time.between(100, 119), pair.id.map({"1": "2", "2": "1"})))
    assert [own["jump"] for own in faults(tidy(swapped, {"undo_swaps": False})).values()] == [20, 20]
    assert faults(tidy(swapped)) == {"1": {"exchanged": 2}, "2": {"exchanged": 2}}
