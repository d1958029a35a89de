"""What a side table must know of the tracks: who is in them, and their clocks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

_YEAR_1989 = 6e8  # a clock that reads more counts from 1970


@dataclass(frozen=True)
class Roster:
    """`animals` has `group, id`. By group, `clocks` has the `first` and `last` time of the record, and the
    seconds since 1970 at which its clock reads `zero`; each is NaN if unknown.

    shift: as `cleaning.shift`.
    day_zeros: for tracks with clock times but no dates, gives the time of day at which each clock reads 0.
    """

    animals: pd.DataFrame
    clocks: pd.DataFrame
    shift: Mapping[str, float] = field(default_factory=dict)
    day_zeros: Callable[[], pd.Series | None] = lambda: None

    @classmethod
    def of(cls, fixes: "pd.DataFrame | Roster") -> "Roster":
        """From the clean fixes."""
        if isinstance(fixes, Roster):
            return fixes
        clocks = fixes.groupby("group")["time"].agg(first="min", last="max")
        clocks["zero"] = np.where(clocks["first"] > _YEAR_1989, 0, np.nan)
        if "timestamp" in fixes:
            first = fixes.drop_duplicates("group").set_index("group")
            since_1970 = (first["timestamp"] - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
            clocks["zero"] = since_1970 - first["time"]
        animals = fixes[["group", "id"]].drop_duplicates().astype("str")
        return cls(animals, clocks.set_axis(clocks.index.astype("str")))

    @property
    def dated(self) -> bool:
        return bool(self.clocks["zero"].notna().all())

    def clock(self, what: str, groups: pd.Series) -> np.ndarray:
        """A column of `clocks`, for each of these groups."""
        return self.clocks[what].reindex(groups).to_numpy(float)

    def within(self, groups: pd.Series, time: np.ndarray) -> int:
        """How many of these times lie in their group's record."""
        return int(((time >= self.clock("first", groups)) & (time <= self.clock("last", groups))).sum())

    def shifts(self, rows: pd.DataFrame) -> np.ndarray:
        """The seconds that were added to the fixes of the `group, id` of each row."""
        shifts = np.zeros(len(rows))
        if self.shift:
            for (group, animal), own in rows.groupby(["group", "id"]).indices.items():
                shifts[own] = self.shift.get(f"{group}/{animal}", self.shift.get(animal, 0.0))
        return shifts

    def shifted(self, rows: pd.DataFrame, time: np.ndarray) -> np.ndarray:
        """Rows that name an animal are on its clock, unless they are plainly on the right one already.

        They are if a shift would take more of them out of the record, or if they have the very times of
        animals whose clocks are right.
        """
        shifts = self.shifts(rows)
        wrong, groups = shifts != 0, rows["group"]
        gained = self.within(groups, time + shifts) - self.within(groups, time)
        moments = pd.MultiIndex.from_arrays([groups, time])
        moved = pd.MultiIndex.from_arrays([groups, time + shifts])
        agreed = moved[wrong].isin(moments[~wrong]).sum() - moments[wrong].isin(moments[~wrong]).sum()
        return time if (agreed or gained) < 0 else time + shifts
