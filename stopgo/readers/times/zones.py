"""Local times to UTC, through the hour that repeats when clocks go back."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.settings import InputSettings

LOCAL_RANGE = (0, 7e9)  # 1970 to 2191; a wild year beyond takes the offset at the nearer end


def to_utc(
    seconds: np.ndarray, animals: np.ndarray, settings: InputSettings, where: Callable[[int], str]
) -> np.ndarray:
    """Turn local seconds since 1970 into UTC. `animals` codes each row's animal; `where` names a row."""
    if settings.time_zone is None:
        _refuse_clock_change(seconds, animals, where)
        return seconds
    # Zones change on a quarter of an hour, so each quarter is looked up once.
    codes, quarters = pd.factorize(np.floor(np.nan_to_num(seconds).clip(*LOCAL_RANGE) / 900) * 900)
    local = pd.to_datetime(quarters.astype("int64"), unit="s")
    shifts = []
    for summer in (True, False):
        utc = local.tz_localize(settings.time_zone, np.full(len(local), summer), "NaT").tz_convert(None)
        shifts.append((utc - local).total_seconds().to_numpy())
    first, second = seconds + np.minimum(*shifts)[codes], seconds + np.maximum(*shifts)[codes]
    if (skipped := np.isnan(first) & np.isfinite(seconds)).sum() > 2:
        raise InputError(
            f"{where(int(skipped.argmax()))} never happened in {settings.time_zone}, where clocks went "
            "forward. If the logger kept one offset all year, set input.time_zone to UTC."
        )
    twice = first < second
    if settings.repeated_hour:
        chosen = {"first": first, "second": second, "drop": np.nan}[settings.repeated_hour]
        return np.where(twice, chosen, first)
    rows = np.flatnonzero(twice)
    for _, own in pd.Series(rows).groupby([animals[rows], np.round(first[rows] / 86400 / 30)]):
        back = np.flatnonzero(np.diff(seconds[own]) < -0.5 * (second - first)[own.iloc[0]])
        if len(back) != 1 or np.mean(np.diff(seconds[own]) < 0) > max(0.05, 1 / (len(own) - 1)):
            raise InputError(
                f"{where(own.iloc[0])} happened twice in {settings.time_zone}, where clocks went back, and "
                "the order of the rows does not say which is meant. Set input.repeated_hour to first, "
                "second or drop."
            )
        later = own.to_numpy()[back[0] + 1 :]
        first[later] = second[later]
    return first


def _refuse_clock_change(seconds: np.ndarray, animals: np.ndarray, where: Callable[[int], str]) -> None:
    """Rows in order that step back an hour, on a night of spring or autumn, are in local time."""
    steps = np.diff(seconds)
    if not ((steps < -1800) & (steps >= -3600)).any():
        return
    order = np.argsort(animals, kind="stable")
    steps = np.where(np.diff(animals[order]) == 0, np.diff(seconds[order]), np.nan)
    if not (steps > 0).any() or (steps < 0).sum() > max(1, len(steps) / 20):
        return
    usual = np.median(steps[steps > 0])
    for at in np.flatnonzero((steps >= -3600) & (steps <= -3600 + min(5 * usual, 1800))):
        after = pd.Timestamp(seconds[order[at + 1]], unit="s")
        on_the_hour = 60 * after.minute + after.second <= 5 * usual
        if on_the_hour and after.hour in (23, 0, 1, 2, 3) and after.month in (2, 3, 4, 9, 10, 11):
            raise InputError(
                f"{where(order[at + 1])} starts an hour that repeats, as local time does when clocks go "
                "back. Set input.time_zone in study.yaml, such as Europe/Paris."
            )
