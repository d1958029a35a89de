"""The ladder of evidence. Each rung asks whether switches come when the share is high, against a harder null.

Every test sums a score in each span or block of time. Under its null those sums scatter about 0, so
flipping their signs at random shows what the best of all the rules would reach by chance.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from stopgo.influence.fit import Fit
from stopgo.influence.matched import blocks_of, fit_matched, held_still, same_block, same_instant
from stopgo.influence.results import RungTest
from stopgo.influence.risk import Moments, Scales, period
from stopgo.influence.terms import Whom
from stopgo.influence.terms.cues import Cued
from stopgo.influence.terms.response import social_factor
from stopgo.influence.view import View

# Strict, since a study makes this test for starts and for stops, and no null holds exactly for real animals.
# A slow cue or a patch does change a little within a block, so that rung needs the widest margin.
LEVELS = {"slow": 0.005, "fast": 0.002, "selective": 0.005}
_FLIPS = 4999  # the least p is then a tenth of the strictest level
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


def slow_rung(alone: Fit, rules: Sequence[Whom], rng: np.random.Generator) -> Tests:
    """Do the others add to memory, habits and covariates? `alone` has no slow term."""
    unknowns = alone.model.unknowns
    risk = unknowns.risk
    if not (calm := _calm(alone, risk)).all():
        alone = alone.model.fit(alone, calm)
    # States as at the last frame: switches are timed to favoured parts of a frame, which all animals share.
    just_after = np.nextafter(np.ceil(risk.at) - 1, np.inf)
    view = risk.scene.view(risk.animal, just_after, risk.moving, risk.placed, risk.placed)
    expected = alone.expected * calm

    def score(share: np.ndarray) -> np.ndarray:
        """Of the part of the share that those terms could not have taken up."""
        taken = alone.information.solve(alone.gradient.total(expected * share, unknowns.size))
        return np.bincount(risk.span, alone.residual * (share - alone.gradient.times(taken)))

    def own_mean(share: np.ndarray) -> np.ndarray:
        total = np.maximum(np.bincount(risk.animal, expected), _ROUNDING)
        return (np.bincount(risk.animal, expected * share) / total)[risk.animal]

    # A switch raises its group's fitted rate and the others' share alike, which looks like holding back. That
    # does no harm to the test of prompting; the other compares each animal with itself alone.
    shares = [rule.share(view) for rule in rules]
    within = np.column_stack([score(share - own_mean(share)) for share in shares])
    return flip_both("slow", np.column_stack([score(share) for share in shares]), rng, within)


def fast_rung(fit: Fit, rules: Sequence[Whom], scales: Scales, rng: np.random.Generator) -> Tests:
    """Is the share higher at a switch than in the rest of that animal's time at risk in that block?"""
    unknowns = fit.model.unknowns
    sets = same_block(unknowns.risk.scene, unknowns.risk.moving, scales, rng)
    if not len(sets.at):
        return _untested("fast")
    view = held_still(sets, scales)
    unprompted = fit.unprompted_at(sets, unknowns.rate_columns(sets, without=["slow"]))
    calm = _calm(fit, sets)
    with np.errstate(invalid="ignore"):  # a set may have no calm moment
        chances = sets.chances(unprompted * calm * ~sets.switched)
    shares = np.column_stack([rule.share(view) for rule in rules])
    for term in fit.terms:
        if isinstance(term, Cued):
            # After a cue the share drifts the same way in every bout, and a switch comes last in its own.
            since = np.digitize(np.nan_to_num(term.reading(sets.view), nan=np.inf), term.seconds)
            shares -= pd.DataFrame(shares).groupby(since).transform("mean").to_numpy()
    scores = np.nan_to_num(sets.centred(shares, chances) * calm[:, None])[sets.switched]
    return flip_both("fast", _by_span(scores, blocks_of(sets, scales)), rng)


