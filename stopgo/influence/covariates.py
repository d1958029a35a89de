"""Covariates as columns of the model, and whether the study can tell their effects apart."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from stopgo.influence.misfits import both_spans, without_codes
from stopgo.influence.risk import Moments
from stopgo.influence.scene import Scene
from stopgo.record.lookup import last_before

MOST_LEVELS = 20  # more are names, not treatments
_ALIKE = 1e-6  # the share of a column's variance that others must leave unexplained


@dataclass(frozen=True)
class Covariate:
    """An `animal` has a `value` from a `time` on. For a category, the value numbers one of the `levels`.

    `unit` is what replicates it, `group` or `animal`, and `freedom` is how many of the `replicates` are
    left to measure their scatter. `by_level` counts those that have each level. A number's column is
    divided by `scale`, its standard deviation in the record.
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
    by_level: tuple[int, ...] = ()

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


class _Cases(NamedTuple):
    """Animals at certain times, with the replicates that they belong to."""

    animal: np.ndarray
    time: np.ndarray
    group: np.ndarray
    individual: np.ndarray


def covariate_columns(covariates: Sequence[Covariate], moments: Moments) -> np.ndarray:
    """Moments by columns."""
    time = moments.scene.seconds(moments.at)
    return np.hstack([np.empty((len(time), 0)), *(own.columns(moments.animal, time) for own in covariates)])


def make_covariates(scene: Scene, table: pd.DataFrame) -> tuple[list[Covariate], list[str]]:
    """From rows of `covariate, group, id, time`, and `level` or `number`; and why any is left out."""
    found, warnings = [], list[str]()
    animals = scene.animals[["group", "id"]].reset_index(names="animal")
    for name, rows in table.groupby("covariate", sort=False):
        rows = rows.merge(animals, on=["group", "id"]).sort_values(["animal", "time"])
        rows = without_codes(rows, f"The covariate '{name}'", "'{id}' of group '{group}'", warnings)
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
        if (rows := _in_record(scene, rows, value_in, warnings)).empty:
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


def _in_record(scene: Scene, rows: pd.DataFrame, value_in: str, warnings: list[str]) -> pd.DataFrame:
    """The rows that hold at some time in the record; or none, if they seem to be on another clock."""
    group, each = scene.group_of(rows["animal"].to_numpy()), rows.groupby("animal")
    opens, closes = scene.time[scene.first_frame[group]], scene.time[scene.first_frame[group + 1] - 1]
    late, until = rows["time"] > closes, each["time"].shift(-1).fillna(np.inf)
    held = rows[(~late | (each.cumcount() == 0)) & (until > opens)]
    changing = (each[value_in].transform("nunique") > 1).to_numpy()
    if not changing.any() or (held.groupby("animal")[value_in].nunique() > 1).any():
        return held
    # Weighings before and after a study are in order, if the animals differ.
    useless = late.all() or held[value_in].nunique() < 2
    if useless or (rows["time"] < opens).all():
        outcome = "is left out" if useless else "each animal keeps its last value"
        warnings.append(
            f"The covariate '{rows['covariate'].iloc[0]}' changes only outside the record, and {outcome}. "
            + both_spans(scene, rows, group[changing.argmax()])
        )
    return held[:0] if useless else held


def estimable(covariates: Sequence[Covariate], moments: Moments) -> tuple[list[Covariate], list[str]]:
    """Those whose effects these moments can show, each with its replicates; and why the others cannot.

    A fault that the whole record does not share is said only of this kind of switch.
    """
    scene = moments.scene
    cases = _Cases(moments.animal, scene.seconds(moments.at), moments.group, moments.individual)
    usable, faults = _estimable(covariates, cases)
    general = _estimable(covariates, _every_case(covariates, scene))[1] if faults else []
    return usable, [
        f"{fault} left out{f' for {moments.plural}' * ((fault, rest) not in general)}{rest}"
        for fault, rest in faults
    ]


def _every_case(covariates: Sequence[Covariate], scene: Scene) -> _Cases:
    """Each animal, whenever any of its covariates takes a value."""
    animal, time = (np.concatenate([getattr(own, key) for own in covariates]) for key in ("animal", "time"))
    return _Cases(animal, time, scene.group_of(animal), scene.individual[animal])


def _estimable(
    covariates: Sequence[Covariate], cases: _Cases
) -> tuple[list[Covariate], list[tuple[str, str]]]:
    """Each fault is a sentence, as its parts before and after "left out"."""
    columns, faults = {own.name: own.columns(cases.animal, cases.time) for own in covariates}, []
    for own in covariates:
        if not own.width or _rank(columns[own.name]) < own.width:
            del columns[own.name]
            seen = np.unique(own.values(cases.animal, cases.time))
            unseen = [level for k, level in enumerate(own.levels or []) if k not in seen]
            fault = f"is never '{unseen[0]}'" if len(seen) > 1 and unseen else "does not vary"
            faults.append((f"The covariate '{own.name}' {fault} in the time that is fitted, and is", "."))
    whole = _rank(*columns.values())
    tangled = [
        name
        for name, own in columns.items()
        if whole - _rank(*(other for other in columns.values() if other is not own)) < own.shape[1]
    ]
    if tangled:
        names = " and ".join(map(repr, tangled))
        fault = f"The covariates {names} cannot be told apart, since one follows from the rest, and are"
        faults.append((fault, ". Name fewer under influence.covariates."))
    columns = {name: own for name, own in columns.items() if name not in tangled}
    by_group = {name for name, own in columns.items() if same_within(own, cases.group)}
    by_animal = {name for name, own in columns.items() if same_within(own, cases.individual)}
    usable = []
    for own in covariates:
        if own.name not in columns:
            continue
        unit, replicates, alike = "animal", len(np.unique(cases.individual)), by_animal | {own.name}
        groups = len(np.unique(cases.group))
        # Animals that are used again can be fewer than their groups.
        if own.name in by_group and (groups <= replicates or own.name not in by_animal):
            unit, replicates, alike = "group", groups, by_group
        between = own.name in by_animal | by_group
        freedom = replicates - between - sum(columns[name].shape[1] for name in alike)
        if freedom < 1:
            fault = (
                f"The covariate '{own.name}' cannot be told from chance differences between {unit}s, and is"
            )
            faults.append((fault, f": there are only {replicates}. It needs more {unit}s for each level."))
            continue
        value, owner = (
            own.values(cases.animal, cases.time),
            cases.group if unit == "group" else cases.individual,
        )
        by_level = tuple(len(np.unique(owner[value == k])) for k in range(len(own.levels or [])))
        usable.append(replace(own, unit=unit, replicates=replicates, freedom=freedom, by_level=by_level))
    return usable, faults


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
