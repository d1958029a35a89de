"""The ladder of evidence. Each rung asks whether switches come when the share is high, against a harder null.

Every test sums a score in each span or block of time. Under its null those sums scatter about 0, so
flipping their signs at random shows what the best of all the rules would reach by chance.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from stopgo.influence.calm import Calm
from stopgo.influence.days import across_hours
from stopgo.influence.fit import Fit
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
from stopgo.influence.risk import AtRisk, Scales, period
from stopgo.influence.terms.response import social_factor
from stopgo.influence.terms.whom import Weighing
from stopgo.influence.view import View

# Strict, since a study makes this test for starts and for stops, and no null holds exactly for real animals.
# A slow cue or a patch does change a little within a block, so that rung needs the widest margin.
LEVELS = {"slow": 0.005, "fast": 0.002, "selective": 0.005}
_FLIPS = 4999  # the least p is then a tenth of the strictest level
LEAST_P = 1 / (1 + _FLIPS)
_MOST_SUMS = 1000  # spans are merged beyond this, which bounds the memory that the flips take
_ROUNDING = 1e-5  # shares are of single precision
_OWN_RIDGE = 1.0  # keeps a knot of memory finite where no instant compares it


class Tests(NamedTuple):
    """One rung's, of whether the others make the switch more likely, and less."""

    prompting: RungTest
    holding: RungTest


def highest_rung(tests: Sequence[RungTest]) -> str:
    """Climb until a test fails."""
    reached = "none"
    for test in tests:
        if not test.passed:
            break
        reached = test.rung
    return reached


def slow_rung(alone: Fit, rules: Sequence[Weighing], calm: Calm, rng: np.random.Generator) -> Tests:
    """Do the others add to memory, habits, routine and covariates? `alone` has no slow term."""
    size, animals = alone.model.unknowns.size, len(alone.risk.scene.animals)
    shares, slopes, totals = [], np.zeros((2, len(rules), size)), np.zeros((1 + len(rules), animals))
    spans = 0
    for part in alone.parts():
        risk, expected = part.risk, part.expected * part.use
        shares.append((_last_seen(risk, rules) - calm.usual(risk)).astype(np.float32))
        slopes[0] += [part.gradient.total(expected * share, size) for share in shares[-1]]
        totals += [np.bincount(risk.animal, expected * each, animals) for each in (1, *shares[-1])]
        spans = max(spans, risk.span.max() + 1)
    # A switch raises its group's fitted rate and the others' share alike, which looks like holding back. That
    # does no harm to the test of prompting; the other compares each animal with itself alone.
    own_mean, raw = totals[1:] / np.maximum(totals[0], _ROUNDING), np.zeros((2, len(rules), spans))
    by_span = np.zeros((spans, size))
    for part, own in zip(alone.parts(), shares, strict=True):
        risk, within = part.risk, own - own_mean[:, part.risk.animal]
        slopes[1] += [part.gradient.total(part.expected * part.use * share, size) for share in within]
        raw += [
            [np.bincount(risk.span, part.residual * share, spans) for share in each] for each in (own, within)
        ]
        by_span += part.gradient.totals(part.residual, size, risk.span, spans)
    # Only the part of a share counts that those terms could not have taken up.
    taken = np.array([[by_span @ alone.information.solve(slope) for slope in each] for each in slopes])
    prompting, holding = raw - taken
    return flip_both("slow", prompting.T, rng, holding.T, calm.usual.scatter)


def _last_seen(risk: AtRisk, rules: Sequence[Weighing]) -> np.ndarray:
    """Shares by rule, as at the last frame, since tracks time all switches to favoured parts of one."""
    at = np.where(risk.scene.timed(risk.group), risk.at, np.nextafter(np.ceil(risk.at) - 1, np.inf))
    view = risk.scene.view(risk.animal, at, risk.moving, risk.placed, risk.placed)
    return np.array([rule.share(view) for rule in rules], np.float32)


def fast_rung(
    fit: Fit, rules: Sequence[Weighing], calm: Calm, scales: Scales, rng: np.random.Generator
) -> Tests:
    """Is the share higher at a switch than in the rest of that animal's time at risk in that block?"""
    scene, moving, routine = fit.risk.scene, fit.risk.moving, fit.model.unknowns.routine
    found, hours = [], []
    for switches in switch_batches(scene, moving, MOMENTS_PER_BLOCK):
        if len((sets := same_block(scene, moving, scales, rng, switches)).at):
            found.append((_within_block(fit, sets, rules, calm, scales), blocks_of(sets, scales)))
            hours += [routine.part_of_day(sets)[sets.switched]] if routine else []
    tests = (
        flip_both("fast", _by_span(found), rng, scatter=calm.usual.scatter) if found else _untested("fast")
    )
    if not hours or tests.prompting.p is None:
        return tests
    p = across_hours(np.concatenate([scores for scores, _ in found]), np.concatenate(hours))
    if p <= tests.prompting.p:
        return tests
    return tests._replace(prompting=_judged("fast", float(-ndtri(p)), p))


