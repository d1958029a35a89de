"""How far the herd of a pilot may lie from the animals of the next study."""

from typing import Any

import numpy as np

from stopgo.analysis.results.prompting import FittedHerd
from stopgo.estimate import Z_95, Estimate
from stopgo.influence.herd.shifts import MEMORY, Shifts
from stopgo.influence.results import Prompting
from stopgo.influence.terms import Law
from stopgo.synthetic.doubt import MOST_ERROR, RATE, STRENGTH, name_of

_DECIMALS = 3


def unsure(found: Prompting, fitted: FittedHerd, kind: str, logged: bool) -> dict[str, Any]:
    """The fields of `Unsure`. Intervals give the errors, and the correction's studies their links."""
    law = fitted.herd.laws[kind]
    told = found.parameters | ({STRENGTH: found.strength} if found.strength else {})
    errors, alike = {key: _log_error(value) for key, value in told.items()}, dict[str, float]()
    # Where a sample of a log is repeated, chance was taken out of those studies.
    if fitted.errors and not (logged and fitted.repeated < 1):
        missed = _missed(law, fitted.errors[kind] * np.sqrt(fitted.repeated))
        errors = {key: float(own.std(ddof=1)) for key, own in missed.items()} | errors
        alike = {
            key: float(np.corrcoef(own, missed[STRENGTH])[0, 1])
            for key, own in missed.items()
            if key != STRENGTH and STRENGTH in missed
        }
        # So few studies can scatter by more than the interval allows.
        by_fit = min(float(missed[STRENGTH].std(ddof=1)), errors[STRENGTH]) if STRENGTH in missed else 0.0
        shared = alike.get(RATE, 0) * errors.get(RATE, 0) * by_fit
    else:
        # The number of switches is known well, so what the strength gains the unprompted rate must lose.
        lost = found.prompted.median if found.prompted else 0.0
        errors[RATE] = float(np.hypot(lost * errors.get(STRENGTH, 0), found.switches**-0.5))
        shared = -lost * errors.get(STRENGTH, 0) ** 2
    errors[RATE] = float(np.hypot(errors.get(RATE, 0), _of_sampling(law, len(fitted.groups))))
    if errors.get(STRENGTH):
        alike[RATE] = shared / errors[RATE] / errors[STRENGTH]
    return {
        "errors": {name_of(key): round(min(own, MOST_ERROR), _DECIMALS) for key, own in errors.items()},
        "with_strength": {name_of(key): round(own, 2) + 0.0 for key, own in alike.items()},
    }


def _log_error(value: Estimate) -> float:
    """From the upper end, since the lower one of holding back can be 0."""
    return float(np.log(value.high / value.median) / Z_95) if value.median > 0 else MOST_ERROR


def _missed(law: Law, rows: np.ndarray) -> dict[str, np.ndarray]:
    """By key, how far each simulated study's fit fell. The rate is the level of the whole memory."""
    keys, varies = Shifts(law).keys, rows.std(axis=0) > 0
    missed = {str(key): own for key, own in zip(keys[varies], rows.T[varies], strict=True) if key != MEMORY}
    if (knots := rows[:, varies & (keys == MEMORY)]).size:
        # The knots that are known best are those at which most switches come.
        missed[RATE] = np.average(knots, axis=1, weights=1 / knots.var(axis=0))
    return missed


def _of_sampling(law: Law, groups: int) -> float:
    """The pilot's animals and groups are a few of many, and their mean rate is not that of all."""
    animals = np.hypot(law.spreads.get("animal", 0), law.spreads.get("individual", 0))
    return float(np.sqrt(animals**2 / len(law.habits) + law.spreads.get("group", 0) ** 2 / groups))
