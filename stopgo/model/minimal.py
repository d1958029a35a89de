"""The minimal model's pulse in closed form: both `beta` 1 and both `gamma` 0.

With `C = N (alpha_A - alpha_I) / 2`, the density `n` and the moving fraction `b` obey

    n(y) = (N g / 2) sech²(g y),  g = N (alpha_A + alpha_I) / (4 v)
    C b² - (C - mu_A - mu_I) b = mu_A
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stopgo.errors import InputError, NotEstimable
from stopgo.model.checks import positive
from stopgo.model.parameters import Parameters


def minimal_profile(parameters: Parameters, size: float, y: ArrayLike) -> Any:
    """The sech² density (animals/m) at `y` metres from the pulse's peak."""
    _require_minimal(parameters)
    steepness = positive("size", size) * (parameters.alpha_A + parameters.alpha_I) / (4 * parameters.v)
    if steepness == 0:
        raise NotEstimable("with both alpha 0 the group spreads for ever: there is no pulse.")
    decay = np.exp(-2 * steepness * np.abs(y))  # cosh would overflow in the tails
    return 2 * size * steepness * decay / (1 + decay) ** 2


def minimal_moving_fraction(parameters: Parameters, size: ArrayLike) -> Any:
    """The share of animals walking in the steady pulse, for one size or an array of them."""
    _require_minimal(parameters)
    size = np.asarray(size, dtype=float)
    if not (np.isfinite(size) & (size > 0)).all():
        raise InputError("'size' must be finite and above 0.")
    C = size / 2 * (parameters.alpha_A - parameters.alpha_I)
    fraction = balance(C, parameters.mu_A, parameters.spontaneous_stop(size))
    if np.isnan(fraction).any():
        raise NotEstimable("with no spontaneous switching and equal alphas, any moving fraction is steady.")
    return fraction


def balance(C: ArrayLike, mu_A: float, mu_I: ArrayLike) -> Any:
    """The root in [0, 1] of `C b² - (C - mu_A - mu_I) b - mu_A`, in forms that never cancel."""
    C, mu_I = np.asarray(C, dtype=float), np.asarray(mu_I, dtype=float)
    linear = C - mu_A - mu_I
    root = np.hypot(C + mu_A - mu_I, 2 * np.sqrt(mu_A * mu_I))
    with np.errstate(divide="ignore", invalid="ignore"):
        rising = (linear >= 0) & (C > 0)
        return np.where(rising, (linear + root) / (2 * C), 2 * mu_A / (root - linear))[()]


def _require_minimal(p: Parameters) -> None:
    if p != p.minimal():
        raise InputError(
            "the closed form needs both beta 1 and both gamma 0. Pass parameters.minimal(), "
            "or use steady_pulses for the full model."
        )
