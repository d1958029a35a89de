"""Whether faults of the recording pass for behaviour: `python -m benchmarks.recording`.

The studies come from `generators/societies.py` and `herds.py`, which share no code with
stopgo; the camera is added here. The seeds, 1 to 20, were fixed beforehand; the method was developed on seeds
from 1000. It takes about 5 minutes on one core.
"""

import argparse
import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.generators import herds, societies
from benchmarks.simulator_timing import run, show
from stopgo.analysis.prompting.influence import fit_kind
from stopgo.chain.memory import InMemory
from stopgo.chain.processes import spread_over
from stopgo.settings import Settings

RUNGS = ["none", "slow", "fast", "selective"]
SWAPS = {"swaps": 0.3, "spacing": 4, "drift": 0.05, "jitter": 0.03}
# The society, and what is changed in it.
SOCIETIES: dict[str, tuple[str, dict[str, Any]]] = {
    "swaps": ("swaps", {}),
    "state with swaps": ("state", SWAPS),
    "shared-error": ("shared-error", {}),
}
CAMERAS = ("pan", "shake", "drift", "turn")  # one for each seed, in turn
CASES = [*SOCIETIES, "moving camera"]


def filmed(tracks: pd.DataFrame, camera: str, seed: int) -> pd.DataFrame:
    """Tracks at 1 Hz under a camera that shakes or drifts all the time, or pans or turns now and then."""
    rng, frame = np.random.default_rng(seed), tracks["time"].to_numpy()
    at, frames = tracks["x"].to_numpy() + 1j * tracks["y"].to_numpy(), frame.max() + 1
    course = np.zeros(frames, complex)
    for first in rng.integers(0, frames, frames // 150):
        course[first : first + rng.integers(5, 16)] = np.exp(2j * np.pi * rng.random())
    noise = rng.normal(size=(frames, 2)) @ [1, 1j]
    if camera == "turn":
        factor = np.exp(0.08j * np.cumsum(np.sign(course.real)))
        centre = pd.Series(at).groupby(frame).mean().to_numpy()
        at = factor[frame] * at - np.cumsum(np.diff(factor, prepend=1) * centre)[frame]
    else:
        window = np.hanning(50) / np.linalg.norm(np.hanning(50))
        drift = 0.4 * np.cumsum(np.convolve(noise, window, "same"))
        at = at + {"pan": 0.9 * np.cumsum(course), "shake": 0.5 * noise, "drift": drift}[camera][frame]
    return tracks.assign(x=at.real.round(2), y=at.imag.round(2))


def measure(job: tuple[str, int]) -> dict[str, Any]:
    """What is said of one study: the higher rung of starts and stops, but no higher than cleaning allows."""
    case, seed = job
    if case in SOCIETIES:
        name, changes = SOCIETIES[case]
        tracks = societies.make(replace(societies.SOCIETIES[name], **changes), seed).tracks
    else:
        tracks = filmed(herds.make(herds.HERDS["independent"], seed), CAMERAS[seed % len(CAMERAS)], seed)
    study = InMemory("study", tracks[["group", "time", "id", "x", "y"]], Settings())
    artefacts = study.quality.artefacts
    ceiling = min((RUNGS.index(own.ceiling) for own in artefacts if own.ceiling), default=len(RUNGS))
    kinds = ("start",) if case == "state with swaps" else ("start", "stop")
    found = [fit_kind(study, kind).found for kind in kinds]
    prompting = min(ceiling, max(RUNGS.index(own.evidence) for own in found))
    holding = min(ceiling, max(RUNGS.index(own.holds_back) for own in found))
    return {
        "named": bool(artefacts),
        "with a ceiling": ceiling < len(RUNGS),
        "slow": prompting == 1,
        "above slow": prompting > 1,
        "selective": prompting == 3,
        "holding back, slow": holding == 1,
        "holding back, above slow": holding > 1,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", default=CASES, choices=CASES)
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--studies", type=int, default=20, help="of each case")
    parser.add_argument("--cores", type=int, default=1)
    arguments = parser.parse_args()
    os.environ["STOPGO_QUIET"] = "1"
    print(f"Counts in {arguments.studies} SIMULATED studies")
    for case in arguments.cases:
        jobs = [(case, arguments.first + k) for k in range(arguments.studies)]
        rows = pd.DataFrame(spread_over(measure, jobs, arguments.cores))
        print(f"{case}: {', '.join(f'{name} {count}' for name, count in rows.sum().items())}")
        if case == "state with swaps":
            show(f"{case}: starts are selective", rows["selective"].mean(), least=0.8)
        else:
            for figure in ("above slow", "holding back, above slow"):
                show(f"{case}: {figure}", rows[figure].mean(), most=0.05)


if __name__ == "__main__":
    run(main)
