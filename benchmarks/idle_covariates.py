"""How often covariates of pure noise are headlined, in simulated herds.

python -m benchmarks.idle_covariates
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from stopgo.influence import make_scene
from stopgo.influence.clear import LEVEL, p_of, passing
from stopgo.influence.covariates import estimable, make_covariates
from stopgo.influence.effects import effects
from stopgo.influence.find import sample_risk
from stopgo.influence.fit import Model
from stopgo.influence.risk import AtRisk, Scales, find_scales
from stopgo.influence.terms.everyone import Everyone
from stopgo.influence.unknowns import Unknowns
from stopgo.settings import KINDS
from tests.influence.herd import herd, per_animal

SEEDS, DRAWS = range(1, 21), 10
GROUPS, SIZE = 8, 4


def noise(tracks: pd.DataFrame, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    """The table of covariates of each design."""
    return {
        "a body length in metres": per_animal(tracks, length=lambda a: rng.normal(0.005, 0.0004, len(a))),
        "a number of each group, and three levels of animals": per_animal(
            tracks,
            heat=lambda _: rng.normal(20, 3, GROUPS).repeat(SIZE),
            coat=lambda a: rng.permutation(np.resize(["black", "brown", "white"], len(a))),
        ),
    }


def p_values(risk: AtRisk, scales: Scales, table: pd.DataFrame) -> list[float]:
    """From the final fit alone, under the true rule. The tests of evidence would take most of the time."""
    unknowns = Unknowns(risk, scales, estimable(make_covariates(risk.scene, table)[0], risk)[0])
    columns = unknowns.strength_columns(risk, individual=True)
    fit = replace(Model.alone(unknowns), rule=Everyone(), strength_columns=columns).fit_spreads()
    each = (p_of(ratio, own.freedom) for own in effects(fit) for ratio in own.factors.values())
    return [p for p in each if p is not None]


def main() -> None:
    rows = []
    for seed in SEEDS:
        tracks, switches = herd("everyone", seed, size=SIZE, groups=GROUPS, frames=400)
        scene, rng = make_scene(tracks, switches, 1.0), np.random.default_rng(seed)
        scales = find_scales(scene)
        risks = [sample_risk(scene, kind, scales, seed)[0] for kind in KINDS]
        for _ in range(DRAWS):
            for design, table in noise(tracks, rng).items():
                tests = dict(enumerate(p for risk in risks for p in p_values(risk, scales, table)))
                rows.append((design, 1, min(tests.values()) <= LEVEL, bool(passing(tests))))
    columns = ["design", "studies", "with an interval that leaves out 1", "headlined"]
    print(pd.DataFrame(rows, columns=columns).groupby("design").sum().to_string())


if __name__ == "__main__":
    main()
