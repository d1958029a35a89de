"""Which rule of imitation best predicts switches that it was not fitted to."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stopgo.inference.by_likelihood.likelihood import require_switches
from stopgo.inference.by_likelihood.points import Law
from stopgo.inference.by_likelihood.poisson import Cells, Prior, posterior_mode
from stopgo.inference.by_likelihood.tally import KINDS, Tally, tally_switches
from stopgo.model.rules import INDEPENDENT, MODELS, PAPERS_RULE, UNINHIBITED, Rule
from stopgo.record.bouts import Bout

_MOST_FOLDS = 30


@dataclass(frozen=True)
class Comparison:
    """`ranking` has each `model`, best first, with its held-out log likelihood `score`, how far it is
    `behind` the best, and the `se` of that. `chosen` is the best, or a special case of it that comes
    within two standard errors. `imitation` has, for starts and for stops, the `gain` over independent
    animals, its `se`, and whether imitation is `found`. `held_out` says what was left out in turn: groups
    or time blocks.
    """

    ranking: pd.DataFrame
    chosen: str
    imitation: pd.DataFrame
    held_out: str
    blocks: int


def compare_models(
    bouts: Sequence[Bout], min_switches: int = 30, gamma_bias: Sequence[float] = (0, 0)
) -> Comparison:
    """Cross-validate each of `MODELS`. Raises NotEstimable if there are too few switches.

    Observation alone makes some inhibition appear. `gamma_bias`, from `correct_likelihood`, is how much,
    for starts and for stops; the model without inhibition is allowed that much.

    Animals with a memory of their own can pass for imitators here: see `measure_synchrony` too.
    """
    tally = tally_switches(bouts)
    require_switches(tally, min_switches)
    scores = {
        name: np.array([_held_out(tally, kind, rule, gamma_bias[kind]) for kind in (0, 1)])
        for name, rule in MODELS.items()
    }
    switches = tally.switches
    best = max(MODELS, key=lambda name: scores[name].sum())
    rows = [
        (name, scores[name].sum(), *_total((scores[best] - scores[name]).sum(axis=0), switches.sum(axis=0)))
        for name in MODELS
    ]
    ranking = pd.DataFrame(rows, columns=["model", "score", "behind", "se"])
    ranking = ranking.sort_values("score", ascending=False, ignore_index=True)
    # For pairs some models are the same, and rounding must not choose between them.
    close = set(ranking.loc[ranking["behind"] <= 2 * ranking["se"] + 1e-3, "model"])
    within = [INDEPENDENT.name, UNINHIBITED.name] if best == PAPERS_RULE.name else [INDEPENDENT.name]
    chosen = next(name for name in (*within, best) if name in close)
    rival = next(name for name in ranking["model"] if MODELS[name].imitates)
    gains = [
        (name, *_total(scores[rival][kind] - scores[INDEPENDENT.name][kind], switches[kind]))
        for kind, name in enumerate(KINDS)
    ]
    imitation = pd.DataFrame(gains, columns=["kind", "gain", "se"])
    imitation["found"] = (imitation["gain"] > 2 * imitation["se"]) & MODELS[chosen].imitates
    held_out = "groups" if len(set(tally.group)) == len(tally.group) else "time blocks"
    return Comparison(ranking, chosen, imitation, held_out, len(tally.group))


def _held_out(tally: Tally, kind: int, rule: Rule, gamma: float) -> np.ndarray:
    """Each block's log likelihood, at the parameters fitted without it."""
    cells = Cells.of(tally, kind, (rule.starts, rule.stops)[kind])
    centre = Law(*cells.prior(0.0).mean)
    if not rule.imitates:
        centre = centre._replace(log_alpha=-np.inf)
    if not rule.inhibited:
        centre = centre._replace(gamma=gamma)
    # The exponent is free in all, so that a spontaneous rate that depends on size cannot pass for imitation.
    free = Law(
        log_mu=True, log_alpha=rule.imitates, beta=rule.imitates, gamma=rule.inhibited, size_exponent=True
    )
    prior = Prior(np.array(centre), np.array(free))
    overall = posterior_mode(cells, prior)[0]
    folds = np.arange(len(tally.group)) % _MOST_FOLDS
    scores = np.zeros(len(folds))
    for fold in np.unique(folds):
        point = posterior_mode(cells.pooled(folds != fold), prior, overall)[0]
        scores[folds == fold] = cells.log_likelihood(point)[folds == fold]
    return scores


def _total(differences: np.ndarray, switches: np.ndarray) -> tuple[float, float]:
    """The sum over blocks, and its standard error from the scatter of their gains per switch."""
    residuals = differences - differences.sum() * switches / switches.sum()
    # A block that holds most of the switches pulls the common gain towards its own.
    variance = (residuals**2 / np.maximum(1 - switches / switches.sum(), 1e-9)).sum()
    return float(differences.sum()), float(np.sqrt(variance))
