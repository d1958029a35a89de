"""The same animal in many groups: how much of what sets it apart it keeps from one to the next.

A member's trait is its animal's own part, plus a part that is new in each group. The likelihood of the traits
is taken as normal about the fit, so that both variances can be tried without fitting again.
"""

from dataclasses import dataclass

import numpy as np

from stopgo.estimate import Z_95, Estimate
from stopgo.influence.choice import weight_slopes
from stopgo.influence.fit import Fit
from stopgo.influence.scene import Scene

_SHARES = np.linspace(0, 1, 51)
_TOTALS = np.r_[0, np.geomspace(0.05, 3, 24)]  # standard deviations of the log: from none to twentyfold
_DROP = Z_95**2 / 2  # of log-likelihood, at the ends of a 95 % interval
_MEMBER_SPREADS = np.r_[0, np.geomspace(0.05, 3, 30)]


@dataclass(frozen=True)
class Traits:
    """For each group, the `information` about its members' logs, and their `score` were all the logs 0."""

    scene: Scene
    information: list[np.ndarray]
    score: list[np.ndarray]

    def repeatability(self) -> Estimate:
        """By profile likelihood. Where animals do not differ at all, it could be anything."""
        grid = np.array([[self.likelihood(sd**2 * r, sd**2 * (1 - r)) for sd in _TOTALS] for r in _SHARES])
        profile = grid.max(axis=1)
        inside = _SHARES[profile >= profile.max() - _DROP]
        return Estimate(float(_SHARES[profile.argmax()]), float(inside.min()), float(inside.max()))

    def likelihood(self, own: float, new: float) -> float:
        """The log of that of the two variances, over that of none."""
        information, score, total = self._of_animals(new)
        system = np.eye(len(score)) + own * information
        return total + (own * score @ np.linalg.solve(system, score) - np.linalg.slogdet(system)[1]) / 2

    def estimated(self, own: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Given the variance between animals: each member's log, each animal's, and the error of that."""
        new = max(_MEMBER_SPREADS**2, key=lambda new: self.likelihood(own, new))
        information, score, _ = self._of_animals(new)
        covariance = np.linalg.inv(information + np.eye(len(score)) / own)
        animals = covariance @ score
        members = np.split(animals[self.scene.individual], self.scene.first_animal[1:-1])
        for logs, held, seen in zip(members, self.information, self.score, strict=True):
            logs += new * np.linalg.solve(np.eye(len(logs)) + new * held, seen - held @ logs)
        # Only ratios of weights matter, so the error that all share is left out.
        variance = covariance.diagonal() - 2 * covariance.mean(axis=1) + covariance.mean()
        return (
            np.concatenate(members),
            animals,
            np.where(information.diagonal() > 1e-6, np.sqrt(variance), np.nan),
        )

    def _of_animals(self, new: float) -> tuple[np.ndarray, np.ndarray, float]:
        """Information and score, with the part that is new in each group integrated out; and its gain."""
        count = self.scene.individual.max() + 1
        information, score, total = np.zeros((count, count)), np.zeros(count), 0.0
        for size in np.unique(self.scene.size):
            groups = np.flatnonzero(self.scene.size == size)
            held, seen = (np.array([own[k] for k in groups]) for own in (self.information, self.score))
            who = self.scene.individual[self.scene.first_animal[groups, None] + np.arange(size)]
            system = np.eye(size) + new * held
            left = np.linalg.solve(system, seen[..., None])[..., 0]
            np.add.at(information, (who[:, :, None], who[:, None, :]), np.linalg.solve(system, held))
            np.add.at(score, who, left)
            total += (new * np.sum(seen * left) - np.linalg.slogdet(system)[1].sum()) / 2
        return information, score, total


def being_followed(fit: Fit, logs: np.ndarray) -> Traits:
    """From a fit in which the members' weights have these `logs`."""
    scene, slope = fit.risk.scene, weight_slopes(fit, fit.use)
    information, score = [], []
    for number, rows in enumerate(_by_group(fit)):
        own = slope[rows, : scene.size[number]].astype(float)
        information.append(own.T * fit.expected[rows] @ own)
        members = slice(*scene.first_animal[number : number + 2])
        score.append(fit.residual[rows] @ own + information[-1] @ logs[members])
    return Traits(scene, information, score)


def following(fit: Fit) -> Traits:
    """From a fit in which each has a strength of its own. Habits, and the group's strength, stay unsure."""
    risk, scene, spreads = fit.risk, fit.risk.scene, fit.model.spreads
    slope, individual = fit.strength * fit.drive / fit.factor, scene.individual
    logs = fit.logs("animal_strength") + fit.logs("individual_strength")[individual]
    logs = logs + fit.logs("group_strength")[scene.animals["number"]]

    def by_member(values: np.ndarray) -> np.ndarray:
        return np.bincount(risk.animal, values, len(logs))

    # Each member's habit is left free. One that is shrunk would pass for a strength, in every group alike.
    slope = slope - (by_member(fit.expected * slope) / np.maximum(by_member(fit.expected), 1e-9))[risk.animal]
    held = by_member(fit.expected * slope**2)
    seen = by_member(fit.residual * slope) + held * logs
    information, score = [], []
    for own, told in zip(*(np.split(each, scene.first_animal[1:-1]) for each in (held, seen)), strict=True):
        shared = own / (own.sum() + spreads["group_strength"] ** -2)
        information.append(np.diag(own) - np.outer(shared, own))
        score.append(told - shared * told.sum())
    return Traits(scene, information, score)


def _by_group(fit: Fit) -> list[np.ndarray]:
    group = fit.risk.group
    ends = np.cumsum(np.bincount(group, minlength=len(fit.risk.scene.size)))
    return np.split(np.argsort(group, kind="stable"), ends[:-1])
