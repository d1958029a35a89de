"""A folder, a file or a data frame to one table of fixes, in seconds and metres."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.types import union_categoricals

from stopgo.errors import InputError
from stopgo.progress import progress
from stopgo.readers.copies import Copies
from stopgo.readers.files import matches, name_within, study_files
from stopgo.readers.fixes import Clock, Fault, MaybeTracks, NotTracks, Part, RawFixes
from stopgo.readers.formats.detect import damage_explained, read_source
from stopgo.readers.formats.sources import Source, unpack
from stopgo.readers.frames import read_frame
from stopgo.readers.limits import check_fixes
from stopgo.readers.members import leave_out, name_animals, same_label
from stopgo.readers.settings import InputSettings
from stopgo.readers.space.grids import join_grids
from stopgo.readers.space.homography import fit_homography
from stopgo.readers.space.metres import local_metres, standardise
from stopgo.readers.times.stamps import AmbiguousDates
from stopgo.readers.wording import FRAME, for_frame, worded_for


def read_study(path: str | Path | pd.DataFrame, settings: InputSettings | None = None) -> RawFixes:
    """Read every track file in a folder, one file, or a data frame. Faulty rows are marked, not dropped.

    Raises InputError, naming the file and the setting that settles it, for anything ambiguous.
    A data frame may have its rows in any order, and is not changed.
    """
    settings = settings or InputSettings()
    if isinstance(path, pd.DataFrame):
        return _read_frame(path, settings)
    if not isinstance(path, str | PathLike):
        kind = f"{type(path).__module__.partition('.')[0]}.{type(path).__name__}".removeprefix("builtins.")
        raise InputError(f"The tracks must be one pandas data frame, a file or a folder, not a {kind}.")
    path = Path(path)
    files = study_files(path, settings.ignore)
    _refuse_misnamed_settings(path)
    raw = _combined(*_read_parts(path, files, settings), str(path), settings)
    # Paths within the study, so that what is reported does not depend on where it is kept.
    root = (path if path.is_dir() else path.parent).as_posix().removesuffix("/") + "/"
    return replace(raw, warnings=[warning.removeprefix(root) for warning in raw.warnings])


def _read_frame(frame: pd.DataFrame, settings: InputSettings) -> RawFixes:
    with worded_for(FRAME):
        part, completed = read_frame(frame, settings)
        raw = _combined([(PurePosixPath(FRAME), part)], [], FRAME, completed)
    return replace(raw, settings=settings, warnings=[for_frame(warning) for warning in raw.warnings])


def _combined(
    read: list[tuple[PurePosixPath, Part]],
    passed_over: list[dict[str, Any]],
    place: str,
    settings: InputSettings,
) -> RawFixes:
    """One table in metres from the parts, which are used up."""
    parts = [part for _, part in read]
    clock = _common_clock(parts)
    warnings = name_animals(read, settings)
    join_grids(parts, settings)
    faults = [standardise(part, settings) for part in parts]
    flag_reason = next((part.flag_reason for part in parts if part.flag_reason), None)
    files = [_described(name, part) for name, part in read] + passed_over
    warnings = [*dict.fromkeys(warning for part in parts for warning in part.warnings), *warnings]
    if len({part.zone_assumed for part in parts if part.clock == "date"}) > 1:
        assumed = next(part.place for part in parts if part.zone_assumed)
        warnings.append(
            f"{assumed} does not give its time zone and was taken as UTC, while other files give theirs. "
            "If it is in local time, set input.time_zone, or the animals will be hours apart."
        )
    units = {part.unit: part.place for part in parts}
    if len(units) > 1:
        raise InputError(
            f"{units.pop('degrees')} is in degrees and {units.popitem()[1]} is not. "
            "If the second is on a map grid, set input.crs in study.yaml; if it holds a sensor's readings, "
            "list it under input.ignore; else make them two studies."
        )
    headers = list(dict.fromkeys(name for part in parts for name in part.header if name))
    table = _joined(parts, faults)
    read.clear()
    del parts, faults
    table, left_out = leave_out(table, settings, place)
    residual = _to_metres(table, next(iter(units)), clock, settings, place, warnings)
    return RawFixes(table, clock, place, settings, files, left_out, warnings, residual, flag_reason, headers)


def _refuse_misnamed_settings(path: Path) -> None:
    """Settings that the user wrote must not go unread."""
    if path.is_dir() and not (path / "study.yaml").exists():
        for file in path.iterdir():
            if file.name.lower() in ("study.yaml", "study.yml", "study.yaml.txt"):
                raise InputError(f"{file}: settings are read only from study.yaml. Rename it.")


def _read_parts(
    path: Path, files: Sequence[Path], settings: InputSettings
) -> tuple[list[tuple[PurePosixPath, Part]], list[dict[str, Any]]]:
    """Each file's fixes with its path within the study, and the files that were passed over."""
    sources = []
    for file in files:
        name = name_within(path if path.is_dir() else path.parent, file)
        with damage_explained(str(file), structure=True):
            sources += unpack(file, name, settings.ignore)
    read: list[tuple[PurePosixPath, Part]] = []
    others: list[tuple[Source, NotTracks]] = []
    undecided, count = [], 0
    copies = Copies()
    for source in progress(copies.best_first(sources), "reading"):
        try:
            copies.refuse_copy(source)
            if source.name.parent.as_posix() not in settings.leave_out:
                parts = read_source(source, settings)
                read += [(source.name, part) for part in parts]
                copies.take(source)
                check_fixes(count := count + sum(len(part.time) for part in parts), str(path))
        except NotTracks as reason:
            others.append((source, reason.with_traceback(None)))
        except AmbiguousDates as doubt:
            undecided.append((source, doubt.with_traceback(None)))
            copies.take(source)
        pa.default_memory_pool().release_unused()
    for source, question in undecided:  # files from one kind of logger write their dates alike
        orders = {part.date_order for _, part in read if part.header == question.header} - {None}
        if len(orders) != 1:
            raise question
        settled = settings.model_copy(update={"date_order": orders.pop()})
        read += [(source.name, part) for part in read_source(source, settled)]
    others.sort(key=lambda entry: entry[0].name)
    doubts = [str(reason) for _, reason in others if isinstance(reason, MaybeTracks)]
    if not read:
        reasons = [*doubts, *(str(reason) for _, reason in others)]
        raise InputError(reasons[0] if reasons else f"{path}: no track files. Put them in this folder.")
    read[0][1].warnings += [doubt.replace(": ", " was passed over: ", 1) for doubt in doubts]
    passed_over = [
        {"file": str(source.name), "format": "not read", "rows": 0, "columns": {}}
        | {"notes": [str(reason).removeprefix(f"{source.place}: ")]}
        for source, reason in others
    ]
    return sorted(read, key=lambda entry: entry[0]), passed_over


