"""From files or a data frame to one table of fixes. Imports lazily, for the Snakefile's sake."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stopgo.readers.fixes import RawFixes
    from stopgo.readers.study import read_study

__all__ = ["RawFixes", "read_study"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("stopgo.readers.study"), name)
