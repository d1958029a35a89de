"""Pixels to ground through the inverse projective geometry of a camera that looks at a plane.

It needs four marks on flat ground, no three on a line; from five on, the error can be measured. With several
cameras, each mark names its `groups`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stopgo.errors import InputError
from stopgo.readers.settings import ControlPoint


@dataclass(frozen=True)
class Homography:
    """A projective map, and the root mean square miss of its control points in metres."""

    matrix: np.ndarray
    residual: float
    doubt: str | None

    def __call__(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Ground coordinates of pixels; NaN above the horizon, where there is no ground."""
        u, v, w = (row[0] * x + row[1] * y + row[2] for row in self.matrix)
        w = np.where(w > 0, w, np.nan)
        return u / w, v / w


def fit_homography(points: Sequence[ControlPoint], place: str) -> Homography:
    """The map that misses the marks least on the ground, started from the direct linear transform."""
    from scipy.optimize import least_squares

    if len(points) < 4:
        raise InputError(f"{place}: {len(points)} of input.control_points apply, and at least 4 are needed.")
    pixel, ground = np.array([p.pixel for p in points]), np.array([p.ground for p in points])
    to_pixel, to_ground = _normalising(pixel), _normalising(ground)
    a, b = (np.c_[xy, np.ones(len(xy))] @ to.T for xy, to in ((pixel, to_pixel), (ground, to_ground)))
    system = np.block([[a, 0 * a, -b[:, :1] * a], [0 * a, a, -b[:, 1:2] * a]])
    _, strength, directions = np.linalg.svd(system)
    start = directions[-1].reshape(3, 3)
    if strength[7] < 1e-4 * strength[0] or np.linalg.cond(start) > 1e4:
        raise InputError(
            f"{place}: input.control_points do not fix the view, because too many lie on one line or "
            "coincide. Use marks around the edge of the field, such as its corners."
        )
    depth = a @ start[2]
    if depth.min() * depth.max() <= 0:
        raise InputError(
            f"{place}: no camera could see input.control_points as given. "
            "Check that each pixel is paired with its own place on the ground."
        )

    def misses(values: np.ndarray) -> np.ndarray:
        mapped = a @ np.append(values, 1).reshape(3, 3).T
        return (mapped[:, :2] / mapped[:, 2:] - b[:, :2]).ravel()

    fit = least_squares(misses, (start / start[2, 2]).ravel()[:8], xtol=1e-14, ftol=1e-14)
    matrix = np.linalg.inv(to_ground) @ np.append(fit.x, 1).reshape(3, 3) @ to_pixel
    residual = float(np.sqrt(2 * np.mean(fit.fun**2)) / to_ground[0, 0])
    doubt = None
    if len(points) == 4:
        doubt = "Four control points always fit exactly. Add a fifth to learn the error."
    elif residual > np.ptp(ground, axis=0).max() / 100:
        doubt = (
            f"The control points miss their places by {residual:.2g} m, over 1 % of their spread. "
            "Check each pair, and correct the lens's distortion before tracking."
        )
    return Homography(matrix, residual, doubt)


def _normalising(xy: np.ndarray) -> np.ndarray:
    """Centre and scale to about 1, without which the linear system is ill-conditioned."""
    centre = xy.mean(axis=0)
    scale = 1 / (np.hypot(*(xy - centre).T).mean() or 1)
    return np.array([[scale, 0, -scale * centre[0]], [0, scale, -scale * centre[1]], [0, 0, 1]])
