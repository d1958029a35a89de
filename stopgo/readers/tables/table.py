"""Long and wide tables, to fixes."""

import re
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.anatomy import each_is_an_animal
from stopgo.readers.fixes import Part
from stopgo.readers.formats.reshaped import reshaped
from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.limits import check_animals, check_fixes
from stopgo.readers.settings import InputSettings
from stopgo.readers.space.grids import grid_column
from stopgo.readers.tables import body, identity, marks
from stopgo.readers.tables.cells import Cells
from stopgo.readers.tables.companions import (
    Beside,
    Companions,
    find_companions,
)
from stopgo.readers.tables.headers import LENGTHS, Layout, named, named_pairs, suffixed
from stopgo.readers.tables.layout import understand
from stopgo.readers.tables.loading import load_columns, refuse_namesakes
from stopgo.readers.tables.positions import choose_places
from stopgo.readers.tables.rows import data_rows, one_row_of_the_absent, superseded
from stopgo.readers.tables.states import STATE_KEYS, outpace_positions, read_states, unused_states
from stopgo.readers.times.counted import judge_count
from stopgo.readers.times.finest import Reading, clock_columns, read_finest
from stopgo.readers.times.numeric_times import Times, frame_times
from stopgo.readers.times.rounded import frames_to_load, from_frames
from stopgo.readers.times.stamps import AmbiguousDates


def read_table(sheet: Sheet, stem: str, settings: InputSettings) -> Part:
    """Read a table with a row per fix, or with a pair of columns per animal. `stem` is the file's name."""
    sheet = reshaped(sheet)
    layout, first = understand(sheet, stem, settings)
    implied = {key: value for key, value in layout.defaults.items() if getattr(settings, key) is None}
    settings = settings.model_copy(update=implied)
    cells, beside = _load(sheet, first, layout, settings)
    labels = {column: cells.labels(column) for column in identity.label_columns(layout, settings)}
    unfit = identity.drop_unfit(labels, layout, settings)
    if "body_part" in layout.roles and not body.holds_parts(
        labels[layout.roles["body_part"]], layout, settings
    ):
        layout.settle("body_part", None)
    times, clock = _times(cells, labels, layout, settings)

    places = _positions(cells, layout)
    seen = np.any([np.isfinite(x) | np.isfinite(y) for x, y in places.values()], axis=0)
    rows = identity.Rows(seen & np.isfinite(times.seconds), times.seconds, next(iter(places.values())))
    identity.choose_animal(cells, labels, layout, rows, unfit)
    identity.judge_scene(labels, layout, rows)
    who: dict[str, pd.Categorical] = {
        role: labels[layout.roles[role]] for role in ("group", "id") if role in layout.roles
    }
    parts = _parts_in_rows(labels, who, layout, settings)
    companions = Companions(cells, layout, settings, *beside)

    def samples() -> list[np.ndarray]:
        films = [] if layout.scene is None else [labels[layout.scene]]
        return body.sample_rows(identity.joint_codes([*who.values(), *films], len(seen)), times.seconds)

    places = body.from_columns(places, companions.low, samples, layout, settings, sheet.place)
    posed = parts is not None or bool(companions.rating_columns) or _has_parts(layout.notes)
    (times, clock), whole_times = judge_count((times, clock), cells, layout, posed, settings)
    keep = data_rows(cells, layout, who, np.isfinite(times.seconds), seen)
    columns = {role: layout.roles[role] for role in who} | clock
    if layout.scene is not None:
        who["scene"], columns["scene"] = labels[layout.scene], layout.scene
    animals = identity.joint_codes(who.values(), len(keep))
    flagged, flag_reason = marks.flagged_rows(cells, layout, animals, settings)
    if layout.score is not None or parts is not None:
        moments = pd.factorize(animals * len(keep) + pd.factorize(times.seconds, use_na_sentinel=False)[0])[0]
        doubted = flagged | companions.low(next(iter(places)))
        keep = _one_row_a_moment(
            cells, layout, places, parts, samples, keep, doubted, animals, moments, settings
        )
    if (grid := grid_column(layout)) is not None:
        who["grid"] = cells.labels(grid)

    wide = "" not in places

    def spread(values: np.ndarray) -> np.ndarray:
        return np.tile(values[keep], len(places)) if wide else values[keep]

    who = {role: pd.Categorical.from_codes(spread(v.codes), v.categories) for role, v in who.items()}
    x, y = (np.concatenate([pair[axis][keep] for pair in places.values()]) for axis in (0, 1))
    if wide:
        named_by = who.get("id")
        who |= _animals_in_columns(list(places), layout, int(keep.sum()))
        who["id"] = body.as_animals(named_by, who["id"])
    columns |= zip(
        ("lon", "lat") if layout.geographic else "xy", next(iter(layout.pairs.values())), strict=True
    )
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
        header=tuple(cells.names),
        film=layout.film,
        id=who.get("id"),
        group=who.get("group"),
        flagged=spread(flagged),
        sheet=sheet.name,
        columns={role: cells.names[column] for role, column in columns.items()},
        notes=[f"time: {times.note}", *layout.notes],
        scene=who.get("scene"),
        grid=who.get("grid"),
        flag_reason=flag_reason,
        z=companions.heights(keep),
        whole_times=whole_times,
    )
    companions.flag(part, keep, parts is not None)
    states = _state_columns(layout, wide, settings, sheet.place)
    unnamed = layout.find(*STATE_KEYS) if layout.is_free and not wide else None
    part.slow = (bool(states) or unnamed is not None) and outpace_positions(part, settings)
    if part.slow and not states:
        own_states = load_columns(sheet, first, layout, settings, [unnamed]).labels(unnamed or 0)[
            keep & ~seen
        ]
        part.slow = own_states.notna().mean() > 0.5 and len(own_states.unique().dropna()) > 1
    if states and not part.slow and not settings.asks_for_log:
        own = [read_states(cells, column, settings, animals, times.seconds, part.notes) for column in states]
        part.state = np.concatenate([values[keep] for values in own])
        part.columns["state"] = cells.names[states[0]]
    elif not part.slow and not settings.asks_for_log:
        part.notes += unused_states(layout.headers)
    for name in settings.carried():
        if (column := named(layout.headers, name)) is not None:
            own = sheet.load(first, cells.names, [column]).labels(column)
            part.carried[name] = pd.Categorical.from_codes(spread(own.codes), own.categories)
    part.warnings += [*cells.warnings, *layout.warnings, *_doubts(part, layout, settings)]
    return part


