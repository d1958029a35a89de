"""Simulated switches of animals that respond to each other, which owe nothing to the package's own model."""

import numpy as np

from stopgo.record.group import Switches
from tests.helpers import fixes_of

_STEP = 0.25  # s


def responders(seed=1, sways=(1,) * 5, seconds=9000):
    """Each switch prompts the others, by its maker's sway, from 1.5 s after it; that fades over 3 s."""
    rng, sways = np.random.default_rng(seed), np.array(sways, float)
    weights = sways * (1 - np.eye(len(sways)))
    weights /= weights.sum(axis=1, keepdims=True)
    walking, last, found = np.zeros(len(sways), bool), np.full(len(sways), -99.0), []
    for step, draws in enumerate(rng.exponential(size=(int(seconds / _STEP), len(sways)))):
        age = step * _STEP - last
        recent = (weights * (walking != walking[:, None])) @ (np.exp((1.5 - age) / 3) * (age >= 1.5))
        rate = np.where(walking, 0.05 + 0.8 * recent, 0.006 + 0.4 * recent) * (age > 2)
        for k in np.flatnonzero(draws < rate * _STEP):
            walking[k], last[k] = not walking[k], step * _STEP
            found.append((last[k] + _STEP * rng.random(), k, walking[k]))
    return in_order(*map(np.array, zip(*found, strict=True)))


def in_file(seed=1, size=4, delay=2.0, shape=1, bouts=200):
    """Each starts and stops after the one in front: a `delay`, and then a gamma wait of 2 s on average."""
    rng = np.random.default_rng(seed)
    first = np.cumsum(12 + rng.exponential(np.tile([30, 5], bouts)))
    time = first[:, None] + np.cumsum(delay + rng.gamma(shape, 2 / shape, (2 * bouts, size)), axis=1)
    entered = np.repeat(np.arange(2 * bouts) % 2 == 0, size)
    return in_order(np.sort(time, axis=0).ravel(), np.tile(np.arange(size), 2 * bouts), entered)


def in_order(time, column, entered):
    return Switches(time, column, entered).only(np.argsort(time))


def set_late(switches, late):
    return in_order(switches.time + np.array(late)[switches.column], switches.column, switches.entered)


def tracked(switches, seed=1):
    """A fix each second of animals that walk side by side at 1 m/s."""
    times, places = np.arange(int(switches.time.max())), []
    for k in range(switches.column.max() + 1):
        own = switches.only(switches.column == k)
        covered = np.append(0, np.cumsum(np.diff(own.time) * own.entered[:-1]))
        places.append(np.interp(times, own.time, covered) + 2j * k)
    noise = np.random.default_rng(seed).normal(0, 0.02, (len(times), len(places), 2)) @ [1, 1j]
    return fixes_of(np.column_stack(places) + noise)
