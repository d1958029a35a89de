"""Collective departures and stops: their tables, and how many had each outcome."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from stopgo.analysis.data.behaviours import behaviours_of
from stopgo.analysis.data.sizes import whole_record
from stopgo.analysis.results import Study
from stopgo.analysis.results.events import Counts, EventCount, Exclusion
from stopgo.events import cell_rates, extract_events
from stopgo.events.extract import covers, parse_name
from stopgo.record.bouts import bouts_of, split_bouts


class Found(NamedTuple):
    events: pd.DataFrame
    cascades: pd.DataFrame
    latencies: pd.DataFrame
    walks: pd.DataFrame
    rates: pd.DataFrame
    counts: Counts


def find_events(study: Study) -> Found:
    """Extract the events, their latencies, and the rate in each cell."""
    settings, behaviour = study.settings.events, None
    if study.quality.log:
        behaviour = behaviours_of(study.quality, study.settings.influence)[0]
        groups = whole_record(study.about(behaviour), study.settings).groups
        found = extract_events((bout for group in groups for bout in bouts_of(group)), settings, logged=True)
    else:
        found = extract_events(split_bouts(study.tracks, study.switches), settings, study.events_only)
    cascades, warnings, excluded = found.cascades, [], []
    for name, reason in settings.exclude.items():
        matched = [
            Exclusion(**row._asdict() | {"name": name, "reason": reason})
            for row in cascades[cascades["outcome"] == "excluded"].itertuples(index=False)
            if covers(parse_name(name), row.group, row.kind, row.start, row.end)
        ]
        excluded += matched
        if not matched:
            warnings.append(
                f"events.exclude names '{name}', but there is no such event, so nothing was left out for it."
            )
    intervals = {group.name: group.interval for group in study.quality.groups}
    in_frames = found.latencies["latency"] / found.latencies["group"].map(intervals).astype(float)
    if not behaviour and len(in_frames) >= 10 and np.median(in_frames) < 0.5:
        warnings.append(
            f"The fixes are too sparse for the latencies: half of the followers switch within "
            f"{np.median(in_frames):.2f} of a frame. Their order and the regression's rates are unreliable; "
            "record more often."
        )
    outcomes = {name: cascades["outcome"] == name for name in ("complete", "aborted", "censored", "excluded")}
    outcomes["clean"] = outcomes["complete"] & cascades["clean"]
    by_size = cascades[["size", "kind"]].assign(**outcomes).groupby(["size", "kind"]).sum().reset_index()
    rows = [EventCount(**row) for row in by_size.to_dict("records")]
    counts = Counts(rows, excluded, behaviour, warnings=warnings)
    return Found(found.events, cascades, found.latencies, found.walks, cell_rates(found.latencies), counts)
