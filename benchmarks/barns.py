"""Logs of behaviour with a known truth: `python -m benchmarks.barns`.

The logs come from `generators/barns.py` and `herds.py`, which share no code with stopgo.
Each goes from its raw rows, as bouts and as scans each minute. The seeds, 1 to 20, were fixed beforehand; the
method was developed on seeds from 1000. It takes about 40 minutes on one core.
"""

import argparse
import os
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.generators import barns, herds
from benchmarks.simulator_timing import run, show
from stopgo.analysis.prompting.influence import fit_kind
from stopgo.chain.memory import InMemory
from stopgo.chain.processes import spread_over
from stopgo.influence.results import Finding, above
from stopgo.settings import Settings

SCANS = 60  # seconds


class Case(NamedTuple):
    """Beginning these `behaviours` in a `barn`. Only a strength that is judged is `corrected`."""

    barn: str
    behaviours: tuple[str, ...] = ("lying", "feeding")
    noted: bool = False
    corrected: bool = False
    changes: tuple[tuple[str, float], ...] = ()


CASES = {
    "routine": Case("routine"),
    "late-deliveries, noted": Case("late-deliveries", noted=True),
    "late-deliveries": Case("late-deliveries"),
    "lying": Case("lying", ("lying",), corrected=True),
    "crowded": Case("crowded", ("feeding",)),
    "feeding, noted": Case("feeding", ("feeding",), noted=True),
}
VARIED = {
    "routine, 40 cows for 30 days": Case("routine", changes=(("size", 40), ("days", 30))),
    "routine, 4 cows for 3 days": Case("routine", changes=(("size", 4), ("days", 3))),
    "routine, 6 pens of 5": Case("routine", changes=(("size", 5), ("groups", 6), ("days", 7))),
    "lying, 6 pens of 5": Case("lying", ("lying",), corrected=True, changes=(("size", 5), ("groups", 6))),
    "lying, 100 days": Case("lying", ("lying",), corrected=True, changes=(("days", 100),)),
}
# The case, the figure, and its least and greatest share of studies, from bouts and from scans alike.
MARKS = [
    ("routine", "claimed", None, 0.05),
    ("late-deliveries, noted", "claimed", None, 0.1),
    ("late-deliveries", "above slow", None, 0.1),
    ("lying", "claimed", 0.9, None),
    ("lying", "covered", 0.88, None),
    ("crowded", "held back", 0.9, None),
]
MOST_OFF = {"bouts": 0.2, "scans": 0.3}
HERDS = ("everyone", "leader", "independent", "slow-cue")


def measure(job: tuple[str, str, int]) -> list[dict[str, Any]]:
    """One barn's findings beside its truth, for beginning each behaviour."""
    name, form, seed = job
    case = (CASES | VARIED)[name]
    truth = replace(barns.BARNS[case.barn], **dict(case.changes))
    bouts, deliveries = barns.make(truth, seed)
    asked: dict[str, Any] = {"behaviours": list(case.behaviours)} | (
        {"cues": deliveries} if case.noted else {}
    )
    if truth.lying == truth.feeding == 1:
        asked["look_for"] = []  # it takes most of the time, and how fast they respond moves no rung
    log = barns.scans(bouts, SCANS) if form == "scans" else bouts
    study, rows = InMemory(name, log, Settings.model_validate({"influence": asked})), []
    for behaviour in case.behaviours:
        about = study.about(behaviour)
        found = about.influence.start if case.corrected else fit_kind(about, "start").found
        rows.append({"case": name, "form": form, "seed": seed} | _figures(found, getattr(truth, behaviour)))
    return rows


def _figures(found: Finding, strength: float) -> dict[str, Any]:
    figures = {
        "claimed": found.evidence != "none",
        "above slow": above(found.evidence, "slow"),
        "held back": found.holding,
    }
    if found.strength and strength != 1:
        figures |= {"covered": found.strength.covers(strength), "strength": found.strength.median / strength}
    return figures


