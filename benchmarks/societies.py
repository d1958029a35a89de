"""Timing, spacing, holding back, ties, cues and reused animals: `python -m benchmarks.societies`.

The studies come from `generators/societies.py`, which shares no code with stopgo. Each
goes from raw fixes through cleaning, states and the correction. The seeds, 1 to 20, were fixed beforehand;
the method was developed on seeds from 1000. It takes about 40 minutes on one core.
"""

import argparse
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.generators import societies
from benchmarks.simulator_timing import run, show
from stopgo.chain.memory import InMemory
from stopgo.chain.processes import spread_over
from stopgo.influence.results import Finding
from stopgo.settings import Settings

SOCIETIES = (
    "independent left-behind noted-cues state echo state-and-echo held-back kin kin-only-near dominant trials"
)
# Each changes a society. `every` thins the fixes.
CASES: dict[str, tuple[str, dict[str, Any]]] = {name: (name, {}) for name in SOCIETIES.split()}
CASES["trials, equal sways"] = "trials", {"sways": 0}
VARIED: dict[str, tuple[str, dict[str, Any]]] = {
    "echo, at once": ("echo", {"delay": 0.1}),
    "echo, late and long": ("echo", {"delay": 4, "fade": 8, "echo": (30, 8)}),
    "echo, a fix in 2 s": ("echo", {"every": 2}),
    "echo, pairs": ("echo", {"size": 2, "groups": 8}),
    "state, 0.5 m/s": ("state", {"speed": 0.5}),
    "state, 30 animals": ("state", {"size": 30, "duration": 3600}),
    "left-behind, half as much": ("left-behind", {"left_behind": 0.75}),
    "left-behind, 5 animals": ("left-behind", {"size": 5}),
    "held-back, 12 animals": ("held-back", {"size": 12}),
    "noted-cues, 6 an hour": ("noted-cues", {"cues": 6}),
    "dominant, by chance": ("dominant", {"dominant": 1, "sways": 0.8}),
}
# The case, the figure, and its least and greatest share; for starts unless it is a claim about either kind.
MARKS = [
    ("echo", "shape", 0.9, 1),
    ("state", "shape", 0.9, 1),
    ("state-and-echo", "shape", 0.75, 1),
    ("kin", "weight found and covered", 0.85, 1),
    ("dominant", "weight found and covered", 0.85, 1),
    ("kin-only-near", "weight claimed", 0, 0.1),
    ("left-behind", "spacing", 0.9, 1),
    ("held-back", "holding", 0.9, 1),
    *((case, claim, 0, 0.05) for case in ("independent", "state") for claim in ("spacing", "holding")),
    ("left-behind", "prompting", 0, 0.05),
    ("noted-cues", "prompting", 0, 0.1),
    ("trials, equal sways", "followed repeatable", 0, 0.1),
    ("trials, equal sways", "following repeatable", 0, 0.1),
]
MEDIANS = ("strength", "delay off", "fade", "peak", "sway correlation")


def measure(job: tuple[str, int]) -> list[dict[str, Any]]:
    """One study's findings beside its truth, for starts and for stops."""
    case, seed = job
    name, changes = (CASES | VARIED)[case]
    truth = replace(societies.SOCIETIES[name], **{key: own for key, own in changes.items() if key != "every"})
    made = societies.make(truth, seed)
    tracks = made.tracks[made.tracks["time"] % changes.get("every", 1) == 0].drop(columns="truly_walking")
    asked: dict[str, Any] = {"same_animals": bool(truth.pool)}
    asked |= {"ties": made.ties} if name.startswith("kin") else {}
    asked |= (
        {"sources": ["rank"], "table": made.animals[["group", "id", "rank"]]} if name == "dominant" else {}
    )
    asked |= {"cues": made.cues} if truth.cues else {}
    influence = InMemory("study", tracks, Settings(influence=asked)).influence
    rows = []
    for k, kind in enumerate(("start", "stop")):
        own = influence.kinds.get(kind) if influence else None
        row = {"case": case, "kind": kind, "seed": seed, "answered": bool(own)}
        rows.append(row | (dict(_figures(own, truth, k, made.animals)) if own else {}))
        rows[-1]["corrected"] = bool(influence and influence.correction.applied)
    return rows


