"""Positions with three axes: the plane in which the animals move, if there is one.

If x or y spreads under a fifth as far as the other two, z takes its place. A plane that is tilted by over 25°
is measured within itself. If over 1 % of the brisk, straight runs lose half their speed in the plane there is
a warning, and over 5 % a refusal, unless `columns.x` and `y` are named. Heights beside degrees, a map grid or
control points are never used.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.fixes import Fault
from stopgo.readers.settings import InputSettings
from stopgo.readers.stretches import in_stretches

_FIXES, _FEWEST_FRAMES = 100_000, 500  # that are looked at: in all, and of each group
_FLAT = 0.2  # of the spread along the next axis
_STEEP = np.cos(np.radians(25))  # a gentler slope changes no speed by a tenth
_ROUGH = 0.3  # a usual step, as a share of the spread, beyond which an axis is only noise
_RUN = 6  # steps in one direction, which noise hardly ever makes
_STRAIGHT = 0.8  # of the path's length
_STRIDES = (1, 4, 16)  # frames to a step; in a fast film a single frame's step is mostly noise
_SOME, _MUCH = 0.01, 0.05  # shares of the movement that the plane hides, to warn of and to refuse
_FEWEST = 20  # fixes, or runs of steps
_AXES = np.eye(3)


class Plane(NamedTuple):
    """The two directions that become x and y, the one that is dropped, and a note that says so."""

    kept: np.ndarray
    normal: np.ndarray
    note: str


_AS_GIVEN = Plane(_AXES[:2], _AXES[2], "z is not used: the animals move in x and y")
_WITHOUT = {
    0: Plane(_AXES[[2, 1]], _AXES[0], "z takes the place of x, which hardly varies"),
    1: Plane(_AXES[[0, 2]], _AXES[1], "z takes the place of y, which hardly varies"),
}


def flatten(table: pd.DataFrame, settings: InputSettings, place: str) -> tuple[str, list[str]]:
    """Put x and y in the plane of movement, and remove `z` and `has z`. Returns a note, and warnings."""
    z, has_z = table.pop("z").to_numpy(), table.pop("has z").to_numpy()
    x, y, fault = (table[key].to_numpy() for key in ("x", "y", "fault"))
    tracks = []
    known = table[["group", "id", "time"]].assign(fault=(fault != 0) | np.isnan(z))
    animals = max(len(table[key].cat.categories) for key in ("group", "id"))
    frames = max(_FIXES // animals, _FEWEST_FRAMES)
    for _, rows in in_stretches(known, frames) if np.fmax.reduce(z) > np.fmin.reduce(z) else ():
        points = np.column_stack([x[rows], y[rows], z[rows]])
        changes = np.flatnonzero(np.diff(table["id"].array.codes[rows])) + 1
        tracks += np.split(points - np.median(points, axis=0), changes)
    if sum(map(len, tracks)) < _FEWEST or max(map(len, tracks)) < 2:
        return "z is not used: it is constant, or too seldom given", []
    if _is_noise(tracks):
        return "z is not used: it only scatters, unlike x and y", []
    named = bool(settings.columns.x or settings.columns.y) and not settings.columns.z
    plane = _AS_GIVEN if named else _plane(np.concatenate(tracks))
    hidden = _hidden_share(tracks, plane)
    doubt = (
        f"the animals move in three dimensions, and stopgo works in two: {hidden:.0%} of their movement is "
        "so steep that it would pass for a stop or a crawl"
    )
    if hidden > _MUCH and not (named or "state" in table or settings.asks_for_log):
        raise InputError(
            f"{place}: {doubt}. Give states of your own, from the speed in all three, as input.columns.state "
            "in study.yaml; or, to analyse only the movement in x and y, set input.columns.z to none."
        )
    if plane is not _AS_GIVEN:
        flat = [
            sum(weight * own for weight, own in zip(direction, (x, y, z), strict=True) if weight)
            for direction in plane.kept
        ]
        lost = has_z & (fault == 0) & np.isnan(z)
        table["x"], table["y"] = np.where(has_z, flat[0], x), np.where(has_z, flat[1], y)
        table["fault"] = np.where(lost, Fault.no_position, fault).astype(fault.dtype)
    if hidden <= _SOME:
        return plane.note, []
    if "state" in table:
        doubt = "the animals move in three dimensions. Your states are used, but distances are in one plane"
    note = "z is not used" if plane is _AS_GIVEN else plane.note
    return note, [f"{doubt[0].upper()}{doubt[1:]}. input.columns.z: none confirms that only x and y count."]


def _spread(points: np.ndarray) -> np.ndarray:
    return np.ptp(np.quantile(points, [0.02, 0.98], axis=0), axis=0)


def _is_noise(tracks: list[np.ndarray]) -> bool:
    """Whether z leaps across its range from fix to fix, as a poor height does, while x or y does not."""
    steps = np.concatenate([abs(np.diff(track, axis=0)) for track in tracks]).mean(axis=0)
    spread = np.concatenate(tracks).std(axis=0)
    rough = np.divide(steps, spread, out=np.full(3, np.inf), where=spread > 0)
    return bool(rough[2] > max(_ROUGH, 2 * rough[:2].min()))


def _plane(points: np.ndarray) -> Plane:
    """That of two axes if the third is flat; else a steep plane that holds the points; else x and y."""
    spread = _spread(points)
    thinnest, middle, _ = np.argsort(spread)
    if spread[thinnest] < _FLAT * spread[middle]:
        return _WITHOUT.get(thinnest, _AS_GIVEN)
    usual = points[(abs(points) <= 2 * spread).all(axis=1)]  # a wild fix would tilt the plane
    if len(usual) < _FEWEST:
        return _AS_GIVEN
    normal, across, along = np.linalg.eigh(np.cov(usual.T))[1].T
    thickness, width = _spread(usual @ np.column_stack([normal, across]))
    if thickness < _FLAT * width and abs(normal[2]) < _STEEP:
        tilt = np.degrees(np.arccos(abs(normal[2])))
        note = f"x, y and z lie in a plane, tilted by {tilt:.0f}°, and positions are measured within it"
        return Plane(np.array([along, across]), normal, note)
    return _AS_GIVEN


def _hidden_share(tracks: list[np.ndarray], plane: Plane) -> float:
    """The share of the straight, brisk runs that lose over half of their speed in the plane."""
    points = np.concatenate(tracks) @ np.vstack([plane.kept, plane.normal]).T
    owner = np.repeat(np.arange(len(tracks)), [len(track) for track in tracks])
    flat, whole = max((_runs(points, owner, stride) for stride in _STRIDES), key=lambda runs: len(runs[0]))
    if len(whole) < _FEWEST:
        return 0.0
    brisk = whole > np.average(whole, weights=whole) / 2
    return float(np.mean(flat[brisk] < whole[brisk] / 2))


def _runs(points: np.ndarray, owner: np.ndarray, stride: int) -> tuple[np.ndarray, np.ndarray]:
    """How far each straight run goes in the plane, and in all."""
    span = _RUN * stride
    if len(points) <= span:
        return np.empty(0), np.empty(0)
    steps, net = points[stride:] - points[:-stride], points[span:] - points[:-span]
    straight, lengths = [], []
    for axes in (2, 3):
        step = np.linalg.norm(steps[:, :axes], axis=1)
        path = sum(step[k * stride : k * stride + len(net)] for k in range(_RUN))
        lengths.append(np.linalg.norm(net[:, :axes], axis=1))
        # One leap, as over a gap, is no run.
        longest = np.maximum.reduce([step[k * stride : k * stride + len(net)] for k in range(_RUN)])
        straight.append((lengths[-1] > _STRAIGHT * path) & (2 * longest < path))
    runs = (straight[0] | straight[1]) & (owner[span:] == owner[:-span])
    return lengths[0][runs], np.where(straight[1], lengths[1], lengths[0])[runs]
