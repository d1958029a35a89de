"""trackpy's table of linked features."""

from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import Layout


def adapt(layout: Layout, sheet: Sheet, stem: str, settings: InputSettings) -> None:
    """It counts in frames and pixels, and `particle` is the animal."""
    if layout.format == "table" and layout.has("frame", "particle", "x", "y"):
        layout.format, layout.film = "trackpy", stem
        layout.in_pixels()
