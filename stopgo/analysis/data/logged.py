"""What stands for the path and the states in a log of behaviour, whose states are given."""

import numpy as np
import pandas as pd

from stopgo.analysis.outcome import NO_PATH
from stopgo.analysis.results.states import Histogram, States

_PLACE = {"x": float, "y": float, "s": float}
_TRACKS = {"group": "str", "time": float, "id": "str", **_PLACE, "speed": float, "moving": "boolean"}
_PATHS = {"group": "str", "leg": int, "time": float, **_PLACE}
_TRAVEL = {"group": "str", "record": int, "size": int} | dict.fromkeys(
    ("duration", "distance", "spread", "moving_fraction"), float
)


def no_path() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The abscissa and the paths, empty."""
    return _empty({"s": float}), _empty(_PATHS)


def logged_states(
    log: pd.DataFrame, seen: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, States]:
    """No tracks, every beginning and ending that was seen, no travel, and no gait."""
    both = pd.concat([_switches(log, seen, "end"), _switches(log, seen, "start")], ignore_index=True)
    switches = both.sort_values(["group", "time"], kind="stable", ignore_index=True)
    states = States(
        reason=None,
        warnings=[],
        gait=None,
        histogram=Histogram(np.empty(0), np.empty(0)),
        moving_fraction=None,
        starts=int(switches["moving"].sum()),
        no_pace=NO_PATH,
    )
    text = dict.fromkeys(("group", "id", "behaviour"), "str")
    return _empty(_TRACKS), switches.astype(text), _empty(_TRAVEL), states


def _switches(log: pd.DataFrame, seen: pd.DataFrame, edge: str) -> pd.DataFrame:
    """An edge of a bout is no switch if the animal came into view then, or was lost."""
    keys = ["group", "id", edge]
    cut = log[keys].merge(seen[keys].assign(cut=True), how="left")["cut"].notna().to_numpy()
    own = log[~cut].rename(columns={edge: "time"}).assign(moving=edge == "start")
    return own[["group", "time", "id", "moving", "behaviour"]]


def _empty(columns: dict) -> pd.DataFrame:
    return pd.DataFrame(columns=list(columns)).astype(columns)
