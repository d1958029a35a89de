"""The rows of a log to bouts, the time seen and point events, with an account of every change."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stopgo.cleaning.labels import LOG_FAULT_LABELS
from stopgo.cleaning.logs import bouts, changes, counts, doubts, scans
from stopgo.cleaning.logs.animal import UNSEEN
from stopgo.cleaning.logs.groups import Group, move_zero, split_log
from stopgo.cleaning.logs.meanings import find_meanings, find_points
from stopgo.cleaning.logs.shaping import join_bouts, join_limits, window
from stopgo.cleaning.logs.silences import animal_breaks, group_breaks
from stopgo.cleaning.logs.spans import NEVER, Spans, merged, together, union
from stopgo.cleaning.logs.tables import stacked
from stopgo.cleaning.settings import CleaningSettings
from stopgo.cleaning.times import outside_window
from stopgo.cleaning.words import instant, listed, span
from stopgo.errors import InputError
from stopgo.progress import progress
from stopgo.readers.files import matches
from stopgo.readers.fixes import ACTIVE, RawFixes, RawLog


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


@dataclass
class _Study:
    """What every step needs: the input, the labels of each behaviour, and what is to be told."""

    raw: RawFixes
    log: RawLog
    settings: CleaningSettings
    labels: dict[str, list[int]]
    notes: list[str]
    warnings: list[str]


def clean_log(raw: RawFixes, settings: CleaningSettings) -> CleanLog:
    """Drop faulty rows, tell unseen from absent, and put each group on one clock."""
    assert raw.log is not None
    table = raw.log.table
    notes: list[str] = []
    warnings = list(raw.warnings)
    points, labels, cut = find_points(table, raw), table["behaviour"].array, None
    if "count" in table:
        cut = counts.cut_counts(table["count"].to_numpy(), raw.settings.active_above)
        labels = counts.as_labels(labels, table["count"].to_numpy(), cut["above"])
        _tell_cut(cut, notes, warnings)
    meanings = find_meanings(labels, points, raw, notes, warnings)
    study = _Study(raw, raw.log, settings, meanings.labels_of(), notes, warnings)
    groups = list(split_log(table, meanings.label, points, raw, settings))

    from_changes = _settle_rows([group for group in groups if group.scans], study)
    for group in progress([group for group in groups if group.scans], "cleaning"):
        _clean_scans(group, study)
    between = _clean_bouts([group for group in groups if not group.scans], from_changes, study)
    limits = join_limits(settings.join, sorted(study.labels), raw.source)
    for animal in (animal for group in groups for animal in group.animals):
        join_bouts(animal, limits)
    return _gathered(groups, study, {"between_bouts": between, "cut": cut})


def _tell_cut(cut: dict[str, Any], notes: list[str], warnings: list[str]) -> None:
    words = f"An animal is '{ACTIVE}' when its count is above {cut['above']:g}"
    notes.append(f"{words}{'; input.active_above sets that cut' if cut['chosen'] else ', as set'}.")
    if cut["chosen"] and cut["above"]:
        warnings.append(
            f"{words}, which best parts low counts from high, since they are seldom 0. Check that against "
            "what the animals do, and set input.active_above."
        )


def _settle_rows(groups: Sequence[Group], study: _Study) -> set[str]:
    """Turn rows that are changes into bouts. Returns the groups that had such."""
    for group in groups:
        for animal in group.animals:
            scans.drop_repeats(animal, f"{study.raw.source}, group '{group.name}'")
    told = study.raw.settings.rows or ("scans" if "count" in study.log.table else None)
    animals = [group.animals for group in groups]
    if not groups or not (told == "changes" if told else changes.are_changes(animals, study.raw.source)):
        return set()
    study.notes.append(
        "Each behaviour holds until the animal's next row, and its record ends with its last row; input.rows "
        "sets that."
    )
    for group in groups:
        group.scans = False
        for animal in group.animals:
            changes.as_bouts(animal)
    return {group.name for group in groups}


def _clean_scans(group: Group, study: _Study) -> None:
    raw, settings = study.raw, study.settings
    animals = [animal for animal in group.animals if len(animal)]
    step = settings.interval or scans.scan_interval(animals)
    if not step or not animals:
        return
    length = max(animal.time[-1] for animal in animals) - min(animal.time[0] for animal in animals)
    if length / step > scans.MOST_SCANS:
        raise InputError(
            f"{raw.source}, group '{group.name}': {span(length)} at a scan every {step:g} s is more than "
            f"{scans.MOST_SCANS:,} scans. Look for a wrong date, or set cleaning.interval in study.yaml."
        )
    if "count" in study.log.table:
        names = [(own.id, f"{group.name}/{own.id}") for own in animals]
        keep = [own[0] for own in names if any(matches(name, settings.keep_still) for name in own)]
        group.doubts += counts.drop_lifeless(animals, study.log.table["count"].to_numpy(), keep)
    clock, numbers = scans.number_scans(animals, step)
    if raw.clock in ("date", "clock") and clock.origin:
        move_zero(group, clock.origin)
        clock = scans.ScanClock(0.0, step)
    group.interval, group.max_gap = step, settings.max_gap or step
    for animal, own in zip(animals, numbers, strict=True):
        own = scans.one_to_a_scan(animal, own, clock)
        if settings.start is not None or settings.end is not None:
            outside = outside_window(animal.time + group.zero, group.first, raw, settings)
            animal.drop(outside, "outside")
            own = own[~outside]
        scans.scans_to_bouts(animal, own, clock, study.labels, group.max_gap)


def _clean_bouts(groups: Sequence[Group], from_changes: set[str], study: _Study) -> str | None:
    """Returns what the time between bouts is."""
    animals = [animal for group in groups for animal in group.animals]
    if not any(map(len, animals)):
        return None
    filling = bouts.measure_filling(animals)
    doubts.refuse_unnamed(list(study.labels), filling.follows, study.log)
    told = study.raw.settings.between_bouts
    full = told == "unknown" if told else filling.full
    only_changes = len(from_changes) == len(groups)
    if not only_changes:
        _tell_filling(filling, full, study)
    for group in progress(groups, "cleaning"):
        group.max_gap = filling.slack if study.settings.max_gap is None else study.settings.max_gap
        _clean_group_of_bouts(group, full or group.name in from_changes, group.name in from_changes, study)
    doubts.refuse_misread(animals, study.log)
    return "unknown" if full or only_changes else "out"


def _tell_filling(filling: bouts.Filling, full: bool, study: _Study) -> None:
    words = "unknown" if full else f"out of {'every' if filling.behaviours > 1 else 'the'} behaviour"
    if study.raw.settings.between_bouts:
        study.notes.append(f"Time between bouts is {words}, as set.")
        return
    why = "there is only one"
    if filling.behaviours > 1:
        why = f"bouts fill {filling.covered:.0%} of the time, and {filling.follows:.0%} follow on at once"
    sentence = f"Time between bouts is {words}, since {why}; input.between_bouts sets that."
    study.notes.append(sentence)
    if filling.doubtful:
        study.warnings.append(f"The log leaves open whether its behaviours fill the time. {sentence}")


def _clean_group_of_bouts(group: Group, full: bool, from_changes: bool, study: _Study) -> None:
    longest = study.settings.max_silence
    group.interval = bouts.grain(group.animals)
    in_doubt = {animal.id: bouts.drop_faulty(animal) for animal in group.animals}
    if not (animals := [animal for animal in group.animals if len(animal) or len(animal.noted)]):
        return
    for animal in animals:
        if full:
            bouts.close_gaps(animal, group.max_gap)
        bouts.count_overlaps(animal, study.log.may_overlap)
    records = [bouts.record_of(animal) for animal in animals]
    first, last = min(own.start[0] for own in records), max(own.end[-1] for own in records)
    if from_changes:  # a bout that runs on through a break was not watched either
        edges = [np.append(own.time, bouts.ends(own)) for own in animals]
        records = [merged(own, own) for own in edges]
    breaks = group_breaks(records, longest) if from_changes or not full else NEVER
    if len(breaks.start):
        group.doubts.append(
            f"nothing is written of any animal for {span(breaks.lengths[0])} from "
            f"{instant(breaks.start[0] + group.zero, study.raw.clock)}"
            + (f", and in {len(breaks.start) - 1:,} more such breaks" if len(breaks.start) > 1 else "")
            + "; that time is unknown, unless you raise cleaning.max_silence"
        )
    kept = _window(group, last, study)
    for animal, record in zip(animals, records, strict=True):
        if full:
            watched = union(animal.time, bouts.ends(animal)).without(breaks)
        else:
            ends = (first, last) if study.raw.settings.watched_together else (record.start[0], record.end[-1])
            missing = animal_breaks(record, longest)
            if len(missing.without(breaks).start) and missing.without(breaks).lengths.max() > 86400:
                group.doubts.append(
                    f"nothing is written of '{animal.id}' for up to {span(missing.lengths.max())}; that time "
                    "is unknown, unless you raise cleaning.max_silence"
                )
            else:
                missing = breaks
            watched = union(np.array(ends[:1]), np.array(ends[1:]))
            watched = watched.without(together(breaks, missing, in_doubt[animal.id]))
        animal.faults["long_gap"] += max(len(watched.start) - 1, 0)
        bouts.fill_in(animal, watched, study.labels)
        if kept is not None:
            animal.see_only(kept)
            reached = np.searchsorted(kept.start, bouts.ends(animal)) > np.searchsorted(
                kept.end, animal.time, "right"
            )
            animal.drop(~reached, "outside")


def _window(group: Group, last: float, study: _Study) -> Spans | None:
    if study.settings.start is None and study.settings.end is None:
        return None
    kept = window(group.first, last + group.zero + 1, study.raw, study.settings)
    return union(*((edge - group.zero).round(6) if group.zero else edge for edge in kept))


def _gathered(groups: Sequence[Group], study: _Study, found: dict[str, Any]) -> CleanLog:
    raw = study.raw
    left_out, kept = list(raw.left_out), []
    said = defaultdict(list)
    for group in groups:
        if any(len(animal.seen.start) for animal in group.animals):
            kept.append(group)
            own = [*group.doubts, *doubts.animal_doubts(group.animals)]
        else:
            left_out.append({"group": group.name, "reason": _why_empty(group)})
            own = [f"left out, because {left_out[-1]['reason']}"]
        for doubt in own:
            said[doubt].append(group.name)
    everyone = {group.name: group.animals for group in groups}
    faults = list(doubts.fault_warnings(everyone, study.log))
    if not kept:
        raise InputError(
            " ".join([f"{raw.source}: nothing to analyse, because {left_out[-1]['reason']}.", *faults])
        )
    members = [(group.name, animal) for group in kept for animal in group.animals]
    log = stacked("log", [(name, a.id, what, *own) for name, a in members for what, own in a.bouts.items()])
    seen = stacked("seen", [(name, animal.id, *animal.seen) for name, animal in members])
    points = stacked("points", [piece for group in kept for piece in _points(group, study)])
    if not len(log):
        raise InputError(
            f"{raw.source}: nothing to analyse, because no animal is ever seen in a behaviour. Check "
            "input.unknown, input.active_above and the time window in study.yaml."
        )
    warnings = [f"Group{'s' * (len(names) > 1)} {listed(names)}: {doubt}." for doubt, names in said.items()]
    lengths, watched = (
        (log["end"] - log["start"]).groupby(log["behaviour"]),
        (seen["end"] - seen["start"]).sum(),
    )
    behaviours = [
        {"name": name, "bouts": len(own), "median": float(own.median()), "share": float(own.sum() / watched)}
        for name, own in lengths
    ]
    quality = {
        "groups": [_account(group, raw) for group in kept],
        "files": raw.files,
        "left_out": left_out,
        "warnings": [*study.warnings, *faults, *warnings, *doubts.copies(everyone)],
        "simulated": raw.settings.simulated,
        "control_residual": raw.control_residual,
        "time_zone": raw.settings.time_zone,
        "log": {
            "behaviours": behaviours,
            "scanned": [group.name for group in kept if group.scans],
            **found,
            "points": {kind: int(count) for kind, count in points.groupby("kind").size().items()},
            "notes": study.notes,
        },
    }
    return CleanLog(log, seen, points, quality, {own.name: Origin(own.first, own.zero) for own in kept})


def _why_empty(group: Group) -> str:
    faults = {key for animal in group.animals for key, count in animal.faults.items() if count}
    if "outside" in faults:
        return "no row lies between cleaning.start and cleaning.end"
    if "lifeless" in faults:
        return "no activity is ever counted"
    if not faults and not any(map(len, group.animals)):
        return "no named animal has a bout; if its point events are scans, set input.rows to scans"
    if group.scans:
        return "no animal is seen in two scans running; if scans come less often, set cleaning.interval"
    return "no animal has a bout with a start and a later end, in which it was seen"


def _points(group: Group, study: _Study) -> list[tuple[Any, ...]]:
    """A piece of the table for each animal and kind."""
    points = group.points
    if not len(points):
        return []
    points = points.assign(kind=study.log.table["behaviour"].array[points["row"].to_numpy()].astype(str))
    points = points[
        ~outside_window(points["time"].to_numpy() + group.zero, group.first, study.raw, study.settings)
    ]
    pieces = points.drop_duplicates(["id", "kind", "time"]).groupby(["id", "kind"], dropna=False)["time"]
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
