"""Animal by animal: how readily each follows, how much it is followed, and who prompts whom."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stopgo.influence.choice import sway_scores
from stopgo.influence.estimates import animal_contrasts
from stopgo.influence.fit import Fit

PAIR_COLUMNS = {"from": "str", "to": "str", "weight": float, "share": float, "group": "str"}
ANIMAL_COLUMNS = ["group", "id", "switches"] + [
    name + end for name in ("following", "followed") for end in ("", "_low", "_high")
]
_SWAY_SPREAD = (
    0.7  # of the log, before the data: most animals weigh between a quarter and four times the usual
)
_SWAY_ROUNDS, _SWAY_TOLERANCE = 8, 0.03
_Z = 1.96


def fit_sway(fit: Fit) -> tuple[Fit, np.ndarray]:
    """Give each animal a weight of its own. Returns that fit, and the standard errors of the logs."""
    assert fit.rule
    scene, rule = fit.model.design.risk.scene, fit.rule
    guess = np.zeros(len(scene.animals)) if rule.sway is None else np.log(rule.sway)
    logs, free = guess, tuple(name for name in fit.model.free if name != "reach")
    for _ in range(_SWAY_ROUNDS):
        rule = replace(rule, sway=np.exp(logs))
        fit = replace(fit.model, rule=rule, free=free).fit(fit)
        score, information = sway_scores(fit, rule, fit.use)
        precision = information + _SWAY_SPREAD**-2
        # What one animal gains its fellows lose, so in a small group a whole step each would overshoot.
        size = scene.size[scene.animals["number"]]
        step = (score - (logs - guess) / _SWAY_SPREAD**2) / precision * (1 - 1 / np.maximum(size - 1, 2))
        if np.abs(step).max() < _SWAY_TOLERANCE:
            break
        logs = logs + step.clip(-1, 1)
    return fit, np.where(information > 1e-6, precision**-0.5, np.nan)


def animal_table(fit: Fit, swayed: Fit, errors: np.ndarray) -> pd.DataFrame:
    """`followed` is unknown in a pair, where nobody has a choice of whom to follow."""
    design = fit.model.design
    scene, own = design.risk.scene, animal_contrasts(fit, fit.model.strength_columns)
    covariance = fit.information.inverse(own.index[:, :, None], own.index[:, None, :])
    variance = np.einsum("ia,iab,ib->i", own.value, covariance, own.value)
    variance[~own.value.any(axis=1)] = np.nan  # never seen at risk
    assert swayed.rule and swayed.rule.sway is not None
    sway = pd.Series(np.log(swayed.rule.sway))
    sway -= sway.groupby(scene.animals["number"]).transform("median")
    table = scene.animals[["group", "id"]].assign(switches=_switches(fit))
    for name, logs, error in ("following", own.times(fit.values), variance**0.5), ("followed", sway, errors):
        for end, side in ("", 0), ("_low", -_Z), ("_high", _Z):
            table[name + end] = np.exp(logs + side * error)
    return table


def pair_table(fit: Fit) -> pd.DataFrame:
    """`weight` is how many switches of `to` are put down to `from`, and `share` is that over all of them."""
    assert fit.rule
    risk = fit.model.design.risk
    scene, switched = risk.scene, risk.switched
    view = risk.view_of(switched)
    due = np.maximum(0, 1 - 1 / fit.factor[switched]) / np.maximum(fit.share[switched], 1e-30)
    parts = fit.rule.weights(view) * fit.rule.prompting(view) * due[:, None]
    totals = np.zeros((len(scene.animals), parts.shape[1]))
    np.add.at(totals, risk.animal[switched], parts)
    to, member = np.nonzero(totals)
    share = totals[to, member] / np.bincount(risk.animal[switched])[to]
    ids, groups = scene.animals["id"].to_numpy(), scene.animals["group"].to_numpy()
    columns = ids[scene.first_animal[scene.group_of(to)] + member], ids[to], share * _switches(fit)[to], share
    return pd.DataFrame(dict(zip(PAIR_COLUMNS, (*columns, groups[to]), strict=True))).astype(PAIR_COLUMNS)


def no_pairs() -> pd.DataFrame:
    """The table of pairs, without rows."""
    return pd.DataFrame(columns=list(PAIR_COLUMNS)).astype(PAIR_COLUMNS)


def _switches(fit: Fit) -> np.ndarray:
    risk = fit.model.design.risk
    spells = risk.scene.spells
    closed = spells["closed"] & (spells["moving"] == risk.moving)
    return np.bincount(spells["animal"][closed], minlength=len(risk.scene.animals))
