"""A table of bouts, scans or counts, long or wide, to the rows of a log."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.types import union_categoricals

from stopgo.errors import InputError
from stopgo.readers.fixes import ONLY_BEHAVIOUR, Entry, LogPart, MaybeTracks, NotTracks
from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.limits import check_animals, check_fixes
from stopgo.readers.logs import boris, dam, icetag, what
from stopgo.readers.logs.headers import Sought, has_bouts, vague_behaviours
from stopgo.readers.logs.layout import UnclearLog, is_sure, no_log, understand
from stopgo.readers.logs.marked import holds_marks, marked, paired
from stopgo.readers.logs.rows import some_rows
from stopgo.readers.logs.when import read_timing, time_columns
from stopgo.readers.members import no_label, same_label
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables import identity
from stopgo.readers.tables.cells import Cells, among
from stopgo.readers.tables.headers import Layout, named
from stopgo.readers.tables.loading import Loader, load_columns, refuse_namesakes
from stopgo.readers.tables.rows import data_rows
from stopgo.readers.tables.states import BLANK, FILLED_DOWN, rows_to_repeat
from stopgo.readers.times.stamps import AmbiguousDates

_LABELS = ("group", "id", "session", "behaviour", "status")
_BY_COLUMN = ("Parquet", "pandas")  # cheap to load a column at a time, which spares memory


def read_log_table(sheet: Sheet, stem: str, settings: InputSettings, sought: Sought) -> LogPart:
    """Read one table of a log. Raises NotTracks if it is none. `stem` is the file's name."""
    if (first := dam.first_reading(sheet.head)) is not None:
        return dam.read_monitor(sheet, first, stem, settings)
    layout, first = understand(sheet, settings, sought)
    sure = is_sure(layout, settings)
    try:
        part = _read(sheet, first, layout, settings.model_copy(update=layout.defaults))
    except InputError as error:
        if not isinstance(error, MaybeTracks) and (sure or isinstance(error, NotTracks | AmbiguousDates)):
            raise
        raise UnclearLog(str(error)) from None  # it may be a side table, which must not stop the study
    # With a bout or two for each animal, it more likely says when each was tagged or treated.
    unnamed = "behaviour" not in part.columns and layout.format == "table"
    part.sure = sure and not (
        unnamed and part.id is not None and len(part.time) <= 2 * len(part.id.categories)
    )
    return part


def _read(sheet: Sheet, first: int, layout: Layout, settings: InputSettings) -> LogPart:
    load = partial(load_columns, sheet, first, layout, settings)
    check_fixes(sheet.rows, sheet.place, "rows")
    refuse_namesakes(layout, load, settings)
    cells, labels, wide = _load(sheet, layout, load, settings)
    pa.default_memory_pool().release_unused()
    unfit = identity.drop_unfit(labels, layout, settings)
    layout.notes += [f"column {layout.listed([i])} is not used: it {why}" for i, why in unfit.items()]
    status = labels.get(layout.roles.get("status", -1))
    if status is not None and not (has_bouts(layout) or holds_marks(status)):
        status = None
    marks = [] if status is None else [layout.roles["status"]]
    who = {role: labels[layout.roles[role]] for role in ("group", "id") if role in layout.roles}
    animals = identity.joint_codes(who.values(), len(cells.lines)).astype(np.int32)
    wide = what.without_traits(cells, layout, wide, animals) if "id" in who else wide
    doings = _doings(cells, labels, layout, wide, status is not None, settings)
    if doings is None:
        raise no_log(layout, sheet.place)

    times, end, clock = read_timing(cells, layout, animals, settings)
    columns = {role: layout.roles[role] for role in who} | doings.columns | clock
    part = LogPart(
        sheet.place,
        f"{layout.format if layout.format != 'table' else doings.kind} ({sheet.kind})",
        times.seconds,
        clock=times.clock,
        zone_assumed=times.zone_assumed,
        date_order=times.date_order,
        header=tuple(cells.names),
        id=who.get("id"),
        group=who.get("group"),
        sheet=sheet.name,
        columns={role: cells.names[column] for role, column in columns.items()},
        notes=[f"time: {times.note}", *layout.notes],
        entry=np.full(len(animals), Entry.scan if end is None else Entry.bout, np.int8),
        behaviour=no_label(len(animals)),
        lines=cells.lines,
        counted=cells.counted,
        end=end,
    )
    for name in settings.carried():
        if (column := named(layout.headers, name)) is not None:
            part.carried[name] = load([column]).labels(column)
    _add_sessions(part, labels, layout)
    if "session" in part.columns:
        owners = [own for own in (part.group, part.scene, part.id) if own is not None]
        animals = identity.joint_codes(owners, len(animals))
    if layout.format == icetag.FORMAT:
        part = icetag.as_bouts(part, cells, layout)
    else:
        part = _with_doings(part, doings, animals, settings)
        part = _usable_rows(part, cells, labels, layout, status, settings)
    if layout.format == "table" and not wide:
        named_too = {*part.columns.values(), *part.carried, *(cells.names[i] for i in (*unfit, *marks))}
        if unused := [i for i, name in enumerate(cells.names) if name and name not in named_too]:
            part.notes.append(f"not read as part of the log: {layout.listed(unused[:12])}")
    part.warnings = [*cells.warnings, *layout.warnings, *part.warnings]
    return part


