"""Covariates: how they are read, their effects, and those that cannot be fitted."""

import numpy as np
import pandas as pd
import pytest

from stopgo.chain.memory import InMemory
from stopgo.errors import InputError
from stopgo.influence import find_influence, make_scene
from stopgo.influence.covariates import estimable, make_covariates
from stopgo.influence.risk import find_scales, time_at_risk
from stopgo.settings import Settings
from tests.influence.herd import STRENGTH, herd, per_animal

TREATED = {"size": 3, "groups": 10, "frames": 600, "boost": 2.5}


def number(animals):
    return animals["group"].str[1:].astype(int)


def diet(animals):
    return np.where(number(animals) % 2, "rich", "poor")


def fitted(tables, covariates):
    return find_influence(make_scene(*tables, 1.0), covariates=covariates)[0]


def test_a_treatment_of_groups_is_found_on_starts_only():
    tables = herd("everyone", 1, **TREATED)
    influence = fitted(tables, per_animal(tables[0], diet=diet))
    poor, rich = influence.start.effects
    assert (poor.level, poor.rate.low, poor.rate.high, rich.unit, rich.replicates) == (
        "poor",
        1,
        1,
        "group",
        5,
    )
    assert 1 < rich.rate.low < 2.5 < rich.rate.high
    assert poor.strength.covers(STRENGTH) and rich.strength.covers(STRENGTH)
    assert influence.stop.effects[1].rate.covers(1)

    dose = fitted(tables, per_animal(tables[0], dose=lambda animals: 100 + 20.0 * (number(animals) % 2)))
    (effect,) = dose.start.effects
    assert effect.level is None
    assert effect.rate.median**20 == pytest.approx(rich.rate.median, rel=0.02)


def test_groups_are_the_replicates_however_many_switches_they_make():
    """Groups differ fourfold for another reason, and the label happens to take 3 of the 5 eager ones."""
    tables = herd(None, 1, **TREATED | {"boost": 4.0, "frames": 1500})
    label = per_animal(tables[0], pen=lambda a: np.where(number(a).isin([0, 2, 1, 3, 5]), "y", "x"))
    start = fitted(tables, label).start
    effect = start.effects[1]
    assert effect.rate.covers(1) and effect.rate.high / effect.rate.low > 4
    assert start.evidence == "none"


def test_a_covariate_that_changes_in_time_is_fitted():
    tables = herd(None, 1, cue=1.0, cue_time=900)
    clock = pd.DataFrame({"time": np.arange(0.0, 5000, 10)})
    warmth = tables[0][["group", "id"]].drop_duplicates().merge(clock, how="cross")
    warmth = warmth.assign(
        covariate="warmth", level=None, number=np.sin(2 * np.pi * (warmth["time"] + 5) / 900)
    )
    influence = fitted(tables, warmth)
    assert influence.start.effects[0].rate.covers(np.e) and influence.stop.effects[0].rate.covers(1 / np.e)
    assert influence.start.evidence == "none"  # without the covariate, it is slow


@pytest.mark.parametrize(
    ("covariates", "kept", "message"),
    [
        (
            {"diet": diet, "site": diet, "role": lambda a: a["id"]},
            ["role"],
            "'diet' and 'site' cannot be told apart",
        ),
        ({"name": lambda a: a["group"]}, [], "cannot be told from chance differences between groups"),
        ({"kind": lambda a: "ewe"}, [], "'kind' does not vary"),
        ({"mass": lambda a: 50.0}, [], "'mass' does not vary"),
        ({"tag": lambda a: a["group"] + a["id"]}, [], "has 30 levels"),
        ({"sex": lambda a: a["id"].mask(a["id"] == "b")}, [], "has gaps.* 10 of 30 animals, such as 'b'"),
    ],
)
def test_one_that_cannot_be_fitted_is_left_out_with_the_reason(covariates, kept, message):
    tables = herd("everyone", 1, **TREATED)
    scene = make_scene(*tables, 1.0)
    known, said = make_covariates(scene, per_animal(tables[0], **covariates))
    usable, more = estimable(known, time_at_risk(scene, False, find_scales(scene), np.random.default_rng(1)))
    assert [own.name for own in usable] == kept
    assert pd.Series(said + more).str.contains(message).tolist() == [True]


@pytest.fixture
def tracks():
    frame = herd(None, 1, size=2, groups=2, frames=60)[0].drop(columns="moving")
    return frame.assign(Sex=frame["id"].map({"a": "F", "b": "M"}), heat=np.where(frame["time"] < 20, 1.5, 3))


