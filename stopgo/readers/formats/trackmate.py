"""TrackMate's table of spots."""

from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.formats.video import stored_rate_warning
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import Layout


def adapt(layout: Layout, sheet: Sheet, stem: str, settings: InputSettings) -> None:
    """The animal is `TRACK_ID`, since `ID` numbers the spots. Before version 7 no units are written."""
    if not layout.has("trackid", "positionx", "positiony", "positiont"):
        return
    layout.format, layout.film, layout.unassigned = "TrackMate", stem, ["None"]
    if not settings.columns.id:
        layout.settle("id", layout.find("trackid"))
    layout.in_pixels()
    # An image that was never calibrated has a frame every "second".
    if "px" in (layout.unit, layout.headers[layout.find("positionx") or 0].unit) and not settings.frame_rate:
        layout.warnings.append(stored_rate_warning(None))
