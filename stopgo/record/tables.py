"""From the tables of fixes and of switches to the record."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.record.group import UNKNOWN, Group, Switches, run_bounds
from stopgo.record.positions import GAP, Positions
from stopgo.record.record import Record


def make_record(tracks: pd.DataFrame, switches: pd.DataFrame, leave_out: Collection[str] = ()) -> Record:
    """From the two tables that `classify_states` gives, without the groups to `leave_out`."""
    rows_of, groups = switches.groupby("group", observed=True).indices, []
    time, ids = switches["time"].to_numpy(float), switches["id"].to_numpy(object)
    entered = switches["moving"].to_numpy(bool)
    for group in split_groups(tracks):
        if group.name not in leave_out:
            rows, columns = rows_of.get(group.name, []), {name: k for k, name in enumerate(group.ids)}
            own = Switches(
                time[rows], np.array([columns.get(name, -1) for name in ids[rows]], int), entered[rows]
            )
            own = own.only(np.argsort(own.time, kind="stable"))
            state = np.nan_to_num(group.matrix("moving"), copy=False, nan=UNKNOWN).astype(np.int8)
            for axis in {"x", "y"} & set(tracks):
                state[~np.isfinite(group.matrix(axis))] = UNKNOWN
            group = group if {"x", "y", "s"} & set(tracks) else replace(group, positions=None)
            groups.append(group.with_states(state, own.only(own.column >= 0)))
    return Record.of(groups)


def split_groups(table: pd.DataFrame) -> Iterator[Group]:
    """The groups of a table as `clean_fixes` makes it: sorted, with a row per frame and animal.

    They have positions, which stay in the table until they are asked for, and no states yet.
    """
    groups, ids = pd.Categorical(table["group"]), pd.Categorical(table["id"])
    times = table["time"].to_numpy(dtype=float)
    bounds = run_bounds(groups.codes[1:] != groups.codes[:-1])[: len(table)]
    if len({groups.codes[first] for first, _ in bounds}) < len(bounds):
        raise InputError(
            "The table is not sorted by group. Pass it through stopgo.cleaning.clean_fixes first."
        )
    for first, last in bounds:
        name, time, animal = str(groups[first]), times[first:last], ids.codes[first:last]
        size = int(np.count_nonzero(time == time[0]))
        steps = np.diff(time[::size])
        if (
            len(time) % size
            or (steps <= 0).any()
            or (animal.reshape(-1, size) != animal[:size]).any()
            or (time.reshape(-1, size) != time[::size, None]).any()
        ):
            raise InputError(
                f"Group '{name}' does not have one row per frame and animal, in order of time. "
                "Pass the table through stopgo.cleaning.clean_fixes first."
            )
        unbroken, clock = steps < GAP * steps.min(initial=np.inf), time[::size].copy()
        rows = slice(first, last)
        yield Group(
            name=name,
            ids=tuple(str(label) for label in ids.categories[animal[:size]]),
            time=clock,
            interval=float(steps[unbroken].mean()) if len(steps) else 1.0,
            state=np.broadcast_to(np.int8(UNKNOWN), (len(clock), size)),
            switches=Switches(),
            members=np.arange(size),
            positions=Positions(clock, partial(_matrix, table, rows, size)),
            rows=rows,
        )


def _matrix(table: pd.DataFrame, rows: slice, size: int, column: str) -> np.ndarray:
    values = table[column].iloc[rows].to_numpy(dtype=float, na_value=np.nan)
    # Always a fresh, writable array, so that the kernels are compiled for one type only.
    return np.array(values).reshape(-1, size)
