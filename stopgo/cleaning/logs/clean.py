"""The rows of a log to bouts, the time seen and point events."""

from collections.abc import Sequence

from stopgo.cleaning.logs import bouts, changes, counts, doubts, scans
from stopgo.cleaning.logs.account import CleanLog, gathered
from stopgo.cleaning.logs.context import Context
from stopgo.cleaning.logs.groups import Group, split_log
from stopgo.cleaning.logs.meanings import find_meanings, find_points
from stopgo.cleaning.logs.scanned import clean_scanned
from stopgo.cleaning.logs.shaping import join_bouts, join_limits
from stopgo.cleaning.logs.watched import clean_watched
from stopgo.cleaning.settings import CleaningSettings
from stopgo.progress import progress
from stopgo.readers.fixes import RawFixes


def clean_log(raw: RawFixes, settings: CleaningSettings) -> CleanLog:
    """Drop faulty rows, tell unseen from absent, and put each group on one clock."""
    assert raw.log is not None
    table, notes, warnings = raw.log.table, list[str](), list(raw.warnings)
    points, labels, cut = find_points(table, raw), table["behaviour"].array, None
    if "count" in table:
        cut = counts.cut_counts(table["count"].to_numpy(), raw.settings.active_above)
        labels = counts.as_labels(labels, table["count"].to_numpy(), cut["above"])
        counts.tell_cut(cut, notes, warnings)
    meanings = find_meanings(labels, points, raw, notes, warnings)
    context = Context(raw, raw.log, settings, meanings.labels_of(), notes, warnings)
    groups = list(split_log(table, meanings.label, points, raw, settings))

    watched = [group for group in groups if not group.scans]
    filling = bouts.measure_filling([animal for group in watched for animal in group.animals])
    full = _fills_time(watched, filling, context)
    _settle_rows([group for group in groups if group.scans], context)
    for group in watched if full else ():
        if changes.are_epochs(group.animals):
            changes.as_scans(group, raw.source)

    for group in progress(groups, "cleaning"):
        if group.scans:
            clean_scanned(group, meanings.nothing, context)
        else:
            clean_watched(group, full or group.changes, filling.slack, context)
    doubts.refuse_misread([animal for group in watched for animal in group.animals], raw.log)
    limits = join_limits(settings.join, sorted(context.labels), raw.source)
    for animal in (animal for group in groups for animal in group.animals):
        join_bouts(animal, limits)

    gaps_are_out = meanings.nothing is not None or (full is False)
    only_scans = all(group.scans for group in groups)
    between = "out" if gaps_are_out else None if only_scans else "unknown"
    return gathered(groups, context, {"between_bouts": between, "cut": cut})


def _fills_time(groups: Sequence[Group], filling: bouts.Filling, context: Context) -> bool | None:
    """Whether time in no bout is unknown, and not out of every behaviour; None if there are no bouts."""
    if not any(len(animal) for group in groups for animal in group.animals):
        return None
    doubts.refuse_unnamed(list(context.labels), filling.touching, context.log)
    told = context.raw.settings.between_bouts
    full = told == "unknown" if told else filling.full
    words = "unknown" if full else f"out of {'every' if filling.behaviours > 1 else 'the'} behaviour"
    why = "there is only one"
    if filling.behaviours > 1:
        why = f"bouts fill {filling.covered:.0%} of the time, and {filling.follows:.0%} follow on at once"
    reason = "as set" if told else f"since {why}; input.between_bouts sets that"
    context.notes.append(f"Time between bouts is {words}, {reason}.")
    if filling.doubtful and not told:
        context.warnings.append(
            f"The log leaves open whether its behaviours fill the time. {context.notes[-1]}"
        )
    if not full and not context.raw.settings.watched_together:
        context.notes.append(
            "Time before an animal's first row or after its last is unknown; see input.watched_together."
        )
    return full


def _settle_rows(groups: Sequence[Group], context: Context) -> None:
    """Rows with one time each stay scans, or become bouts if they are changes."""
    source = context.raw.source
    for group in groups:
        for animal in group.animals:
            scans.drop_repeats(animal, f"{source}, group '{group.name}'")
    told = context.raw.settings.rows or ("scans" if "count" in context.log.table else None)
    animals = [group.animals for group in groups]
    if groups and (told == "changes" if told else changes.are_changes(animals, source)):
        context.notes.append(
            "Each behaviour holds until the animal's next row, and its record ends with its last row; "
            "input.rows sets that."
        )
        for group in groups:
            changes.as_bouts(group)
