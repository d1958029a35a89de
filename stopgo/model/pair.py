"""The exact stationary state of a group of two.

In the long run its gap is exponential, and

    mean gap = 2 v / (alpha_A + alpha_I)        spread = mean gap / sqrt(2)
    moving fraction = (1 + w) / (2 + s + w)
    s = (2 mu_I + alpha_I) / (2 mu_A)           w = (2 mu_A + alpha_A) / (2 mu_I)

The gap `d` grows at `v` while only the leader walks, and shrinks at `v` while only the other does. No
probability flows through any `d`, so those two states have the same density `p(d)`. Balance gives `s p` to
both stopped, and `w p` to both walking. Then

    v p' = mu_A s p + mu_I w p - (mu_A + alpha_A + mu_I + alpha_I) p = -(alpha_A + alpha_I) p / 2
"""

import math
from dataclasses import dataclass

from stopgo.errors import NotEstimable
from stopgo.model.parameters import Parameters
from stopgo.model.rates import start_rate, stop_rate


@dataclass(frozen=True)
class Pair:
    """Two animals in the long run. The distance between them is exponential, with mean `gap` (m).

    `speed` (m/s) is that of their centre, and `spread` (m) is defined as in `Simulation`.
    """

    moving_fraction: float
    speed: float
    gap: float
    spread: float


def stationary_pair(parameters: Parameters) -> Pair:
    """What `simulate` tends to for `size` 2, exactly. The exponents play no part."""
    mu_A, follow = start_rate(parameters, [0, 1], 2).tolist()
    mu_I, wait = stop_rate(parameters, [0, 1], 2).tolist()
    coupling = parameters.alpha_A + parameters.alpha_I
    if not (mu_A and mu_I):
        raise NotEstimable("with a spontaneous rate of 0, a pair ends up stopped or walking for good.")
    if not coupling:
        raise NotEstimable("with both alpha 0, the gap between two animals grows without limit.")
    # Time with both stopped and both walking, in units of the time with only the leader walking.
    stopped, walking = (wait + mu_I) / (2 * mu_A), (follow + mu_A) / (2 * mu_I)
    fraction, gap = (1 + walking) / (2 + stopped + walking), 2 * parameters.v / coupling
    return Pair(fraction, fraction * parameters.v, gap, gap / math.sqrt(2))