def _load(
    sheet: Sheet, layout: Layout, load: Loader, settings: InputSettings
) -> tuple[Cells, dict[int, pd.Categorical], dict[str, int]]:
    """The cells, the columns that are labels, and those that may each be an animal or a behaviour."""
    roles, clock = layout.roles, time_columns(layout, settings)
    names = [i for role in _LABELS for i in layout.candidates(role)] + boris.modifier_columns(layout)
    wide: dict[str, int] = {}
    if "behaviour" not in roles and not settings.columns.behaviour:
        names += vague_behaviours(layout)
    if not has_bouts(layout) and not roles.keys() & {"behaviour", "count"}:
        spare = {layout.headers[i].raw.strip(): i for i in what.spare_columns(layout, clock, settings)}
        wide = what.named_by_suffix(layout, settings) or spare
        check_animals(len(wide), sheet.place)
        check_fixes(sheet.rows * (1 if "id" in roles else len(wide)), sheet.place, "scans")
    numbers = [*clock, *wide.values(), roles.get("count")]
    if "behaviour" in roles and layout.headers[roles["behaviour"]].key == "activity":
        numbers.append(roles["behaviour"])
    if sheet.kind in _BY_COLUMN:
        labels = {i: load([i]).labels(i) for i in dict.fromkeys(names)}
        return load(numbers), labels, wide
    cells = load([*numbers, *names])
    labels = {}
    for i in dict.fromkeys(names):
        labels[i] = cells.labels(i)
        if i not in numbers:
            del cells.columns[i]
    return cells, labels, wide


def _doings(
    cells: Cells,
    labels: dict[int, pd.Categorical],
    layout: Layout,
    wide: dict[str, int],
    has_status: bool,
    settings: InputSettings,
) -> what.Doings | None:
    roles, bouts = layout.roles, has_bouts(layout) or has_status
    if layout.format == icetag.FORMAT:
        return what.Doings()
    column = roles.get("behaviour")
    told = settings.columns.behaviour or settings.columns.state
    if column is not None and not told and not bouts:
        if settings.columns.count:
            column = None
        elif layout.headers[column].key == "activity" and what.holds_counts(labels[column]):
            if 2 < len(what.written(labels[column])) <= what.FEW_CODES:
                layout.warnings.append(
                    f"{cells.place}: {layout.listed([column])} is taken for counts. If its numbers stand for "
                    "behaviours, name it as input.columns.behaviour; input.columns.count confirms counts."
                )
            roles["count"], column = column, None
    if column is None and not told and (bouts or ("id" in roles and "count" not in roles)):
        words = [i for i in vague_behaviours(layout) if i in labels and not what.holds_numbers(labels[i])]
        column = next((i for i in words if len(what.written(labels[i])) and not holds_marks(labels[i])), None)
    doings: what.Doings | None
    if column is not None:
        doings = what.Doings({"": labels[column]}, columns={"behaviour": column})
    elif bouts:
        doings = what.Doings({"": same_label(ONLY_BEHAVIOUR, len(cells.lines))})
    elif "count" in roles:
        counts = {"": cells.numbers(roles["count"])}
        return what.Doings(count=counts, columns={"count": roles["count"]}, kind="counts")
    elif (doings := what.read_wide(cells, layout, wide, settings)) is None:
        return None
    if settings.columns.state and not settings.columns.behaviour:
        doings.behaviour = {name: what.as_states(own, settings) for name, own in doings.behaviour.items()}
    return replace(doings, kind="bouts") if bouts else doings


