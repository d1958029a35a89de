"""Tables that hold no tracks: sensors and reference data, and those in which none can be recognised."""

import re
from collections.abc import Sequence

from stopgo.readers.fixes import MaybeTracks, NotTracks
from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import Layout, named_pairs

_MEASURES = re.compile(
    r"acc|tilt|mag|gyr|odba|vedba|activ|temp|press|batt|volt|light|depth|humid|wind|rain|heart|weight|mass"
    r"|height|speed|length|^(age|z|index|no|year|month|day|hour|minute|second|)$"
)
_TWO_NUMBERS = re.compile(r"\d\.\d+°?[NSEW]?[ ,;|/]+[-NSEW]?\d+\.\d")  # as in POINT (5.02 43.62)


def refuse_untracked(layout: Layout, sheet: Sheet, first: int, settings: InputSettings) -> None:
    """Raise NotTracks for a table without positions or times, and MaybeTracks if it could be an animal's."""
    rows = [row for row in sheet.head[first:] if any(row)]
    if not layout.pairs:
        half = layout.roles.keys() & {"x", "y", "lon", "lat"}
        in_one_cell = any(_TWO_NUMBERS.search(cell) for row in rows for cell in row)
        doubtful = half or in_one_cell or not rows or len(_unexplained(layout, rows)) > 1
        sought = next((name for name in (settings.columns.x, settings.columns.lon) if name), None)
        if sheet.kind.startswith(("text", "Excel")) and _is_data(layout):
            raise (MaybeTracks if doubtful else NotTracks)(
                f"{sheet.place}: it has no header, so its columns cannot be told apart: {layout.listed()} "
                "are values. Add a first line that names them, such as time, id, x and y, or lon and lat; or "
                "list the file under input.ignore in study.yaml."
            )
        lacking = f"the pair that input.columns names ('{sought}')" if sought else "x and y"
        raise (MaybeTracks if doubtful else NotTracks)(
            f"{sheet.place}: no columns of {lacking}, or of longitude and latitude, among {layout.listed()}. "
            "Name them under input.columns in study.yaml, or list the file under input.ignore if it holds no "
            "tracks. (For a log of behaviour, set input.read_as to log; latencies scored from video go to "
            "`stopgo regress`.)"
        )
    if _lists_animals(layout, rows):
        raise NotTracks(
            f"{sheet.place}: one row for each animal or place, and no column of times, so it is taken for "
            "reference data. If it holds tracks, name input.columns.time in study.yaml."
        )
    if not layout.timed and not layout.rows_are_frames:
        raise MaybeTracks(
            f"{sheet.place}: no column of times or frames among {layout.listed()}. Name it as "
            "input.columns.time or input.columns.frame in study.yaml, or list the file under input.ignore."
        )


def _is_data(layout: Layout) -> bool:
    """Whether the row that is most like a header holds mostly numbers and times, some with decimals."""
    cells = [header.raw for header in layout.headers if header.raw]
    numbers = [cell for cell in cells if re.fullmatch(r"[-+]?\d[-\d.,:/ TZ+]*", cell)]
    return 2 * len(numbers) >= len(cells) and any(re.fullmatch(r"-?\d+[.,]\d+", cell) for cell in numbers)


def _unexplained(layout: Layout, rows: Sequence[Sequence[str]]) -> list[int]:
    """Columns of numbers whose names do not say what they are."""
    known = {*layout.roles.values(), *(i for pair in named_pairs(layout.headers).values() for i in pair)}
    unknown = [i for i, h in enumerate(layout.headers) if i not in known and not _MEASURES.search(h.key)]
    return [i for i in unknown if any(i < len(row) and re.match(r"[-+NSEW ]*\d", row[i]) for row in rows)]


def _lists_animals(layout: Layout, rows: Sequence[Sequence[str]]) -> bool:
    """Whether the table says where each animal was caught, or where each trough stands."""
    if layout.roles.keys() & {"time", "frame"} or "id" not in layout.roles or len(rows) < 2:
        return False
    if any(":" in cell for row in rows for cell in row):  # times, under whatever name
        return False
    return len({tuple(row[layout.roles["id"] :][:1]) for row in rows}) == len(rows)
