"""How high a verdict may go: no higher than a fault of the recording, or a sham, could have taken it."""

from collections.abc import Sequence

from stopgo.cleaning.artefacts import Artefact
from stopgo.influence.evidence import highest_rung
from stopgo.influence.results import HEIGHTS, Ceiling, RungTest, Sham, above

_SHARED_CUES = "slow"  # this rung claims nothing that animals apart could not show too
_AS_WELL = 0.75  # of the real z. Below that, what the sham shows is too little to have made the real result.
_LIKE_A_SHAM = (
    "Animals that cannot have seen each other pass the test for “{}” too, so here it is no evidence of "
    "influence. Something acts on them all at the same time or place."
)


def ceiling_of(
    tests: Sequence[RungTest], holding: bool, artefacts: Sequence[Artefact], sham: Sham | None
) -> Ceiling | None:
    """The lowest. The `tests` are those of `holding` back, or else of prompting."""
    limits = [(own.ceiling, own.kind, own.text) for own in artefacts if own.ceiling]
    if sham and (faked := _faked(tests, sham.holding_tests if holding else sham.tests)):
        limits.append((HEIGHTS[HEIGHTS.index(faked) - 1], "sham", _LIKE_A_SHAM.format(faked)))
    if not limits:
        return None
    rung, cause, reason = min(limits, key=lambda own: HEIGHTS.index(own[0]))
    return Ceiling(rung, cause, reason, lowered=above(highest_rung(tests), rung))


def _faked(tests: Sequence[RungTest], shams: Sequence[RungTest]) -> str | None:
    """The lowest rung that was reached, and whose test the sham passes about as well."""
    reached = highest_rung(tests)
    outrun = above(reached, highest_rung(shams))
    for test, sham in zip(tests, shams, strict=True):
        if sham.passed and above(test.rung, _SHARED_CUES) and not above(test.rung, reached):
            assert test.z is not None and sham.z is not None
            if not outrun or sham.z / test.z > _AS_WELL:
                return test.rung
    return None
