"""The range of every flag that takes a number, but for those of a design, which has its own."""

import argparse

from stopgo import bounds
from stopgo.bounds import LEAST_SECONDS, MOST_METRES, MOST_SECONDS, breach
from stopgo.errors import InputError

RANGES: dict[str, tuple[float, float]] = {
    "seed": (0, bounds.MOST_SEED),
    "cores": (1, bounds.MOST_CORES),
    "studies": (1, bounds.MOST_STUDIES),
    "replicates": (1, bounds.MOST_COUNT),
    "size": (1, bounds.MOST_COUNT),  # the density equations take any crowd
    "duration": (LEAST_SECONDS, MOST_SECONDS),
    "every": (0, MOST_SECONDS),  # the number of profiles has a limit of its own
    "burn_in": (0, MOST_SECONDS),
    "positions": (-MOST_METRES, MOST_METRES),
    "cluster": (-MOST_METRES, MOST_METRES),
    "tolerance": (1e-15, 1000),
    "effort": (1e-9, 1e6),
}


def check_ranges(arguments: argparse.Namespace) -> None:
    """Raises InputError for the first number that is out of its flag's range."""
    for name, limits in RANGES.items():
        check_range(name, getattr(arguments, name, None), limits)


def check_range(name: str, given: object, limits: tuple[float, float]) -> None:
    """The same for what one flag was `given`: a number, or lists of them."""
    if isinstance(given, list):
        for each in given:
            check_range(name, each, limits)
    elif isinstance(given, int | float) and (cause := breach(given, *limits)):
        raise InputError(f"--{name.replace('_', '-')} is {given}: {cause}.")
