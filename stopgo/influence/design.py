"""Which unknowns the model has, and which of them bear on each moment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stopgo.compiled import kernel
from stopgo.influence.covariates import Covariate, covariate_columns
from stopgo.influence.risk import AtRisk, Moments, Scales, numbered, periods_in
from stopgo.influence.skyline import Band
from stopgo.influence.terms import knot_position

# Memory bends at these quantiles of the bouts' lengths: closely at first, where it changes fastest.
_KNOT_QUANTILES = (0.02, 0.07, 0.16, 0.3, 0.5, 0.72, 0.93)
_SWITCHES_PER_KNOT = 20
_LAST_QUANTILE, _BEYOND_LAST = 0.995, 10  # a knot more, where there are so many bouts to put beyond it
_LEAST_KNOT_RATIO = 1.2
_BLOCKS_PER_SLOW_KNOT = 3  # any closer, and the slow term would take up the cascades themselves
# Between successive knots. Were they independent, a smooth cue would be shrunk away and raise the strength.
SLOW_CORRELATION = 0.8
_MOST_SLOW_KNOTS = 200  # in the longest record

# Standard deviations of logs, before the data are seen. Those of random terms are then fitted.
RANDOM = {"slow": 0.2, "animal": 0.3, "group": 0.2, "animal_strength": 0.3, "group_strength": 0.2}
# The others only keep an unknown finite where the data say nothing.
_FIXED = {
    "memory": 4.0,
    "rate_effects": 4.0,
    "strength": 5.0,
    "strength_effects": 4.0,
    "reach": 2.0,
    "power": 1.0,
}


@dataclass(frozen=True)
class Columns:
    """A sparse matrix with the same number of entries in each row: their `index` and `value`."""

    index: np.ndarray
    value: np.ndarray

    @classmethod
    def of(cls, rows: int, *entries: tuple[np.ndarray | int, np.ndarray | float]) -> "Columns":
        index, value = np.empty((rows, len(entries)), np.int32), np.empty((rows, len(entries)))
        for k, entry in enumerate(entries):
            index[:, k], value[:, k] = entry
        return cls(index, value)

    def times(self, vector: np.ndarray) -> np.ndarray:
        """A value for each row."""
        return _times(self.index, self.value, np.ascontiguousarray(vector))

    def total(self, weight: np.ndarray, size: int) -> np.ndarray:
        """The weighted sum of the rows."""
        return _total(self.index, self.value, np.ascontiguousarray(weight), size)


class Design:
    """`unknowns` has the places of each term's unknowns in one vector, with each group's own side by side."""

    def __init__(
        self,
        risk: AtRisk,
        scales: Scales,
        covariates: Sequence[Covariate] = (),
        knots: np.ndarray | None = None,
    ) -> None:
        scene = risk.scene
        self.risk, self.covariates = risk, covariates
        self.knots = _memory_knots(risk) if knots is None else knots
        self.mean_rate = risk.switched.sum() / risk.seconds.sum()
        longest = (np.diff(scene.first_frame) * scene.interval).max()
        self.slow_interval = float(max(_BLOCKS_PER_SLOW_KNOT * scales.block, longest / _MOST_SLOW_KNOTS))
        self._stretches = periods_in(scene, self.slow_interval)
        self.centre = np.average(covariate_columns(covariates, risk), axis=0, weights=risk.seconds)

        one, effects = np.ones_like(scene.size), len(self.centre)
        own = dict(zip(RANDOM, (self._stretches + 1, scene.size, one, scene.size, one), strict=True))
        shared = dict(zip(_FIXED, (len(self.knots) + 1, effects, 1, effects, 1, 1), strict=True))
        each = np.sum(list(own.values()), axis=0)
        start = np.cumsum(each) - each
        self.first = np.r_[np.repeat(start, each), np.zeros(sum(shared.values()), np.int64)]
        self.size, self.unknowns = len(self.first), {}
        for name, count in own.items():
            group, number = numbered(count)
            self.unknowns[name], start = start[group] + number, start + count
        end = each.sum()
        for name, length in shared.items():
            self.unknowns[name], end = np.arange(end, end + length), end + length

    def prior(self, spreads: dict[str, float]) -> Band:
        """The precision of the unknowns before the data, given the spreads of the random terms."""
        ridge = np.empty(self.size)
        for name, spread in (_FIXED | spreads).items():
            ridge[self.unknowns[name]] = spread**-2
        slow, below = self.unknowns["slow"], np.zeros(self.size - 1)
        later = slow[1:][np.diff(slow) == 1]  # knots that follow another of their group
        link = spreads["slow"] ** -2 * SLOW_CORRELATION / (1 - SLOW_CORRELATION**2)
        ridge[later] += link * SLOW_CORRELATION
        ridge[later - 1] += link * SLOW_CORRELATION
        below[later - 1] = -link
        return Band(ridge, below)

    def memory(self, moments: Moments) -> list[tuple[np.ndarray, np.ndarray]]:
        """Two entries a row. The last unknown is for spells whose beginning was not seen."""
        position = knot_position(self.knots, moments.age)
        known = moments.of_spell("opened") | (moments.age >= self.knots[-1])
        return _between(self.unknowns["memory"], np.where(known, position, len(self.knots)))

    def rate_columns(self, moments: Moments, slow: bool = True) -> Columns:
        """Of the log of the unprompted rate, over the mean rate."""
        entries: list[tuple[np.ndarray, np.ndarray | float]] = [
            *self.memory(moments),
            *self._who(moments, "animal", "group"),
        ]
        if slow:
            scene, group = moments.scene, moments.group
            through = (moments.at - scene.first_frame[group]) / np.diff(scene.first_frame)[group]
            before = np.cumsum(self._stretches + 1) - self._stretches - 1
            entries += _between(self.unknowns["slow"], before[group] + through * self._stretches[group])
        return Columns.of(len(moments.at), *entries, *self._effects(moments, "rate_effects"))

    def strength_columns(self, moments: Moments, individual: bool = False) -> Columns:
        """Of the log of the strength. If `individual`, animals and groups each have their own."""
        entries = self._who(moments, "animal_strength", "group_strength") if individual else []
        common = self.unknowns["strength"][0], 1.0
        return Columns.of(len(moments.at), common, *entries, *self._effects(moments, "strength_effects"))

    def _who(self, moments: Moments, animal: str, group: str) -> list[tuple[np.ndarray, float]]:
        entries = [(self.unknowns[animal][moments.animal], 1.0), (self.unknowns[group][moments.group], 1.0)]
        return entries if len(moments.scene.size) > 1 else entries[:1]

    def _effects(self, moments: Moments, name: str) -> list[tuple[int, np.ndarray]]:
        values = covariate_columns(self.covariates, moments) - self.centre
        return list(zip(self.unknowns[name], values.T, strict=True))


def _between(unknowns: np.ndarray, position: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Straight lines between successive unknowns."""
    low = np.minimum(position.astype(np.int64), len(unknowns) - 2)
    return [(unknowns[low], 1 - (position - low)), (unknowns[low + 1], position - low)]


