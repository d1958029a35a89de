"""The correction and the checks, on herds that stopgo did not simulate: `python -m benchmarks.herd`.

The herds are those of `benchmarks.influence`. The seeds, from 1, were fixed beforehand; the method was
developed on seeds from 1000. It takes about 25 minutes on one core.
"""

import argparse
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.generators import herds
from benchmarks.influence import SHARED
from benchmarks.simulator_timing import run, show
from stopgo.analysis.prompting.herd import check_herd
from stopgo.chain.memory import InMemory
from stopgo.influence import Law, Memory, Rule
from stopgo.model import SHEEP
from stopgo.settings import Settings, load_settings
from stopgo.synthetic import Design, generate_study

KINDS = ("near", "everyone", "near-with-cue", "near", "nearest", "leader", "near", "ahead")  # in turn
SPOILT = 20  # the first so many `near` herds are also tracked in part, and checked against a spoilt fit
UNTRACKED = 3  # of 12
RATES = ("mu_A", "alpha_A", "mu_I_star", "alpha_I")


def figures(study: InMemory, truth: Any) -> list[dict[str, Any]]:
    """A row for each figure with a known truth."""
    rows = []
    for kind, own in study.influence.kinds.items():
        truths = {"strength": 1 + getattr(truth, f"{kind}_pull") / getattr(truth, kind)}
        truths |= {"reach": truth.reach} if truth.rule == "near" else {}
        for name, value in truths.items():
            found, seen = getattr(own, name), getattr(own.uncorrected or own, name)
            row = {"figure": f"{kind} {name}"}
            if found:
                row |= {"observed": seen.median / value, "corrected": found.median / value}
                row |= {"covers": found.covers(value), "applied": bool(own.uncorrected)}
            rows.append(row)
    return rows


def passes(study: InMemory, spoil: Any = None) -> bool:
    """Whether the fitted herd passes every check, once each law has been spoilt."""
    whole = study.influence
    if spoil:
        herd = whole.fitted.herd
        herd = replace(herd, start=spoil(herd.start, study, False), stop=spoil(herd.stop, study, True))
        study._parts["influence"] = replace(whole, fitted=replace(whole.fitted, herd=herd))
    checks = check_herd(study)
    study._parts["influence"] = whole
    return checks.fits


def forgetful(law: Law, study: InMemory, moving: bool) -> Law:
    """With the one rate that gives as many switches in the bouts that were seen."""
    switches = study.switches.sort_values(["id", "time"])
    lengths = -switches.groupby("id", observed=True)["time"].diff(-1)[switches["moving"] == moving].dropna()
    ages = np.linspace(0, lengths.max(), 2000)
    rate = np.average(law.memory(ages), weights=(lengths.to_numpy() > ages[:, None]).sum(axis=1))
    return replace(law, memory=Memory(law.memory.ages, np.full(len(law.memory.ages), rate)))


def blind(law: Law, study: InMemory, moving: bool) -> Law:
    """Following everyone alike."""
    return replace(law, rule=Rule())


def summarise(rows: list[dict[str, Any]], by: list[str]) -> pd.DataFrame:
    """Means of the estimate over the truth, and the share of intervals that hold it."""
    groups = pd.DataFrame(rows).groupby(by)
    table = groups[["observed", "corrected", "covers", "applied"]].agg(lambda own: own.astype(float).mean())
    return table.assign(
        median=groups["corrected"].median(), given=groups["corrected"].count(), of=groups.size()
    )


