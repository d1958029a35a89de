"""DeepLabCut predictions, as CSV and as the two HDF5 layouts that pandas writes."""

import pickletools
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from stopgo.errors import InputError
from stopgo.readers.fixes import NotTracks, Part
from stopgo.readers.formats.poses import Points, pose_part
from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.formats.video import check_shape, dataset, texts
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.cells import Cells

Label = tuple[str, ...]  # scorer, individual (absent for a single animal), body part, coordinate


def header_rows(head: Sequence[Sequence[str]]) -> list[int]:
    """The rows that label the columns, or none if this is not DeepLabCut's table."""
    firsts = [row[0].lower() if row else "" for row in head[:20]]
    if not {"bodyparts", "coords"} <= set(firsts):
        return []
    return [firsts.index(level) for level in ("individuals", "bodyparts", "coords") if level in firsts]


def read_sheet(sheet: Sheet, settings: InputSettings) -> Part:
    """Read the CSV, in which the first column numbers the frames."""
    rows = header_rows(sheet.head)
    width = sum(map(bool, sheet.head[rows[-1]]))
    levels = [[*sheet.head[row], *[""] * width][1:width] for row in rows]
    for level in levels:
        for i in range(1, len(level)):
            level[i] = level[i] or level[i - 1]  # merged cells, in a workbook
    labels = [("", *label) for label in zip(*levels, strict=True)]
    check_shape(int(sheet.rows), len({label[:-2] for label in labels}), sheet.place)
    cells = sheet.load(rows[-1] + 1, ["frame", *(" ".join(label[1:]) for label in labels)], range(width))
    cells.decimal = settings.decimal
    return read_cells(cells, _frames(cells, labels), labels, settings)


def _frames(cells: Cells, labels: Sequence[Label]) -> np.ndarray:
    """The frame numbers. SLEAP's export in this layout gives them as the names of pictures."""
    if not len(cells.lines) or not str(cells.columns[0][0]).startswith("labeled-data"):
        return cells.numbers(0)
    if not any(label[-1] == "likelihood" for label in labels):
        raise NotTracks(f"{cells.place}: frames labelled for training DeepLabCut, which are no tracks.")
    names = cells.text(0).to_pandas().str.extract(r"(.*)[/\\]\D*(\d+)\.\w+$")
    if names[0].nunique() > 1:
        raise InputError(f"{cells.place}: several films in one table. Export one video at a time.")
    return names[1].astype(float).to_numpy()


def film_of(stem: str) -> str | None:
    """The video, after which DeepLabCut names its output."""
    found = re.match(r"(.+?)_?(DLC|DeepCut)", stem)
    return found[1] if found else None


def read_cells(cells: Cells, frames: np.ndarray, labels: Sequence[Label], settings: InputSettings) -> Part:
    """Read a table whose last columns are those that `labels` describes, with its rows in any order."""
    first = len(cells.names) - len(labels)
    order = np.argsort(frames, kind="stable")[: np.isfinite(frames).sum()]
    part = _part(frames[order], labels, lambda i: cells.numbers(first + i)[order], cells.place, settings)
    part.warnings += cells.warnings
    return part


def read_hdf(group: Any, place: str, settings: InputSettings) -> Part:
    """Read the data frame in an HDF5 group, without pandas, which would unpickle its attributes."""
    labels: list[Label] = []
    blocks = []
    if "table" in group:
        table = dataset(group, "table", place)
        names = [name for name in table.dtype.names if name != "index"]
        for name in names:
            labels += [tuple(map(str, label)) for label in _literal(table.attrs[f"{name}_kind"], place)]
        check_shape(len(table), len({label[:-2] for label in labels}), place)
        rows = table[()]
        frames, blocks = rows["index"], [rows[name].reshape(len(rows), -1) for name in names]
    else:
        for block in range(int(group.attrs["nblocks"])):
            stem = f"block{block}_items"
            levels = []
            for level in range(int(group.attrs.get(f"{stem}_nlevels", 0))):
                words = texts(dataset(group, f"{stem}_level{level}", place)[()])
                levels.append([words[code] for code in dataset(group, f"{stem}_label{level}", place)[()]])
            labels += zip(*levels, strict=True)
            values = dataset(group, f"block{block}_values", place)
            check_shape(len(values), len({label[:-2] for label in labels}), place)
            blocks.append(values[()] if values.attrs.get("transposed", True) else values[()].T)
        frames = dataset(group, "axis1", place)[()] if "axis1" in group else np.array([""])
    columns = [column for block in blocks for column in block.T]
    if frames.dtype.kind not in "iuf" or len(columns) != len(labels) or min(map(len, labels), default=0) < 3:
        raise InputError(
            f"{place}: a pandas table, but not DeepLabCut's predictions for a video. Save it as CSV or "
            "Parquet, or list it under input.ignore in study.yaml."
        )
    return _part(frames, labels, columns.__getitem__, place, settings)


def _part(
    frames: np.ndarray,
    labels: Sequence[Label],
    column: Callable[[int], np.ndarray],
    place: str,
    settings: InputSettings,
) -> Part:
    several = all(len(label) > 3 for label in labels)
    index = {
        (label[-3] if several else "", label[-2], label[-1].lower()): i for i, label in enumerate(labels)
    }
    # The individual called "single" holds landmarks, not an animal.
    points = [(animal, part) for animal, part, axis in index if axis == "x" and animal != "single"]
    if (
        not points
        or not len(frames)
        or len(index) < len(labels)
        or any((*p, "y") not in index for p in points)
    ):
        raise InputError(
            f"{place}: not one x and y for each animal and frame. Export it again from DeepLabCut."
        )
    animals = list(dict.fromkeys(animal for animal, _ in points))

    axes = ["x", "y", *["z"] * any(axis == "z" for _, _, axis in index), "likelihood"]

    def track(part: str) -> Points:
        values = np.full((len(frames), len(animals), len(axes)), np.nan)
        for a, animal in enumerate(animals):
            for k, axis in enumerate(axes):
                if (animal, part, axis) in index:
                    values[:, a, k] = column(index[animal, part, axis])
        return Points(values[..., :-1], values[..., -1])

    parts = list(dict.fromkeys(part for _, part in points))
    return pose_part(place, "DeepLabCut", frames, parts, track, animals if several else None, settings)


def _literal(pickled: bytes, place: str) -> Any:
    """Lists and tuples of text, from a listing of the pickle's opcodes. Nothing is imported or called."""
    stack: list[Any] = []
    marks, memo = [], {}
    for opcode, argument, _ in pickletools.genops(bytes(pickled)):
        name = opcode.name
        if name in ("UNICODE", "STRING", "INT", "LONG"):
            stack.append(argument)
        elif name == "MARK":
            marks.append(len(stack))
        elif name in ("LIST", "TUPLE"):
            start = marks.pop()
            stack[start:] = [stack[start:]]
        elif name == "APPEND":
            stack[-2].append(stack[-1])
            stack.pop()
        elif name == "PUT":
            memo[argument] = stack[-1]
        elif name == "GET":
            stack.append(memo[argument])
        elif name != "STOP":
            raise InputError(
                f"{place}: its column names are pickled Python objects, which can run code when opened, so "
                "stopgo does not open them. Export the tracks from DeepLabCut as CSV."
            )
    if not all(
        isinstance(label, list) and all(isinstance(w, str | int) for w in label) for label in stack[0]
    ):
        return []
    return stack[0]
