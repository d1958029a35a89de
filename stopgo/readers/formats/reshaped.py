"""Two layouts that are made into rows of x and y before they are read like any table."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from stopgo.errors import InputError
from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.tables.cells import Cells, among
from stopgo.readers.tables.identity import joint_codes

_INSTANCE = re.compile(r"inst(\d+)\.(.+)")


def reshaped(sheet: Sheet) -> Sheet:
    """The sheet itself, unless it is SLEAP's row per frame or movement's row per axis."""
    header = sheet.head[0]
    if "frame_idx" in header and any(map(_INSTANCE.fullmatch, header)):
        return _instances_to_rows(sheet, header)
    if {"time", "space", "position"} <= set(header):
        return _axes_to_columns(sheet, header)
    return sheet


def _instances_to_rows(sheet: Sheet, header: list[str]) -> Sheet:
    """`inst0` is only a slot, and the track beside it says who is in it."""
    slots: dict[str, dict[str, int]] = {}
    for i, found in enumerate(map(_INSTANCE.fullmatch, header)):
        if found:
            slots.setdefault(found[1], {})[found[2]] = i
    shared = {name: i for i, name in enumerate(header) if not _INSTANCE.fullmatch(name)}
    fields = [name for name in next(iter(slots.values())) if all(name in slot for slot in slots.values())]
    columns = [*shared, *fields]

    def load(first: int, names: Sequence[str], used: Sequence[int]) -> Cells:
        cells = sheet.load(first, header, range(len(header)))
        filled = [
            np.any([cells.labels(i).codes >= 0 for i in slot.values()], axis=0) for slot in slots.values()
        ]
        stacked = {
            i: pa.chunked_array(
                [
                    cells.text((shared | slot)[columns[i]]).filter(rows).combine_chunks()
                    for slot, rows in zip(slots.values(), filled, strict=True)
                ]
            )
            for i in used
        }
        return replace(
            cells, names=names, columns=stacked, lines=np.concatenate([cells.lines[r] for r in filled])
        )

    return replace(sheet, head=[columns], load=load, rows=sheet.rows * len(slots))


def _axes_to_columns(sheet: Sheet, header: list[str]) -> Sheet:
    """What xarray's `to_dataframe` makes of movement's dataset, whose positions are a tracker's pixels."""
    space, position = header.index("space"), header.index("position")
    keys = [i for i, name in enumerate(header) if re.fullmatch("time|individuals?|keypoints?", name)]
    columns = [{space: "x (px)", position: "y (px)"}.get(i, name) for i, name in enumerate(header)]
    columns.append("z (px)")

    def load(first: int, names: Sequence[str], used: Sequence[int]) -> Cells:
        own = [i for i in used if i < len(header)]
        cells = sheet.load(first, header, sorted({*own, *keys, space, position}))
        points = joint_codes((cells.labels(i) for i in keys), len(cells.lines))
        axes = cells.labels(space)
        xs, ys, zs = (np.flatnonzero(among(axes, [axis])) for axis in "xyz")

        def beside_x(rows: np.ndarray, axis: str) -> pa.ChunkedArray:
            index = pd.Index(points[rows])
            if (
                len(xs) != len(rows)
                or not index.is_unique
                or ((at := index.get_indexer(points[xs])) < 0).any()
            ):
                raise InputError(
                    f"{sheet.place}: not one x and one {axis} under 'space' for each time, individual and "
                    "keypoint. Export the whole dataset again."
                )
            return cells.columns[position].take(rows[at])

        taken = {i: cells.columns[i].take(xs) for i in own}
        taken[space], taken[position] = cells.columns[position].take(xs), beside_x(ys, "y")
        taken[len(header)] = (
            beside_x(zs, "z") if len(zs) else pa.chunked_array([pa.nulls(len(xs), pa.float64())])
        )
        return replace(cells, names=names, columns=taken, lines=cells.lines[xs])

    return replace(sheet, head=[columns], load=load, format="movement")
