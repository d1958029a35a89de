"""What a study is compared with its simulated herds on. Nothing is tuned to match any of these."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from stopgo.errors import NotEstimable
from stopgo.influence.herd.model import Herd
from stopgo.influence.herd.observer import MOST_SIGHTINGS, HerdObserver, Record
from stopgo.influence.scene import UNKNOWN
from stopgo.progress import progress

STATISTICS = {
    "rest_duration": ("Median rest of one animal", "s"),
    "walk_duration": ("Median walk of one animal", "s"),
    "long_rest": ("Long rest (9th decile)", "s"),
    "long_walk": ("Long walk (9th decile)", "s"),
    "moving_fraction": ("Share of time walking", ""),
    "walking_at_once": ("Swing in the share walking", "standard deviation"),
    "cascade_size": ("Size of a cascade of starts", "starts"),
    "departures": ("Collective departures", "per hour"),
    "aborted": ("Aborted departures", "per hour"),
    "distance": ("Distance walked", "m per hour"),
    "spread": ("Wide spread (9th decile)", "m between two animals"),
    "neighbours_alike": ("Nearest neighbours in one state", "share, less that of any two"),
    "start_spread": ("How far a start passes", "share of the others that are nearer"),
    "stop_spread": ("How far a stop passes", "share of the others that are nearer"),
    "start_direction": ("Starts that pass backwards", "share"),
}
_LONG = 0.9


def describe(records: Sequence[Record], quorum: float, lag: float, smoothing: float) -> np.ndarray:
    """The STATISTICS, NaN where there is nothing to measure. A switch passes to the next within `lag` (s)."""
    found: dict[str, list[np.ndarray]] = defaultdict(list)
    for record in records:
        window = max(1, round(smoothing / record.interval))
        for name, values in (
            *_bouts(record),
            *_together(record, quorum),
            *_places(record, window),
            *_passing(record, lag / record.interval, window),
        ):
            found[name].append(np.atleast_1d(values))
    pooled = {
        name: np.concatenate(own) if sum(map(len, own)) else np.array([np.nan]) for name, own in found.items()
    }
    hours = sum(len(record.time) * record.interval for record in records) / 3600
    figures = {name: pooled[name].mean() for name in STATISTICS if name in pooled} | {
        "rest_duration": np.median(pooled["rests"]),
        "walk_duration": np.median(pooled["walks"]),
        "long_rest": np.quantile(pooled["rests"], _LONG),
        "long_walk": np.quantile(pooled["walks"], _LONG),
        "walking_at_once": pooled["moving_fraction"].std(),
        "departures": pooled["departures"].sum() / hours,
        "aborted": pooled["aborted"].sum() / hours,
        "distance": pooled["metres"].sum() / pooled["seconds"].sum() * 3600,
        "spread": np.quantile(pooled["spread"], _LONG),
    }
    return np.array([figures[name] for name in STATISTICS])


def replicate(
    observer: HerdObserver, herd: Herd, quorum: float, lag: float, seed: int, numbers: Iterable[int]
) -> np.ndarray:
    """A row of `describe` for each numbered replicate. A row depends on its number, not on its company."""
    rows = []
    for number in progress(list(numbers), "Checking the fitted herd"):
        try:
            seen = observer.observe(herd, np.random.default_rng([seed, 4, number]))
        except NotEstimable:  # a slow term from the far tail, too fast to simulate
            continue
        rows.append(describe(seen.records, quorum, lag, observer.gait.smoothing))
    return np.array(rows).reshape(-1, len(STATISTICS))


Measures = Iterator[tuple[str, np.ndarray]]


def _bouts(record: Record) -> Measures:
    """The lengths of those that were seen from beginning to end."""
    order = np.argsort(record.who, kind="stable")
    who, frame, entered = record.who[order], record.frame[order], record.entered[order]
    whole = np.diff(who) == 0
    if (unknown := record.state == UNKNOWN).any():
        whole &= np.diff(np.cumsum(unknown, axis=0)[frame.astype(int), who]) == 0
    seconds = np.diff(frame) * record.interval
    yield "rests", seconds[whole & entered[1:]]
    yield "walks", seconds[whole & ~entered[1:]]


def _together(record: Record, quorum: float) -> Measures:
    seen, walkers = (record.state != UNKNOWN).sum(axis=1), (record.state == 1).sum(axis=1)
    share = walkers[seen > 1] / seen[seen > 1]
    yield "moving_fraction", share
    # 1 where a quorum walks, and -1 where one stands.
    side = (share >= quorum - 1e-9).astype(int) - (1 - share >= quorum - 1e-9)
    settled = np.flatnonzero(side)
    before, after = side[settled[:-1]], side[settled[1:]]
    yield "departures", np.sum((before < 0) & (after > 0))
    yield "aborted", np.sum((before < 0) & (after < 0) & (np.diff(settled) > 1))


def _places(record: Record, window: int) -> Measures:
    steps = np.abs(np.diff(record.place[::window], axis=0))
    state = record.state[::window][1:]
    yield "metres", np.nansum(steps[state == 1])
    yield "seconds", np.isfinite(steps).sum() * np.array(window * record.interval)
    frame, who = record.sample()
    apart, count = record.apart(frame, who), len(frame)
    nearest, state = apart.argmin(axis=1), record.state[frame]
    alike = (state == record.state[frame, who][:, None]) & np.isfinite(apart)
    others = np.isfinite(apart).sum(axis=1)
    yield "spread", apart[np.isfinite(apart)]
    excess = alike[np.arange(count), nearest] - alike.sum(axis=1) / np.maximum(others, 1)
    yield "neighbours_alike", excess[others > 1]


def _passing(record: Record, lag: float, window: int) -> Measures:
    """From each switch to the next of its kind, if that is soon and by another animal."""
    for kind, entered in ("start", True), ("stop", False):
        at, who = record.frame[record.entered == entered], record.who[record.entered == entered]
        soon = np.diff(at) < lag
        if entered:
            yield "cascade_size", np.bincount(np.cumsum(np.r_[False, ~soon])[: len(at)])
        links = np.flatnonzero(soon & (np.diff(who) != 0))
        links = links[:: 1 + len(links) * len(record.ids) // MOST_SIGHTINGS]
        frame, first, second = at[links].astype(int), who[links], who[links + 1]
        apart = record.apart(frame, first)
        # Among those that could have been next: any other is nearer or further for other reasons.
        apart[record.state[frame] == entered] = np.inf
        gap, rivals = apart[np.arange(len(links)), second], np.isfinite(apart).sum(axis=1) - 1
        valid = np.isfinite(gap) & (rivals > 0)
        yield f"{kind}_spread", (apart < gap[:, None]).sum(axis=1)[valid] / rivals[valid]
        if entered:
            here = record.place[frame, first]
            step = record.place[np.minimum(frame + window + 1, len(record.place) - 1), first] - here
            forward = ((record.place[frame, second] - here) * np.conj(step)).real
            yield "start_direction", forward[np.isfinite(forward)] < 0
