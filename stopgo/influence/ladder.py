"""The ladder, climbed both ways: do the others make a switch more likely, and do they make it less?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stopgo.influence import evidence
from stopgo.influence.choice import common_rule, try_rules
from stopgo.influence.results import RungTest, above
from stopgo.influence.risk import Scales
from stopgo.influence.search import Fits
from stopgo.influence.terms import Whom
from stopgo.influence.terms.share import acting_on


@dataclass(frozen=True)
class Ladder:
    tests: list[RungTest]
    holding_tests: list[RungTest]

    @property
    def evidence(self) -> str:
        return evidence.highest_rung(self.tests)

    @property
    def holds_back(self) -> str:
        return evidence.highest_rung(self.holding_tests)

    @property
    def holding(self) -> bool:
        return above(self.holds_back, self.evidence)

    @property
    def social(self) -> bool:
        """Whether there is any sign that the others' states count."""
        return self.holding or self.evidence != "none"

    @property
    def selective(self) -> bool:
        return (self.holding_tests if self.holding else self.tests)[-1].passed


def climb(fits: Fits, forms: Sequence[Sequence[Whom]], scales: Scales, rng: np.random.Generator) -> Ladder:
    """The tests allow for every term on the rate. No stated rule, weight or timing changes them."""

    def rules(rung: str) -> list[Whom]:
        return [rule for variants in forms for rule in variants if rung in rule.rungs]

    model, tried = fits.everyone.model, fits.tried
    if any(term.acts_on != "rate" for term in model.added):
        plain = replace(model, added=tuple(acting_on("rate", model.added))).fit(fits.everyone)
        tried = try_rules(plain, [variants for variants in forms if "selective" not in variants[0].rungs])
    rungs = [
        evidence.slow_rung(fits.steady, rules("slow"), rng),
        evidence.fast_rung(fits.steady, rules("fast"), scales, rng),
        evidence.selective_rung(common_rule(tried).fit, rules("selective"), scales, rng),
    ]
    return Ladder([own.prompting for own in rungs], [own.holding for own in rungs])
