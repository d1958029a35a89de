"""SLEAP analysis files, as HDF5 and as CSV."""

import json
from typing import Any

import numpy as np

from stopgo.errors import InputError
from stopgo.readers.fixes import Part
from stopgo.readers.formats.poses import Points, pose_part
from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.formats.video import check_shape, dataset, texts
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
    fits = tracks.ndim == 4 and (size["node"], size["track"]) == (len(nodes), len(names) or 1)
    if not fits or size["xy"] not in (2, 3):
        raise InputError(
            f"{place}: 'tracks' has the shape {tracks.shape}, which does not fit {len(names)} tracks of "
            f"{len(nodes)} nodes. Export the analysis file again from SLEAP."
        )
    check_shape(size["frame"], size["track"], place)
    score_axes = [axis for axis in axes if axis != "xy"]
    scores = dataset(file, "point_scores", place) if "point_scores" in file else None
    if scores is not None and scores.shape != tuple(size[axis] for axis in score_axes):
        raise InputError(f"{place}: 'point_scores' does not fit 'tracks'. Export it again from SLEAP.")

    def points(node: str) -> Points:
        at = nodes.index(node)
        return Points(
            _of_node(tracks, axes, at), None if scores is None else _of_node(scores, score_axes, at)
        )

    return pose_part(place, "SLEAP", np.arange(size["frame"]), nodes, points, names or None, settings)


def _of_node(array: Any, axes: list[str], node: int) -> np.ndarray:
    """By frame, by track and, if it has them, by x and y."""
    rest = [axis for axis in axes if axis != "node"]
    values = array[tuple(node if axis == "node" else slice(None) for axis in axes)]
    return values.transpose([rest.index(axis) for axis in ("frame", "track", "xy") if axis in rest])


def adapt(layout: Layout, sheet: Sheet, stem: str, settings: InputSettings) -> None:
    """The CSV has a row per track and frame with columns like `head.x`, or a row per node; in pixels."""
    nodes = layout.has("node") or any(header.raw.endswith(".x") for header in layout.headers)
    score = layout.find("instancescore", "score")
    if not layout.has("track", "frameidx") or (score is None and not nodes):
        return
    layout.format, layout.film, layout.unassigned, layout.score = "SLEAP", stem, ["None"], score
    layout.scene = layout.find("videopath", "videoidx", "video")
    layout.in_pixels()
