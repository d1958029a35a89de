"""The time at risk as a data frame, with each term of the fit beside it, for other software."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stopgo.influence.covariates import Covariate
from stopgo.influence.estimates import model_of
from stopgo.influence.fit import Fit
from stopgo.influence.risk import AtRisk, Scales
from stopgo.influence.terms import Law
from stopgo.influence.terms.built_in import BuiltIn
from stopgo.influence.terms.everyone import Everyone
from stopgo.influence.terms.share import acting_on
from stopgo.influence.whole import fit_whole

FIRST_COLUMNS = ["kind", "group", "id", "time", "switched", "seconds", "age", "share"]


def risk_table(
    law: Law, risk: AtRisk, scales: Scales, covariates: Sequence[Covariate], whole: Sequence[AtRisk] = ()
) -> pd.DataFrame:
    """A row for each switch and sampled moment, in order of group, animal and time.

    `whole` has all the time at risk, if `risk` is a sample of it.
    """
    fit = model_of(law, risk, scales, covariates).fit()
    parts = (fit_whole(fit, whole) if whole else fit).parts()
    tables, animal, at = zip(*((_rows(own), own.risk.animal, own.risk.at) for own in parts), strict=True)
    order = np.lexsort((np.concatenate(at), np.concatenate(animal)))
    return pd.concat(tables).iloc[order].reset_index(drop=True)


def _rows(fit: Fit) -> pd.DataFrame:
    risk, unknowns = fit.risk, fit.model.unknowns
    scene, time = risk.scene, risk.scene.seconds(risk.at)
    columns = {
        "kind": "stop" if risk.moving else "start",
        "group": scene.animals["group"].to_numpy()[risk.animal],
        "id": scene.animals["id"].to_numpy()[risk.animal],
        "time": time,
        "switched": risk.switched.astype(int),
        "seconds": risk.seconds,
        "age": risk.age,
        "share": fit.share if fit.rule else Everyone().share(risk.view),
        "age_known": risk.of_spell("opened").astype(int),
        "others": risk.view.others,
        "span": risk.span,
        "rate": fit.unprompted * fit.factor,
        "unprompted": fit.unprompted,
        "strength": fit.strength if fit.rule else 1.0,
        "keenness": fit.strength / np.exp(fit.logs("strength")) if fit.rule else 1.0,
        "response": fit.drive,
    }
    for linear in unknowns.linear:
        if np.any(linear.count) and linear.acts_on == "rate":
            factor = np.exp(unknowns.columns(risk, [linear.name]).times(fit.values))
            columns[f"by_{linear.name}"] = factor * (unknowns.mean_rate if linear is unknowns.memory else 1)
    for term in acting_on("rate", fit.terms):
        columns |= {name: getattr(risk.view, name) for name in term.measures if name != "animal"}
        label = term.label if isinstance(term, BuiltIn) else term.name
        columns[_free(f"by_{label}", "term", columns)] = term.value(risk.view)
    columns |= {"hour": risk.hour} if unknowns.routine else {}
    columns |= {"comes_from": unknowns.origin.behaviours(risk)} if unknowns.origin else {}
    for own in unknowns.covariates:
        values = own.values(risk.animal, time)
        columns[_free(own.name, "covariate", columns)] = (
            np.array(own.levels)[values] if own.levels else values
        )
    return pd.DataFrame(columns)


def _free(name: str, prefix: str, taken: dict[str, object]) -> str:
    """A covariate may well be called `age`."""
    while name in taken or name == "tracks":  # which labels simulated data
        name = f"{prefix}_{name}"
    return name
