"""The field around the one-dimensional model: a winding route."""

import cmath

import numpy as np

from stopgo.errors import InputError
from stopgo.observation.noise import wander

_MOST_STEPS = 20_000_000  # of a route, each of which takes 150 bytes


def follow_route(rng: np.random.Generator, s: np.ndarray, beside: np.ndarray, pen: float) -> np.ndarray:
    """Positions (x + iy) at abscissae `s`, `beside` metres left of a random route that stays in the pen."""
    step, tightest = pen / 160, pen / 11
    if (walked := float(np.ptp(s))) > _MOST_STEPS * step:
        raise InputError(
            f"the design: a group walks {walked:.3g} m, too far to wind through a pen of {pen:g} m. Widen "
            "the pen, or shorten the duration."
        )
    arc = np.arange(s.min() - step, s.max() + 2 * step, step)
    bends = (wander(rng, arc.shape, 30) * 0.4 * step / tightest).tolist()
    place, heading = 0j, cmath.exp(2j * np.pi * rng.random())
    places, headings = [], []
    for bend in bends:
        places.append(place)
        headings.append(heading)
        # Near the fence, turn towards the middle as tightly as the route may.
        if abs(place) > pen / 2 - 2.2 * tightest and (heading / place).real > -0.4 * abs(heading / place):
            bend = np.sign((heading / place).imag or 1.0) * step / tightest
        place += step * heading * cmath.exp(0.5j * bend)
        heading *= cmath.exp(1j * bend)
    return np.interp(s, arc, places) + 1j * beside * np.interp(s, arc, headings) + (1 + 1j) * pen / 2
