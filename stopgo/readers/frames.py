"""A pandas data frame, read like a table in a file. The frame itself is never changed.

With no header that means time, the one index or column of datetimes or timedeltas is taken. The keys of
`pd.concat` are animals, or groups and animals. Another index with no name is unused, unless `input.columns`
names it as `index` or `level_0`. Levels of columns are a wide table, or DeepLabCut's. Shapely points are x
and y, in a GeoDataFrame's system. Messages give a row's label where the index numbers the rows, and otherwise
its position.
"""

import hashlib
import re
from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from stopgo.errors import InputError
from stopgo.readers.fixes import NotTracks, Part
from stopgo.readers.formats import deeplabcut
from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.logs.headers import Sought
from stopgo.readers.logs.table import read_log_table
from stopgo.readers.members import TOP_GROUP, same_label
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.cells import Cells, is_text
from stopgo.readers.tables.headers import CALENDAR, find_layout
from stopgo.readers.tables.table import read_table
from stopgo.readers.wording import FRAME

Column = tuple[str, pd.Series]
_BLOCK = 1_000_000  # rows that are hashed at a time, which bounds the memory
_ONLY_ANIMAL = "animal"
_DAY_ZERO = "1900-01-01"  # on which pd.to_datetime puts a clock time that has no date


def read_frame(frame: pd.DataFrame, settings: InputSettings) -> tuple[Part, InputSettings]:
    """The fixes in a data frame, and the settings with what its types, index and geometry add to them."""
    if not len(frame) or not frame.shape[1]:
        lacking = "columns" if len(frame) else "rows"
        raise InputError(f"{FRAME} has no {lacking}. Give it a row for each fix, with a time and a position.")
    if _from_deeplabcut(frame):
        part = _read_deeplabcut(frame, settings)
    else:
        columns, settings, warnings = _as_table(frame, settings)
        columns, settings = _with_points(columns, frame, settings)
        _refuse_untimed(columns, settings)
        part = read_table(_sheet(columns, frame.index), FRAME, settings)
        part.warnings += warnings
    return _named(part), settings


def read_log_frame(frame: pd.DataFrame, settings: InputSettings, mixed: bool) -> Part:
    """The log of behaviour in a data frame. If `mixed`, it may hold tracks too."""
    columns, settings, warnings = _as_table(frame, settings)
    part = read_log_table(_sheet(columns, frame.index), FRAME, settings, Sought(mixed=mixed))
    part.warnings += warnings
    return _named(part)


def _named(part: Part) -> Part:
    if part.group is None and part.scene is None:
        part.group = same_label(TOP_GROUP, len(part.time))
    if part.id is None:
        part.id = same_label(_ONLY_ANIMAL, len(part.time))
    return part


def frame_hash(frame: pd.DataFrame) -> str:
    """A SHA-256 digest of the content, whatever the order of the rows and columns, and the rows' labels.

    An index that holds data, such as times or ids, counts as the columns that `reset_index` would make.
    """
    columns = _as_table(frame, InputSettings())[0]
    if _from_deeplabcut(frame) and frame.index.names == [None]:
        columns.append(("frame", pd.Series(frame.index)))
    digest, hashes = hashlib.sha256(), {}
    for number, (name, column) in enumerate(sorted(columns, key=lambda column: column[0])):
        kind, values = _comparable(column)
        digest.update(f"{name}\0{kind}\0{_crs(column, frame)}\0".encode(errors="replace"))
        hashes[number] = _row_hashes(values)
        del values
        pa.default_memory_pool().release_unused()
    rows = _row_hashes(pd.DataFrame(hashes, copy=False))
    rows.sort()
    digest.update(rows.astype("<u8", copy=False).data)
    return digest.hexdigest()


def _row_hashes(table: pd.Series | pd.DataFrame) -> np.ndarray:
    hashes = np.empty(len(table), np.uint64)
    for first in range(0, len(table), _BLOCK):
        rows = slice(first, first + _BLOCK)
        hashes[rows] = pd.util.hash_pandas_object(table.iloc[rows], index=False)
    return hashes


def _comparable(column: pd.Series) -> tuple[str, pd.Series]:
    """The kind of a column, and its values in one spelling, whichever dtype holds them."""
    if _is_geometry(column):
        import shapely

        return "geometry", pd.Series(shapely.to_wkb(_shapes(column), hex=True, byte_order=1))
    cells = _to_arrow(column)
    return str(cells.type), cells.to_pandas()


