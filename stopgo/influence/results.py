"""What the influence model finds. Every interval is 95 %; units are s and m."""

from dataclasses import dataclass, field

import pandas as pd

from stopgo.estimate import Estimate
from stopgo.influence.effects import Effect
from stopgo.influence.terms import Law
from stopgo.influence.terms.cues import Cue
from stopgo.influence.terms.near import Near
from stopgo.influence.terms.number import Counts
from stopgo.influence.terms.origin import ComesFrom
from stopgo.influence.terms.routine import DailyRoutine
from stopgo.influence.terms.spacing import Spacing
from stopgo.influence.terms.timing import Timing
from stopgo.influence.terms.traits import Weight

HEIGHTS = ("none", "slow", "fast", "selective")  # the rungs, from the lowest
REACH = Near.parameters()[0].key  # it has a field of its own among the findings


def above(rung: str, other: str) -> bool:
    """Whether one rung is higher than another."""
    return HEIGHTS.index(rung) > HEIGHTS.index(other)


@dataclass(frozen=True)
class RungTest:
    """The test of one `rung`. `p` allows for the rules that were tried, and `z` is that of the best.

    Both are None where the data hold no comparison, as for `selective` in pairs. A test can be `passed`
    above one that failed, and then does not count.

    level: the greatest `p` that passes. One that is `void` does not pass whatever its p: see `Ceiling`.
    strength: as observed, within this test's own comparison alone, under the `rule`.
    power: the share of so many `herds`, simulated from the fit, that pass it. If too few do, `hours` is the
        length of record at which four in five would.
    """

    rung: str
    z: float | None
    p: float | None
    passed: bool
    level: float | None = None
    void: bool = False
    rule: str | None = None
    strength: Estimate | None = None
    power: float | None = None
    herds: int | None = None
    hours: float | None = None


@dataclass(frozen=True)
class Passing:
    """The fields of a `RungTest` that come of simulated herds."""

    power: float
    herds: int
    hours: float | None


@dataclass(frozen=True)
class Ceiling:
    """The highest `rung` that can be given, its `cause` (`sham`, or a kind of artefact), and the `reason`.

    lowered: whether the tests alone would have gone higher.
    """

    rung: str
    cause: str
    reason: str
    lowered: bool


@dataclass(frozen=True)
class Sham:
    """The same analysis of animals that cannot have seen each other.

    kind: they were slid apart by whole `days`, drawn from different `groups`, or `rotated` in time.
    strength: within the test for `slow`, under the rule `everyone`, whatever the evidence.
    """

    kind: str
    evidence: str
    holds_back: str
    strength: Estimate
    tests: list[RungTest]
    holding_tests: list[RungTest]


@dataclass(frozen=True)
class AtCut:
    """The answer at one `threshold` (m/s) and `smoothing` (s); the study's own is `used`.

    `strength` is as observed. `evidence` is None where those states give no answer.
    """

    threshold: float
    smoothing: float
    used: bool
    evidence: str | None = None
    holds_back: str | None = None
    rule: str | None = None
    strength: Estimate | None = None


@dataclass(frozen=True)
class RuleScore:
    """How well a `rule` predicts held-out blocks of time, in log-likelihood.

    `gain` is over a model without the others. `behind` is how far it trails the chosen rule, with that
    difference's `standard_error`; it is negative for a rule that leads `everyone` by too little to count.
    """

    rule: str
    gain: float
    behind: float
    standard_error: float


@dataclass(frozen=True)
class TermEstimate:
    """One `parameter` of a `term` that `acts_on` the rate or a weight, or the `reason` why it has none.

    `uncorrected` is the estimate before the correction for observation, if one was made.
    """

    term: str
    acts_on: str
    words: str
    parameter: str
    unit: str
    estimate: Estimate | None
    reason: str | None = None
    uncorrected: Estimate | None = None

    @property
    def key(self) -> str:
        return f"{self.term}.{self.parameter}"


