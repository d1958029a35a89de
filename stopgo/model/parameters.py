"""The model's parameters, and the file that holds them."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import yaml

from stopgo.bounds import LEAST_SPEED, MOST_FACTOR, MOST_SPEED
from stopgo.errors import InputError
from stopgo.files import read_yaml, write_text
from stopgo.model.checks import finite, positive, within

FORMAT_VERSION = 1
_STOP_FORMS = ("mu_I_star", "mu_I")
_STEEPEST = 1000  # of an exponent: even 2 to this power nearly overflows


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Rates `mu` and `alpha` in 1/s, exponents `beta` and `gamma`, and the walking speed `v` in m/s.

    `_A` governs starts and `_I` stops. Give either `mu_I_star`, for a spontaneous stopping rate of
    `mu_I_star / N` per animal, or `mu_I`, for one that does not depend on the group's size.
    """

    mu_A: float
    alpha_A: float
    beta_A: float
    gamma_A: float
    alpha_I: float
    beta_I: float
    gamma_I: float
    v: float
    mu_I_star: float | None = None
    mu_I: float | None = None

    def __post_init__(self) -> None:
        if (self.mu_I_star is None) == (self.mu_I is None):
            raise InputError(
                "give exactly one of 'mu_I_star' (a spontaneous stopping rate of mu_I_star / N) "
                "and 'mu_I' (a constant rate)."
            )
        for name in _NAMES:
            value = getattr(self, name)
            if value is None and name in _STOP_FORMS:
                continue
            number = positive(name, value) if name == "v" else finite(name, value)
            if number < 0 and name.startswith(("mu", "alpha")):
                raise InputError(f"'{name}' is {number!r}: a rate cannot be negative.")
            object.__setattr__(self, name, number)

    def spontaneous_stop(self, size: Any) -> Any:
        """One walker's rate of stopping unprompted (1/s), in a group of `size`."""
        return self.mu_I if self.mu_I_star is None else self.mu_I_star / size

    def as_dict(self) -> dict[str, float]:
        """The nine values by name, in the order of a parameters file."""
        stop = "mu_I" if self.mu_I_star is None else "mu_I_star"
        return {name: getattr(self, name) for name in (*_NAMES[:4], stop, *_NAMES[4:8])}

    def replace(self, **values: float) -> "Parameters":
        """A copy with other values. Giving one form of the spontaneous stopping rate drops the other."""
        _refuse_unknown(list(values), _NAMES)
        dropped: dict[str, Any] = dict.fromkeys(_STOP_FORMS) if values.keys() & set(_STOP_FORMS) else {}
        return replace(self, **(dropped | values))

    def bounded(self) -> "Parameters":
        """Itself, if a user could mean these values. Draws from a poor fit can lie further out."""
        for name, value in self.as_dict().items():
            exponent = name.startswith(("beta", "gamma"))
            limits = (-_STEEPEST, _STEEPEST) if exponent else (0, MOST_FACTOR)
            within(name, value, *((LEAST_SPEED, MOST_SPEED) if name == "v" else limits))
        return self

    def minimal(self) -> "Parameters":
        """The paper's minimal model: both `beta` 1 and both `gamma` 0."""
        return self.replace(beta_A=1, beta_I=1, gamma_A=0, gamma_I=0)

    def uncoupled(self) -> "Parameters":
        """The same animals with their interactions off: both `alpha` 0."""
        return self.replace(alpha_A=0, alpha_I=0)


_NAMES = tuple(field.name for field in fields(Parameters))

SHEEP = Parameters(
    mu_A=0.0055,
    alpha_A=0.3,
    beta_A=0.6,
    gamma_A=0.7,
    mu_I_star=0.08,
    alpha_I=0.4,
    beta_I=0.5,
    gamma_I=0.5,
    v=1,
)
"""The values that the paper retains. It gives no walking speed: 1 m/s is assumed."""

Changes = Sequence[tuple[float, Parameters]]


