"""Numbers and parameters, as a reader meets them."""

import math
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from stopgo.estimate import Estimate

NOTHING = "–"
SIMULATED = "SIMULATED, not field data"  # in the column `tracks` of any table that comes of such


class Meaning(NamedTuple):
    unit: str
    text: str


PARAMETERS = {
    "mu_A": Meaning("1/s", "starting unprompted"),
    "alpha_A": Meaning("1/s", "pull of one walker ahead"),
    "beta_A": Meaning("", "growth with more walkers"),
    "gamma_A": Meaning("", "holding back by the rest"),
    "mu_I_star": Meaning("1/s", "stopping unprompted, per group"),
    "mu_I": Meaning("1/s", "stopping unprompted, per animal"),
    "alpha_I": Meaning("1/s", "pull of one stopped behind"),
    "beta_I": Meaning("", "growth with more stopped"),
    "gamma_I": Meaning("", "keeping on by the rest"),
    "v": Meaning("m/s", "walking speed"),
}


def absent(value: Any) -> bool:
    """Whether there is no value."""
    return value is None or (isinstance(value, float) and not math.isfinite(value))


def number(value: Any, digits: int = 3, zeros: bool = False) -> str:
    """To so many significant digits, with trailing `zeros` if asked, and an exponent only at the extremes."""
    if absent(value):
        return NOTHING
    if isinstance(value, int | np.integer) or 10**digits <= abs(value) < 1e9:
        text = f"{value:,.0f}"
    elif value == 0:
        text = "0"
    elif 1e-6 <= abs(value) < 1e9:
        text = format(Decimal(f"{value:{'#' * zeros}.{digits}g}"), "f")
    else:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        text = f"{mantissa if zeros else format(float(mantissa), 'g')}e{int(exponent):+}"
    return text.replace("-", "−")


def estimate(value: Estimate | None) -> str:
    """A value with its interval if it has one."""
    if not value or absent(value.median):
        return NOTHING
    if absent(value.low) or absent(value.high):
        return number(value.median)
    digits = digits_for(value)
    median, low, high = (number(each, digits, zeros=True) for each in (value.median, value.low, value.high))
    return f"{median} [{low},\u00a0{high}]"


def interval(value: Estimate, unit: str = "") -> str:
    """A value with its interval, in a sentence."""
    median, low, high = (number(each, digits_for(value)) for each in (value.median, value.low, value.high))
    if absent(value.high) and not absent(value.low):
        return f"{median}{unit} ({low} or more)"
    return f"{median}{unit} ({low} to {high})"


def step(sd: float | None) -> str:
    """The rise in a number for which its effect is told."""
    return f"standard deviation ({number(sd, 2)})" if sd else "unit"


def digits_for(value: Estimate) -> int:
    """Two, unless the interval is so narrow that its ends would then look alike."""
    return 3 if value.high - value.low < 0.15 * abs(value.median) else 2


def p_value(value: Any) -> str:
    """A p value, without digits that mean nothing."""
    return NOTHING if absent(value) else "<\u00a00.001" if value < 0.001 else number(value, 2)


def p_is(value: float) -> str:
    """A p value in a sentence."""
    return "p\u00a0" + "=\u00a0" * (value >= 0.001) + p_value(value)


def percent(share: Any) -> str:
    """A share of 1."""
    return NOTHING if absent(share) else f"{number(100.0 * share, 2)}\u00a0%"


def span(seconds: float) -> str:
    """A length of time, in the unit that suits it."""
    for limit, size, unit in ((120, 1, "s"), (7200, 60, "min"), (72 * 3600, 3600, "h")):
        if seconds < limit:
            return f"{number(seconds / size, 2)}\u00a0{unit}"
    return f"{number(seconds / 86400, 2)}\u00a0days"


def count(how_many: int, noun: str, plural: str = "") -> str:
    """`no groups`, `1 group`, `2 groups`."""
    return f"{number(how_many) if how_many else 'no'} {noun if how_many == 1 else plural or noun + 's'}"


def listed(items: Iterable[Any], most: int = 8) -> str:
    """`a, b and c`, cut short after `most`."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def quoted(names: Iterable[str]) -> list[str]:
    """Names set apart from the sentence around them."""
    return [f"“{name}”" for name in names]


def capital(text: str) -> str:
    """To begin a sentence. Any name within it keeps its own capitals."""
    return text[:1].upper() + text[1:]


def o_clock(hour: float) -> str:
    """An hour of the day, as `07:15`."""
    return "{:02}:{:02}".format(*divmod(round(60 * hour) % (24 * 60), 60))


def not_field_data(logged: bool) -> str:
    """The label of a simulated study."""
    return f"SIMULATED {'log' if logged else 'tracks'}, not field data"


def with_unit(name: str) -> str:
    """A parameter's name, and its unit if it has one."""
    unit = PARAMETERS[name].unit
    return f"{name} ({unit})" if unit else name
