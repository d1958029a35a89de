"""Collective departures and stops: their tables, and how many had each outcome."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from stopgo.analysis.results import Study
from stopgo.analysis.results.events import Counts, EventCount, Exclusion
from stopgo.events import cell_rates, extract_events
from stopgo.events.extract import covers, parse_name
from stopgo.tracks import split_bouts


class Found(NamedTuple):
    events: pd.DataFrame
    cascades: pd.DataFrame
    latencies: pd.DataFrame
    walks: pd.DataFrame
    rates: pd.DataFrame
    counts: Counts


def find_events(study: Study) -> Found:
    """Extract the events, their latencies, and the rate in each cell."""
    settings = study.settings.events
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
    if len(in_frames) >= 10 and np.median(in_frames) < 0.5:
        warnings.append(
            f"The fixes are too sparse for the latencies: half of the followers switch within "
            f"{np.median(in_frames):.2f} of a frame. Their order and the regression's rates are unreliable; "
            "record more often."
        )
    outcomes = {name: cascades["outcome"] == name for name in ("complete", "aborted", "censored", "excluded")}
    outcomes["clean"] = outcomes["complete"] & cascades["clean"]
    by_size = cascades[["size", "kind"]].assign(**outcomes).groupby(["size", "kind"]).sum().reset_index()
    counts = Counts([EventCount(**row) for row in by_size.to_dict("records")], excluded, warnings=warnings)
    return Found(found.events, cascades, found.latencies, found.walks, cell_rates(found.latencies), counts)
