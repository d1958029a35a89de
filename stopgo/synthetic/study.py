"""Simulate a whole study, and save it as a folder that stopgo can analyse."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stopgo.errors import InputError
from stopgo.files import replacing, write_text
from stopgo.model import Parameters, simulate_trajectory
from stopgo.model.rules import PAPERS_RULE
from stopgo.observation.noise import wander
from stopgo.progress import progress
from stopgo.synthetic.design import GRAZING_TIME, Design
from stopgo.synthetic.field import follow_route

_ABREAST = 0.4  # m; animals do not stand on one line, or start at one point


@dataclass(frozen=True)
class SyntheticStudy:
    """Simulated `fixes` (`group, time, id, x, y`), their true `s` and `moving`, and the true switches."""

    fixes: pd.DataFrame
    truth: pd.DataFrame
    switches: pd.DataFrame
    parameters: Parameters
    design: Design
    seed: int
    rule: str


def generate_study(
    parameters: Parameters, design: Design | None = None, seed: int = 1, rule: str = PAPERS_RULE.name
) -> SyntheticStudy:
    """Run the individual-based model along winding paths, and observe it with grazing moves and noise."""
    design = design or Design()
    time = np.arange(int(design.duration / design.interval + 1e-9) + 1) * design.interval
    plan = [(size, number + 1) for size, count in design.counts.items() for number in range(count)]
    tables, switches = [], []
    for size, number in progress(plan, "Simulating groups"):
        model_seed, field_seed = np.random.SeedSequence([seed, size, number]).spawn(2)
        rng, name = np.random.default_rng(field_seed), f"n{size}-{number}"
        ids = np.array([f"a{animal + 1:0{len(str(size))}}" for animal in range(size)])
        start = rng.normal(0, _ABREAST, size), np.zeros(size, bool)
        run = simulate_trajectory(parameters, size, time[-1], model_seed, rule=rule, start=start)
        s, moving = run.sample(time)
        place = follow_route(rng, s, rng.normal(0, _ABREAST, size), design.pen)
        for scale, memory in ((design.grazing, GRAZING_TIME), (design.noise, design.noise_time)):
            place += scale * wander(rng, (*s.shape, 2), memory / design.interval) @ np.array([1, 1j])
        columns = {"x": place.real.ravel(), "y": place.imag.ravel(), "s": s.ravel(), "moving": moving.ravel()}
        tables.append(
            pd.DataFrame({"group": name, "time": time.repeat(size), "id": np.tile(ids, len(time)), **columns})
        )
        switches.append(
            pd.DataFrame({"group": name, "time": run.time, "id": ids[run.animal], "moving": run.state})
        )
    table = pd.concat(tables, ignore_index=True).astype({"group": "category", "id": "category"})
    return SyntheticStudy(
        table.drop(columns=["s", "moving"]),
        table.drop(columns=["x", "y"]),
        pd.concat(switches, ignore_index=True),
        parameters,
        design,
        seed,
        rule,
    )


def write_study(study: SyntheticStudy, folder: str | Path, compress: bool = False) -> None:
    """Write the tracks and a `study.yaml` that marks them as simulated, into a new or empty folder."""
    made_with = study.parameters.as_dict() | study.design.model_dump(mode="json")
    made_with |= {"rule": study.rule, "seed": study.seed}
    step = study.parameters.v * study.design.interval
    write_simulated(
        study.fixes, Path(folder), made_with, step, compress, "influence:\n  same_animals: false\n"
    )


def write_simulated(
    fixes: pd.DataFrame,
    folder: Path,
    made_with: dict[str, Any],
    step: float | None,
    compress: bool,
    settings: str = "",
) -> None:
    """`step` is the distance walked in a frame, or None in a log. `settings` are added to `study.yaml`."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: already exists and is not an empty folder. Name a new one.")
    notes = "".join(f"#   {name}: {value}\n" for name, value in made_with.items())
    what = "tracks" if step else "log"
    # The label comes first, so that simulated tracks never stand without it.
    write_text(
        folder / "study.yaml",
        f"# SIMULATED {what}, not field data. Made by `stopgo generate` with:\n{notes}input:\n  simulated: "
        f"true\n{settings}",
    )
    digits = dict.fromkeys(("time", "start", "end"), 9)
    if step:
        digits |= dict.fromkeys("xy", max(3, int(np.ceil(3 - np.log10(step)))))  # well below a step
    with replacing(folder / (f"{what}.csv.gz" if compress else f"{what}.csv")) as partial:
        fixes.round(digits).to_csv(
            partial, index=False, compression={"method": "gzip", "mtime": 0} if compress else None
        )
