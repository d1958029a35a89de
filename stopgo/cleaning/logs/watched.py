"""The cleaning of one group whose bouts were timed."""

import numpy as np

from stopgo.cleaning.logs import bouts
from stopgo.cleaning.logs.context import Context
from stopgo.cleaning.logs.groups import Group
from stopgo.cleaning.logs.shaping import window
from stopgo.cleaning.logs.silences import find_breaks
from stopgo.cleaning.logs.spans import NEVER, Spans, merged, together, union


def clean_watched(group: Group, full: bool, slack: float, context: Context) -> None:
    """Fill in each animal's bouts. If they are to fill the time, gaps of over `slack` seconds are unknown."""
    group.interval = bouts.grain(group.animals)
    group.max_gap = (slack if context.settings.max_gap is None else context.settings.max_gap) if full else 0.0
    in_doubt = {animal.id: bouts.drop_faulty(animal) for animal in group.animals}
    if not (animals := [animal for animal in group.animals if len(animal) or len(animal.noted)]):
        return
    for animal in animals:
        if full:
            bouts.close_gaps(animal, group.max_gap, context.log.may_overlap)
        bouts.count_overlaps(animal, context.log.may_overlap)
    records = [bouts.record_of(animal) for animal in animals]
    edges = np.concatenate([group.points["time"], *([own.start[0], own.end[-1]] for own in records)])
    whole = _from_to(max(edges.min(), group.first - group.zero), edges.max())
    if group.changes:  # a behaviour that runs on through a break was not watched either
        instants = [np.concatenate([own.time, bouts.ends(own), own.noted]) for own in animals]
        breaks = find_breaks(group, animals, [merged(own, own) for own in instants], context)
    else:
        breaks = [NEVER] * len(animals) if full else find_breaks(group, animals, records, context)
    kept = _window(group, edges.max(), context) if context.has_window else None

    for animal, record, own_breaks in zip(animals, records, breaks, strict=True):
        if full:
            watched = union(animal.time, bouts.ends(animal)).without(own_breaks)
        else:
            watched = (
                whole if context.raw.settings.watched_together else _from_to(record.start[0], record.end[-1])
            )
            watched = watched.without(together(own_breaks, in_doubt[animal.id]))
        animal.faults["long_gap"] += len(watched.gaps().start)
        bouts.fill_in(animal, watched, context.labels)
        if kept is not None:
            animal.see_only(kept)
            animal.drop(~kept.meet(animal.time, bouts.ends(animal)), "outside")


def _from_to(start: float, end: float) -> Spans:
    return union(np.array([start]), np.array([end]))


def _window(group: Group, last: float, context: Context) -> Spans:
    """The time that is kept, on the group's clock."""
    kept = window(group.first, last + group.zero + 1, context.raw, context.settings)
    return union(*((edge - group.zero).round(6) if group.zero else edge for edge in kept))
