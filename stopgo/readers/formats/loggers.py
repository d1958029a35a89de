"""GPS loggers whose tables need more than their headers say.

Vectronic's collar is the animal where `AnimalID` is `N/A`, and `SCTS` is never the fix's time. Ornitela's
rows of other sensors are no fixes. Columbus's `TAG` is a kind of point.
"""

from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import Layout


def adapt(layout: Layout, sheet: Sheet, stem: str, settings: InputSettings) -> None:
    """Columbus's `TAG` is the kind of point; Ornitela puts rows of its other sensors between the fixes."""
    if layout.has("index", "tag", "date", "time", "latitudens", "longitudeew"):
        layout.format = "Columbus"
        if layout.roles.get("id") == layout.find("tag") and not settings.columns.id:
            layout.settle("id", None)
        column = layout.find("time") or 0
        if not any(":" in cell for row in sheet.head for cell in row[column : column + 1]):
            layout.defaults = {"time_format": "%H%M%S", "date_order": "ymd"}
    elif layout.has("deviceid", "datatype", "satcount"):
        layout.format = "Ornitela"
        layout.settle("sensor", layout.find("datatype"))
    if "time" in layout.rivals and layout.headers[layout.roles["time"]].key == "utctime":
        # Vectronic's local time is the same clock again, and need not be read.
        layout.rivals["time"] = [i for i in layout.rivals["time"] if layout.headers[i].key != "lmttime"]