def _figures(own: Finding, truth: Any, k: int, animals: pd.DataFrame) -> Iterator[tuple[str, Any]]:
    yield from {"prompting": own.evidence != "none", "holding": own.holds_back != "none"}.items()
    yield "spacing", any(row.found for row in own.spacing)
    if (peak := truth.strength[k] + truth.echo[k]) != 1:
        shape = "lasting" if not truth.echo[k] else "fading" if truth.strength[k] == 1 else "both"
        yield "shape", bool(own.timing and own.timing.shape == shape)
        yield "strength", own.strength.median / peak if own.strength else np.nan
        yield "strength covered", bool(own.strength and own.strength.covers(peak))
    if truth.echo[k] and own.timing and own.timing.delay and own.timing.fade:
        yield "delay off", abs(own.timing.delay.median - truth.delay)
        yield "delay covered", own.timing.delay.covers(truth.delay)
        yield "fade", own.timing.fade.median / truth.fade
        yield "fade covered", own.timing.fade.covers(truth.fade)
    if truth.kin > 1 or truth.kin_pull or truth.dominant > 1 or (truth.sways and not truth.pool):
        ratio = own.weights[1].ratio if own.weights else None
        yield "weight claimed", bool(ratio and not ratio.covers(1))
        yield (
            "weight found and covered",
            bool(ratio and not ratio.covers(1) and ratio.covers(truth.kin / truth.dominant)),
        )
    if own.cues and not k:
        yield "peak", own.cues[0].peak.median / truth.cue_strength
    if found := own.repeatability:
        yield "following repeatable", found.following.low > 0
        yield "followed repeatable", bool(found.followed and found.followed.low > 0)
        if truth.sways:
            both = own.animals.merge(animals.drop_duplicates("id"), on="id")
            yield "sway correlation", both["followed"].corr(both["sway"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", default=list(CASES), choices=[*CASES, *VARIED, "varied"])
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--studies", type=int, default=20, help="of each case")
    parser.add_argument("--cores", type=int, default=1)
    parser.add_argument("--rows", type=Path, help="write each study's figures here, as CSV")
    arguments = parser.parse_args()
    os.environ["STOPGO_QUIET"] = "1"
    cases = list(VARIED) if arguments.cases == ["varied"] else arguments.cases
    jobs = [(case, arguments.first + k) for case in cases for k in range(arguments.studies)]
    rows = pd.DataFrame([row for own in spread_over(measure, jobs, arguments.cores) for row in own])
    if arguments.rows:
        rows.to_csv(arguments.rows, index=False)
    rows = rows.set_index(["case", "kind", "seed"]).astype(float)
    groups, medians = rows.groupby(["case", "kind"], sort=False), [name for name in rows if name in MEDIANS]
    table = groups.sum(min_count=1).assign(**groups[medians].median().round(2))
    print(f"Counts in {arguments.studies} SIMULATED studies; medians of {', '.join(medians)}")
    for (case, kind), row in table.iterrows():
        print(f"{case}, {kind}s: {', '.join(f'{name} {value:g}' for name, value in row.dropna().items())}")
    for case, figure, least, most in (mark for mark in MARKS if mark[0] in cases):
        own = rows[figure].sort_index().loc[case].fillna(0)
        share = (own.loc["start"] if least else own.groupby("seed").max()).mean()
        show(f"{case}: {figure}", share, **({"least": least} if least else {"most": most}))
    if "echo" in cases:
        show("echo: seconds by which the delay is off", table.loc[("echo", "start"), "delay off"], most=0.7)
        show(
            "echo: share by which the fading time is", abs(table.loc[("echo", "start"), "fade"] - 1), most=0.3
        )
    if "trials" in cases:
        show(
            "trials: correlation with the true sway",
            table.loc[("trials", "start"), "sway correlation"],
            least=0.7,
        )


if __name__ == "__main__":
    run(main)