@dataclass(frozen=True)
class Experiment:
    """Within so many `seconds` of each of the switches that were `imposed`, the others made this switch at
    `ratio` times their usual rate. It has `passed` if `p` is at the level of the rung `slow`.
    """

    imposed: int
    seconds: float
    ratio: Estimate | None
    p: float | None
    passed: bool


@dataclass(frozen=True)
class Repeatability:
    """The share of the variance between members that an animal keeps from group to group.

    Only an interval that leaves out 0 shows any. `followed` is None for pairs.
    """

    following: Estimate
    followed: Estimate | None


@dataclass(frozen=True)
class Basis:
    """The log of one estimate as a sum of those of parameters, with these `weights`, so that it can be
    corrected. It is `name` in the `field` of a `Finding`, and in this `row` if that is a list.
    """

    field: str
    row: int | None
    name: str
    weights: dict[str, float]


@dataclass(frozen=True)
class Pictures:
    """Tables to draw. `low` and `high` bound the column before them. All but `memory` may be empty.

    response: `share, switches, seconds, observed, low, high, fitted`. The rate over the unprompted rate,
        in bins of the share of others (weighted by the rule) that are in the other state.
    distance: `inner, outer, distance, observed, low, high, fitted`. What one neighbour in the other state
        adds at that distance, in multiples of the unprompted rate. `observed` assumes no rule.
    around: `inner, outer, bearing, width, observed, low, high, fitted`. The same in sectors around the
        animal. `bearing` is the sector's middle in degrees, 0 ahead and 90 to the left.
    memory: `age, rate, low, high`. A typical animal's unprompted rate, by the time since its last switch.
    network: the heaviest rows of the table of pairs, `group, from, to, weight, share`.
    """

    response: pd.DataFrame
    distance: pd.DataFrame
    around: pd.DataFrame
    memory: pd.DataFrame
    network: pd.DataFrame


@dataclass(frozen=True)
class Uncorrected:
    """The main figures, on the other side of the correction for observation."""

    strength: Estimate
    reach: Estimate | None
    prompted: Estimate | None


