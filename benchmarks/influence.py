"""Who prompts whom, on herds with a known truth and on real animals: `python -m benchmarks.influence`.

The herds come from `generators/herds.py`, which does not follow stopgo's model and
shares no code with it. Each goes from raw fixes through cleaning and states. The seeds, 1 to 20, were fixed
beforehand; the method was developed on seeds from 1000. It takes about a quarter of an hour on one core.
"""

import argparse
import os
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.generators import herds
from stopgo.chain.memory import InMemory
from stopgo.influence import RUNGS
from stopgo.settings import Settings

SHARED = Path(__file__).resolve().parents[2] / "shared"
# The highest rung that is true of each kind, and its rule for starts.
TRUTH = {
    "independent": ("none", None),
    "gamma": ("none", None),
    "slow-cue": ("slow", None),
    "patches": ("slow", None),
    "fast-cue": ("fast", None),
    "everyone": ("fast", "everyone"),
    "leader": ("fast", "leader"),
    "near": ("selective", "near"),
    "nearest": ("selective", "near"),
    "near-with-cue": ("selective", "near"),
    "ahead": ("selective", "ahead"),
    "treatment": ("selective", "near"),
}
# Each changes one thing. `every` thins the fixes.
VARIED: dict[str, dict[str, Any]] = {
    "5 animals": {"size": 5},
    "30 animals": {"size": 30, "duration": 3600},
    "reach 2.5 m": {"reach": 2.5},
    "a fix in 3 s": {"every": 3},
    "0.5 m/s": {"speed": 0.5},
}
TERMITE_THRESHOLD = 0.005  # m/s


