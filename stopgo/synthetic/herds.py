"""Simulate a study of herds in two dimensions, from a model of who prompts whom."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from stopgo.files import write_text
from stopgo.influence.herd.model import Herd
from stopgo.influence.herd.simulation import NORMALS, simulate_herd
from stopgo.observation.noise import even_noise, make_errors
from stopgo.synthetic.design import Plan
from stopgo.synthetic.herd_file import HerdModel
from stopgo.synthetic.notes import named_by, notes_of
from stopgo.synthetic.study import write_simulated

TREATMENT = "treatment"
_LEVELS = ("control", "treated")
_SETTLING = 0.25  # of the record: simulated before it and thrown away, since all begin at rest in a huddle


def generate_herds(model: HerdModel, plan: Plan | None = None, seed: int = 1) -> pd.DataFrame:
    """Simulated fixes, `group, time, id, x, y`, with a column `treatment` if the plan has an effect."""
    return generate_noted(model, plan or model.design, seed)[0]


def generate_noted(model: HerdModel, plan: Plan, seed: int) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """The fixes, and any side tables that the model's terms call for, by the setting that takes each."""
    frames = int(plan.duration / plan.interval + 1e-9) + 1
    settling, noise = int(_SETTLING * frames), even_noise(plan.noise)
    walls = plan.pen / 2 * (abs(NORMALS.real) + abs(NORMALS.imag)) if plan.pen else None
    tables, notes = [], defaultdict(list)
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
        named = dict(zip(tracked.tolist(), ids, strict=True))
        for key, own in notes_of([*herd.start.added, *herd.stop.added], named, plan.duration).items():
            notes[key].append(own.assign(group=name))
    fixes = pd.concat(tables, ignore_index=True).astype({"group": "category", "id": "category"})
    return fixes, {key: pd.concat(own, ignore_index=True) for key, own in notes.items()}


def settings_for(plan: Plan, model: HerdModel | None = None, **tables: Any) -> dict[str, object]:
    """What the analysis of such a study needs to be told, with its side `tables`."""
    sizes = {name: size for name, size, _ in _groups(plan) if size > (plan.collars or size)}
    influence: dict[str, Any] = named_by([*model.start.built_in, *model.stop.built_in]) if model else {}
    influence |= {"covariates": [TREATMENT, *influence.get("covariates", [])]} if plan.effect else {}
    influence |= tables | ({"same_animals": False} if len(_groups(plan)) > 1 else {})
    return ({"groups": {"size": sizes}} if sizes else {}) | ({"influence": influence} if influence else {})


def write_herds(
    model: HerdModel, plan: Plan, seed: int, folder: Path, compress: bool = False
) -> pd.DataFrame:
    """Generate a study, save it as a folder that is labelled as simulated, and return its fixes."""
    fixes, tables = generate_noted(model, plan, seed)
    settings = settings_for(plan, model, **{key: f"{key}.csv" for key in tables})
    made_with = model.model_dump(mode="json", exclude={"design"}) | plan.model_dump(mode="json")
    step = min(model.walking.speeds) * plan.interval
    lines = yaml.safe_dump(settings) if settings else ""
    write_simulated(fixes, folder, made_with | {"seed": seed}, step, compress, lines)
    for key, table in tables.items():
        write_text(folder / f"{key}.csv", table.to_csv(index=False))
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
