"""Does the whole analysis recover known parameters, with honest intervals, and pick the right model?

    python -m benchmarks.recovery [precise] [gps] [models] [sizes] [--studies K] [--cores C] [--save FOLDER]

Every study is simulated at the paper's design and 1 Hz, and analysed with default settings.
"""

import argparse
import os
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import pandas as pd

from stopgo.analysis.outcome import attempt, need
from stopgo.analysis.paper.calibration import calibrate_method
from stopgo.chain.memory import InMemory
from stopgo.inference import (
    run_trials,
    summarise_trials,
)
from stopgo.model import SHEEP, Parameters
from stopgo.progress import progress
from stopgo.settings import Settings
from stopgo.synthetic import Design, generate_study

TRUTHS = {
    "sheep": SHEEP,
    "slow, weakly inhibited": Parameters(
        mu_A=0.008,
        alpha_A=0.15,
        beta_A=0.9,
        gamma_A=0.4,
        mu_I_star=0.12,
        alpha_I=0.25,
        beta_I=0.7,
        gamma_I=0.3,
        v=0.8,
    ),
    "quick, strongly inhibited": Parameters(
        mu_A=0.004,
        alpha_A=0.5,
        beta_A=0.4,
        gamma_A=0.9,
        mu_I_star=0.05,
        alpha_I=0.6,
        beta_I=0.3,
        gamma_I=0.8,
        v=1.3,
    ),
}
NOISES = {
    "precise": [Design(noise=0.03), Design(noise=0.04), Design(noise=0.05)],
    "gps": [Design(noise=0.5, noise_time=30)],
}
# The parameters, the rule, and how the design differs from a precise one.
GENERATORS = {
    "ahead_behind": (SHEEP, "ahead_behind", {}),
    "all": (SHEEP, "all", {}),
    # The reversed rule strings a group out over many laps of a pen, where no projection can order it.
    "reversed": (SHEEP, "reversed", {"pen": 8000}),
    "no_inhibition": (SHEEP.replace(alpha_A=0.15, gamma_A=0, alpha_I=0.25, gamma_I=0), "ahead_behind", {}),
    "independent": (SHEEP.uncoupled(), "ahead_behind", {}),
    "drifting GPS": (SHEEP, "ahead_behind", {"noise": 3, "noise_time": 1200}),
}


def recovery(name: str, studies: int, cores: int) -> pd.DataFrame:
    """Studies shared evenly among the true parameter sets and the levels of noise."""
    cases = [(label, design) for label in TRUTHS for design in NOISES[name]]
    trials = [
        run_trials(TRUTHS[label], design, range(number, studies, len(cases)), cores).assign(truths=label)
        for number, (label, design) in enumerate(cases[:studies])
    ]
    return pd.concat(trials, ignore_index=True)


def choose(generator: str, seed: int) -> tuple[str, bool, bool]:
    """The model chosen, whether imitation was found, and whether the time-shift test found synchrony."""
    parameters, rule, changes = GENERATORS[generator]
    design = Design(**{"noise": NOISES["precise"][seed % 3].noise} | changes)
    study = InMemory.from_clean(generate_study(parameters, design, seed, rule).fixes, Settings(seed=seed))
    verdict = need(study.comparison)
    return verdict.chosen, bool(verdict.kinds), verdict.together


def models(studies: int, cores: int) -> None:
    """How often each generating rule is chosen."""
    with ProcessPoolExecutor(cores, get_context("spawn")) as pool:
        for generator in GENERATORS:
            results = list(progress(pool.map(partial(choose, generator), range(studies)), generator, studies))
            chosen, imitation, synchrony = zip(*results, strict=True)
            shifted = f", synchrony {sum(synchrony)}" if generator == "independent" else ""
            print(
                f"{generator:14} chosen {dict(Counter(chosen))}; imitation {sum(imitation)}{shifted}",
                flush=True,
            )


def worst_size(seed: int) -> str:
    """The regression's calibrated `mu_A`, and the factor by which it misses the distance of a fitted size."""
    study = InMemory.from_clean(generate_study(SHEEP, seed=seed).fixes, Settings(seed=seed))
    if not (found := attempt(calibrate_method, study, "regression")):
        return f"seed {seed}: {found}"
    ratio = found.by_size["simulated"] / found.by_size["observed"]
    worst, sizes = max(ratio.max(), 1 / ratio.min()), list(found.by_size["size"])
    return f"seed {seed}: mu_A {found.mu_A.median:.4f} from sizes {sizes}, {worst:.1f} times off"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", default=["precise", "gps", "models", "sizes"])
    parser.add_argument("--studies", type=int, default=180)
    parser.add_argument("--cores", type=int, default=os.cpu_count())
    parser.add_argument("--save", type=Path, help="a folder for every study's estimates")
    arguments = parser.parse_args()
    for part in arguments.parts:
        print(f"\n{part}, on simulated studies", flush=True)
        if part == "models":
            models(arguments.studies, arguments.cores)
            continue
        if part == "sizes":
            print(*map(worst_size, range(1, 11)), sep="\n")
            continue
        trials = recovery(part, arguments.studies, arguments.cores)
        if arguments.save:
            trials.to_csv(arguments.save / f"{part}.csv", index=False)
        print(summarise_trials(trials).round(3).to_string(index=False))
        for label, own in trials[trials["method"] == "likelihood"].groupby("truths", sort=False):
            table = summarise_trials(own).set_index("parameter")[["bias", "coverage"]]
            print(f"\nlikelihood, {label}:\n{table.T.round(3).to_string()}", flush=True)


if __name__ == "__main__":
    main()
