"""The record that both models are set against, with the animals that were in a group but not tracked."""

from dataclasses import replace

import numpy as np

from stopgo.analysis.outcome import need
from stopgo.analysis.results import Results
from stopgo.errors import InputError
from stopgo.record.record import Record
from stopgo.record.tables import make_record, split_groups
from stopgo.settings import Settings


def real_record(results: Results, settings: Settings) -> Record:
    """Without the events and groups that are left out. Raises NotEstimable if there are no states."""
    need(results.gait)
    record, sizes = (
        make_record(results.tracks, results.switches, results.events_only),
        true_sizes(results, settings),
    )
    groups = [replace(own, true_size=sizes.get(own.name, 0)) for own in record.groups]
    record = replace(record, groups=groups)
    return record.hiding(results.excluded) if settings.events.exclude else record


def true_sizes(results: Results, settings: Settings) -> dict[str, int]:
    """By group, for those that `groups.size` says were larger than what was tracked."""
    given = settings.groups.size
    if given is None:
        return {}
    tracked = {
        group.name: int(np.isfinite(group.matrix("x")).sum(axis=1).max())
        for group in split_groups(results.tracks)
    }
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
