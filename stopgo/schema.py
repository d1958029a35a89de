"""The base of every section of settings, and validation errors in the user's words."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from stopgo.bounds import figure
from stopgo.errors import InputError


class Section(BaseModel):
    """Settings that are immutable, finite, and refuse a key they do not know.

    Each field's `description` is its entry in the manual.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _empty_headings(cls, given: Any) -> Any:
        # A heading whose lines are all commented out reads as None.
        if not isinstance(given, Mapping):
            return given
        known = cls.model_fields.items()
        headings = {key for key, field in known if isinstance(field.default, Section | list | dict)}
        return {key: value for key, value in given.items() if value is not None or key not in headings}


S = TypeVar("S", bound=Section)
Key = tuple[str | int, ...]

_LIMITS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
# By the first word of pydantic's name for the fault.
_NEEDS = {
    "int": "it must be a whole number, written in digits",
    "float": "it must be a number, such as 0.3 or 5e-3",
    "finite": "it must be a finite number",
    "bool": "it must be true or false",
    "string": "it must be text",
    "list": "it must be a list, such as [a, b]",
    "tuple": "it must be a list, such as [1, 2]",
    "dict": "it must hold indented 'key: value' lines",
    "invalid": "a key must be a name",
}
# Pydantic puts these in a key, to say which form of a setting it tried.
_FORM = re.compile(r"(constrained-)?(int|float|str|bool|none)|[a-z-]*\[.*\]")
_MOST_SHOWN = 60  # letters of a value


def validate(model: type[S], values: Mapping[str, Any], source: str, context: Any = None) -> S:
    """Build `model` from `values`, or raise an InputError that names `source`, a wrong key and its fault."""
    try:
        return model.model_validate(values, context=context)
    except ValidationError as error:
        raise InputError(f"{source}: {explain(error, values, model)}") from None


def explain(error: ValidationError, values: Any, model: type[Section] = Section) -> str:
    """The first fault in `values`, in plain words. The others often follow from it."""
    faults = [(_key(fault["loc"], values), fault) for fault in error.errors()]
    # A misspelt key is also a missing one.
    first = next((own for own in faults if own[1]["type"] == "extra_forbidden"), faults[0])[0]
    # Where a setting has several forms, the one that was meant is that which got furthest.
    key, fault = max(
        (own for own in faults if own[0][: len(first)] == first),
        key=lambda own: (len(own[0]), not own[1]["type"].endswith("_type")),
    )
    return _told(model, key, fault)


def _key(place: Key, given: Any) -> Key:
    """As the user wrote it."""
    key: list[str | int] = []
    for part in place:
        held = range(len(given)) if isinstance(given, list | tuple) else given
        if isinstance(held, Mapping | range) and part in held:
            given = given[part]
        elif _FORM.fullmatch(str(part)):
            continue
        key.append(part)
    return tuple(key)


def _told(model: type[Section], key: Key, fault: Mapping[str, Any]) -> str:
    kind, name = fault["type"], ".".join(map(str, key))
    if kind in ("extra_forbidden", "unexpected_keyword_argument"):
        known = _keys_at(model, key[:-1])
        close = difflib.get_close_matches(str(key[-1]), known, n=1)
        hint = f"did you mean '{close[0]}'?" if close else f"the keys here are {', '.join(known)}"
        return f"unknown setting '{name}' ({hint})"
    if kind == "missing":
        if isinstance(key[-1], int):
            return f"'{name.rpartition('.')[0]}' has too few values"
        return f"'{name}' is missing"
    if kind in ("model_type", "dataclass_type"):
        return f"'{name}' must hold indented 'key: value' lines, not {shown(fault['input'])}"
    if isinstance(fault["input"], Mapping):
        return f"'{name}': {_cause(fault)}" if name else _cause(fault)
    verb = "is"
    if fault["loc"][-1:] == ("[key]",):
        key, verb = key[:-1], "has the key"
    elif key and isinstance(key[-1], int):
        key, verb = key[:-1], "holds"
    return f"'{'.'.join(map(str, key))}' {verb} {shown(fault['input'])}: {_cause(fault)}"


def _cause(fault: Mapping[str, Any]) -> str:
    kind, about = fault["type"], fault.get("ctx", {})
    if limit := next((name for name in _LIMITS if name in about), None):
        return f"it must be {_LIMITS[limit]} {figure(about[limit])}"
    if kind == "value_error":
        return str(about["error"])
    if kind == "literal_error":
        return f"it must be {about['expected']}"
    if kind == "too_short":
        return f"it needs {about['min_length']} or more values"
    if kind == "too_long":
        return f"it takes at most {about['max_length']} values"
    return _NEEDS.get(kind.partition("_")[0], "this setting cannot take that")


def shown(value: Any) -> str:
    """A value that was refused, short enough to read."""
    if isinstance(value, int) and value.bit_length() > 3 * _MOST_SHOWN:  # Python may refuse to write it
        return "a vast number"
    text = "empty" if value is None else repr(value)
    return text if len(text) <= _MOST_SHOWN else f"{text[:_MOST_SHOWN]}…"


def _keys_at(model: type, path: Key) -> list[str]:
    for part in path:
        model = _holder_in(_fields(model).get(str(part))) or model
    return list(_fields(model))


def _fields(holder: type) -> dict[str, Any]:
    if issubclass(holder, Section):
        return {name: field.annotation for name, field in holder.model_fields.items()}
    return {field.name: field.type for field in fields(holder)} if is_dataclass(holder) else {}


def _holder_in(annotation: Any) -> type | None:
    """The section, or the term, that a field holds."""
    if isinstance(annotation, type) and (issubclass(annotation, Section) or is_dataclass(annotation)):
        return annotation
    return next(filter(None, map(_holder_in, get_args(annotation))), None)
