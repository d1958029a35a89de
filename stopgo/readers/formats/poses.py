"""Arrays of body parts, from any pose tracker: one part stands for each animal."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from stopgo.readers.anatomy import SAMPLE, each_is_an_animal, wandering_doubts
from stopgo.readers.fixes import Part
from stopgo.readers.formats.video import check_shape, choose_part, video_part
from stopgo.readers.ratings import is_low
from stopgo.readers.settings import InputSettings

_MOST_BODIES = 3  # whose parts are compared


class Points(NamedTuple):
    """One body part: `xy` is frames by animals by two or three axes, and `rating` is frames by animals."""

    xy: np.ndarray
    rating: np.ndarray | None


def pose_part(
    place: str,
    tracker: str,
    frames: np.ndarray,
    nodes: Sequence[str],
    load: Callable[[str], Points],
    names: Sequence[str] | None,
    settings: InputSettings,
    rate: float | None = None,
) -> Part:
    """The fixes of the part that stands for the animals. Without `names`, the file is one animal."""
    notes: list[str] = []
    warnings: list[str] = []
    if each_is_an_animal(settings):
        check_shape(len(frames), len(nodes) * len(names or [""]), place)
        points = _side_by_side([load(node) for node in nodes])
        owners = names if names and len(names) > 1 else [""]
        names = [f"{owner} {node}".strip() for node in nodes for owner in owners]
    elif settings.body_part or len(nodes) == 1:
        points = load(choose_part(dict.fromkeys(nodes, 0), settings.body_part, place, notes))
    else:
        points, warnings = _most_often_found(nodes, load, settings, place, notes)
    xy, rating = points
    part = video_part(place, tracker, frames, xy, names, settings, rate=rate, rating=rating, notes=notes)
    part.warnings += warnings
    return part


def _most_often_found(
    nodes: Sequence[str], load: Callable[[str], Points], settings: InputSettings, place: str, notes: list[str]
) -> tuple[Points, list[str]]:
    found: dict[str, int] = {}
    samples = {}
    for node in nodes:
        points = load(node)
        x, y = points.xy[..., 0], points.xy[..., 1]
        sure = np.isfinite(x) & np.isfinite(y)
        if points.rating is not None:
            sure &= ~is_low(points.rating, settings)
        count = int(np.count_nonzero(sure))
        if count > max(found.values(), default=-1):
            best = points
        found[node] = count
        some = np.s_[:: len(x) // SAMPLE + 1, :_MOST_BODIES]
        samples[node] = np.where(sure[some], x[some], np.nan) + 1j * np.where(sure[some], y[some], np.nan)
    chosen = choose_part(found, None, place, notes)
    count = samples[chosen].shape[1]
    bodies = [{node: own[:, animal] for node, own in samples.items()} for animal in range(count)]
    return best, wandering_doubts(bodies, chosen)


def _side_by_side(parts: Sequence[Points]) -> Points:
    ratings = [np.full(own.xy.shape[:2], np.nan) if own.rating is None else own.rating for own in parts]
    return Points(np.concatenate([own.xy for own in parts], axis=1), np.concatenate(ratings, axis=1))
