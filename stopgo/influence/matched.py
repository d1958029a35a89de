"""Each switch beside others that might have happened: in its own block of time, or at its own instant."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stopgo.influence.fit import LONGEST_STEP, MOST_STEPS
from stopgo.influence.risk import (
    Moments,
    Scales,
    between_scans,
    first_chance,
    most_moments,
    numbered,
    spells_in,
    spread_evenly,
)
from stopgo.influence.scene import Scene
from stopgo.influence.view import View
from stopgo.record.lookup import last_before

MOMENTS_PER_BLOCK = 10  # beside each switch: they then give nine tenths of what all would
MOST_RIVALS = 15  # a random few of a large herd tell nearly as much as all
_TOLERANCE = 1e-10  # tight, since the test takes the score of these columns for 0


@dataclass(frozen=True)
class Matched(Moments):
    """Sets of moments. Each begins with its switch, and `number` says which set a moment is in."""

    number: np.ndarray

    def total(self, values: np.ndarray) -> np.ndarray:
        """Over each set."""
        return np.add.reduceat(values, np.flatnonzero(self.switched), axis=0)

    def chances(self, weight: np.ndarray) -> np.ndarray:
        """Weights as shares of their set."""
        return weight / self.total(weight)[self.number]

    def centred(self, values: np.ndarray, chances: np.ndarray) -> np.ndarray:
        """Columns less their expectation in the set."""
        return values - self.total(chances[:, None] * values)[self.number]


def switch_batches(scene: Scene, moving: bool, matches: int) -> list[pd.DataFrame]:
    """The spells that end in a switch, dealt into lots that can be held with so many `matches` each."""
    spells = spells_in(scene, moving)
    closed = spells[spells["closed"]]
    lots = max(1, -(-len(closed) // (most_moments(scene) // (matches + 1))))
    return [closed.iloc[lot::lots] for lot in range(lots)]


def same_block(
    scene: Scene, moving: bool, scales: Scales, rng: np.random.Generator, switches: pd.DataFrame | None = None
) -> Matched:
    """Each switch, or each of a lot of `switches`, with the same animal's time at risk in the same block."""
    spells = spells_in(scene, moving)
    switches = spells[spells["closed"]] if switches is None else switches
    animal, at = switches["animal"].to_numpy(), switches["end"].to_numpy()
    opens, closes = _block(scene, at, scales)
    # Laid end to end, the spells make one clock of time at risk.
    owner, begin, end = spells["animal"].to_numpy(), first_chance(scene, spells), spells["end"].to_numpy()
    # Under scans, the whole interval in which an animal switched was a chance to.
    lasts = np.where(scene.scanned[scene.group_of(owner)], np.ceil(end), end) - begin
    before = np.cumsum(lasts) - lasts

    def clock(moment: np.ndarray) -> np.ndarray:
        row = last_before(owner, begin, animal, moment)
        row = np.where(row >= 0, row, np.searchsorted(owner, animal))  # its first, if none has begun
        return before[row] + (moment - begin[row]).clip(0, lasts[row])

    low, high = clock(opens), clock(closes)
    number, place = spread_evenly(np.full(len(at), MOMENTS_PER_BLOCK), rng)
    reading = low[number] + place * (high - low)[number]
    row = np.searchsorted(before, reading, side="right") - 1
    moment = np.maximum(begin[row] + reading - before[row], np.nextafter(begin[row], np.inf))
    moment = between_scans(scene, moment)
    valid = (high > low)[number] & (owner[row] == animal[number])
    return _sets(scene, moving, switches, number[valid], spells.index.to_numpy()[row[valid]], moment[valid])


def held_still(sets: Matched, scales: Scales) -> View:
    """The view from sets in one block, in which nothing changes but the others' states.

    A walk that ends among resting animals, as on a patch of food, would otherwise pass for imitation. The
    positions are from before the block, so that they no longer tell who is about to switch.
    """
    scene, switch = sets.scene, np.flatnonzero(sets.switched)[sets.number]
    placed = blocks_of(sets, scales)[sets.number] - scales.block / 2 / scene.interval[sets.group]
    placed = np.maximum(placed, sets.of_spell("appeared")[switch])
    # Switches are timed to favoured parts of a frame, so all of a set look at the same part.
    at = np.where(scene.timed(sets.group), sets.at, sets.at[switch] + np.rint(sets.at - sets.at[switch]))
    at += at <= scene.first_frame[sets.group]
    return scene.view(sets.animal, at, sets.moving, placed, placed)


