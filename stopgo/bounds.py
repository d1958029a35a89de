"""How large, and how small, a number that a user gives can be.

Each range holds any animal, in any unit that tracks come in. It keeps out only slips, and what would overflow
or fill the memory.
"""

from typing import Annotated

from pydantic import Field

LEAST_SECONDS, MOST_SECONDS = 1e-6, 1e9  # stamps are stored no finer; and over thirty years
MOST_MOMENT = 1e11  # seconds: a clock can be wrong by its whole epoch
LEAST_METRES, MOST_METRES = 1e-12, 1e9  # which may be pixels, or millimetres
LEAST_SPEED, MOST_SPEED = 1e-12, 1e6
MOST_FACTOR = 1e12
MOST_COUNT = 10**9
MOST_SEED = 2**128  # NumPy's own fresh seeds have so many bits
MOST_CORES = 100_000
MOST_STUDIES = 100_000  # simulated, of one design: a day's work, for shares within 0.3 points

Duration = Annotated[float, Field(ge=LEAST_SECONDS, le=MOST_SECONDS)]
Wait = Annotated[float, Field(ge=0, le=MOST_SECONDS)]
Brief = Annotated[float, Field(ge=1e-20, le=MOST_SECONDS)]  # a fitted time can be far under a frame
Moment = Annotated[float, Field(ge=-MOST_MOMENT, le=MOST_MOMENT)]
Length = Annotated[float, Field(ge=LEAST_METRES, le=MOST_METRES)]
Distance = Annotated[float, Field(ge=0, le=MOST_METRES)]
Coordinate = Annotated[float, Field(ge=-MOST_METRES, le=MOST_METRES)]
Speed = Annotated[float, Field(ge=LEAST_SPEED, le=MOST_SPEED)]
# A fit takes a rate or a factor far towards 0 where no switch was seen.
Rate = Annotated[float, Field(ge=1e-30, le=1 / LEAST_SECONDS)]
Factor = Annotated[float, Field(ge=1e-30, le=MOST_FACTOR)]
Place = Annotated[int, Field(ge=-1, le=MOST_COUNT)]  # among animals or groups; -1 for none
Value = Annotated[float, Field(ge=-1e100, le=1e100)]  # of a covariate, in whatever unit


def breach(value: float, least: float, most: float) -> str | None:
    """What is wrong with a number that should lie from `least` to `most`, if anything is."""
    if least <= value <= most:
        return None
    if value != value or abs(value) == float("inf"):
        return "it must be a finite number"
    return f"it must be at least {figure(least)}" if value < least else f"it must be at most {figure(most)}"


def figure(bound: float) -> str:
    """A bound, as a message gives it."""
    return f"{int(bound):,}" if bound == int(bound) and abs(bound) <= MOST_FACTOR else f"{bound:.3g}"
