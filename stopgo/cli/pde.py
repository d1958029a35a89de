"""`stopgo pde`: the density equations.

moving_fraction, mass: at the end, the share of animals walking, and their number.
peak, sd, skew: the highest density (animals/m), and the profile's standard deviation (m) and skewness.
centre, distance: the centre of mass, and how far it moved (m).
dt, error: the step taken (s), and an estimate of the largest relative error in these figures.

The step is halved until two grids agree. If the work runs out first, as at very high rates, a result within 1
% comes with a warning, and a worse one is refused. With a negative `beta`, the true error can be twice
`error`. `--out` writes `time,x,stopped,moving`.
"""

import argparse
import csv
import sys
from pathlib import Path

from stopgo import __version__, model
from stopgo.cli.model_options import (
    add_model_arguments,
    add_time_arguments,
    chosen_changes,
    chosen_parameters,
    write_table,
)
from stopgo.errors import InputError
from stopgo.files import to_json
from stopgo.model.checks import positive
from stopgo.model.parameters import parse_number

_FIGURES = ("moving_fraction", "peak", "sd", "skew", "mass", "centre", "distance", "dt", "error")
_MOST_PROFILES = 2000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    add_time_arguments(parser)
    start = parser.add_mutually_exclusive_group()
    start.add_argument(
        "--start",
        type=Path,
        metavar="FILE",
        help="start from a CSV with x,stopped,moving, such as --out writes",
    )
    start.add_argument(
        "--cluster",
        type=float,
        nargs=4,
        action="append",
        metavar=("CENTRE", "SD", "MOVING", "SHARE"),
        help="start from a bell curve (m, m, fraction walking, weight); repeat it for a split group",
    )
    parser.add_argument(
        "--tolerance", type=float, default=1e-3, help="relative error allowed (default: 0.001)"
    )
    parser.add_argument("--effort", type=float, default=1, help="multiplies the limit on work (about 10 s)")
    parser.add_argument("--out", type=Path, metavar="FILE", help="write the final profile as CSV")
    parser.add_argument("--every", type=float, metavar="T", help="with --out, also a profile every T seconds")


def run(arguments: argparse.Namespace) -> None:
    parameters = chosen_parameters(arguments)
    changes = chosen_changes(arguments, parameters)
    end = model.solve_density(
        parameters,
        arguments.size,
        arguments.duration,
        start=_start(arguments),
        changes=changes,
        snapshots=_snapshot_times(arguments),
        tolerance=arguments.tolerance,
        effort=arguments.effort,
    )
    if end.error > arguments.tolerance:
        print(f"Warning: an error of about {end.error:.2g} remains. Raise --effort.", file=sys.stderr)
    if arguments.out:
        rows = (
            (profile.time, *cell)
            for profile in (*end.snapshots, end)
            for cell in zip(profile.x, profile.stopped, profile.moving, strict=True)
        )
        write_table(arguments.out, ["time", "x", "stopped", "moving"], rows)
    if arguments.json:
        settings = {
            "size": arguments.size,
            "duration": end.time,
            "parameters": parameters.as_dict(),
            "changes": [{"time": time, "parameters": later.as_dict()} for time, later in changes],
            "version": __version__,
        }
        print(to_json({name: getattr(end, name) for name in _FIGURES} | settings))
        return
    print(f"Density equations: a group of {arguments.size}, after {end.time:g} s")
    print(f"  moving fraction  {end.moving_fraction:.4g}")
    print(f"  peak             {end.peak:.4g} animals/m")
    print(f"  sd               {end.sd:.4g} m")
    print(f"  skew             {end.skew:.3f}")
    print(f"  mass             {end.mass:.10g} animals")
    print(f"  distance         {end.distance:.4g} m")
    print(f"Step {end.dt:.2g} s; relative error about {end.error:.1g}.")


def _start(arguments: argparse.Namespace) -> "list[model.Cluster | model.Shape] | None":
    if arguments.start:
        return [_read_shape(arguments.start)]
    return arguments.cluster and [model.Cluster(*values) for values in arguments.cluster]


def _read_shape(path: Path) -> "model.Shape":
    """The profile in a CSV file, or the last one if it has a `time` column."""
    names, place = ("x", "stopped", "moving"), str(path)
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            reader = csv.DictReader(file, skipinitialspace=True)
            if not set(names) <= set(reader.fieldnames or ()):
                raise InputError("the first line must name the columns x,stopped,moving.")
            points: list[list[float]] = []
            time = None
            for row in reader:
                place = f"{path}, line {reader.line_num}"
                if row.get("time") != time:
                    points, time = [], row.get("time")
                points.append([parse_number(name, row[name]) for name in names])
        place = str(path)
        return model.Shape(*([point[column] for point in points] for column in range(3)))
    except (UnicodeDecodeError, csv.Error):
        raise InputError(f"{path}: not a CSV text file. Save it as UTF-8 CSV.") from None
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _snapshot_times(arguments: argparse.Namespace) -> list[float]:
    if arguments.every is None:
        return []
    if arguments.out is None:
        raise InputError("--every needs --out FILE, to write the profiles to.")
    count = positive("duration", arguments.duration) / positive("--every", arguments.every)
    if count > _MOST_PROFILES:
        raise InputError(f"--every {arguments.every:g} asks for over {_MOST_PROFILES} profiles. Raise it.")
    return [i * arguments.every for i in range(int(count) + 1) if i < count * (1 - 1e-12)]
