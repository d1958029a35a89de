"""A folder, a file or a data frame to one table of fixes, in seconds and metres, or to a log of behaviour."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.files import matches
from stopgo.readers.fixes import Clock, Fault, NotTracks, Part, RawFixes
from stopgo.readers.formats.detect import read_source
from stopgo.readers.formats.sources import Source
from stopgo.readers.frames import read_frame, read_log_frame
from stopgo.readers.held import as_pandas, kind_of
from stopgo.readers.logs.beside import match_positions
from stopgo.readers.logs.finding import find_logs, is_telling, wants_only_tracks
from stopgo.readers.logs.gather import gather_log
from stopgo.readers.members import leave_out, name_animals
from stopgo.readers.opening import open_sources, read_sources
from stopgo.readers.parts import Named, common_clock, described, joined_labels, past_midnight, zone_doubts
from stopgo.readers.settings import InputSettings
from stopgo.readers.slots import refuse_slots
from stopgo.readers.space.grids import join_grids
from stopgo.readers.space.homography import fit_homography
from stopgo.readers.space.metres import local_metres, standardise
from stopgo.readers.space.third_axis import flatten
from stopgo.readers.times.counted import count_doubts
from stopgo.readers.wording import FRAME, for_frame, worded_for


def read_study(path: str | Path | pd.DataFrame | Any, settings: InputSettings | None = None) -> RawFixes:
    """Read every track or log in a folder, one file, or a data frame. Faulty rows are marked, not dropped.

    Raises InputError, naming the file and the setting that settles it, for anything ambiguous.
    A data frame may have its rows in any order, and is not changed. It may be any that `analyse` takes.
    """
    settings = settings or InputSettings()
    if not isinstance(path, str | PathLike):
        if (frame := as_pandas(path)) is None:
            raise InputError(
                "The tracks must be one pandas data frame or another library's, a file or a folder, not a "
                f"{kind_of(path)}."
            )
        return _read_frame(frame, settings)
    path = Path(path)
    sources = open_sources(path, settings)
    _refuse_misnamed_settings(path)
    raw = _read_files(sources, str(path), settings)
    # Paths within the study, so that what is reported does not depend on where it is kept.
    root = (path if path.is_dir() else path.parent).as_posix().removesuffix("/") + "/"
    log = raw.log and replace(raw.log, places=[place.removeprefix(root) for place in raw.log.places])
    return replace(raw, warnings=[warning.removeprefix(root) for warning in raw.warnings], log=log)


def _read_files(sources: Sequence[Source], place: str, settings: InputSettings) -> RawFixes:
    tracks = read_sources(sources, read_source, place, settings)
    logs = find_logs(sources, tracks, place, settings)
    if logs is None:
        tracks.refuse_lacking(place)
        return _combined(tracks.parts, tracks.passed_over(), place, settings)
    return _with_log(logs.parts, tracks.parts, logs.passed_over(), place, settings)


def _read_frame(frame: pd.DataFrame, settings: InputSettings) -> RawFixes:
    name = PurePosixPath(FRAME)
    with worded_for(FRAME):
        try:
            part, completed = read_frame(frame, settings)
        except NotTracks as no_tracks:
            if wants_only_tracks(settings):
                raise
            try:
                log = read_log_frame(frame, settings, mixed=False)
            except NotTracks as no_log:
                raise (no_log if is_telling(no_log, settings) else no_tracks) from None
            raw = _with_log([(name, log)], [], [], FRAME, settings)
        else:
            if part.slow or settings.asks_for_log:
                log = read_log_frame(frame, settings, mixed=True)
                raw = _with_log([(name, log)], [(name, part)], [], FRAME, completed)
            else:
                raw = _combined([(name, part)], [], FRAME, completed)
    return replace(raw, settings=settings, warnings=[for_frame(warning) for warning in raw.warnings])


def _with_log(
    logs: Named, tracks: Named, passed_over: list[dict[str, Any]], place: str, settings: InputSettings
) -> RawFixes:
    """A log of behaviour, with the positions of its animals if any lie beside it."""
    clock = common_clock([part for _, part in (*logs, *tracks)])
    zones = zone_doubts([part for _, part in (*logs, *tracks)])
    raw = gather_log(logs, clock, place, settings)
    warnings = [*raw.warnings, *zones, *match_positions(tracks, raw)]
    if tracks:
        everyone = settings.model_copy(update={"leave_out": {}, "leave_out_animals": {}, "events_only": None})
        positions = _combined(tracks, [], place, everyone)
        warnings += positions.warnings
        raw = replace(
            raw,
            table=positions.table,
            files=raw.files + positions.files,
            control_residual=positions.control_residual,
            flag_reason=positions.flag_reason,
            headers=raw.headers + positions.headers,
        )
    return replace(raw, files=raw.files + passed_over, warnings=list(dict.fromkeys(warnings)))


def _combined(
    read: Named,
    passed_over: list[dict[str, Any]],
    place: str,
    settings: InputSettings,
) -> RawFixes:
    """One table in metres from the parts, which are used up."""
    parts = [part for _, part in read]
    clock = common_clock(parts)
    warnings = name_animals(read, settings)
    join_grids(parts, settings)
    faults = [standardise(part, settings) for part in parts]
    flag_reason = next((part.flag_reason for part in parts if part.flag_reason), None)
    files = [described(name, part) for name, part in read] + passed_over
    warnings = [*dict.fromkeys(warning for part in parts for warning in part.warnings), *warnings]
    warnings += zone_doubts(parts)
    units = {part.unit: part.place for part in parts}
    if len(units) > 1:
        raise InputError(
            f"{units.pop('degrees')} is in degrees and {units.popitem()[1]} is not. "
            "If the second is on a map grid, set input.crs in study.yaml; if it holds a sensor's readings, "
            "list it under input.ignore; else make them two studies."
        )
    headers = list(dict.fromkeys(name for part in parts for name in part.header if name))
    counts = [part.whole_times for part in parts if part.whole_times]
    notes_on_z = [part.notes for part in parts if part.z is not None]
    table = _joined(parts, faults)
    read.clear()
    del parts, faults
    table, left_out = leave_out(table, settings, place)
    if notes_on_z:
        note, doubts = flatten(table, settings, place)
        warnings += doubts
        for notes in notes_on_z:
            notes.append(note)
    residual = _to_metres(table, next(iter(units)), clock, settings, place, warnings)
    refuse_slots(table, place)
    warnings += count_doubts(counts, table)
    return RawFixes(table, clock, place, settings, files, left_out, warnings, residual, flag_reason, headers)


def _refuse_misnamed_settings(path: Path) -> None:
    """Settings that the user wrote must not go unread."""
    if path.is_dir() and not (path / "study.yaml").exists():
        for file in path.iterdir():
            if file.name.lower() in ("study.yaml", "study.yml", "study.yaml.txt"):
                raise InputError(f"{file}: settings are read only from study.yaml. Rename it.")


def _joined(parts: Sequence[Part], faults: Sequence[np.ndarray]) -> pd.DataFrame:
    columns = joined_labels(parts, ("group", "id"))
    if any(part.z is not None for part in parts):
        columns["has z"] = np.repeat([part.z is not None for part in parts], [len(p.time) for p in parts])
        for part in parts:
            part.z = np.full(len(part.time), np.nan) if part.z is None else part.z
    for key in ("time", "x", "y", "z", "state"):
        arrays = [getattr(part, key) for part in parts]
        if arrays[0] is not None:
            columns[key] = np.concatenate(arrays)
        for part in parts:
            setattr(part, key, None)  # so that only one copy is held
    return pd.DataFrame(columns | {"fault": np.concatenate(faults).astype(np.int8)}, copy=False)


def _to_metres(
    table: pd.DataFrame,
    unit: str | None,
    clock: Clock,
    settings: InputSettings,
    place: str,
    warnings: list[str],
) -> float | None:
    """Finish what depends on the group (projection, camera, midnight); return the worst control residual."""
    views = []
    if unit == "m" and clock != "clock":
        return None
    time, x, y, fault = (table.pop(key).to_numpy(copy=True) for key in ("time", "x", "y", "fault"))
    for group, rows in table.groupby("group").indices.items():
        if clock == "clock":
            time[rows] = past_midnight(time[rows])
        rows = rows[fault[rows] == 0]
        if unit == "degrees" and len(rows):
            x[rows], y[rows] = local_metres(x[rows], y[rows])
        elif unit == "px":
            points = [point for point in settings.control_points if matches(str(group), point.groups)]
            views.append(fit_homography(points, f"{place}, group '{group}'"))
            x[rows], y[rows] = views[-1](x[rows], y[rows])
    fault[(fault == 0) & ~np.isfinite(x + y)] = Fault.impossible
    x[fault != 0] = y[fault != 0] = np.nan
    for position, (key, values) in enumerate({"time": time, "x": x, "y": y, "fault": fault}.items(), 2):
        table.insert(position, key, pd.Series(values, copy=False))
    warnings += dict.fromkeys(view.doubt for view in views if view.doubt)
    return max((view.residual for view in views), default=None)
