"""Faults of the recording that would pass for behaviour, in simulated herds whose true paths are known."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from stopgo.cleaning.account import describe_cleaning
from stopgo.cleaning.words import Doubt, of_groups
from tests.readers.herd import faults, herd, tidy

SCALES = pytest.mark.parametrize(("metres", "seconds"), [(1, 1), (0.002, 0.04)])
FRAMES, ANIMALS = 1500, 8


@cache
def paths(seed=0, spacing=4.0, size=ANIMALS):
    """Independent animals that keep together: true places, shaped (frames, animals), and who walks."""
    rng = np.random.default_rng(seed)
    at, walking = np.zeros((FRAMES, size), complex), np.zeros((FRAMES, size), bool)
    at[0], velocity = rng.normal(0, spacing / 2, (size, 2)) @ [1, 1j], np.zeros(size, complex)
    for t in range(1, FRAMES):
        walking[t] = walking[t - 1] ^ (rng.random(size) < np.where(walking[t - 1], 0.1, 0.02))
        aim = np.angle(1 + (at[t - 1].mean() - at[t - 1]) / spacing) + rng.normal(0, 0.4, size)
        new = np.exp(rng.normal(0, 0.2, size) + 1j * aim)
        velocity = np.where(walking[t - 1], velocity * np.exp(0.1j * rng.normal(size=size)), new)
        at[t] = at[t - 1] + velocity * walking[t]
    return at + 100 + 100j, walking


def table(at, noise=0.03, metres=1, seconds=1):
    at = (at + np.random.default_rng(1).normal(0, noise, (*at.shape, 2)) @ [1, 1j]) * metres
    time, animal = np.indices(at.shape).reshape(2, -1)
    return pd.DataFrame({"time": time * seconds, "id": animal, "x": at.real.ravel(), "y": at.imag.ravel()})


def places(result, seconds=1):
    """NaN at frames that were left out."""
    rows = result.table.assign(frame=np.rint(result.table.time / seconds).astype(int))
    x, y = (rows.pivot(index="frame", columns="id", values=key).reindex(range(FRAMES)) for key in "xy")
    return x.to_numpy() + 1j * y.to_numpy()


def found(result):
    assert all(own["text"] in result.quality["warnings"] for own in result.quality["artefacts"])
    return {own["kind"]: own["ceiling"] for own in result.quality["artefacts"]}


def switches(at):
    return np.count_nonzero(np.diff(abs(np.diff(at, axis=0)) > 0.35, axis=0))


def touching(at, chance=0.3, touch=1.5):
    """As a tracker would give them that exchanges animals as they touch."""
    rng, now, seen = np.random.default_rng(2), np.arange(at.shape[1]), at.copy()
    for t, here in enumerate(at):
        for a, b in np.argwhere(np.triu(abs(here[now, None] - here[now]) < touch, 1)):
            if rng.random() < chance:
                now[[a, b]] = now[[b, a]]
        seen[t] = here[now]
    return seen


def filmed(at, kind):
    rng, time = np.random.default_rng(3), np.arange(FRAMES)[:, None]
    under_way = time % 100 >= 90
    if kind in ("turn", "zoom"):
        rate = under_way * (-1) ** (time // 100) * (0.1j if kind == "turn" else 0.04)
        factor, centre = np.exp(np.cumsum(rate, axis=0)), at.mean(axis=1, keepdims=True)
        return factor * at - np.cumsum(np.diff(factor, axis=0, prepend=1) * centre, axis=0)
    noise = rng.normal(0, 0.6, (FRAMES, 1, 2)) @ [1, 1j]
    shifts = {
        "pan": np.cumsum(under_way * np.exp(2j * (time // 100)), axis=0),
        "jump": noise[time[:, 0] // 50],
        "shake": noise,
        "drift": 15 * np.exp(1j * time / 30),
    }
    return at + shifts[kind]


@pytest.mark.parametrize("noise", [0, 0.03, 0.15])
def test_a_sound_record_is_left_as_it_is(noise):
    for given in (table(paths()[0], noise), herd(animals=8, seconds=1500, noise=noise)):
        result = tidy(given)
        assert found(result) == {}
        assert np.array_equal(result.table[["x", "y"]], given[["x", "y"]])


@SCALES
@pytest.mark.parametrize("kind", ["pan", "jump", "shake", "drift", "turn", "zoom"])
def test_common_motion_is_taken_out(kind, metres, seconds):
    true, walking = paths()
    given = table(filmed(true, kind), 0.03, metres, seconds)
    result = tidy(given, unit="m")
    assert found(result) == {"common_motion": None}
    speed, walks = abs(np.diff(places(result, seconds), axis=0)) / metres, walking[1:]
    known = np.isfinite(speed)
    assert known.mean() > 0.9
    assert (speed[known & ~walks] > 0.35).mean() < 0.001
    assert (speed[known & walks] > 0.35).mean() > 0.99
    untouched = tidy(given, {"remove_common_motion": False}, unit="m")
    assert (abs(np.diff(places(untouched, seconds), axis=0))[~walks] > 0.35 * metres).mean() > 0.01


def test_a_herd_that_sets_off_together_keeps_its_walks_under_a_camera():
    rng, time = np.random.default_rng(4), np.arange(FRAMES)[:, None]
    walks = (time - rng.integers(0, 4, (15, ANIMALS))[time[:, 0] // 100]) % 100 // 20 == 1
    velocity = np.exp(rng.normal(0, 0.2, (15, ANIMALS, 2)) @ [1, 1j])[time[:, 0] // 100]
    true = np.cumsum(walks * velocity, axis=0) + paths()[0][0]
    assert found(tidy(table(true))) == {}
    result = tidy(table(filmed(true, "pan")))
    assert found(result) == {"common_motion": None}
    assert ((abs(np.diff(places(result), axis=0)) > 0.35) == walks[1:]).mean() > 0.99


def test_common_motion_that_cannot_be_measured_allows_no_evidence():
    true = paths()[0].copy()
    true[500:] += 20 * np.exp(1j * np.arange(FRAMES - 500)[:, None] / np.linspace(10, 30, ANIMALS)) - 20
    assert found(tidy(table(filmed(true, "shake")))) == {"common_motion": "none"}


@SCALES
def test_exchanges_at_a_distance_are_undone(metres, seconds):
    true = paths(spacing=60.0)[0]
    given = table(true, 0.03, metres, seconds).assign(state=paths(spacing=60.0)[1].ravel().astype(int))
    swapped = given.copy()
    for frame, names in ((200, {0: 1, 1: 0}), (600, {1: 2, 2: 5, 5: 1}), (900, {0: 7, 7: 0})):
        later = swapped.time > (frame - 0.5) * seconds
        swapped.loc[later, "id"] = swapped.id[later].replace(names)
    result = tidy(swapped, unit="m", columns={"state": "state"})
    assert np.array_equal(result.table[["x", "y", "state"]], given[["x", "y", "state"]])
    (artefact,) = result.quality["artefacts"]
    assert (artefact["kind"], artefact["ceiling"], artefact["animals"]) == ("swaps", None, [])
    assert "3 times at a distance" in artefact["text"]
    assert any("exchanges of identity undone" in line for line in describe_cleaning(result.quality))


@SCALES
def test_exchanges_at_a_touch_are_undone(metres, seconds):
    true = paths()[0]
    given = table(touching(true), 0.03, metres, seconds)
    result = tidy(given, unit="m")
    assert found(result) == {"swaps": None}
    assert result.quality["artefacts"][0]["animals"]
    assert switches(places(result, seconds) / metres) == pytest.approx(switches(true), rel=0.1)
    untouched = tidy(given, {"undo_swaps": False}, unit="m")
    assert switches(places(untouched, seconds) / metres) > 1.5 * switches(true)


def test_exchanges_that_cannot_be_undone_allow_no_evidence():
    """An error that stays with the name keeps the two paths from fitting when they are joined again."""
    errors = 0.3 * np.exp(2j * np.pi * np.arange(ANIMALS) / ANIMALS)
    assert found(tidy(table(touching(paths()[0]) + errors))) == {"swaps": "none"}


def test_short_records_are_judged_together_and_told_once():
    given = table(filmed(paths()[0], "pan"))
    result = tidy(given.assign(group=given.time // 250))
    assert found(result) == {"common_motion": None}
    assert len(result.quality["artefacts"]) == 1
    assert len(result.quality["artefacts"][0]["groups"]) == 6


@SCALES
def test_loggers_that_fall_silent_at_rest(metres, seconds):
    true, walking = paths()
    written = walking | np.roll(walking, -1, axis=0)
    given = table(true, 0.03, metres, seconds)[written.ravel()]
    named = tidy(given, unit="m")
    assert found(named) == {"silent_at_rest": "none"}
    assert "cleaning.silent_at_rest" in named.quality["artefacts"][0]["text"]
    assert found(tidy(given, {"silent_at_rest": False}, unit="m")) == {}
    mended = tidy(given, {"silent_at_rest": True}, unit="m")
    assert found(mended) == {"silent_at_rest": None}
    error = abs(places(mended, seconds) / metres - true)
    assert np.isfinite(error).mean() > 0.9
    assert np.nanmax(error) < 0.2


def test_gaps_that_come_at_any_time_are_not_rests():
    true = paths()[0]
    seen = np.repeat(np.random.default_rng(5).random((FRAMES // 20, ANIMALS)) > 0.4, 20, axis=0)
    given = table(true)[seen.ravel()]
    assert found(tidy(given)) == {}
    # Even when asked, a gap that ends elsewhere stays unknown.
    assert any("long_gap" in own for own in faults(tidy(given, {"silent_at_rest": True})).values())


def test_doubts_of_one_kind_are_merged():
    doubts = [(f"g{k}", Doubt("slip", f"'{k}' has {k} fixes; correct it")) for k in range(600)]
    assert of_groups([*doubts, ("g1", Doubt("one", "it is alone")), ("g2", Doubt("one", "it is alone"))]) == [
        "Groups 'g0', 'g1', 'g2', 'g3', 'g4', 'g5' and 594 more: in 'g0', '0' has 0 fixes; in 'g1', '1' has "
        "1 fixes; in 'g2', '2' has 2 fixes; and 597 more like these; correct it.",
        "Groups 'g1', 'g2': it is alone.",
    ]


def test_many_records_with_one_trouble_give_one_warning():
    records = [herd(k, seconds=700, interval=2 + k).assign(group=f"g{k}") for k in range(8)]
    (warning,) = [own for own in tidy(pd.concat(records)).quality["warnings"] if "too sparse" in own]
    assert "in 'g1', fixes are 3 s apart" in warning
    assert "and 5 more like these" in warning
