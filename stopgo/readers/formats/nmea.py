"""NMEA 0183 sentences, as GPS receivers log them: RMC, GGA and GLL for positions, RMC and ZDA for dates.

Those that are void, estimated or fail their checksum are not used. One date, from RMC or ZDA, is enough,
since later sentences are dated by the midnights that pass.
"""

import io
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.fixes import Part
from stopgo.readers.formats.sources import Source
from stopgo.readers.limits import check_fixes
from stopgo.readers.settings import InputSettings

_SENTENCE = re.compile(r"\$([A-OQ-Z][A-Z](RMC|GGA|GLL|ZDA),[^$*\r\n]*)(?:\*([0-9A-Fa-f]{2}))?")
# Where each sentence has its time, its latitude (then N or S, longitude, E or W), and its status.
_FIELDS = {"RMC": (1, 3, 2), "GGA": (1, 2, 6), "GLL": (5, 1, 6)}
_NO_FIX = ("V", "0", "6")  # void; invalid; dead reckoning
_MODE = {"RMC": 12, "GLL": 7}  # N for no fix and E for dead reckoning, from version 2.3 on
_DAY = 86400
_DISORDER = 600  # seconds; a clock that goes back by more has passed midnight


def holds_sentences(source: Source) -> bool:
    """Whether the file is a log of sentences, perhaps below a banner."""
    start = source.start(1 << 14).decode(source.marked_encoding() or "latin-1", "ignore")
    return bool(re.search(r"(^|[\r\n\0 ])\$(G[A-Z]|BD)(RMC|GGA|GLL|GSA|GSV|VTG|ZDA),", start))


def read_nmea(source: Source, settings: InputSettings) -> Part:
    """A file is one animal, in UTC. Sentences of one instant are one fix, flagged if any is void."""
    place = source.place
    check_fixes(source.size / 70, place)
    if settings.columns.state:
        raise InputError(f"{place}: NMEA logs hold no states. Remove input.columns.state.")
    blocks, damaged = zip(*_blocks(source), strict=True)
    rows = pd.concat(blocks, ignore_index=True).dropna(subset="clock")
    if not rows["lat"].notna().any() and (sum(damaged) or rows.empty):
        raise InputError(
            f"{place}: NMEA, but no RMC, GGA or GLL sentence with a time and a right checksum. Copy the log "
            "again, set the logger to write RMC, or list the file under input.ignore in study.yaml."
        )
    dated = bool(rows["day"].notna().any())
    rows = rows.assign(time=_times(rows, dated))[rows["fix"]]
    fixes = rows.groupby((rows["time"].diff() != 0).cumsum()).agg(
        {"time": "first", "lon": "first", "lat": "first", "void": "any"}
    )
    time, lon, lat = (fixes[key].to_numpy(float) for key in ("time", "lon", "lat"))
    part = Part(place, "NMEA", time, lon, lat, "degrees", "date" if dated else "clock")
    part.flagged = fixes["void"].to_numpy(bool)
    part.flag_reason = "the receiver marks them as no fix" if part.flagged.any() else None
    part.notes = ["time: dates and times, in UTC" if dated else "time: clock times without a date"]
    if sum(damaged):
        part.warnings.append(
            f"{place}: {sum(damaged):,} sentences are cut short or fail their checksum; left out."
        )
    return part


def _times(rows: pd.DataFrame, dated: bool) -> pd.Series:
    """Sentences come in order, so one with no date is dated by the midnights since the last that had one."""
    clock = rows["clock"]
    # A receiver that has no fix yet may not know the time either.
    trusted = clock[~rows["void"]] if not rows["void"].all() else clock
    steps = trusted.diff().fillna(0)
    running = trusted - _DAY * ((steps + _DISORDER) // _DAY).cumsum()
    running = clock + _DAY * ((running.reindex(clock.index).ffill().bfill() - clock) / _DAY).round()
    if not dated:  # within one day, the group's other logs say which side of midnight this one is
        return running if running.max() - running.min() >= _DAY else clock
    day = rows["day"].groupby((clock.diff() != 0).cumsum()).transform("first")
    midnights = (running - clock).round()
    return clock + midnights + (day - midnights).ffill().bfill()


def _blocks(source: Source) -> Iterator[tuple[pd.DataFrame, int]]:
    """The sound sentences, some at a time, and the number of those that are damaged."""
    with (
        source.open() as stream,
        io.TextIOWrapper(stream, source.marked_encoding() or "latin-1", "replace") as text,
    ):
        while block := text.read(1 << 22):
            found = _SENTENCE.findall(block + text.readline(1000))
            sound = _sound(found)
            rows = [
                _fields(body.split(","), kind) for (body, kind, _), ok in zip(found, sound, strict=True) if ok
            ]
            table = pd.DataFrame(rows, columns=["clock", "day", "lat", "lon", "void", "fix"])
            days = pd.to_datetime(table["day"], format="%d%m%y", errors="coerce")
            table["day"] = (days - pd.Timestamp(0)).dt.total_seconds()
            yield table.astype({"void": bool, "fix": bool}), int((~sound).sum())


def _sound(found: list[tuple[str, str, str]]) -> np.ndarray:
    """Which sentences match their checksum. One without is cut short, unless the logger writes none."""
    given = np.array([int(checksum, 16) if checksum else -1 for _, _, checksum in found], int)
    if 2 * (given < 0).sum() >= len(given):
        return np.ones(len(given), bool)
    letters = np.frombuffer("".join(body for body, _, _ in found).encode("latin-1", "replace"), np.uint8)
    starts = np.cumsum([0, *(len(body) for body, _, _ in found[:-1])])
    return np.bitwise_xor.reduceat(letters, starts) == given


def _fields(cells: list[str], kind: str) -> tuple[float, str | None, float, float, bool, bool]:
    cells += [""] * 13
    if kind == "ZDA":
        return _clock(cells[1]), cells[2] + cells[3] + cells[4][-2:], np.nan, np.nan, False, False
    time, at, status = _FIELDS[kind]
    void = cells[status] in _NO_FIX or (kind in _MODE and cells[_MODE[kind]] in ("N", "E"))
    lat, lon = _degrees(*cells[at : at + 2]), _degrees(*cells[at + 2 : at + 4])
    return _clock(cells[time]), cells[9] if kind == "RMC" else None, lat, lon, void, True


def _clock(text: str) -> float:
    """Seconds since midnight, from hhmmss.ss."""
    try:
        return 3600 * int(text[:2]) + 60 * int(text[2:4]) + float(text[4:])
    except ValueError:
        return np.nan


def _degrees(text: str, side: str) -> float:
    """From dddmm.mmmm and a hemisphere."""
    try:
        degrees, minutes = divmod(float(text), 100)
    except ValueError:
        return np.nan
    return {"N": 1, "E": 1, "S": -1, "W": -1}.get(side, np.nan) * (degrees + minutes / 60)
