"""Versions of one recording, told by their names: raw and filtered, or one tracker's several formats."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from stopgo.readers.fixes import MaybeTracks, NotTracks
from stopgo.readers.formats.idtracker import VERSIONS
from stopgo.readers.formats.sources import Source

# A person's corrections come first. Smoothing blurs the switches, so the raw track is preferred to it.
_ENDINGS = {"corrected": -1, "fixed": -1, "validated": -1, "coordinates": 0, "raw": 0, "tidy": 0}
_ENDINGS |= {"filtered": 1, "smoothed": 1, "smooth": 1, "interpolated": 1}
_FORMATS = (".h5", ".hdf5", ".npz", ".csv", ".parquet", ".nwb", ".npy")  # trackers write these side by side
_SIDE_FOLDERS = ("coordinates", "corrected_coordinates")  # AnimalTA's


class _Version(NamedTuple):
    recording: PurePosixPath
    rank: int
    format: int
    by_tracker: bool  # the tracker's own naming, which leaves no doubt


def _version(name: PurePosixPath) -> _Version:
    folder, stem, suffix = name.parent, name.stem, name.suffix.lower()
    form = _FORMATS.index(suffix) if suffix in _FORMATS else len(_FORMATS)
    if folder.name.endswith("_csv") and stem == "trajectories":
        folder, stem = folder.parent, folder.name.removesuffix("_csv")
    if stem.removesuffix("_tidy") in VERSIONS:
        return _Version(folder / "trajectories", VERSIONS.index(stem.removesuffix("_tidy")), form, True)
    by_tracker = "DLC" in stem or folder.name.lower() in _SIDE_FOLDERS
    if folder.name.lower() in _SIDE_FOLDERS:
        folder = folder.parent
    rank = 0
    if (found := re.fullmatch(r"(.+?)[ _.-]([a-z]+)", stem, re.I)) and found[2].lower() in _ENDINGS:
        stem, rank = found[1], _ENDINGS[found[2].lower()]
    if "DLC" in stem:
        stem = re.sub(r"_(el|bx|sk)$", "", stem)  # its three ways of linking the same detections
    return _Version(folder / stem, rank, form, by_tracker)


class Copies:
    """Remembers which version of each recording was read, so that no other is."""

    def __init__(self) -> None:
        self._taken: dict[PurePosixPath, PurePosixPath] = {}

    def best_first(self, sources: Sequence[Source]) -> list[Source]:
        """The order in which to try them, since the best version may be one that cannot be opened."""
        return sorted(sources, key=lambda source: _version(source.name)[:3])

    def take(self, source: Source) -> None:
        """Note that this one was read."""
        self._taken.setdefault(_version(source.name).recording, source.name)

    def refuse_copy(self, source: Source) -> None:
        """Raise NotTracks if a better version has been read."""
        own = _version(source.name)
        if (name := self._taken.get(own.recording)) is None:
            return
        best = _version(name)
        # Plain files of one name, such as ewe.csv and ewe.gpx, may be two downloads from one collar.
        if own.rank == best.rank and not own.by_tracker and name.stem == source.name.stem and best.format > 2:
            return
        sure = own.by_tracker or (own.rank == best.rank and best.format <= 2)
        raise (NotTracks if sure else MaybeTracks)(
            f"{source.place}: taken to be a copy of {name}. To use it instead, list that under input.ignore"
            + ("." if sure else "; if it is another recording, rename it.")
        )
