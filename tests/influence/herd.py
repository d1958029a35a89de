"""Small herds with known rates, made by plain time steps that share no code with the fit."""

from functools import cache

import numpy as np
import pandas as pd

from stopgo.influence import find_influence, make_scene

START, STOP, STRENGTH, REACH = 0.03, 0.03, 8.0, 2.0
STEPS = 3  # in a frame


@cache
def herd(rule, seed, size=6, groups=1, frames=5000, power=1, cue=0.0, cue_time=300, boost=1.0):
    """Tracks and switches. Animals drift about a line and pass one another, whatever their states.

    The first animal is the leader. `boost` multiplies the starts of every second group.
    """
    rng = np.random.default_rng(seed)
    time = np.arange(frames * STEPS) / STEPS
    periods, phases = rng.uniform(500, 1500, (2, groups, size)), rng.uniform(0, 7, (2, groups, size))
    across, along = np.sin(2 * np.pi * time[:, None, None] / periods[:, None] + phases[:, None])
    place = time[:, None, None] + 6 * along + 3j * across
    own = np.exp(rng.normal(0, 0.2, (groups, size)))
    starts = START * own * np.where(np.arange(groups) % 2, boost, 1)[:, None]
    urge = np.exp(cue * np.sin(2 * np.pi * time / cue_time))
    walking, states, others = rng.random((groups, size)) < 0.3, [], 1 - np.eye(size)
    for step, chance in enumerate(rng.random((len(time), groups, size))):
        states.append(walking)
        rate = np.where(walking, STOP * own / urge[step], starts * urge[step])
        if rule:
            apart = place[step][:, None, :] - place[step][:, :, None]
            weight, prompts = others, walking[:, None, :] != walking[:, :, None]
            if rule == "near":
                weight = others * np.exp(-abs(apart) / REACH)
            elif rule == "leader":
                weight = others * np.r_[6 * (size - 1), np.ones(size - 1)]
            elif rule == "ahead":
                prompts &= (apart.real > 0) != walking[:, :, None]
            rate = rate * (1 + (STRENGTH - 1) * ((weight * prompts).sum(-1) / weight.sum(-1)) ** power)
        walking = walking ^ (chance < -np.expm1(-rate / STEPS))
    states, names, ids = (
        np.array(states),
        np.array([f"g{g:02}" for g in range(groups)]),
        np.array([*"abcdefghijkl"]),
    )
    step, group, animal = np.nonzero(states[1:] != states[:-1])
    when = time[step] + rng.uniform(0.01, 0.99, len(step)) / STEPS
    switches = pd.DataFrame(
        {"group": names[group], "time": when, "id": ids[animal], "moving": states[step + 1, group, animal]}
    )
    seen, moving = (values[::STEPS].swapaxes(0, 1).ravel() for values in (place, states))
    tracks = pd.DataFrame(
        {
            "group": np.repeat(names, frames * size),
            "time": np.tile(np.repeat(time[::STEPS], size), groups),
            "id": np.tile(ids[:size], groups * frames),
            "x": seen.real,
            "y": seen.imag,
            "moving": pd.array(moving, "boolean"),
        }
    )
    return tracks, switches[switches["time"] < frames - 1].sort_values(["group", "time"])


def scene_of(*arguments, **options):
    return make_scene(*herd(*arguments, **options), smoothing=1.0)


@cache
def found(*arguments, **options):
    return find_influence(scene_of(*arguments, **options))


def per_animal(tracks, **covariates):
    """A table of covariates, from functions of a table of `group, id`."""
    animals, tables = tracks[["group", "id"]].drop_duplicates().assign(time=0.0), []
    for name, function in covariates.items():
        values = pd.Series(function(animals), animals.index)
        level, number = (None, values) if values.dtype.kind == "f" else (values, np.nan)
        tables.append(animals.assign(covariate=name, level=level, number=number))
    return pd.concat(tables, ignore_index=True)
