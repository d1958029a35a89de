"""Results save and load themselves."""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stopgo.analysis import stored
from stopgo.analysis.outcome import NoEstimate, Result
from stopgo.inference import Estimate
from stopgo.model import SHEEP, Parameters
from stopgo.settings import Settings


@dataclass(frozen=True)
class Everything(Result):
    either: list[Estimate | NoEstimate]
    maybe: dict[str, float | None]
    parameters: Parameters
    settings: Settings
    pair: tuple[float, float]
    draws: np.ndarray
    table: pd.DataFrame
    empty: pd.DataFrame
    later: int = 7


def test_every_kind_of_field_comes_back_through_strict_json():
    table = pd.DataFrame({"n": [1, 2], "x": [0.1 + 0.2, np.nan], "none": np.nan, "name": ["007", "NA"]})
    given = Everything(
        [Estimate(1.0, 0.5, 2.0), NoEstimate("Too few.")],
        {"a": None, "b": 1e-300},
        SHEEP.replace(mu_I=0.1),
        Settings(events={"quorum": 0.8}),
        (np.nan, 2.0),
        np.array([[1.0, np.nan]]),
        table,
        table.iloc[:0],
        warnings=["Careful."],
    )
    saved = json.loads(json.dumps(stored.dump(given), allow_nan=False))
    del saved["later"]  # as an earlier release would have saved it
    back = stored.load(Everything | NoEstimate, saved)
    for name in ("either", "maybe", "parameters", "settings", "warnings", "later"):
        assert getattr(back, name) == getattr(given, name)
    np.testing.assert_array_equal([back.pair, *back.draws], [given.pair, *given.draws])
    pd.testing.assert_frame_equal(back.table, table, check_exact=True)
    assert list(back.empty) == list(table)


def test_no_estimate_is_false_and_keeps_its_reason():
    back = stored.load(Everything | NoEstimate, stored.dump(NoEstimate("Too few.")))
    assert not back
    assert back.reason == "Too few."
