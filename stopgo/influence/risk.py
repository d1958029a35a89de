"""The table of time at risk: every switch, and a sample of the moments at which one could have happened."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from stopgo.influence.scene import Scene
from stopgo.influence.view import View
from stopgo.progress import check_cancelled
from stopgo.record.day import DAY, HOUR

# Sampling adds a few per cent to a variance. Where switches abound, speed is worth a little more.
MOMENTS_PER_SWITCH, _FEWEST_PER_SWITCH, _AMPLE_MOMENTS = 14, 7, 40_000
# The same for the fit to every switch of a very large study, where time is worth more still.
_FEWEST_IN_WHOLE, _AMPLE_IN_WHOLE = 2, 1_000_000
# These two bound what is held at once, whatever the size of the study.
MOST_MOMENTS = 200_000
MOST_SIGHTINGS = 16_000_000  # moments times the size of the largest group
_MOST_UNPLACED = 5_000_000  # the same for a sample with no positions, which has far less to choose between

BOUTS_PER_BLOCK = 5  # a block must hold a few bouts, or nothing in it can be compared
_LEAST_WINDOWS_PER_BLOCK = 10  # and be long beside the errors of timing
BLOCKS_PER_SPAN = 3  # also between knots of the slow term: any closer, and it would take up the cascades
# Shorter spans make up the first, which a standard error needs; more than the second would only cost time.
_FEWEST_SPANS, _MOST_SPANS = 40, 400
_NEAR_A_SWITCH = 1 / 8  # of a block: under one bout, in which a cascade passes on


@dataclass(frozen=True)
class Scales:
    """Seconds. Within a `block` a slow cue is about constant; two `span`s are taken as independent."""

    block: float
    span: float

    @property
    def bout(self) -> float:
        """By default, one median walk or rest: the time within which a switch is passed on."""
        return self.block / BOUTS_PER_BLOCK


def find_scales(scene: Scene, block: float | None = None) -> Scales:
    """From the median length of rests or of walks, whichever is shorter, unless `block` is given."""
    spells = scene.spells
    seconds = (spells["end"] - spells["begin"]) * scene.interval[scene.group_of(spells["animal"].to_numpy())]
    if block is None:
        bouts = seconds[spells["closed"]].groupby(spells["moving"]).median()
        block = float(np.fmax(BOUTS_PER_BLOCK * bouts.min(), _LEAST_WINDOWS_PER_BLOCK * scene.window))
    total = float(np.diff(scene.first_frame) @ scene.interval)
    span = np.clip(total / _FEWEST_SPANS, block, BLOCKS_PER_SPAN * block)
    return Scales(block, float(max(span, total / _MOST_SPANS)))


def period(scene: Scene, at: np.ndarray, seconds: float) -> np.ndarray:
    """Number the moments by periods of about `seconds`, which divide each group's record evenly."""
    group, frames = scene.group[at.astype(np.int64)], np.diff(scene.first_frame)
    count = periods_in(scene, seconds)
    within = (at - scene.first_frame[group]) / frames[group] * count[group]
    return (np.cumsum(count) - count)[group] + within.astype(np.int64)


def periods_in(scene: Scene, seconds: float) -> np.ndarray:
    """How many periods each group has."""
    return np.maximum(1, _whole(np.diff(scene.first_frame) * scene.interval / seconds))


def _whole(count: np.ndarray) -> np.ndarray:
    """Rounded, but a half always down: exact halves would fall either way with the unit of time."""
    return np.floor(count + 0.499).astype(np.int64)


