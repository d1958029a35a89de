"""GPX 1.0 and 1.1 tracks."""

import io
import re
from collections.abc import Iterator
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyarrow as pa

from stopgo.errors import InputError
from stopgo.readers.fixes import Part
from stopgo.readers.formats.sources import Source
from stopgo.readers.limits import check_fixes
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.cells import Cells
from stopgo.readers.tables.headers import find_layout
from stopgo.readers.times.column import read_times


def read_gpx(source: Source, settings: InputSettings) -> Part:
    """A file is one animal, unless it has named tracks that run at the same time."""
    place = source.place
    check_fixes(source.size / 200, place)
    if settings.columns.state:
        raise InputError(f"{place}: GPX files hold no states. Remove input.columns.state.")
    points: dict[str, list[tuple[str, ...]]] = {"trkpt": [], "wpt": []}
    names: list[str] = []
    for tag, element in _elements(source):
        if tag in points:
            time, fix = (element.findtext(f"{{*}}{child}", "") for child in ("time", "fix"))
            points[tag].append((time, element.get("lon", ""), element.get("lat", ""), fix))
            element.clear()
        elif tag == "trk":
            name = element.findtext("{*}name", "").strip() or f"track {len(set(names)) + 1}"
            names += [name] * (len(points["trkpt"]) - len(names))
            element.clear()
    rows = points["trkpt"] or points["wpt"]
    if not any(row[0] for row in rows):
        raise InputError(
            f"{place}: no points with a time. Export the recorded track, not a route or a drawing."
        )
    header = ["time", "lon", "lat", "fix"]
    columns = {i: pa.chunked_array([values], pa.string()) for i, values in enumerate(zip(*rows, strict=True))}
    cells = Cells(place, header, columns, np.arange(1, len(rows) + 1), counted="point")
    layout = find_layout(header, InputSettings())
    layout.utc = True  # as the format prescribes
    times = read_times(cells, layout, np.zeros(len(rows), int), InputSettings(date_order=settings.date_order))
    part = Part(place, "GPX", times.seconds, cells.numbers(1), cells.numbers(2), "degrees", clock=times.clock)
    part.flagged = cells.among(3, ["none"])
    part.notes, part.warnings = [f"time: {times.note}"], cells.warnings
    if len(names) == len(rows):
        spans = pd.Series(part.time).groupby(np.array(names)).agg(["min", "max"]).sort_values("min")
        if (spans["min"].to_numpy()[1:] < spans["max"].cummax().to_numpy()[:-1]).any():
            part.id = pd.Categorical(names)
    return part


def _elements(source: Source) -> Iterator[tuple[str, ElementTree.Element]]:
    declared = re.search(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", source.start())
    encoding = source.marked_encoding() or (declared[1].decode() if declared else "utf-8")
    if declared and "16" in encoding and not source.marked_encoding():  # saved again as UTF-8
        encoding = "utf-8"
    parser: ElementTree.XMLPullParser = ElementTree.XMLPullParser(["end"])
    try:
        with source.open() as stream, io.TextIOWrapper(stream, encoding, "replace") as text:
            block = text.read(1 << 20).lstrip()
            if "<!ENTITY" in block:
                raise InputError(
                    f"{source.place}: defines XML entities, which GPX has none of. Export it again."
                )
            while block:
                parser.feed(block)
                for event in parser.read_events():
                    if isinstance(element := event[-1], ElementTree.Element):
                        yield element.tag.rpartition("}")[2], element
                block = text.read(1 << 20)
            parser.close()
    except ElementTree.ParseError as error:
        raise InputError(f"{source.place}: damaged or cut short ({error}). Export it again.") from None
