"""What the readers hand on: the fixes of one file, and those of a study."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Literal

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.settings import InputSettings

# "clock" is seconds since midnight; "date" and "epoch" are seconds since 1970 in UTC.
Clock = Literal["number", "epoch", "clock", "date"]


class NotTracks(InputError):
    """A file that is known to hold no tracks. It is passed over when the study has others."""


class MaybeTracks(NotTracks):
    """A table in which no tracks were recognised, but which could hold some. It gets a warning too."""


class Fault(IntEnum):
    """Why a reader does not trust a row. The names are keys of `stopgo.cleaning.FAULT_LABELS`."""

    none = 0
    no_time = 1
    no_position = 2
    flagged = 3
    at_zero = 4
    impossible = 5


@dataclass
class Part:
    """The fixes of one file or sheet, with times in seconds and positions still in the file's own unit."""

    place: str
    format: str
    time: np.ndarray
    x: np.ndarray
    y: np.ndarray
    unit: str | None  # "degrees", "px", a unit of length, or None where the file does not say
    clock: Clock = "number"
    zone_assumed: bool = False
    date_order: str | None = None  # as settled by the dates themselves
    header: tuple[str, ...] = ()
    film: str | None = None  # the video that it comes from, for a tracker's output
    id: pd.Categorical | None = None
    group: pd.Categorical | None = None
    flagged: np.ndarray | None = None
    state: np.ndarray | None = None
    sheet: str | None = None
    pixel_size: float | None = None  # in `unit`, where a tracker has already scaled its pixels
    columns: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    scene: pd.Categorical | None = None  # the film or arena of each row, in a file that holds several
    grid: pd.Categorical | None = None  # the UTM zone or EPSG code of each row
    flag_reason: str | None = None  # why fixes are flagged, and the setting that changes it
    carried: dict[str, pd.Categorical] = field(default_factory=dict)  # see `InputSettings.carried`


@dataclass(frozen=True)
class RawFixes:
    """Every row of a study, in the order of its files.

    `table` has `group` and `id` (categoricals), `time` (seconds, counted as `clock` says), `x` and `y`
    (metres), `fault` (a `Fault`; 0 for a usable row) and, if the user gave states, `state` (1, 0 or NaN).
    `control_residual` is the root mean square miss of the ground control points, in metres.
    `flag_reason` says why the source's flagged fixes are so.
    """

    table: pd.DataFrame
    clock: Clock = "number"
    source: str = "the study"
    settings: InputSettings = field(default_factory=InputSettings)
    files: list[dict[str, Any]] = field(default_factory=list)
    left_out: list[dict[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    control_residual: float | None = None
    flag_reason: str | None = None
    headers: list[str] = field(default_factory=list)  # of all the tables
