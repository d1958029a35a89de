"""The following rate in each cell of W switched and R remaining."""

import numpy as np
import pandas as pd


def cell_rates(latencies: pd.DataFrame) -> pd.DataFrame:
    """`kind, W, R, rate, count`: switches over time at risk, per animal and second.

    The rate is NaN where all of a cell's latencies are zero or, in a log, of one `grain`.
    """
    cell = ["kind", "W", "R"]
    if "grain" in latencies:
        latencies = latencies.assign(latency=time_at_risk(latencies, "latency", cell))
    cells = latencies.groupby(cell)["latency"].agg(["mean", "size"]).reset_index()
    cells["rate"] = 1 / (cells["R"] * cells["mean"].where(cells["mean"] > 0, np.nan))
    return cells.rename(columns={"size": "count"})[[*cell, "rate", "count"]]


def time_at_risk(waits: pd.DataFrame, column: str, alike: list[str]) -> np.ndarray:
    """The seconds that each wait is expected to have lasted, if it is known only to its `grain`.

    A wait of k scans ended somewhere in the last of them, and the earlier the higher the rate. The rate of
    those that are `alike` is then switches over these times, however many animals switched in that scan.
    NaN where none outlasted its first scan, since any rate above some level would do that.
    """
    from scipy.optimize import brentq

    seconds, grains = waits[column].to_numpy(float), waits["grain"].to_numpy(float)
    ended = ~waits["censored"].to_numpy(bool) if "censored" in waits else np.ones(len(waits), bool)
    last = np.where(ended, np.minimum(grains, seconds), 0)
    expected = seconds.copy()
    for rows in waits.groupby(alike).indices.values():
        sure, closed = np.sum(seconds[rows] - last[rows]), rows[last[rows] > 0]
        if sure <= 1e-6 * last[rows].sum():
            expected[rows] = np.nan
        elif len(closed):
            slowest, fastest = len(closed) / seconds[rows].sum(), len(closed) / sure
            rate = brentq(_score, slowest / 2, fastest * 2, (last[closed], sure), xtol=slowest * 1e-10)
            expected[closed] += 1 / rate - _beyond(rate, last[closed]) - last[closed]
    return expected


def _beyond(rate: float, last: np.ndarray) -> np.ndarray:
    return last * np.exp(-rate * last) / -np.expm1(-rate * last)


def _score(rate: float, last: np.ndarray, sure: float) -> float:
    """The slope of the log-likelihood: no switch for `sure` seconds, and one within each `last` scan."""
    return float(_beyond(rate, last).sum() - sure)
