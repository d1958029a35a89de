"""The fitted herd with no space, logged as the study was: by bouts or by scans, and with its gaps."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stopgo.influence.herd.model import Herd, Movement
from stopgo.influence.herd.observer import Observer, Sighting
from stopgo.influence.herd.simulation import Run, simulate_herd
from stopgo.observation.stretches import sample_stretches, unbroken_stretches
from stopgo.observation.tracker import beginning
from stopgo.record.group import UNKNOWN, Group, Switches
from stopgo.record.record import Record

# These two bound the time that a simulated study takes. Its states cost far less than fixes do.
_MOST_STATES, _MOST_SWITCHES = 1_500_000, 24_000


class LogObserver(Observer):
    """Any positions are those of the real animals, played again."""

    def __init__(self, record: Record, seed: int = 1) -> None:
        every = unbroken_stretches(record, None)
        states, switches = np.sum([(own.state.size, len(own.switches.time)) for own in every], axis=0)
        room = min(_MOST_STATES, int(states * _MOST_SWITCHES / max(1, switches)))
        super().__init__(every, sample_stretches(every, seed, room))

    def movement(self) -> Movement:
        return Movement.none()

    def observe(self, herd: Herd, rng: np.random.Generator) -> Sighting:
        runs = [(real, self._run(real, herd, rng)) for real in self.stretches]
        switches, prompted = np.sum([run.counts(len(real.ids)) for real, run in runs], axis=0)
        sighting = Sighting([_logged(*each) for each in runs], prompted / np.maximum(switches, 1))
        if self.repeated == 1 or any(real.size > len(real.ids) for real in self.stretches):
            return sighting
        exact = [_logged(replace(real, scanned=False), run) for real, run in runs]
        return replace(sighting, exact=exact, slow=np.hstack([run.slow for _, run in runs]))

    def repeat(
        self, real: Group, herd: Herd, rng: np.random.Generator, slow_seed: int | None = None
    ) -> tuple[Group, np.ndarray]:
        run = self._run(real, herd, rng, slow_seed)
        return _logged(real, run), run.counts(len(real.ids))

    def _run(self, real: Group, herd: Herd, rng: np.random.Generator, slow_seed: int | None = None) -> Run:
        place, inside = beginning(real, np.broadcast_to(0j, real.state.shape), rng)
        herd, frames = herd.in_group(real.name).of(real.members, real.size, rng), len(real.time)
        played = _played(real, rng) if real.positions else None
        return simulate_herd(
            herd, place, inside, frames, real.interval, rng, 1, None, slow_seed, real.time[0], played
        )


def _played(real: Group, rng: np.random.Generator) -> np.ndarray:
    """Each stays where it was last seen. One that never was keeps beside one that was."""
    x, y = (pd.DataFrame(real.matrix(axis)).ffill().bfill().to_numpy() for axis in "xy")
    place = x + 1j * y
    known = np.flatnonzero(np.isfinite(place[0]))
    if not len(known):
        return np.zeros((len(place), real.size), complex)
    like = rng.choice(known, real.size)
    like[known] = known
    return place[:, like]


def _logged(real: Group, run: Run) -> Group:
    """The run, with the real stretch's animals, gaps and way of timing."""
    inside = run.walking[:, : len(real.ids)]
    if real.scanned:
        frame, column = np.nonzero(inside[1:] != inside[:-1])
        switches = Switches(real.time[frame] + real.interval / 2, column, inside[frame + 1, column])
    else:
        switches = run.timed._replace(time=real.time[0] + run.timed.time)
        switches = switches.only((switches.column < len(real.ids)) & (switches.time < real.time[-1]))
    return real.with_states(np.where(real.state == UNKNOWN, np.int8(UNKNOWN), inside), switches)
