"""Weights of sources and ties as a reader meets them."""

import numpy as np
import pandas as pd
import pytest

from stopgo.chain.memory import InMemory
from stopgo.influence import make_scene
from stopgo.influence.clear import clear_weights
from stopgo.influence.find import find_kind
from stopgo.narration import terms
from stopgo.narration.vocabulary import switch
from stopgo.settings import InfluenceSettings, Settings
from tests.influence.herd import herd, per_animal


def test_a_source_in_tiny_units_is_told_per_standard_deviation_and_a_level_counts_its_own():
    """The first of four animals weighs 18 times as much as each other, and is 0.4 mm longer."""
    tracks, switches = herd("leader", 1, size=4, groups=6, frames=800)
    table = per_animal(
        tracks,
        length=lambda a: 0.005 + 0.0004 * (a["id"] == "a"),
        coat=lambda a: np.where(a["id"] == "d", "pale", "dark"),
    )
    settings = InfluenceSettings(sources=["length", "coat"], look_for=[], rule="everyone")
    start = find_kind(make_scene(tracks, switches, 1.0), "start", settings, table).found
    length = start.weights[0]
    assert length.sd == pytest.approx(0.0001 * 3**0.5) and length.ratio_per_sd.covers(18 ** (3**0.5 / 4))
    assert [row.replicates for row in start.weights] == [24, 18, 6] and clear_weights([start]) == ["length"]
    said = next(terms.weights(switch("start"), start))
    assert "each standard deviation (0.00017)" in said and "–" not in said


def test_a_data_frames_category_has_levels():
    tracks = herd(None, 1, size=2, groups=2, frames=60)[0].drop(columns="moving")
    table = pd.DataFrame({"id": ["a", "b"], "pen": pd.Categorical([1, 2])})
    study = InMemory("study", tracks, Settings(influence={"covariates": ["pen"], "table": table}))
    assert set(study.covariates["level"]) == {"1", "2"}
