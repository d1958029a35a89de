"""trackR's tables, before and after trackFixer.

The animal is `track_fixed`, or else `track`. Columns such as `x_cm` are used unless a scale or control points
are given.
"""

from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import Layout


def adapt(layout: Layout, sheet: Sheet, stem: str, settings: InputSettings) -> None:
    """The animal is `track_fixed`, or else `track`; `id` only numbers the blobs within a frame."""
    if not layout.has("frame", "track", "x", "y") or layout.find("trackfixed", "size", "n", "width") is None:
        return
    layout.format, layout.film = "trackR", stem
    if not settings.columns.id:
        layout.settle("id", layout.find("trackfixed", "track"))
        layout.unassigned = ["NA"]
    if (ignore := layout.find("ignore")) is not None:
        layout.flags[ignore] = True
    # With a scale set in trackR there are also columns like x_cm, which the user's own scale overrules.
    if settings.scale or settings.control_points:
        columns = [layout.find("x") or 0, layout.find("y") or 0]
    else:
        keys = [header.key for header in layout.headers]
        scaled = [i for i, header in enumerate(layout.headers) if header.unit not in (None, "px")]
        columns = [next((i for i in scaled if keys[i] == axis), keys.index(axis)) for axis in "xy"]
    if not settings.columns.x:
        layout.pairs, layout.other_places = {"": (columns[0], columns[1])}, []
        layout.unit = layout.headers[columns[0]].unit or "px"