def _load(sheet: Sheet, first: int, layout: Layout, settings: InputSettings) -> tuple[Cells, Beside]:
    """Settle which columns are the positions, and read them with all others that may be needed."""
    load = partial(load_columns, sheet, first, layout, settings)
    check_animals(len(layout.pairs), sheet.place)
    check_fixes(
        sheet.rows * (1 if "id" in layout.roles or settings.body_part else len(layout.pairs)), sheet.place
    )
    refuse_namesakes(layout, load, settings, "; for a pair of columns per animal, write x1, y1, x2, y2")
    choose_places(layout, sheet.head[first:], load, settings)
    _name_unused_pairs(layout)
    states = suffixed(layout.headers, re.escape(settings.columns.state)) if settings.columns.state else {}
    beside = find_companions(layout, settings)
    cells = load(
        [
            *(column for pair in layout.pairs.values() for column in pair),
            *identity.label_columns(layout, settings),
            *clock_columns(layout, settings),
            *marks.mark_columns(layout, settings),
            *layout.flags,
            *states.values(),
            *_sides(layout),
            *(layout.roles.get("state"), layout.roles.get("sensor"), layout.reprieve, layout.score),
            *(frames_to_load(layout, sheet.head[first:]), grid_column(layout)),
            *(column for own in beside for column in own.values()),
        ]
    )
    return cells, beside


def _parts_in_rows(
    labels: dict[int, pd.Categorical], who: dict[str, pd.Categorical], layout: Layout, settings: InputSettings
) -> pd.Categorical | None:
    """The body part of each row, from a column of its own or from the ids. `who` is brought into line."""
    parts = labels[layout.roles["body_part"]] if "body_part" in layout.roles else None
    if each_is_an_animal(settings):
        if parts is not None:
            who["id"] = body.as_animals(who.get("id"), parts)
            layout.roles.setdefault("id", layout.roles["body_part"])
        return None
    if parts is None and "id" in who and (split := body.split_ids(who["id"])):
        who["id"], parts = split
    return parts


def _name_unused_pairs(layout: Layout) -> None:
    """In a wide table, an animal called Mag or Speed would be taken for a sensor."""
    if layout.format != "table" or "" in layout.pairs or layout.geographic or "id" in layout.roles:
        return
    if unused := [name for name in named_pairs(layout.headers) if name not in layout.pairs]:
        layout.warnings.append(
            f"The x and y of {', '.join(unused)} were not taken for positions, because of their names. If "
            "they are animals, rename the columns."
        )


def _sides(layout: Layout) -> list[int | None]:
    return [layout.find("ew"), layout.find("ns")] if layout.geographic else [None, None]


def _positions(cells: Cells, layout: Layout) -> dict[str, body.Track]:
    """x and y from each pair of columns, with the sign of their hemisphere."""
    places = {name: [cells.numbers(column) for column in pair] for name, pair in layout.pairs.items()}
    for pair in places.values():
        for axis, (side, letter) in enumerate(zip(_sides(layout), "WS", strict=True)):
            if side is not None:
                pair[axis] = np.where(cells.among(side, [letter]), -abs(pair[axis]), pair[axis])
            if "sensor" in layout.roles:
                pair[axis] = np.where(marks.from_sensors(cells, layout.roles["sensor"]), np.nan, pair[axis])
    return places


