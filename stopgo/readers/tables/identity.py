"""Which columns name the animal and its group, judged by their values as well as their names.

A column is passed over if it holds only `N/A` or kinds of point, counts the rows, or puts an animal in two
places at once.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.cells import Cells
from stopgo.readers.tables.headers import ID_RANKS, Layout

_PLACEHOLDERS = ("na", "n/a", "#n/a", "nan", "null", "none", "unknown", "undefined", "-", "?")
_POINT_TYPES = ("t", "tp", "trackpoint", "track point", "trkpt", "waypoint", "gps", "fix", "2d", "3d")
_SCENES = ("video", "videoname", "videopath", "videofile", "film", "movie", "arena", "trial")
_SLIPS = 0.02  # share of the rows that may repeat an animal and a time by accident


@dataclass(frozen=True)
class Rows:
    """The rows that have a position, which are the evidence for who is who."""

    seen: np.ndarray
    time: np.ndarray
    xy: list[np.ndarray]

    def repeats(self, *labels: pd.Categorical) -> float:
        """The share of the rows that have the time and all the labels of an earlier one."""
        instants = pd.factorize(self.time[self.seen])[0]
        key = joint_codes(labels, len(self.time))[self.seen] * len(instants) + instants
        return 1 - len(pd.unique(key)) / max(len(key), 1) if len(key) else 0.0


def joint_codes(labels: Iterable[pd.Categorical], count: int) -> np.ndarray:
    """One number for each combination of labels."""
    codes = np.zeros(count, np.int64)
    for own in labels:
        codes = codes * (len(own.categories) + 1) + own.codes + 1
    return codes


def label_columns(layout: Layout, settings: InputSettings) -> list[int]:
    """Every column that may say whose a row is."""
    if layout.scene is None and layout.is_free and "group" not in layout.roles:
        layout.scene = None if settings.columns.group else layout.find(*_SCENES)
    columns = [column for role in ("group", "id", "body_part") for column in layout.candidates(role)]
    return columns if layout.scene is None else [*columns, layout.scene]


def drop_unfit(labels: dict[int, pd.Categorical], layout: Layout, settings: InputSettings) -> dict[int, str]:
    """Take their role from columns that name nobody, or merely count the rows. Returns why, by column."""
    reasons = {}
    for role in ("group", "id"):
        columns = layout.candidates(role)
        settled = getattr(settings.columns, role) or role not in layout.rivals
        for column in [] if settled else columns:
            own = labels[column]
            if _among(own, _PLACEHOLDERS, blank=True).all():
                reasons[column] = "names no " + ("animal" if role == "id" else "group")
            elif len(columns) > 1 and len(own.categories) > max(20, 0.9 * len(own)):
                reasons[column] = "differs in every row"
        if kept := [column for column in columns if column not in reasons]:
            if not settled:
                layout.roles[role], *layout.rivals[role] = kept
        else:
            layout.settle(role, None)
    return reasons


def choose_animal(
    cells: Cells, labels: dict[int, pd.Categorical], layout: Layout, rows: Rows, unfit: dict[int, str]
) -> None:
    """Of the columns that may be the animal, keep the best named that puts each in one place at a time."""
    context = [layout.roles.get("group"), layout.roles.get("body_part"), layout.scene]
    within = [labels[column] for column in context if column is not None]
    columns = layout.candidates("id") if "id" in layout.rivals else []
    for column in columns:
        if (
            _marks_points(labels[column], layout.headers[column].key, rows)
            and rows.repeats(*within) <= _SLIPS
        ):
            unfit[column] = "marks kinds of point"
    fit = [column for column in columns if column not in unfit]
    if any(not _same_sets(labels[fit[0]], labels[column], rows) for column in fit[1:]):
        repeats = {column: rows.repeats(labels[column], *within) for column in fit}
        for column in fit:
            if repeats[column] > min(repeats.values()) + _SLIPS:
                unfit[column] = "has several places at one time"
    fit = [column for column in fit if column not in unfit]
    patchy = [column for column in fit if len(fit) > 1 and _is_patchy(labels[column], rows)]
    if len(patchy) < len(fit):
        unfit |= dict.fromkeys(patchy, "does not name every animal")
        fit = [column for column in fit if column not in unfit]
    for rival in fit[1:]:
        if _rank(layout, rival) == _rank(layout, fit[0]) and _contests(labels[rival], labels[fit[0]], rows):
            raise InputError(
                f"{cells.place}: the columns {layout.listed([fit[0]])} and {layout.listed([rival])} could "
                "each be the animal, and they disagree. Name the right one as input.columns.id in study.yaml."
            )
    if columns:
        layout.settle("id", fit[0] if fit else None)
    layout.notes += [f"column {layout.listed([i])} is not used: it {why}" for i, why in sorted(unfit.items())]
    nameless = [column for column, why in unfit.items() if why != "names no group"]
    if nameless and "id" not in layout.roles and layout.score is None and rows.repeats(*within) > 0.2:
        refuse_nameless(cells.place, layout.listed(nameless))


def refuse_nameless(place: str, columns: str) -> None:
    """Several animals, and nothing to tell them apart."""
    raise InputError(
        f"{place}: several rows share each time, but {columns} names no animal. Fill it in, for instance by "
        "running the tracker's identity step, or name another column as input.columns.id in study.yaml."
    )


def judge_scene(labels: dict[int, pd.Categorical], layout: Layout, rows: Rows) -> None:
    """A column of films or arenas splits the table if the animals cannot be told apart without it."""
    if layout.scene is None:
        return
    scenes = labels[layout.scene]
    if len(scenes.categories) < 2:
        layout.scene = None
    elif layout.is_free:
        who = [labels[layout.roles[role]] for role in ("id", "body_part") if role in layout.roles]
        if "id" in layout.roles and rows.repeats(*who) > rows.repeats(*who, scenes) + _SLIPS:
            return
        if rows.repeats() > rows.repeats(scenes) + _SLIPS:
            layout.warnings.append(
                f"Rows that differ in the column {layout.listed([layout.scene])} share their times, and were "
                "taken as one group. If they were not together, name it as input.columns.group; "
                "input.columns.group: none confirms that they were."
            )
        layout.scene = None


def _among(labels: pd.Categorical, words: Iterable[str], blank: bool = False) -> np.ndarray:
    return np.append(labels.categories.str.casefold().isin(list(words)), blank)[labels.codes]


def _rank(layout: Layout, column: int) -> int:
    return next(rank for rank, keys in enumerate(ID_RANKS) if layout.headers[column].key in keys.split())


def _is_patchy(labels: pd.Categorical, rows: Rows) -> bool:
    """A few blanks are a tag on no animal; placeholders, or many blanks, are animals without a name."""
    return bool(
        _among(labels, _PLACEHOLDERS)[rows.seen].any()
        or 10 * (labels.codes[rows.seen] < 0).sum() > rows.seen.sum()
    )


def _count(rows: Rows, *labels: pd.Categorical) -> int:
    return len(pd.unique(joint_codes(labels, len(rows.seen))[rows.seen]))


def _same_sets(first: pd.Categorical, second: pd.Categorical, rows: Rows) -> bool:
    return _count(rows, first) == _count(rows, second) == _count(rows, first, second)


def _contests(rival: pd.Categorical, best: pd.Categorical, rows: Rows) -> bool:
    """Whether `rival` says more than one name for all, or than the pieces of the tracks of `best`."""
    return 1 < _count(rows, rival) < _count(rows, rival, best)


def _marks_points(labels: pd.Categorical, key: str, rows: Rows) -> bool:
    """Whether the labels are kinds of point along one track, by their words or by how they alternate."""
    if key not in ("tag", "name") or not rows.seen.any() or len(labels.categories) > 20:
        return False
    if _among(labels, _POINT_TYPES)[rows.seen].mean() > 0.5:
        return True
    order = np.flatnonzero(rows.seen)[np.argsort(rows.time[rows.seen], kind="stable")]
    changes = np.diff(labels.codes[order]) != 0
    if not len(labels.categories) <= changes.sum() < len(changes) / 4:
        return False
    steps = np.hypot(*(np.diff(values[order]) for values in rows.xy))
    return bool(np.nanmedian(steps[changes]) <= np.nanquantile(steps[~changes], 0.99))