def as_bouts(tracks: pd.DataFrame) -> pd.DataFrame:
    """The true states of a herd. One holds from its frame to the next."""
    tracks = tracks.sort_values(["group", "id", "time"])
    keys = tracks[["group", "id", "truly_walking"]]
    runs = tracks.groupby((keys != keys.shift()).any(axis=1).cumsum())
    bouts = runs.first()[["group", "id"]].assign(start=runs["time"].min(), end=runs["time"].max() + 1)
    return bouts.assign(behaviour=np.where(runs["truly_walking"].first(), "walking", "standing"))


def both_ways(job: tuple[str, int]) -> list[dict[str, Any]]:
    """One herd from its true states and from its tracks."""
    name, seed = job
    tracks = herds.make(herds.HERDS[name], seed).drop(columns="diet")
    walking = Settings.model_validate({"influence": {"behaviours": ["walking"]}})
    logged, rows = InMemory(name, as_bouts(tracks), walking).influence, []
    tracked = herds.HERDS[name].rule in HERDS and InMemory(name, tracks.iloc[:, :-1], Settings()).influence
    for kind, own in logged.kinds.items():
        row = {"herd": name, "kind": kind, "claimed": own.evidence != "none"}
        row |= {"above slow": above(own.evidence, "slow")}
        if tracked and own.strength and (other := tracked.kinds[kind].strength):
            row |= {"overlap": own.strength.overlaps(other), "ratio": own.strength.median / other.median}
            row |= {"within": other.covers(own.strength.median)}
        rows.append(row)
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", default=[*CASES, "herds"], choices=[*CASES, *VARIED, "herds"])
    parser.add_argument("--forms", nargs="+", default=list(MOST_OFF), choices=list(MOST_OFF))
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument(
        "--studies", type=int, default=20, help="of each barn; a quarter as many of each herd"
    )
    parser.add_argument("--cores", type=int, default=1)
    arguments = parser.parse_args()
    os.environ["STOPGO_QUIET"] = "1"
    seeds = range(arguments.first, arguments.first + arguments.studies)
    for name in (name for name in arguments.cases if name != "herds"):
        for form in arguments.forms:
            jobs = [(name, form, seed) for seed in seeds]
            found = spread_over(measure, jobs, arguments.cores)
            _tell(name, form, pd.DataFrame([row for own in found for row in own]))
    if "herds" in arguments.cases:
        work = [(name, seed) for name in HERDS for seed in seeds[: max(1, len(seeds) // 4)]]
        found = spread_over(both_ways, work, arguments.cores)
        rows = pd.DataFrame([row for own in found for row in own]).set_index(["herd", "kind"]).astype(float)
        print("SIMULATED herds' true states as bouts, beside their tracks: shares, and the mean ratio")
        print(rows.groupby(["herd", "kind"], sort=False).mean().round(2).to_string())
        show("herds: intervals from bouts and from tracks overlap", rows["overlap"].mean(), least=0.9)


def _tell(name: str, form: str, rows: pd.DataFrame) -> None:
    """A claim about either behaviour counts against the study."""
    each = rows.drop(columns=["case", "form"]).astype(float).groupby("seed").max()
    counts = ", ".join(f"{key} {each[key].sum():g}" for key in each if key != "strength")
    print(f"{name}, from {form}; of {len(each)} SIMULATED studies: {counts}", flush=True)
    for _, figure, least, most in (mark for mark in MARKS if mark[0] == name):
        show(f"share {figure}", each[figure].fillna(0).mean(), least, most)
    if "strength" in each:
        off = each["strength"].dropna()
        show("median strength over the truth", off.median())
        show("its error", abs(off.median() - 1), most=MOST_OFF[form] if name == "lying" else None)
        show("share of single studies within that mark", (abs(off - 1) <= MOST_OFF[form]).mean())


if __name__ == "__main__":
    run(main)
