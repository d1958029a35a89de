"""The ladder, climbed both ways: do the others make a switch more likely, and do they make it less?"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stopgo.cleaning.artefacts import Artefact
from stopgo.influence import evidence
from stopgo.influence.calm import Calm
from stopgo.influence.ceiling import ceiling_of
from stopgo.influence.choice import common_rule, try_rules
from stopgo.influence.fit import Fit
from stopgo.influence.results import Ceiling, RungTest, Sham, above
from stopgo.influence.risk import AtRisk, Scales
from stopgo.influence.search import Fits
from stopgo.influence.terms import Whom
from stopgo.influence.terms.share import acting_on
from stopgo.influence.terms.traits import Trait
from stopgo.influence.terms.whom import Weighing
from stopgo.influence.whole import fit_whole


@dataclass(frozen=True)
class Ladder:
    """The tests, which rest on so many switches that were `tested`."""

    tests: list[RungTest]
    holding_tests: list[RungTest]
    tested: int
    reachable: str
    ceiling: Ceiling | None = None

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
        return self.of(self.holding)[-1].passed

    def of(self, holding: bool) -> list[RungTest]:
        """The tests of holding back, or else of prompting."""
        return self.holding_tests if holding else self.tests

    def changed(self, change: Callable[[RungTest], RungTest]) -> "Ladder":
        """With every test changed, in both directions."""
        return replace(
            self, tests=[*map(change, self.tests)], holding_tests=[*map(change, self.holding_tests)]
        )

    def limited(self, artefacts: Sequence[Artefact], sham: Sham | None) -> "Ladder":
        """With every test void that an artefact could have passed, or that the sham did."""
        if not (ceiling := ceiling_of(self.of(self.holding), self.holding, artefacts, sham)):
            return self
        return replace(self, ceiling=ceiling).changed(
            lambda test: replace(test, passed=False, void=True) if above(test.rung, ceiling.rung) else test
        )


def climb(
    fits: Fits,
    forms: Sequence[Sequence[Whom]],
    scales: Scales,
    rng: np.random.Generator,
    whole: Sequence[AtRisk] = (),
) -> Ladder:
    """The tests allow for every term on the rate. No stated rule, weight or timing changes them.

    `whole` has all the time at risk, if the `fits` are of a sample.
    """
    model, tried = fits.everyone.model, fits.tried
    ties = [guess for term in model.added if isinstance(term, Trait) for guess in term.guesses()]
    if any(term.acts_on != "rate" for term in model.added):
        plain = replace(model, added=tuple(acting_on("rate", model.added))).fit(fits.everyone)
        tried = try_rules(plain, [variants for variants in forms if "selective" not in variants[0].rungs])
    return climb_from(fits.steady, common_rule(tried).fit, forms, ties, scales, rng, whole)


def climb_from(
    steady: Fit,
    common: Fit,
    forms: Sequence[Sequence[Whom]],
    ties: Sequence[Weighing],
    scales: Scales,
    rng: np.random.Generator,
    whole: Sequence[AtRisk] = (),
) -> Ladder:
    """`steady` has neither the others nor a slow term. In `common`, all who are at risk see the same."""

    def rules(rung: str) -> list[Weighing]:
        return [*(rule for variants in forms for rule in variants if rung in rule.rungs), *ties]

    calm = Calm(steady)
    if whole:
        steady = fit_whole(steady, whole, calm)
    elif not calm(steady.risk).all():
        steady = steady.refitted(steady.model, calm)
    rungs = [
        evidence.slow_rung(steady, rules("slow"), calm, rng),
        evidence.fast_rung(steady, rules("fast"), calm, scales, rng),
        evidence.selective_rung(common, rules("selective"), calm, scales, rng),
    ]
    return Ladder(
        [own.prompting for own in rungs],
        [own.holding for own in rungs],
        tested=sum(int(part.risk.switched @ part.use) for part in steady.parts()),
        reachable="fast" if rungs[-1].prompting.p is None else "selective",
    )
