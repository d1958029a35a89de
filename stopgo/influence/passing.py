"""How often herds simulated from the fit pass a test, and how long a record it would take."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from stopgo.influence.evidence import LEAST_P
from stopgo.influence.results import Passing, RungTest

ENOUGH = 0.8  # the power that is usually asked of a study
_LEAST_SIGNAL = 1.0  # standard errors beyond chance; with less, a longer record's z cannot be foretold
_CLEAR = 2.5  # of the scatter among herds: one more would hardly ever fall on the other side


def passing(tests: Sequence[RungTest], holding: bool, repeated: float, hours: float) -> Passing | None:
    """From one rung's `tests` of herds that `repeated` this share of a record of so many `hours`.

    The mean of z grows as the root of the length of the record, and its scatter stays.
    """
    made = [test for test in tests if test.z is not None]
    if not made:
        return None
    z, needed, beyond_chance = _scores(made, holding)
    power, foretold = sum(test.passed for test in made) / len(tests), beyond_chance > _LEAST_SIGNAL
    if repeated < 1 and power < 1:
        if not foretold:
            return None
        power = float(np.sum(z + z.mean() * (repeated**-0.5 - 1) >= needed) / len(tests))
    longer = ((needed + ndtri(ENOUGH) * max(1.0, z.std())) / z.mean()) ** 2 * repeated if foretold else 0
    return Passing(power, len(tests), float(hours * longer) if power < ENOUGH and longer > 1 else None)


def settled(tests: Sequence[RungTest], holding: bool) -> bool:
    """Whether more herds would tell nothing new."""
    if not (made := [test for test in tests if test.z is not None]):
        return True
    z, needed, _ = _scores(made, holding)
    return bool(abs(z.mean() - needed) > _CLEAR * max(1.0, z.std()))


def _scores(tests: Sequence[RungTest], holding: bool) -> tuple[np.ndarray, float, float]:
    """Each z in the direction that is tested, the z that passes, and how far beyond chance they lie."""
    z, p = np.array([(test.z, test.p) for test in tests], float).T
    as_one_rule = -ndtri(p.clip(max=1 - LEAST_P))
    z *= -1 if holding else 1
    # The best of several rules has a higher z by chance. Where p is at its least, that cannot be seen.
    gained = (z - as_one_rule)[p > LEAST_P]
    needed = -ndtri(tests[0].level) + (max(0.0, float(np.median(gained))) if len(gained) else 0.0)
    return z, float(needed), float(as_one_rule.mean())
