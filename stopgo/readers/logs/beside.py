"""Positions that lie beside a log: whether the log comes first, and whose they are.

Beside tracks in files of their own, a log is used unasked only if fixes are 5 s or more apart, and it covers
half of the animals and of the time, with bouts or with scans no slower than the fixes.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from stopgo.readers.fixes import RawFixes
from stopgo.readers.logs.rows import some_rows
from stopgo.readers.members import name_animals
from stopgo.readers.parts import Named
from stopgo.readers.tables.states import usual_step
from stopgo.words import listed, quoted

_TOO_SLOW = 5.0  # seconds between fixes, from which a start is over before the next fix
_SAMPLE = 100_000  # rows that are enough to show how often fixes come
_NO_BEHAVIOUR = 12 * 3600  # seconds from bout to bout, beyond which they are treatments or deployments
_MOST = 0.5  # of the tracked animals, and of their time, that a log must have to be more than a side file


def _pace(read: Named) -> float:
    """The usual time from one row of an animal to its next, in the files whose rows come soonest."""
    parts = [some_rows(part, np.arange(min(len(part.time), _SAMPLE))) for _, part in read[:20]]
    steps = [usual_step(part, np.isfinite(part.x if len(part.x) else part.time)) for part in parts]
    return min((step for step in steps if np.isfinite(step)), default=np.inf)


def too_slow(tracks: Named) -> bool:
    """Whether the fixes have no states of their own, and are too far apart to show who started first."""
    return all(part.state is None for _, part in tracks) and _pace(tracks) >= _TOO_SLOW


def covers(logs: Named, tracks: Named) -> bool:
    """Whether the logs say more than the tracks can, of most of the animals and for most of the time."""

    def animals(read: Named) -> set[str]:
        own = ([p.sheet or name.stem] if p.id is None else p.id.categories for name, p in read)
        return {animal for names in own for animal in names}

    def span(read: Named) -> np.ndarray:
        ends = [getattr(part, "end", None) for _, part in read]
        time = np.concatenate([*(part.time for _, part in read), *(end for end in ends if end is not None)])
        return np.array([np.nanmin(time), np.nanmax(time)])

    if not logs or len(animals(logs) & animals(tracks)) < _MOST * len(animals(tracks)):
        return False
    scanned = all(getattr(part, "end", None) is None for _, part in logs)
    if _pace(logs) > (_pace(tracks) if scanned else _NO_BEHAVIOUR):
        return False
    (start, end), (first, last) = span(logs), span(tracks)
    return bool(min(end, last) - max(start, first) >= _MOST * (last - first))


def match_positions(tracks: Named, raw: RawFixes) -> list[str]:
    """Leave in `tracks` the fixes of the log's animals, under the log's groups. Returns warnings."""
    if not tracks:
        return []
    assert raw.log is not None
    name_animals(tracks, raw.settings)
    members = set(raw.log.table.groupby(["group", "id"]).size().index)
    homes = pd.Series([group for group, _ in members], [animal for _, animal in members])
    only_home = homes[~homes.index.duplicated(keep=False)].to_dict()
    left_out = {name for entry in raw.left_out for name in (entry.get("id", entry["group"]),)}
    strangers: set[str] = set()
    matched: Named = []
    for name, part in tracks:
        codes, pairs = pd.MultiIndex.from_arrays([part.group, part.id]).factorize()
        groups = pd.Categorical([pair[0] if pair in members else only_home.get(pair[1]) for pair in pairs])
        strangers |= {pair[1] for pair in pairs[groups.isna()] if left_out.isdisjoint(pair)}
        keep = groups.codes[codes] >= 0
        if part.slow:
            keep &= np.isfinite(part.x) | np.isfinite(part.y)
        if keep.any():
            # A sheet that holds the log has been read after all.
            doubts = [text for text in part.warnings if "has no columns of positions" not in text]
            matched.append(
                (name, some_rows(replace(part, group=groups[codes], state=None, warnings=doubts), keep))
            )
    tracks[:] = matched
    if not strangers:
        return []
    return [
        f"The positions of {listed(quoted(sorted(strangers)))} are not used, because the log has no such "
        "animal, or has it in several groups. Give each the same id and group in both."
    ]
