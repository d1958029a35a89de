"""The tables of a log that has been cleaned, and the account of what was done to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from stopgo.cleaning.labels import LOG_FAULT_LABELS
from stopgo.cleaning.logs import doubts
from stopgo.cleaning.logs.animal import UNSEEN
from stopgo.cleaning.logs.context import Context
from stopgo.cleaning.logs.groups import Group
from stopgo.cleaning.logs.tables import stacked
from stopgo.cleaning.times import outside_window
from stopgo.cleaning.words import Doubt, of_groups
from stopgo.errors import InputError
from stopgo.readers.fixes import RawFixes


class Origin(NamedTuple):
    """On the files' own clock, when a group's record starts, and when its clean clock reads 0."""

    first: float
    zero: float


@dataclass(frozen=True)
class CleanLog:
    """The tables and the account of `CleanFixes`, and each group's origin for positions beside it."""

    bouts: pd.DataFrame
    seen: pd.DataFrame
    points: pd.DataFrame
    quality: dict[str, Any]
    origins: dict[str, Origin]


def gathered(groups: Sequence[Group], context: Context, decided: dict[str, Any]) -> CleanLog:
    """`decided` holds further fields of the log's account. Raises InputError if nothing is left."""
    raw = context.raw
    kept, left_out, said = [], list(raw.left_out), []
    for group in groups:
        if any(len(animal.seen.start) for animal in group.animals):
            kept.append(group)
            own = [*group.doubts, *doubts.animal_doubts(group)]
        else:
            left_out.append({"group": group.name, "reason": _why_empty(group)})
            own = [Doubt("left_out", f"left out, because {left_out[-1]['reason']}")]
        said += [(group.name, doubt) for doubt in own]
    faults = list(doubts.fault_warnings(groups, context.log))
    members = [(group.name, animal) for group in kept for animal in group.animals]
    log = stacked("log", [(name, a.id, what, *own) for name, a in members for what, own in a.bouts.items()])
    if not len(log):
        why = "no animal is ever in a behaviour; check input.columns, input.unknown and input.active_above"
        why = why if kept else left_out[-1]["reason"]
        raise InputError(" ".join([f"{raw.source}: nothing to analyse, because {why}.", *faults]))
    seen = stacked("seen", [(name, animal.id, *animal.seen) for name, animal in members])
    points = stacked("points", [piece for group in kept for piece in _points(group, context)])
    quality = {
        "groups": [_account(group, raw) for group in kept],
        "files": raw.files,
        "left_out": left_out,
        "warnings": [*context.warnings, *faults, *of_groups(said), *doubts.copies(kept)],
        "artefacts": [],
        "simulated": raw.settings.simulated,
        "control_residual": raw.control_residual,
        "time_zone": raw.settings.time_zone,
        "log": {
            "behaviours": _behaviours(log, seen),
            "scanned": [group.name for group in kept if group.scans],
            **decided,
            "points": {kind: int(count) for kind, count in points.groupby("kind").size().items()},
            "notes": context.notes,
        },
    }
    return CleanLog(log, seen, points, quality, {own.name: Origin(own.first, own.zero) for own in kept})


def _behaviours(log: pd.DataFrame, seen: pd.DataFrame) -> list[dict[str, Any]]:
    watched = (seen["end"] - seen["start"]).sum()
    return [
        {"name": name, "bouts": len(own), "median": float(own.median()), "share": float(own.sum() / watched)}
        for name, own in (log["end"] - log["start"]).groupby(log["behaviour"])
    ]


def _why_empty(group: Group) -> str:
    faults = {key for animal in group.animals for key, count in animal.faults.items() if count}
    if "outside" in faults:
        return "no row lies between cleaning.start and cleaning.end"
    if "lifeless" in faults:
        return "no activity is ever counted"
    if not faults and not any(map(len, group.animals)) and not group.changes:
        return "no named animal has a bout; if its point events are scans, set input.rows to scans"
    if group.scans or group.changes:
        return "no animal is seen in two rows running; if scans come less often, set cleaning.interval"
    return "no animal has a bout with a start and a later end, in which it was seen"


def _points(group: Group, context: Context) -> list[tuple[Any, ...]]:
    """A piece of the table for each animal and kind."""
    time = group.points["time"].to_numpy() + group.zero
    points = group.points[~outside_window(time, group.first, context.raw, context.settings)]
    pieces = points.drop_duplicates().groupby(["id", "kind"], dropna=False)["time"]
    return [(group.name, animal, kind, own.to_numpy()) for (animal, kind), own in pieces]


def _account(group: Group, raw: RawFixes) -> dict[str, Any]:
    seen = [animal for animal in group.animals if len(animal.seen.start)]
    return {
        "name": group.name,
        "animals": [animal.id for animal in seen],
        "fixes": sum(int((animal.label != UNSEEN).sum()) for animal in seen),
        "rows": group.rows,
        "interval": group.interval,
        "duration": round(float(max(a.seen.end[-1] for a in seen) - min(a.seen.start[0] for a in seen)), 6),
        "bouts": sum(len(own.start) for animal in seen for own in animal.bouts.values()),
        "events_only": False,
        "max_gap": group.max_gap,
        "max_speed": None,
        "faults": [
            {"id": own.id} | {key: own.faults[key] for key in LOG_FAULT_LABELS} for own in group.animals
        ],
        "zero": group.zero if raw.clock in ("date", "epoch") else None,
    }
