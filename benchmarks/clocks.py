"""Clocks that are seconds apart, and false alarms: `python -m benchmarks.clocks`.

The studies come from `generators/`, which shares no code with stopgo. The seeds, 1 to
20, were fixed beforehand; the method was developed on seeds from 1000. It takes about 3 minutes on one core.
"""

import argparse
import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.generators import herds, societies
from benchmarks.simulator_timing import run, show
from stopgo.analysis.prompting.herd import real_scene
from stopgo.chain.memory import InMemory
from stopgo.chain.processes import spread_over
from stopgo.cleaning.artefacts import Artefact
from stopgo.influence.find import find_kind
from stopgo.influence.results import Prompting
from stopgo.settings import KINDS, Settings

# Each changes a society, or a herd.
CASES: dict[str, tuple[str, dict[str, Any]]] = {
    "clocks": ("clocks", {}),
    "right clocks": ("clocks", {"clocks": 0}),
    "right clocks, dominant": ("clocks", {"clocks": 0, "dominant": 10}),
    "leader": ("leader", {}),
    "dominant": ("dominant", {}),
    "noted-cues": ("noted-cues", {}),
}
VARIED: dict[str, tuple[str, dict[str, Any]]] = {
    "clocks, lasting response": ("state", {"clocks": 1.5, "size": 6}),
    "clocks, no delay": ("clocks", {"delay": 0.1}),
    "clocks, sudden cues": ("noted-cues", {"clocks": 1.5, "lags": 0, "size": 6}),
    "trials": ("trials", {}),
}


def measure(job: tuple[str, int]) -> dict[str, Any]:
    """What one study is told of its clocks; and, if they are wrong, of who is followed."""
    case, seed = job
    name, changes = (CASES | VARIED)[case]
    if name in herds.HERDS:
        tracks, wrong = herds.make(replace(herds.HERDS[name], **changes), seed), False
    else:
        truth = replace(societies.SOCIETIES[name], **changes)
        tracks, wrong = societies.make(truth, seed).tracks, bool(truth.clocks)
    study = InMemory("study", tracks.drop(columns="truly_walking"), Settings())
    named = {animal for own in study.states.artefacts if own.kind == "clocks" for animal in own.animals}
    row = {"case": case, "seed": seed, "named": bool(named), "any artefact": bool(study.states.artefacts)}
    if not wrong:
        return row
    findings = _findings(study, [])
    selective = any(own.evidence == "selective" for own in findings)
    heeded = _findings(study, study.states.artefacts) if named and selective else findings
    tables = [own.animals for own in findings if own.animals is not None and len(own.animals)]
    told = {
        name for own in tables for name in own["id"][(own["followed_low"] > 1) | (own["followed_high"] < 1)]
    }
    return row | {
        "animals": tracks["id"].nunique(),
        "told if unheeded": len(told),
        "told and not named": len(told - named),
        "above slow": any(own.evidence in ("fast", "selective") for own in findings),
        "selective if unheeded": selective,
        "selective": any(own.evidence == "selective" for own in heeded),
    }


def _findings(study: InMemory, artefacts: list[Artefact]) -> list[Prompting]:
    """For starts and stops, with no sham and no correction."""
    scene, settings = real_scene(study, study.settings), study.settings
    tables = study.covariates, settings.seed, study.ties, study.cues
    kinds = (find_kind(scene, kind, settings.influence, *tables, artefacts) for kind in KINDS)
    return [own.found for own in kinds if own.found]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", default=list(CASES), choices=[*CASES, *VARIED])
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--studies", type=int, default=20, help="of each case")
    parser.add_argument("--cores", type=int, default=1)
    arguments = parser.parse_args()
    os.environ["STOPGO_QUIET"] = "1"
    jobs = [(case, arguments.first + k) for case in arguments.cases for k in range(arguments.studies)]
    rows = pd.DataFrame(list(spread_over(measure, jobs, arguments.cores)))
    table = rows.set_index(["case", "seed"]).astype(float).groupby("case", sort=False).sum(min_count=1)
    print(f"Counts in {arguments.studies} SIMULATED studies. Animals are told for starts or for stops.")
    for case, row in table.iterrows():
        print(f"{case}: {', '.join(f'{name} {value:g}' for name, value in row.dropna().items())}")
    for case, row in table.iterrows():
        if np.isnan(row.get("animals", np.nan)):
            show(f"{case}: studies with an artefact", row["any artefact"] / arguments.studies, most=0.05)
        else:
            share = row["told and not named"] / row["animals"]
            show(f"{case}: animals told as more or less followed, with no clock named", share, most=0.1)


if __name__ == "__main__":
    run(main)
