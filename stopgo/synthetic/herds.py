"""Simulate a study of herds in two dimensions, from a model of who prompts whom."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from stopgo.influence.herd.model import Herd
from stopgo.influence.herd.simulation import NORMALS, simulate_herd
from stopgo.observation.noise import even_noise, make_errors
from stopgo.synthetic.design import Plan
from stopgo.synthetic.herd_file import HerdModel
from stopgo.synthetic.study import write_simulated

TREATMENT = "treatment"
_LEVELS = ("control", "treated")
_SETTLING = 0.25  # of the record: simulated before it and thrown away, since all begin at rest in a huddle


def generate_herds(model: HerdModel, plan: Plan | None = None, seed: int = 1) -> pd.DataFrame:
    """Simulated fixes, `group, time, id, x, y`, with a column `treatment` if the plan has an effect."""
    plan = plan or model.design
    frames = int(plan.duration / plan.interval + 1e-9) + 1
    settling, noise = int(_SETTLING * frames), even_noise(plan.noise)
    walls = plan.pen / 2 * (abs(NORMALS.real) + abs(NORMALS.imag)) if plan.pen else None
    tables = []
    for order, (name, size, number) in enumerate(_groups(plan)):
        rng = np.random.default_rng([seed, size, number])
        herd = model.herd(size, rng)
        herd = _treated(herd, plan) if order % 2 else herd
        width = min(1 / model.walking.cohesion, plan.pen or np.inf) / 4
        huddle, course = rng.normal(0, width, (size, 2)) @ [1, 1j], np.exp(2j * np.pi * rng.random())
        resting = np.zeros(size, bool)
        run = simulate_herd(
            herd,
            huddle,
            resting,
            settling + frames,
            plan.interval,
            rng,
            course,
            walls,
            begins=-settling * plan.interval,
        )
        tracked = rng.permutation(size)[: plan.collars]  # so the leader may have no collar
        along, across = make_errors(noise, (frames, len(tracked)), plan.interval, rng)
        place = (run.place[settling:, tracked] + along + 1j * across).ravel()
        ids = [f"a{animal + 1:0{len(str(size))}}" for animal in range(len(tracked))]
        time = (np.arange(frames) * plan.interval).repeat(len(ids))
        columns = {"group": name, "time": time, "id": np.tile(ids, frames), "x": place.real, "y": place.imag}
        tables.append(pd.DataFrame(columns | ({TREATMENT: _LEVELS[order % 2]} if plan.effect else {})))
    return pd.concat(tables, ignore_index=True).astype({"group": "category", "id": "category"})


def settings_for(plan: Plan) -> dict[str, object]:
    """What the analysis of such a study needs to be told."""
    sizes = {name: size for name, size, _ in _groups(plan) if size > (plan.collars or size)}
    given: dict[str, object] = {"groups": {"size": sizes}} if sizes else {}
    return given | ({"influence": {"covariates": [TREATMENT]}} if plan.effect else {})


def write_herds(
    model: HerdModel, plan: Plan, seed: int, folder: Path, compress: bool = False
) -> pd.DataFrame:
    """Generate a study, save it as a folder that is labelled as simulated, and return its fixes."""
    fixes, settings = generate_herds(model, plan, seed), settings_for(plan)
    made_with = model.model_dump(mode="json", exclude={"design"}) | plan.model_dump(mode="json")
    step = min(model.walking.speeds) * plan.interval
    lines = yaml.safe_dump(settings) if settings else ""
    write_simulated(fixes, folder, made_with | {"seed": seed}, step, compress, lines)
    return fixes


def _groups(plan: Plan) -> list[tuple[str, int, int]]:
    return [(f"n{size}-{k + 1}", size, k + 1) for size, count in plan.counts.items() for k in range(count)]


def _treated(herd: Herd, plan: Plan) -> Herd:
    law, factor = herd.laws[plan.treated_kind], plan.effect or 1
    law = (
        replace(law, strengths=law.strengths * factor)
        if plan.treats_strength
        else replace(law, habits=law.habits * factor)
    )
    return replace(herd, start=law) if plan.treated_kind == "start" else replace(herd, stop=law)