@dataclass(frozen=True)
class Moments:
    """Animals in the state `moving`, each in its row `spell` of the scene's spells, `at` a moment.

    `switched` marks those that then left it.
    """

    scene: Scene
    moving: bool
    spell: np.ndarray
    at: np.ndarray
    switched: np.ndarray

    @property
    def plural(self) -> str:
        """What a warning calls these switches."""
        return self.scene.plural("stop" if self.moving else "start")

    def of_spell(self, column: str) -> np.ndarray:
        """A column of the spells, for each moment."""
        return self.scene.spells[column].to_numpy()[self.spell]

    @cached_property
    def animal(self) -> np.ndarray:
        return self.of_spell("animal")

    @cached_property
    def individual(self) -> np.ndarray:
        return self.scene.individual[self.animal]

    @cached_property
    def group(self) -> np.ndarray:
        return self.scene.group_of(self.animal)

    @cached_property
    def age(self) -> np.ndarray:
        """Seconds since the spell began. Unless a switch opened it, the true age is greater."""
        return (self.at - self.of_spell("begin")) * self.scene.interval[self.group]

    @cached_property
    def hour(self) -> np.ndarray:
        """Of the day, from 0 up to 24."""
        return self.scene.local(self.at) % DAY / HOUR

    @cached_property
    def placed(self) -> np.ndarray:
        """When its position is taken: half a window earlier, so that the switch itself has not moved it."""
        lag = self.scene.smoothing / 2 / self.scene.interval[self.group]
        return np.maximum(self.at - lag, self.of_spell("appeared"))

    @cached_property
    def view(self) -> View:
        return self.view_of(slice(None))

    def view_of(self, rows: np.ndarray | slice) -> View:
        """One that stands is still where it was, and sees the others where they are now."""
        at, placed = self.at[rows], self.placed[rows]
        return self.scene.view(self.animal[rows], at, self.moving, placed, placed if self.moving else at)


@dataclass(frozen=True)
class AtRisk(Moments):
    """A moment stands for `seconds` of time at risk, and a switch for none. `span` numbers its span.

    `kept` is the chance with which each spell was taken: 1, unless the study is very large.
    """

    seconds: np.ndarray
    span: np.ndarray
    kept: float


def centiles(values: np.ndarray, seconds: np.ndarray, which: Sequence[float]) -> np.ndarray:
    """Of a measure over the time at risk, where it is known."""
    known = np.isfinite(values) & (seconds > 0)
    if not known.any():
        return np.zeros(len(which))
    order = np.argsort(values[known], kind="stable")
    passed = np.cumsum(seconds[known][order])
    return values[known][order][np.searchsorted(passed, np.array(which) / 100 * passed[-1])].astype(float)


