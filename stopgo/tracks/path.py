"""The multi-segment path of a group's centre.

A vertex is set each time the centre has moved one ruler; an unseen animal keeps its place in the group. The
ruler is just above the finest at which doubling changes the length by under 1.5 %, and at least a quarter of
the group's radius. A turn of over 120° for four rulers begins a new leg.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from stopgo.compiled import kernel

# A turn sharper than 120 degrees is a reversal: those who were last now lead.
REVERSAL_COSINE = -0.5
# A false reversal mirrors the whole group, so it takes more rulers of evidence than a step forward.
REVERSAL_RULERS = 4


@dataclass(frozen=True)
class Path:
    """Vertices (m) and the frames at which the centre passed them.

    A new leg begins at each reversal and after each break in the record.
    """

    xy: np.ndarray
    frame: np.ndarray
    leg: np.ndarray
    resolution: float

    @property
    def arc(self) -> np.ndarray:
        """The abscissa of each vertex. What the group did between records is unknown, and adds nothing."""
        steps = np.hypot(*np.diff(self.xy, axis=0).T) * (self.leg[1:] == self.leg[:-1])
        return np.concatenate([[0.0], np.cumsum(steps)])

    def spans(self, frames: int) -> np.ndarray:
        """A row per leg: its first frame, and the one after its last."""
        firsts = self.frame[np.append(True, self.leg[1:] != self.leg[:-1])]
        return np.column_stack([firsts, np.append(firsts[1:], frames)])


def group_centre(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The centre at each frame."""
    return np.column_stack([mean_position(x), mean_position(y)])


def mean_position(position: np.ndarray) -> np.ndarray:
    """Along one axis, at each frame. An unseen animal keeps its place in the group, so there is no jump."""
    known = np.isfinite(position)
    if known.all():
        return position.mean(axis=1)
    frames = np.arange(len(position))
    seen = known.any(axis=1)
    if not seen.any():
        return np.zeros(len(position))
    plain = np.interp(frames, frames[seen], np.nanmean(position[seen], axis=1))
    steps = np.diff(position, axis=0)
    shared = np.isfinite(steps).sum(axis=1)
    step = np.where(shared > 0, np.nansum(steps, axis=1) / np.maximum(shared, 1), np.diff(plain))
    carried = np.concatenate([[0.0], np.cumsum(step)])
    places = np.zeros(len(position))
    present = np.flatnonzero(known.any(axis=0))
    for animal in present:
        rows = known[:, animal]
        places += np.interp(frames, frames[rows], (position[:, animal] - carried)[rows])
    return carried + places / len(present)


def trace_path(
    centre: np.ndarray, records: np.ndarray, spread: float, resolution: float | None = None
) -> Path:
    """Simplify the centre's track, so that grazing and noise add no length to it."""
    if resolution is None:
        resolution = _choose_resolution(centre, records, spread)
    frame, leg = _thin(centre, records, resolution)
    # The frame rides along as z.
    lines = shapely.linestrings(np.column_stack([centre[frame], frame]), indices=leg)
    simple = shapely.simplify(lines, resolution / 20, preserve_topology=False)
    vertices, leg = shapely.get_coordinates(simple, include_z=True, return_index=True)
    return Path(np.ascontiguousarray(vertices[:, :2]), vertices[:, 2].astype(np.int64), leg, resolution)


def _choose_resolution(centre: np.ndarray, records: np.ndarray, spread: float) -> float:
    """The finest ruler whose measure of the path hardly changes when the ruler is doubled.

    Jitter loses its length as the ruler grows; travel keeps it until the ruler spans the bends.
    """
    extent = max(float(np.hypot(*(centre[first:last] - centre[first]).T).max()) for first, last in records)
    if extent == 0:
        return 1.0
    # No ruler sees inside a step, so jitter would pass for travel. A steady stride repeats the last one.
    jitter = min(
        float(np.median(np.hypot(*np.diff(centre, order, axis=0).T))) for order in (1, 2)[: len(centre) - 1]
    )
    # Bends much smaller than the group cannot order its members.
    finest = max(spread / 4, 2 * jitter, extent * 1e-4)
    rulers = finest * np.sqrt(2) ** np.arange(30)
    rulers = rulers[rulers < extent]
    lengths = np.array([_length(centre, records, ruler) for ruler in rulers])
    shrinkage = lengths[:-2] / np.maximum(lengths[2:], 1e-300)
    if len(shrinkage) == 0 or shrinkage.min() > 1.3:
        return 1.01 * extent  # nothing but jitter: the path is a straight line
    levelled = np.append(shrinkage[1:] > shrinkage[:-1], True) & (shrinkage < 1.08)
    return float(rulers[1 + np.argmax(levelled | (shrinkage <= max(1.015, shrinkage.min())))])


def _length(centre: np.ndarray, records: np.ndarray, ruler: float) -> float:
    frame, leg = _thin(centre, records, ruler)
    return float(np.hypot(*np.diff(centre[frame], axis=0).T)[leg[1:] == leg[:-1]].sum())


@kernel
def _thin(centre: np.ndarray, records: np.ndarray, ruler: float) -> tuple[np.ndarray, np.ndarray]:
    """The frames at which the centre has moved one ruler further, and the leg of each."""
    frame = np.empty(2 * len(centre) + 2 * len(records), np.int64)
    leg = np.empty(len(frame), np.int64)
    n, current = 0, -1
    for record in range(len(records)):
        first, last = records[record, 0], records[record, 1]
        current += 1
        frame[n], leg[n] = first, current
        n += 1
        ux = uy = farthest = 0.0
        apex = first
        for k in range(first + 1, last):
            dx, dy = centre[k, 0] - centre[frame[n - 1], 0], centre[k, 1] - centre[frame[n - 1], 1]
            along, length = dx * ux + dy * uy, np.sqrt(dx * dx + dy * dy)
            if along > farthest:
                farthest, apex = along, k
            backward = along < REVERSAL_COSINE * length
            if length < (REVERSAL_RULERS * ruler if along < 0 else ruler):
                continue
            if backward:
                # One leg ends, and the next begins, at the farthest point reached.
                frame[n - 1] = apex
                current += 1
                frame[n], leg[n] = apex, current
                n += 1
            frame[n], leg[n] = k, current
            n += 1
            ux, uy, farthest, apex = dx / length, dy / length, 0.0, k
        # A group that never moved a ruler still needs a direction.
        if frame[n - 1] == first:
            frame[n], leg[n] = last - 1, current
            n += 1
    return frame[:n], leg[:n]