def _within_block(
    fit: Fit, sets: Matched, rules: Sequence[Weighing], calm: Calm, scales: Scales
) -> np.ndarray:
    unknowns, view, counts = fit.model.unknowns, held_still(sets, scales), calm(sets)
    unprompted = fit.unprompted_at(sets, unknowns.rate_columns(sets, without=["slow"]))
    with np.errstate(invalid="ignore"):  # a set may have no calm moment
        chances = sets.chances(unprompted * counts * ~sets.switched)
    # After a cue, or at an hour, the share drifts the same way in every bout, and a switch ends its own.
    shares = np.column_stack([rule.share(view) - calm.usual(sets) for rule in rules])
    for cell in calm.cells(sets):
        means = [np.bincount(cell, own) / np.maximum(np.bincount(cell), 1) for own in shares.T]
        shares -= np.column_stack(means)[cell]
    return np.nan_to_num(sets.centred(shares, chances) * counts[:, None])[sets.switched]


def selective_rung(
    common: Fit, rules: Sequence[Weighing], calm: Calm, scales: Scales, rng: np.random.Generator
) -> Tests:
    """Has the animal that switched a higher share than the others who might have, at that instant?"""
    scene, moving, found = common.risk.scene, common.risk.moving, []
    for switches in switch_batches(scene, moving, min(MOST_RIVALS, int(scene.size.max()))) if rules else ():
        if len((sets := same_instant(scene, moving, rng, switches=switches)).at):
            scores = (_within_instant(common, sets, rules) * calm(sets)[:, None])[sets.switched]
            found.append((scores, period(scene, sets.at[sets.switched], scales.span)))
    return flip_both("selective", _by_span(found), rng) if found else _untested("selective")


def _within_instant(common: Fit, sets: Matched, rules: Sequence[Weighing]) -> np.ndarray:
    unknowns = common.model.unknowns
    assert common.rule
    strength = np.exp(unknowns.strength_columns(sets).times(common.values))
    offset = np.log(common.unprompted_at(sets, unknowns.rate_columns(sets)))
    offset += np.log(social_factor(strength, common.rule.share(sets.view)))
    own = own_columns(common, sets)
    _, information, chances = fit_matched(sets, own, offset, _OWN_RIDGE)
    own = sets.centred(own, chances)
    shares = np.column_stack([rule.share(sets.view) for rule in rules])
    # Where the pull is strong, what counts most is whether anyone prompts at all; the root brings that out.
    shares = sets.centred(np.hstack([shares, np.sqrt(shares)]), chances)
    shares[np.abs(shares) < _ROUNDING] = 0
    return shares - own @ np.linalg.solve(information, own.T @ (chances[:, None] * shares))


def own_columns(fit: Fit, sets: Matched) -> np.ndarray:
    """An animal's place in the group tells of its last switch, so memory is fitted afresh within instants."""
    unknowns = fit.model.unknowns
    entries, rows = unknowns.columns(sets, ["memory"]), np.arange(len(sets.at))
    own = np.zeros((len(rows), len(unknowns.places["memory"])))
    own[rows[:, None], entries.index - unknowns.places["memory"][0]] = entries.value
    return np.column_stack([own, _place_in_group(sets.view)]) if sets.scene.tracked else own


def flip_test(rung: str, scores: np.ndarray, rng: np.random.Generator) -> RungTest:
    """Whether the best column of `scores` (spans by rules) sums to more than chance allows."""
    return flip_both(rung, scores, rng).prompting


def flip_both(
    rung: str,
    scores: np.ndarray,
    rng: np.random.Generator,
    holding: np.ndarray | None = None,
    scatter: float = 1.0,
) -> Tests:
    """And whether the least sums to less, of the same scores or of those for `holding`.

    `scatter` is how much further a sum strays by chance than the flips would show.
    """
    if not (np.sqrt((scores**2).sum(axis=0)) > _ROUNDING).any():
        return _untested(rung)
    flips = rng.choice([-1.0, 1.0], (_FLIPS, len(scores)))

    def test(scores: np.ndarray, sign: int) -> RungTest:
        size = np.sqrt((scores**2).sum(axis=0))
        scores = sign * scores[:, size > _ROUNDING] / size[size > _ROUNDING]
        if not scores.size:
            return _untested(rung).prompting
        z = float(scores.sum(axis=0).max()) / scatter
        p = (1 + int(np.count_nonzero((flips @ scores).max(axis=1) >= z - _ROUNDING))) / (1 + _FLIPS)
        return _judged(rung, sign * z, p)

    return Tests(test(scores, 1), test(scores if holding is None else holding, -1))


def _judged(rung: str, z: float, p: float) -> RungTest:
    return RungTest(rung, z, p, p <= LEVELS[rung], LEVELS[rung])


def _untested(rung: str) -> Tests:
    return Tests(*[RungTest(rung, None, None, False, LEVELS[rung])] * 2)


def _place_in_group(view: View) -> np.ndarray:
    """The share of the others that are ahead, whatever they do. To stop when in front is not to imitate."""
    ahead = [(view.around(own_heading).real > 0).sum(axis=1) for own_heading in (False, True)]
    # Scaled up, so that the ridge holds these back less than it does memory.
    return 4 * np.column_stack(ahead) / np.maximum(view.others, 1)[:, None]


def _by_span(found: Sequence[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    """From lots of scores, each with the span of every row."""
    scores, span = map(np.concatenate, zip(*found, strict=True))
    span = np.unique(span, return_inverse=True)[1]
    span //= 1 + span.max() // _MOST_SUMS
    return np.column_stack([np.bincount(span, column) for column in scores.T])
