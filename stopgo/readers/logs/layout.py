"""From a table's first rows to its layout as a log, or to the reason why it is none."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from stopgo.readers.fixes import MaybeTracks, NotTracks
from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.logs import boris, icetag, what
from stopgo.readers.logs.headers import Sought, find_log_header, has_bouts, log_layout
from stopgo.readers.settings import LOG_ROLES, InputSettings
from stopgo.readers.tables.headers import Layout, check_named
from stopgo.readers.tables.layout import header_row, take_units
from stopgo.readers.tables.states import STATE_KEYS


class OnlyTracks(NotTracks):
    """A file of positions, with no behaviours."""


class UnclearLog(MaybeTracks):
    """A table that has the look of a log, but lacks something."""


def understand(sheet: Sheet, settings: InputSettings, sought: Sought) -> tuple[Layout, int]:
    """The layout, and the first row of data."""
    number = header_row(sheet.head, *find_log_header(sheet.head, settings))
    layout = log_layout(sheet.head[number], settings)
    first = take_units(layout, sheet.head, number)
    for dialect in (boris, icetag):
        dialect.adapt(layout, sheet.head[:number], settings)
    _judge_activity(layout, sheet.head[first:])
    if layout.pairs and layout.timed and not (sought.mixed and _has_states(layout, settings)):
        raise OnlyTracks(
            f"{sheet.place}: positions, but no column of behaviours among {layout.listed()}. Name it as "
            "input.columns.behaviour in study.yaml, or remove the settings that ask for a log."
        )
    if not (layout.timed or has_bouts(layout)) or (sought.sure and not is_sure(layout, settings)):
        raise no_log(layout, sheet.place)
    if is_sure(layout, settings) or layout.roles.keys() & {"count"}:
        shared = ("group", "id", "date") if has_bouts(layout) else ("group", "id", "date", "time", "frame")
        check_named(layout, settings.columns, [*shared, *LOG_ROLES], sheet.place)
    return layout, first


def _judge_activity(layout: Layout, rows: Sequence[Sequence[str]]) -> None:
    """A column called `activity` surely holds behaviours if its first rows hold words."""
    if (at := layout.roles.get("behaviour")) is not None and layout.headers[at].key == "activity":
        words = pd.Categorical([row[at] for row in rows if at < len(row) and row[at]])
        if len(words) and len(what.written(words)) and not what.holds_numbers(words) and not layout.pairs:
            layout.headers[at] = replace(layout.headers[at], key="behaviour")


def _has_states(layout: Layout, settings: InputSettings) -> bool:
    """Beside positions, `activity` or `duration` is more likely a collar's own reading than a log."""
    told = any(getattr(settings.columns, role) and role in layout.roles for role in (*LOG_ROLES, "state"))
    if not told:
        for role in ("start", "end", "duration", "count"):
            layout.settle(role, None)
        if (column := layout.find(*STATE_KEYS)) is not None:
            layout.settle("behaviour", column)
    return told or layout.find(*STATE_KEYS) is not None or bool(what.named_by_suffix(layout, settings))


def is_sure(layout: Layout, settings: InputSettings) -> bool:
    """`activity` may be a sensor's reading, and a start and an end with no animal may be a treatment's."""
    if "behaviour" in layout.roles:
        told = settings.columns.behaviour or settings.columns.state
        if told or layout.headers[layout.roles["behaviour"]].key != "activity":
            return True
    return layout.format != "table" or (has_bouts(layout) and bool(layout.roles.keys() & {"id", "behaviour"}))


def no_log(layout: Layout, place: str) -> NotTracks:
    """The refusal of a table that lacks what a log needs."""
    timed = layout.timed or has_bouts(layout)
    lacking = "behaviours, or of when bouts end," if timed else "times, or of when bouts start and end,"
    names = "behaviour, end, duration or count" if timed else "time, or start and end"
    looks_like = not layout.pairs and layout.roles.keys() & {"behaviour", "start", "end", "duration"}
    return (UnclearLog if looks_like else NotTracks)(
        f"{place}: no column of {lacking} among {layout.listed()}. If it is a log of behaviour, name its "
        f"{names} under input.columns in study.yaml."
    )
