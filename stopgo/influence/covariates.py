"""Covariates as columns of the model, and whether the study can tell their effects apart."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stopgo.influence.risk import Moments
from stopgo.influence.scene import Scene
from stopgo.record.lookup import last_before

MOST_LEVELS = 20  # more are names, not treatments
_ALIKE = 1e-6  # the share of a column's variance that others must leave unexplained


@dataclass(frozen=True)
class Covariate:
    """An `animal` has a `value` from a `time` on. For a category, the value numbers one of the `levels`.

    `unit` is what replicates it, `group` or `animal`, and `freedom` is how many of the `replicates` are
    left to measure their scatter. A number's column is divided by `scale`.
    """

    name: str
    levels: list[str] | None
    animal: np.ndarray
    time: np.ndarray
    value: np.ndarray
    scale: float = 1.0
    unit: str = "animal"
    replicates: int = 0
    freedom: int = 0

    @property
    def width(self) -> int:
        """The number of its columns: the first level has none."""
        return len(self.levels) - 1 if self.levels else 1

    def values(self, animal: np.ndarray, time: np.ndarray) -> np.ndarray:
        """An animal's first value also holds before its time."""
        row = last_before(self.animal, self.time, animal, np.nextafter(time, np.inf))
        return self.value[np.where(row >= 0, row, np.searchsorted(self.animal, animal))]

    def constant(self) -> np.ndarray | None:
        """Each animal's value, unless any changes."""
        each = self.value[np.unique(self.animal, return_index=True)[1]]
        return each if (each[self.animal] == self.value).all() else None

    def columns(self, animal: np.ndarray, time: np.ndarray) -> np.ndarray:
        value = self.values(animal, time)[:, None]
        return (value == np.arange(1, len(self.levels))).astype(float) if self.levels else value / self.scale


def covariate_columns(covariates: Sequence[Covariate], moments: Moments) -> np.ndarray:
    """Moments by columns."""
    time = moments.scene.seconds(moments.at)
    return np.hstack([np.empty((len(time), 0)), *(own.columns(moments.animal, time) for own in covariates)])


def make_covariates(scene: Scene, table: pd.DataFrame) -> tuple[list[Covariate], list[str]]:
    """From rows of `covariate, group, id, time`, and `level` or `number`; and why any is left out."""
    found, warnings = [], []
    animals = scene.animals[["group", "id"]].reset_index(names="animal")
    for name, rows in table.groupby("covariate", sort=False):
        rows = rows.merge(animals, on=["group", "id"]).sort_values(["animal", "time"])
        is_number = rows["number"].notna().any()
        value_in = "number" if is_number else "level"
        blank, rows = rows[rows[value_in].isna()], rows.dropna(subset=value_in)
        if len(lacking := animals[~animals["animal"].isin(rows["animal"])]):
            first = lacking.iloc[0]
            warnings.append(
                f"The covariate '{name}' has gaps, and is left out: it is missing for {len(lacking)} of "
                f"{len(animals)} animals, such as '{first['id']}' of group '{first['group']}'. Fill it in, "
                "or list them under input.leave_out_animals."
            )
            continue
        levels = None if is_number else sorted(set(rows["level"]))
        if levels and len(levels) > MOST_LEVELS:
            warnings.append(
                f"The covariate '{name}' has {len(levels)} levels, and is left out: the most is "
                f"{MOST_LEVELS}. Merge some; or, if it is a number, clear the cells that hold text."
            )
            continue
        changing = rows.groupby("animal")[value_in].nunique() > 1
        if len(blank := blank[blank["animal"].isin(changing.index[changing])]):
            first = blank.iloc[0]
            warnings.append(
                f"The covariate '{name}' changes in time and has gaps, as for '{first['id']}' of group "
                f"'{first['group']}' at {first['time']:.10g} s. The last value holds through a gap."
            )
        value = pd.Index(levels).get_indexer(rows["level"]) if levels else rows["number"].to_numpy(float)
        animal, time = rows["animal"].to_numpy(), rows["time"].to_numpy(float)
        found.append(Covariate(str(name), levels, animal, time, value, float(value.std()) or 1.0))
    return found, warnings


def estimable(covariates: Sequence[Covariate], moments: Moments) -> tuple[list[Covariate], list[str]]:
    """Those whose effects these moments can show, each with its replicates; and why the others cannot."""
    time, warnings = moments.scene.seconds(moments.at), []
    columns = {own.name: own.columns(moments.animal, time) for own in covariates}
    for own in covariates:
        if not own.width or _rank(columns[own.name]) < own.width:
            del columns[own.name]
            fault = "has a level that is never seen" if own.width > 1 else "does not vary"
            warnings.append(
                f"The covariate '{own.name}' {fault} in the time that is fitted, and is left out."
            )
    whole = _rank(*columns.values())
    tangled = [
        name
        for name, own in columns.items()
        if whole - _rank(*(other for other in columns.values() if other is not own)) < own.shape[1]
    ]
    if tangled:
        warnings.append(
            f"The covariates {' and '.join(map(repr, tangled))} cannot be told apart, since one follows from "
            "the rest, and are left out. Name fewer under influence.covariates."
        )
    columns = {name: own for name, own in columns.items() if name not in tangled}
    by_group = {name for name, own in columns.items() if same_within(own, moments.group)}
    by_animal = {name for name, own in columns.items() if same_within(own, moments.individual)}
    usable = []
    for own in covariates:
        if own.name not in columns:
            continue
        unit, replicates, alike = "animal", len(np.unique(moments.individual)), by_animal | {own.name}
        groups = len(np.unique(moments.group))
        # Animals that are used again can be fewer than their groups.
        if own.name in by_group and (groups <= replicates or own.name not in by_animal):
            unit, replicates, alike = "group", groups, by_group
        between = own.name in by_animal | by_group
        freedom = replicates - between - sum(columns[name].shape[1] for name in alike)
        if freedom < 1:
            warnings.append(
                f"The covariate '{own.name}' cannot be told from chance differences between {unit}s, and is "
                f"left out: there are only {replicates}. It needs more {unit}s for each level."
            )
        else:
            usable.append(replace(own, unit=unit, replicates=replicates, freedom=freedom))
    return usable, warnings


def _rank(*blocks: np.ndarray) -> int:
    """How many of the columns vary independently."""
    if not blocks:
        return 0
    columns = np.hstack(blocks)
    columns = columns[:, np.ptp(columns, axis=0) > 0]
    if not columns.size:
        return 0
    return int((np.linalg.eigvalsh(np.atleast_2d(np.corrcoef(columns.T))) > _ALIKE).sum())


def same_within(columns: np.ndarray, member: np.ndarray) -> bool:
    _, first, own = np.unique(member, return_index=True, return_inverse=True)
    return bool((columns == columns[first][own]).all())