def selective_rung(common: Fit, rules: Sequence[Whom], scales: Scales, rng: np.random.Generator) -> Tests:
    """Has the animal that switched a higher share than the others who might have, at that instant?"""
    unknowns = common.model.unknowns
    sets = same_instant(unknowns.risk.scene, unknowns.risk.moving, rng)
    if not (len(sets.at) and rules):
        return _untested("selective")
    assert common.rule
    strength = np.exp(unknowns.strength_columns(sets).times(common.values))
    offset = np.log(common.unprompted_at(sets, unknowns.rate_columns(sets)))
    offset += np.log(social_factor(strength, common.rule.share(sets.view)))
    # An animal's place in the group tells of its last switch, so memory is fitted afresh within instants.
    entries, rows = unknowns.columns(sets, ["memory"]), np.arange(len(sets.at))
    memory = np.zeros((len(rows), len(unknowns.places["memory"])))
    memory[rows[:, None], entries.index - unknowns.places["memory"][0]] = entries.value
    own = np.column_stack([memory, _place_in_group(sets.view)])
    _, information, chances = fit_matched(sets, own, offset, _OWN_RIDGE)
    own = sets.centred(own, chances)
    shares = np.column_stack([rule.share(sets.view) for rule in rules])
    # Where the pull is strong, what counts most is whether anyone prompts at all; the root brings that out.
    shares = sets.centred(np.hstack([shares, np.sqrt(shares)]), chances)
    shares[np.abs(shares) < _ROUNDING] = 0
    shares -= own @ np.linalg.solve(information, own.T @ (chances[:, None] * shares))
    return flip_both(
        "selective",
        _by_span(
            (shares * _calm(common, sets)[:, None])[sets.switched],
            period(sets.scene, sets.at[sets.switched], scales.span),
        ),
        rng,
    )


def flip_test(rung: str, scores: np.ndarray, rng: np.random.Generator) -> RungTest:
    """Whether the best column of `scores` (spans by rules) sums to more than chance allows."""
    return flip_both(rung, scores, rng).prompting


def flip_both(
    rung: str, scores: np.ndarray, rng: np.random.Generator, holding: np.ndarray | None = None
) -> Tests:
    """And whether the least sums to less, of the same scores or of those for `holding`."""
    if not (np.sqrt((scores**2).sum(axis=0)) > _ROUNDING).any():
        return _untested(rung)
    flips = rng.choice([-1.0, 1.0], (_FLIPS, len(scores)))

    def test(scores: np.ndarray, sign: int) -> RungTest:
        size = np.sqrt((scores**2).sum(axis=0))
        scores = sign * scores[:, size > _ROUNDING] / size[size > _ROUNDING]
        if not scores.size:
            return RungTest(rung, None, None, False)
        z = float(scores.sum(axis=0).max())
        p = (1 + int(np.count_nonzero((flips @ scores).max(axis=1) >= z - _ROUNDING))) / (1 + _FLIPS)
        return RungTest(rung, sign * z, p, p <= LEVELS[rung])

    return Tests(test(scores, 1), test(scores if holding is None else holding, -1))


def _untested(rung: str) -> Tests:
    return Tests(*[RungTest(rung, None, None, False)] * 2)


def _calm(fit: Fit, moments: Moments) -> np.ndarray:
    """Outside the response to any noted cue. No two cues are quite alike, so a curve cannot allow for all."""
    stirred = [term.stirs(moments.view) for term in fit.terms if isinstance(term, Cued)]
    return ~np.any(stirred, axis=0) if stirred else np.ones(len(moments.at), bool)


def _place_in_group(view: View) -> np.ndarray:
    """The share of the others that are ahead, whatever they do. To stop when in front is not to imitate."""
    ahead = [(view.around(own_heading).real > 0).sum(axis=1) for own_heading in (False, True)]
    # Scaled up, so that the ridge holds these back less than it does memory.
    return 4 * np.column_stack(ahead) / np.maximum(view.others, 1)[:, None]


def _by_span(scores: np.ndarray, span: np.ndarray) -> np.ndarray:
    span = np.unique(span, return_inverse=True)[1]
    span //= 1 + span.max() // _MOST_SUMS
    return np.column_stack([np.bincount(span, column) for column in scores.T])