def phases(parameters: Parameters, changes: Changes, duration: float) -> list[tuple[float, Parameters]]:
    """Check a run's changes of parameters, and return each phase's end (s) with what holds until then."""
    ends: list[float] = []
    for time, later in changes:
        if not (ends[-1] if ends else 0) < finite("time of a change", time) < duration:
            raise InputError(
                f"a change at {time:g} s: changes must come in order, after 0 and before {duration:g} s."
            )
        if later.v != parameters.v:
            raise InputError(f"the change at {time:g} s alters 'v': only rates can change during a run.")
        ends.append(float(time))
    return list(zip([*ends, duration], [parameters, *(later for _, later in changes)], strict=True))


def read_parameters(path: str | Path) -> Parameters:
    """Read a YAML file of all nine parameters. Nothing is filled in: a missing key is an error.

    The file has a `key: value` line for each of the nine fields of `Parameters`, with `mu_I_star` or `mu_I`.
    `source`, `fitted_sizes` and `format_version` are optional. Exponents may be negative.
    """
    values = read_yaml(path)
    try:
        _refuse_unknown(list(values), (*_NAMES, "source", "fitted_sizes", "format_version"))
        values.pop("source", None)
        _sizes(values.pop("fitted_sizes", []))
        if (version := values.pop("format_version", FORMAT_VERSION)) not in (
            FORMAT_VERSION,
            str(FORMAT_VERSION),
        ):
            raise InputError(f"'format_version' is {version!r}, but this stopgo reads {FORMAT_VERSION}.")
        if missing := [name for name in _NAMES if name not in values and name not in _STOP_FORMS]:
            raise InputError(
                f"no value for {', '.join(map(repr, missing))}. Add a 'key: value' line for each."
            )
        return Parameters(**{name: parse_number(name, text) for name, text in values.items()}).bounded()
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_fitted_sizes(path: str | Path) -> list[int]:
    """The group sizes that a parameters file was fitted to; none if it does not say."""
    return _sizes(read_yaml(path).get("fitted_sizes", []))


def _sizes(given: Any) -> list[int]:
    if not isinstance(given, list) or not all(re.fullmatch(r"\d{1,6}", str(size)) for size in given):
        raise InputError(f"'fitted_sizes' is {given!r}: write a list of group sizes, such as [2, 4].")
    return [int(size) for size in given]


def write_parameters(
    path: str | Path,
    parameters: Parameters,
    comment: str = "",
    source: str | None = None,
    fitted_sizes: Sequence[int] = (),
) -> None:
    """Write a file that `read_parameters` reads back exactly. `source` says where the values came from."""
    values: dict[str, Any] = {"format_version": FORMAT_VERSION}
    if source is not None:
        values["source"] = source
    if fitted_sizes:
        values["fitted_sizes"] = list(fitted_sizes)
    # YAML refuses control characters even in a comment.
    lines = ("".join(filter(str.isprintable, line)) for line in comment.splitlines())
    head = "".join(f"# {line}".rstrip() + "\n" for line in lines)
    write_text(
        path, head + yaml.safe_dump(values | parameters.as_dict(), sort_keys=False, allow_unicode=True)
    )


def parse_number(name: str, text: Any) -> float:
    """The number that a user typed for `name`."""
    try:
        return float(text)
    except (TypeError, ValueError):
        found = "has no value" if text is None else f"is {text!r}"
        raise InputError(f"'{name}' {found}: write a number, such as 0.3 or 5.5e-3.") from None


def _refuse_unknown(keys: Sequence[str], known: Sequence[str]) -> None:
    by_case = {name.lower(): name for name in known}
    for key in keys:
        if key not in known:
            close = difflib.get_close_matches(str(key).lower(), by_case, n=1)
            hint = f"did you mean '{by_case[close[0]]}'?" if close else f"the keys are {', '.join(known)}"
            raise InputError(f"unknown parameter '{key}' ({hint})")
