"""What a study is compared with its simulated herds on. Nothing is tuned to match any of these."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np
import pandas as pd

from stopgo.errors import NotEstimable
from stopgo.influence.herd.model import Herd
from stopgo.influence.herd.movement import MOST_SIGHTINGS, distances, sample
from stopgo.influence.herd.observer import Observer
from stopgo.observation.statistics import LONG, count_states, labelled
from stopgo.progress import progress
from stopgo.record.group import UNKNOWN, Group

STATISTICS = {
    **labelled("rest_duration", "walk_duration", "long_rest", "long_walk", "moving_fraction"),
    "walking_at_once": ("Swing in the share walking", "standard deviation"),
    "cascade_size": ("Size of a cascade of starts", "starts"),
    **labelled("departures", "aborted"),
    "distance": ("Distance walked", "m per hour"),
    "spread": ("Wide spread (9th decile)", "m between two animals"),
    "neighbours_alike": ("Nearest neighbours in one state", "share, less that of any two"),
    "start_spread": ("How far a start passes", "share of the others that are nearer"),
    "stop_spread": ("How far a stop passes", "share of the others that are nearer"),
    "start_direction": ("Starts that pass backwards", "share"),
}
# Those that a log can show, in words that suit any behaviour. The last three need positions beside it.
LOG_STATISTICS = {
    "walk_duration": ("Median bout", "s"),
    "rest_duration": ("Median time between bouts", "s"),
    "long_walk": ("Long bout (9th decile)", "s"),
    "long_rest": ("Long time between bouts (9th decile)", "s"),
    "moving_fraction": ("Share of time in the behaviour", ""),
    "walking_at_once": ("Swing in the share that are in it", "standard deviation"),
    "departures": ("Times that it spreads to the group", "per hour"),
    "aborted": ("Times that it begins but does not spread", "per hour"),
    "neighbours_alike": STATISTICS["neighbours_alike"],
    "start_spread": ("How far a beginning passes", STATISTICS["start_spread"][1]),
    "stop_spread": ("How far an ending passes", STATISTICS["stop_spread"][1]),
}
_NEED_POSITIONS = ("neighbours_alike", "start_spread", "stop_spread")


def for_log(table: pd.DataFrame, placed: bool) -> pd.DataFrame:
    """Of a table with a row for each of the STATISTICS, those that a log has, in its own words."""
    names = [name for name in LOG_STATISTICS if placed or name not in _NEED_POSITIONS]
    label, unit = zip(*(LOG_STATISTICS[name] for name in names), strict=True)
    return table.iloc[[list(STATISTICS).index(name) for name in names]].assign(label=label, unit=unit)


def describe(stretches: Sequence[Group], quorum: float, lag: float, smoothing: float) -> np.ndarray:
    """The STATISTICS, NaN where there is nothing to measure. A switch passes to the next within `lag` (s)."""
    found: dict[str, list[np.ndarray]] = defaultdict(list)
    for stretch in stretches:
        window = max(1, round(smoothing / stretch.interval))
        measures = [_swing(stretch)]
        if stretch.positions:
            measures += [_places(stretch, window), _passing(stretch, lag / stretch.interval, window)]
        for name, values in chain(*measures):
            found[name].append(np.atleast_1d(values))
    pooled: dict[str, np.ndarray] = defaultdict(lambda: np.array([np.nan]))
    pooled |= {name: np.concatenate(own) for name, own in found.items() if sum(map(len, own))}
    figures = {name: pooled[name].mean() for name in STATISTICS}
    figures |= count_states(stretches, quorum) | {
        "walking_at_once": pooled["walking"].std(),
        "distance": pooled["metres"].sum() / pooled["seconds"].sum() * 3600,
        "spread": np.quantile(pooled["spread"], LONG),
    }
    return np.array([figures[name] for name in STATISTICS])


def replicate(
    observer: Observer, herd: Herd, quorum: float, lag: float, seed: int, numbers: Iterable[int]
) -> np.ndarray:
    """A row of `describe` for each numbered replicate. A row depends on its number, not on its company."""
    rows = []
    for number in progress(list(numbers), "Checking the fitted herd"):
        try:
            seen = observer.observe(herd, np.random.default_rng([seed, 4, number]))
        except NotEstimable:  # a slow term from the far tail, too fast to simulate
            continue
        rows.append(describe(seen.stretches, quorum, lag, observer.smoothing))
    return np.array(rows).reshape(-1, len(STATISTICS))


Measures = Iterator[tuple[str, np.ndarray]]


def _swing(stretch: Group) -> Measures:
    seen, walkers = (stretch.state != UNKNOWN).sum(axis=1), (stretch.state == 1).sum(axis=1)
    yield "walking", walkers[seen > 1] / seen[seen > 1]


def _places(stretch: Group, window: int) -> Measures:
    steps = np.abs(np.diff(stretch.place[::window], axis=0))
    state = stretch.state[::window][1:]
    yield "metres", np.nansum(steps[state == 1])
    yield "seconds", np.isfinite(steps).sum() * np.array(window * stretch.interval)
    frame, who = sample(stretch)
    apart, count = distances(stretch, frame, who), len(frame)
    nearest, state = apart.argmin(axis=1), stretch.state[frame]
    alike = (state == stretch.state[frame, who][:, None]) & np.isfinite(apart)
    others = np.isfinite(apart).sum(axis=1)
    yield "spread", apart[np.isfinite(apart)]
    excess = alike[np.arange(count), nearest] - alike.sum(axis=1) / np.maximum(others, 1)
    yield "neighbours_alike", excess[others > 1]


def _passing(stretch: Group, lag: float, window: int) -> Measures:
    """From each switch to the next of its kind, if that is soon and by another animal."""
    for kind, entered in ("start", True), ("stop", False):
        own = stretch.switches.entered == entered
        at, who = stretch.switch_frames[own], stretch.switches.column[own]
        soon = np.diff(at) < lag
        if entered:
            yield "cascade_size", np.bincount(np.cumsum(np.r_[False, ~soon])[: len(at)])
        links = np.flatnonzero(soon & (np.diff(who) != 0))
        links = links[:: 1 + len(links) * len(stretch.ids) // MOST_SIGHTINGS]
        frame, first, second = at[links].astype(int), who[links], who[links + 1]
        apart = distances(stretch, frame, first)
        # Among those that could have been next: any other is nearer or further for other reasons.
        apart[stretch.state[frame] == entered] = np.inf
        gap, rivals = apart[np.arange(len(links)), second], np.isfinite(apart).sum(axis=1) - 1
        valid = np.isfinite(gap) & (rivals > 0)
        yield f"{kind}_spread", (apart < gap[:, None]).sum(axis=1)[valid] / rivals[valid]
        if entered:
            here = stretch.place[frame, first]
            step = stretch.place[np.minimum(frame + window + 1, len(stretch.place) - 1), first] - here
            forward = ((stretch.place[frame, second] - here) * np.conj(step)).real
            yield "start_direction", forward[np.isfinite(forward)] < 0
