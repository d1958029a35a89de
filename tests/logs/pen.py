"""Small SIMULATED logs with known rates, made by plain time steps that share no code with the fit."""

import numpy as np
import pandas as pd

from stopgo.chain.memory import InMemory
from stopgo.settings import Settings

STEP, DAY, FIRST_DAY = 20.0, 86400, pd.Timestamp("2025-03-03")
LIE, RISE, FEED, FINISH = 1 / 1500, 1 / 900, 1 / 1500, 1 / 600
FROM_FEEDING = 0.25  # the rate of lying down while feeding, over that while standing
NAMES = np.array(["standing", "lying", "feeding"])


def pen(seed, size=6, days=3.0, strength=1.0, swing=0.0, weights=None, urge=None):
    """Bouts. Lying down follows the `weights` of those that lie, and a routine whose log has this `swing`.

    The routine peaks at 02:00. `urge` is a further factor on it, by the seconds since the first midnight.
    """
    rng, time = np.random.default_rng(seed), np.arange(0, days * DAY, STEP)
    routine = np.exp(swing * np.cos(2 * np.pi * (time / DAY - 2 / 24))) * (urge(time) if urge else 1)
    weights = (np.ones((size, size)) if weights is None else weights) * (1 - np.eye(size))
    weights = weights / weights.sum(axis=1, keepdims=True)
    states, state = np.empty((len(time), size), int), rng.integers(3, size=size)
    for k, chance in enumerate(rng.random((len(time), size)) / STEP):
        states[k] = state
        down = LIE * routine[k] * (1 + (strength - 1) * (weights @ (state == 1)))
        down *= np.array([1, 0, FROM_FEEDING])[state]
        other = chance < down + np.array([FEED, RISE, FINISH])[state]
        state = np.where(chance < down, 1, np.where(other, 2 * (state == 0), state))
    animal, step = np.nonzero(np.diff(states, axis=0, prepend=-1).T)
    start = np.where(step > 0, time[step] - rng.integers(0, STEP, len(step)), 0)
    end = np.where(np.diff(animal, append=-1) == 0, np.roll(start, -1), days * DAY)
    start, end = (FIRST_DAY + pd.to_timedelta(own, unit="s") for own in (start, end))
    ids = [f"cow{k}" for k in animal]
    return pd.DataFrame({"id": ids, "behaviour": NAMES[states[step, animal]], "start": start, "end": end})


def scanned(bouts, seconds):
    times = pd.date_range(bouts["start"].min(), bouts["end"].max(), freq=f"{seconds}s", inclusive="left")
    return pd.concat(
        pd.DataFrame({"id": name, "time": times}).assign(
            behaviour=own["behaviour"].to_numpy()[own["start"].searchsorted(times, "right") - 1]
        )
        for name, own in bouts.groupby("id")
    )


def lying(log, **influence):
    """The study of lying alone, with no search for further terms."""
    asked = {"behaviours": ["lying"], "look_for": []} | influence
    return InMemory("pen", log, Settings(influence=asked, checks={"replicates": 20})).about("lying")
