"""Results to JSON's types and back, by their own type hints."""

import importlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np
import pandas as pd
from pydantic import BaseModel

from stopgo.analysis.outcome import NoEstimate, Result
from stopgo.files import plain


def dump(value: Any) -> Any:
    """As `plain`, but what `load` needs is kept. A step's result has `reason` (or null) and `warnings`."""
    if isinstance(value, pd.DataFrame) and value.empty:
        return {column: [] for column in value}
    if hasattr(value, "as_dict"):
        return value.as_dict()
    if is_dataclass(value):
        is_step = isinstance(value, Result | NoEstimate)
        envelope: dict[str, Any] = {"reason": None, "warnings": []} if is_step else {}
        return envelope | {field.name: dump(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, Mapping):
        return {key: dump(item) for key, item in value.items()}
    return [dump(item) for item in value] if isinstance(value, list | tuple) else plain(value)


def load(kind: Any, value: Any) -> Any:
    """The `kind` of thing that `value` was dumped from. A field that is missing takes its default."""
    if is_dataclass(value):  # a user's own term, which is never turned into text
        return value
    origin, inner = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        if value is None and NoneType in inner:
            return None
        if NoEstimate in inner and isinstance(value, Mapping) and value.get("reason"):
            return NoEstimate(value["reason"])
        return load(next(each for each in inner if each not in (NoneType, NoEstimate)), value)
    if origin in (list, tuple):
        return origin(load(inner[0], item) for item in value)
    if origin is dict:
        return {key: load(inner[1], item) for key, item in value.items()}
    if kind is float:
        return np.nan if value is None else value  # JSON has no NaN
    if kind is np.ndarray:
        return np.array(value, dtype=float)
    if kind is pd.DataFrame:
        table = pd.DataFrame(value)
        return table.astype({column: float for column in table if table[column].isna().all()})
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        return kind.model_validate(value)
    if isinstance(kind, type) and is_dataclass(kind):
        kind = _subclass(value["class"]) if "class" in value else kind
        return kind(**{name: load(own, value[name]) for name, own in _fields(kind).items() if name in value})
    return value


def _subclass(path: str) -> Any:
    """Where a hint allows many classes, the value names its own, which must be one of ours."""
    module, name = path.removeprefix("stopgo.").rsplit(".", 1)
    return getattr(importlib.import_module(f"stopgo.{module}"), name)


@cache
def _fields(kind: Any) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {field.name: hints[field.name] for field in fields(kind)}