@dataclass(frozen=True, kw_only=True)
class Finding:
    """What prompts one kind of switch. With no evidence, whatever describes the others' part is None.

    evidence: the highest key of `RUNGS` reached, by the `tests`.
    holds_back: the same for others that make the switch less likely, by the `holding_tests`.
    rule: the best key of `RULES`, by the `ranking`; `settled` if it beats every other by more than chance.
    stated: whether the user fixed the rule, which then need not be the best. One that predicts clearly
        better is `beaten_by`.
    strength: the rate when all who count are in the other state, over the rate when none is. If the
        response fades, that is at its peak.
    reach: the metres over which a neighbour's weight falls to 1/e, if it falls with distance.
    nearest: how many neighbours count, if rank predicts clearly better than distance.
    leaders: each group's leader, under that rule.
    prompted: the share of switches that is due to the others. Its interval is for these groups, and
        allows only in part for others of other animals.
    uncorrected: strength, reach and that share before the correction for observation, if one was made.
    corrected: the same after it, if it was then set aside because its simulated herds failed their checks.
        Every other figure is then as observed.
    shape: a key of `SHAPES`. `power` is the exponent of the share when that is left free; 1 is linear.
    timing, spacing, counts: what was looked for. `weights`, `cues` and `experiment` come of side tables.
    terms: the parameters of the terms that the user added.
    routine: for each group that was seen on several days. `comes_from`: for the start of a logged behaviour.
    reachable: the highest rung that data of this kind can reach.
    ceiling: the highest that a fault of this recording, or the `sham`, allows; None if neither limits it.
    cuts: the answer at other thresholds and smoothings.
    switches: how many were seen, all of which were `used` for the estimates. `tested` leaves out those just
        after a noted cue, and no others.
    sampled: in a very large study, how many, from all over the record, chose the rule and the terms, and
        gave the pictures, the pairs and `followed`. Otherwise None.
    animals: `group, id, switches`, then `following` (the animal's own strength) and `followed` (its weight
        in the others' eyes, 1 being typical), each with `_low` and `_high`. Empty without evidence. An
        animal that was in several groups has one row, and then there is a `repeatability`.
    """

    evidence: str
    holds_back: str = "none"
    rule: str | None = None
    settled: bool = False
    stated: bool = False
    beaten_by: str | None = None
    strength: Estimate | None = None
    reach: Estimate | None = None
    nearest: int | None = None
    leaders: dict[str, str] | None = None
    prompted: Estimate | None = None
    uncorrected: Uncorrected | None = None
    corrected: Uncorrected | None = None
    shape: str | None = None
    power: Estimate | None = None
    effects: list[Effect]
    terms: list[TermEstimate] = field(default_factory=list)
    timing: Timing | None = None
    spacing: list[Spacing] = field(default_factory=list)
    weights: list[Weight] = field(default_factory=list)
    cues: list[Cue] = field(default_factory=list)
    experiment: Experiment | None = None
    counts: Counts | None = None
    repeatability: Repeatability | None = None
    routine: list[DailyRoutine] = field(default_factory=list)
    comes_from: list[ComesFrom] = field(default_factory=list)
    reachable: str = HEIGHTS[-1]
    ceiling: Ceiling | None = None
    sham: Sham | None = None
    cuts: list[AtCut] = field(default_factory=list)
    switches: int
    used: int
    tested: int | None = None
    sampled: int | None = None
    tests: list[RungTest]
    holding_tests: list[RungTest] = field(default_factory=list)
    ranking: list[RuleScore]
    animals: pd.DataFrame

    @property
    def holding(self) -> bool:
        """Whether the rule and the strength describe holding back: the evidence for that is the higher."""
        return above(self.holds_back, self.evidence)

    @property
    def rung(self) -> str:
        """That of the evidence for whichever of the two they describe."""
        return self.holds_back if self.holding else self.evidence

    @property
    def own_tests(self) -> list[RungTest]:
        """The tests behind that rung."""
        return self.holding_tests if self.holding else self.tests

    @property
    def limit(self) -> str | None:
        """The highest rung that its `ceiling` allows."""
        return self.ceiling.rung if self.ceiling else None

    @property
    def fades(self) -> bool:
        """Whether the response fades, so that the strength is that at its peak."""
        return bool(self.timing and self.timing.fade)

    @property
    def curved(self) -> bool:
        """Whether the response was fitted with its `power`."""
        return self.shape not in (None, "linear")

    @property
    def parameters(self) -> dict[str, Estimate]:
        """The estimates of the rule and of the added terms, by key."""
        every = {REACH: self.reach} | {own.key: own.estimate for own in self.terms}
        return {key: value for key, value in every.items() if value}


@dataclass(frozen=True, kw_only=True)
class Prompting(Finding):
    """The findings, with the tables to draw and the fitted terms, from which rates can be computed.

    `bases` and what the log of the strength has `lost_to_routine` are for the correction.
    """

    pictures: Pictures
    law: Law
    bases: list[Basis] = field(default_factory=list)
    lost_to_routine: float = 0.0


@dataclass(frozen=True)
class KindFound:
    """What was `found` for one `kind` of switch, or the `lack` that prevented it; and warnings `said`."""

    kind: str
    found: Prompting | None
    pairs: pd.DataFrame
    block: float
    said: list[str]
    lack: str | None = None


@dataclass(frozen=True)
class Influence:
    """Starts and stops. One with too few switches is None, and the `warnings` say so.

    `block` is the seconds within which the rung `fast` compares: a cue slower than that is ruled out there.
    """

    start: Prompting | None
    stop: Prompting | None
    block: float
    warnings: list[str]

    @property
    def kinds(self) -> dict[str, Prompting]:
        """Those of `start` and `stop` that could be fitted."""
        return {name: own for name, own in (("start", self.start), ("stop", self.stop)) if own}
