"""Each animal's curvilinear abscissa along its group's path."""

import numpy as np
import pandas as pd

from stopgo.compiled import kernel
from stopgo.record.tables import split_groups
from stopgo.settings import AbscissaSettings
from stopgo.tracks.path import Path, group_centre, mean_position, trace_path


def project_tracks(
    fixes: pd.DataFrame, settings: AbscissaSettings | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return `fixes` with the abscissa `s` (m), and the paths' vertices (`group, leg, time, x, y, s`)."""
    settings = settings or AbscissaSettings()
    s = np.full(len(fixes), np.nan)
    paths = []
    for group in split_groups(fixes):
        x, y = group.matrix("x"), group.matrix("y")
        path, abscissa = _follow_group(x, y, group.runs, settings.resolution)
        s[group.rows] = abscissa.ravel()
        vertices = {"leg": path.leg, "time": group.time[path.frame], "x": path.xy[:, 0], "y": path.xy[:, 1]}
        paths.append(pd.DataFrame({"group": group.name, **vertices, "s": path.arc}))
    return fixes.assign(s=s), pd.concat(paths, ignore_index=True)


def _follow_group(
    x: np.ndarray, y: np.ndarray, records: np.ndarray, resolution: float | None
) -> tuple[Path, np.ndarray]:
    centre = group_centre(x, y)
    stride = max(1, len(x) // 5000)
    apart = np.hypot(x[::stride] - centre[::stride, :1], y[::stride] - centre[::stride, 1:])
    apart = apart[np.isfinite(apart)]
    path = trace_path(centre, records, np.median(apart) if len(apart) else 0.0, resolution)
    s, misfit = project(x, y, centre, path)
    # The mean position of a file of animals lies inside the bend that they walk. Follow their trails
    # instead, for as long as that brings the path clearly nearer to them; a herd abreast gains nothing.
    for _ in range(5):
        middle = _on_trails(x, y, s, centre, path.spans(len(x)))
        trial = trace_path(middle, records, 0.0, path.resolution)
        closer, left = project(x, y, middle, trial)
        if not left < 0.95 * misfit:
            break
        path, s, misfit = trial, closer, left
    return path, s


def _on_trails(
    x: np.ndarray, y: np.ndarray, s: np.ndarray, centre: np.ndarray, legs: np.ndarray
) -> np.ndarray:
    """At each frame, the mean of the places where the animals pass that frame's mean abscissa."""
    mean = centre.copy()
    for first, last in legs:
        rows = slice(first, last)
        middle = mean_position(s[rows])
        passed = np.column_stack(
            [_passing(x[rows, k] + 1j * y[rows, k], s[rows, k], middle) for k in range(x.shape[1])]
        )
        known = np.isfinite(passed).any(axis=1)
        mean[rows][known] = group_centre(passed.real, passed.imag)[known]
    return mean


def _passing(trail: np.ndarray, s: np.ndarray, marks: np.ndarray) -> np.ndarray:
    """Where (x + iy) an animal first reached each abscissa in `marks`; NaN if it was not seen to."""
    unseen = complex(np.nan, np.nan)
    onward = s == np.fmax.accumulate(s)
    if not onward.any():
        return np.full(len(marks), unseen)
    places = np.interp(marks, s[onward], trail[onward], left=unseen, right=unseen)
    if np.isnan(s).any():
        places[np.interp(marks, s[onward], np.isnan(s).cumsum()[onward]) % 1 > 0] = unseen
    return places


def project(x: np.ndarray, y: np.ndarray, centre: np.ndarray, path: Path) -> tuple[np.ndarray, float]:
    """The abscissa of each position (frames by animals), on the stretch of path where the group then was.

    Also the sum of the animals' squared distances to the path.
    """
    arc = path.arc
    starts = np.flatnonzero(path.leg[1:] == path.leg[:-1])
    length = arc[starts + 1] - arc[starts]
    vector = path.xy[starts + 1] - path.xy[starts]
    direction = np.divide(
        vector, length[:, None], out=np.tile([1.0, 0.0], (len(starts), 1)), where=length[:, None] > 0
    )
    segment = np.searchsorted(path.frame[starts], np.arange(len(x)), side="right") - 1
    segments = np.column_stack([path.xy[starts], direction, arc[starts], length])
    return _project(x, y, centre, segments, path.leg[starts], segment)


@kernel
def _project(
    x: np.ndarray,
    y: np.ndarray,
    centre: np.ndarray,
    segments: np.ndarray,
    leg: np.ndarray,
    segment: np.ndarray,
) -> tuple[np.ndarray, float]:
    """Nearest point on the current leg, extended past its ends, near the centre's own abscissa.

    A row of `segments` is its origin, unit direction, abscissa and length.
    """
    s, misfit = np.full(x.shape, np.nan), 0.0
    for k in range(x.shape[0]):
        own = segment[k]
        ux, uy = segments[own, 2], segments[own, 3]
        here = (
            segments[own, 4] + (centre[k, 0] - segments[own, 0]) * ux + (centre[k, 1] - segments[own, 1]) * uy
        )
        for animal in range(x.shape[1]):
            dx, dy = x[k, animal] - centre[k, 0], y[k, animal] - centre[k, 1]
            if np.isnan(dx + dy):
                continue
            # Twice the chord is more than the arc of a half turn, and less than a loop.
            reach = 2 * np.sqrt(dx * dx + dy * dy)
            low = high = own
            while low > 0 and leg[low - 1] == leg[own] and segments[low, 4] > here - reach:
                low -= 1
            while high + 1 < len(leg) and leg[high + 1] == leg[own] and segments[high + 1, 4] < here + reach:
                high += 1
            best, nearest = np.inf, 0.0
            for j in range(low, high + 1):
                px, py = x[k, animal] - segments[j, 0], y[k, animal] - segments[j, 1]
                along = px * segments[j, 2] + py * segments[j, 3]
                if j > 0 and leg[j - 1] == leg[j]:
                    along = max(along, 0.0)
                if j + 1 < len(leg) and leg[j + 1] == leg[j]:
                    along = min(along, segments[j, 5])
                off = (px - along * segments[j, 2]) ** 2 + (py - along * segments[j, 3]) ** 2
                # Between the two arms of a hairpin, prefer the one that the heading suggests.
                cost = off + 0.02 * (segments[j, 4] + along - here - dx * ux - dy * uy) ** 2
                if cost < best:
                    best, nearest, s[k, animal] = cost, off, segments[j, 4] + along
            misfit += nearest
    return s, misfit
