import numpy as np
import pandas as pd
import pytest

from tests.readers.herd import clean, herd, warned

HERD = herd(animals=6, seconds=700).drop(columns="state")
HALF = HERD.id > "3"
WANDER = np.random.default_rng(0).normal(0, 0.5, (700, 6, 2)).cumsum(axis=0).reshape(-1, 2)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (HERD[HERD.id == "1"], "only one animal"),
        (HERD.assign(x=WANDER[:, 0], y=WANDER[:, 1]), "not travelling as one group"),
        (HERD.assign(x=HERD.x + 500 * HALF), "not travelling as one group"),
        (
            HERD.assign(
                x=HERD.x.where(HERD.id != "2", 160 + HERD.time / 10), y=HERD.y.where(HERD.id != "2", 85)
            ),
            "far from the rest",
        ),
        (HERD[HERD.id < "3"].assign(time=lambda t: t.time + 7200 * (t.id == "2")), "at the same time"),
    ],
)
def test_animals_that_are_no_travelling_group(table, words, tmp_path):
    assert warned(clean(tmp_path, table), words)


def events_only(folder, table, **settings):
    return clean(folder, table, **settings).quality["groups"][0]["events_only"]


def test_a_record_of_the_events_alone_is_recognised_and_can_be_overruled(tmp_path):
    table = herd(seconds=700)
    busy = table.groupby("time").state.max().rolling(5, center=True).max() > 0
    during = table[table.time.map(busy) & (table.time % 60 < 54 - table.time // 60 % 3)]
    assert events_only(tmp_path, during)
    assert not events_only(tmp_path, during, events_only=[])
    assert not events_only(tmp_path, table)
    assert events_only(tmp_path, table, events_only=["a*"])


def test_duty_cycles_and_daily_sessions_are_not_events(tmp_path):
    assert not events_only(tmp_path, HERD[HERD.time % 100 < 40])
    days = [HERD[HERD.time.between(a, b)] for a, b in ((0, 199), (200, 439), (440, 699))]
    assert not events_only(
        tmp_path, pd.concat([t.assign(time=t.time + 86400 * d) for d, t in enumerate(days)])
    )
