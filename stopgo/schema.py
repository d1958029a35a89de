"""The base of every section of settings, and validation errors in the user's words."""

import difflib
from collections.abc import Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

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
        fields = cls.model_fields.items()
        headings = {key for key, field in fields if isinstance(field.default, Section | list | dict)}
        return {key: value for key, value in given.items() if value is not None or key not in headings}


S = TypeVar("S", bound=Section)


def validate(model: type[S], values: Mapping[str, Any], source: str, context: Any = None) -> S:
    """Build `model` from `values`, or raise an InputError that names `source` and each wrong key."""
    try:
        return model.model_validate(values, context=context)
    except ValidationError as error:
        faults = "; ".join(_explain(model, fault) for fault in error.errors())
        raise InputError(f"{source}: {faults}") from None


def _explain(model: type[Section], fault: Mapping[str, Any]) -> str:
    key = ".".join(str(part) for part in fault["loc"])
    if fault["type"] == "extra_forbidden":
        known = _keys_at(model, fault["loc"][:-1])
        close = difflib.get_close_matches(str(fault["loc"][-1]), known, n=1)
        hint = f"did you mean '{close[0]}'?" if close else f"the keys here are {', '.join(known)}"
        return f"unknown setting '{key}' ({hint})"
    if fault["type"] == "missing":
        return f"'{key}' is missing"
    if fault["type"] == "model_type":
        return f"'{key}' must hold indented 'key: value' lines, not {fault['input']!r}"
    message = fault["msg"].removeprefix("Value error, ")
    if isinstance(fault["input"], Mapping):
        return f"'{key}': {message}" if key else message
    return f"'{key}' is {fault['input']!r}: {message}"


def _keys_at(model: type[Section], path: tuple[str | int, ...]) -> list[str]:
    for part in path:
        if isinstance(part, str) and part in model.model_fields:
            model = _section_in(model.model_fields[part].annotation) or model
    return list(model.model_fields)


def _section_in(annotation: Any) -> type[Section] | None:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)