def most_moments(scene: Scene) -> int:
    """How many moments may be viewed at once."""
    return min(MOST_MOMENTS, MOST_SIGHTINGS // int(scene.size.max()))


def spells_in(scene: Scene, moving: bool) -> pd.DataFrame:
    """The rests or the walks, with their row numbers as the index."""
    return scene.spells[scene.spells["moving"] == moving]


def time_at_risk(
    scene: Scene,
    moving: bool,
    scales: Scales,
    rng: np.random.Generator,
    whole: bool = False,
    rough: bool = False,
) -> AtRisk:
    """All of it if that can be held at once, or is wanted `whole`. Else spells from all over the record.

    A `rough` one has the fewest moments, however few the switches.
    """
    spells = spells_in(scene, moving)
    each = np.clip(_AMPLE_MOMENTS / spells["closed"].sum(), _FEWEST_PER_SWITCH, MOMENTS_PER_SWITCH)
    each = _FEWEST_PER_SWITCH if rough else each
    most = most_moments(scene) if scene.placed else min(MOST_MOMENTS, _MOST_UNPLACED // scene.size.max())
    kept = 1.0 if whole else min(1.0, most / _moments_in(spells, each))
    if kept < 1:
        spells = spells[rng.random(len(spells)) < kept]
    risk = _at_risk(scene, spells, moving, each, _density(scene, scales), scales, rng)
    return replace(risk, span=np.unique(risk.span, return_inverse=True)[1], kept=float(kept))


def all_time_at_risk(
    scene: Scene, moving: bool, scales: Scales, rng: np.random.Generator
) -> Iterator[AtRisk]:
    """Every switch, in parts that can each be held. Their spans are numbered alike."""
    spells, density = spells_in(scene, moving), _density(scene, scales)
    each = np.clip(_AMPLE_IN_WHOLE / spells["closed"].sum(), _FEWEST_IN_WHOLE, _FEWEST_PER_SWITCH)
    parts = int(np.ceil(_moments_in(spells, each) / most_moments(scene)))
    for part in range(parts):
        yield _at_risk(scene, spells.iloc[part::parts], moving, each, density, scales, rng)


def first_chance(scene: Scene, spells: pd.DataFrame) -> np.ndarray:
    """When each spell could first be seen to end. Under scans, that is from the first one that shows it."""
    begin = spells["begin"].to_numpy()
    return np.where(scene.scanned[scene.group_of(spells["animal"].to_numpy())], np.ceil(begin), begin)


def between_scans(scene: Scene, at: np.ndarray) -> np.ndarray:
    """Under scans, moments go where switches are put, and so see what those see: the scan before."""
    return np.where(scene.scanned[scene.group[at.astype(np.int64)]], np.ceil(at) - 0.5, at)


def _moments_in(spells: pd.DataFrame, each: float) -> float:
    return float(each * spells["closed"].sum() + 2 * len(spells))


def _at_risk(
    scene: Scene,
    spells: pd.DataFrame,
    moving: bool,
    each: float,
    density: np.ndarray,
    scales: Scales,
    rng: np.random.Generator,
) -> AtRisk:
    """Moments are drawn more densely where the group is busy, and then stand for less time: no bias.

    Half of the interval in which a scanned animal switched counts as at risk. To second order, that gives the
    likelihood of a switch at an unknown time within it.
    """
    check_cancelled()
    spells = spells[first_chance(scene, spells) < spells["end"]]
    begin, end, closed = first_chance(scene, spells), spells["end"].to_numpy(), spells["closed"].to_numpy()
    frames, effort = np.arange(len(density) + 1), np.r_[0, np.cumsum(density)]
    low, high = np.interp(begin, frames, effort), np.interp(end, frames, effort)
    count = 1 + ((high - low) / (high - low).sum() * each * closed.sum()).astype(np.int64)
    row, place = spread_evenly(count, rng)
    at = np.interp(low[row] + place * (high - low)[row], effort, frames)
    at = between_scans(scene, at.clip(np.nextafter(begin, np.inf)[row], end[row]))
    frame = at.astype(np.int64)
    seconds = ((high - low) / count)[row] / density[frame] * scene.interval[scene.group[frame]]
    at, index = np.r_[at, end[closed]], spells.index.to_numpy()
    return AtRisk(
        scene,
        moving,
        spell=np.r_[index[row], index[closed]],
        at=at,
        switched=np.arange(len(at)) >= len(row),
        seconds=np.r_[seconds, np.zeros(closed.sum())],
        span=period(scene, at, scales.span),
        kept=1.0,
    )


def spread_evenly(count: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """For each item, `count` evenly spaced places in (0, 1) from a random start: the item, and the place."""
    item, number = numbered(count)
    return item, (number + rng.random(len(count))[item]) / count[item]


def numbered(count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each item `count` times over, and 0, 1, 2... within each."""
    item = np.repeat(np.arange(len(count)), count)
    return item, np.arange(len(item)) - (np.cumsum(count) - count)[item]


def _density(scene: Scene, scales: Scales) -> np.ndarray:
    """Half of the effort goes evenly to all frames, and half to those near a switch."""
    busy = np.bincount(scene.switches["at"].to_numpy().astype(np.int64), minlength=len(scene.time))
    # A block may outlast the record, and then every frame is near every switch.
    each_side = int(_whole(np.minimum(_NEAR_A_SWITCH * scales.block / np.median(scene.interval), len(busy))))
    near = uniform_filter1d(busy.astype(float), 2 * each_side + 1)
    return 1 + near / near.mean()
