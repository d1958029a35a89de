"""What joining the files of a study takes, whether they hold tracks or logs."""

from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import Any

import numpy as np
from pandas.api.types import union_categoricals

from stopgo.errors import InputError
from stopgo.readers.fixes import Clock, Part
from stopgo.readers.members import no_label

Named = list[tuple[PurePosixPath, Part]]  # each part with its file's path within the study


def common_clock(parts: Sequence[Part]) -> Clock:
    """How all the parts count their times."""
    clocks = {part.clock: part.place for part in parts}
    if len(clocks) == 1:
        return next(iter(clocks))
    if clocks.keys() == {"date", "epoch"}:
        return "date"
    words = {"number": "numbers", "epoch": "epoch values", "clock": "clock times", "date": "dates"}
    listed = " and ".join(f"{place} has {words[clock]}" for clock, place in clocks.items())
    raise InputError(
        f"{listed} for times, which share no clock. Export them alike, or make them two studies."
    )


def described(name: PurePosixPath, part: Part) -> dict[str, Any]:
    """How one file was understood."""
    file = f"{name}, sheet '{part.sheet}'" if part.sheet else str(name)
    return {
        "file": file,
        "format": part.format,
        "rows": part.rows or len(part.time),
        "columns": part.columns,
        "notes": part.notes,
    }


def past_midnight(time: np.ndarray) -> np.ndarray:
    """Clock times from one night: those after midnight follow those before."""
    moments = np.unique(time[time < 86400])
    if len(moments) < 2 or np.nanmax(time) >= 86400:
        return time
    gaps = np.diff(moments)
    across = moments[0] + 86400 - moments[-1]
    if across < min(gaps.max() / 2, 600):
        return np.where(time <= moments[gaps.argmax()], time + 86400, time)
    return time


def zone_doubts(parts: Sequence[Part]) -> list[str]:
    """A warning if only some files give their time zone."""
    if len({part.zone_assumed for part in parts if part.clock == "date"}) < 2:
        return []
    assumed = next(part.place for part in parts if part.zone_assumed)
    return [
        f"{assumed} does not give its time zone and was taken as UTC, while other files give theirs. "
        "If it is in local time, set input.time_zone, or the animals will be hours apart."
    ]


def joined_labels(parts: Sequence[Part], keys: Sequence[str]) -> dict[str, Any]:
    """These columns of text, and those that are carried, with the parts end to end."""
    columns: dict[str, Any] = {}
    for key in keys:
        labels = [getattr(part, key) for part in parts]
        labels = [own.rename_categories(own.categories.astype("str")) for own in labels]
        columns[key] = union_categoricals(labels, sort_categories=True)
    for name in dict.fromkeys(name for part in parts for name in part.carried):
        labels = [part.carried.get(name, no_label(len(part.time))) for part in parts]
        columns[f"carried {name}"] = union_categoricals(labels)
    return columns
