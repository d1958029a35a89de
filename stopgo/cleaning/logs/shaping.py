"""What the user asks to be done to a log: a time window, and bouts joined across short breaks.

A break is joined only if the animal was seen throughout. A bout of another behaviour within it is dropped.
"""

import datetime as dt
from collections.abc import Mapping, Sequence

import numpy as np

from stopgo.cleaning.logs.animal import Animal
from stopgo.cleaning.logs.spans import Spans, together, union
from stopgo.cleaning.settings import CleaningSettings, parse_limit
from stopgo.cleaning.times import outside_window, past
from stopgo.cleaning.words import listed
from stopgo.errors import InputError
from stopgo.readers.fixes import RawFixes

_DAY = 86400


def window(first: float, last: float, raw: RawFixes, settings: CleaningSettings) -> Spans:
    """The time from `first` to `last` that cleaning.start and cleaning.end keep, on the files' own clock."""
    edges = [np.array([first, last])]
    for limit in [parse_limit(text) for text in (settings.start, settings.end) if text is not None]:
        daily = isinstance(limit, dt.time)
        # Probes through each day find a clock time on both sides of a change to summer time.
        probes = np.arange(np.floor(first) - _DAY, last + _DAY, _DAY / 8) if daily else np.array([first])
        for each in (limit, dt.time()) if daily else (limit,):
            edges.append(probes - past(probes, each, first, raw))
    edge = np.unique(np.concatenate(edges).clip(first, last))
    kept = ~outside_window((edge[:-1] + edge[1:]) / 2, first, raw, settings)
    return union(edge[:-1][kept], edge[1:][kept])


def join_limits(
    join: float | Mapping[str, float], behaviours: Sequence[str], source: str
) -> dict[str, float]:
    """The longest break that is joined, for each behaviour that has one."""
    if not isinstance(join, Mapping):
        return dict.fromkeys(behaviours, join)
    names = {name.casefold(): name for name in behaviours} | {name: name for name in behaviours}
    if stray := [name for name in join if name not in names and name.casefold() not in names]:
        raise InputError(f"{source}: cleaning.join names '{stray[0]}', but the log has {listed(behaviours)}.")
    return {names.get(name) or names[name.casefold()]: longest for name, longest in join.items()}


def join_bouts(animal: Animal, limits: Mapping[str, float]) -> None:
    """Join across breaks that were seen throughout. Other bouts that lay within a break go with it."""
    names = [name for name in limits if name in animal.bouts]
    for name in sorted(names, key=lambda name: (-animal.bouts[name].lengths.sum(), name)):
        gaps = animal.bouts[name].gaps()
        gaps = gaps.only((gaps.lengths.round(6) <= limits[name]) & animal.seen.hold(*gaps))
        animal.faults["joined"] += len(gaps.start)
        animal.bouts = {other: own.only(~gaps.hold(*own)) for other, own in animal.bouts.items()}
        animal.bouts[name] = together(animal.bouts[name], gaps)
