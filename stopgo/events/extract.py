"""The tables of collective events: who began each, who followed, and after how long."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.events.cascades import Cascade, find_cascades
from stopgo.record.bouts import Bout
from stopgo.settings import EventSettings

_CASCADES = {
    "group": "str", "size": int, "kind": "str", "start": float, "end": float, "initiator": "str",
    "clean": bool, "name": "str", "outcome": "str",
}  # fmt: skip
_LATENCIES = {
    "group": "str",
    "kind": "str",
    "id": "str",
    "W": int,
    "R": int,
    "latency": float,
    "event": "str",
    "followers": int,
    "grain": float,
}
_WALKS = {"group": "str", "size": int, "start": float, "duration": float, "censored": bool, "grain": float}
_OF_LOGS = ["followers", "grain"]


@dataclass(frozen=True)
class Events:
    """A study's collective events. Times are in seconds.

    `cascades` has every attempt, with its `outcome`: complete, aborted, censored or excluded.
    `latencies` has the followers in clean events. `walks` has the spells in which everyone walked.

    In a log, both have the `grain` to which they were timed. Animals that switch at the same time have no
    order: several `followers` share a row with no `id`, and several that begin an event leave no `initiator`.
    """

    cascades: pd.DataFrame
    latencies: pd.DataFrame
    walks: pd.DataFrame

    @property
    def events(self) -> pd.DataFrame:
        """The complete cascades: collective departures and stops."""
        complete = self.cascades[self.cascades["outcome"] == "complete"]
        return complete.drop(columns="outcome").reset_index(drop=True)


def extract_events(
    bouts: Iterable[Bout],
    settings: EventSettings | None = None,
    events_only: Collection[str] = (),
    logged: bool = False,
) -> Events:
    """Find the events. Groups in `events_only` were recorded only around events, and give no `walks`."""
    settings = settings or EventSettings()
    unwanted = [parse_name(name) for name in settings.exclude]
    latencies: list[tuple] = []
    cascades, walks = [], []
    for bout in bouts:
        if bout.group in events_only:
            bout = _with_initiator(bout)
        walkers, instants, doubted = bout.walkers(), bout.instants(), set()
        for cascade in find_cascades(bout, settings.quorum):
            start, end = bout.switch_time[[cascade.first, cascade.last]]
            outcome, name = cascade.outcome, f"{bout.group}/{cascade.kind}/{(start + end) / 2:.1f}"
            if outcome == "complete" and any(
                covers(key, bout.group, cascade.kind, start, end) for key in unwanted
            ):
                outcome = "excluded"
                doubted |= {cascade.first, cascade.last + 1}
            steps = instants[slice(*np.searchsorted(instants, [cascade.first, cascade.last + 2]))]
            initiator = None if outcome == "censored" else _alone(bout, *steps[:2])
            cascades.append(
                (bout.group, bout.size, cascade.kind, start, end, initiator, cascade.clean, name, outcome)
            )
            if outcome == "complete" and cascade.clean:
                latencies += _followers(bout, cascade, steps, walkers, name)
        if bout.group not in events_only:
            edges = np.concatenate([bout.time[:1], bout.switch_time, bout.time[-1:]])
            for j in sorted(set(instants[walkers[instants] == bout.size]) - doubted):
                spell = edges[j], edges[j + 1] - edges[j], j == len(walkers) - 1
                walks.append((bout.group, bout.size, *spell, bout.grain))
    tables = _table(cascades, _CASCADES), _table(latencies, _LATENCIES), _table(walks, _WALKS)
    return Events(*(own if logged else own.drop(columns=_OF_LOGS, errors="ignore") for own in tables))


def parse_name(name: str) -> tuple[str, str, float]:
    """The group, kind and time in an event's name."""
    try:
        group, kind, time = name.rsplit("/", 2)
        if kind in ("departure", "stop"):
            return group, kind, float(time)
    except ValueError:
        pass
    raise InputError(
        f"events.exclude: '{name}' is not an event's name. Copy one from the event viewer or from the "
        "name column of events.csv; it looks like 'north/departure/291.5'."
    )


def covers(key: tuple[str, str, float], group: str, kind: str, start: float, end: float) -> bool:
    """Whether a parsed name means this event. Any instant of it will do, so names outlast other settings."""
    return key[:2] == (group, kind) and start - 0.25 <= key[2] <= end + 0.25


def _alone(bout: Bout, first: int, past: int) -> str | None:
    """Who made the switch of this instant, if there was only one."""
    return bout.ids[bout.switch_animal[first]] if past == first + 1 else None


def _followers(
    bout: Bout, cascade: Cascade, steps: np.ndarray, walkers: np.ndarray, name: str
) -> Iterator[tuple]:
    for j, past in pairwise(steps[1:]):
        switched = walkers[j] if cascade.kind == "departure" else bout.size - walkers[j]
        latency = bout.switch_time[j] - bout.switch_time[j - 1]
        yield (
            bout.group,
            cascade.kind,
            _alone(bout, j, past),
            switched,
            bout.size - switched,
            latency,
            name,
            past - j,
            bout.grain,
        )


def _with_initiator(bout: Bout) -> Bout:
    """A record cut to an event may open with the initiator already walking; its start is then the cut."""
    (walking,) = np.nonzero(bout.moving[0])
    if len(walking) != 1:
        return bout
    moving = bout.moving.copy()
    moving[0] = False
    return replace(
        bout,
        moving=moving,
        switch_time=np.concatenate([bout.time[:1], bout.switch_time]),
        switch_animal=np.concatenate([walking, bout.switch_animal]),
        switch_moving=np.concatenate([[True], bout.switch_moving]),
    )


def _table(rows: list, columns: dict) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)
