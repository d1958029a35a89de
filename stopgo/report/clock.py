"""Dates and clock times, where the input has them."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from stopgo.analysis.results.quality import Quality
from stopgo.record.day import DAY, Offsets, local_offsets, local_time

_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Clock:
    """From each time on a group's clock, the seconds to add for the local time since 1970; or no dates."""

    offsets: Offsets

    @classmethod
    def of(cls, quality: Quality, group: str, first: float, last: float) -> "Clock":
        """Right from the time `first` to the `last`."""
        zero = next(own.zero for own in quality.groups if own.name == group)
        offsets = local_offsets(zero, quality.time_zone, first, last)
        return cls(tuple((since, added + (zero or 0) // DAY * DAY) for since, added in offsets))

    @property
    def dated(self) -> bool:
        return bool(self.offsets)

    def moment(self, time: float) -> datetime:
        """As a clock on the wall read."""
        return _EPOCH + timedelta(seconds=round(float(local_time(np.array([time]), self.offsets)[0]), 3))

    def stretch(self, first: float, last: float) -> str:
        """`07:00:00 to 07:30:00 on 10 Sep 2015`, or `0 to 1800 s`."""
        if not self.dated:
            return f"{seconds(first)} to {seconds(last)}\u00a0s"
        begin, end = self.moment(first), self.moment(last)
        earlier = f" on {date(begin)}" * (begin.date() != end.date())
        return f"{begin:%H:%M:%S}{earlier} to {end:%H:%M:%S} on {date(end)}"


def date(moment: datetime) -> str:
    """`10 Sep 2015`, which no country reads as another day."""
    return f"{moment.day} {moment:%b %Y}"


def seconds(time: float) -> str:
    """A time to a tenth of a second, however many digits that takes."""
    return f"{time:.1f}".removesuffix(".0")


def zone(quality: Quality) -> str:
    """A sentence on whose clock the times are; empty if there are no dates."""
    if all(group.zero is None for group in quality.groups):
        return ""
    if quality.time_zone:
        return f"Clock times are those of {quality.time_zone}."
    return "Clock times are as written in the data, or UTC if those name a zone."