def _one_row_a_moment(
    cells: Cells,
    layout: Layout,
    places: dict[str, body.Track],
    parts: pd.Categorical | None,
    samples: Callable[[], list[np.ndarray]],
    present: np.ndarray,
    flagged: np.ndarray,
    animals: np.ndarray,
    moments: np.ndarray,
    settings: InputSettings,
) -> np.ndarray:
    """Where an animal has several rows at one time, keep a person's correction, and one body part."""
    keep = present.copy()
    if layout.score is not None:
        keep &= ~superseded(cells.numbers(layout.score), moments)
    if parts is not None:
        track = next(iter(places.values()))
        trusted = keep & ~flagged & np.isfinite(track[0] + track[1])
        keep &= body.from_rows(parts, moments, samples, track, trusted, layout, settings, cells.place)
    untracked = layout.score is not None and "id" not in layout.roles
    if untracked and len(pd.unique(moments[keep])) < 0.8 * keep.sum():
        identity.refuse_nameless(cells.place, "'track'")
    absent = one_row_of_the_absent(animals, present, keep)
    keep[absent] = True
    for x, _ in places.values():
        x[absent] = np.nan
    return keep


def _animals_in_columns(names: list[str], layout: Layout, count: int) -> dict[str, pd.Categorical]:
    """The id of each row of a wide table made long, and its arena if there are several."""
    who = {"id": pd.Categorical.from_codes(np.repeat(np.arange(len(names)), count), names)}
    scenes = pd.Categorical([layout.scenes.get(name) for name in names])
    if len(scenes.categories) > 1:
        who["scene"] = scenes.repeat(count)
    return who


def _times(
    cells: Cells, labels: dict[int, pd.Categorical], layout: Layout, settings: InputSettings
) -> Reading:
    if layout.rows_are_frames:
        if layout.timed:  # seconds at a rate that the user overrules
            stored = cells.numbers(layout.roles["time"])
            frames = np.where(np.isnan(stored), np.nan, np.unique(stored, return_inverse=True)[1])
        else:
            frames = _row_frames(cells, layout)
        seconds = frame_times(frames, settings.frame_rate, cells.place)
        columns = {"time": layout.roles["time"]} if layout.timed else {}
        return Times(seconds, "number", f"a row per frame, at {settings.frame_rate:g} a second"), columns
    owners = [labels[i] for role in ("group", "id") for i in layout.candidates(role)]
    try:
        times, clock = read_finest(cells, layout, identity.joint_codes(owners, len(cells.lines)), settings)
    except AmbiguousDates as error:
        error.header = tuple(cells.names)
        raise
    frame = layout.roles.get("frame")
    if "time" in clock and frame is not None and (exact := from_frames(times, cells, frame, labels.values())):
        return exact, {"frame": frame} | clock
    return times, clock


def _row_frames(cells: Cells, layout: Layout) -> np.ndarray:
    """Number the rows. An empty one is a frame only where the file writes a missing animal as empty cells."""
    written = np.array([cells.labels(x).codes >= 0 for x, _ in layout.pairs.values()])
    used = written.sum(axis=0) > 0
    if (used & ~written.all(axis=0)).any() and used[::2].any() and used[1::2].any():
        return np.arange(len(used), dtype=float)
    return np.where(used, np.cumsum(used) - 1, np.nan)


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


def _unit(layout: Layout, wide: bool, settings: InputSettings, place: str) -> str | None:
    if layout.geographic:
        return "degrees"
    headers = [layout.headers[column] for pair in layout.pairs.values() for column in pair]
    units = {header.unit for header in headers if not (wide and header.key in ("x", "y"))} - {None}
    told = settings.unit or settings.scale or settings.control_points or settings.crs
    if not told and (len(units) > 1 or not units <= {*LENGTHS, "px", "degrees"}):
        raise InputError(
            f"{place}: the columns '{headers[0].raw}' and '{headers[-1].raw}' are not in one unit that "
            "stopgo knows. Set input.unit or input.scale in study.yaml."
        )
    return units.pop() if len(units) == 1 and units <= {*LENGTHS, "px", "degrees"} else layout.unit


def _has_parts(notes: Sequence[str]) -> bool:
    return any(note.startswith("body part:") for note in notes)


def _doubts(part: Part, layout: Layout, settings: InputSettings) -> list[str]:
    doubts = []
    told = settings.unit or settings.scale or settings.control_points or settings.crs
    if part.unit is None and "frame" in layout.roles and not told:
        doubts.append(
            "Positions beside frame numbers were taken as metres. If they are pixels, set input.scale or "
            "input.control_points; input.unit: m confirms metres."
        )
    asked = settings.body_part and not each_is_an_animal(settings)
    if asked and layout.is_free and not _has_parts(part.notes):
        doubts.append(
            "input.body_part has no effect on a table in which no body parts were found. If a column names "
            "them, give it as input.columns.body_part."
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
