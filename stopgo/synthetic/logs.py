"""Simulate one group with no space, and log it as bouts or as scans."""

import numpy as np
import pandas as pd

from stopgo.influence.herd.model import Herd
from stopgo.influence.herd.simulation import Run, simulate_herd
from stopgo.synthetic.design import LONGEST_FRAME, SETTLING, Plan

_STATES = 1_000_000  # frames times animals. Bouts have their own times, so frames only step the clock.


def run_in_place(herd: Herd, size: int, plan: Plan, rng: np.random.Generator) -> tuple[Run, int, float]:
    """The run, the frame at which the record begins, and the seconds between frames."""
    step = plan.interval
    if plan.recorded != "scans":
        step = min(max(step, size * plan.duration / _STATES), LONGEST_FRAME)
    frames = int(np.ceil(plan.duration / step - 1e-9)) + 1
    first, nowhere, out = int(SETTLING * frames), np.zeros(size, complex), np.zeros(size, bool)
    return simulate_herd(herd, nowhere, out, first + frames, step, rng, begins=-first * step), first, step


def logged(
    run: Run, first: int, step: float, plan: Plan, ids: dict[int, str], behaviour: str
) -> pd.DataFrame:
    """`id, time, behaviour` or `id, behaviour, start, end`, of the animals that `ids` names.

    The time out of the behaviour is logged too, so that it cannot be taken for time unseen.
    """
    tracked, labels = list(ids), [f"not {behaviour}", behaviour]
    if plan.recorded == "scans":
        inside = run.walking[first:, tracked][: int(plan.duration / step + 1e-9) + 1]
        time = np.arange(len(inside)) * step
        return pd.DataFrame(
            {
                "id": np.repeat(list(ids.values()), len(time)),
                "time": np.tile(time, len(ids)),
                "behaviour": pd.Categorical.from_codes(inside.T.ravel().astype(int), labels),
            }
        )
    end = int(plan.duration / plan.interval + 1e-9)  # in units of the interval, as are the times below
    switches = run.timed.only(np.isin(run.timed.column, tracked))
    rows = pd.DataFrame(
        {
            "id": pd.Series(np.r_[tracked, switches.column]).map(ids),
            "start": np.r_[np.zeros(len(ids)), np.round((switches.time - first * step) / plan.interval)],
            "inside": np.r_[run.walking[0, tracked], switches.entered],
        }
    )
    rows = rows.assign(start=rows["start"].clip(lower=0) + 0.0).query(f"start < {end}")
    # A bout that is too brief to be timed is lost, and those on either side of it become one.
    rows = rows.drop_duplicates(["id", "start"], keep="last").sort_values(["id", "start"])
    rows = rows[rows["inside"] != rows.groupby("id")["inside"].shift()]
    return pd.DataFrame(
        {
            "id": rows["id"],
            "behaviour": pd.Categorical.from_codes(rows["inside"].astype(int), labels),
            "start": rows["start"] * plan.interval,
            "end": rows.groupby("id")["start"].shift(-1, fill_value=end) * plan.interval,
        }
    )