def reference(seeds: range) -> None:
    """Bias, coverage and checks."""
    rows, checks = [], []
    for number, seed in enumerate(seeds):
        kind = KINDS[number % len(KINDS)]
        truth = herds.HERDS[kind]
        tracks = herds.make(truth, seed).drop(columns="truly_walking")
        study = InMemory("herd", tracks, Settings())
        rows += [row | {"tracked": "all", "kind": kind} for row in figures(study, truth)]
        checked = {"kind": kind, "as fitted": passes(study)}
        if kind == "near" and sum("no memory" in row for row in checks) < SPOILT:
            checked |= {"no memory": passes(study, forgetful), "the wrong rule": passes(study, blind)}
            some = tracks[tracks["id"].isin(sorted(set(tracks["id"]))[UNTRACKED:])]
            study = InMemory("herd", some, Settings(groups={"size": truth.size}))
            rows += [row | {"tracked": "three quarters", "kind": kind} for row in figures(study, truth)]
        checks.append(checked)
    table, passed = (
        summarise(rows, ["tracked", "figure"]),
        pd.DataFrame(checks).set_index("kind").astype(float),
    )
    print(
        table.round(3).to_string(),
        summarise(rows, ["tracked", "kind", "figure"]).round(2).to_string(),
        sep="\n",
    )
    print(passed.groupby("kind").agg(["sum", "count"]).to_string())
    for (tracked, figure), row in table.iterrows():
        show(
            f"{figure}, {tracked} tracked: bias",
            abs(row["corrected"] - 1),
            most=0.1 if tracked == "all" else 0.2,
        )
        if tracked == "all":
            show("  share of intervals that hold the truth", row["covers"], least=0.88)
            show("  the same", row["covers"], most=0.99)
    show("share of herds that pass every check", passed["as fitted"].mean(), least=0.85)
    for name in ("no memory", "the wrong rule"):
        show(f"share of fits with {name} that are caught", 1 - passed[name].mean(), least=0.5)


def rungs(seeds: range) -> None:
    """How many herds reach each rung for starts, by how many are tracked. A leader is lost first."""
    rows = []
    for kind in ("near", "everyone", "leader"):
        for seed in seeds:
            tracks = herds.make(herds.HERDS[kind], seed).drop(columns="truly_walking")
            for count in (9, 6):
                some = tracks[tracks["id"].isin(tracks["id"].unique()[-count:])]
                start = InMemory("herd", some, Settings(influence={"correct": False})).influence.start
                rows.append({"kind": kind, "tracked": count, "evidence": start.evidence})
    print(pd.DataFrame(rows).value_counts().unstack(fill_value=0).sort_index().to_string(), flush=True)


def sheep(seeds: range) -> None:
    """The paper's model, with one animal of each group untracked."""
    rows = []
    for seed in seeds:
        fixes = generate_study(SHEEP, Design(sizes=(3, 4, 8), groups=(8,)), seed).fixes
        animals = fixes.groupby("group", observed=True)["id"]
        some, sizes = fixes[fixes["id"] != animals.transform("first")], animals.nunique().to_dict()
        for name, size in ("not given", None), ("given", sizes):
            found = InMemory("sheep", some, Settings(groups={"size": size})).likelihood.estimates
            for rate in RATES:
                truth = getattr(SHEEP, rate)
                row = {"size": name, "rate": rate, "ratio": found[rate].median / truth}
                rows.append(row | {"covers": found[rate].covers(truth)})
    table = pd.DataFrame(rows).groupby(["size", "rate"]).mean()
    print(table.round(2).to_string())
    show("the largest bias with the size given", (table.loc["given", "ratio"] - 1).abs().max(), most=0.2)


def real(shared: Path) -> None:
    """The checks that real animals fail."""
    for name in ("goats", "termites-tandem", "termites-alone"):
        folder = shared / "data" / name
        settings = Settings(influence={"covariates": ["role"]}) if "tandem" in name else load_settings(folder)
        checks = InMemory(name, folder, settings).herd_checks
        made, fails = (checks.statistics["verdict"] != "unknown").sum(), checks.labels("fails")
        show(f"{name}: checks failed, of {made}", len(fails), most=2 if name == "goats" else None)
        print("   ", "; ".join(fails))


def main() -> None:
    parts = ["reference", "rungs", "sheep", "real"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=SHARED)
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--herds", type=int, default=96)
    arguments = parser.parse_args()
    os.environ["STOPGO_QUIET"] = "1"
    seeds = range(arguments.first, arguments.first + arguments.herds)
    if "reference" in arguments.parts:
        reference(seeds)
    if "rungs" in arguments.parts:
        rungs(seeds[:20])
    if "sheep" in arguments.parts:
        sheep(seeds[:10])
    if "real" in arguments.parts:
        real(arguments.shared)


if __name__ == "__main__":
    run(main)
