"""What the video trackers share: arrays of frames by animals, body parts, and HDF5."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.fixes import Part
from stopgo.readers.limits import check_animals, check_bytes, check_fixes
from stopgo.readers.ratings import cut_unlikely, judge_ratings
from stopgo.readers.settings import InputSettings
from stopgo.readers.times.numeric_times import frame_times


def choose_part(found: Mapping[str, int], wanted: str | None, place: str, notes: list[str]) -> str:
    """The body part asked for, or else the one most often found; the choice is added to `notes`."""
    if wanted is not None and wanted not in found:
        wanted = next((name for name in found if name.casefold() == wanted.casefold()), wanted)
    if wanted is not None and wanted not in found:
        raise InputError(
            f"{place}: no body part '{wanted}'. Set input.body_part to one of {', '.join(found)}."
        )
    name = wanted or max(found, key=found.__getitem__)
    notes.append(f"body part: {name}, of {', '.join(found)}")
    return name


def stored_rate_warning(rate: float | None) -> str:
    """A film that was sped up, slowed or re-encoded stores a rate that is not the camera's."""
    which = f" of {rate:g} a second" if rate else ""
    return (
        f"Times follow the frame rate{which} that the tracker stored, which is the video file's. If the "
        "camera filmed at another rate, every rate and speed is off by that factor: set input.frame_rate."
    )


def video_part(
    place: str,
    tracker: str,
    frames: np.ndarray,
    xy: np.ndarray,
    names: Sequence[str] | None,
    settings: InputSettings,
    *,
    rate: float | None = None,
    rating: np.ndarray | None = None,
    notes: Sequence[str] = (),
) -> Part:
    """Fixes in pixels from `xy`, shaped (frames, animals, 2 or 3). Without `names`, it is one animal."""
    if settings.columns.state:
        raise InputError(f"{place}: {tracker} files hold no states. Remove input.columns.state.")
    if names is not None and not len(names) == len(set(names)) == xy.shape[1]:
        raise InputError(f"{place}: its tracks do not each have their own name. Name them in {tracker}.")
    seconds = frame_times(frames, settings.frame_rate or rate, place)
    axes = [xy[..., axis].T for axis in range(xy.shape[2])]
    # Frames before a track starts and after it ends are padding, not lost fixes.
    seen = np.isfinite(axes[0]) & np.isfinite(axes[1])
    within = np.maximum.accumulate(seen, axis=1) & np.maximum.accumulate(seen[:, ::-1], axis=1)[:, ::-1]
    within[~seen.any(axis=1), :1] = True  # an animal that is never found must still be named
    animal = np.repeat(np.arange(len(within), dtype=np.int16), within.sum(axis=1))
    x, y, *z = (values[within].astype(float, copy=False) for values in axes)
    for values in (x, y, *z):
        values[np.isinf(values)] = np.nan
    part = Part(place, tracker, np.broadcast_to(seconds, within.shape)[within], x, y, "px")
    part.notes = [f"time: frames at {settings.frame_rate or rate:g} a second", *notes]
    if names is not None:
        part.id, part.film = pd.Categorical.from_codes(animal, list(names)), place
    if z and (settings.columns.z or "").lower() != "none":
        part.z = z[0]
    if rating is not None:
        own = rating.T[within]
        if tracker == "DeepLabCut":
            rated = cut_unlikely(own, settings)
        else:
            rated = judge_ratings(own, (part.x, part.y), (part.time, animal), settings)
        part.flagged, part.flag_reason = rated.flagged, rated.reason
        part.notes += rated.notes
        part.warnings += rated.warnings
    if not settings.frame_rate:
        part.warnings.append(stored_rate_warning(rate))
    return part


def check_shape(frames: int, animals: int, place: str) -> None:
    """Refuse an array that is over the limits, from its declared shape."""
    check_animals(animals, place)
    check_fixes(frames * animals, place)


def dataset(group: Any, name: str, place: str) -> Any:
    """An HDF5 dataset that lives in this file, and that is within the limits."""
    import h5py

    found = group[name] if isinstance(group.get(name, getlink=True), h5py.HardLink) else None
    if not isinstance(found, h5py.Dataset) or found.external or found.is_virtual:
        raise InputError(
            f"{place}: '{name}' is missing, or is kept in another file. Export the tracks again."
        )
    check_bytes(found.nbytes, place)
    return found


def texts(values: Any) -> list[str]:
    """HDF5 strings, which come as bytes or as text."""
    return [v.decode("utf-8", "replace") if isinstance(v, bytes) else str(v) for v in np.ravel(values)]
