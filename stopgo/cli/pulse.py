"""`stopgo pulse`: the steady pulse, without time stepping.

It prints `moving_fraction`, `peak`, `sd` and `skew` of the slowest pulse, and all under `pulses`. The sheep
have one. With a stable, an unstable and a stable one, a group ends slow or fast by how it starts. Beyond an
unstable first or last, it tends to a standstill or an unbroken walk. With none, nothing holds it together, or
it ends all stopped or all walking. This has three:

    stopgo pulse --size 8 --set alpha_A=0.4 beta_A=1 beta_I=1 gamma_I=0.7
"""

import argparse
import sys
from pathlib import Path

from stopgo import __version__, model
from stopgo.cli.model_options import add_model_arguments, chosen_parameters, write_table
from stopgo.files import to_json

_FIGURES = ("moving_fraction", "peak", "sd", "skew")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument("--out", type=Path, metavar="FILE", help="write each pulse's profile as CSV")


def run(arguments: argparse.Namespace) -> None:
    parameters = chosen_parameters(arguments)
    pulses = model.steady_pulses(parameters, arguments.size)
    if not pulses:
        print(
            "There is no steady pulse: at no moving fraction do starts balance stops with a density that is "
            "positive throughout. That is so with no coupling, with a negative beta, and when the whole "
            "group ends up stopped or walking. `stopgo pde` shows what happens instead.",
            file=sys.stderr,
        )
    elif len(pulses) > 1 or not pulses[0].stable:
        print(
            "Warning: what a group settles into depends on how it starts. It leaves an unstable pulse for "
            "the next stable one or, where there is none, for a standstill or an unbroken walk.",
            file=sys.stderr,
        )
    if arguments.out:
        rows = (
            (number, *point)
            for number, pulse in enumerate(pulses, 1)
            for point in zip(pulse.y, pulse.density, strict=True)
        )
        write_table(arguments.out, ["pulse", "y", "density"], rows)
    if arguments.json:
        slowest = {name: getattr(pulses[0], name) if pulses else None for name in _FIGURES}
        listed = [{name: getattr(pulse, name) for name in (*_FIGURES, "stable")} for pulse in pulses]
        settings = {"size": arguments.size, "parameters": parameters.as_dict(), "version": __version__}
        print(to_json(slowest | {"pulses": listed} | settings))
        return
    print(f"Steady pulses of a group of {arguments.size}: {len(pulses) or 'none'}")
    if pulses:
        print("  moving fraction  speed (m/s)  peak (animals/m)    sd (m)     skew")
    for pulse in pulses:
        speed = pulse.moving_fraction * parameters.v
        print(
            f"  {pulse.moving_fraction:15.5g}  {speed:11.5g}  {pulse.peak:16.5g}"
            f"  {pulse.sd:8.5g}  {pulse.skew:7.4f}  {'stable' if pulse.stable else 'unstable'}"
        )
