"""Which effects and weights are clear, once their number is allowed for."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

import numpy as np
from scipy.special import stdtr, stdtrit

from stopgo.estimate import Estimate
from stopgo.influence.results import Finding

LEVEL = 0.05  # the chance that any is called clear when none is real
Key = TypeVar("Key")


def p_of(ratio: Estimate | None, freedom: int | None) -> float | None:
    """Against a ratio of 1, from an interval that is even in logs. None for the reference level."""
    if not ratio or not 0 < ratio.low < ratio.high < np.inf:
        return None
    t = freedom or np.inf
    error = np.log(ratio.high / ratio.low) / (2 * stdtrit(t, 0.975))
    return float(2 * stdtr(t, -abs(np.log(ratio.median)) / error))


def effect_tests(kinds: Mapping[Key, Finding]) -> dict[tuple[Key, int, str], float]:
    """The p of each, by its kind of switch, its row in `effects`, and `rate` or `strength`."""
    return {
        (kind, row, what): p
        for kind, own in kinds.items()
        for row, effect in enumerate(own.effects)
        for what, ratio in effect.factors.items()
        if (p := p_of(ratio, effect.freedom)) is not None
    }


def clear_weights(findings: Iterable[Finding]) -> list[str]:
    """The sources and ties by which a neighbour clearly weighs more or less."""
    rows = [row for own in findings for row in own.weights]
    tests = {k: p for k, row in enumerate(rows) if (p := p_of(row.factor, row.freedom)) is not None}
    return sorted({rows[k].covariate for k in passing(tests)})


def passing(tests: Mapping[Key, float]) -> list[Key]:
    """By Holm's method, the surest first."""
    passed: list[Key] = []
    for key in sorted(tests, key=tests.__getitem__):
        if tests[key] * (len(tests) - len(passed)) > LEVEL:
            break
        passed.append(key)
    return passed
