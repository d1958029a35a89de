"""Faults of time: wild stamps, the time window, and instants that are given twice.

Of conflicting duplicates, that nearest to its neighbours stays; in a stretch of more than five, none.
"""

import datetime as dt
from collections.abc import Sequence
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from stopgo.cleaning.clock import usual_step
from stopgo.cleaning.settings import CleaningSettings, parse_limit
from stopgo.cleaning.track import Track, runs
from stopgo.errors import InputError
from stopgo.readers.fixes import RawFixes
from stopgo.readers.times.zones import LOCAL_RANGE

_YEAR = 365.25 * 86400
_SLACK = 0.005  # seconds, so that jitter does not decide on which side of the window a fix falls


def drop_wild_times(tracks: Sequence[Track]) -> None:
    """Drop a few fixes that lie far outside the time in which the group was followed."""
    pieces = []
    for track in tracks:
        cuts = np.flatnonzero(np.diff(track.time) > 100 * usual_step(track.time)) + 1
        edges = np.concatenate([[0], cuts, [len(track)]])
        pieces.append((track.time[edges[:-1]], track.time[edges[1:] - 1], np.diff(edges)))
    first, last, size = (np.concatenate(values) for values in zip(*pieces, strict=True))
    # A receiver without a lock can count on from 1980 for a while; that is still no session.
    main = size.argmax()
    remote = np.maximum(first - last[main], first[main] - last) > 5 * _YEAR
    bulk = (size > min(3, size.max() / 10)) & ~(remote & (size[remote].sum() < size.sum() / 20))
    start, end = first[bulk].min(), last[bulk].max()
    beyond = np.maximum(start - last, first - end)
    margin = 100 * (last[main] - first[main]) / max(size[main] - 1, 1)
    wild = beyond > np.where(size == 1, margin, max(margin, end - start))
    marks = np.split(np.repeat(wild, size), np.cumsum([len(track) for track in tracks])[:-1])
    for track, marked in zip(tracks, marks, strict=True):
        if len(track) <= 3 or not marked.all():  # a whole record on another clock is named as such
            track.drop(marked, "wild_time")


def apply_window(tracks: Sequence[Track], first: float, raw: RawFixes, settings: CleaningSettings) -> None:
    """Drop fixes outside `start` and `end`. `first` is the time of the group's first fix."""
    if settings.start is not None or settings.end is not None:
        for track in tracks:
            track.drop(outside_window(track.time, first, raw, settings), "outside_window")


def outside_window(time: np.ndarray, first: float, raw: RawFixes, settings: CleaningSettings) -> np.ndarray:
    """Which times are before `start` or after `end`."""
    start, end = (None if text is None else parse_limit(text) for text in (settings.start, settings.end))
    never = np.zeros(len(time), bool)
    early = past(time, start, first, raw) < -_SLACK if start is not None else never
    late = past(time, end, first, raw) > _SLACK if end is not None else never
    overnight = isinstance(start, dt.time) and isinstance(end, dt.time) and end < start
    return early & late if overnight else early | late


def past(time: np.ndarray, limit: float | dt.time | dt.datetime, first: float, raw: RawFixes) -> np.ndarray:
    """Seconds by which each time is past `limit`."""
    if isinstance(limit, float):
        return time - first - limit
    zone = ZoneInfo(raw.settings.time_zone or "UTC")
    if raw.clock == "number" or (raw.clock == "clock" and isinstance(limit, dt.datetime)):
        raise InputError(
            f"{raw.source}: the time window is given as '{limit}', but the files have no dates. "
            "Write cleaning.start and cleaning.end as seconds after each group's first fix."
        )
    if isinstance(limit, dt.datetime):
        return time - limit.replace(tzinfo=limit.tzinfo or zone).timestamp()
    if raw.clock != "clock":
        utc = pd.to_datetime(time.clip(*LOCAL_RANGE).astype("int64"), unit="s")
        time = (
            time
            + (utc.tz_localize("UTC").tz_convert(zone).tz_localize(None) - utc).total_seconds().to_numpy()
        )
    return time % 86400 - (3600 * limit.hour + 60 * limit.minute + limit.second + limit.microsecond / 1e6)


def drop_duplicates(track: Track, place: str, dated: bool) -> None:
    """Keep one fix for each instant, whatever the order of the rows.

    Of fixes that disagree, the one nearest to the line between their neighbours stays. Where a whole
    stretch disagrees there is no such evidence, and none stays.
    """
    if (np.diff(track.time) > 0).all():
        return
    state = np.zeros(len(track)) if track.state is None else np.nan_to_num(track.state, nan=2)
    order = np.argsort(track.time, kind="stable")
    tied = np.diff(track.time[order]) == 0
    at = np.flatnonzero(np.append(tied, False) | np.append(False, tied))  # only these need the slow sort
    order[at] = order[at][np.lexsort([values[order[at]] for values in (state, track.y, track.x, track.time)])]
    track.time, track.x, track.y = track.time[order], track.x[order], track.y[order]
    if track.state is not None:
        track.state = track.state[order]
    track.drop(np.append(False, (np.diff(track.time) == 0) & (track.steps() == 0)), "duplicate")
    again = np.append(False, np.diff(track.time) == 0)
    if not again.any():
        return
    disputed = again | np.append(again[1:], False)
    _refuse_lost_times(track, again, disputed, f"{place}, animal '{track.id}'", dated)
    sure = ~disputed
    miss = np.zeros(len(track))
    if sure.any():
        line = [np.interp(track.time, track.time[sure], values[sure]) for values in (track.x, track.y)]
        miss = np.hypot(track.x - line[0], track.y - line[1])
    losers = np.zeros(len(track), bool)
    losers[np.lexsort([miss, track.time])[again]] = True
    for start, end in zip(*runs(disputed), strict=True):
        if (~again[start:end]).sum() > 5:
            losers[start:end] = True
    track.drop(losers, "conflict")


def _refuse_lost_times(
    track: Track, again: np.ndarray, disputed: np.ndarray, place: str, dated: bool
) -> None:
    """So many conflicts are no slip: the times, the animals or the groups are not what they seem."""
    times = track.time[again]
    when = f"{pd.Timestamp(times[0], unit='s'):%Y-%m-%d %H:%M:%S}" if dated else f"time {times[0]:.10g}"
    fact = f"{place}: {len(times):,} of {len(track):,} fixes repeat a time at another place, from {when}"
    if dated and 600 < times[-1] - times[0] <= 3600 and len(times) > 5:
        hour = (track.time >= times[0]) & (track.time <= times[-1])
        if disputed[hour].mean() > 0.5 and (~hour).mean() > 0.05 and times[0] // 3600 == times[-1] // 3600:
            raise InputError(
                f"{fact}, all within one hour, which repeats in local time when clocks go back. Set "
                "input.time_zone in study.yaml, or leave the hour out with cleaning.start or cleaning.end."
            )
    if len(times) <= max(3, len(track) / 5):
        return
    if (np.diff(track.time) % 60 == 0).all() and (dated or track.time[0] > 1e8):
        raise InputError(
            f"{fact}. The times were cut short, as a spreadsheet does to seconds and to long numbers. Export "
            "them again in full from the original file, or name another column as input.columns.time."
        )
    raise InputError(
        f"{fact}. If these are several animals or recordings, set input.columns.id (to none, if each file "
        "is one animal), input.columns.group or input.group_per_file in study.yaml; if they are body parts, "
        "input.columns.body_part. If the times lost their fractions, export them again in full, or use "
        "frames (input.columns.frame and input.frame_rate)."
    )
