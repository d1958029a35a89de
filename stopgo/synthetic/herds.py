"""Simulate a study of herds in two dimensions, or with no space, from a model of who prompts whom."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from scipy.integrate import cumulative_trapezoid, trapezoid

from stopgo.bounds import LEAST_SECONDS
from stopgo.errors import InputError
from stopgo.files import write_text
from stopgo.influence.herd.model import Herd
from stopgo.influence.herd.simulation import NORMALS, simulate_herd
from stopgo.influence.herd.walk import MOST_SWITCHES
from stopgo.observation.noise import even_noise, make_errors
from stopgo.synthetic.design import SETTLING, Plan
from stopgo.synthetic.doubt import Logs, moved
from stopgo.synthetic.herd_file import HerdModel
from stopgo.synthetic.logs import logged, run_in_place
from stopgo.synthetic.notes import named_by, notes_of
from stopgo.synthetic.study import write_simulated

TREATMENT = "treatment"
_LEVELS = ("control", "treated")
_AGES = 200  # at which the mean length of a bout is summed


def generate_herds(model: HerdModel, plan: Plan | None = None, seed: int = 1) -> pd.DataFrame:
    """Simulated fixes, `group, time, id, x, y`, with a column `treatment` if the plan has an effect.

    A herd with no `walking` gives a log: `group, id, behaviour, start, end`, or `group, id, time, behaviour`.
    """
    return generate_noted(model, plan or model.design, seed)[0]


def generate_noted(
    model: HerdModel, plan: Plan, seed: int, truth: Mapping[str, Logs] | None = None
) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """The fixes or the log, and any side tables that the model's terms call for, by the setting of each.

    A `truth` is a draw from the model's doubt, by which every group is moved.
    """
    if fault := model.misfit(plan):
        raise InputError(f"the design: {fault}.")
    tables, notes = [], defaultdict(list)
    for order, (name, size, number) in enumerate(_groups(plan)):
        rng = np.random.default_rng([seed, size, number])
        herd = model.herd(size, rng)
        if truth:
            herd = replace(
                herd, start=moved(herd.start, truth["start"]), stop=moved(herd.stop, truth["stop"])
            )
        herd = _treated(herd, plan) if order % 2 else herd
        _check_switches(herd, plan)
        if model.behaviour:
            run = run_in_place(herd, size, plan, rng)
            ids = _collared(size, plan, rng)
            table = logged(*run, plan, ids, _label(model.behaviour))
        else:
            table, ids = _tracked(herd, size, plan, rng)
        table.insert(0, "group", name)
        tables.append(table.assign(**{TREATMENT: _LEVELS[order % 2]}) if plan.effect else table)
        for key, own in notes_of([*herd.start.added, *herd.stop.added], ids, plan.duration).items():
            notes[key].append(own.assign(group=name))
    rows = pd.concat(tables, ignore_index=True).astype({"group": "category", "id": "category"})
    return rows, {key: pd.concat(own, ignore_index=True) for key, own in notes.items()}


def _check_switches(herd: Herd, plan: Plan) -> None:
    """By the unprompted rates of typical animals, held back as far as they can be."""
    ages = np.geomspace(LEAST_SECONDS, plan.duration, _AGES)
    cycle = 0.0
    for law in herd.laws.values():
        rate = law.memory(ages) * np.median(law.habits) * min(1, np.median(law.strengths))
        cycle += trapezoid(np.exp(-cumulative_trapezoid(rate, ages, initial=0)), ages)
    animals = sum(size * count for size, count in plan.counts.items())
    # Only a log of bouts keeps the switches of every group.
    kept = animals if plan.recorded == "bouts" else len(herd.start.habits)
    if (switches := 2 * kept * plan.duration / (cycle + LEAST_SECONDS)) > MOST_SWITCHES:
        raise InputError(
            f"the design: its animals would switch about {switches:.2g} times, and at most {MOST_SWITCHES:,} "
            "can be held. Check that the rates are per second, or shorten the duration."
        )


def _tracked(
    herd: Herd, size: int, plan: Plan, rng: np.random.Generator
) -> tuple[pd.DataFrame, dict[int, str]]:
    """One group's fixes, and the names of those that have collars."""
    frames = int(plan.duration / plan.interval + 1e-9) + 1
    settling, resting = int(SETTLING * frames), np.zeros(size, bool)
    walls = plan.pen / 2 * (abs(NORMALS.real) + abs(NORMALS.imag)) if plan.pen else None
    width = min(1 / herd.movement.cohesion, plan.pen or np.inf) / 4
    huddle, course = rng.normal(0, width, (size, 2)) @ [1, 1j], np.exp(2j * np.pi * rng.random())
    begins = -settling * plan.interval
    run = simulate_herd(
        herd, huddle, resting, settling + frames, plan.interval, rng, course, walls, begins=begins
    )
    ids = _collared(size, plan, rng)
    along, across = make_errors(even_noise(plan.noise), (frames, len(ids)), plan.interval, rng)
    place = (run.place[settling:, list(ids)] + along + 1j * across).ravel()
    time, names = (np.arange(frames) * plan.interval).repeat(len(ids)), np.tile(list(ids.values()), frames)
    return pd.DataFrame({"time": time, "id": names, "x": place.real, "y": place.imag}), ids


def _collared(size: int, plan: Plan, rng: np.random.Generator) -> dict[int, str]:
    """The name of each animal that is recorded. They are drawn at random, so a leader may be missed."""
    tracked = rng.permutation(size)[: plan.collars].tolist()
    return {animal: f"a{number:0{len(str(size))}}" for number, animal in enumerate(tracked, 1)}


def _label(behaviour: str) -> str:
    """So that a spreadsheet which opens the log does not take it for a formula."""
    return f"'{behaviour}" if behaviour[0] in "=+-@＝＋－＠" else behaviour


def settings_for(plan: Plan, model: HerdModel | None = None, **tables: Any) -> dict[str, object]:
    """What the analysis of such a study needs to be told, with its side `tables`."""
    sizes = {name: size for name, size, _ in _groups(plan) if size > (plan.collars or size)}
    influence: dict[str, Any] = named_by([*model.start.built_in, *model.stop.built_in]) if model else {}
    influence |= {"covariates": [TREATMENT, *influence.get("covariates", [])]} if plan.effect else {}
    influence |= {"behaviours": [_label(model.behaviour)]} if model and model.behaviour else {}
    influence |= tables | ({"same_animals": False} if len(_groups(plan)) > 1 else {})
    return ({"groups": {"size": sizes}} if sizes else {}) | ({"influence": influence} if influence else {})


def write_herds(
    model: HerdModel, plan: Plan, seed: int, folder: Path, compress: bool = False
) -> pd.DataFrame:
    """Generate a study, save it as a folder that is labelled as simulated, and return its rows."""
    fixes, tables = generate_noted(model, plan, seed)
    settings = settings_for(plan, model, **{key: f"{key}.csv" for key in tables})
    made_with = model.model_dump(mode="json", exclude={"design", "doubt"}) | plan.model_dump(mode="json")
    step = min(model.walking.speeds) * plan.interval if model.walking else None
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
