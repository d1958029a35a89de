"""Small tables whose answers are known on paper, and simulated studies shared among tests."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd

from stopgo.analysis.outcome import need
from stopgo.chain.memory import InMemory
from stopgo.events import Events
from stopgo.model import SHEEP, simulate_trajectory
from stopgo.record.bouts import Bout
from stopgo.synthetic import Design, generate_study


def fixes_of(places, interval=1.0, group="g"):
    """A dense table from positions (x + iy), frames by animals."""
    places = np.asarray(places, dtype=complex)
    frames, size = places.shape
    return pd.DataFrame(
        {
            "group": group,
            "time": np.repeat(np.arange(frames) * interval, size),
            "id": np.tile([f"a{k:02}" for k in range(size)], frames),
            "x": places.real.ravel(),
            "y": np.where(np.isnan(places), np.nan, places.imag).ravel(),
        }
    )


def walked(spells, times):
    """Metres covered by `times`, walking at 1 m/s during each (start, end)."""
    return sum((np.clip(times, start, end) - start for start, end in spells), np.zeros(len(times)))


def bout_of(switches, walking, duration=100, places=None, group="g"):
    """A bout from its first states and (time, animal) switches. Animals walk at 1 m/s from `places`."""
    time, state, entered = np.arange(duration + 1.0), np.array(walking, dtype=bool), []
    moving, s = np.tile(state, (len(time), 1)), np.outer(time, state) + (0 if places is None else places)
    for when, animal in switches:
        state[animal] = not state[animal]
        entered.append(state[animal])
        moving[time >= when, animal] = state[animal]
        s[:, animal] += np.maximum(time - when, 0) * (1 if state[animal] else -1)
    when, who = np.array(switches, dtype=float).reshape(-1, 2).T
    ids = tuple("abcdefghij"[: len(state)])
    return Bout(group, ids, 0, time, s, moving, when.copy(), who.astype(int), np.array(entered, dtype=bool))


def exact_bout(parameters, size, duration, seed, rule="ahead_behind", interval=0.25):
    """A simulated group, seen without error."""
    start = np.random.default_rng(seed).normal(0, 0.5, size), np.zeros(size, bool)
    run = simulate_trajectory(parameters, size, duration, seed, rule=rule, start=start)
    time = np.arange(0, duration + interval / 2, interval)
    ids = tuple(f"a{k}" for k in range(size))
    return Bout(f"n{size}-{seed}", ids, 0, time, *run.sample(time), run.time, run.animal, run.state)


def exact_study(parameters=SHEEP, rule="ahead_behind", seed=0):
    """Twelve groups of three sizes, seen without error."""
    return [
        exact_bout(parameters, size, 1800, seed + 10 * size + k, rule, 1)
        for size in (2, 4, 8)
        for k in range(4)
    ]


def analyse(fixes):
    """Every step up to the events, with default settings."""
    study = InMemory.from_clean(fixes)
    found = Events(study.cascades, study.latencies, study.walks)
    return SimpleNamespace(
        gait=need(study.gait), tracks=study.tracks, switches=study.switches, bouts=study.bouts, found=found
    )


@cache
def simulated(parameters=SHEEP, design=None, seed=1):
    """A generated study, and its analysis."""
    study = generate_study(parameters, design or Design(), seed)
    return study, analyse(study.fixes)


def accuracy(tracks, events, truth, true_events):
    """How well an analysis recovers true states, events (to 2 s), distance and places within the group."""
    keys = {"group": str, "time": float, "id": str}
    both = tracks.astype(keys).merge(truth.astype(keys), on=list(keys), suffixes=("", "_true"))
    frames = both.groupby(["group", "time"])[["s", "s_true"]]
    places = both[["s", "s_true"]] - frames.transform("mean")
    centres = frames.mean().groupby("group")
    distance = (centres.last() - centres.first()).sum()

    def share_matched(these, those):
        pairs = these.reset_index().merge(those, on=["group", "kind"])
        return pairs.loc[(pairs["end_x"] - pairs["end_y"]).abs() <= 2, "index"].nunique() / len(these)

    return SimpleNamespace(
        states=(both["moving"] == both["moving_true"].astype(bool)).sum() / len(truth),
        found=share_matched(true_events, events),
        true=share_matched(events, true_events),
        distance=distance["s"] / distance["s_true"] - 1,
        place=np.sqrt(((places["s"] - places["s_true"]) ** 2).mean()),
    )


def assert_accurate(score):
    assert score.states >= 0.99
    assert score.found >= 0.9
    assert score.true >= 0.95
    assert abs(score.distance) <= 0.03
    assert score.place <= 0.35
