"""SLEAP analysis files, as HDF5 and as CSV."""

import json
from typing import Any

import numpy as np

from stopgo.errors import InputError
from stopgo.readers.fixes import Part
from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.formats.video import check_shape, choose_part, dataset, texts, video_part
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import Layout


def read_sleap(file: Any, place: str, settings: InputSettings) -> Part:
    """Read an open analysis file. Newer ones name their axes; the rest are in MATLAB's order."""
    tracks = dataset(file, "tracks", place)
    if "dims" in tracks.attrs:
        axes = texts(tracks.attrs["dims"])
        axes = json.loads(axes[0]) if len(axes) == 1 else axes
    elif file.attrs.get("transpose", True):
        axes = ["track", "xy", "node", "frame"]
    else:
        axes = ["frame", "node", "xy", "track"]
    nodes = texts(dataset(file, "node_names", place)[()])
    names = texts(dataset(file, "track_names", place)[()]) if "track_names" in file else []
    size = dict(zip(axes, tracks.shape, strict=False))
    if tracks.ndim != 4 or (size["xy"], size["node"], size["track"]) != (2, len(nodes), len(names) or 1):
        raise InputError(
            f"{place}: 'tracks' has the shape {tracks.shape}, which does not fit {len(names)} tracks of "
            f"{len(nodes)} nodes. Export the analysis file again from SLEAP."
        )
    check_shape(size["frame"], size["track"], place)
    rest = [axis for axis in axes if axis != "node"]

    def points(node: str) -> np.ndarray:
        values = tracks[tuple(nodes.index(node) if axis == "node" else slice(None) for axis in axes)]
        return values.transpose([rest.index(axis) for axis in ("frame", "track", "xy")])

    notes: list[str] = []
    found = {node: 0 if settings.body_part else int(np.isfinite(points(node)).sum()) for node in nodes}
    xy = points(choose_part(found, settings.body_part, place, notes))
    return video_part(place, "SLEAP", np.arange(len(xy)), xy, names or None, settings, notes=notes)


def adapt(layout: Layout, sheet: Sheet, stem: str, settings: InputSettings) -> None:
    """The CSV has a row per track and frame with columns like `head.x`, or a row per node; in pixels."""
    nodes = layout.has("node") or any(header.raw.endswith(".x") for header in layout.headers)
    score = layout.find("instancescore", "score")
    if not layout.has("track", "frameidx") or (score is None and not nodes):
        return
    layout.format, layout.film, layout.unassigned, layout.score = "SLEAP", stem, ["None"], score
    layout.scene = layout.find("videopath", "videoidx", "video")
    layout.in_pixels()
