"""Rows of a side table that do not fit the rest: codes for missing, wild values, and another clock."""

import re

import numpy as np
import pandas as pd

from stopgo.influence.scene import Scene
from stopgo.record.day import hour_of_day
from stopgo.words import count, number, o_clock

# Nines, and the ends of a logger's integers. A lone 9 is too often real.
_CODE = re.compile(r"-1|-9|-?9\.?9+(\.9+)?|-?3276[78]|65535")
_NEGATIVE_CODE = r"-99+(?:\.[09]+)?"
# How far beyond all other values one lies, in their ranges. A negative code needs only one range.
_FAR, _WILD = 3, 5
_ENOUGH_OTHERS = 7  # distinct values; fewer show too little of their range to call another wild


def without_codes(rows: pd.DataFrame, what: str, whose: str, warnings: list[str]) -> pd.DataFrame:
    """With any `number` or `level` blank that is a code for missing. `whose` names a row by its columns."""
    is_number = rows["number"].notna().any()
    column = rows["number"] if is_number else rows["level"].astype("str")
    coded = column.isin(_codes(column)) if is_number else column.str.fullmatch(_NEGATIVE_CODE)
    if coded.any():
        row, rest = rows[coded].iloc[0], column[~coded]
        value = f"{row['number']:.10g}" if is_number else row["level"]
        usual = f", and otherwise from {rest.min():.6g} to {rest.max():.6g}" if is_number else ""
        warnings.append(
            f"{what} is {value} for {whose.format_map(row)}{usual}. That was taken for a code for missing, "
            f"in {count(int(coded.sum()), 'row')}. Write the true value, or leave the cell empty."
        )
        rows = rows.assign(number=rows["number"].mask(coded), level=rows["level"].mask(coded))
    values = np.unique(rows["number"].dropna())
    for value, rest in ((values[0], values[1:]), (values[-1], values[:-1])) if len(values) else ():
        if len(rest) >= _ENOUGH_OTHERS and _beyond(value, rest) > _WILD:
            warnings.append(
                f"{what} is {value:.10g} for {whose.format_map(rows[rows['number'] == value].iloc[0])}, and "
                f"otherwise from {rest[0]:.6g} to {rest[-1]:.6g}, so its effect rests on that one value. "
                "Correct it if it is a slip; if not, give the logarithms."
            )
    return rows


def both_spans(scene: Scene, rows: pd.DataFrame, group: int) -> str:
    """When the `rows` lie on a group's clock, and when its record does."""
    record = scene.time[scene.first_frame[group + np.arange(2)] - np.arange(2)]
    name = scene.animals["group"].iloc[scene.first_animal[group]]

    def told(ends: np.ndarray) -> str:
        hours = " to ".join(map(o_clock, hour_of_day(ends, scene.offsets[group])))
        seconds = " to ".join(number(float(end), 6) for end in ends)
        return f"from {seconds} s" + f" ({hours})" * bool(scene.offsets[group])

    time = rows.loc[rows["group"] == name, "time"].to_numpy(float)
    remedy = "Check the clock" + ", the dates and input.time_zone" * bool(scene.offsets[group])
    return (
        f"On the clock of group '{name}', the rows run {told(np.array([time.min(), time.max()]))}, and the "
        f"record {told(record)}. {remedy}."
    )


def _codes(numbers: pd.Series) -> list[float]:
    values = np.unique(numbers.dropna())
    ends = np.unique(np.r_[values[:3], values[-3:]])
    suspects = [float(own) for own in ends if _CODE.fullmatch(f"{own:.10g}")]
    return [own for own in suspects if _is_code(own, values[~np.isin(values, suspects)])]


def _is_code(value: float, rest: np.ndarray) -> bool:
    """-99 is one among values that are never negative. Any other must also lie far from the `rest`."""
    if value <= -99 and len(rest) and rest[0] >= 0:
        return True
    if len(rest) < (2 if abs(value) >= 99 else 3):  # -1, 0 and 1 are a scale
        return False
    return _beyond(value, rest) > (1 if value < 0 and (rest[0] >= 0 or value <= -99) else _FAR)


def _beyond(value: float, rest: np.ndarray) -> float:
    return float(max(rest[0] - value, value - rest[-1]) / (rest[-1] - rest[0]))
