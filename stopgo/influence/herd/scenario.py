"""Records to repeat that differ from the real one in who is there."""

from dataclasses import replace

import numpy as np

from stopgo.errors import InputError
from stopgo.influence.herd.model import Herd
from stopgo.influence.herd.observer import Record


def without_animal(real: Record, name: str) -> Record:
    """The others keep their own habits. If it was the leader, nobody takes its place."""
    if len(real.ids) < 3:
        raise InputError(f"Without '{name}' only one tracked animal is left, and that is no herd.")
    return _with_columns(real, np.flatnonzero(np.array(real.ids) != name), real.size - 1)


def resized(real: Record, size: int, herd: Herd, rng: np.random.Generator) -> tuple[Record, Herd]:
    """A group of `size`, all tracked, and its laws. Animals are dropped at random, but never a leader, or
    strangers are added, each of whom begins where a real one did.
    """
    sways = [law.rule.sway for law in herd.laws.values() if law.rule and law.rule.sway is not None]
    leads = np.any([sway[real.animals] > 1 for sway in sways], axis=0) if sways else 0
    kept = np.sort(np.argsort(rng.random(len(real.ids)) - leads)[:size])
    record = _with_columns(real, np.r_[kept, rng.choice(kept, size - len(kept))], size)
    return replace(record, animals=np.arange(size)), herd.of(real.animals[kept], size, rng, len(real.ids))


def _with_columns(real: Record, columns: np.ndarray, size: int) -> Record:
    ids = [real.ids[column] for column in columns]
    place, state = real.place[:, columns], real.state[:, columns]
    return replace(real, ids=ids, animals=real.animals[columns], size=size, place=place, state=state)