def _add_sessions(part: LogPart, labels: dict[int, pd.Categorical], layout: Layout) -> None:
    """Films whose clocks each start at 0 are groups of their own."""
    if layout.film:
        part.scene = same_label(layout.film, len(part.time))
    if "session" not in layout.roles or (part.clock in ("date", "epoch") and not boris.is_export(layout)):
        return
    sessions = labels[layout.roles["session"]]
    if not boris.is_export(layout):
        starts = pd.Series(part.time).groupby(sessions.codes).agg(["min", "max"]).sort_values("min")
        if not (starts["min"].to_numpy()[1:] < starts["max"].to_numpy()[:-1]).any():
            return
    part.columns["session"] = layout.headers[layout.roles["session"]].raw
    if part.group is None:
        part.scene = sessions
    elif pd.Series(sessions.codes).groupby(part.group.codes).nunique().max() > 1:
        codes, pairs = pd.MultiIndex.from_arrays([part.group, sessions]).factorize()
        names = [None if pd.isna(group) else f"{group}/{session}" for group, session in pairs]
        part.group = what.relabelled(pd.Categorical.from_codes(codes, range(len(names))), names)


def _with_doings(part: LogPart, doings: what.Doings, animals: np.ndarray, settings: InputSettings) -> LogPart:
    """With each row's behaviour or count. A wide table is made long."""
    behaviours = []
    for own in doings.behaviour.values():
        blank = among(own, BLANK) | (own.codes < 0)
        source = (
            None if part.end is not None else rows_to_repeat(own.codes, blank, animals, part.time, settings)
        )
        behaviours.append(own if source is None else own[source])
        if source is not None and FILLED_DOWN not in part.notes:
            part.notes.append(FILLED_DOWN)
    names, rows = [*doings.behaviour, *doings.count], len(part.time)
    if names != [""]:
        part = some_rows(part, np.tile(np.arange(rows), len(names)))
        part.id = pd.Categorical(names).repeat(rows)
    if behaviours:
        part.behaviour = union_categoricals(behaviours)
    else:
        part.count = np.concatenate(list(doings.count.values()))
    return part


def _usable_rows(
    part: LogPart,
    cells: Cells,
    labels: dict[int, pd.Categorical],
    layout: Layout,
    status: pd.Categorical | None,
    settings: InputSettings,
) -> LogPart:
    """Without blank rows, headers again and rows of no animal; starts and stops become bouts."""
    timed = np.isfinite(part.time)
    if len(part.time) > len(cells.lines):  # wide
        who = {"group": labels[layout.roles["group"]]} if "group" in layout.roles else {}
        once = timed[: len(cells.lines)]
        return some_rows(part, np.resize(data_rows(cells, layout, who, once, once), len(timed)))
    if part.end is not None:
        timed |= np.isfinite(part.end)
    said = (part.behaviour.codes >= 0) & ("behaviour" in part.columns)
    said &= np.asarray(part.behaviour != part.columns.get("behaviour", ""))  # the header again
    if part.id is not None:
        said &= part.id.codes >= 0
    points = among(part.behaviour, settings.cues)
    if status is not None:
        points |= marked(status, "point")
    elif part.end is not None:
        points |= ~(part.end > part.time)
    if boris.is_export(layout):
        keep = timed | said
    else:  # a point event need be nobody's
        who = {role: own for role, own in (("group", part.group), ("id", part.id)) if own is not None}
        nobodys = points & timed & said.any() & (part.id is not None and part.id.codes < 0)
        keep = data_rows(cells, layout, who, timed & ~nobodys, said) | nobodys
        if part.group is not None:
            keep &= part.group.codes >= 0
    if status is not None and part.end is not None:  # each start has its duration, so a stop adds nothing
        keep &= ~marked(status, "stop")
    part = some_rows(part, keep)
    if status is not None and part.end is None:
        part = paired(part, status[keep], [labels[i][keep] for i in boris.modifier_columns(layout)])
    elif status is not None:
        part.entry[marked(status[keep], "point")] = Entry.point
    return boris.finish(part) if boris.is_export(layout) else part
