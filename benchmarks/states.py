"""States of animals that are not the paper's sheep, beside a hidden Markov model on the same steps.

python -m benchmarks.states
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from numba import njit

from benchmarks.generators import herds
from benchmarks.simulator_timing import run, show
from stopgo.chain.memory import InMemory
from stopgo.errors import NotEstimable
from stopgo.record.tables import split_groups
from stopgo.settings import Settings
from stopgo.tracks import fit_gait
from tests.tracks.gaits import MOVERS, NOISES, PAUSERS, cruisers, pausers

SEEDS = range(1, 11)
VARIED = {
    "half the speed": ({"speed": 0.45}, 1),
    "three times the speed": ({"speed": 2.7}, 1),
    "twice the jitter": ({"jitter": 0.16}, 1),
    "four times the jitter": ({"jitter": 0.32}, 1),
    "twice the drift": ({"drift": 1.4}, 1),
    "a fix every 2 s": ({}, 2),
    "a fix every 5 s": ({}, 5),
}


@njit
def _posterior(density: np.ndarray, stay: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each step's chance of each state, and the expected transitions."""
    moves = np.array([[stay[0], 1 - stay[0]], [1 - stay[1], stay[1]]])
    ahead, counts = density.copy(), np.zeros((2, 2))
    for t in range(len(ahead)):
        if t:
            ahead[t] *= ahead[t - 1, 0] * moves[0] + ahead[t - 1, 1] * moves[1]
        ahead[t] /= ahead[t].sum()
    for t in range(len(ahead) - 2, -1, -1):
        joint = ahead[t].reshape(2, 1) * moves
        joint *= ahead[t + 1] / joint.sum(axis=0)
        ahead[t] = joint.sum(axis=1)
        counts += joint
    return ahead, counts


def hidden_markov(fixes: pd.DataFrame) -> np.ndarray:
    """Two states with gamma step lengths, the field's usual model, fitted by EM. Frames by animals."""
    from scipy.stats import gamma

    (group,) = split_groups(fixes)
    steps = np.hypot(*(np.diff(group.matrix(axis), axis=0) for axis in "xy"))
    flat = np.maximum(steps.T.ravel(), 0.01 * steps.mean())
    walking = flat > np.quantile(flat, 0.995) / 3
    weights, stay = np.column_stack([~walking, walking]).astype(float), np.array([0.9, 0.9])
    for _ in range(40):
        mean, logs = (values @ weights / weights.sum(axis=0) for values in (flat, np.log(flat)))
        gap = np.log(mean) - logs
        shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
        weights, counts = _posterior(gamma.pdf(flat[:, None], shape, scale=mean / shape) + 1e-300, stay)
        stay = np.diag(counts) / counts.sum(axis=1)
    by_step = weights[:, 1].reshape(steps.T.shape).T
    padded = np.vstack([by_step[:1], by_step, by_step[-1:]])
    return padded[1:] + padded[:-1] > 1


def score(fixes: pd.DataFrame, rival: bool = False) -> dict[str, float]:
    """The share of states that are right, and the starts over the true ones."""
    study = InMemory.from_clean(fixes, Settings())
    if not study.gait:
        return {"refused": 1}

    def starts(moving: object) -> int:
        series = pd.Series(np.ravel(np.asarray(moving, dtype=float)))
        return int((series.groupby([fixes["group"], fixes["id"]]).diff() > 0).sum())

    truth = fixes["truly_walking"].to_numpy()
    right = float((study.tracks["moving"] == truth).mean())
    found = {"refused": 0, "right": right, "starts": study.states.starts / starts(truth)}
    found |= {"warned": bool(study.states.warnings), "silent": right < 0.97 and not study.states.warnings}
    if rival:
        theirs = hidden_markov(fixes)
        found |= {"hmm_right": np.mean(theirs.ravel() == truth), "hmm_starts": starts(theirs) / starts(truth)}
    return found


def tell(name: str, scores: list[dict[str, float]]) -> pd.DataFrame:
    table = pd.DataFrame(scores)
    text = f"  {name:36} refused {table['refused'].sum()}"
    if "right" in table:
        text += f", right {table['right'].mean():.1%} (least {table['right'].min():.1%})"
        text += f", starts x{table['starts'].mean():.2f}, warned {table['warned'].sum()}"
    if "hmm_right" in table:
        text += f"; HMM {table['hmm_right'].mean():.1%}, x{table['hmm_starts'].mean():.2f}"
    print(text, flush=True)
    return table


def main() -> None:
    print("Simulated animals that pause, 3 studies each")
    for name, options in PAUSERS.items():
        tell(name, [score(pausers(seed, **options), rival=True) for seed in SEEDS[:3]])
    invented = 0
    for name, options in (MOVERS | NOISES).items():
        for seed in SEEDS:
            try:
                fit_gait(cruisers(seed=seed, **options))
            except NotEstimable:
                continue
            invented += 1
            print(f"  given states: {name}, seed {seed}")
    show(f"of {len(MOVERS | NOISES) * len(SEEDS)} studies with no pauses, given states", invented, most=0)

    def made(herd: object, seed: int, every: int = 1) -> pd.DataFrame:
        fixes = herds.make(herd, seed).astype({"time": float}).sort_values(["group", "time", "id"])
        return fixes[fixes["time"] % every == 0].reset_index(drop=True)

    print("The reference herds, 10 of each kind")
    tables = [
        tell(kind, [score(made(herd, seed), rival=seed == 1 and herd.groups == 1) for seed in SEEDS])
        for kind, herd in herds.HERDS.items()
    ]
    show("herds refused", pd.concat(tables)["refused"].sum(), most=0)
    show("states right, %", 100 * pd.concat(tables)["right"].mean(), least=97)
    show("herds under 97 %", (pd.concat(tables)["right"] < 0.97).sum())
    print("'near' herds seen otherwise, 10 of each")
    tables += [
        tell(name, [score(made(replace(herds.HERDS["near"], **change), seed, every)) for seed in SEEDS])
        for name, (change, every) in VARIED.items()
    ]
    show("herds under 97 % with no warning", pd.concat(tables)["silent"].sum(), most=0)


if __name__ == "__main__":
    run(main)
