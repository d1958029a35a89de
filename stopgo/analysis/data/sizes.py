"""The record that both models are set against, with the animals that were in a group but not tracked."""

from dataclasses import replace

import numpy as np

from stopgo.analysis.data.behaviours import behaviours_of
from stopgo.analysis.outcome import need
from stopgo.analysis.results import Results
from stopgo.analysis.results.quality import Quality
from stopgo.errors import InputError
from stopgo.record.day import Offsets, local_offsets
from stopgo.record.group import Group
from stopgo.record.log import Log
from stopgo.record.record import Record
from stopgo.record.tables import make_record, split_groups
from stopgo.settings import Settings


def real_record(results: Results, settings: Settings) -> Record:
    """Without the events and groups that are left out. Raises NotEstimable if there are no states."""
    record, sizes = whole_record(results, settings), true_sizes(results, settings)
    groups = [
        replace(own, true_size=sizes.get(own.name, 0), offsets=_offsets(own, results.quality))
        for own in record.groups
    ]
    record = replace(record, groups=groups)
    return record.hiding(results.excluded) if settings.events.exclude else record


def whole_record(results: Results, settings: Settings) -> Record:
    """Of a log, that of the behaviour which the results are `about`, or else of the main one."""
    quality = results.quality
    if quality.log is None:
        need(results.gait)
        return make_record(results.tracks, results.switches, results.events_only)
    grains = {group.name: group.interval for group in quality.groups}
    fixes = results.fixes if quality.log.positions else None
    log = Log(results.log, results.seen, grains, quality.log.scanned, fixes)
    return log.record(results.behaviour or behaviours_of(quality, settings.influence)[0])


def _offsets(group: Group, quality: Quality) -> Offsets:
    zero = next((own.zero for own in quality.groups if own.name == group.name), None)
    return local_offsets(zero, quality.time_zone, group.time[0], group.time[-1])


def true_sizes(results: Results, settings: Settings) -> dict[str, int]:
    """By group, for those that `groups.size` says were larger than what was tracked."""
    given = settings.groups.size
    if given is None:
        return {}
    tracked = _most_at_once(results)
    sizes = given if isinstance(given, dict) else dict.fromkeys(tracked, given)
    for name, size in sizes.items():
        if name not in tracked:
            raise InputError(
                f"groups.size names '{name}', which is not a group that is analysed. Those are: "
                f"{', '.join(map(repr, list(tracked)[:10]))}{' and more' * (len(tracked) > 10)}."
            )
        if size < tracked[name]:
            raise InputError(
                f"groups.size is {size} for '{name}', but {tracked[name]} are tracked at once. Give the "
                "whole group, with and without collars; for groups that differ, a size for each name."
            )
    return {name: size for name, size in sizes.items() if size > tracked[name]}


def _most_at_once(results: Results) -> dict[str, int]:
    if results.quality.log is None:
        groups = split_groups(results.tracks)
        return {group.name: int(np.isfinite(group.matrix("x")).sum(axis=1).max()) for group in groups}
    most = {}
    for name, seen in results.seen.groupby("group", observed=True):
        gone = np.searchsorted(np.sort(seen["end"]), np.sort(seen["start"]), "right")
        most[str(name)] = int((np.arange(len(seen)) + 1 - gone).max())
    return most
