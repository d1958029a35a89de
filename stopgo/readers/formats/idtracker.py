"""idtracker.ai trajectories, as HDF5, as CSV and as plain arrays. Its pickles are never opened.

Of version 5's files, `validated` is read, else `without_gaps`, else `with_gaps`. Older CSV files have no
times, and need `frame_rate`. A plain NumPy array of frames by animals by 2 is read too.
"""

import re
from typing import Any

import numpy as np

from stopgo.errors import InputError
from stopgo.readers.fixes import NotTracks, Part
from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.formats.sources import Source
from stopgo.readers.formats.video import check_shape, dataset, stored_rate_warning, texts, video_part
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import Layout

# The names of a session's trajectories, the most finished first.
VERSIONS = (
    "validated",
    "trajectories_validated",
    "without_gaps",
    "trajectories_wo_gaps",
    "trajectories",
    "with_gaps",
    "trajectories_wo_identification",
)
PICKLED = (
    "{}: holds pickled Python objects, which can run code when opened, so stopgo does not open it. Export "
    "the tracks as CSV or HDF5; for idtracker.ai, run `idtrackerai_format SESSION --formats h5`."
)


def read_hdf(file: Any, place: str, settings: InputSettings) -> Part:
    """Read an open `trajectories.h5`."""
    tracks = dataset(file, "trajectories", place)
    _check(tracks.shape, place)
    labels = texts(file.attrs["identities_labels"]) if "identities_labels" in file.attrs else None
    rate = float(file.attrs.get("frames_per_second", 0))
    return _part(tracks[()], labels, rate if rate > 0 else None, place, settings)


def read_npy(source: Source, settings: InputSettings) -> Part:
    """Read an array of numbers shaped (frames, animals, 2)."""
    with source.seekable() as stream:
        shape, dtype = array_header(stream)
        if dtype.hasobject:
            raise NotTracks(PICKLED.format(source.place))
        _check(shape, source.place)
        stream.seek(0)
        return _part(np.load(stream, allow_pickle=False), None, None, source.place, settings)


def array_header(stream: Any) -> tuple[tuple[int, ...], np.dtype]:
    """The shape and type that a NumPy file declares."""
    npy = np.lib.format
    read = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read(stream)
    return shape, dtype


def _check(shape: tuple[int, ...], place: str) -> None:
    if len(shape) != 3 or shape[2] != 2:
        raise InputError(
            f"{place}: an array shaped {shape}, not (frames, animals, 2). "
            "If it holds no tracks, list it under input.ignore in study.yaml."
        )
    check_shape(shape[0], shape[1], place)


def _part(
    xy: np.ndarray, names: list[str] | None, rate: float | None, place: str, settings: InputSettings
) -> Part:
    names = names or [str(number + 1) for number in range(xy.shape[1])]
    return video_part(place, "idtracker.ai", np.arange(len(xy)), xy, names, settings, rate=rate)


def adapt(layout: Layout, sheet: Sheet, stem: str, settings: InputSettings) -> None:
    """In pixels: `time,x1,y1…` (`seconds` before version 6), `x1,y1…` with a frame a row, or tidy."""
    keys = [header.key for header in layout.headers]
    if keys == ["mean", "median", "standarddeviation"] or "idprobabilities1" in keys:
        raise NotTracks(f"{sheet.place}: idtracker.ai's areas or probabilities, which hold no tracks.")
    clocks = ("", "seconds", "time") if stem in VERSIONS or _written_by_it(sheet.head) else ("", "seconds")
    body = [key for key in keys if key not in clocks]
    if keys[-2:] == ["trajectories1", "trajectories2"]:  # how it heads x and y of a single animal
        layout.pairs, body = {"": (len(keys) - 2, len(keys) - 1)}, ["x1", "y1"]
    numbered = bool(body) and body == [f"{axis}{n + 1}" for n in range(len(body) // 2) for axis in "xy"]
    if len(layout.pairs) > 1 and not layout.timed and "id" not in layout.roles:
        numbered |= bool(settings.frame_rate) or all(re.fullmatch(r"[xy]\d+|", key) for key in keys)
    if not (numbered or layout.has("frame", "time", "individual", "x", "y", "probability")):
        return
    layout.format, layout.film = "idtracker.ai", sheet.place
    layout.in_pixels()
    layout.rows_are_frames = numbered and (not layout.timed or bool(settings.frame_rate))
    if layout.timed and not settings.frame_rate:
        layout.warnings.append(stored_rate_warning(None))


def _written_by_it(head: list[list[str]]) -> bool:
    """A renamed file: three decimals in every cell, none negative, and the times of a film from 0."""
    rows = [row for row in head[1:-1] if row]
    if len(rows) < 2 or not all(re.fullmatch(r"\d+\.\d{3}|nan", cell) for row in rows for cell in row):
        return False
    return rows[0][0] == "0.000" and float(rows[1][0]) < 1
