"""The `input:` section: what the files cannot say about themselves."""

import codecs
import zoneinfo
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from stopgo.bounds import Coordinate, Length
from stopgo.readers.files import composed
from stopgo.schema import Section

Names = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]
LOG_ROLES = ("behaviour", "start", "end", "duration", "count")
LONGEST = 366 * 86400  # seconds; no break or silence that a setting names is longer than a year


class Columns(Section):
    """Headers that are not recognised, or that should be used in place of the recognised ones."""

    group: str | None = Field(
        default=None, description="Column of group names; `none` to ignore such a column."
    )
    id: str | None = Field(
        default=None, description="Column of animal names; `none` to ignore such a column."
    )
    time: str | None = Field(
        default=None, description="Column of seconds, epoch values, clock times or stamps."
    )
    date: str | None = Field(default=None, description="Column of dates, where the time is a clock time.")
    frame: str | None = Field(default=None, description="Column of frame numbers; needs `frame_rate`.")
    x: str | None = Field(default=None, description="Column of x, or of eastings.")
    y: str | None = Field(default=None, description="Column of y, or of northings.")
    z: str | None = Field(default=None, description="Column of a third axis; `none` to use only x and y.")
    lon: str | None = Field(default=None, description="Column of longitudes, in degrees (WGS 84).")
    lat: str | None = Field(default=None, description="Column of latitudes, in degrees (WGS 84).")
    state: str | None = Field(
        default=None, description="Column of your own states, used in place of a threshold."
    )
    body_part: str | None = Field(
        default=None, description="Column of body parts, where each has its own row; `none` to ignore one."
    )
    fix: str | None = Field(
        default=None, description="Column that says whether a fix was got; `none` to ignore all such marks."
    )
    behaviour: str | None = Field(
        default=None, description="In a log, the column of behaviours; `none` to ignore such a column."
    )
    start: str | None = Field(default=None, description="In a log, the column of when each bout starts.")
    end: str | None = Field(default=None, description="In a log, the column of when each bout ends.")
    duration: str | None = Field(
        default=None, description="In a log, the column of how long each bout lasts."
    )
    count: str | None = Field(default=None, description="In a log, the column of counts of activity.")


class ControlPoint(Section):
    """A mark whose place is known both in the picture and on the ground."""

    pixel: tuple[Coordinate, Coordinate] = Field(
        description="Its x and y in the picture, as in the track files."
    )
    ground: tuple[Coordinate, Coordinate] = Field(description="Its x and y on the ground, in metres.")
    groups: Names = Field(default=["*"], description="Groups filmed from this view; `*` matches any text.")


