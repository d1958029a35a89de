"""The herd simulator's slow twin: tiny time steps, with every rate asked of `Law.rate`, as the fit would."""

from functools import partial

import numpy as np

from stopgo.influence import Law, Memory, Response
from stopgo.influence.view import View


def law(size, rate, rule=None, strength=1.0, memory=None, response=None, habits=1.0, slow=0.0, added=()):
    ages, factors = np.array(memory or [(1.0, 1.0)], float).T
    each = np.ones(size)
    terms = Memory(ages, rate * factors), rule, response or Response()
    return Law(*terms, habits * each, strength * each, {"slow": slow}, 50.0, added=added)


def plain_herds(herd, first_place, seconds, step, copies, rng):
    """Many herds at once, from rest. Gives each one's counts of starts and stops, and its last places."""
    movement, size = herd.movement, len(first_place)
    shape = copies, size
    place, walking = np.broadcast_to(first_place, shape).astype(complex), np.zeros(shape, bool)
    age, pace, counts = np.full(shape, 1e9), np.zeros(shape), np.zeros((2, *shape))
    course, heading = np.ones((copies, 1), complex), np.ones(shape, complex)
    stray, keep = rng.normal(0, movement.straying, shape), np.exp(-step / movement.straying_time)
    animal, present = np.tile(np.arange(size), copies), np.tile(~np.eye(size, dtype=bool), (copies, 1))
    for tick in range(round(seconds / step)):
        offset = (place[:, None, :] - place[:, :, None]).reshape(-1, size)
        other = (walking[:, None, :] != walking[:, :, None]).reshape(-1, size)
        view = View(
            offset,
            present,
            other,
            0 * animal,
            course.repeat(size),
            heading.ravel(),
            np.full(len(animal), tick * step),
            animal,
            partial(np.repeat, age, size, axis=0),
        )
        start, stop = (own.rate(animal, age.ravel(), view).reshape(shape) for own in herd.laws.values())
        switched = rng.random(shape) < np.where(walking, stop, start) * step
        counts += [switched & ~walking, switched & walking]
        walking, age = walking ^ switched, np.where(switched, 0, age) + step
        pace = np.where(switched, rng.choice(movement.speeds, shape), pace) * walking
        stray = np.where(
            walking, keep * stray + rng.normal(0, movement.straying * (1 - keep**2) ** 0.5, shape), stray
        )
        course = (
            course * np.exp(1j * rng.normal(0, np.sqrt(movement.bending * pace.mean(axis=1) * step)))[:, None]
        )
        aim = np.angle(course + movement.cohesion * (place.mean(axis=1, keepdims=True) - place))
        heading = np.where(walking, np.exp(1j * (aim + stray)), heading)
        place = place + pace * heading * step
    return counts, place
