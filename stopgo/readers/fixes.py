"""What the readers hand on: the fixes of one file, and those of a study."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.settings import InputSettings

# "clock" is seconds since midnight; "date" and "epoch" are seconds since 1970 in UTC.
Clock = Literal["number", "epoch", "clock", "date"]
# A scan's label joins all its behaviours with this, which nobody types. Alone, it means none of them.
AND = "\x1f"
ONLY_BEHAVIOUR, ACTIVE = "bout", "active"  # of bouts that name none, and of counts


class NotTracks(InputError):
    """A file that is known to hold no tracks. It is passed over when the study has others."""


class MaybeTracks(NotTracks):
    """A table in which no tracks were recognised, but which could hold some. It gets a warning too."""


class MissingColumn(InputError):
    """A table lacks the column that the user names for `role`. It may be that of a log beside it."""

    role = ""


class Entry(IntEnum):
    """What a row of a log says: a bout with its end, the behaviour at one time, or a point event."""

    bout = 0
    scan = 1
    point = 2


class Fault(IntEnum):
    """Why a reader does not trust a row. The names are keys of `stopgo.cleaning.FAULT_LABELS`."""

    none = 0
    no_time = 1
    no_position = 2
    flagged = 3
    at_zero = 4
    impossible = 5


class Counted(NamedTuple):
    """A column of whole numbers that was taken for seconds, but may count the frames of a film."""

    place: str
    column: str
    likely: bool  # it comes from a pose tracker, which is seldom run on a picture a second
    usual: bool  # its writer counts frames there unless it is told a rate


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
    slow: bool = False  # most rows have a state and no position
    rows: int | None = None  # as read, where several make one bout
    z: np.ndarray | None = None  # a third axis, in the unit of x and y
    whole_times: Counted | None = None


@dataclass(kw_only=True)
class LogPart(Part):
    """The rows of one log of behaviour. `time` is that of a scan, or the start of a bout."""

    x: np.ndarray = field(default_factory=lambda: np.empty(0))
    y: np.ndarray = field(default_factory=lambda: np.empty(0))
    unit: str | None = None
    entry: np.ndarray
    behaviour: pd.Categorical
    lines: np.ndarray
    counted: str = "line"
    end: np.ndarray | None = None
    count: np.ndarray | None = None
    sure: bool = True  # its header leaves no doubt that it is a log


@dataclass(frozen=True)
class RawLog:
    """Every row of a study's logs.

    `table` has `group`, `id` and `behaviour` (categoricals), `entry` (an `Entry`), `time`, `file` and `line`;
    and `end` and `count` if any row has one. `places` has, for each file, what a message calls its lines.
    """

    table: pd.DataFrame
    places: list[str]
    may_overlap: bool = False  # the program that wrote it lets an animal do two things at once

    def where(self, row: int) -> str:
        """The file and line of a row."""
        return f"{self.places[self.table['file'].iloc[row]]} {self.table['line'].iloc[row]}"


@dataclass(frozen=True)
class RawFixes:
    """Every row of a study, in the order of its files.

    `table` has `group` and `id` (categoricals), `time` (seconds, counted as `clock` says), `x` and `y`
    (metres), `fault` (a `Fault`; 0 for a usable row) and, if the user gave states, `state` (1, 0 or NaN).
    `control_residual` is the root mean square miss of the ground control points, in metres.
    `flag_reason` says why the source's flagged fixes are so. If the states come from a `log` of behaviour,
    `table` has the positions beside it, if any.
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
    log: RawLog | None = None