class InputSettings(Section):
    """How to read the files. Everything is optional."""

    columns: Columns = Field(default=Columns(), description="Which column holds what.")
    ignore: Names = Field(
        default=[], description="Files or subfolders that are not tracks; `*` matches any text."
    )
    group_per_file: bool = Field(
        default=False, description="Each file or sheet is a group, as with one per video."
    )
    sheet: str | None = Field(default=None, description="The only sheet to read in each workbook.")
    encoding: str | None = Field(
        default=None, description="Encoding of text that is not Unicode, such as `cp1252`."
    )
    decimal: Literal[".", ","] | None = Field(
        default=None, description="Decimal mark, where `1,234` leaves it open."
    )
    frame_rate: float | None = Field(
        default=None,
        ge=1e-7,
        le=1e7,
        description="Frames per second of real time; overrides a rate stored in the files.",
    )
    time_unit: Literal["ns", "us", "ms", "s", "min", "h", "d"] | None = Field(
        default=None,
        description="Unit of times that are numbers. By default that of the header, or else seconds.",
    )
    time_format: str | None = Field(
        default=None,
        description="Pattern of times that are not recognised, such as `%d%m%y %H%M%S` or `%M:%S`.",
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        default=None, description="Order of day, month and year, where the dates leave it open."
    )
    time_zone: str | None = Field(
        default=None,
        description="Zone of stamps that have no offset, such as `Europe/Paris`. By default UTC.",
    )
    repeated_hour: Literal["first", "second", "drop"] | None = Field(
        default=None,
        description="Which pass is meant in the hour that repeats when clocks go back, or `drop` it.",
    )
    unit: Literal["m", "cm", "mm", "km", "ft", "in"] | None = Field(
        default=None, description="Unit of x and y. By default that of the header or format, or else metres."
    )
    scale: Length | None = Field(default=None, description="Metres per pixel, for a camera that looks down.")
    control_points: list[ControlPoint] = Field(
        default=[],
        description="Four or more ground marks, for a camera that looks at flat ground from an angle.",
    )
    crs: str | None = Field(default=None, description="Coordinate system of x and y, such as `EPSG:32733`.")
    body_part: str | None = Field(
        default=None,
        description="Body part that stands for the animal, by default the one most often found; `none` if "
        "each point is an animal.",
    )
    min_likelihood: float = Field(
        default=0.6,
        ge=0,
        le=1,
        description="Points that their tracker rates below this likelihood, confidence or score are unknown.",
    )
    walking: Names = Field(default=[], description="Values of the state column that mean walking.")
    stopped: Names = Field(default=[], description="Values of the state column that mean stopped.")
    unknown: Names = Field(
        default=[],
        description="Behaviours, or values of the state column, that mean the animal was not seen.",
    )
    read_as: Literal["tracks", "log"] | None = Field(
        default=None,
        description="Where a study has both positions and a log of behaviour, which gives the states. By "
        "default the tracks, unless the positions are too slow.",
    )
    rows: Literal["scans", "changes"] | None = Field(
        default=None,
        description="Whether a behaviour or state with one time holds at that instant (`scans`), or until "
        "the next is written (`changes`). By default the data decide.",
    )
    wide: Literal["animals", "behaviours"] | None = Field(
        default=None, description="What the columns of a wide log are. By default their names decide."
    )
    duration_unit: Literal["ms", "s", "min", "h"] | None = Field(
        default=None,
        description="Unit of durations that are numbers. By default that of the header, or of the times.",
    )
    between_bouts: Literal["unknown", "out"] | None = Field(
        default=None,
        description="Whether time in no bout is `unknown`, or `out` of every behaviour. By default unknown "
        "if the behaviours fill the time.",
    )
    watched_together: bool = Field(
        default=False,
        description="With time `out` between bouts, each animal was watched from its group's first record "
        "to the last, and not only from its own.",
    )
    active_above: float | None = Field(
        default=None,
        ge=0,
        le=1e12,
        description="An animal is `active` when its count is above this. By default 0, or, if counts are "
        "seldom 0, the cut that best parts low from high.",
    )
    cues: Names = Field(default=[], description="Point events of a log that are cues, which all perceive.")
    events_only: Names | None = Field(
        default=None,
        description="Groups tracked only during events; `*` matches any text. They give latencies, but no "
        "spontaneous rates or distances. By default they are recognised from their gaps; `[]` means none.",
    )
    leave_out: dict[str, str] = Field(default={}, description="Groups to leave out, as `name: reason` lines.")
    leave_out_animals: dict[str, str] = Field(
        default={}, description="Animals to leave out, as `id: reason` or `group/id: reason` lines."
    )
    simulated: bool = Field(default=False, description="The tracks are simulated, and every output says so.")

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                b"  ".decode(codecs.lookup(name).name, "ignore")
        except (LookupError, ValueError):
            raise ValueError("not an encoding; try cp1252, cp1250, mac-roman or shift-jis") from None
        return name

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                zoneinfo.ZoneInfo(name)
        except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError("not a time zone; write it like UTC, Europe/Paris or Africa/Windhoek") from None
        return name

    @field_validator("leave_out", "leave_out_animals", mode="before")
    @classmethod
    def _with_reasons(cls, value: Any) -> Any:
        if not isinstance(value, dict) or not all(value.values()):
            raise ValueError("write one indented 'name: reason' line for each")
        return {composed(str(name)): reason for name, reason in value.items()}

    def carried(self) -> list[str]:
        """Further columns to read, as text. Only the reader of covariates asks for any."""
        return []

    def are_cues(self, kinds: Any) -> Any:
        """Which of a pandas column or index of text are named under `cues`, in any letter case."""
        return kinds.str.casefold().isin([composed(name).casefold() for name in self.cues])

    @property
    def asks_for_log(self) -> bool:
        """Whether the settings say that the states come from a log of behaviour."""
        named = any((getattr(self.columns, role) or "none").lower() != "none" for role in LOG_ROLES)
        return self.read_as == "log" or (named and self.read_as is None)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = [key for key in ("unit", "scale", "control_points", "crs") if getattr(self, key)]
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)} each say how to get metres; keep one")
        if both := {word.casefold() for word in self.walking} & {word.casefold() for word in self.stopped}:
            raise ValueError(f"'{min(both)}' is under both walking and stopped")
        states = {word.casefold() for word in (*self.walking, *self.stopped)}
        if both := states & {word.casefold() for word in self.unknown}:
            raise ValueError(f"'{min(both)}' is under unknown, and under walking or stopped too")
        if (self.walking or self.stopped) and not self.columns.state:
            raise ValueError("walking and stopped need columns.state, the column that holds those values")
        return self
