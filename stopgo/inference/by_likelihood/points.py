"""The coordinates that the likelihood is fitted in, by name. Samplers and solvers see them as arrays."""

from typing import Any, NamedTuple

import numpy as np


class Law(NamedTuple):
    """The rate of one kind of switch. Its spontaneous part is mu / N**size_exponent."""

    log_mu: Any
    log_alpha: Any
    beta: Any
    gamma: Any
    size_exponent: Any

    @property
    def fitted(self) -> np.ndarray:
        """The four that are estimated; the settings fix the exponent of size."""
        return np.array([self.log_mu, self.log_alpha, self.beta, self.gamma])


class Laws(NamedTuple):
    """Those of both kinds of switch. A `point` is the fitted values of one, then of the other."""

    start: Law
    stop: Law

    @classmethod
    def at(cls, point: np.ndarray, size_exponents: tuple[float, float]) -> "Laws":
        """The names of a point's values."""
        halves = zip(np.split(point, 2), size_exponents, strict=True)
        return cls(*(Law._make([*fitted, exponent]) for fitted, exponent in halves))

    @property
    def point(self) -> np.ndarray:
        """The eight fitted values."""
        return np.concatenate([self.start.fitted, self.stop.fitted])


FITTED = Law(log_mu=True, log_alpha=True, beta=True, gamma=True, size_exponent=False)
_IN_LOGS = Law(log_mu=True, log_alpha=True, beta=False, gamma=False, size_exponent=False)
IS_RATE = Laws(_IN_LOGS, _IN_LOGS).point
# A rate may be 400 times above or below the study's overall one, and an exponent from -3 to 3.
PRIOR_WIDTHS = Law(log_mu=3.0, log_alpha=3.0, beta=1.5, gamma=1.5, size_exponent=1.0)


def natural(points: np.ndarray) -> np.ndarray:
    """Points with the rates out of their logs."""
    return np.where(IS_RATE, np.exp(points), points)


def size_exponents(names: tuple[str, ...]) -> tuple[float, float]:
    """The power of N that divides the spontaneous rate of starts, and of stops, for these parameters."""
    return 0.0, float("mu_I_star" in names)