def same_instant(
    scene: Scene,
    moving: bool,
    rng: np.random.Generator,
    most_rivals: int = MOST_RIVALS,
    switches: pd.DataFrame | None = None,
) -> Matched:
    """Each switch, or each of a lot of `switches`, with the others of the group that were at risk then."""
    spells = spells_in(scene, moving)
    switches = spells[spells["closed"]] if switches is None else switches
    animal, at = switches["animal"].to_numpy(), switches["end"].to_numpy()
    group = scene.group_of(animal)
    number, member = numbered(scene.size[group])
    rival = scene.first_animal[group][number] + member
    row = last_before(spells["animal"].to_numpy(), spells["begin"].to_numpy(), rival, at[number])
    at_risk = (row >= 0) & (spells["end"].to_numpy()[row] >= at[number])
    chosen = np.flatnonzero(at_risk & (rival != animal[number]))
    chosen = chosen[np.argsort(number[chosen] + rng.random(len(chosen)))]
    chosen = chosen[numbered(np.bincount(number[chosen]))[1] < most_rivals]
    return _sets(
        scene, moving, switches, number[chosen], spells.index.to_numpy()[row[chosen]], at[number[chosen]]
    )


def blocks_of(sets: Matched, scales: Scales) -> np.ndarray:
    """For each set, the moment at which its block opens."""
    return _block(sets.scene, sets.at[sets.switched], scales)[0]


def _block(scene: Scene, at: np.ndarray, scales: Scales) -> tuple[np.ndarray, np.ndarray]:
    """When the block of each moment opens and closes. None reaches across a break in the record."""
    record = np.searchsorted(scene.records, at, side="right")
    zero, length = scene.records[record - 1], scales.block / scene.interval[scene.group[at.astype(np.int64)]]
    opens = zero + (at - zero) // length * length
    return opens, np.minimum(opens + length, scene.records[record])


def fit_matched(
    sets: Matched, columns: np.ndarray, offset: np.ndarray, ridge: float = 0.0
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Cox's partial likelihood: the coefficients, their information, and each moment's chance in its set."""

    def evaluate(values: np.ndarray) -> tuple[float, np.ndarray]:
        chances = sets.chances(np.exp(offset + columns @ values))
        return np.log(chances[sets.switched]).sum() - ridge * values @ values / 2, chances

    values = np.zeros(columns.shape[1])
    objective, chances = evaluate(values)
    for _ in range(MOST_STEPS):
        weighted = chances[:, None] * columns
        means = sets.total(weighted)
        information = columns.T @ weighted - means.T @ means + ridge * np.eye(len(values))
        slope = (sets.switched - chances) @ columns - ridge * values
        step = np.linalg.solve(information, slope)
        if slope @ step < _TOLERANCE:
            break
        step /= max(1, np.abs(step).max() / LONGEST_STEP)
        while (trial := evaluate(values + step))[0] < objective - _TOLERANCE:
            step /= 2
        values, (objective, chances) = values + step, trial
    return values, information, chances


def _sets(
    scene: Scene, moving: bool, switches: pd.DataFrame, number: np.ndarray, spell: np.ndarray, at: np.ndarray
) -> Matched:
    """Put each switch before its matches. One without any tells nothing."""
    matched = np.unique(number)
    number = np.r_[np.arange(len(matched)), np.searchsorted(matched, number)]
    order = np.argsort(number, kind="stable")
    spell, at = (
        np.r_[switches.index.to_numpy()[matched], spell],
        np.r_[switches["end"].to_numpy()[matched], at],
    )
    return Matched(scene, moving, spell[order], at[order], order < len(matched), number[order])
