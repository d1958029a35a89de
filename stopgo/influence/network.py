"""Animal by animal: how readily each follows, how much it is followed, and who prompts whom."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from stopgo.cleaning.artefacts import Artefact
from stopgo.estimate import Z_95
from stopgo.influence.choice import sway_scores
from stopgo.influence.estimates import animal_contrasts
from stopgo.influence.fit import MOST_ROUNDS, SETTLED, Fit
from stopgo.influence.repeatability import being_followed
from stopgo.influence.terms.everyone import Everyone
from stopgo.influence.terms.leader import Leader
from stopgo.influence.terms.share import IN_THE_SHARE, own_weights, prompting, weights
from stopgo.influence.terms.sway import SPREAD, Sway

PAIR_COLUMNS = {"from": "str", "to": "str", "weight": float, "share": float, "group": "str"}
ANIMAL_COLUMNS = ["group", "id", "switches"] + [
    name + end for name in ("following", "followed") for end in ("", "_low", "_high")
]


class Swayed(NamedTuple):
    """A `fit` in which each member has a weight of its own: the term `sway`.

    `logs` are those of each animal, in whichever group, and `errors` their standard errors.
    """

    fit: Fit
    sway: Sway
    logs: np.ndarray
    errors: np.ndarray


def fit_sway(fit: Fit) -> Swayed:
    """Any sway that the fit has is fitted afresh."""
    scene, model = fit.risk.scene, fit.model
    # The other weights stay as they were fitted, since each animal's place could pass for its sway.
    held = {key for k, key in model.fitted if model.terms[k].acts_on in IN_THE_SHARE}
    added = [fit.as_fitted(term) if term.acts_on in IN_THE_SHARE else term for term in model.added]
    added = [term for term in added if not isinstance(term, Sway)]
    # A leader is picked in each group apart, and would hide what an animal keeps from one to the next.
    rule = Everyone() if scene.recurring and isinstance(fit.rule, Leader) else fit.rule
    model, logs = replace(model, rule=rule, free=model.free - held), np.zeros(len(scene.animals))
    for _ in range(MOST_ROUNDS):
        sway = Sway(tuple(logs.tolist()))
        fit = replace(model, added=(*added, sway)).fit(fit)
        step, animals, errors = (_crossed_step if scene.recurring else _step)(fit, logs)
        if np.abs(step).max() < SETTLED:
            break
        logs = logs + step.clip(-1, 1)
    return Swayed(fit, sway, animals, errors)


def _step(fit: Fit, logs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    scene, (score, information) = fit.risk.scene, sway_scores(fit, fit.use)
    precision = information + SPREAD**-2
    # What one animal gains its fellows lose, so in a small group a whole step each would overshoot.
    size = scene.size[scene.animals["number"]]
    step = (score - logs / SPREAD**2) / precision * (1 - 1 / np.maximum(size - 1, 2))
    return step, logs, np.where(information > 1e-6, precision**-0.5, np.nan)


def _crossed_step(fit: Fit, logs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    members, animals, errors = being_followed(fit, logs).estimated(SPREAD**2)
    return members - logs, animals, errors


def animal_table(fit: Fit, swayed: Swayed) -> pd.DataFrame:
    """`followed` is unknown in a pair, where nobody has a choice of whom to follow."""
    scene, columns = fit.risk.scene, fit.model.strength_columns
    members = scene.animals.assign(switches=_switches(fit))
    given = [term for term in swayed.fit.terms if term is not swayed.sway]
    members["sway"] = np.log(own_weights(given, np.arange(len(members))))
    if scene.recurring:
        lasting = [term.name for term in fit.model.unknowns.linear if term.acts_on == "strength"]
        columns = fit.model.unknowns.columns(fit.risk, {*lasting} - {"animal_strength", "group_strength"})
    own = animal_contrasts(fit, columns, by="individual")
    covariance = fit.information.inverse(own.index[:, :, None], own.index[:, None, :])
    variance = np.einsum("ia,iab,ib->i", own.value, covariance, own.value)
    variance[~own.value.any(axis=1)] = np.nan  # never seen at risk
    how = {"group": ", ".join, "id": "first", "switches": "sum", "sway": "mean", "number": "first"}
    table = members.groupby(scene.individual).agg(how).reset_index(drop=True)
    sway, peers = table.pop("sway") + swayed.logs, table.pop("number") * (not scene.recurring)
    sway -= sway.groupby(peers).transform("median")
    for name, logs, error in (
        ("following", own.times(fit.values), variance**0.5),
        ("followed", sway, swayed.errors),
    ):
        for end, side in ("", 0), ("_low", -Z_95), ("_high", Z_95):
            table[name + end] = np.exp(logs + side * error)
    return table


def without_doubtful(animals: pd.DataFrame, artefacts: Sequence[Artefact]) -> pd.DataFrame:
    """With no figures for those whom a fault of the recording could make seem to lead or to follow."""
    animals = animals.copy()
    for own in artefacts:
        # An animal that was in several groups has one row, which names them all.
        there = animals["group"].isin(own.groups) | animals["group"].str.contains(", ") | (not own.groups)
        animals.loc[there & animals["id"].isin(own.animals), ANIMAL_COLUMNS[3:]] = np.nan
    return animals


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
