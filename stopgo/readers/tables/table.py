"""Long and wide tables, to fixes."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.fixes import Part
from stopgo.readers.formats import idtracker, movebank, sleap, trackr, trex
from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.formats.video import choose_part
from stopgo.readers.limits import check_animals, check_fixes
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.cells import FALSE, TRUE, Cells
from stopgo.readers.tables.headers import Layout, check_layout, find_header, find_layout, known_unit, suffixed
from stopgo.readers.tables.states import read_states, unused_states
from stopgo.readers.times.column import read_times, time_columns
from stopgo.readers.times.numeric_times import Times, frame_times
from stopgo.readers.times.stamps import AmbiguousDates

_DIALECTS = (movebank.adapt, trackr.adapt, trex.adapt, idtracker.adapt, sleap.adapt)


def read_table(sheet: Sheet, stem: str, settings: InputSettings) -> Part:
    """Read a table with a row per fix, or with a pair of columns per animal. `stem` is the file's name."""
    layout, first = _understand(sheet, stem, settings)
    wide = len(layout.pairs) > 1 and "id" not in layout.roles and settings.body_part is None
    check_animals(len(layout.pairs), sheet.place)
    check_fixes(sheet.rows * (len(layout.pairs) if wide else 1), sheet.place)
    states = _state_columns(layout, wide, settings, sheet.place)
    labels: dict[str, int] = {role: layout.roles[role] for role in ("group", "id") if role in layout.roles}
    clock = time_columns(layout, settings)
    sides = [layout.find("ew"), layout.find("ns")] if layout.geographic else [None, None]
    used = {*labels.values(), *clock.values(), *states, *layout.flags, layout.reprieve, *sides}
    used.update(*layout.pairs.values())
    names = [header.raw for header in layout.headers]
    cells = sheet.load(first, names, sorted(column for column in used if column is not None))
    cells.decimal = settings.decimal
    if not len(cells.lines):
        raise InputError(f"{sheet.place}: a header, but no rows below it. Export it again, or remove it.")

    who = {role: cells.labels(column) for role, column in labels.items()}
    times = _times(cells, layout, who, settings)
    places = {name: [cells.numbers(column) for column in pair] for name, pair in layout.pairs.items()}
    notes = [f"time: {times.note}"]
    if not wide:
        name = next(iter(places))
        if len(places) > 1:
            found = {name: int(np.isfinite(x + y).sum()) for name, (x, y) in places.items()}
            name = choose_part(found, settings.body_part, sheet.place, notes)
        places, layout.pairs = {name: places[name]}, {name: layout.pairs[name]}
    for axis, (side, letter) in enumerate(zip(sides, "WS", strict=True)):
        if side is not None:
            for pair in places.values():
                pair[axis] = np.where(cells.among(side, [letter]), -abs(pair[axis]), pair[axis])
    seen = np.any([np.isfinite(x) | np.isfinite(y) for x, y in places.values()], axis=0)
    keep = _data_rows(cells, layout, who, np.isfinite(times.seconds), seen)

    def spread(values: np.ndarray) -> np.ndarray:
        return np.tile(values[keep], len(places)) if wide else values[keep]

    who = {role: pd.Categorical.from_codes(spread(v.codes), v.categories) for role, v in who.items()}
    x, y = (np.concatenate([pair[axis][keep] for pair in places.values()]) for axis in (0, 1))
    if wide:
        who["id"] = pd.Categorical.from_codes(np.repeat(np.arange(len(places)), keep.sum()), list(places))
    first_pair = next(iter(layout.pairs.values()))
    axes = dict(zip(("lon", "lat") if layout.geographic else "xy", first_pair, strict=True))
    part = Part(
        sheet.place,
        f"{'wide ' if wide and layout.format == 'table' else ''}{layout.format} ({sheet.kind})",
        spread(times.seconds),
        x,
        y,
        _unit(layout, wide, settings, sheet.place),
        clock=times.clock,
        zone_assumed=times.zone_assumed,
        date_order=times.date_order,
        header=tuple(names),
        film=layout.film,
        id=who.get("id"),
        group=who.get("group"),
        sheet=sheet.name,
        columns={role: names[column] for role, column in (labels | clock | axes).items()},
        notes=notes,
    )
    if layout.flags:
        part.flagged = spread(_flagged(cells, layout))
    if states:
        part.state = np.concatenate([read_states(cells, column, settings)[keep] for column in states])
        part.columns["state"] = names[states[0]]
    else:
        part.notes += unused_states(layout.headers)
    part.warnings = [*cells.warnings, *layout.warnings, *_doubts(part, layout, settings)]
    return part


def _understand(sheet: Sheet, stem: str, settings: InputSettings) -> tuple[Layout, int]:
    """The layout, and the first row of data."""
    number, score = find_header(sheet.head, settings)
    if not score:
        number = max(range(len(sheet.head)), key=lambda row: sum(map(bool, sheet.head[row])))
    row = sheet.head[number]
    layout = find_layout(row, settings)
    first = number + 1
    below = sheet.head[first] if first < len(sheet.head) else []
    if any(map(known_unit, below)) and not any(re.search(r"\d", cell) for cell in below):  # a row of units
        for i, unit in enumerate(map(known_unit, below[: len(row)])):
            layout.headers[i] = replace(layout.headers[i], unit=unit or layout.headers[i].unit)
        first += 1
    for adapt in _DIALECTS:
        adapt(layout, sheet, stem, settings)
    check_layout(layout, settings.columns, sheet.place)
    return layout, first


