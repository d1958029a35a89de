"""What the tests and the strength must allow for in a record of several days, beyond its fitted routine."""

import numpy as np
from scipy.special import stdtr

from stopgo.influence.fit import Fit
from stopgo.influence.risk import AtRisk, Moments
from stopgo.influence.scene import Scene
from stopgo.influence.terms.routine import Routine
from stopgo.record.day import DAY
from stopgo.record.group import UNKNOWN

_MOST_DAYS = 32  # beyond that, several are left out together
_FINEST = 30.0  # seconds: no daily event keeps better time
_MOST_P = 1 - 1e-9  # so that its z is finite


def across_hours(scores: np.ndarray, hour: np.ndarray) -> float:
    """The p of the best rule's `scores` with each `hour` as one replicate, however many days it has.

    A daily event, such as feeding, comes a little early or late, which no routine can allow for. But it
    touches only a few hours, and imitation touches all. An hour of -1 is that of a group with no routine.
    """
    best = (scores.sum(axis=0) / np.sqrt((scores**2).sum(axis=0) + 1e-12)).argmax()
    total = np.bincount(hour[hour >= 0], scores[hour >= 0, best])
    total = total[total != 0]
    if len(total) < 2:
        return 0.0
    return min(_MOST_P, float(stdtr(len(total) - 1, -total.mean() / total.std(ddof=1) * np.sqrt(len(total)))))


def lost_to_routine(fit: Fit) -> float:
    """By how much the log of the strength is too low, to first order, because the routine was fitted too.

    A day's own cascades raise the routine at their hours, which then explains part of them. This is the
    leading term of a jackknife over days.
    """
    unknowns, routine = fit.model.unknowns, fit.model.unknowns.routine
    if not (routine and fit.rule):
        return 0.0
    direction, days = fit.information.solve(fit.contrast({"strength": 1})), routine.days.clip(2, _MOST_DAYS)
    surplus, bearing = np.zeros((2, _MOST_DAYS, unknowns.size))
    for part in fit.parts():
        risk, columns = part.risk, unknowns.columns(part.risk, [routine.name])
        day = (risk.scene.local(risk.at) // DAY).astype(np.int64) % _MOST_DAYS
        surplus += columns.totals(
            part.residual * (days / (days - 1))[risk.group], unknowns.size, day, _MOST_DAYS
        )
        bearing += columns.totals(
            part.expected * part.gradient.times(direction), unknowns.size, day, _MOST_DAYS
        )
    return float(sum(own @ fit.information.solve(other) for own, other in zip(surplus, bearing, strict=True)))


class Usual:
    """For each frame, the share that was in the other state at that time of day on the other days.

    The tests take it from the share. Then it does no harm that a fitted routine misses a sharp turn. The day
    itself is left out, since a switch raises its own day's share, which would look like holding back.
    """

    def __init__(self, risk: AtRisk, routine: Routine | None) -> None:
        scene, self._share, self.scatter = risk.scene, None, 1.0
        if routine:
            self._share = np.zeros(len(scene.time) + 1)
            for group in np.flatnonzero(routine.has).tolist():
                self._share[slice(*scene.first_frame[group : group + 2])] = _usual(scene, group, risk.moving)
            # Days that are judged by each other err in opposite ways, so their scores are not independent.
            days = routine.days.clip(2)
            gain = np.where(routine.has, days / (days - 1), 1)
            self.scatter = float(np.sqrt(gain[risk.group[risk.switched]].mean()))

    def __call__(self, moments: Moments) -> np.ndarray | float:
        if self._share is None:
            return 0.0
        frame = np.ceil(moments.at).astype(np.int64) - 1
        since = np.where(moments.scene.timed(moments.group), moments.at - frame, 0)
        return self._share[frame] + since * (self._share[frame + 1] - self._share[frame])


def _usual(scene: Scene, group: int, moving: bool) -> np.ndarray:
    state = scene.state[slice(*scene.first_fix[group : group + 2])].reshape(-1, scene.size[group])
    counts = [np.count_nonzero(own, axis=1) for own in (state == (not moving), state != UNKNOWN)]
    local, interval = (
        scene.local(np.arange(*scene.first_frame[group : group + 2], dtype=float)),
        scene.interval[group],
    )
    # A quarter of a frame is added, lest rounding put scans on both sides of a cell's edge.
    day, second = np.divmod(local + interval / 4, DAY)
    cell = (second // max(interval, _FINEST)).astype(np.int64)
    own = np.unique(day * (cell.max() + 1) + cell, return_inverse=True)[1]
    other, seen = (np.bincount(cell, each)[cell] - np.bincount(own, each)[own] for each in counts)
    return np.where(seen > 0, other / np.maximum(seen, 1), counts[0].sum() / max(1, counts[1].sum()))
