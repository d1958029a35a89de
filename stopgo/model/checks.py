"""Checks on the arguments that the model's solvers share."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np

from stopgo.bounds import breach
from stopgo.errors import InputError

Seed = int | np.random.SeedSequence
LARGEST_GROUP = 100_000


def finite(name: str, value: Any) -> float:
    """`value` as a float, if it is a finite number."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"'{name}' is {value!r}: it must be a finite number.")
    return float(value)


def positive(name: str, value: Any) -> float:
    """`value` as a float, if it is finite and above 0."""
    if finite(name, value) <= 0:
        raise InputError(f"'{name}' is {value!r}: it must be above 0.")
    return float(value)


def within(name: str, value: Any, least: float, most: float) -> Any:
    """`value`, if that number lies from `least` to `most`."""
    if cause := breach(value, least, most):
        raise InputError(f"'{name}' is {value!r}: {cause}.")
    return value


def whole(name: str, value: Any, least: int = 1) -> int:
    """`value` as an int, if it is a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"'{name}' is {value!r}: it must be a whole number, {least} or more.")
    return int(value)


def group_size(size: Any, least: int = 1) -> int:
    """`size` as an int, if it is a number of animals that the solvers can hold."""
    if whole("size", size, least) > LARGEST_GROUP:
        raise InputError(f"'size' is {size}: a group can have at most {LARGEST_GROUP} animals.")
    return int(size)


def generator(seed: Seed, stream: int = 0) -> np.random.Generator:
    """Stream number `stream` of `seed`. Unlike `spawn`, this leaves a SeedSequence as it was."""
    if isinstance(seed, np.random.SeedSequence):
        child = np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, stream))
    else:
        child = np.random.SeedSequence(whole("seed", seed, 0), spawn_key=(stream,))
    return np.random.Generator(np.random.SFC64(child))
