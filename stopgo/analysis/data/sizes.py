"""Animals that were in a group but not tracked."""

import numpy as np

from stopgo.analysis.results import Results
from stopgo.errors import InputError
from stopgo.settings import Settings
from stopgo.tracks.groups import split_groups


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
