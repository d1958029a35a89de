"""Which of several pairs of columns are the positions, judged by their values.

A pair is passed over if it is empty or constant, or if X, Y and Z add up to gravity, as an accelerometer's
do.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from stopgo.errors import InputError
from stopgo.readers.fixes import MaybeTracks, NotTracks
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.cells import Cells
from stopgo.readers.tables.headers import Layout, Places

_GRAVITY = (1, 9.81, 1000)  # as accelerometers write it: in g, m/s² or mg
_SAME_TRACK = 0.8  # correlation, well below that of one track in two coordinate systems


def choose_places(
    layout: Layout, rows: Sequence[Sequence[str]], load: Callable[[list[int]], Cells], settings: InputSettings
) -> None:
    """Leave in `layout` the columns that hold a track. `rows` are the table's first, if they are known."""
    best = Places(layout.pairs, layout.geographic)
    others = layout.other_places
    if settings.body_part and "" in best.pairs:
        for places in others:
            if settings.body_part.casefold() in map(str.casefold, places.pairs):
                layout.pairs, layout.geographic = places
                return
    told = settings.unit or settings.columns.x or layout.format != "table"
    height = None if told else layout.find("z")
    if best.geographic and _varies_early(best, rows):
        others, height = [places for places in others if places.geographic and "" in places.pairs], None
    if height is not None and "" in best.pairs and _far_from_gravity([*best.pairs[""], height], rows):
        height = None
    if not others and height is None:
        return
    columns = [i for places in (best, *others) for i in _columns(places)]
    cells = load(columns if height is None else [*columns, height])
    tracks = [(places, _track(cells, places)) for places in (best, *others)]
    sensed = [each for each, xy in tracks if height is not None and _is_acceleration(cells, each, xy, height)]
    moving = [(each, xy) for each, xy in tracks if each not in sensed and _varies(xy)]
    if not moving:
        moving = [(each, xy) for each, xy in tracks if each not in sensed][:1]
    if not moving:
        raise (NotTracks if len(rows) > 20 else MaybeTracks)(
            f"{cells.place}: {layout.listed([*_columns(best), height or 0])} add up to gravity, so they are "
            "taken for an accelerometer's. If they are positions, set input.unit in study.yaml."
        )
    (chosen, track), *rivals = moving
    for rival, other in rivals:
        outranked = (chosen.geographic and not rival.geographic) or not (
            rival.geographic or "" in rival.pairs
        )
        if outranked or _agree(track, other):
            continue
        if rival.geographic and not chosen.geographic and layout.has("z"):  # a sensor's three axes
            chosen, track = rival, other
            continue
        raise InputError(
            f"{cells.place}: {layout.listed(_columns(chosen)[:2])} and {layout.listed(_columns(rival)[:2])} "
            "could each be the positions, and they disagree. Name the right pair in study.yaml, as "
            "input.columns.x and y, or lon and lat."
        )
    if chosen != best:
        layout.notes.append(f"columns {layout.listed(_columns(best)[:2])} hold no track, and are not used")
    layout.pairs, layout.geographic = chosen


def _columns(places: Places) -> list[int]:
    return [column for pair in places.pairs.values() for column in pair]


def _varies_early(places: Places, rows: Sequence[Sequence[str]]) -> bool:
    """From the first rows alone, which spares the usual file a second reading."""
    columns = _columns(places)
    return len({tuple(row[i] for i in columns) for row in rows if len(row) > max(columns)}) > 3


def _far_from_gravity(columns: list[int], rows: Sequence[Sequence[str]]) -> bool:
    """Whether the first rows already show that three axes are no accelerometer's."""
    try:
        axes = np.array([[float(row[i]) for i in columns] for row in rows[:-1] if len(row) > max(columns)])
    except ValueError:
        return False
    if len(axes) < 20:
        return False
    lengths = np.linalg.norm(axes, axis=1)
    return bool(lengths.all()) and all(np.mean(abs(lengths / g - 1) < 0.3) < 0.1 for g in _GRAVITY)


def _track(cells: Cells, places: Places) -> np.ndarray:
    """As x + iy, from the pair that is most often filled."""
    tracks = [np.full(len(cells.lines), np.nan, complex)]
    for x, y in places.pairs.values():
        with suppress(InputError):  # not numbers; if it is chosen all the same, that is said then
            tracks.append(cells.numbers(x) + 1j * cells.numbers(y))
    return max(tracks, key=lambda xy: (_varies(xy), np.isfinite(xy).sum()))


def _varies(xy: np.ndarray) -> bool:
    known = xy[np.isfinite(xy)]
    return bool((known != known[:1]).any())


def _is_acceleration(cells: Cells, places: Places, xy: np.ndarray, height: int) -> bool:
    """Three axes, some negative, whose length stays that of gravity."""
    if places.geographic or "" not in places.pairs:
        return False
    with suppress(InputError):
        axes = np.array([xy.real, xy.imag, cells.numbers(height)])
        axes = axes[:, np.isfinite(axes).all(axis=0)]
        if axes.shape[1] >= 20 and axes[2].any() and (axes < 0).any():
            low, high = np.quantile(np.linalg.norm(axes, axis=0), [0.25, 0.75])
            return any(0.75 * g < low and high < 1.25 * g for g in _GRAVITY)
    return False


def _agree(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether one track is a linear map of the other, as in another unit or on a map grid."""
    both = np.isfinite(first + second) & (first != 0) & (second != 0)
    if both.sum() < 5:
        return True
    pairs = np.array([first[both].real, first[both].imag, second[both].real, second[both].imag]).T
    pairs -= np.median(pairs, axis=0)
    size = abs(pairs)
    pairs = pairs[(size <= 10 * np.quantile(size, 0.9, axis=0)).all(axis=1)]  # a wild fix would decide alone
    pairs -= pairs.mean(axis=0)
    fitted = pairs[:, :2] @ np.linalg.lstsq(pairs[:, :2], pairs[:, 2:])[0]
    return bool((fitted**2).sum() >= _SAME_TRACK**2 * (pairs[:, 2:] ** 2).sum())
