"""The herd simulator beside the reference one, and its cost with size: `python -m benchmarks.herd_speed`."""

import argparse
from functools import partial

import numpy as np

from benchmarks.generators import herds
from benchmarks.herd_power import written
from benchmarks.simulator_timing import best_of, run, show
from stopgo.influence.herd.simulation import simulate_herd
from stopgo.observation.noise import even_noise, make_errors
from stopgo.synthetic import HerdModel

SIZES = (12, 100, 300, 1000)
FIXES = 600_000


def simulate(model: HerdModel, size: int, frames: int) -> np.ndarray:
    """With noise. A larger herd covers more ground, so that it is as dense."""
    rng, cohesion = np.random.default_rng(1), model.walking.cohesion * (12 / size) ** 0.5
    walking = model.walking.model_copy(update={"cohesion": cohesion})
    herd = model.model_copy(update={"walking": walking}).herd(size, rng)
    place = rng.normal(0, 0.25 / cohesion, (size, 2)) @ [1, 1j]
    place = simulate_herd(herd, place, np.zeros(size, bool), frames, 1.0, rng).place
    along, across = make_errors(even_noise(model.design.noise), place.shape, 1.0, rng)
    return place + along + 1j * across


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.parse_args()
    near = herds.HERDS["near"]
    model = written(near)
    rivals = {
        "ours": partial(simulate, model, near.size, near.duration),
        "theirs": partial(herds.make, near, 1),
    }
    times = best_of(6, rivals)
    show("million animal-seconds a second, at 12 animals", near.size * near.duration / times["ours"][0] / 1e6)
    show("times the reference simulator", times["theirs"][0] / times["ours"][0], least=20)
    times = best_of(3, {size: partial(simulate, model, size, FIXES // size) for size in SIZES})
    for size in SIZES[1:]:
        show(f"cost of an animal-second at {size}, over that at 12", times[size][0] / times[12][0])
    power = 1 + np.log10(times[1000][0] / times[100][0])
    show("the power of size that cost grows by, from 100 to 1000", power, most=1.3)


if __name__ == "__main__":
    run(main)