def _common_clock(parts: Sequence[Part]) -> Clock:
    clocks = {part.clock: part.place for part in parts}
    if len(clocks) == 1:
        return next(iter(clocks))
    if clocks.keys() == {"date", "epoch"}:
        return "date"
    words = {"number": "numbers", "epoch": "epoch values", "clock": "clock times", "date": "dates"}
    listed = " and ".join(f"{place} has {words[clock]}" for clock, place in clocks.items())
    raise InputError(
        f"{listed} for times, which share no clock. Export them alike, or make them two studies."
    )


def _described(name: PurePosixPath, part: Part) -> dict[str, Any]:
    file = f"{name}, sheet '{part.sheet}'" if part.sheet else str(name)
    return {
        "file": file,
        "format": part.format,
        "rows": len(part.time),
        "columns": part.columns,
        "notes": part.notes,
    }


def _joined(parts: Sequence[Part], faults: Sequence[np.ndarray]) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    for key in ("group", "id"):
        labels = [getattr(part, key) for part in parts]
        labels = [own.rename_categories(own.categories.astype("str")) for own in labels]
        columns[key] = union_categoricals(labels, sort_categories=True)
    for name in dict.fromkeys(name for part in parts for name in part.carried):
        labels = [
            part.carried.get(name, same_label("", len(part.time)).remove_categories("")) for part in parts
        ]
        columns[f"carried {name}"] = union_categoricals(labels)
    for key in ("time", "x", "y", "state"):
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
            time[rows] = _past_midnight(time[rows])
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


def _past_midnight(time: np.ndarray) -> np.ndarray:
    """Clock times from one night: those after midnight follow those before."""
    moments = np.unique(time[time < 86400])
    if len(moments) < 2 or np.nanmax(time) >= 86400:
        return time
    gaps = np.diff(moments)
    across = moments[0] + 86400 - moments[-1]
    if across < min(gaps.max() / 2, 600):
        return np.where(time <= moments[gaps.argmax()], time + 86400, time)
    return time