def _memory_knots(risk: AtRisk) -> np.ndarray:
    whole = risk.switched & risk.of_spell("opened")
    lengths = risk.age[whole if whole.any() else risk.switched]
    count = int(np.clip(len(lengths) // _SWITCHES_PER_KNOT, 2, len(_KNOT_QUANTILES)))
    chosen = np.array(_KNOT_QUANTILES)[np.linspace(0, len(_KNOT_QUANTILES) - 1, count).round().astype(int)]
    # The rate of long rests often goes on falling. Without this knot, they would drag down that of the rest.
    if (1 - chosen[-1]) * len(lengths) >= _BEYOND_LAST + _SWITCHES_PER_KNOT:
        chosen = np.r_[chosen, min(_LAST_QUANTILE, 1 - _BEYOND_LAST / len(lengths))]
    ages = np.quantile(lengths, chosen)
    knots = [ages[0] / 2]  # lets the rate fall away where no bout is short enough to be seen
    for age in ages:
        if age > _LEAST_KNOT_RATIO * knots[-1]:
            knots.append(age)
    return np.array(knots)


@kernel
def _times(index: np.ndarray, value: np.ndarray, vector: np.ndarray) -> np.ndarray:
    result = np.zeros(len(index))
    for row in range(len(index)):
        total = 0.0
        for k in range(index.shape[1]):
            total += value[row, k] * vector[np.uint32(index[row, k])]
        result[row] = total
    return result


@kernel
def _total(index: np.ndarray, value: np.ndarray, weight: np.ndarray, size: int) -> np.ndarray:
    result = np.zeros(size)
    for row in range(len(index)):
        for k in range(index.shape[1]):
            result[np.uint32(index[row, k])] += value[row, k] * weight[row]
    return result
