"""The strength within each test's own comparison, which owes nothing to what that test rules out."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.estimate import Z_95, Estimate
from stopgo.influence.calm import Calm
from stopgo.influence.choice import Tried
from stopgo.influence.estimates import strength_of
from stopgo.influence.evidence import own_columns
from stopgo.influence.fit import MOST_ROUNDS, Fit
from stopgo.influence.ladder import Ladder
from stopgo.influence.matched import (
    MOMENTS_PER_BLOCK,
    MOST_RIVALS,
    Matched,
    blocks_of,
    fit_matched,
    held_still,
    same_block,
    same_instant,
    switch_batches,
)
from stopgo.influence.results import RungTest
from stopgo.influence.risk import Scales, period
from stopgo.influence.terms.response import Strength, social_factor
from stopgo.influence.terms.share import acting_on, pull, share
from stopgo.influence.view import View

_SETTLED = 0.01  # in logs
_WIDEST = 1.5  # of the log's error: the interval would span 400-fold, and say nothing
_FURTHEST = 8.0  # in logs: a strength that gets there is running away
_AS_THE_INTERVAL = 0.05
_NEVER = 1e-300  # the weight of a moment that does not count


def with_strengths(
    ladder: Ladder, fit: Fit, tried: Mapping[str, Tried], scales: Scales, rng: np.random.Generator
) -> Ladder:
    """Under the rule of this `fit`. If all at risk see the same under that, the last test takes the best
    of the rules `tried` under which they do not."""
    spatial, local = [own for own in tried.values() if own.spatial], fit
    assert fit.rule
    if spatial and "selective" not in fit.rule.rungs and not acting_on("weight", fit.model.added):
        local = max(spatial, key=lambda own: own.held_out.sum()).fit
    ways = {
        "slow": (fit, lambda: overall(fit, ladder.holding)),
        "fast": (fit, lambda: within_blocks(fit, scales, rng)),
        "selective": (local, lambda: within_instants(local, scales, rng)),
    }
    found = {test.rung: ways[test.rung][1]() for test in ladder.tests if test.p is not None and not test.void}
    if fit.model.unknowns.routine:
        found = {rung: own for rung, own in found.items() if own and _borne_out(own, rung, ladder)}

    def told(test: RungTest) -> RungTest:
        rule, strength = ways[test.rung][0].rule, found.get(test.rung)
        return replace(test, rule=rule.name, strength=strength) if rule and strength else test

    return ladder.changed(told)


def _borne_out(strength: Estimate, rung: str, ladder: Ladder) -> bool:
    """The tests allow for more of a daily routine than a fit can, and what it leaves passes for strength."""
    p = next(test.p for test in ladder.of(holding=strength.median < 1) if test.rung == rung)
    return strength.covers(1) or (p is not None and p <= _AS_THE_INTERVAL)


def overall(fit: Fit, holding: bool) -> Estimate | None:
    """As in the test for `slow`: no slow term takes up what all do at the same times."""
    model = fit.model
    columns = model.unknowns.rate_columns(fit.risk, without=["slow"])
    held = replace(
        model,
        rate_columns=columns,
        rule=fit.rule,
        added=tuple(map(fit.as_fitted, model.added)),
        response=fit.response,
        free=frozenset(),
    )
    try:
        return strength_of(held.fit(fit, Calm(fit)(fit.risk)), holding)
    except NotEstimable:
        return None


def within_blocks(fit: Fit, scales: Scales, rng: np.random.Generator) -> Estimate | None:
    """As in the test for `fast`: each switch against the same animal's other chances in that block."""
    scene, moving = fit.risk.scene, fit.risk.moving
    sets = same_block(scene, moving, scales, rng, switch_batches(scene, moving, MOMENTS_PER_BLOCK)[0])
    if not len(sets.at):
        return None
    return _matched(fit, sets, held_still(sets, scales), blocks_of(sets, scales), None)


def within_instants(fit: Fit, scales: Scales, rng: np.random.Generator) -> Estimate | None:
    """As in the test for `selective`: each switch against the others who might have made it then."""
    scene, moving = fit.risk.scene, fit.risk.moving
    switches = switch_batches(scene, moving, min(MOST_RIVALS, int(scene.size.max())))[0]
    sets = same_instant(scene, moving, rng, switches=switches)
    if not len(sets.at):
        return None
    return _matched(fit, sets, sets.view, period(scene, sets.at[sets.switched], scales.span), own_columns)


def _matched(
    fit: Fit, sets: Matched, view: View, span: np.ndarray, beside: Callable[[Fit, Matched], np.ndarray] | None
) -> Estimate | None:
    """The partial likelihood of the strength, with the rule and the terms as they were fitted."""
    drive, calm = fit.response(share(fit.terms, view)) * pull(fit.terms, view), Calm(fit)(sets)
    unprompted = fit.unprompted_at(sets, fit.model.unknowns.rate_columns(sets, without=["slow"]))
    # A set whose switch follows a noted cue tells nothing, and nor does any such moment in another.
    counts = calm & calm[sets.switched][sets.number]
    offset = np.log(np.where(counts | sets.switched, unprompted, _NEVER))
    others = beside(fit, sets) if beside else np.empty((len(drive), 0))
    log = 0.0
    for _ in range(2 * MOST_ROUNDS):
        factor = np.maximum(social_factor(np.exp(log), drive), _NEVER)
        # Scaled so that the ridge, which keeps the other columns finite, hardly holds it back.
        columns = np.column_stack([Strength.spread * np.exp(log) * drive / factor, others])
        values, information, chances = fit_matched(sets, columns, offset + np.log(factor), ridge=1.0)
        log += float(np.clip(step := Strength.spread * values[0], -1, 1))
        if abs(step) < _SETTLED or abs(log) > _FURTHEST:
            break
    information[0, 0] -= 1 - 1e-9
    direction = Strength.spread * np.linalg.solve(information, np.eye(len(values))[0])
    scores = (sets.centred(columns, chances) @ direction)[sets.switched]
    by_span = np.bincount(np.unique(span, return_inverse=True)[1], scores)
    return _estimate(log, np.sqrt(max(Strength.spread * direction[0], by_span @ by_span)))


def _estimate(log: float, error: float) -> Estimate | None:
    """Under 1 its interval may be even on the plain scale, as for holding back."""
    strength = float(np.exp(log))
    if error < _WIDEST and log < _FURTHEST:
        return Estimate(strength, *(strength * np.exp(np.array([-Z_95, Z_95]) * error)).tolist())
    margin = float(Z_95 * strength * error)
    return Estimate(strength, 0.0, strength + margin) if log < 0 and margin < 1 else None
