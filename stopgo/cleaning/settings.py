"""The `cleaning:` section: the common clock, faults and the time window."""

import re
from datetime import datetime, time
from typing import Annotated, Any

from pydantic import Field, field_validator

from stopgo.bounds import MOST_MOMENT, MOST_SECONDS, Moment, Speed, Wait
from stopgo.readers.files import composed
from stopgo.readers.settings import LONGEST, Names
from stopgo.schema import Section

Seconds = Annotated[float, Field(ge=0, le=LONGEST)]


def parse_limit(text: str) -> float | time | datetime:
    """One end of the time window: seconds, a clock time, or a date and time."""
    try:
        if re.fullmatch(r"\d\d?:\d\d(:\d\d(\.\d+)?)?", text):
            return time.fromisoformat(text if text[2] == ":" else f"0{text}")
        if re.match(r"\d{4}-\d\d-\d\d", text):
            return datetime.fromisoformat(text)
        if 0 <= float(text) <= MOST_MOMENT:
            return float(text)
    except ValueError:
        pass
    raise ValueError("write seconds (1800), a clock time (07:30:00) or a stamp (2015-09-10 07:30:00)")


class CleaningSettings(Section):
    """How fixes become positions on a common clock. By default every limit comes from the data."""

    start: str | None = Field(
        default=None,
        description="Drop what comes before this: seconds after each group's first fix (the paper drops "
        "`1800`), a clock time that applies on every day, or a date and time.",
    )
    end: str | None = Field(default=None, description="Drop what comes after this, written like `start`.")
    interval: float | None = Field(
        default=None,
        ge=1e-4,
        le=MOST_SECONDS,
        description="Seconds between frames, or a log's scans. By default the usual time between rows.",
    )
    max_gap: Wait | None = Field(
        default=None,
        description="Longest time between two fixes that is bridged, in seconds. By default five "
        "intervals, and at least 1 s. In a log, the same between two scans that agree, or two bouts.",
    )
    max_speed: Speed | None = Field(
        default=None,
        description="A step faster than this, in m/s, is a jump. By default three times the highest speed "
        "that any animal of the group keeps up, and well above the noise.",
    )
    stitch: bool | None = Field(
        default=None,
        description="Join a track to the one that takes over from it, at the same place and time. By "
        "default only where a group has at least 1.5 times as many identities as are ever seen at once.",
    )
    shift: dict[str, Moment] = Field(
        default={},
        description="Seconds to add to the times of an animal whose clock is wrong, as `id: seconds` or "
        "`group/id: seconds` lines.",
    )
    keep_still: Names = Field(
        default=[],
        description="Animals, as `id` or `group/id`, whose stillness is real: never a lost fix or a fallen "
        "collar, or a dead animal in an activity monitor. `*` matches any text.",
    )
    undo_swaps: bool = Field(
        default=True,
        description="Look for identities that a tracker exchanged, at a touch or at a distance, and give "
        "each animal back its own path.",
    )
    remove_common_motion: bool = Field(
        default=True,
        description="Look for motion that all positions share, as of a camera or a common error of GPS, and "
        "take it out.",
    )
    silent_at_rest: bool | None = Field(
        default=None,
        description="Whether the loggers write nothing while an animal rests. If true, a long gap that ends "
        "where it began is a rest. By default, a study that seems so is given no evidence of prompting.",
    )
    join: Seconds | dict[str, Seconds] = Field(
        default={},
        description="In a log, join bouts across breaks of up to this many seconds, as visits make a meal. "
        "One number, or `behaviour: seconds` lines.",
    )
    max_silence: Seconds | None = Field(
        default=None,
        description="In a log of bouts or changes, a longer time in which nothing is written of a group is "
        "unknown. In seconds; by default far beyond its usual silences.",
    )

    @field_validator("shift", "join", mode="before")
    @classmethod
    def _by_name(cls, value: Any) -> Any:
        return (
            {composed(str(name)): shift for name, shift in value.items()}
            if isinstance(value, dict)
            else value
        )

    @field_validator("start", "end")
    @classmethod
    def _readable(cls, text: str | None) -> str | None:
        if text is not None:
            parse_limit(text)
        return text
