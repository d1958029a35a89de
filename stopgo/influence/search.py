"""The fits behind the answer: without the others, and under each rule, with the terms that count."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stopgo.influence.choice import Tried, try_rules
from stopgo.influence.fit import Fit, Model
from stopgo.influence.network import fit_sway
from stopgo.influence.repeatability import being_followed
from stopgo.influence.selection import Variant, select
from stopgo.influence.terms import Term, Whom
from stopgo.influence.terms.everyone import Everyone
from stopgo.influence.terms.share import acting_on
from stopgo.influence.terms.sway import SPREAD
from stopgo.influence.unknowns import Unknowns

_CLEAR_SWAYS = 3.0  # in log-likelihood, averaged over all sways that they might have: odds of 20 to 1


@dataclass(frozen=True)
class Fits:
    """The others play no part in `steady` and in `alone`, and only the second has the slow term."""

    steady: Fit
    alone: Fit
    everyone: Fit
    tried: dict[str, Tried]


def first_fits(model: Model, forms: Sequence[Sequence[Whom]]) -> Fits:
    """From a `model` without the others."""
    columns = model.unknowns.rate_columns(model.unknowns.risk, without=["slow"])
    steady = replace(model, rate_columns=columns).fit_spreads()
    alone = model.fit_spreads(steady)
    # From the fit without the others, so that a slow cue has the first claim on what both could explain.
    everyone = replace(alone.model, rule=Everyone()).fit_spreads(alone)
    return Fits(steady, alone, everyone, try_rules(everyone, forms))


def search(unknowns: Unknowns, forms: Sequence[Sequence[Whom]], variants: Sequence[Variant]) -> Fits:
    """Terms are tried beside the best rule, and the rules again beside them: each can pass for the other."""
    fits = first_fits(Model.alone(unknowns), forms)
    best = max(fits.tried.values(), key=lambda own: own.held_out.sum()).fit
    assert best.model.rule
    best, kept = select(best.model.freeing(best.model.rule).fit(best), variants)
    # How fast is no rival to whom, so it is held while the rules are compared. That saves most of the time.
    held = [best.as_fitted(term) for term in kept if term.acts_on == "prompting"] + _sways(best)
    free = [term for term in kept if term.acts_on != "prompting"]
    if not (free or held):
        return fits

    def again(fit: Fit) -> Fit:
        model = fit.model.adding(*free)
        return replace(model, added=(*model.added, *held)).fit_spreads(fit)

    everyone = again(fits.everyone)
    steady, alone = (again(own) if acting_on("rate", free) else own for own in (fits.steady, fits.alone))
    return Fits(steady, alone, everyone, try_rules(everyone, forms))


def _sways(fit: Fit) -> list[Term]:
    """Where the same animals are clearly followed more than others, in whichever group."""
    if not fit.risk.scene.recurring:
        return []
    swayed = fit_sway(fit)
    traits = being_followed(swayed.fit, np.array(swayed.sway.logs))
    return [swayed.sway] if traits.likelihood(SPREAD**2, 0) > _CLEAR_SWAYS else []
