"""The logs of a study, joined into one table."""

import numpy as np
import pandas as pd

from stopgo.readers.fixes import ONLY_BEHAVIOUR, Clock, LogPart, RawFixes, RawLog
from stopgo.readers.logs import boris
from stopgo.readers.logs.what import is_behaviour
from stopgo.readers.members import leave_out, name_animals
from stopgo.readers.parts import Named, described, joined_labels, past_midnight
from stopgo.readers.settings import InputSettings
from stopgo.words import listed, quoted


def gather_log(logs: Named, clock: Clock, place: str, settings: InputSettings) -> RawFixes:
    """A study with this log and no positions. The parts are used up."""
    warnings = name_animals(logs, settings)
    files = [described(name, part) for name, part in logs]
    warnings += boris.drop_copies(logs)
    parts = [part for _, part in logs if isinstance(part, LogPart)]
    warnings = [*dict.fromkeys(warning for part in parts for warning in part.warnings), *warnings]
    unnamed = [part for part in parts if list(part.behaviour.categories) == [ONLY_BEHAVIOUR]]
    if 0 < len(unnamed) < len(parts):
        warnings.append(
            f"{unnamed[0].place} names no behaviour, unlike other files, and its rows are bouts of "
            f"'{ONLY_BEHAVIOUR}'. If it is no log, list it under input.ignore."
        )
    elif len(doings := {name.stem for name, _ in logs if is_behaviour(name.stem)}) > 1 and unnamed:
        warnings.append(
            f"The rows of {listed(quoted(sorted(doings)))} name no behaviour, and are all bouts of one. If "
            "they are of several, give each file a column 'behaviour'."
        )
    columns = joined_labels(parts, ("group", "id", "behaviour"))
    sizes = [len(part.time) for part in parts]
    for key in ("time", "end", "count", "entry", "lines"):
        arrays = [getattr(part, key) for part in parts]
        if any(own is not None for own in arrays):
            arrays = [
                np.full(size, np.nan) if own is None else own for own, size in zip(arrays, sizes, strict=True)
            ]
            columns[key] = arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
    columns["line"] = columns.pop("lines")
    columns["file"] = np.repeat(np.arange(len(parts), dtype=np.min_scalar_type(len(parts))), sizes)
    table, left_out = leave_out(pd.DataFrame(columns, copy=False), settings, place)
    if clock == "clock":
        _run_past_midnight(table)
    log = RawLog(
        table,
        [f"{part.place}, {part.counted}" for part in parts],
        may_overlap=any(part.format.startswith(boris.FORMAT) for part in parts),
    )
    headers = list(dict.fromkeys(name for part in parts for name in part.header if name))
    logs.clear()
    nowhere = table.loc[[], ["group", "id", "time"]].assign(x=0.0, y=0.0, fault=np.int8(0))
    return RawFixes(nowhere, clock, place, settings, files, left_out, warnings, headers=headers, log=log)


def _run_past_midnight(table: pd.DataFrame) -> None:
    """Clock times from one night: those after midnight follow those before."""
    time = table["time"].to_numpy(copy=True)
    end = table["end"].to_numpy() if "end" in table else time.copy()
    for rows in table.groupby("group").indices.values():
        # A bout that spans midnight shows that the record does, however long it is.
        night = [0.0, 86399.0] if (end[rows] >= 86400).any() and np.nanmax(time[rows]) < 86400 else []
        time[rows] = past_midnight(np.append(time[rows], night))[: len(rows)]
    if "end" in table:
        table["end"] = end + np.nan_to_num(time - table["time"].to_numpy())
    table["time"] = time
