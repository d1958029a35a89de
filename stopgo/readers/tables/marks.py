"""A source's own marks on its rows: no fix, an outlier, or a reading of another sensor.

No fix is marked by words such as `No fix`, a `V` among `A`s, or 0 satellites.
"""

import numpy as np

from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.cells import FALSE, TRUE, Cells
from stopgo.readers.tables.headers import Layout

_KINDS = ("fixtype", "gpsfixtype", "fixmode", "2d3d")  # numbered as in NMEA's GSA: 1 none, 2 and 3 dimensions
_YES_OR_NO = (
    "valid",
    "validity",
    "isvalid",
    "gpsvalid",
    "fix",
    "gpsfix",
    "hasfix",
    "fixquality",
    "gpsquality",
)
_STATUS = ("status", "fixstatus", "gpsstatus", "gpsfixattempt", "nav")  # in which 0 may mean that all is well
_SATELLITES = ("satellites", "sats", "nsats", "numsats", "satcount", "satellitecount", "gpssatellitecount")
_NO_FIX = (
    r"no[ _-]?(gps[ _-]?)?(fix|sats?|satellites|signal)|fix not valid|not valid|invalid( fix)?|void"
    r"|fail(ed|ure)?|(gps )?time[ -]?out|estimated.*|dead reckoning"
)


def mark_columns(layout: Layout, settings: InputSettings) -> list[int]:
    """The columns in which a logger may say that it had no fix."""
    if settings.columns.fix:
        return layout.candidates("fix")
    keys = _KINDS + _YES_OR_NO + _STATUS + _SATELLITES
    return [i for i, header in enumerate(layout.headers) if header.key in keys]


def from_sensors(cells: Cells, column: int) -> np.ndarray:
    """Rows of another sensor, which carry no position or the last one."""
    kinds = cells.labels(column)
    return np.append(kinds.categories.str.upper().str.startswith("SEN"), False)[kinds.codes]


def flagged_rows(
    cells: Cells, layout: Layout, animals: np.ndarray, settings: InputSettings
) -> tuple[np.ndarray, str | None]:
    """The rows that the source does not vouch for, and the reason if a setting can change it."""
    flagged, reason = np.zeros(len(animals), bool), None
    for column, bad in layout.flags.items():
        flagged |= cells.among(column, TRUE if bad else FALSE)
    for column in mark_columns(layout, settings):
        if (marked := _no_fix(cells, column, layout.headers[column].key, animals)).any():
            flagged |= marked
            layout.notes.append(f"rows that {layout.listed([column])} marks as having no fix are flagged")
            reason = f"{layout.listed([column])} marks them as no fix; input.columns.fix: none overrules it"
    return flagged if layout.reprieve is None else flagged & ~cells.among(layout.reprieve, TRUE), reason


def _no_fix(cells: Cells, column: int, key: str, animals: np.ndarray) -> np.ndarray:
    labels = cells.labels(column)
    words = labels.categories.str.casefold().str.removesuffix(".0")

    def rows(found: np.ndarray) -> np.ndarray:
        return np.append(found, False)[labels.codes]

    marked = rows(words.str.fullmatch(_NO_FIX))
    if set(words) == {"a", "v"}:  # NMEA's active and void
        marked |= rows(words == "v")
    # Many values are a count of the fixes, which may start from 0.
    if key in _STATUS or (len(words) > 10 and key not in _SATELLITES):
        return marked
    nought = rows(words.isin([*FALSE, "00", "none", *["1"] * (key in _KINDS and "3" in words)]))
    # A device that writes 0 throughout does not fill the column in.
    return (
        marked | (nought & np.isin(animals, animals[~nought & (labels.codes >= 0)]))
        if nought.any()
        else marked
    )
