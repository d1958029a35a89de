"""Poses in NWB files (the ndx-pose extension), as SLEAP, DeepLabCut and movement export them.

Files of one animal each are one group if they name one video, or else start in the same minute.
"""

from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from stopgo.errors import InputError
from stopgo.readers.fixes import MaybeTracks, Part
from stopgo.readers.formats.poses import Points, pose_part
from stopgo.readers.formats.video import check_shape, dataset, texts
from stopgo.readers.settings import InputSettings

_TO_THE_MINUTE = len("2024-05-31T14:30")  # movement stamps each animal's file as it writes it


def read_nwb(file: Any, place: str, settings: InputSettings) -> Part:
    """Each `PoseEstimation` is a track with a series for each node. Whole-number times are frames."""
    tracks = {}

    def visit(path: str, item: Any) -> None:
        if texts(item.attrs.get("neurodata_type", "")) == ["PoseEstimation"]:
            tracks[path] = {
                name: node for name, node in item.items() if hasattr(node, "keys") and "data" in node
            }

    file.visititems(visit)
    if not any(tracks.values()):
        raise MaybeTracks(f"{place}: an NWB file with no pose estimates. Use SLEAP's 'Export Analysis HDF5'.")
    if len({path.rpartition("/")[0] for path in tracks}) > 1:
        raise InputError(f"{place}: several films in one file. Export one video at a time.")
    clocks = [{name: _times(node, place) for name, node in nodes.items()} for nodes in tracks.values()]
    times = np.empty(0)
    for own in (time for clock in clocks for time in clock.values()):
        times = times if np.array_equal(times, own) else np.union1d(times, own)
    check_shape(len(times), len(tracks), place)
    axes = min(3, *(node["data"].shape[1] for nodes in tracks.values() for node in nodes.values()))

    def points(name: str) -> Points:
        xy, rating = (
            np.full((len(times), len(tracks), axes), np.nan),
            np.full((len(times), len(tracks)), np.nan),
        )
        for animal, nodes in enumerate(tracks.values()):
            if name in nodes:
                own = clocks[animal][name]
                rows = slice(None) if np.array_equal(times, own) else np.searchsorted(times, own)
                xy[rows, animal] = nodes[name]["data"][()][:, :axes]
                if "confidence" in nodes[name]:
                    rating[rows, animal] = dataset(nodes[name], "confidence", place)[()]
        return Points(xy, rating)

    rate = 1 / float(np.median(np.diff(times))) if (times % 1).any() and len(times) > 1 else None
    names = [path.rpartition("/")[2] for path in tracks]
    alone = len(names) == 1 and not names[0].startswith("track=")  # then the file is named after its animal
    animals = None if alone else [name.removeprefix("track=") for name in names]
    nodes = list(dict.fromkeys(name for nodes in tracks.values() for name in nodes))
    part = pose_part(place, "NWB", times * (rate or 1), nodes, points, animals, settings, rate)
    if part.id is None:
        part.film = _film(file, file[next(iter(tracks))], place)
    return part


def _times(node: Any, place: str) -> np.ndarray:
    count = len(dataset(node, "data", place))
    if "timestamps" in node:
        return np.round(node["timestamps"][:count], 6)
    start = dataset(node, "starting_time", place)
    return np.round(start[()] + np.arange(count) / float(start.attrs["rate"]), 6)


def _film(file: Any, track: Any, place: str) -> str | None:
    """What the files of animals that were filmed together have in common."""
    if "original_videos" in track and (videos := texts(dataset(track, "original_videos", place)[()])):
        return PureWindowsPath(videos[0]).stem
    if "session_start_time" in file:
        return texts(dataset(file, "session_start_time", place)[()])[0][:_TO_THE_MINUTE]
    return None
