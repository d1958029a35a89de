"""Animal by animal: how readily each follows, how much it is followed, and who prompts whom."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stopgo.estimate import Z_95
from stopgo.influence.choice import sway_scores
from stopgo.influence.estimates import animal_contrasts
from stopgo.influence.fit import MOST_ROUNDS, SETTLED, Fit
from stopgo.influence.terms.share import own_weights, prompting, weights
from stopgo.influence.terms.sway import SPREAD, Sway

PAIR_COLUMNS = {"from": "str", "to": "str", "weight": float, "share": float, "group": "str"}
ANIMAL_COLUMNS = ["group", "id", "switches"] + [
    name + end for name in ("following", "followed") for end in ("", "_low", "_high")
]


def fit_sway(fit: Fit) -> tuple[Fit, np.ndarray]:
    """Give each animal a weight of its own. Returns that fit, and the standard errors of the logs."""
    scene, model = fit.risk.scene, fit.model
    # The other weights stay as they were fitted, since each animal's place could pass for its sway.
    held = {key for k, key in model.fitted if model.terms[k].acts_on in ("weight", "prompting")}
    added = [fit.as_fitted(term) if term.acts_on != "rate" else term for term in model.added]
    model, logs = replace(model, rule=fit.rule, free=model.free - held), np.zeros(len(scene.animals))
    for _ in range(MOST_ROUNDS):
        fit = replace(model, added=(*added, Sway(logs))).fit(fit)
        score, information = sway_scores(fit, fit.use)
        precision = information + SPREAD**-2
        # What one animal gains its fellows lose, so in a small group a whole step each would overshoot.
        size = scene.size[scene.animals["number"]]
        step = (score - logs / SPREAD**2) / precision * (1 - 1 / np.maximum(size - 1, 2))
        if np.abs(step).max() < SETTLED:
            break
        logs = logs + step.clip(-1, 1)
    return fit, np.where(information > 1e-6, precision**-0.5, np.nan)


def animal_table(fit: Fit, swayed: Fit, errors: np.ndarray) -> pd.DataFrame:
    """`followed` is unknown in a pair, where nobody has a choice of whom to follow."""
    unknowns = fit.model.unknowns
    scene, own = unknowns.risk.scene, animal_contrasts(fit, fit.model.strength_columns)
    covariance = fit.information.inverse(own.index[:, :, None], own.index[:, None, :])
    variance = np.einsum("ia,iab,ib->i", own.value, covariance, own.value)
    variance[~own.value.any(axis=1)] = np.nan  # never seen at risk
    sway = pd.Series(np.log(own_weights(swayed.terms, np.arange(len(scene.animals)))))
    sway -= sway.groupby(scene.animals["number"]).transform("median")
    table = scene.animals[["group", "id"]].assign(switches=_switches(fit))
    for name, logs, error in ("following", own.times(fit.values), variance**0.5), ("followed", sway, errors):
        for end, side in ("", 0), ("_low", -Z_95), ("_high", Z_95):
            table[name + end] = np.exp(logs + side * error)
    return table


def pair_table(fit: Fit) -> pd.DataFrame:
    """`weight` is how many switches of `to` are put down to `from`, and `share` is that over all of them."""
    risk = fit.risk
    scene, switched = risk.scene, risk.switched
    view = risk.view_of(switched)
    due = np.maximum(0, 1 - 1 / fit.factor[switched]) / np.maximum(fit.share[switched], 1e-30)
    parts = weights(fit.terms, view) * prompting(fit.terms, view) * due[:, None]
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
    risk = fit.risk
    spells = risk.scene.spells
    closed = spells["closed"] & (spells["moving"] == risk.moving)
    return np.bincount(spells["animal"][closed], minlength=len(risk.scene.animals))