def _times(cells: Cells, layout: Layout, who: dict[str, pd.Categorical], settings: InputSettings) -> Times:
    if layout.rows_are_frames:
        if layout.timed:  # seconds at a rate that the user overrules
            stored = cells.numbers(layout.roles["time"])
            frames = np.where(np.isnan(stored), np.nan, np.unique(stored, return_inverse=True)[1])
        else:
            frames = _row_frames(cells, layout)
        seconds = frame_times(frames, settings.frame_rate, cells.place)
        return Times(seconds, "number", f"a row per frame, at {settings.frame_rate:g} a second")
    animals = np.zeros(len(cells.lines), np.int64)
    for labels in who.values():
        animals = animals * (len(labels.categories) + 1) + labels.codes
    try:
        return read_times(cells, layout, animals, settings)
    except AmbiguousDates as error:
        error.header = tuple(cells.names)
        raise


def _row_frames(cells: Cells, layout: Layout) -> np.ndarray:
    """Number the rows. An empty one is a frame only where the file writes a missing animal as empty cells."""
    written = np.array([cells.labels(x).codes >= 0 for x, _ in layout.pairs.values()])
    used = written.sum(axis=0) > 0
    if (used & ~written.all(axis=0)).any() and used[::2].any() and used[1::2].any():
        return np.arange(len(used), dtype=float)
    return np.where(used, np.cumsum(used) - 1, np.nan)


def _data_rows(
    cells: Cells, layout: Layout, who: dict[str, pd.Categorical], timed: np.ndarray, seen: np.ndarray
) -> np.ndarray:
    """Rows that are fixes of some animal: not blank, not a header or banner again, not a total."""
    keep = timed | seen
    for what, present in (("time", timed), ("position", seen)):
        if not present.any() and (what == "time" or not keep.any()):
            raise InputError(
                f"{cells.place}: no row has a {what}. Export the file again, name the right column under "
                "input.columns in study.yaml, or list the file under input.ignore."
            )
    for role, labels in who.items():
        column = layout.roles[role]
        nobody = keep & (labels.codes < 0)
        if role == "id" and layout.unassigned:
            nobody |= keep & cells.among(column, layout.unassigned)
        if not (count := int(nobody.sum())):
            continue
        place = f"{cells.place}, {cells.counted} {cells.lines[nobody.argmax()]}"
        message = f"{place}: column '{cells.names[column]}' is empty in {count:,} of {int(keep.sum()):,} rows"
        if count == keep.sum() or (count > max(2, keep.sum() / 10) and not layout.unassigned):
            raise InputError(f"{message}. Fill it in, or set input.columns.{role} to another column or none.")
        cells.warnings.append(f"{message}, which were left out.")
        keep &= ~nobody
    if (
        "id" in who
        and keep.sum() > 20
        and len(np.unique(who["id"].codes[keep][:1000])) == min(keep.sum(), 1000)
    ):
        column = layout.roles["id"]
        if len(who["id"].categories) >= keep.sum():
            raise InputError(
                f"{cells.place}: column '{cells.names[column]}' differs in every row, so it is not the "
                "animal. Set input.columns.id in study.yaml to the right column, or to none if the file is "
                "one animal."
            )
    return keep


def _state_columns(layout: Layout, wide: bool, settings: InputSettings, place: str) -> Sequence[int]:
    name = settings.columns.state
    if not name or name.lower() == "none":
        return []
    if not wide and "state" in layout.roles:
        return [layout.roles["state"]]
    columns = suffixed(layout.headers, re.escape(name))
    if missing := [animal for animal in layout.pairs if not wide or animal not in columns]:
        raise InputError(f"{place}: no column '{name}{missing[0]}'. Give each animal a column of states.")
    return [columns[animal] for animal in layout.pairs]


def _flagged(cells: Cells, layout: Layout) -> np.ndarray:
    flagged = np.any([cells.among(i, TRUE if bad else FALSE) for i, bad in layout.flags.items()], axis=0)
    return flagged if layout.reprieve is None else flagged & ~cells.among(layout.reprieve, TRUE)


def _unit(layout: Layout, wide: bool, settings: InputSettings, place: str) -> str | None:
    if layout.geographic:
        return "degrees"
    headers = [layout.headers[column] for pair in layout.pairs.values() for column in pair]
    units = {header.unit for header in headers if not (wide and header.key in ("x", "y"))} - {None}
    told = settings.unit or settings.scale or settings.control_points or settings.crs
    if not told and (len(units) > 1 or not units <= {"m", "cm", "mm", "km", "ft", "in", "px", "degrees"}):
        raise InputError(
            f"{place}: the columns '{headers[0].raw}' and '{headers[-1].raw}' are not in one unit that "
            "stopgo knows. Set input.unit or input.scale in study.yaml."
        )
    return layout.unit or (units.pop() if len(units) == 1 else None)


def _doubts(part: Part, layout: Layout, settings: InputSettings) -> list[str]:
    doubts = []
    told = settings.unit or settings.scale or settings.control_points or settings.crs
    if part.unit is None and "frame" in layout.roles and not told:
        doubts.append(
            "Positions beside frame numbers were taken as metres. If they are pixels, set input.scale or "
            "input.control_points; input.unit: m confirms metres."
        )
    if settings.frame_rate and "frame" not in part.columns and not layout.rows_are_frames:
        steps = np.diff(np.unique(part.time)[:10_000])
        unsaid = not settings.time_unit and not layout.headers[layout.roles.get("time", 0)].unit
        message = f"input.frame_rate has no effect on the column '{part.columns.get('time', 'time')}'"
        if (
            part.clock == "number"
            and unsaid
            and settings.frame_rate != 1
            and 1 in steps
            and not (steps < 1).any()
        ):
            raise InputError(
                f"{part.place}: {message}, which counts 1, 2, 3. If those are frames, name it as "
                "input.columns.frame in study.yaml; if they are seconds, remove input.frame_rate."
            )
        doubts.append(f"{message}, which holds times.")
    return doubts
