"""Movebank exports, with names spelt with hyphens, dots or underscores."""

from stopgo.readers.fixes import NotTracks
from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import Layout

_OUTLIERS = ("manuallymarkedoutlier", "algorithmmarkedoutlier", "importmarkedoutlier")


def adapt(layout: Layout, sheet: Sheet, stem: str, settings: InputSettings) -> None:
    """Times are UTC, an animal keeps its name through a change of tag, and outliers are flagged."""
    if not layout.has("locationlong", "locationlat"):
        if layout.has("animalid", "tagid", "deployondate") and not layout.timed:
            raise NotTracks(f"{sheet.place}: Movebank's reference data, which hold no tracks.")
        if (
            layout.has("individuallocalidentifier", "sensortype")
            and not layout.geographic
            and "" not in layout.pairs
        ):
            raise NotTracks(f"{sheet.place}: Movebank data from a sensor that gives no positions.")
        return
    layout.format = "Movebank"
    layout.rivals.pop("time", None)  # the others are the same instant in local time
    layout.utc = layout.roles.get("time") == layout.find("timestamp")
    animal = layout.find("individuallocalidentifier", "localidentifier", "individualid", "trackid")
    if animal is not None and not settings.columns.id:
        layout.settle("id", animal)
        layout.unassigned = ["NA"]  # and blank: the tag was on no animal
    layout.flags = {column: True for key in _OUTLIERS if (column := layout.find(key)) is not None}
    if (visible := layout.find("visible")) is not None:
        layout.flags[visible] = False
    layout.reprieve = layout.find("manuallymarkedvalid")
