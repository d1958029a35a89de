"""TRex exports, a file per animal, as NumPy archives and as CSV.

The position is the body's centre (`wcentroid`), unless `body_part` is `centroid`, `pcentroid` or `head`.
"""

import re
import zipfile

import numpy as np

from stopgo.errors import InputError
from stopgo.readers.fixes import NotTracks, Part
from stopgo.readers.formats.idtracker import PICKLED, array_header
from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.formats.sources import Source
from stopgo.readers.formats.video import choose_part, stored_rate_warning
from stopgo.readers.limits import check_fixes
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import Layout, named_pairs
from stopgo.readers.times.numeric_times import frame_times

# The bare X and Y are the head, which swings; the centres of the body come first.
_POINTS = ("wcentroid", "centroid", "pcentroid", "head")
_SCALE = (
    "Positions are TRex's centimetres, which are true only if its cm_per_pixel was set. "
    "If it was not, set input.scale; input.unit: cm confirms them."
)


def _film(stem: str) -> str:
    return re.sub(r"_[^\W\d_]+\d+$", "", stem) if re.search(r"_[^\W\d_]+\d+$", stem) else ""


def _warnings(settings: InputSettings, rate: float | None) -> list[str]:
    scaled = settings.unit or settings.scale or settings.control_points
    return [stored_rate_warning(rate)] * (not settings.frame_rate) + [_SCALE] * (not scaled)


def read_npz(source: Source, settings: InputSettings) -> Part:
    """Read one animal's arrays."""
    place = source.place
    with source.seekable() as stream, zipfile.ZipFile(stream) as archive:
        keys = {name.removesuffix(".npy") for name in archive.namelist()}

        def array(key: str) -> np.ndarray:
            with archive.open(f"{key}.npy") as member:
                shape, dtype = array_header(member)
                if dtype.hasobject:
                    raise InputError(PICKLED.format(place))
                check_fixes(float(np.prod(shape, dtype=float)), place)
                member.seek(0)
                return np.lib.format.read_array(member, allow_pickle=False).astype(float).ravel()

        suffixes = {point: f"#{point}" for point in _POINTS if {f"X#{point}", f"Y#{point}"} <= keys}
        if {"X", "Y"} <= keys:
            suffixes.setdefault("head", "")
        if not suffixes and re.search(
            "_(posture|recognition|statistics|memory|tracklet|visual)", source.name.name
        ):
            raise NotTracks(f"{place}: one of TRex's other exports, which hold no tracks.")
        if not suffixes or not keys & {"frame", "time"}:
            raise InputError(
                f"{place}: no arrays X, Y and frame, as TRex writes. Export those fields, or list the file "
                "under input.ignore in study.yaml."
            )
        if settings.columns.state:
            raise InputError(f"{place}: TRex files hold no states. Remove input.columns.state.")
        notes: list[str] = []
        suffix = suffixes[choose_part(dict.fromkeys(suffixes, 0), settings.body_part, place, notes)]
        x, y = array(f"X{suffix}"), array(f"Y{suffix}")
        stored = float(array("frame_rate")[0]) if "frame_rate" in keys else 0
        rate = settings.frame_rate or (stored if stored > 0 else None)
        if "frame" in keys and (rate or "time" not in keys):
            time = frame_times(array("frame"), rate, place)
        elif settings.frame_rate and not stored:
            raise InputError(f"{place}: no frames for input.frame_rate to act on. Export 'frame' from TRex.")
        else:
            time = array("time") * (stored / rate if rate else 1)
        flagged = array("missing") > 0 if "missing" in keys else np.zeros(len(x), bool)
        pixel = float(array("cm_per_pixel")[0]) if "cm_per_pixel" in keys else None
    if not len(time) == len(x) == len(y) == len(flagged):
        raise InputError(f"{place}: its arrays differ in length. Export it again from TRex.")
    time, x, y = (np.where(np.isfinite(values), values, np.nan) for values in (time, x, y))
    part = Part(place, "TRex", time, x, y, "px" if pixel == 1 else "cm", flagged=flagged, pixel_size=pixel)
    part.notes = [f"time: frames at {rate:g} a second" if rate else "time: seconds", *notes]
    part.film, part.warnings = _film(source.name.stem), _warnings(settings, stored)
    return part


def adapt(layout: Layout, sheet: Sheet, stem: str, settings: InputSettings) -> None:
    """The CSV has the same fields, with headers like `X#wcentroid (cm)`."""
    if not layout.has("frame") or not any(re.search("centroid$", header.key) for header in layout.headers):
        return
    if not any(re.search(r"[#.][wp]?centroid", header.raw, re.I) for header in layout.headers):
        return
    pairs = {name.lower(): pair for name, pair in named_pairs(layout.headers).items()}
    if layout.has("x", "y"):
        pairs["head"] = (layout.find("x") or 0, layout.find("y") or 0)
    if (points := {point: 0 for point in _POINTS if point in pairs}) and not settings.columns.x:
        layout.pairs = {"": pairs[choose_part(points, settings.body_part, sheet.place, layout.notes)]}
        layout.other_places = []
    layout.format, layout.unit, layout.film = "TRex", "cm", _film(stem)
    if (missing := layout.find("missing")) is not None:
        layout.flags[missing] = True
    if "time" in layout.roles and layout.headers[layout.roles["time"]].key == "timestamp":
        layout.settle("time", None)  # microseconds, at best
    layout.rivals.pop("time", None)
    if (time := layout.find("time", "timecentroid", "timewcentroid")) is not None:
        layout.roles.setdefault("time", time)
    layout.warnings += _warnings(settings, None)
