"""How far each group went, and how closely it kept together."""

import numpy as np
import pandas as pd

from stopgo.record.tables import split_groups

_COLUMNS = ["group", "record", "size", "duration", "distance", "spread", "moving_fraction"]


def measure_travel(tracks: pd.DataFrame) -> pd.DataFrame:
    """A row per unbroken record and group size: duration (s), distance and spread (m), share of time walking.

    Distance is the animals' mean advance along the path; spread is their root mean square distance
    from the centre, along it. A size that holds for under a tenth of a record is a passing dropout, and
    is counted with the record's usual size.
    """
    rows = []
    for group in split_groups(tracks):
        abscissa, states = group.matrix("s"), group.matrix("moving")
        for record, (first, last) in enumerate(group.runs):
            s, moving = abscissa[first:last], states[first : last - 1]
            advance = np.diff(s, axis=0)
            seen = np.isfinite(advance).sum(axis=1)
            if not seen.any():
                continue
            counts = np.bincount(seen[seen > 0])
            size = np.where((np.bincount(seen)[seen] < 0.1 * len(seen)) & (seen > 0), counts.argmax(), seen)
            for n in np.unique(size[size > 0]):
                frames = size == n
                known = moving[frames][np.isfinite(moving[frames])]
                rows.append(
                    (
                        group.name,
                        record,
                        int(n),
                        frames.sum() * group.interval,
                        np.nanmean(advance[frames], axis=1).sum(),
                        np.sqrt(np.nanvar(s[:-1][frames], axis=1).mean()),
                        known.mean() if len(known) else np.nan,
                    )
                )
    return pd.DataFrame(rows, columns=_COLUMNS)