def _as_table(frame: pd.DataFrame, settings: InputSettings) -> tuple[list[Column], InputSettings, list[str]]:
    """The columns, with the levels of the index that hold data; settings that name those; and warnings."""
    asked = {name for _, name in settings.columns if name}
    columns = [(_name(label, asked), frame.iloc[:, i]) for i, label in enumerate(frame.columns)]
    unnamed: list[Column] = []
    for level, label in enumerate(frame.index.names):
        default = f"level_{level}" if frame.index.nlevels > 1 else "index"  # as reset_index calls it
        name = default if label is None else _name(label, asked)
        if name not in dict(columns):
            values = pd.Series(frame.index.get_level_values(level))
            (unnamed if label is None and name not in asked else columns).append((name, values))

    layout = find_layout([name for name, _ in columns], settings)
    roles = {}
    if not (layout.roles.keys() & {"time", "frame"} or layout.has(*CALENDAR) or settings.columns.time):
        free = [column for i, column in enumerate(columns) if i not in layout.roles.values()]
        timed = [name for name, values in unnamed if _is_time(values)]
        timed = timed or [name for name, values in free if _is_time(values)]
        if len(timed) == 1:
            roles["time"] = timed[0]
    # The keys of pd.concat stand where the names of files would.
    innermost = f"level_{frame.index.nlevels - 1}", "index"
    keys = [name for name, values in unnamed if _is_key(values, outer=name not in innermost)]
    if keys and "id" not in layout.roles and not settings.columns.id and len(layout.pairs) < 2:
        roles["id"] = keys.pop()
        if keys and "group" not in layout.roles and not settings.columns.group:
            roles["group"] = keys.pop()
    warnings = [
        f"The index of {FRAME} has labels with no name, which were not used. If they are groups, set "
        f"input.columns.group to '{name}'."
        for name, values in unnamed
        if name in keys and "group" not in {*layout.roles, *roles} and not settings.columns.group
        if values.nunique() > 1
    ]
    columns += [(name, values) for name, values in unnamed if name in roles.values()]
    told = settings.columns.model_copy(update=roles)
    return columns, settings.model_copy(update={"columns": told}), warnings


def _name(label: Hashable, asked: set[str]) -> str:
    """A header as a file would have it: `("x", "ewe")`, from a pivot, is `x_ewe`."""
    pieces = [str(piece) for piece in (label if isinstance(label, tuple) else (label,))]
    blank = r"|Unnamed: \d+(_level_\d+)?"  # read_csv's name for an empty header
    return "_".join(piece for piece in pieces if piece in asked or not re.fullmatch(blank, piece))


def _is_time(column: pd.Series) -> bool:
    return column.dtype.kind in "mM" or isinstance(column.dtype, pd.PeriodDtype)


def _is_key(level: pd.Series, outer: bool) -> bool:
    """Whether a level of the index labels sets of rows, and does not merely count them."""
    return not _is_time(level) and (outer or level.dtype.kind not in "iuf") and bool(level.duplicated().any())


def _refuse_untimed(columns: Sequence[Column], settings: InputSettings) -> None:
    """A tracker's file may count frames by its rows, but those of a data frame may be in any order."""
    layout = find_layout([name for name, _ in columns], settings)
    if layout.pairs and not (layout.timed or settings.columns.time or settings.columns.frame):
        listed = ", ".join(f"'{name[:30]}'" for name, _ in columns[:25] if name)
        raise NotTracks(
            f"{FRAME}: no column of times or frames among {listed}. Name it as input.columns.time or "
            "input.columns.frame; an index with no name is called 'index'."
        )


def _sheet(columns: Sequence[Column], index: pd.Index) -> Sheet:
    counted, lines = _row_names(index)

    def load(first: int, names: Sequence[str], used: Sequence[int]) -> Cells:
        return Cells(FRAME, names, {i: _to_arrow(columns[i][1]) for i in used}, lines, counted=counted)

    return Sheet(FRAME, "pandas", [[name for name, _ in columns]], load, rows=len(index))


def _row_names(index: pd.Index) -> tuple[str, np.ndarray]:
    """What messages call a row: the number that a notebook shows beside it, or else its position."""
    if index.dtype.kind in "iu" and index.is_unique:
        return "row", index.to_numpy()
    return "row at position", np.arange(len(index))


