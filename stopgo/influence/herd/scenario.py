"""Stretches to repeat that differ from the real one in who is there."""

from dataclasses import replace

import numpy as np

from stopgo.errors import InputError
from stopgo.influence.herd.model import Herd
from stopgo.influence.terms.share import own_weights
from stopgo.record.group import Group, Switches


def without_animal(real: Group, name: str) -> Group:
    """The others keep their own habits. If it was the leader, nobody takes its place."""
    if len(real.ids) < 3:
        raise InputError(f"Without '{name}' only one tracked animal is left, and that is no herd.")
    rest = real.part(0, len(real.time), np.flatnonzero(np.array(real.ids) != name))
    return replace(rest, true_size=real.size - 1)


def resized(real: Group, size: int, herd: Herd, rng: np.random.Generator) -> tuple[Group, Herd]:
    """A group of `size`, all tracked, and its laws. Animals are dropped at random, but never a leader, or
    strangers are added, each of whom begins where a real one did.
    """
    leads = np.any(
        [own_weights(law.rule.terms if law.rule else (), real.members) > 1 for law in herd.laws.values()],
        axis=0,
    )
    kept = np.sort(np.argsort(rng.random(len(real.ids)) - leads)[:size])
    columns = np.r_[kept, rng.choice(kept, size - len(kept))]
    group = replace(real, switches=Switches()).part(0, len(real.time), columns)
    group = replace(group, members=np.arange(size), true_size=size)
    return group, herd.of(real.members[kept], size, rng, len(real.ids))