def gamma_herd(seed: int, size: int = 12, seconds: int = 7200) -> pd.DataFrame:
    """Independent animals whose rests and walks last gamma(4) times, of means 80 and 15 s, along a line."""
    rng, time, tables = np.random.default_rng(seed), np.arange(seconds), []
    for animal in range(size):
        lengths = rng.gamma(4, [80 / 4, 15 / 4], (seconds // 20, 2))
        ends, covered = np.cumsum(lengths) - 2000, np.cumsum(lengths * [0, 1])  # begun long before the record
        s = np.interp(time, ends, covered)
        x, y = rng.normal(0, 0.05, (2, seconds)) + rng.normal(0, 4, (2, 1))
        tables.append(pd.DataFrame({"time": time, "id": f"a{animal}", "x": x + s - s[0], "y": y}))
    return pd.concat(tables, ignore_index=True)


def study_of(source: pd.DataFrame | Path, by_hand: float | None, **influence: Any) -> tuple[InMemory, bool]:
    """With the threshold `by_hand` only if no states are found without it; and whether it was needed."""
    influence["correct"] = False  # `benchmarks.herd` measures the correction, which moves no rung or rule
    study = InMemory("study", source, Settings(influence=influence))
    if study.gait:
        return study, False
    return InMemory("study", source, Settings(influence=influence, states={"threshold": by_hand})), True


def measure(kind: str, seed: int, every: int = 1, **changes: Any) -> dict[str, Any]:
    """One herd's findings beside its truth."""
    herd = replace(herds.HERDS.get(kind, herds.Herd()), **changes)
    tracks = gamma_herd(seed) if kind == "gamma" else herds.make(herd, seed).drop(columns="truly_walking")
    covariates = ["diet"] * (kind == "treatment")
    study, by_hand = study_of(tracks[tracks["time"] % every == 0], herd.speed / 2, covariates=covariates)
    start, stop, (rung, rule) = study.influence.start, study.influence.stop, TRUTH[kind]
    height = list(RUNGS).index
    row = {
        "kind": kind,
        "seed": seed,
        "by hand": by_hand,
        "above": max(height(start.evidence), height(stop.evidence)) > height(rung),
        "start rung": start.evidence == rung,
        "stop rung": stop.evidence == rung,
    }
    if rule:
        row |= {"start rule": start.rule == rule, "stop rule": stop.rule == rule.replace("ahead", "behind")}
        ratios = {"strength": (start.strength, 1 + herd.start_pull / herd.start)}
        ratios["stop strength"] = stop.strength, 1 + herd.stop_pull / herd.stop
        if herd.rule == "near":
            ratios["reach"] = start.reach, herd.reach
        for name, (estimate, truth) in ratios.items():
            ratio = estimate.median / truth if estimate else np.nan
            row |= {
                f"{name} ratio": ratio,
                f"{name} within": abs(ratio - 1) <= (0.3 if name == "reach" else 0.35),
            }
    if covariates:
        fed, on_stops = start.effects[1].rate, stop.effects[1]  # over the fasted, which sort first
        row["found and covered"] = fed.high < 1 and fed.covers(1 / herd.treatment)
        row["stops claimed"] = not on_stops.rate.covers(1)
    return row


def tally(rows: Iterable[dict[str, Any]], by: list[str]) -> pd.DataFrame:
    """Counts of herds, and the median of each ratio to the truth."""
    table = pd.DataFrame(list(rows)).drop(columns="seed").set_index(by).astype(float)
    groups = table.groupby(by, sort=False)
    ratios = [name for name in table if name.endswith("ratio")]
    return groups.sum(min_count=1).assign(**groups[ratios].median().round(2), herds=groups.size())


def misses(table: pd.DataFrame) -> Iterator[str]:
    """The marks that were not met. Strength and reach are judged by the median herd."""
    for kind, row in table.iterrows():
        share = row / row["herds"]
        marks = {
            "evidence above the truth in over 5 %": share["above"] > 0.05,
            "the right rule in under 90 %": share.get("start rule", 1) < 0.9,
            "selective in under 90 %": TRUTH[kind][0] == "selective" and share["start rung"] < 0.9,
            "strength off by over 35 %": abs(row.get("strength ratio", 1) - 1) > 0.35,
            "reach off by over 30 %": abs(row.get("reach ratio", 1) - 1) > 0.3,
            "the treatment found in under 85 %": share.get("found and covered", 1) < 0.85,
            "an effect on stops in over 10 %": share.get("stops claimed", 0) > 0.1,
        }
        yield from (f"{kind}: {text}" for text, missed in marks.items() if missed)


def real_animals(shared: Path) -> Iterator[str]:
    """Print each study's findings, and yield the marks that were not met."""
    found = {}
    for name in ("synthetic-sheep", "termites-tandem", "termites-alone", "goats"):
        threshold = TERMITE_THRESHOLD if "termites" in name else None
        study, by_hand = study_of(shared / "data" / name, threshold, covariates=["role"] * ("tandem" in name))
        found[name] = study.influence.kinds
        print(f"\n{name}: block {study.influence.block:.3g} s" + ", threshold by hand" * by_hand)
        for kind, own in found[name].items():
            print(f"  {kind}: {own.evidence}, p {[test.p and round(test.p, 4) for test in own.tests]}")
            print(f"    {own.rule}, settled {own.settled}, strength {own.strength}, reach {own.reach}")
            for effect in own.effects:
                print(f"    {effect.level}: strength {effect.strength}")
    if [own.rule for own in found["synthetic-sheep"].values()] != ["ahead", "behind"]:
        yield "synthetic-sheep: not the paper's rule"
    if any(own.effects[1].strength_ratio.high >= 1 for own in found["termites-tandem"].values()):
        yield "termites-tandem: followers do not respond more"
    if any(own.evidence not in ("none", "slow") for own in found["termites-alone"].values()):
        yield "termites-alone: above slow"


def main() -> int:
    """Print the tables, and fail if a mark is missed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=SHARED)
    parser.add_argument("--parts", nargs="+", choices=["herds", "varied", "real"], default=["herds", "real"])
    parser.add_argument("--kinds", nargs="+", choices=TRUTH, default=list(TRUTH))
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--herds", type=int, default=20, help="of each kind")
    arguments = parser.parse_args()
    os.environ["STOPGO_QUIET"] = "1"
    missed = []
    seeds = range(arguments.first, arguments.first + arguments.herds)
    if "herds" in arguments.parts:
        table = tally((measure(kind, seed) for kind in arguments.kinds for seed in seeds), ["kind"])
        print(table.to_string(na_rep="", float_format="{:g}".format), flush=True)
        missed += misses(table)
    if "varied" in arguments.parts:
        rows = (
            measure(kind, seed, **changes) | {"change": name}
            for name, changes in VARIED.items()
            for kind in (["near"] if "reach" in changes else ["independent", "patches", "near"])
            for seed in seeds
        )
        print(tally(rows, ["change", "kind"]).to_string(na_rep="", float_format="{:g}".format), flush=True)
    if "real" in arguments.parts:
        missed += real_animals(arguments.shared)
    print("\n".join(f"MISSED {text}" for text in missed))
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