def read(source, **influence):
    return InMemory("study", source, Settings(influence=influence)).covariates


def rows(table, *columns):
    return table[(table["group"] == "g01") & (table["id"] == "b")][list(columns)].to_numpy().tolist()


@pytest.mark.parametrize("clock", ["seconds", "dates", "clock"])
def test_columns_of_the_tracks_are_read_on_the_clean_clock(tracks, tmp_path, clock):
    stamps = pd.Timestamp("2024-05-31 14:00") + pd.to_timedelta(tracks["time"], "s")
    times = {"seconds": tracks["time"], "dates": stamps, "clock": stamps.dt.strftime("%H:%M:%S")}
    frame = tracks.assign(time=times[clock])
    frame.to_csv(tmp_path / "tracks.csv", index=False)
    table = read(tmp_path, covariates=["sex", "heat"])
    assert rows(table[table["covariate"] == "sex"], "time", "level") == [[0, "M"]]
    assert rows(table[table["covariate"] == "heat"], "time", "number") == [[0, 1.5], [20, 3]]
    pd.testing.assert_frame_equal(
        read(frame.sample(frac=1, random_state=1), covariates=["sex", "heat"]), table
    )


def test_a_side_table_among_the_tracks_is_not_taken_for_tracks(tracks, tmp_path):
    tracks.to_csv(tmp_path / "tracks.csv", index=False)
    (tmp_path / "pens.csv").write_text("Group;pen;mass\ng00;01;3,5\ng01;02;4,5\n;;\n", encoding="utf-8-sig")
    study = InMemory(
        "study",
        tmp_path,
        Settings(influence={"covariates": ["pen", "mass", "Sex"], "categories": "pen", "table": "pens.csv"}),
    )
    assert rows(study.covariates.fillna({"level": "", "number": 0}), "level", "number") == [
        ["02", 0],
        ["", 4.5],
        ["M", 0],
    ]
    assert [file["file"] for file in study.quality.files] == ["tracks.csv"]


@pytest.mark.parametrize(
    "top", ["group ,id ,mass ", "sep=,\ngroup,id,mass", "Group weights in May,,\n\ngroup,id,mass"]
)
def test_a_side_tables_header_is_found(tracks, tmp_path, top):
    (tmp_path / "side.csv").write_text(f"{top}\ng01,a,3.5\ng01,b,4.5\n")
    assert rows(read(tracks, covariates="mass", table=str(tmp_path / "side.csv")), "number") == [[4.5]]


@pytest.mark.parametrize("cell", ["#DIV/0!", "about 41", "1 20", "inf"])
def test_one_bad_cell_does_not_turn_numbers_into_labels(tracks, tmp_path, cell):
    (tmp_path / "side.csv").write_text(f"group,id,mass\ng00,a,3\ng00,b,4\ng01,a,5\ng01,b,{cell}\n")
    settings = {"covariates": "mass", "table": str(tmp_path / "side.csv")}
    with pytest.raises(InputError, match=f"mostly numbers, but is '{cell}' for 'b' of group 'g01'"):
        read(tracks, **settings)
    assert rows(read(tracks, **settings, categories="mass"), "level") == [[cell]]


def test_a_side_table_may_have_dates(tracks, tmp_path):
    frame = tracks.assign(time=pd.Timestamp("2024-05-31 14:00Z") + pd.to_timedelta(tracks["time"], "s"))
    (tmp_path / "sky.csv").write_text("time,sky\n2024-05-31 14:00:00,sun\n2024-05-31T16:00:30+02:00,rain\n")
    table = read(frame, covariates="sky", table=str(tmp_path / "sky.csv"))
    assert rows(table, "time", "level") == [[0, "sun"], [30, "rain"]]


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("id,mass\na,1\n", "heet", "no column 'heet'.*Did you mean 'heat'"),
        ("id,mass\na,1\n", "masss", "Did you mean 'mass'"),
        ("id,mass\na,1\na,2\n", "mass", "line 3: its id is repeated"),
        ("id,mass\nz,1\n", "mass", "no row is for an animal of the tracks"),
        ("who,mass\na,1\n", "mass", "no column 'group', 'id' or 'time'"),
        ("time,mass\nnoon,1\n", "mass", "line 2: the time 'noon'"),
        ("time (weeks),mass\n1,1\n", "mass", "not in seconds"),
        (None, "mass", "no such file"),
    ],
)
def test_a_fault_is_named(tracks, tmp_path, text, name, message):
    if text:
        (tmp_path / "side.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read(tracks, covariates=name, table=str(tmp_path / "side.csv"))
