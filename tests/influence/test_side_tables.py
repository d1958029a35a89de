"""Ties and cues as people write them, and what is said of each fault."""

import numpy as np
import pandas as pd
import pytest

from stopgo.errors import InputError
from stopgo.influence import make_scene
from stopgo.influence.asked import gather
from stopgo.influence.covariates import estimable, make_covariates
from stopgo.influence.risk import find_scales, time_at_risk
from stopgo.readers.cues import read_cues
from stopgo.readers.ties import read_ties
from stopgo.settings import InfluenceSettings, Settings
from tests.influence.herd import herd, per_animal

TRACKS, SWITCHES = herd("everyone", 1, size=3, groups=2, frames=300)
SCENE = make_scene(TRACKS, SWITCHES, 1.0)
KIN = "from,to,kin\na,b,yes\na,c,no\nb,c,no\n"


@pytest.fixture
def asked(tmp_path):
    def read(ties=None, cues=None, fixes=TRACKS):
        path, warnings = tmp_path / "side.csv", []
        path.write_text(ties or cues, encoding="utf-8")
        tables = (read_ties(path, fixes), None) if ties else (None, read_cues(path, fixes))
        return gather(SCENE, find_scales(SCENE), InfluenceSettings(), None, *tables, warnings), warnings

    return read


def test_ties_that_are_given_one_way_hold_both_ways_in_every_group(asked):
    found, warnings = asked(KIN)
    assert found.traits[0].values == ((0, 1, 0), (1, 0, 0), (0, 0, 0)) * 2 and warnings == []


@pytest.mark.parametrize(
    ("ties", "said", "kept"),
    [
        (KIN + "a,zed,no\n", "line 5 names 'zed', which is not an animal", 1),
        (KIN + "zed,a,no\n", "line 5 names 'zed', which is not an animal", 1),
        (KIN.replace("b,c,no\n", ""), "misses 4 of 12 pairs, such as from 'c' to 'b' of group 'g00'", 0),
        (KIN.replace("yes", "no"), "The tie 'kin' is the same for all", 0),
        (KIN + "b,a,yes\n", "misses 4 of 12 pairs", 0),
        (KIN.replace("yes", "NA"), "misses 4 of 12 pairs", 0),
        ("from,to,kin,time\na,b,1,0\na,c,0,0\nb,c,0,0\nb,c,1,900\n", "after the end of the record", 1),
        ("group,from,to,kin\nwest,a,b,1\n", "No row of influence.ties is for two animals", 0),
    ],
)
def test_a_doubtful_tie_is_told_of(asked, ties, said, kept):
    found, warnings = asked(ties)
    assert said in " ".join(warnings) and len(found.traits) == kept


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ({"ties": "id,a,b\na,0,1\nb,1,0\n"}, "needs the columns 'from' and 'to'"),
        ({"ties": KIN + "a,b,no\n"}, "line 5: its from or to is repeated"),
        ({"ties": KIN + ",b,no\n"}, "line 5: its from is empty"),
        ({"ties": "from,to,r\na,b,0.5\na,c,0.1\nb,c,half\n"}, "'half' for the pair from 'b' to 'c'"),
        ({"cues": "when,kind\n3,horn\n"}, "needs a column 'time'"),
        ({"cues": "time,kind\n3,horn\nnoon,horn\n"}, "line 3: the time 'noon' is not understood"),
        ({"cues": "time (weeks),kind\n3,horn\n"}, "is not in seconds"),
    ],
)
def test_a_wrong_table_is_refused(asked, table, said):
    with pytest.raises(InputError, match=said):
        asked(**table)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("g00,900,", "line 3 lies outside the record, at 900 s"),
        ("west,20,", "line 3 names 'west', which is not a group"),
        ("g00,20,zed", "line 3 names 'zed', which is not an animal"),
    ],
)
def test_a_cue_that_fits_nothing_is_told_of(asked, row, said):
    found, [warning] = asked(cues=f"group,time,id\ng01,10,\n{row}\n")
    assert said in warning and (found.cues[0].times, found.cues[0].groups) == ((10,), (1,))


def test_dates_are_set_on_each_groups_own_clock(asked):
    zero = TRACKS["group"].map({"g00": 0, "g01": 60})
    stamps = pd.Timestamp("2024-05-31 14:00", tz="UTC") + pd.to_timedelta(TRACKS["time"] + zero, unit="s")
    found, warnings = asked(
        cues="time\n2024-05-31 14:00:30\n2024-05-31 14:02:00\n", fixes=TRACKS.assign(timestamp=stamps)
    )
    assert (found.cues[0].times, found.cues[0].groups, warnings) == ((30, 120, 60), (0, 0, 1), [])


def test_an_imposed_switch_prompts_others_but_is_no_response(asked):
    switch = SWITCHES[SWITCHES["moving"] & (SWITCHES["group"] == "g01")].iloc[3]
    found, _ = asked(cues=f"group,time,id\ng01,{switch['time'] - 0.01},{switch['id']}\n")
    assert not found.cues and found.imposed["start"].times == pytest.approx([switch["time"]])
    [lost] = np.flatnonzero(found.scene.spells["closed"] != SCENE.spells["closed"])
    assert SCENE.seconds(SCENE.spells["end"].to_numpy())[lost] == pytest.approx(switch["time"])
    assert found.scene.switches.equals(SCENE.switches)


def test_an_animal_that_is_used_again_is_one_replicate():
    tracks, switches = herd(None, 1, size=4, groups=5, frames=300)
    table, counted = per_animal(tracks, sex=lambda a: np.where(a["id"] < "c", "f", "m")), []
    for same in False, True:
        scene = make_scene(tracks, switches, 1.0, same_animals=same)
        risk = time_at_risk(scene, False, find_scales(scene), np.random.default_rng(1))
        [sex], _ = estimable(make_covariates(scene, table)[0], risk)
        counted.append((sex.replicates, sex.freedom))
    assert counted == [(20, 18), (4, 2)]


def test_numbered_animals_keep_their_names_among_cues_that_have_none():
    cues = pd.DataFrame({"time": [5.0, 9.0], "id": [3, None]})
    assert InfluenceSettings(cues=cues).cues.text.split() == ["time,id", "5.0,3", "9.0,"]


def test_side_tables_are_not_taken_for_tracks():
    settings = Settings(influence={"ties": "notes/ties.csv", "cues": "cues.csv"})
    assert settings.input.ignore == ["ties.csv", "cues.csv"]
