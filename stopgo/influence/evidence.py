"""The ladder of evidence. Each rung asks whether switches come when the share is high, against a harder null.

Every test sums a score in each span or block of time. Under its null those sums scatter about 0, so
flipping their signs at random shows what the best of all the rules would reach by chance.
"""

from collections.abc import Sequence

import numpy as np

from stopgo.influence.fit import Fit
from stopgo.influence.matched import blocks_of, fit_matched, held_still, same_block, same_instant
from stopgo.influence.results import RungTest
from stopgo.influence.risk import Scales, period
from stopgo.influence.terms import Whom
from stopgo.influence.terms.response import social_factor
from stopgo.influence.view import View

# Strict, since a study makes this test for starts and for stops, and no null holds exactly for real animals.
# A slow cue or a patch does change a little within a block, so that rung needs the widest margin.
LEVELS = {"slow": 0.005, "fast": 0.002, "selective": 0.005}
_FLIPS = 4999  # the least p is then a tenth of the strictest level
_MOST_SUMS = 1000  # spans are merged beyond this, which bounds the memory that the flips take
_ROUNDING = 1e-5  # shares are of single precision
_OWN_RIDGE = 1.0  # keeps a knot of memory finite where no instant compares it


def highest_rung(tests: Sequence[RungTest]) -> str:
    """Climb until a test fails."""
    reached = "none"
    for test in tests:
        if not test.passed:
            break
        reached = test.rung
    return reached


def slow_rung(alone: Fit, rules: Sequence[Whom], rng: np.random.Generator) -> RungTest:
    """Do the others add to memory, habits and covariates? `alone` has no slow term."""
    unknowns, scores = alone.model.unknowns, []
    risk = unknowns.risk
    # States as at the last frame: switches are timed to favoured parts of a frame, which all animals share.
    just_after = np.nextafter(np.ceil(risk.at) - 1, np.inf)
    view = risk.scene.view(risk.animal, just_after, risk.moving, risk.placed, risk.placed)
    for rule in rules:
        share = rule.share(view)
        # Only the part of the share that those terms could not have taken up.
        taken = alone.information.solve(alone.gradient.total(alone.expected * share, unknowns.size))
        scores.append(np.bincount(unknowns.risk.span, alone.residual * (share - alone.gradient.times(taken))))
    return flip_test("slow", np.column_stack(scores), rng)


def fast_rung(fit: Fit, rules: Sequence[Whom], scales: Scales, rng: np.random.Generator) -> RungTest:
    """Is the share higher at a switch than in the rest of that animal's time at risk in that block?"""
    unknowns = fit.model.unknowns
    sets = same_block(unknowns.risk.scene, unknowns.risk.moving, scales, rng)
    if not len(sets.at):
        return RungTest("fast", None, None, False)
    view = held_still(sets, scales)
    unprompted = fit.unprompted_at(sets, unknowns.rate_columns(sets, without=["slow"]))
    chances = sets.chances(unprompted * ~sets.switched)
    shares = np.column_stack([rule.share(view) for rule in rules])
    return flip_test(
        "fast", _by_span(sets.centred(shares, chances)[sets.switched], blocks_of(sets, scales)), rng
    )


def selective_rung(common: Fit, rules: Sequence[Whom], scales: Scales, rng: np.random.Generator) -> RungTest:
    """Has the animal that switched a higher share than the others who might have, at that instant?"""
    unknowns = common.model.unknowns
    sets = same_instant(unknowns.risk.scene, unknowns.risk.moving, rng)
    if not (len(sets.at) and rules):
        return RungTest("selective", None, None, False)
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
    return flip_test(
        "selective",
        _by_span(shares[sets.switched], period(sets.scene, sets.at[sets.switched], scales.span)),
        rng,
    )


def flip_test(rung: str, scores: np.ndarray, rng: np.random.Generator) -> RungTest:
    """Whether the best column of `scores` (spans by rules) sums to more than chance allows."""
    size = np.sqrt((scores**2).sum(axis=0))
    if not (size > _ROUNDING).any():
        return RungTest(rung, None, None, False)
    scores = scores[:, size > _ROUNDING] / size[size > _ROUNDING]
    z = float(scores.sum(axis=0).max())
    by_chance = (rng.choice([-1.0, 1.0], (_FLIPS, len(scores))) @ scores).max(axis=1)
    p = (1 + int(np.count_nonzero(by_chance >= z - _ROUNDING))) / (1 + _FLIPS)
    return RungTest(rung, z, p, p <= LEVELS[rung])


def _place_in_group(view: View) -> np.ndarray:
    """The share of the others that are ahead, whatever they do. To stop when in front is not to imitate."""
    ahead = [(view.around(own_heading).real > 0).sum(axis=1) for own_heading in (False, True)]
    # Scaled up, so that the ridge holds these back less than it does memory.
    return 4 * np.column_stack(ahead) / np.maximum(view.others, 1)[:, None]


def _by_span(scores: np.ndarray, span: np.ndarray) -> np.ndarray:
    span = np.unique(span, return_inverse=True)[1]
    span //= 1 + span.max() // _MOST_SUMS
    return np.column_stack([np.bincount(span, column) for column in scores.T])