def _to_arrow(column: pd.Series) -> pa.ChunkedArray:
    """Numbers, times and truth values keep their type; all else is text, to be parsed as in a file."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.array.codes
        return _to_arrow(pd.Series(column.array.categories)).take(pa.array(codes, mask=codes < 0))
    if isinstance(column.dtype, pd.SparseDtype):
        column = column.sparse.to_dense()
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    column = column.infer_objects()
    if column.dtype.kind == "M" and all(str(end).startswith(_DAY_ZERO) for end in column.agg(["min", "max"])):
        column = column.dt.time
    # Arrow would guess the type of mixed objects from the first, which depends on the order of the rows.
    if column.dtype != object:
        with suppress(pa.ArrowException):
            cells = pa.array(column, from_pandas=True)
            return _plain(cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells]))
    known = column.notna().to_numpy()
    text = [_text(value) if ok else None for value, ok in zip(column.tolist(), known, strict=True)]
    return pa.chunked_array([text], pa.string())


def _text(value: Any) -> bytes:
    raw = value if isinstance(value, bytes) else str(value).encode(errors="replace")
    return raw if raw.isascii() else raw.decode(errors="replace").encode()


def _plain(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_dictionary(cells.type):
        cells = cells.cast(cells.type.value_type)
    if pa.types.is_floating(cells.type):
        cells = cells.cast(pa.float64())
        cells = pc.if_else(pc.is_nan(cells), None, cells)
    if pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type):
        with suppress(pa.ArrowInvalid):
            return cells.cast(pa.int64())  # one missing id turns a column of integers into floats
    if is_text(cells):  # in one piece, so that one decimal mark holds for every row
        return pa.chunked_array([cells.cast(pa.string()).combine_chunks()])
    return cells


def _is_geometry(column: pd.Series) -> bool:
    if column.dtype != object:
        return column.dtype.name == "geometry"
    known = column.notna().to_numpy()
    return bool(known.any()) and hasattr(column.iloc[known.argmax()], "geom_type")


def _shapes(column: pd.Series) -> np.ndarray:
    """Shapely's objects, with None for anything else."""
    import shapely

    values = np.asarray(column, object)
    return np.where(shapely.is_geometry(values), values, np.array(None))


def _crs(column: pd.Series, frame: pd.DataFrame) -> str | None:
    """The coordinate system that geopandas keeps with a geometry."""
    if not _is_geometry(column):
        return None
    crs = getattr(column.array, "crs", None)
    if crs is None and "crs" not in frame.columns:
        crs = getattr(frame, "crs", None)
    return None if crs is None else str(crs)


def _with_points(
    columns: list[Column], frame: pd.DataFrame, settings: InputSettings
) -> tuple[list[Column], InputSettings]:
    """Where no columns give positions, x and y from a column of shapely points."""
    layout = find_layout([name for name, _ in columns], settings)
    geometries = {name: column for name, column in columns if _is_geometry(column)}
    if not geometries or (layout.pairs and (layout.geographic or "" not in layout.pairs)):
        return columns, settings
    import shapely

    name = "geometry" if "geometry" in geometries else next(iter(geometries))
    shapes = _shapes(geometries[name])
    unit_given = settings.crs or settings.unit or settings.scale or settings.control_points
    if layout.pairs:  # columns that the points were made from are in the points' coordinate system
        x = columns[layout.pairs[""][0]][1]
        same = x.dtype.kind in "if" and np.allclose(
            x.to_numpy(float, na_value=np.nan), shapely.bounds(shapes)[:, 0], rtol=1e-9, equal_nan=True
        )
        crs = _crs(geometries[name], frame) if same and not unit_given else settings.crs
        return columns, settings.model_copy(update={"crs": crs})
    is_point = shapely.get_type_id(shapes) == shapely.GeometryType.POINT
    if (other := geometries[name].notna().to_numpy() & ~is_point).any():
        counted, lines = _row_names(frame.index)
        raise InputError(
            f"{FRAME}, {counted} {lines[other.argmax()]}, column '{name}': "
            f"'{str(geometries[name].iloc[other.argmax()])[:60]}' is not a point. Give a point for each fix."
        )
    points = np.where(shapely.is_empty(shapes), np.array(None), shapes)
    axes = {"x": shapely.get_x(points), "y": shapely.get_y(points)}
    if not settings.columns.z and shapely.has_z(points).any():
        axes["z"] = shapely.get_z(points)
    added = [(f"{name}.{axis}", pd.Series(values)) for axis, values in axes.items()]
    told: dict[str, Any] = {"columns": settings.columns.model_copy(update={a: f"{name}.{a}" for a in axes})}
    if not unit_given:
        told["crs"] = _crs(geometries[name], frame)
    return [*columns, *added], settings.model_copy(update=told)


def _from_deeplabcut(frame: pd.DataFrame) -> bool:
    return list(frame.columns.names[-2:]) == ["bodyparts", "coords"]


def _read_deeplabcut(frame: pd.DataFrame, settings: InputSettings) -> Part:
    if frame.index.dtype.kind not in "iu" or not frame.index.is_unique:
        raise InputError(
            f"{FRAME}: the index of DeepLabCut's predictions must number each frame once. Give one film at a "
            "time, or a folder of them."
        )
    depth = 3 if "individuals" in frame.columns.names else 2
    labels = [("", *map(str, label[-depth:])) for label in frame.columns]
    sheet = _sheet([(" ".join(label[1:]), frame.iloc[:, i]) for i, label in enumerate(labels)], frame.index)
    cells = sheet.load(0, sheet.head[0], range(len(labels)))
    return deeplabcut.read_cells(cells, frame.index.to_numpy(float), labels, settings)
