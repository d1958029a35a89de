"""The time of day on a group's clock."""

import numpy as np
import pandas as pd

DAY, HOUR = 86400.0, 3600.0
# From each time on the group's clock, the seconds to add for the local time. Summer time begins a new one.
Offsets = tuple[tuple[float, ...], ...]
_QUARTER = 900.0  # clocks are changed on a quarter of an hour


def local_offsets(zero: float | None, zone: str | None, first: float, last: float) -> Offsets:
    """For a clock that reads 0 at `zero` seconds since 1970. One without dates is taken as it stands."""
    if zero is None:
        return ()
    since_1970 = np.arange((zero + first) // _QUARTER, (zero + last) // _QUARTER + 1) * _QUARTER
    stamps = pd.to_datetime(since_1970, unit="s", utc=True)
    ahead = (stamps.tz_convert(zone or "UTC").tz_localize(None) - stamps.tz_localize(None)).total_seconds()
    changes = np.flatnonzero(np.diff(ahead, prepend=np.nan))
    return tuple((float(since_1970[k] - zero), float(zero % DAY + ahead[k])) for k in changes)


def local_time(time: np.ndarray, offsets: Offsets) -> np.ndarray:
    """Seconds since a local midnight."""
    if not offsets:
        return time
    since, added = np.array(offsets).T
    return time + added[np.searchsorted(since[1:], time, "right")]


def hour_of_day(time: np.ndarray, offsets: Offsets) -> np.ndarray:
    """From 0 up to 24."""
    return local_time(time, offsets) % DAY / HOUR
