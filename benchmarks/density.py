"""The density solver beside the paper's scheme, its order, its hard cases, and the steady pulse. CPU time.

The paper's scheme is explicit Euler with a step of 0.01 s and an 80 m window. Errors are against the steady
pulse. The hard cases are the minimal model at N = 100, and no coupling.
"""

from functools import partial
from itertools import pairwise

import numpy as np

from benchmarks.density_twin import euler
from benchmarks.simulator_timing import best_of, run, show
from stopgo.model import SHEEP, minimal_moving_fraction, minimal_profile, solve_density, steady_pulses

SIZE, DURATION = 4, 1800


def against_the_paper(exact: float) -> None:
    runs = {coast: partial(solve_density, SHEEP, SIZE, DURATION, coast=coast) for coast in (True, False)}
    (seconds, end), (stepping, _) = best_of(5, runs).values()
    ((slow, (_, _, moving)),) = best_of(1, {"euler": partial(euler, SHEEP, SIZE, DURATION)}).values()
    show("seconds, the paper's scheme", slow)
    show("its error in the moving fraction, %", 100 * abs(moving.sum() / SIZE / exact - 1))
    show("seconds, stopgo", seconds)
    show("its error in the moving fraction, %", 100 * abs(end.moving_fraction / exact - 1), most=0.05)
    show("times the paper's scheme", slow / seconds, least=100)
    show("times the paper's scheme, stepping all the way (coast=False)", slow / stepping, least=100)
    show("relative change of mass", abs(end.mass / SIZE - 1), most=1e-10)


def order(exact: float) -> None:
    steps = (0.2, 0.1, 0.05, 0.025, 0.0125)
    errors = {dt: solve_density(SHEEP, SIZE, DURATION, dt=dt).moving_fraction - exact for dt in steps}
    for coarse, fine in pairwise(steps):
        measured = np.log2(errors[coarse] / errors[fine])
        show(
            f"order of convergence, dt = {coarse} to {fine}",
            measured,
            least=1.9 if fine == steps[-1] else None,
        )


def hard_cases() -> None:
    narrow, free = SHEEP.minimal(), SHEEP.uncoupled()
    runs = {
        "narrow": partial(solve_density, narrow, 100, DURATION),
        "free": partial(solve_density, free, SIZE, DURATION),
    }
    (seconds, end), (spreading, wide) = best_of(1, runs).values()
    misfit = np.abs(end.density - minimal_profile(narrow, 100, end.x - end.centre)).max() / end.peak
    show(f"seconds, minimal model, N = 100 (sd {end.sd:.2g} m, dt {end.dt:.2g} s)", seconds)
    show("its largest departure from sech², % of the peak", 100 * misfit, most=0.5)
    show(
        "its error in the moving fraction, %",
        100 * abs(end.moving_fraction / minimal_moving_fraction(narrow, 100) - 1),
        most=0.5,
    )
    total = free.mu_A + free.spontaneous_stop(SIZE)
    distance = free.v * free.mu_A / total * (DURATION + np.expm1(-total * DURATION) / total)
    show(f"seconds, no coupling (sd {wide.sd:.3g} m, dt {wide.dt:.2g} s)", spreading)
    show("its error in the distance, %", 100 * abs(wide.distance / distance - 1), most=0.5)


def main() -> None:
    print(f"Density equations: the sheep's parameters, N = {SIZE}, {DURATION} s")
    ((seconds, (pulse,)),) = best_of(20, {"pulse": partial(steady_pulses, SHEEP, SIZE)}).values()
    show("milliseconds, the steady pulse by quadrature", 1000 * seconds)
    against_the_paper(pulse.moving_fraction)
    order(pulse.moving_fraction)
    hard_cases()


if __name__ == "__main__":
    run(main)
