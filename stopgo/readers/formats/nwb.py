"""Poses in NWB files (the ndx-pose extension), as SLEAP exports them."""

from typing import Any

import numpy as np

from stopgo.errors import InputError
from stopgo.readers.fixes import MaybeTracks, Part
from stopgo.readers.formats.video import check_shape, choose_part, dataset, texts, video_part
from stopgo.readers.settings import InputSettings


def read_nwb(file: Any, place: str, settings: InputSettings) -> Part:
    """Each `PoseEstimation` is a track with a series for each node. Whole-number times are frames."""
    tracks = {}

    def visit(path: str, item: Any) -> None:
        if texts(item.attrs.get("neurodata_type", "")) == ["PoseEstimation"]:
            tracks[path] = {
                name: node for name, node in item.items() if hasattr(node, "keys") and "data" in node
            }

    file.visititems(visit)
    if not tracks:
        raise MaybeTracks(f"{place}: an NWB file with no pose estimates. Use SLEAP's 'Export Analysis HDF5'.")
    if len({path.rpartition("/")[0] for path in tracks}) > 1:
        raise InputError(f"{place}: several films in one file. Export one video at a time.")
    found = dict.fromkeys((name for nodes in tracks.values() for name in nodes), 0)
    for nodes in tracks.values():
        for name, node in nodes.items():
            found[name] += int(np.isfinite(dataset(node, "data", place)[()]).sum())
    notes: list[str] = []
    chosen = choose_part(found, settings.body_part, place, notes)
    series = {a: _series(nodes[chosen], place) for a, nodes in enumerate(tracks.values()) if chosen in nodes}
    times = np.unique(np.concatenate([time for time, _ in series.values()]))
    check_shape(len(times), len(tracks), place)
    xy = np.full((len(times), len(tracks), 2), np.nan)
    for animal, (time, points) in series.items():
        xy[np.searchsorted(times, time), animal] = points
    rate = 1 / float(np.median(np.diff(times))) if (times % 1).any() and len(times) > 1 else None
    names = [path.rpartition("/")[2].removeprefix("track=") for path in tracks]
    return video_part(place, "NWB", times * (rate or 1), xy, names, settings, rate=rate, notes=notes)


def _series(node: Any, place: str) -> tuple[np.ndarray, np.ndarray]:
    points = dataset(node, "data", place)[()][:, :2]
    if "timestamps" in node:
        return np.round(node["timestamps"][: len(points)], 6), points
    start = dataset(node, "starting_time", place)
    return np.round(start[()] + np.arange(len(points)) / float(start.attrs["rate"]), 6), points
