"""From covariates of the animals that are seen, and from the table of ties, to terms on the weights."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from stopgo.influence.covariates import MOST_LEVELS, Covariate
from stopgo.influence.misfits import both_spans, without_codes
from stopgo.influence.scene import Scene
from stopgo.influence.terms.traits import Trait
from stopgo.words import count

_EVER = -1e300  # a first value also holds before its time


def source_terms(scene: Scene, covariates: Sequence[Covariate]) -> list[Trait]:
    """One for each."""
    return [
        _trait(scene, own.name, "source", own.levels, pd.DataFrame(
            {"row": 0, "column": own.animal, "animal": own.animal, "time": own.time, "value": own.value}
        ))
        for own in covariates
    ]  # fmt: skip


def tie_terms(scene: Scene, table: pd.DataFrame, warnings: list[str]) -> list[Trait]:
    """From a table as `read_ties` makes it. A tie that cannot be used is left out, with a warning."""
    animals = scene.animals[["group", "id"]].reset_index(names="animal")
    warnings += _strangers(scene, table)
    for end, name in ("to", "row"), ("from", "source"):
        table = table.merge(animals.rename(columns={"id": end, "animal": name}), on=["group", end])
    table, terms = table[table["row"] != table["source"]], []
    if table.empty:
        warnings.append("No row of influence.ties is for two animals of one group, so no tie is fitted.")
    ends = scene.time[scene.first_frame[1:] - 1][scene.group_of(table["row"].to_numpy())]
    if len(late := table[table["time"] > ends]) and table["time"].nunique() > 1:
        warnings.append(
            f"In influence.ties, {count(late['line'].nunique(), 'row')} after the end of the record, such as "
            f"line {late['line'].min()}, can change nothing. "
            + both_spans(scene, table, scene.group_of(late["row"].to_numpy())[0])
        )
    every = animals.merge(animals, on="group", suffixes=("", "_seen")).query("animal != animal_seen")
    for name, rows in table.groupby("covariate", sort=False):
        rows = without_codes(rows, f"The tie '{name}'", "the pair from '{from}' to '{to}'", warnings)
        is_number = rows["number"].notna().any()
        rows = _both_ways(rows.dropna(subset="number" if is_number else "level"))
        given = pd.MultiIndex.from_frame(rows[["row", "source"]])
        lacking = every[~pd.MultiIndex.from_frame(every[["animal", "animal_seen"]]).isin(given)]
        levels = None if is_number else sorted(set(rows["level"]))
        if len(lacking):
            first = lacking.iloc[0]
            warnings.append(
                f"The tie '{name}' misses {len(lacking):,} of {len(every):,} pairs, such as from "
                f"'{first['id_seen']}' to '{first['id']}' of group '{first['group']}', and is left out. Give "
                "every pair a value, such as 0 or 'no' for those that have no tie."
            )
        elif levels and len(levels) > MOST_LEVELS:
            warnings.append(
                f"The tie '{name}' has {len(levels)} levels, and is left out: the most is {MOST_LEVELS}. "
                "Every column of influence.ties but from, to, group and time is taken for a tie."
            )
        else:
            value = pd.Index(levels).get_indexer(rows["level"]) if levels else rows["number"]
            column = rows["source"] - scene.first_animal[scene.group_of(rows["source"].to_numpy())]
            rows = rows.assign(column=column, animal=rows["row"], value=value)
            terms.append(_trait(scene, str(name), "tie", levels, rows))
    return terms


def _strangers(scene: Scene, table: pd.DataFrame) -> list[str]:
    """A row with no group was given to each group of its `to`, where its `from` need not be."""
    known, members = set(scene.animals["id"]), pd.MultiIndex.from_frame(scene.animals[["group", "id"]])
    placed = pd.MultiIndex.from_frame(table[["group", "to"]]).isin(members)
    wrong = table[
        ~pd.Series(placed, table.index).groupby(table["line"]).transform("any") | ~table["from"].isin(known)
    ]
    if wrong.empty:
        return []
    row = wrong.loc[wrong["line"].idxmin()]
    name = row["to"] if row["from"] in known else row["from"]
    return [
        f"In influence.ties, line {row['line']} names '{name}', which is not an animal that is analysed"
        + f" in group '{row['group']}'" * (name in known)
        + f". It is left out, as are all such rows: {wrong['line'].nunique():,} in all."
    ]


def _both_ways(rows: pd.DataFrame) -> pd.DataFrame:
    """A table that never gives a pair both ways is of ties that have no direction."""
    back = rows.assign(row=rows["source"], source=rows["row"])
    return rows if len(rows.merge(back[["row", "source"]].drop_duplicates())) else pd.concat([rows, back])


def _trait(scene: Scene, name: str, of: Any, levels: list[str] | None, rows: pd.DataFrame) -> Trait:
    rows = rows.sort_values(["row", "column", "time"], ignore_index=True).astype({"value": float})
    group, cell = scene.group_of(rows["animal"].to_numpy()), rows.groupby(["row", "column"])
    opens, closes = scene.time[scene.first_frame[group]], scene.time[scene.first_frame[group + 1] - 1]
    rows["time"] = rows["time"].mask(cell.cumcount() == 0, _EVER)
    until = cell["time"].shift(-1).fillna(np.inf)
    lasts = (until.clip(opens, closes) - rows["time"].clip(opens, closes)).rename("lasts")
    usual = lasts.groupby([rows["row"], rows["column"], rows["value"]]).sum().sort_values(kind="stable")
    usual = usual.reset_index().drop_duplicates(["row", "column"], keep="last")
    # Cells that are no pair get the commonest value, so that it stays the commonest.
    shape = (len(scene.animals), scene.size.max()) if of == "tie" else (1, rows["column"].max() + 1)
    values = np.full(shape, usual["value"].mode()[0])
    values[usual["row"], usual["column"]] = usual["value"]
    changing = rows.loc[cell["value"].transform("nunique") > 1, ["row", "column", "time", "value"]]
    first = scene.first_animal[scene.animals["number"]]
    return Trait(
        name,
        of,
        tuple(map(tuple, values.tolist())),
        levels=tuple(levels or ()),
        unit=1.0 if levels else float(rows["value"].std(ddof=0)) or 1.0,
        middle=0.0 if levels else float(rows["value"].mean()),
        first=tuple(first.tolist()) if of == "tie" and first.any() else (),
        changes=tuple(map(tuple, changing.to_numpy(float).tolist())),
        factors=(1.0,) * len(levels or [None]),
    )
