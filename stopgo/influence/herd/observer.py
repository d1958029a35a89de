"""The study's own way of seeing: its groups and records, its gaps and noise, and its cut into states."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.influence.herd.model import Herd, Twins
from stopgo.influence.herd.simulation import NORMALS, simulate_herd, with_noise
from stopgo.influence.scene import UNKNOWN, Scene, make_scene
from stopgo.tracks.gait import Gait
from stopgo.tracks.groups import run_bounds
from stopgo.tracks.states import segment

# These two bound the time that a simulated study takes, whatever the size of the real one.
MOST_FIXES = 300_000
_MOST_RECORDS = 60
MOST_SIGHTINGS = 40_000  # of one animal by another, in each record
_SHOWN_FIXES, _SHOWN_FRAMES = 20_000, 1800  # of the herd that is played on the page
_FEWEST_WINDOWS = 10  # a shorter record shows little but how it began
_LEAST_SEEN = 0.6  # with less, animals come and go, and it would be wrong to simulate them all as there
_CROSSINGS = 8  # animals that walk so many times the width of their range are taken to be fenced in


@dataclass(frozen=True)
class Record:
    """An unbroken run of one group's frames, real or simulated. `place` and `state` are frames by animals.

    `animals` numbers them in the scene, and the group has `size` with those that are not tracked.
    Switch k is that of column `who[k]` into the state `entered[k]`, at the fractional `frame[k]`.
    """

    group: str
    ids: list[str]
    animals: np.ndarray
    size: int
    time: np.ndarray
    interval: float
    walls: np.ndarray | None
    place: np.ndarray
    state: np.ndarray
    frame: np.ndarray
    who: np.ndarray
    entered: np.ndarray

    def sample(self) -> tuple[np.ndarray, np.ndarray]:
        """Frames and columns, spread evenly over the record."""
        frames, size = self.state.shape
        count = max(1, min(frames * size // _FEWEST_WINDOWS, MOST_SIGHTINGS // size))
        return np.linspace(0, frames - 1, count).astype(int), np.arange(count) % size

    def apart(self, frame: np.ndarray, who: np.ndarray) -> np.ndarray:
        """From each of these animals to every other; infinite if either is unseen."""
        offset = self.place[frame] - self.place[frame, who][:, None]
        apart = np.sqrt(offset.real**2 + offset.imag**2)
        apart[np.isnan(apart)] = apart[np.arange(len(who)), who] = np.inf
        return apart


@dataclass(frozen=True)
class Sighting:
    """A simulated study as it was seen, and the true share of its starts and stops that was `prompted`."""

    records: list[Record]
    prompted: np.ndarray


class HerdObserver:
    """Repeats a study's `records` with any herd, each from its real first frame. A large study is sampled.

    `noise` is as `with_noise` takes it, and `sizes` has the true size of groups that are not all tracked.
    With a `group`, only that one is repeated.
    """

    def __init__(
        self,
        scene: Scene,
        gait: Gait,
        noise: np.ndarray,
        sizes: Mapping[str, int],
        seed: int = 1,
        group: str | None = None,
    ) -> None:
        self.gait, self.noise = gait, noise.reshape(-1, 2)
        every = [record for record in _records(scene, sizes) if group in (None, record.group)]
        if not every:
            raise NotEstimable("No unbroken record of two or more animals is long enough to simulate.")
        fixes = sum(record.state.size for record in every)
        if (seen := sum(np.sum(record.state != UNKNOWN) for record in every) / fixes) < _LEAST_SEEN:
            raise NotEstimable(
                f"An animal is seen for only {seen:.0%} of its group's record, and a herd whose members come "
                "and go is not simulated."
            )
        self.groups = _groups(every)
        chosen, room = {}, MOST_FIXES
        for k in np.random.default_rng(seed).permutation(len(every))[:_MOST_RECORDS]:
            frames = room // every[k].size
            if frames >= len(every[k].time) or room > MOST_FIXES / 2:
                chosen[k] = _head(every[k], max(frames, 2))
                room -= len(chosen[k].time) * every[k].size
        self.records = [chosen[k] for k in sorted(chosen)]

    def observe(self, herd: Herd, rng: np.random.Generator) -> Sighting:
        """One simulated study, as this one's pipeline would have seen it."""
        records, counts = zip(*(self.repeat(record, herd, rng) for record in self.records), strict=True)
        switches, prompted = np.sum(counts, axis=0)
        return Sighting(list(records), prompted / np.maximum(switches, 1))

    def twins(self, herd: Herd, rng: np.random.Generator) -> Twins:
        """The beginning of the largest record, and its first simulation: none is picked for its looks."""
        real = max(self.records, key=lambda record: record.state.size)
        real = _head(real, max(2, min(_SHOWN_FRAMES, _SHOWN_FIXES // len(real.ids))))
        shown = [
            np.array([own.place.real, own.place.imag, np.where(own.state == UNKNOWN, np.nan, own.state)])
            for own in (real, self.repeat(real, herd, rng)[0])
        ]
        return Twins(real.group, real.ids, float(real.time[0]), real.interval, *shown)

    def repeat(
        self, real: Record, herd: Herd, rng: np.random.Generator, slow_seed: int | None = None
    ) -> tuple[Record, np.ndarray]:
        """One record, and the true counts of switches and of prompted switches, by kind."""
        frames, tracked = real.state.shape
        place, walking, course = _beginning(real, rng)
        group = herd.of(real.animals, real.size, rng)
        run = simulate_herd(group, place, walking, frames, real.interval, rng, course, real.walls, slow_seed)
        place = with_noise(run.place[:, :tracked], self.noise, real.interval, rng)
        unseen = real.state == UNKNOWN
        place[unseen] = complex(np.nan, np.nan)
        state, frame, who, entered = segment(
            place.real.copy(),
            place.imag.copy(),
            np.array([[0, frames]]),
            real.interval,
            self.gait,
            np.where(unseen, np.nan, run.walking[:, :tracked]) if self.gait.scored else None,
            self.gait.cuts(real.group, real.ids),
        )
        counts = np.array([run.switches, run.prompted])[:, :, :tracked].sum(axis=2)
        return replace(real, place=place, state=state, frame=frame, who=who, entered=entered), counts


def scene_of(records: list[Record], smoothing: float) -> Scene:
    """For the fit. Records of one group are joined again, and its animals keep their order."""
    tracks, switches = [], []
    names = list(dict.fromkeys(record.group for record in records))
    ids = pd.Index(list(dict.fromkeys(name for record in records for name in record.ids)))
    for number, name in enumerate(names):
        own = [record for record in records if record.group == name]
        members = dict(sorted(pair for r in own for pair in zip(r.animals, r.ids, strict=True)))
        codes = ids.get_indexer(list(members.values()))
        for record in own:
            shape, columns = (len(record.time), len(members)), np.searchsorted(list(members), record.animals)
            place, moving = np.full(shape, complex(np.nan, np.nan)), np.full(shape, np.nan)
            place[:, columns] = record.place
            moving[:, columns] = np.where(record.state == UNKNOWN, np.nan, record.state)
            who, time = np.tile(codes, shape[0]), record.time.repeat(shape[1])
            tracks.append((np.full(len(who), number), who, time, place.ravel(), moving.ravel()))
            when = np.interp(record.frame, np.arange(shape[0]), record.time)
            switches.append((np.full(len(when), number), codes[columns][record.who], when, record.entered))

    def table(group: np.ndarray, who: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
        labels = {"group": pd.Categorical.from_codes(group, names), "id": pd.Categorical.from_codes(who, ids)}
        return pd.DataFrame(labels | columns, copy=False)

    group, who, time, place, moving = map(np.concatenate, zip(*tracks, strict=True))
    fixes = table(group, who, time=time, x=place.real, y=place.imag, moving=moving)
    group, who, time, moving = map(np.concatenate, zip(*switches, strict=True))
    return make_scene(fixes, table(group, who, time=time, moving=moving), smoothing)


def _records(scene: Scene, sizes: Mapping[str, int]) -> Iterator[Record]:
    at, animal, entered = (scene.switches[key].to_numpy() for key in ("at", "animal", "moving"))
    names, ids = (scene.animals[key].to_numpy(object) for key in ("group", "id"))
    for number, size in enumerate(scene.size):
        fixes, zero = slice(*scene.first_fix[number : number + 2]), scene.first_frame[number]
        place, state = (values[fixes].reshape(-1, size) for values in (scene.position, scene.state))
        time, interval = scene.time[zero : zero + len(place)], float(scene.interval[number])
        window = max(1, round(scene.smoothing / interval))
        name, walls = str(names[scene.first_animal[number]]), _walls(place, state, window)
        for first, last in run_bounds(np.diff(time) > 1.5 * interval):
            columns = np.flatnonzero((state[first:last] != UNKNOWN).any(axis=0))
            if len(columns) < 2 or last - first < _FEWEST_WINDOWS * window:
                continue
            animals, own = columns + scene.first_animal[number], state[first:last, columns]
            within = slice(*np.searchsorted(at, [zero + first, zero + last - 1]))
            yield Record(
                group=name,
                ids=list(ids[animals]),
                animals=animals,
                size=max(len(columns), sizes.get(name, 0)),
                time=time[first:last],
                interval=interval,
                walls=walls,
                place=np.where(own == UNKNOWN, complex(np.nan, np.nan), place[first:last, columns]),
                state=own,
                frame=at[within] - zero - first,
                who=np.searchsorted(animals, animal[within]),
                entered=entered[within],
            )


def _groups(records: list[Record]) -> pd.DataFrame:
    """A square pen has the mean width of the real outline."""
    rows = [
        (
            r.group,
            r.size,
            len(r.ids),
            len(r.time) * r.interval,
            r.interval,
            np.nan if r.walls is None else r.walls.mean() * np.pi / 2,
        )
        for r in records
    ]
    how = {"size": "max", "tracked": "max", "duration": "sum", "interval": "first", "pen": "first"}
    return pd.DataFrame(rows, columns=["group", *how]).groupby("group").agg(how).reset_index(drop=True)


def _walls(place: np.ndarray, state: np.ndarray, window: int) -> np.ndarray | None:
    """The outline of all places visited, if the animals crossed it too often to have been free."""
    place, state = place[::window], state[::window]
    visited = place[state != UNKNOWN]
    if not len(visited):
        return None
    walls = np.array([(visited * np.conj(normal)).real.max() for normal in NORMALS])
    width = (walls + np.roll(walls, len(walls) // 2)).max()
    walked = np.nansum(np.abs(np.diff(place, axis=0))[state[1:] == 1]) / place.shape[1]
    return walls if walked > _CROSSINGS * width else None


def _head(record: Record, frames: int) -> Record:
    by_frame = {name: getattr(record, name)[:frames] for name in ("time", "place", "state")}
    kept = record.frame < frames - 1
    by_switch = {name: getattr(record, name)[kept] for name in ("frame", "who", "entered")}
    return replace(record, **by_frame, **by_switch)


def _beginning(real: Record, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, complex]:
    """Places, states and course. One that was not yet seen, or never is, begins between two that were."""
    frame = int(np.argmax((real.state != UNKNOWN).any(axis=1)))
    known = np.flatnonzero(real.state[frame] != UNKNOWN)
    one, other = rng.choice(known, (2, real.size))
    one[known] = other[known] = known
    place = real.place[frame, one] + rng.random(real.size) * (
        real.place[frame, other] - real.place[frame, one]
    )
    # The course is that of the first walking: as many steps as it takes to outweigh a stray one.
    steps = np.diff(real.place, axis=0)[(real.state[1:] == 1) & (real.state[:-1] == 1)]
    course = steps[: _FEWEST_WINDOWS * len(known)].sum()
    return place, real.state[frame, one] == 1, course / abs(course) if course else 1
